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
    """Each score as a pair's first and as its second; one array at the centre. m is their minimum."""
    scores = regime.scores(block.uniform)
    if block.second_side is not None:
        return scores / omega, regime.scores(block.second_side) / (1 - omega)
    return (scores * 2,) * 2 if omega == 0.5 else (scores / omega, scores / (1 - omega))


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
    rng, size = np.random.default_rng(0), int(min(_MOST_SAMPLED, _SAMPLED_SHARE * steps * stations**2))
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

    def ranks(self, values: Floats) -> Ints:
        """Each score's place among the sorted `values`, from 1. Small integers are quick to compare."""
        top = len(values) + 1
        ranks = np.multiply(self.above, top, dtype=np.min_scalar_type(top))
        ranks.put(self.places, np.searchsorted(values, self.values) + 1)
        return ranks


def _bracketed(
    regime: Regime, omega: float, low: float, high: float, block: ScoreBlock
) -> tuple[float, Floats]:
    """The count of ordered rows above `high`; the scores from `low` to `high`, and the rows each owns."""
    first = _Side.of(block.uniform, regime, omega, low, high)
    alike = omega == 0.5 and not block.cohort.ordered
    second = first if alike else _Side.of(block.turned.uniform, regime, 1 - omega, low, high)
    values = np.unique(np.r_[first.values, second.values])
    first_ranks = first.ranks(values)
    second_ranks = first_ranks if alike else second.ranks(values)
    paired = block.cohort.slot < block.cohort.slots
    turned = paired.T if block.cohort.ordered else paired
    # A tie between the two scores of a row goes to the first.
    owned = np.r_[
        _owned(first.places, first_ranks, second_ranks, np.greater_equal, paired),
        _owned(second.places, second_ranks, first_ranks, np.greater, turned),
    ]
    return block.count(first.above, second.above), np.array([np.r_[first.values, second.values], owned])


def _owned(places: Ints, ours: Ints, theirs: Ints, beaten: np.ufunc, paired: Bools) -> Ints:
    """For our scores at these places, how many partners' scores on the same step beat them."""
    owned = np.zeros(len(places), dtype=int)
    for start in range(0, len(places), _OWNERS_AT_ONCE):
        some = slice(start, start + _OWNERS_AT_ONCE)
        step, station = np.divmod(places[some], ours.shape[1])
        owned[some] = count_by_row(beaten(theirs[step], ours[step, station, None]) & paired[station])
    return owned
