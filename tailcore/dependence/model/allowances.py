"""What a network's bands allow for beyond resampled months: fitted margins, and months that it lacks."""

from itertools import pairwise

import numpy as np

from tailcore.arrays import Floats
from tailcore.chi.gaussian import tetrachoric
from tailcore.chi.panel import panel_of
from tailcore.dependence.cells.slots import Pairs
from tailcore.dependence.cells.sums import PairSums
from tailcore.dependence.model.cell_grid import CellGrid
from tailcore.gam.bases import spline_basis
from tailcore.inference.estimate import TAIL, jackknife_factor, leverage
from tailcore.memory import remembered
from tailcore.pairing.counts import count_pairs
from tailcore.tail.widening import Widening, student_factor

RATES = np.array([0.501, 0.75, 1.0])
"""The rates at which `margin_shifts` is worked out. It runs nearly straight between them."""

# Near pairs' counts at a level imply a Gaussian correlation. Between either two of these levels it rises by
# 0 ± 0.035 on simulated Gaussian months, whose link fades, and by 0.18 ± 0.05 on max-stable ones.
_MILD_LEVELS = ((0.2, 0.8), (0.5, 0.9))
_FADES, _LASTS = 0.07, 0.13
# Where the link may last, bands by months gain this many times their reach towards stronger dependence.
# It was chosen so that the max-stable case of benchmarks/calibration.py covers 90%, on seeds under 1,000.
_LASTING_STRETCH = 2.0

_WHOLE_CURVE_TAIL = TAIL / 10  # a curve holds about ten independent points


def widening(cells: PairSums, by_month: Floats, bends: int = 0) -> Widening:
    """The factors that widen the bands of k estimates, from their influences `by_month` (months, k).

    They are Student's factor and an allowance for skewness, unless the estimate is a straight η by months. By
    months, the side of stronger dependence gains more where the link `may_last`. `bends` are those that the
    curve kept over the years.
    """
    factors = Widening.none(by_month.shape[1])
    if _allows_for_big_months(cells, bends):
        share = _share_of_months(bends)
        student = student_factor(by_month, share=share)
        factors = Widening.for_skewness(by_month, share).times(student, student)
    if cells.pairs.events == "months":
        # The few big months may all be missing. Milder levels still show whether there could be any.
        factors = factors.times(1 + _LASTING_STRETCH * may_last(cells.pairs), 1)
    return factors


def for_whole_curves(cells: PairSums, by_month: Floats, bends: int = 0) -> Floats:
    """The further factor (k,) for simultaneous bands: Student's for a tenth of the tail, over the usual."""
    share = _share_of_months(bends)
    pointwise = student_factor(by_month, share=share) if _allows_for_big_months(cells, bends) else 1.0
    return student_factor(by_month, _WHOLE_CURVE_TAIL, share) / pointwise


def _allows_for_big_months(cells: PairSums, bends: int) -> bool:
    """A straight η by months needs no allowance: its scatter keeps what refitted margins would take back."""
    return cells.pairs.events == "days" or cells.regime.linked or bends > 0


def _share_of_months(bends: int) -> float:
    """The share of the months on which one year's estimate rests: 2 / (2 + bends), so 1 for a line."""
    return 2 / (2 + bends)


def leverage_factors(layout: CellGrid, bends: int = 0) -> Floats:
    """1 / (1 − leverage) for each month: a big month draws the fit to itself, and hides its residual.

    The fit has a trend with this many `bends`, and the time covariates.
    """
    monthly = layout.monthly
    exposure = monthly.exposure if monthly.marginal_events is None else monthly.marginal_events
    year = np.nan_to_num(layout.years)
    knots = min(bends + 2, len(np.unique(year)))
    trend = spline_basis(year, knots)(year) if knots > 2 else year
    terms = np.column_stack([trend, *layout.when.values()])[layout.period]
    return jackknife_factor(layout.by_month(leverage(exposure.sum(axis=1), terms)))


def may_last(pairs: Pairs) -> float:
    """How far the link seems to last into the tail, from 0 (it fades, as a Gaussian one does) to 1.

    It goes by how much the tetrachoric correlation of the commonest type's near pairs rises with the level.
    """
    panel = panel_of(pairs.selection)
    name = max(dict.fromkeys(pairs.types), key=lambda kind: pairs.pair_counts[pairs.types == kind].sum())
    first, second = panel.first[panel.near(name)], panel.second[panel.near(name)]

    def correlation(level: float) -> float:
        counts = count_pairs(pairs.selection, first, second, level)
        shared, one, both = (count.sum(dtype=float) for count in (counts.shared, counts.one, counts.both))
        return float(tetrachoric(both / max(one, 1), np.clip(1 - one / shared, 1e-9, 1 - 1e-9)))

    rise = max(correlation(higher) - correlation(lower) for lower, higher in _MILD_LEVELS)
    return float(np.interp(rise, (_FADES, _LASTS), (0, 1)))


@remembered(kept=1)  # the fit of all years together and that by year share their cells
def margin_shifts(cells: PairSums, level: float) -> Floats:
    """How far one more copy of each month would move the log of each of RATES, through the margins alone.

    A month that is extreme everywhere also makes the refitted margins heavier, which takes back part of its
    effect. The part follows from re-ranking the scores, to first order. It is 0 under ``ad``, whose
    calibration has taken it out, and is left at 0 off the centre, which errs on the wide side.

    It is for days: margins fitted to monthly maxima are noisy enough to bias η, so a narrower band misses.
    """
    pairs = cells.pairs
    shifts = np.zeros((len(pairs.months), len(RATES)))
    if cells.regime.linked or cells.omega != 0.5 or not pairs.fitted_share:
        return shifts
    limit = cells.threshold / 2
    ends = np.searchsorted(pairs.month_of, np.arange(len(shifts) + 1))
    powers = np.zeros_like(shifts)
    passing = np.zeros(len(shifts))
    reporting = np.zeros(len(shifts))
    for month, (start, end) in enumerate(pairwise(ends)):
        uniform = pairs.uniform[start:end].ravel()
        excess = cells.regime.scores(uniform.compress(uniform > -np.expm1(-limit))) - limit
        powers[month] = np.expm1(np.outer(1 - 2 * RATES, excess)).sum(axis=1)
        passing[month] = len(excess)
        reporting[month] = np.count_nonzero(pairs.present[start:end])
    # Under ims, most of the information lies in how many rows pass the threshold.
    in_count = np.log1p(-level) ** 2 / level if cells.regime.censored else 0.0
    counted = in_count / (1 + in_count)
    for column, decay in enumerate(2 * RATES):
        by_excess = -decay * (passing + decay * powers[:, column] / (decay - 1))
        total = np.exp(limit) * ((1 - counted) * by_excess + counted * passing / limit)
        shifts[:, column] = (total - reporting * total.sum() / reporting.sum()) / reporting.sum()
    # Margins that were fitted to other years as well take back less.
    return shifts * (1 - np.sqrt(1 - pairs.fitted_share))
