"""Sums over the rows of a network, a row being two linked stations on one step (a day or a month).

Nothing here holds all the rows. Sums of products go through matrix products, and only rows whose two
stations are both marked are ever listed.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from tailcore.arrays import Bools, Floats, Ints

_LISTED_AT_ONCE = 2**16  # rows, few enough for their arrays to stay in the processor's cache
_LEAST_ROWS_FOR_PRODUCT = 5000  # rows in a group; fewer are listed sooner than a matrix product is set up


@dataclass(frozen=True, eq=False)
class Cohort:
    """Stations that are paired only among themselves, such as those of one type.

    `members` are their places in the selection. `slot` is their part of `Pairs.slot`, in which the value
    `slots` marks a pair that is not used. With two pollutants the `members` are the first side, and each is
    paired with the `second_side` alone.
    """

    members: Ints
    slot: Ints
    slots: int
    second_side: Ints | None = None

    @property
    def ordered(self) -> bool:
        return self.second_side is not None

    @property
    def orders(self) -> int:
        """How many times `slot` holds each pair."""
        return 1 if self.ordered else 2

    @cached_property
    def turned(self) -> "Cohort":
        if self.second_side is None:
            return self
        return Cohort(self.second_side, np.ascontiguousarray(self.slot.T), self.slots, self.members)

    @cached_property
    def partners(self) -> Floats:
        """How many partners each station has in each slot."""
        return np.array([self.tally(row) for row in self.slot])

    @cached_property
    def apart(self) -> tuple[Ints, Ints, Floats]:
        """The first and second stations that lack a partner, and among them a 1 for each unused pair."""
        unused = self.slot == self.slots
        if not self.ordered:
            np.fill_diagonal(unused, False)
        first, second = np.flatnonzero(unused.any(axis=1)), np.flatnonzero(unused.any(axis=0))
        return first, second, unused[np.ix_(first, second)].astype(np.float32)

    def tally(self, slot: Ints, values: Floats | None = None) -> Floats:
        weights = None if values is None else values.ravel()
        return np.bincount(slot.ravel(), weights, self.slots + 1)[: self.slots].astype(float)


class Entries(NamedTuple):
    """The positive entries of a matrix (steps, stations), step by step."""

    step: Ints
    station: Ints
    value: Floats

    @classmethod
    def of(cls, matrix: np.ndarray) -> "Entries":
        places = np.flatnonzero(matrix > 0)
        return cls(*np.divmod(places, matrix.shape[1]), matrix.take(places))

    @property
    def key(self) -> Floats:
        """Rises with the step, and within it falls with the value. Values within 1e-9 may tie."""
        return self.step + 1 / (2 + self.value)

    def descending(self) -> "Entries":
        order = np.argsort(self.key)
        return Entries(self.step, self.station[order], self.value[order])

    def begins(self, steps: int) -> Ints:
        """Where each step's entries begin, and the last one's end."""
        return np.searchsorted(self.step, np.arange(steps + 1))


class Rows(NamedTuple):
    """Listed rows: the group of each, its slot, and the smaller of its two values."""

    group: Ints
    slot: Ints
    smaller: Floats


@dataclass(frozen=True, eq=False)
class ScoreBlock:
    """A cohort's scores (steps, stations) over some groups of steps. `group` counts up from 0, in order.

    Sums have the shape (groups, slots), and take each pair in both orders at half weight. With two pollutants
    they take it once, its first score from `uniform` and its second from `second_side`.
    """

    cohort: Cohort
    uniform: Floats
    group: Ints
    groups: int
    second_side: Floats | None = None

    @property
    def turned(self) -> "ScoreBlock":
        """The same rows with their two scores exchanged."""
        if self.second_side is None:
            return self
        return ScoreBlock(self.cohort.turned, self.second_side, self.group, self.groups, self.uniform)

    @cached_property
    def _spans(self) -> list[slice]:
        ends = np.searchsorted(self.group, np.arange(self.groups + 1)).tolist()
        return list(map(slice, ends, ends[1:]))

    @cached_property
    def _absent(self) -> Bools:
        return np.isnan(self.uniform)

    @cached_property
    def _partner_absent(self) -> Bools:
        return self._absent if self.second_side is None else np.isnan(self.second_side)

    @cached_property
    def _absent_partners(self) -> Entries:
        return Entries.of(self._partner_absent)

    def products(self, first: Floats | Ints | Bools, second: Bools) -> Floats:
        """Σ first_i · second_j, where `first` is not negative."""
        if np.count_nonzero(first, axis=1) @ second.sum(axis=1) < _LEAST_ROWS_FOR_PRODUCT * self.groups:
            return self.joint(Entries.of(first.astype(float)), Entries.of(np.where(second, np.inf, 0)))[1]
        sums = np.zeros((self.groups, self.cohort.slots))
        kind = np.result_type(first.dtype, np.float32)
        for total, span in zip(sums, self._spans, strict=True):
            rows, columns = np.flatnonzero(first[span].any(axis=0)), np.flatnonzero(second[span].any(axis=0))
            if rows.size and columns.size:
                met = first[span, rows].T.astype(kind) @ second[span, columns].astype(kind)
                total[:] = self.cohort.tally(self.cohort.slot[rows].take(columns, axis=1), met)
        return sums / self.cohort.orders

    def with_partner(self, ours: Entries) -> Floats:
        """The count and the sum of these values, over the rows whose other station reports.

        Few are absent, so it subtracts those.
        """
        absent = self._absent_partners
        stations = len(self.cohort.members)
        count = np.diff(absent.begins(len(self.group)))[ours.step]
        with_absent = self._totals(self._listed(ours, absent, count, self.cohort.slot, self._cell))
        place = self.group[ours.step] * stations + ours.station
        by_station = np.array(
            [np.bincount(place, part, self.groups * stations) for part in (None, ours.value)]
        )
        with_any = by_station.reshape(2, self.groups, stations) @ self.cohort.partners
        return (with_any - with_absent) / self.cohort.orders

    def rows(self) -> Floats:
        """How many pairs report."""
        absent = self._absent
        both_absent = self.products(self._absent, self._partner_absent)
        if self.cohort.ordered:
            return self._with_any(~absent) - self.turned._with_any(self._partner_absent) + both_absent
        return self._with_any(1 - 2 * absent.astype(np.int8)) + both_absent

    def count(self, first: Bools, second: Bools) -> float:
        """The ordered rows with first_i and second_j, in all slots: every two stations, less unused pairs."""
        rows, columns, unused = self.cohort.apart
        every = count_by_row(first) @ count_by_row(second)
        if not self.cohort.ordered:
            every -= np.count_nonzero(first & second)
        not_paired = first[:, rows].astype(np.float32) @ unused * second[:, columns]
        return float(every - not_paired.sum(dtype=float))

    def _with_any(self, values: Floats | Ints | Bools) -> Floats:
        by_group = np.array([values[span].sum(axis=0) for span in self._spans])
        return by_group @ self.cohort.partners / self.cohort.orders

    def joint(self, first: Entries, second: Entries) -> Floats:
        """The count and the sum of min(first_i, second_j), (2, groups, slots), where both are positive."""
        times_listed = 1 if first is second else self.cohort.orders
        return self._totals(self._joint(first, second, self._cell)) / times_listed

    def listed(self, first: Entries, second: Entries) -> Iterator[Rows]:
        """The rows in which first_i and second_j are both positive; in one order if they are one object."""
        return self._joint(first, second, self.group)

    @property
    def _cell(self) -> Ints:
        """Where each step's group begins among the sums by group and slot."""
        return self.group * (self.cohort.slots + 1)

    def _totals(self, listed: Iterator[Rows]) -> Floats:
        sums = np.zeros((2, self.groups * (self.cohort.slots + 1)))
        for cell, slot, values in listed:
            cell += slot
            for total, weights in zip(sums, (None, values), strict=True):
                counts = np.bincount(cell, weights)
                total[: len(counts)] += counts
        return sums.reshape(2, self.groups, -1)[..., :-1]

    def _joint(self, first: Entries, second: Entries, labels: Ints) -> Iterator[Rows]:
        """Each row is listed from its smaller value, whose partners are then the first few of their step."""
        ours = first.descending()
        steps = len(self.group)
        begins = ours.begins(steps)[ours.step]
        if first is second:
            yield from self._listed(ours, ours, np.arange(len(begins)) - begins, self.cohort.slot, labels)
            return
        theirs = second.descending()
        order = np.argsort(np.r_[theirs.key, ours.key], kind="stable")
        from_ours = order >= len(theirs.step)
        larger_theirs = np.cumsum(~from_ours)[from_ours] - theirs.begins(steps)[ours.step]
        larger_ours = np.cumsum(from_ours)[~from_ours] - ours.begins(steps)[theirs.step]
        yield from self._listed(ours, theirs, larger_theirs, self.cohort.slot, labels)
        yield from self._listed(theirs, ours, larger_ours, self.turned.cohort.slot, labels)

    def _listed(
        self, ours: Entries, theirs: Entries, count: Ints, slots: Ints, labels: Ints
    ) -> Iterator[Rows]:
        """Each of our entries with the first `count` of theirs on its step, under the step's label."""
        start, before = theirs.begins(len(labels))[ours.step], np.r_[0, np.cumsum(count)]
        slot = slots.ravel()
        row = ours.station * slots.shape[1]
        label = labels[ours.step]
        cuts = np.unique(np.searchsorted(before, np.r_[0 : before[-1] : _LISTED_AT_ONCE, before[-1]]))
        for low, high in pairwise(cuts):
            times = count[low:high]
            partner = (start[low:high] - before[low:high]).repeat(times)
            partner += np.arange(before[low], before[high])
            # Every index is in range, and "clip" is the mode that spends least on checking that.
            pair = theirs.station.take(partner, mode="clip")
            pair += row[low:high].repeat(times)
            yield Rows(
                label[low:high].repeat(times),
                slot.take(pair, mode="clip"),
                ours.value[low:high].repeat(times),
            )


def count_by_row(marks: Bools) -> Ints:
    """As ``marks.sum(axis=1)``, which is several times slower."""
    return np.bitwise_count(np.packbits(marks, axis=1)).sum(axis=1, dtype=int)
