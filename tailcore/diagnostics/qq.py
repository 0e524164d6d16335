"""Sets the rows past the threshold against the exponential law that the fit assumes."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
import pandas as pd

from tailcore.arrays import Floats, Ints
from tailcore.dependence.directions import as_rate
from tailcore.dependence.fit import Fit
from tailcore.dependence.pairs.sums import PairSums
from tailcore.errors import FitError
from tailcore.tail.bands import percentiles
from tailcore.tail.projections import direction

MONTHS_BEYOND = 4
"""A plot ends where fewer months than this lie beyond it, since resampling them would say nothing."""
_EDGES = np.arange(1601) / 100  # finer than a plot shows, and up to a chance of one in nine million
_POINTS = 50  # enough for a curve to look smooth


def exponential_qq(fit: Fit, replicates: int) -> pd.DataFrame:
    """``type, theoretical, estimate, lower, upper``: quantiles of the residuals against a unit exponential.

    For ``ai`` and ``ims`` a residual is r (m − u), with r the rate fitted to its row. For ``ad`` it is
    −log P(M < m | M < u), so the most extreme rows are again the largest. The limits are a pointwise 95%
    envelope from `replicates` resamples of months, drawn as the fit's settings say.
    """
    settings, counts, tables = fit.settings, _residual_counts(fit), []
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
    cells, pairs, bins = fit.cells, fit.cells.pairs, len(_EDGES) - 1
    years, period = np.unique(pairs.months // 12, return_inverse=True)
    slots = pd.DataFrame({"type": pairs.types, "distance_km": pairs.distance_km})
    grid = pd.DataFrame({"year": years}).merge(slots, how="cross")
    rates = as_rate(fit, fit.curves(grid, extrapolate=True)[0]).reshape(len(years), -1)
    kind = np.append(pd.Index(fit.types).get_indexer(pairs.types), -1)
    counts = np.zeros((len(period), len(fit.types) * bins))
    for t, slot, projection in _tail_rows(cells):
        used = kind[slot] >= 0
        slot, projection = slot[used], projection[used]
        rate = rates[period[t], slot]
        if cells.regime.linked:
            residual = np.log(np.expm1(-rate * cells.threshold) / np.expm1(-rate * projection))
        else:
            residual = rate * (projection - cells.threshold)
        place = np.minimum((residual / _EDGES[1]).astype(int), bins - 1)
        counts[t] += np.bincount(kind[slot] * bins + place, minlength=counts.shape[1])
    return counts.reshape(len(period), -1, bins)


def _tail_rows(cells: PairSums) -> Iterator[tuple[int, Ints, Floats]]:
    """The month, slots and projections of the ordered rows past the threshold, in rectangles."""
    limit, weights = cells.threshold, direction(cells.omega)
    for t, scores in zip(cells.pairs.month_of, cells.regime.scores(cells.pairs.uniform), strict=True):
        first, second = scores / weights[0], scores / weights[1]
        if cells.regime.linked:
            rectangles = [(first < limit, ~np.isnan(second)), (first >= limit, second < limit)]
        else:
            rectangles = [(first > limit, second > limit)]
        for a, b in rectangles:
            yield t, cells.pairs.slot[a][:, b], np.minimum.outer(first[a], second[b])
