"""One pair of stations as the method sees it: both scales and both projections."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from tailcore.arrays import Floats
from tailcore.dependence.pairs.selection import select_months
from tailcore.errors import FitError, SettingsError
from tailcore.geo import great_circle_km
from tailcore.margins.result import Margins
from tailcore.settings import Settings
from tailcore.tail.coefficients import Coefficient
from tailcore.tail.likelihood import free_rate, row_sums
from tailcore.tail.projections import exponential_scores, is_extreme, max_projection, project, threshold

MIN_SHARED_MONTHS = 12


@dataclass(frozen=True, eq=False)
class PairView:
    """A pair's shared months. Thresholds are the pair's own quantiles.

    Attributes
    ----------
    table
        ``year, month``; for each station (suffix ``_a``, ``_b``) ``value, uniform, frechet, exponential``;
        ``max_projection``; the min-projections ``m_ad`` (1 / the max-projection) and ``m_ai``; and the
        flags ``extreme_ad`` and ``extreme_ai``.
    thresholds, estimates
        By regime, ``ad`` and ``ai``. Estimates are closed forms without bounds: θ and η at the centre,
        else A(ω) and λ(ω).
    """

    table: pd.DataFrame
    omega: float
    distance_km: float
    thresholds: dict[str, float]
    estimates: dict[str, float]


def station_row(margins: Margins, station_id: str) -> int:
    found = np.flatnonzero(margins.stations["station_id"] == station_id)
    if not found.size:
        raise SettingsError(f"Station {station_id} is not among those with a fitted margin.")
    return int(found[0])


def closed_form(uniform: Floats, limit: float, regime: str, settings: Settings) -> tuple[float, float]:
    """The unbounded coefficient of (n, 2) scores at a threshold, and the number of events behind it."""
    total = row_sums(uniform, settings.omega, limit, regime).map(lambda part: part.sum(keepdims=True))
    rate = free_rate(total.calibrated() if settings.method == "calibrated" else total, regime, limit)
    events = float(total.events[0])
    return float(Coefficient.of(regime, settings.omega).from_rate(rate)[0]) if events else np.nan, events


def pair_projections(margins: Margins, id_a: str, id_b: str, settings: Settings) -> PairView:
    if id_a == id_b:
        raise FitError("Choose two different stations.")
    rows = [station_row(margins, id_a), station_row(margins, id_b)]
    shared = select_months(margins, settings) & ~np.isnan(margins.uniform[rows]).any(axis=0)
    if shared.sum() < MIN_SHARED_MONTHS:
        raise FitError(
            f"These stations share {shared.sum()} months; a pair needs at least {MIN_SHARED_MONTHS}."
        )
    uniform, months = margins.uniform[rows][:, shared].T, margins.months[shared]
    columns: dict[str, np.ndarray] = {"year": months // 12, "month": months % 12 + 1}
    for name, values in (
        ("value", margins.values[rows][:, shared].T),
        ("uniform", uniform),
        ("frechet", 1 / exponential_scores(uniform, "ad")),
        ("exponential", exponential_scores(uniform, "ai")),
    ):
        columns |= {f"{name}_a": values[:, 0], f"{name}_b": values[:, 1]}
    table, thresholds, estimates = pd.DataFrame(columns), {}, {}
    for regime in ("ad", "ai"):
        projection = project(uniform, settings.omega, regime)
        thresholds[regime] = threshold(projection, settings.level, regime)
        estimates[regime] = closed_form(uniform, thresholds[regime], regime, settings)[0]
        table[f"m_{regime}"] = projection
        table[f"extreme_{regime}"] = is_extreme(projection, thresholds[regime], regime)
    table["max_projection"] = max_projection(uniform, settings.omega)
    places = margins.stations[["latitude", "longitude"]].to_numpy(float)[rows]
    return PairView(
        table, settings.omega, float(great_circle_km(*places[0], *places[1])), thresholds, estimates
    )
