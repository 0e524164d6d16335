"""Sets the rows past the threshold against the exponential law that the fit assumes."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from itertools import chain

import numpy as np
import pandas as pd

from tailcore.arrays import Bools, Floats, Ints
from tailcore.dependence.cells.counting import Entries, Rows, ScoreBlock
from tailcore.dependence.cells.slots import Pairs
from tailcore.dependence.cells.sums import past_threshold
from tailcore.dependence.cells.threshold import scaled_scores
from tailcore.dependence.directions import as_rate
from tailcore.dependence.fit import Fit
from tailcore.errors import FitError
from tailcore.tail.bands import percentiles
from tailcore.tail.regimes import Regime

MONTHS_BEYOND = 4
"""A plot ends where fewer months than this lie beyond it, since resampling them would say nothing."""
_EDGES = np.arange(1601) / 100  # finer than a plot shows, and up to a chance of one in nine million
_BINS = len(_EDGES) - 1
_POINTS = 50  # enough for a curve to look smooth


def exponential_qq(fit: Fit, replicates: int) -> pd.DataFrame:
    """``type, theoretical, estimate, lower, upper``: quantiles of the residuals against a unit exponential.

    For ``ai`` and ``ims`` a residual is r (m − u), with r the rate fitted to its row. For ``ad`` it is
    −log P(M < m | M < u), so the most extreme rows are again the largest. The limits are a pointwise 95%
    envelope from `replicates` resamples of months, drawn as the fit's settings say.
    """
    settings = fit.settings
    counts = _residual_counts(fit)
    tables = []
    weights = replace(settings.resampling, replicates=replicates).weights(len(counts))
    for name, monthly in zip(fit.types, counts.swapaxes(0, 1), strict=True):
        months_beyond = np.count_nonzero(monthly[:, ::-1].cumsum(axis=1), axis=0)[::-1]
        if months_beyond[0] <= MONTHS_BEYOND:
            continue
        totals = weights @ monthly
        totals = totals[totals.any(axis=1)]
        shares = totals / totals.sum(axis=1, keepdims=True)
        last = np.flatnonzero(months_beyond >= MONTHS_BEYOND)[-1]
        theoretical = np.linspace(0, -np.log(shares[0, last:].sum()), _POINTS + 1)[1:]
        below = np.pad(shares.cumsum(axis=1), ((0, 0), (1, 0)))
        quantiles = np.array([np.interp(-np.expm1(-theoretical), row, _EDGES) for row in below])
        if not settings.tail.linked:
            # A refit would match each replicate's mean, so only its shape counts as noise.
            means = shares @ (_EDGES[1:] + _EDGES[:-1])
            quantiles *= (means[0] / means)[:, None]
        lower, upper = percentiles(quantiles[1:])
        columns = {"theoretical": theoretical, "estimate": quantiles[0], "lower": lower, "upper": upper}
        tables.append(pd.DataFrame({"type": name, **columns}))
    if not tables:
        raise FitError(f"A QQ plot needs more than {MONTHS_BEYOND} months with an extreme; lower the level.")
    return pd.concat(tables, ignore_index=True)


def _residual_counts(fit: Fit) -> Floats:
    """A fine histogram of the residuals, (months, types, bins), so that resampling is a weighted sum."""
    cells, pairs = fit.cells, fit.cells.pairs
    years, period = np.unique(pairs.months // 12, return_inverse=True)
    slots = pd.DataFrame({"type": pairs.types, "distance_km": pairs.distance_km})
    grid = pd.DataFrame({"year": years}).merge(slots, how="cross")
    rates = as_rate(fit, fit.curves(grid, extrapolate=True)[0]).reshape(len(years), -1)
    # Pairs that are in no fitted type go to a last histogram, which is dropped.
    kind = np.append(pd.Index(fit.types).get_indexer(pairs.types), -1) % (len(fit.types) + 1)
    counts = np.zeros((len(period), len(fit.types) + 1, _BINS))
    if fit.model != "full":  # the rate is then the same in every year
        period = np.zeros_like(period)
    for index in np.unique(period[pairs.month_of]):
        in_period = period == index
        rate = np.append(np.nan_to_num(rates[index], nan=1), 1)
        count = partial(_histogram, cells.regime, cells.omega, cells.threshold, rate, kind)
        counts[in_period] = _during(pairs, in_period).total(count).reshape(in_period.sum(), -1, _BINS)
    return counts[:, :-1]


def _during(pairs: Pairs, months: Bools) -> Pairs:
    """The same pairs over a run of their months."""
    steps = months[pairs.month_of]
    return replace(
        pairs,
        months=pairs.months[months],
        steps=pairs.steps[steps],
        month_of=pairs.month_of[steps] - months.argmax(),
        uniform=pairs.uniform[steps],
    )


def _histogram(
    regime: Regime, omega: float, limit: float, rates: Floats, kind: Ints, block: ScoreBlock
) -> Floats:
    """Counts of one block's residuals, (months, types × bins). `rates` and `kind`, the type, are by slot."""
    width = (kind[-1] + 1) * _BINS  # of one month's histograms; the last slot has the last type
    start = kind * _BINS
    below = np.expm1(-rates * limit)  # −P(M < u)
    counts = np.zeros(block.groups * width)
    for rows in _tail_rows(block, regime, omega, limit):
        residual = rates.take(rows.slot) * rows.smaller
        if regime.linked:
            residual = np.log(below.take(rows.slot) / np.expm1(-residual))
        place = np.minimum(residual / _EDGES[1], _BINS - 1).astype(np.intp) + start.take(rows.slot)
        histogram = np.bincount(place + (rows.group - rows.group[0]) * width)
        counts[rows.group[0] * width :][: len(histogram)] += histogram
    return counts.reshape(block.groups, width)


def _tail_rows(block: ScoreBlock, regime: Regime, omega: float, limit: float) -> Iterator[Rows]:
    """The rows past the threshold, each with its projection (``ad``) or its excess."""
    if not regime.linked:
        return block.listed(*past_threshold(block, regime, omega, limit))
    first, second = scaled_scores(block, regime, omega)
    low, high = Entries.of(first * (first < limit)), Entries.of(first * (first >= limit))
    if first is second:
        return chain(block.listed(low, high), block.listed(low, low))
    second_low = Entries.of(second * (second < limit))
    return chain(block.listed(low, Entries.of(second)), block.listed(high, second_low))
