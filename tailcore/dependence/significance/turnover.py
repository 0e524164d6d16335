"""Which stations report early in the period, and which late."""

import numpy as np

from tailcore.arrays import Ints
from tailcore.dependence.pairs.selection import Pairs
from tailcore.wording import dependence as words
from tailcore.wording.notes import Note

MIN_STAYING = 0.6
"""With fewer of its stations in both periods, a type's early and late curves share about a third of pairs."""
_OPEN = 0.2  # the share of a period's months from which a station counts as open in it
_BOTH = 3


def record_kinds(pairs: Pairs, members: Ints) -> Ints:
    """For each station, 1 if it is open in the first third of their record, 2 in the last, 3 in both."""
    starts = np.unique(pairs.month_of, return_index=True)[1]
    present = np.logical_or.reduceat(pairs.present[:, members], starts)
    present = present[present.sum(axis=1) > 1]
    third = max(1, len(present) // 3)
    return (present[:third].mean(axis=0) >= _OPEN) + 2 * (present[-third:].mean(axis=0) >= _OPEN)


def turnover_notes(pairs: Pairs, name: str) -> tuple[Note, ...]:
    """A warning if so many of a type's stations changed that its curves by year compare different places."""
    kinds = record_kinds(pairs, pairs.members(name))
    share = float((kinds == _BOTH).sum() / max(np.count_nonzero(kinds), 1))
    return (words.turnover(name, share),) if share < MIN_STAYING else ()
