"""Reduces every pair-month of a network to sums by month and slot, touching only the tail rows.

A pair has no order, so it enters once in each order at half weight. At the centre the two are equal.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import lru_cache, partial
from typing import NamedTuple
from weakref import WeakKeyDictionary

import numpy as np

from tailcore.arrays import Floats, Ints
from tailcore.dependence.pairs.selection import Pairs, select_pairs
from tailcore.errors import FitError
from tailcore.margins.result import Margins
from tailcore.settings import Settings
from tailcore.tail.likelihood import Sums
from tailcore.tail.regimes import Regime


@dataclass(frozen=True, eq=False)
class PairSums:
    """`sums` has shape (months, slots), laid out as `pairs` says."""

    pairs: Pairs
    regime: Regime
    omega: float
    threshold: float
    sums: Sums


class _Selection(NamedTuple):
    settings: Settings
    pairs: Pairs
    rows: Floats
    cells: Callable[[Regime, float, float], PairSums]


# One page asks for the same pairs and cells several times, so each Margins keeps its latest selection.
_latest: WeakKeyDictionary[Margins, _Selection] = WeakKeyDictionary()
_NOT_SELECTING = ("regime", "level", "omega", "model", "method", "smoothing", "bootstrap", "block", "seed")


def network_cells(margins: Margins, settings: Settings) -> PairSums:
    """The cells of a selection, at one threshold over all its rows. They are shared, so read-only."""
    return _selection(margins, settings).cells(settings.tail, settings.omega, settings.level)


def counted_pairs(margins: Margins, settings: Settings) -> tuple[Pairs, Floats]:
    """The selection's pairs, and how many report in each month and slot."""
    selection = _selection(margins, settings)
    return selection.pairs, selection.rows


def _selection(margins: Margins, settings: Settings) -> _Selection:
    settings = replace(settings, **{name: getattr(Settings, name) for name in _NOT_SELECTING})
    found = _latest.get(margins)
    if found is None or found.settings != settings:
        pairs = select_pairs(margins, settings)
        rows = count_rows(pairs)
        found = _Selection(settings, pairs, rows, lru_cache(2)(partial(reduce_pairs, pairs, rows)))
        _latest[margins] = found
    return found


def count_rows(pairs: Pairs) -> Floats:
    """Reporting pairs by month and slot, updated from the month before by the stations that changed."""
    present, slots = pairs.present, len(pairs.types)
    counts = np.zeros((len(present), slots))
    before, running = np.zeros(present.shape[1], dtype=bool), np.zeros(slots)
    for t, now in enumerate(present):
        stayed = np.flatnonzero(now & before)
        for sign, changed in ((1, np.flatnonzero(now & ~before)), (-1, np.flatnonzero(before & ~now))):
            near = pairs.slot[changed]
            running += sign * (
                _tally(near[:, stayed], None, slots) + _tally(near[:, changed], None, slots) / 2
            )
        counts[t], before = running, now
    return counts


def scaled_scores(pairs: Pairs, regime: Regime, omega: float) -> tuple[Floats, Floats]:
    """Each score as a pair's first and as its second, (months, stations). A row's m is their minimum."""
    scores = regime.scores(pairs.uniform)
    return scores / omega, scores / (1 - omega)


def reduce_pairs(pairs: Pairs, rows: Floats, regime: Regime, omega: float, level: float) -> PairSums:
    first, second = scaled_scores(pairs, regime, omega)
    limit = _quantile(pairs, first, second, 2 * rows.sum(), regime.threshold_probability(level))
    month_sums = _deficit_sums if regime.linked else _excess_sums
    sums = np.stack(
        [month_sums(pairs, a, b, limit, omega) for a, b in zip(first, second, strict=True)], axis=1
    )
    events = sums[0]
    if not events.any():
        raise FitError("No pair-month lies past the threshold; lower the level or select more data.")
    if regime.linked:
        total = Sums(rows, events, rows * limit - sums[1], sums[2], rows * limit - sums[3])
    else:
        total = Sums(rows, events, sums[1] + events * limit * regime.censored)
    return PairSums(pairs, regime, omega, limit, total)


