"""A sample at its threshold, reduced to the sums that the likelihood needs.

Rows short of the threshold are all alike within a cell. So the tally has an entry for each row past it,
and one for each cell that stands for all its other rows.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import sparse

from tailcore.arrays import Floats, Ints
from tailcore.errors import FitError
from tailcore.gam.design import DenseDesign
from tailcore.regression.covariate_groups import CovariateGroups
from tailcore.regression.least_squares import smoothed
from tailcore.regression.options import Options
from tailcore.regression.threshold import varying_threshold
from tailcore.tail import projections
from tailcore.tail.coefficients import Coefficient
from tailcore.tail.likelihood import RateResponse, Sums, rate_scores, row_sums
from tailcore.tail.regimes import Regime

MIN_EVENTS = 10  # with fewer, even a constant rate errs by a third of itself or more
MIN_BLOCKS = 5  # four blocks have only 35 distinct resamples, too few for the ends of a 95% band
_LEAST_SHARE = 0.05  # keeps an exposure positive where the smooth of a ratio near 1 overshoots
_ORDINARY = 1e-300  # a score that is extreme in no regime
_BLOCKS_AT_ONCE = 20_000


@dataclass(frozen=True, eq=False)
class TailRows:
    """Only the cells that bear on the likelihood are kept.

    Attributes
    ----------
    sums, count, cell
        For each entry: the sums of one of its rows, how many rows it has, and its kept cell.
    entry, block
        Of each row of the sample.
    design, threshold
        Of the kept cells.
    extreme
        The rows past the threshold.
    """

    regime: Regime
    scale: Coefficient
    sums: Sums
    count: Floats
    cell: Ints
    entry: Ints
    block: Ints | None
    design: DenseDesign
    threshold: Floats
    extreme: Ints

    @cached_property
    def units(self) -> sparse.csr_array:
        """How many rows of each entry lie in each unit of resampling: a block, or else a row."""
        unit = np.arange(len(self.entry)) if self.block is None else self.block
        return sparse.csr_array((np.ones(len(unit)), (unit, self.entry)), (unit.max() + 1, len(self.count)))

    @cached_property
    def observed(self) -> RateResponse:
        return self.response(self.count[None])

    def response(self, counts: Floats) -> RateResponse:
        """The data sets in which entries have these counts, (b, entries)."""
        sums = self.sums.map(lambda part: np.array([self._by_cell(row * part) for row in counts]))
        return RateResponse(sums, self.regime, self.threshold, self.scale.link)

    def entry_scores(self, rate: Floats, slope: Floats) -> Floats:
        """The score of one row of each entry, from the `rate` and its `slope` by cell."""
        return (
            rate_scores(self.sums, rate[self.cell], self.regime, self.threshold[self.cell]) * slope[self.cell]
        )

    def scores(self, rate: Floats, slope: Floats) -> tuple[Floats, Floats]:
        """The log-likelihood's gradient in the coefficients, and the sum of its units' outer products.

        `rate` and its `slope` in the predictor are by cell.
        """
        each = self.entry_scores(rate, slope)
        gradient = self._by_cell(self.count * each) @ self.design.matrix
        if self.block is None:
            return gradient, self.design.gram(self._by_cell(self.count * each**2)[None])[0]
        by_cell = self.units @ sparse.csr_array(
            (each, (np.arange(len(each)), self.cell)), (len(each), len(rate))
        )
        starts = range(0, by_cell.shape[0], _BLOCKS_AT_ONCE)
        parts = (by_cell[start : start + _BLOCKS_AT_ONCE] @ self.design.matrix for start in starts)
        return gradient, sum((part.T @ part for part in parts), np.zeros((len(gradient),) * 2))

    def _by_cell(self, values: Floats) -> Floats:
        return np.bincount(self.cell, values, len(self.threshold)).astype(float, copy=False)


def tally_rows(
    uniform: Floats, cells: CovariateGroups, block: Ints | None, options: Options
) -> tuple[TailRows, Floats]:
    """The tally of (n, d) scores, and the threshold of every cell."""
    regime = Regime(options.regime)
    dimension = uniform.shape[1]
    projection = projections.project(uniform, options.omega, regime)
    limit: Floats | float
    if options.varying_threshold:
        limits = varying_threshold(projection, cells, regime.threshold_probability(options.level))
        limit = limits[cells.of_row]
    else:
        limit = regime.threshold(projection, options.level)
        limits = np.full(len(cells.rows), limit)
    extreme = np.flatnonzero(regime.is_extreme(projection, limit))
    _check_support(len(uniform), block, extreme, options)

    # The first entries are the cells, each with its ordinary rows. Then comes one for each extreme row.
    entry = cells.of_row.copy()
    entry[extreme] = len(limits) + np.arange(len(extreme))
    cell = np.r_[np.arange(len(limits)), cells.of_row[extreme]]
    extreme_rows = np.bincount(cells.of_row[extreme], minlength=len(limits))
    count = np.r_[cells.rows - extreme_rows, np.ones(len(extreme))]
    scores = np.vstack([np.full((len(limits), dimension), _ORDINARY), uniform[extreme]])
    sums = row_sums(np.asfortranarray(scores), options.omega, limits[cell], regime)
    sums = _calibrated(sums, count, cell, cells) if options.method == "calibrated" else sums.uncalibrated()

    kept = (np.bincount(cell, count * sums.exposure) > 0) | regime.censored
    # Entries of the other cells add nothing, wherever they are put.
    cell = np.maximum(np.cumsum(kept) - 1, 0)[cell]
    scale = Coefficient.of(regime, options.omega, dimension)
    design = DenseDesign(cells.matrix[kept])
    return TailRows(regime, scale, sums, count, cell, entry, block, design, limits[kept], extreme), limits


def _calibrated(sums: Sums, count: Floats, cell: Ints, cells: CovariateGroups) -> Sums:
    """Exposure × marginal events / marginal exposure, with the ratio of the two exposures smoothed.

    That ratio is near 1 and barely varies, but a small cell's own value falls with each of its events,
    which would bias θ upwards. Smoothed, it serves cells of any size, down to one row.
    """
    if sums.marginal_events is None or sums.marginal_exposure is None:
        return sums
    joint, marginal = (
        np.bincount(cell, count * sums.exposure),
        np.bincount(cell, count * sums.marginal_exposure),
    )
    share = smoothed(cells, joint / marginal, cells.rows).clip(_LEAST_SHARE, 1)
    return Sums(sums.rows, sums.events, sums.marginal_events * share[cell])


def _check_support(rows: int, block: Ints | None, extreme: Ints, options: Options) -> None:
    if len(extreme) < MIN_EVENTS:
        raise FitError(
            f"Only {len(extreme)} of {rows:,} rows lie past the threshold, and a fit needs "
            f"{MIN_EVENTS}; lower the level or use more rows."
        )
    if block is None:
        return
    blocks = len(np.unique(block[extreme]))
    if blocks < MIN_BLOCKS:
        raise FitError(
            f"The extreme rows lie in only {blocks} blocks of {options.block}, and resampling needs "
            f"{MIN_BLOCKS}; use a finer block column."
        )
