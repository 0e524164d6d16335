"""Reduces every row of a network to the likelihood's sums by month and slot.

A pair has no order, so it enters once in each order at half weight. At the centre the two are equal. A pair
of two pollutants enters once, and ω is the weight of the first.
"""

from concurrent.futures import Executor
from dataclasses import dataclass
from functools import partial

import numpy as np

from tailcore.arrays import Floats
from tailcore.dependence.cells.counting import Entries, ScoreBlock
from tailcore.dependence.cells.floors import threshold_score, without_hidden
from tailcore.dependence.cells.sample import Sample, sample_of, worth_sampling
from tailcore.dependence.cells.slots import Pairs, network_pairs
from tailcore.dependence.cells.split import split_of
from tailcore.dependence.cells.threshold import projection_quantile
from tailcore.errors import FitError
from tailcore.margins.result import Margins
from tailcore.memory import remembered
from tailcore.settings import Settings
from tailcore.tail.likelihood import Sums
from tailcore.tail.regimes import Regime


@dataclass(frozen=True, eq=False)
class PairSums:
    """`sums` has shape (months, slots), laid out as `pairs` says. With covariates, they are the totals of the
    `finer` sums of the selection's split."""

    pairs: Pairs
    regime: Regime
    omega: float
    threshold: float
    sums: Sums
    finer: "PairSums | None" = None

    @property
    def threshold_score(self) -> float:
        return threshold_score(self.regime, self.omega, self.threshold)


def network_cells(margins: Margins, settings: Settings, executor: Executor | None = None) -> PairSums:
    """The sums of a selection, at one threshold over all its rows. They are shared, so read-only.

    Under ``calibrated``, η's sums over a large daily network's far pairs are estimated from a sample. θ has
    few joint extremes to list, and needs none.
    """
    pairs = network_pairs(margins, settings)
    regime = settings.tail
    sampled = settings.method == "calibrated" and not regime.linked and worth_sampling(pairs, settings.level)
    return _cells(margins, pairs, regime, settings.omega, settings.level, sampled, executor=executor)


@remembered(kept=4)  # one page asks for the same sums several times
def _cells(
    margins: Margins,
    pairs: Pairs,
    regime: Regime,
    omega: float,
    level: float,
    sampled: bool,
    *,
    executor: Executor | None,
) -> PairSums:
    if pairs.covariates:
        return _reduce_split(pairs, regime, omega, level, executor)
    return reduce_pairs(pairs, regime, omega, level, executor, sample_of(pairs) if sampled else None)


def reduce_pairs(
    pairs: Pairs,
    regime: Regime,
    omega: float,
    level: float,
    executor: Executor | None = None,
    sample: Sample | None = None,
) -> PairSums:
    limit = projection_quantile(pairs, pairs.rows.sum(), regime, omega, regime.threshold_probability(level))
    return _sums_past(pairs, regime, omega, limit, executor, sample)


def _reduce_split(
    pairs: Pairs, regime: Regime, omega: float, level: float, executor: Executor | None = None
) -> PairSums:
    split = split_of(pairs)
    limit = projection_quantile(
        pairs, split.pairs.rows.sum(), regime, omega, regime.threshold_probability(level)
    )
    finer = _sums_past(split.pairs, regime, omega, limit, executor)
    return PairSums(pairs, regime, omega, limit, finer.sums.map(split.merged), finer)


def _sums_past(
    pairs: Pairs,
    regime: Regime,
    omega: float,
    limit: float,
    executor: Executor | None = None,
    sample: Sample | None = None,
) -> PairSums:
    rows = pairs.rows
    measured = without_hidden(pairs, regime, threshold_score(regime, omega, limit))
    if sample:
        sums = sample.excesses(measured, omega, limit)
    else:
        reduce = _deficits if regime.linked else _excesses
        sums = measured.total(partial(reduce, regime, omega, limit), executor)
    events = sums[0]
    if not events.any():
        raise FitError("No pair lies past the threshold; lower the level or select more data.")
    if regime.linked:
        # Exposure is min(m, u): the threshold, less each row's deficit under it.
        _, deficits, marginal_events, marginal_deficits = sums
        total = Sums(rows, events, rows * limit - deficits, marginal_events, rows * limit - marginal_deficits)
    else:
        _, excesses = sums
        total = Sums(rows, events, excesses + events * limit if regime.censored else excesses)
    return PairSums(pairs, regime, omega, limit, total)


def past_threshold(block: ScoreBlock, regime: Regime, omega: float, limit: float) -> tuple[Entries, Entries]:
    """The `scaled_scores` on the extreme side of the threshold, and how far past it they lie."""

    def past(uniform: Floats, weight: float) -> Entries:
        # Few scores lie near the threshold or past it, so only those are worked out.
        near = np.flatnonzero(uniform > 1 - 1.001 * regime.chance_of_score(np.array(limit * weight)))
        scores = regime.scores(uniform.take(near)) / weight
        beyond = limit - scores if regime.linked else scores - limit
        return Entries(*np.divmod(near[beyond > 0], uniform.shape[1]), beyond[beyond > 0])

    first = past(block.uniform, omega)
    if omega == 0.5 and block.second_side is None:
        return first, first
    return first, past(block.turned.uniform, 1 - omega)


def _excesses(regime: Regime, omega: float, limit: float, block: ScoreBlock) -> Floats:
    """Events and excesses: the rows in which both scaled scores pass the threshold."""
    return block.joint(*past_threshold(block, regime, omega, limit))


def _deficits(regime: Regime, omega: float, limit: float, block: ScoreBlock) -> Floats:
    """Events and deficits, then the same for the margins alone.

    A row has an event when either score is under the threshold: each one's rows, less those with both.
    """
    first, second = past_threshold(block, regime, omega, limit)
    both, overlap = block.joint(first, second)
    first_count, as_first = block.with_partner(first)
    second_count, as_second = (
        (first_count, as_first) if first is second else block.turned.with_partner(second)
    )
    count = first_count + second_count
    marginal = omega * as_first + (1 - omega) * as_second
    return np.array([count - both, as_first + as_second - overlap, count, marginal])
