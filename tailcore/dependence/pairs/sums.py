"""Reduces every row of a network to the likelihood's sums by month and slot.

A pair has no order, so it enters once in each order at half weight. At the centre the two are equal.
"""

import threading
from collections import deque
from collections.abc import Callable, Hashable
from concurrent.futures import Executor
from dataclasses import dataclass, replace
from functools import partial
from typing import Any, TypeVar
from weakref import WeakKeyDictionary, WeakValueDictionary

import numpy as np

from tailcore.arrays import Floats
from tailcore.dependence.pairs.counting import Patch
from tailcore.dependence.pairs.selection import Pairs, select_pairs
from tailcore.dependence.pairs.split import split_of
from tailcore.dependence.pairs.threshold import projection_quantile, scaled_scores
from tailcore.errors import FitError
from tailcore.margins.result import Margins
from tailcore.settings import Settings
from tailcore.tail.likelihood import Sums
from tailcore.tail.regimes import Regime

Result = TypeVar("Result")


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


class _Recent:
    """The results on one Margins that are still in use, as by a visitor's fit, and the latest few."""

    def __init__(self) -> None:
        self._alive: WeakValueDictionary[Hashable, Any] = WeakValueDictionary()
        self._latest: deque[object] = deque(maxlen=_KEPT)
        self._lock = threading.Lock()

    def get(self, key: Hashable, make: Callable[[], Result]) -> Result:
        with self._lock:
            found = self._alive.get(key)
        if found is None:
            found = make()
            with self._lock:
                found = self._alive.setdefault(key, found)
                self._latest.append(found)
        return found


# One page asks for the same pairs and sums several times, and a new level needs no new pairs.
_recent: WeakKeyDictionary[Margins, _Recent] = WeakKeyDictionary()
_NOT_SELECTING = ("regime", "level", "omega", "model", "method", "smoothing", "bootstrap", "block", "seed")
_KEPT = 4


def network_cells(margins: Margins, settings: Settings, executor: Executor | None = None) -> PairSums:
    """The sums of a selection, at one threshold over all its rows. They are shared, so read-only."""
    pairs, tail = network_pairs(margins, settings), (settings.tail, settings.omega, settings.level)
    reduce = _reduce_split if settings.covariates else reduce_pairs
    return _recent[margins].get((_selecting(settings), *tail), lambda: reduce(pairs, *tail, executor))


def network_pairs(margins: Margins, settings: Settings) -> Pairs:
    settings = _selecting(settings)
    return _recent.setdefault(margins, _Recent()).get(settings, lambda: select_pairs(margins, settings))


def _selecting(settings: Settings) -> Settings:
    return replace(settings, **{name: getattr(Settings, name) for name in _NOT_SELECTING})


def reduce_pairs(
    pairs: Pairs, regime: Regime, omega: float, level: float, executor: Executor | None = None
) -> PairSums:
    limit = projection_quantile(pairs, pairs.rows.sum(), regime, omega, regime.threshold_probability(level))
    return _sums_past(pairs, regime, omega, limit, executor)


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
    pairs: Pairs, regime: Regime, omega: float, limit: float, executor: Executor | None = None
) -> PairSums:
    rows = pairs.rows
    sums = pairs.total(partial(_deficits if regime.linked else _excesses, regime, omega, limit), executor)
    events = sums[0]
    if not events.any():
        raise FitError("No pair lies past the threshold; lower the level or select more data.")
    if regime.linked:
        total = Sums(rows, events, rows * limit - sums[1], sums[2], rows * limit - sums[3])
    else:
        total = Sums(rows, events, sums[1] + events * limit * regime.censored)
    return PairSums(pairs, regime, omega, limit, total)


def past_threshold(patch: Patch, regime: Regime, omega: float, limit: float) -> tuple[Floats, Floats]:
    """How far each of the `scaled_scores` lies on the extreme side of the threshold, or 0."""
    first, second = scaled_scores(patch.uniform, regime, omega)

    def past(scores: Floats) -> Floats:
        return np.fmax(limit - scores if regime.linked else scores - limit, 0)

    return (past(first),) * 2 if first is second else (past(first), past(second))


def _excesses(regime: Regime, omega: float, limit: float, patch: Patch) -> Floats:
    """Events and excesses: the rows in which both scaled scores pass the threshold."""
    return patch.joint(*past_threshold(patch, regime, omega, limit))


def _deficits(regime: Regime, omega: float, limit: float, patch: Patch) -> Floats:
    """Events and deficits, then the same for the margins alone.

    A row has an event when either score is under the threshold: each one's rows, less those with both.
    """
    first, second = past_threshold(patch, regime, omega, limit)
    both, overlap = patch.joint(first, second)
    count = patch.with_partner((first > 0).astype(np.int8) + (second > 0))
    as_first = patch.with_partner(first)
    as_second = as_first if first is second else patch.with_partner(second)
    marginal = omega * as_first + (1 - omega) * as_second
    return np.array([count - both, as_first + as_second - overlap, count, marginal])
