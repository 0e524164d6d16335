"""The exact quantile of the projection over all of a network's rows, found without listing them.

A sample of rows brackets it. The rows above the bracket are counted step by step. Each row inside it
takes its value from one station's score, so those scores are sorted, weighted by the rows that they own.
"""

from dataclasses import dataclass
from functools import partial
from typing import NamedTuple

import numpy as np

from tailcore.arrays import Bools, Floats, Ints
from tailcore.dependence.cells.counting import ScoreBlock, count_by_row
from tailcore.dependence.cells.slots import Pairs
from tailcore.memory import remembered
from tailcore.tail.regimes import Regime

# These bear on speed alone.
_MOST_SAMPLED, _SAMPLED_SHARE = 200_000, 0.0005
_BRACKET_ERRORS = 3.5
_OWNERS_AT_ONCE = 512
_ROUNDING = 1e-12  # more than a uniform score loses on its way to a scaled one and back


def scaled_scores(block: ScoreBlock, regime: Regime, omega: float) -> tuple[Floats, Floats]:
    """The exponential scores over ω, for a pair's first station, and over 1 − ω, for its second.

    A pair's projection is the smaller of its two. The second side is another pollutant's, if there is one.
    """
    scores = regime.scores(block.uniform)
    if block.second_side is not None:
        return scores / omega, regime.scores(block.second_side) / (1 - omega)
    if omega == 0.5:
        scaled = scores * 2
        return scaled, scaled
    return scores / omega, scores / (1 - omega)


def projection_quantile(pairs: Pairs, rows: float, regime: Regime, omega: float, probability: float) -> float:
    """numpy's quantile over the `rows` pairs that report, in both orders where a pair has none."""
    copies = 2 if omega == 0.5 and not pairs.ordered else 1
    ordered_rows = rows if pairs.ordered else 2 * rows
    rank, fraction = divmod((ordered_rows / copies - 1) * probability, 1)
    ranks = np.array([rank, rank + (fraction > 0)]) * copies
    sample = _random_rows(pairs).projections(regime, omega)
    reach = _BRACKET_ERRORS * np.sqrt(len(sample) * probability * (1 - probability)) + 2
    while True:
        places = (len(sample) * probability + np.array([-reach, reach])).clip(0, len(sample) - 1)
        low, high = sample[places.astype(int)]
        bracketed = pairs.map(partial(_bracketed, regime, omega, low, high))
        values, owned = np.hstack([inside for _, inside in bracketed])
        order = np.argsort(values)
        below = ordered_rows - sum(above for above, _ in bracketed) - owned.sum()
        if below <= ranks[0] and ranks[1] < below + owned.sum():
            ends = values[order][np.searchsorted(below + np.cumsum(owned[order]), ranks, side="right")]
            return float(ends[0] + fraction * (ends[1] - ends[0]))
        reach *= 4


@dataclass(frozen=True, eq=False)
class _RandomRows:
    """The uniform scores of their two stations."""

    first: Floats
    second: Floats

    def projections(self, regime: Regime, omega: float) -> Floats:
        """In order, between −inf and inf."""
        projection = np.minimum(regime.scores(self.first) / omega, regime.scores(self.second) / (1 - omega))
        return np.r_[-np.inf, np.sort(projection), np.inf]


@remembered(kept=1)
def _random_rows(pairs: Pairs) -> _RandomRows:
    steps, stations = pairs.uniform.shape
    rng = np.random.default_rng(0)
    size = int(min(_MOST_SAMPLED, _SAMPLED_SHARE * steps * stations**2))
    step, (station, partner) = rng.integers(steps, size=size), rng.integers(stations, size=(2, size))
    if pairs.ordered:  # the first side's series come first
        station, partner = np.minimum(station, partner), np.maximum(station, partner)
    first, second = pairs.uniform[step, station], pairs.uniform[step, partner]
    used = (pairs.slot[station, partner] < len(pairs.types)) & ~np.isnan(first + second)
    return _RandomRows(first[used], second[used])


class _Side(NamedTuple):
    """Which scaled scores lie `above` a bracket, and the flat `places` and the `values` of those in it."""

    above: Bools
    places: Ints
    values: Floats

    @classmethod
    def of(cls, uniform: Floats, regime: Regime, weight: float, low: float, high: float) -> "_Side":
        """Only the scores near the bracket are worked out."""
        least, most = np.sort(1 - regime.chance_of_score(np.array([low, high]) * weight))
        if regime.linked:
            above, reached = uniform < least - _ROUNDING, uniform <= most + _ROUNDING
        else:
            above, reached = uniform > most + _ROUNDING, uniform >= least - _ROUNDING
        near = np.flatnonzero(reached ^ above)
        values = regime.scores(uniform.take(near)) / weight
        above.put(near[values > high], True)
        inside = (values >= low) & (values <= high)
        return cls(above, near[inside], values[inside])

    def ranks(self, inside: Ints, top: int) -> Ints:
        """0 below the bracket, these ranks `inside` it, and `top` above. Small integers compare quickly."""
        ranks = np.multiply(self.above, top, dtype=np.min_scalar_type(top))
        ranks.put(self.places, inside)
        return ranks


def _bracketed(
    regime: Regime, omega: float, low: float, high: float, block: ScoreBlock
) -> tuple[float, Floats]:
    """The count of ordered rows above `high`; the scores from `low` to `high`, and the rows each owns."""
    first = _Side.of(block.uniform, regime, omega, low, high)
    paired = block.cohort.slot < block.cohort.slots
    if omega == 0.5 and not block.cohort.ordered:  # a pair's two orders have one owner
        second, values = first, first.values
        ranks = first.ranks(_ordinals(values), len(values) + 1)
        owned = 2 * _owned(first.places, ranks, ranks, paired)
    else:
        second = _Side.of(block.turned.uniform, regime, 1 - omega, low, high)
        values = np.r_[first.values, second.values]
        of_first, of_second = np.split(_ordinals(values), [len(first.values)])
        ours, theirs = first.ranks(of_first, len(values) + 1), second.ranks(of_second, len(values) + 1)
        turned = paired.T if block.cohort.ordered else paired
        owned = np.r_[_owned(first.places, ours, theirs, paired), _owned(second.places, theirs, ours, turned)]
    return block.count(first.above, second.above), np.array([values, owned])


def _ordinals(values: Floats) -> Ints:
    """Ranks from 1. Ties are broken, so that each row has one owner."""
    return np.argsort(np.argsort(values)) + 1


def _owned(places: Ints, ours: Ints, theirs: Ints, paired: Bools) -> Ints:
    """For our ranks at these flat places, how many partners rank higher on the same step."""
    owned = np.zeros(len(places), dtype=int)
    for start in range(0, len(places), _OWNERS_AT_ONCE):
        some = slice(start, start + _OWNERS_AT_ONCE)
        step, station = np.divmod(places[some], ours.shape[1])
        owned[some] = count_by_row((theirs[step] > ours[step, station, None]) & paired[station])
    return owned