def _tally(slot: Ints, values: Floats | None, slots: int) -> Floats:
    weights = None if values is None else np.broadcast_to(values, slot.shape).ravel()
    return np.bincount(slot.ravel(), weights, slots + 1)[:slots].astype(float)


def _excess_sums(pairs: Pairs, first: Floats, second: Floats, limit: float, omega: float) -> Floats:
    """One month's events and excesses: the rows in which both scaled scores pass the threshold."""
    a, b = np.flatnonzero(first > limit), np.flatnonzero(second > limit)
    slot, slots = pairs.slot[a][:, b].astype(np.intp), len(pairs.types)
    excess = np.minimum.outer(first[a] - limit, second[b] - limit)
    return np.array([_tally(slot, None, slots), _tally(slot, excess, slots)]) / 2


def _deficit_sums(pairs: Pairs, first: Floats, second: Floats, limit: float, omega: float) -> Floats:
    """One month's events and deficits, then the same for the margins alone.

    A row has an event when either score is under the threshold: each one's rows, less those with both.
    """
    slots, reporting = len(pairs.types), np.flatnonzero(~np.isnan(first))
    short_a, short_b = np.fmax(limit - first, 0), np.fmax(limit - second, 0)
    tail = np.flatnonzero(short_a + short_b)
    short_a, short_b = short_a[tail], short_b[tail]
    near = pairs.slot[tail]
    # Partners of each tail station by slot.
    offsets = np.arange(len(tail))[:, None] * (slots + 1)
    partners = np.bincount((near[:, reporting] + offsets).ravel(), minlength=len(tail) * (slots + 1))
    alone = np.array(
        [1.0 * (short_a > 0) + (short_b > 0), short_a + short_b, omega * short_a + (1 - omega) * short_b]
    )
    count, deficit, marginal_deficit = alone @ partners.reshape(len(tail), slots + 1)[:, :slots]
    shared = np.minimum.outer(short_a, short_b)
    both, overlap = _tally(near[:, tail], 1.0 * (shared > 0), slots), _tally(near[:, tail], shared, slots)
    return np.array([count - both, deficit - overlap, count, marginal_deficit]) / 2


def _quantile(pairs: Pairs, first: Floats, second: Floats, total: float, probability: float) -> float:
    """numpy's quantile of min(first_i, second_j) over all ordered rows, found by counting, not listing."""
    linked = (pairs.slot < len(pairs.types)).astype(np.float32)
    present = pairs.present
    values = np.unique(np.concatenate([first[present], second[present]]))
    counted = {-1: 0.0, len(values) - 1: total}

    def order_statistic(rank: float) -> float:
        """The smallest value with more than `rank` rows at or below it."""
        low = max(i for i, count in counted.items() if count <= rank)
        high = min(i for i, count in counted.items() if count > rank)
        interpolate = True
        while high - low > 1:
            share = (rank + 0.5 - counted[low]) / (counted[high] - counted[low]) if interpolate else 0.5
            middle = min(max(low + round(share * (high - low)), low + 1), high - 1)
            partners = (first > values[middle]).astype(np.float32) @ linked
            counted[middle] = total - partners.sum(where=second > values[middle], dtype=float)
            width = high - low
            low, high = (low, middle) if counted[middle] > rank else (middle, high)
            interpolate = not interpolate or high - low < width / 2
        return float(values[high])

    # At the centre each row is there twice; count it once, as one would by listing the pairs.
    copies = 2 if np.array_equal(first, second, equal_nan=True) else 1
    rank, fraction = divmod((total / copies - 1) * probability, 1)
    below = order_statistic(rank * copies)
    return below if fraction == 0 else below + fraction * (order_statistic((rank + 1) * copies) - below)
