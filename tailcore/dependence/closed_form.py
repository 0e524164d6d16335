"""Closed-form estimates by distance band: no smoothing, and no bounds."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from tailcore.arrays import Floats
from tailcore.dependence.model.refits import month_weights
from tailcore.dependence.pairs.selection import Pairs
from tailcore.dependence.pairs.sums import PairSums, network_cells
from tailcore.errors import SettingsError
from tailcore.margins.result import Margins
from tailcore.settings import Settings, resolve
from tailcore.tail.bands import TAIL, stretch_factor, stretched
from tailcore.tail.coefficients import Coefficient
from tailcore.tail.likelihood import Sums, free_rate, rate_scores


@dataclass(frozen=True, eq=False)
class Bands:
    """`table` has ``type, distance_from_km, distance_to_km``; `member` (slots, bands) is 1 or 0."""

    table: pd.DataFrame
    member: Floats

    def monthly(self, sums: Sums) -> Sums:
        return sums.map(lambda part: part @ self.member)


def distance_bands(pairs: Pairs, edges: ArrayLike | None = None) -> Bands:
    """Group slots by type and rounded distance. A band holds its upper edge, and the first its lower too."""
    limits = _default_edges(pairs) if edges is None else np.asarray(edges, dtype=float)
    if limits.ndim != 1 or len(limits) < 2 or not (np.diff(limits) > 0).all():
        raise SettingsError("Band edges must be two or more distances in increasing order.")
    band = np.searchsorted(limits, pairs.distance_km) - 1 + (pairs.distance_km == limits[0])
    keys = [
        key for key in dict.fromkeys(zip(pairs.types, band, strict=True)) if 0 <= key[1] < len(limits) - 1
    ]
    member = np.array([(pairs.types == name) & (band == i) for name, i in keys], dtype=float)
    rows = [(name, limits[i], limits[i + 1]) for name, i in keys]
    table = pd.DataFrame(rows, columns=["type", "distance_from_km", "distance_to_km"])
    return Bands(table, member.reshape(len(keys), len(band)).T)


def _default_edges(pairs: Pairs) -> Floats:
    """Round edges that roughly double, so that short distances are seen in detail."""
    farthest = max(pairs.distance_km.max(), pairs.resolution)
    steps = np.array([2, 5, 10, 20, 40, 80, 160, 320, 640]) * pairs.resolution
    return np.round([0, *steps[steps * 1.15 < farthest], farthest], 6)


def resampled_rates(monthly: Sums, cells: PairSums, settings: Settings) -> Floats:
    """Free rates of each column of (months, k) sums: the estimate, then one row a replicate."""
    months = len(monthly.rows)
    weights = np.ones((1, months))
    if settings.bootstrap:
        weights = np.vstack(
            [weights, month_weights(months, settings.bootstrap, settings.block, settings.seed)]
        )
    totals = monthly.map(lambda part: weights @ part)
    if settings.method == "published":
        return free_rate(totals, cells.regime, cells.threshold)
    rates = free_rate(totals.calibrated(), cells.regime, cells.threshold)
    if settings.bootstrap:
        shares = Sums(monthly.rows, monthly.events, monthly.exposure_shares(totals.map(lambda part: part[0])))
        with np.errstate(divide="ignore", invalid="ignore"):
            factor = stretch_factor(
                rate_scores(shares, rates[0], cells.regime, cells.threshold), cells.regime
            )
            rates[1:] = np.exp(stretched(np.log(rates[0]), np.log(rates[1:]), factor))
    return rates


def free_interval(values: Floats, tail: float = TAIL) -> Floats:
    """Percentile limits (2, k) of replicates (b, k); NaN where over 5% of them had no data."""
    limits = np.full((2, values.shape[1]), np.nan)
    usable = np.isfinite(values).sum(axis=0) >= max(0.95 * len(values), 2)
    if usable.any():
        finite = np.where(np.isfinite(values), values, np.nan)
        limits[:, usable] = np.nanquantile(finite[:, usable], [tail, 1 - tail], axis=0)
    return limits


def band_estimates(
    margins: Margins, settings: Settings | None = None, *, edges: ArrayLike | None = None, **options: Any
) -> pd.DataFrame:
    """Events over exposure by type and distance band, with 95% intervals from resampled months.

    The values are not bounded, so θ may pass 2 and η may fall under 1/2. `edges` are in km.

    Returns
    -------
    ``type, distance_from_km, distance_to_km, distance_km, pair_months, events, coefficient, estimate,
    lower, upper``. ``distance_km`` is the band's mean over pair-months.
    """
    settings = resolve(settings, **options)
    cells = network_cells(margins, settings)
    bands = distance_bands(cells.pairs, edges)
    monthly = bands.monthly(cells.sums)
    scale = Coefficient.of(settings.regime, settings.omega)
    values = scale.from_rate(resampled_rates(monthly, cells, settings))
    lower, upper = free_interval(values[1:])
    rows = monthly.rows.sum(axis=0)
    return bands.table.assign(
        distance_km=(cells.sums.rows.sum(axis=0) * cells.pairs.distance_km) @ bands.member / rows,
        pair_months=rows.round().astype(int),
        events=monthly.events.sum(axis=0),
        coefficient=scale.name,
        estimate=values[0],
        lower=lower,
        upper=upper,
    )
