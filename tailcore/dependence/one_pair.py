"""One pair of stations as the method sees it: both scales and both projections."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from tailcore.arrays import Floats
from tailcore.chi.model import paired_model
from tailcore.dependence.cells.slots import network_pairs
from tailcore.errors import FitError
from tailcore.geo import great_circle_km
from tailcore.margins.result import Margins
from tailcore.network.selection import in_years
from tailcore.pairing.selection import MIXED, SAME_STATION
from tailcore.pairing.sides import sides_of, two_series
from tailcore.settings import Settings
from tailcore.tail.coefficients import Coefficient
from tailcore.tail.likelihood import free_rate, row_sums
from tailcore.tail.projections import max_projection, project
from tailcore.tail.regimes import Regime

MIN_SHARED = {"months": 12, "days": 60}  # every season once; three extremes at the usual level
_MOST_CANDIDATES = 60  # enough for one of them to lie near the middle in both θ and η


@dataclass(frozen=True, eq=False)
class PairView:
    """A pair's shared months or days, as `events` says. Thresholds are the pair's own quantiles.

    Attributes
    ----------
    table
        ``year, month``; for each station (suffix ``_a``, ``_b``) ``value, uniform, frechet, exponential``;
        ``max_projection``; the min-projections ``m_ad`` (1 / the max-projection) and ``m_ai``; and the
        flags ``extreme_ad`` and ``extreme_ai``. By day there is a ``date`` too.
    thresholds, estimates
        By regime, ``ad`` and ``ai``. Estimates are closed forms without bounds: θ and η at the centre,
        else A(ω) and λ(ω).
    one, both
        How often a given station of the two passes the level (their mean), and how often both do.
    pollutants
        Those of the two records, if they differ.
    """

    table: pd.DataFrame
    omega: float
    distance_km: float
    thresholds: dict[Regime, float]
    estimates: dict[Regime, float]
    events: str
    one: float
    both: int
    pollutants: tuple[str, ...] = ()


def closed_form(uniform: Floats, limit: float, regime: Regime, settings: Settings) -> tuple[float, float]:
    """The unbounded coefficient of (n, 2) scores at a threshold, and the number of events behind it."""
    total = row_sums(uniform, settings.omega, limit, regime).map(lambda part: part.sum(keepdims=True))
    rate = free_rate(total.calibrated() if settings.method == "calibrated" else total, regime, limit)
    events = float(total.events[0])
    return float(Coefficient.of(regime, settings.omega).from_rate(rate)[0]) if events else np.nan, events


def pair_distance_km(margins: Margins, id_a: str, id_b: str) -> float:
    """NaN if a station has no coordinates."""
    places = margins.network.stations.set_index("station_id").loc[[id_a, id_b], ["latitude", "longitude"]]
    return float(great_circle_km(*places.to_numpy(float).ravel()))


def pair_projections(margins: Margins, id_a: str, id_b: str, settings: Settings) -> PairView:
    sides = sides_of(margins, settings)
    pollutants = () if sides[0] is sides[1] else tuple(str(side.network.pollutant) for side in sides)
    if id_a == id_b and not pollutants:
        raise FitError("Choose two different stations.")
    rows = [sides[0].row(id_a), sides[1].row(id_b)]
    scores = two_series(sides, rows, "uniform")
    shared = in_years(margins.months, settings) & ~np.isnan(scores).any(axis=0)
    needed = MIN_SHARED[margins.events]
    if shared.sum() < needed:
        raise FitError(
            f"A pair needs {needed} {margins.events} in common; these stations have {shared.sum()}."
        )
    uniform = scores[:, shared].T
    months = margins.months[shared]
    columns: dict[str, np.ndarray] = {"year": months // 12, "month": months % 12 + 1}
    if margins.dates is not None:
        columns["date"] = margins.dates[shared]
    for name, values in (
        ("value", two_series(sides, rows, "values")[:, shared].T),
        ("uniform", uniform),
        ("frechet", 1 / Regime.AD.scores(uniform)),
        ("exponential", Regime.AI.scores(uniform)),
    ):
        columns |= {f"{name}_a": values[:, 0], f"{name}_b": values[:, 1]}
    table = pd.DataFrame(columns)
    thresholds = {}
    estimates = {}
    for regime in (Regime.AD, Regime.AI):
        projection = project(uniform, settings.omega, regime)
        thresholds[regime] = regime.threshold(projection, settings.level)
        estimates[regime] = closed_form(uniform, thresholds[regime], regime, settings)[0]
        table[f"m_{regime}"] = projection
        table[f"extreme_{regime}"] = regime.is_extreme(projection, thresholds[regime])
    table["max_projection"] = max_projection(uniform, settings.omega)
    distance = pair_distance_km(margins, id_a, id_b)
    passing = uniform > settings.level
    counts = float(passing.sum() / 2), int(passing.all(axis=1).sum())
    return PairView(
        table, settings.omega, distance, thresholds, estimates, margins.events, *counts, pollutants
    )


def typical_pair(margins: Margins, settings: Settings) -> tuple[str, str]:
    """Among the commonest type's near pairs with long records, the one whose θ and η are most middling.

    It goes by the default level and direction, so that moving those shows the same pair in another light.
    """
    settings = replace(settings, level=Settings.level, omega=Settings.omega, method=Settings.method)
    types = set(network_pairs(margins, settings).types) - {MIXED}
    model = paired_model(margins, settings)
    selection, panel = model.selection, model.panel
    commonest = max(sorted(types) or [MIXED], key=lambda name: len(selection.members(name)))
    near = panel.near(SAME_STATION if SAME_STATION in types else commonest)
    shared = model.counts.shared[near].sum(axis=1)
    long = near[shared >= np.median(shared)]
    candidates = np.column_stack([panel.first, panel.second])[long[:: -(-len(long) // _MOST_CANDIDATES)]]
    places = np.zeros((len(candidates), 2))
    for place, two in zip(places, candidates, strict=True):
        uniform = selection.uniform[two].T[selection.present[two].all(axis=0)]
        for index, regime in enumerate(Regime.AD.both):
            limit = regime.threshold(project(uniform, settings.omega, regime), settings.level)
            span = np.ptp(Coefficient.of(regime, settings.omega).limits)
            place[index] = np.nan_to_num(closed_form(uniform, limit, regime, settings)[0] / span)
    best = np.abs(places - np.median(places, axis=0)).sum(axis=1).argmin()
    first, second = selection.stations["station_id"].iloc[candidates[best]]
    return first, second
