"""Estimates a large daily network's excesses from its near pairs and a sample of its far ones.

Each month draws its own far pairs, from those that report in it. So no pair's quirks last through the record,
and the little noise that is added is seen by resampling the months.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pandas as pd

from tailcore.arrays import Bools, Floats, Ints, ratio
from tailcore.chi.panel import panel_of
from tailcore.dependence.cells.slots import MONTH_WIDTH, Pairs
from tailcore.memory import remembered

FAR_PAIRS = 5000  # of each type, each month
# The whole network's joint extremes a day, for each sampled pair. Fewer are listed about as soon.
_LEAST_EXTREMES = 0.15
_LEAST_SAVING = 4  # times fewer far pairs. For less, exact sums are worth their time.
_LEAST_A_SLOT = 8


class Listed(NamedTuple):
    """Pairs in the order of their slots. `starts` says where each of the `slots` begins."""

    first: Ints
    second: Ints
    slots: Ints
    starts: Ints

    @classmethod
    def of(cls, first: Ints, second: Ints, per_slot: Ints) -> "Listed":
        slots = np.flatnonzero(per_slot)
        return cls(first, second, slots, (np.cumsum(per_slot) - per_slot)[slots])

    def days(self, first: Bools, second: Bools) -> Ints:
        """By slot, the days on which both stations are marked. Marks are (stations, MONTH_WIDTH)."""
        both = _bits(first).take(self.first, mode="clip") & _bits(second).take(self.second, mode="clip")
        return np.add.reduceat(np.bitwise_count(both), self.starts, dtype=np.int32)

    def joint(self, first: Floats, second: Floats) -> Floats:
        """By slot, the count and the sum of the smaller of the two stations' values, where it is positive."""
        smaller = first.take(self.first, axis=0, mode="clip")
        np.minimum(smaller, second.take(self.second, axis=0, mode="clip"), out=smaller)
        total = np.add.reduceat(smaller @ np.ones(MONTH_WIDTH, smaller.dtype), self.starts, dtype=float)
        return np.array([self.days(first > 0, second > 0), total])


@dataclass(frozen=True, eq=False)
class Sample:
    """Each of the `months` holds its pairs in one order. The `near` pairs have the other order too.

    `represents` (months, slots) is the number of rows that each sampled row stands for.
    """

    months: list[Listed]
    near: Listed
    represents: Floats

    def excesses(self, pairs: Pairs, omega: float, limit: float) -> Floats:
        """Events and excesses, (2, months, slots), from the scores of `pairs`."""
        sums = np.zeros((2, *self.represents.shape))
        for month, (listed, scores) in enumerate(zip(self.months, pairs.exponential_by_month, strict=True)):
            first = _past(scores, omega, limit)
            second = first if omega == 0.5 else _past(scores, 1 - omega, limit)
            sums[:, month, listed.slots] = listed.joint(first, second)
            if omega != 0.5 and not pairs.ordered:
                sums[:, month, self.near.slots] += self.near.joint(second, first)
                sums[:, month, self.near.slots] /= 2
        return sums * self.represents


def worth_sampling(pairs: Pairs, level: float) -> bool:
    """Months have few rows. So do the units into which covariates cut a month."""
    if pairs.events != "days" or pairs.covariates:
        return False
    far_pairs = np.bincount(pd.factorize(pairs.types)[0], np.where(_far(pairs), pairs.pair_counts, 0))
    every, sampled = far_pairs.sum(), np.minimum(far_pairs, FAR_PAIRS).sum()
    return bool(every > _LEAST_SAVING * sampled and every * (1 - level) > _LEAST_EXTREMES * sampled)


@remembered(kept=1)
def sample_of(pairs: Pairs) -> Sample:
    """The same for every level and direction, and for any order of the stations."""
    first, second, ends = _by_slot(pairs)
    far = _far(pairs)
    kind = pd.factorize(pairs.types)[0]
    rng = np.random.default_rng(0)
    in_far_slot = np.repeat(far, np.diff(ends))
    months = []
    sampled_rows = np.zeros(pairs.rows.shape)
    for rows, present in zip(sampled_rows, pairs.by_month(np.isfinite, bool), strict=True):
        reports = _bits(present) > 0
        candidates = np.flatnonzero(reports.take(first, mode="clip") & reports.take(second, mode="clip"))
        bounds = np.searchsorted(candidates, ends)
        quotas = _quotas(np.diff(bounds), far, kind, pairs.distance_km)
        drawn = candidates[_evenly(bounds, quotas, rng)]
        one, other = first[drawn], second[drawn]
        if not pairs.ordered:
            turned = in_far_slot[drawn] & rng.integers(2, size=len(drawn), dtype=bool)
            one, other = np.where(turned, other, one), np.where(turned, one, other)
        listed = Listed.of(one, other, quotas)
        rows[listed.slots] = listed.days(present, present)
        months.append(listed)
    near = Listed.of(first[~in_far_slot], second[~in_far_slot], np.where(far, 0, np.diff(ends)))
    return Sample(months, near, ratio(pairs.rows, sampled_rows))


def _evenly(bounds: Ints, quotas: Ints, rng: np.random.Generator) -> Ints:
    """So many places between each two bounds, in even steps from a random start."""
    sizes = np.diff(bounds)
    before = np.cumsum(quotas) - quotas
    start = (rng.random(len(sizes)) * sizes).astype(int) - before * sizes
    places = np.arange(quotas.sum()) * sizes.repeat(quotas) + start.repeat(quotas)
    return bounds[:-1].repeat(quotas) + places // quotas.repeat(quotas)


def _far(pairs: Pairs) -> Bools:
    """The slots beyond their type's near pairs, which are χ's too."""
    reach_km = panel_of(pairs.selection).reach_km
    return pairs.distance_km >= np.array([reach_km.get(name, np.inf) for name in pairs.types])


def _quotas(sizes: Ints, far: Bools, kind: Ints, distance_km: Floats) -> Ints:
    """A type's far slots share its quota as √(pairs / distance).

    Full slots weigh most in the fit, and its curve bends most freely at short distances.
    """
    weights = np.where(far, np.sqrt(ratio(sizes, distance_km)), 0)
    shares = ratio(weights, np.bincount(kind, weights)[kind])
    wanted = np.maximum(np.ceil(FAR_PAIRS * shares).astype(int), _LEAST_A_SLOT)
    return np.where(far, np.minimum(sizes, wanted), sizes)


def _by_slot(pairs: Pairs) -> tuple[Ints, Ints, Ints]:
    """Every pair, by slot and then by its stations' ids; and where each slot begins, and the last ends."""
    used = pairs.slot < len(pairs.types)
    first, second = pairs.selection.in_order(used, pairs.kept)
    slot = pairs.slot[first, second]
    order = np.argsort(slot, kind="stable")
    return (
        first[order].astype(int),
        second[order].astype(int),
        np.searchsorted(slot[order], np.arange(len(pairs.types) + 1)),
    )


def _past(scores: Floats, weight: float, limit: float) -> Floats:
    """The limit is rounded as the scores are, so that one which lies on it does not pass."""
    return np.maximum(scores - np.float32(limit * weight), 0) / np.float32(weight)


def _bits(marks: Bools) -> Ints:
    return np.packbits(marks.ravel()).view(np.uint32)
