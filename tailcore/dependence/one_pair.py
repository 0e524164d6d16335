"""One pair of stations as the method sees it: both scales and both projections."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from tailcore.arrays import Floats
from tailcore.errors import FitError
from tailcore.geo import great_circle_km
from tailcore.margins.result import Margins
from tailcore.selection import in_years
from tailcore.settings import Settings
from tailcore.tail.coefficients import Coefficient
from tailcore.tail.likelihood import free_rate, row_sums
from tailcore.tail.projections import max_projection, project
from tailcore.tail.regimes import Regime

MIN_SHARED_MONTHS = 12  # every season once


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
    thresholds: dict[Regime, float]
    estimates: dict[Regime, float]


def closed_form(uniform: Floats, limit: float, regime: Regime, settings: Settings) -> tuple[float, float]:
    """The unbounded coefficient of (n, 2) scores at a threshold, and the number of events behind it."""
    total = row_sums(uniform, settings.omega, limit, regime).map(lambda part: part.sum(keepdims=True))
    rate = free_rate(total.calibrated() if settings.method == "calibrated" else total, regime, limit)
    events = float(total.events[0])
    return float(Coefficient.of(regime, settings.omega).from_rate(rate)[0]) if events else np.nan, events


def pair_projections(margins: Margins, id_a: str, id_b: str, settings: Settings) -> PairView:
    if id_a == id_b:
        raise FitError("Choose two different stations.")
    rows = [margins.row(id_a), margins.row(id_b)]
    shared = in_years(margins.months, settings) & ~np.isnan(margins.uniform[rows]).any(axis=0)
    if shared.sum() < MIN_SHARED_MONTHS:
        raise FitError(
            f"These stations share {shared.sum()} months; a pair needs at least {MIN_SHARED_MONTHS}."
        )
    uniform, months = margins.uniform[rows][:, shared].T, margins.months[shared]
    columns: dict[str, np.ndarray] = {"year": months // 12, "month": months % 12 + 1}
    for name, values in (
        ("value", margins.values[rows][:, shared].T),
        ("uniform", uniform),
        ("frechet", 1 / Regime.AD.scores(uniform)),
        ("exponential", Regime.AI.scores(uniform)),
    ):
        columns |= {f"{name}_a": values[:, 0], f"{name}_b": values[:, 1]}
    table, thresholds, estimates = pd.DataFrame(columns), {}, {}
    for regime in (Regime.AD, Regime.AI):
        projection = project(uniform, settings.omega, regime)
        thresholds[regime] = regime.threshold(projection, settings.level)
        estimates[regime] = closed_form(uniform, thresholds[regime], regime, settings)[0]
        table[f"m_{regime}"] = projection
        table[f"extreme_{regime}"] = regime.is_extreme(projection, thresholds[regime])
    table["max_projection"] = max_projection(uniform, settings.omega)
    places = margins.stations[["latitude", "longitude"]].to_numpy(float)[rows]
    return PairView(
        table, settings.omega, float(great_circle_km(*places[0], *places[1])), thresholds, estimates
    )
