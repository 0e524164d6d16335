"""Counts how often one station of a pair passes a level, and how often its partner does too."""

import numpy as np

from tailcore.arrays import Floats
from tailcore.dependence.pairs.selection import Pairs


def exceedance_counts(pairs: Pairs, first: float, second: float) -> tuple[Floats, Floats]:
    """Rows by month and slot whose first station passes its level, and those in which both do.

    `first` and `second` are the chances of passing each level. A pair enters in each order at half weight.
    """
    slots = len(pairs.types)
    counts = np.zeros((2, len(pairs.months), slots + 1))
    for t, (scores, present) in enumerate(zip(pairs.uniform, pairs.present, strict=True)):
        near, passing = pairs.slot[scores > 1 - first], scores > 1 - second
        for part, partners in enumerate((present & ~passing, passing)):
            counts[part, t] = np.bincount(near.compress(partners, axis=1).ravel(), minlength=slots + 1)
    alone, both = counts[..., :slots] / 2
    return alone + both, both
