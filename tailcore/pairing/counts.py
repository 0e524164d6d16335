"""Counts how often each station of a pair passes a level, and how often both do.

A station's month is one number, with a bit for each step. A count is then the bits that two numbers share.
"""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from tailcore.arrays import Bools, Floats, Ints
from tailcore.memory import remembered
from tailcore.pairing.selection import Selection

_BITS = 32  # a month's days fit in one number


class Units(NamedTuple):
    """Parts of months: each one's place in the selection's calendar, and the bits of its steps."""

    month: Ints
    steps: Ints

    @classmethod
    def of(cls, selection: Selection, steps: Ints, unit: Ints) -> "Units":
        """From the unit of each of some steps. No unit may span two months."""
        month, bits = np.zeros(unit.max() + 1, int), np.zeros(unit.max() + 1, np.uint32)
        month[unit], bit = np.divmod(_bit_of_step(selection)[steps], _BITS)
        np.bitwise_or.at(bits, unit, np.uint32(1) << bit.astype(np.uint32))
        return cls(month, bits)


@dataclass(frozen=True, eq=False)
class Counts:
    """(pairs, units), each counted when it is first asked for.

    Of the `shared` steps, on which both stations report: those on which the first is extreme, those on which
    the second is, and those on which both are.
    """

    _reports: Ints
    _passes: Ints
    _partner_passes: Ints
    _first: Ints
    _second: Ints

    @cached_property
    def shared(self) -> Floats:
        return self._common(self._reports, self._reports).astype(np.float32)

    @property
    def of_first(self) -> Floats:
        return self._common(self._passes, self._reports).astype(np.float32)

    @property
    def of_second(self) -> Floats:
        return self._common(self._reports, self._partner_passes).astype(np.float32)

    @cached_property
    def both(self) -> Floats:
        return self._common(self._passes, self._partner_passes).astype(np.float32)

    @cached_property
    def one(self) -> Floats:
        """The extremes of a given one of the two. χ is `both` over this."""
        total = self._common(self._passes, self._reports) + self._common(self._reports, self._partner_passes)
        return total * np.float32(0.5)

    def of(self, pairs: Ints | Bools) -> "Counts":
        return replace(self, _first=self._first[pairs], _second=self._second[pairs])

    def _common(self, of_first: Ints, of_second: Ints) -> Ints:
        common = of_first.take(self._first, axis=0)
        common &= of_second.take(self._second, axis=0)
        return common if common.dtype == np.uint8 else np.bitwise_count(common)


def count_pairs(
    selection: Selection,
    first: Ints,
    second: Ints,
    level: float,
    *,
    second_level: float | None = None,
    units: Units | None = None,
) -> Counts:
    """For pairs of the selection's stations, by month of its calendar or by `units`."""

    def bits(above: float) -> Ints:
        monthly = exceedances(selection, above)
        return monthly if units is None else monthly[:, units.month] & units.steps.astype(monthly.dtype)

    return Counts(
        bits(0.0), bits(level), bits(level if second_level is None else second_level), first, second
    )


@remembered(kept=12)
def exceedances(selection: Selection, level: float) -> Ints:
    """The bits of the steps on which each score passes the level, (stations, months). All pass 0."""
    if selection.events == "months":
        return (selection.uniform > level).view(np.uint8)
    marks = np.zeros((len(selection.uniform), len(selection.calendar) * _BITS), dtype=bool)
    passes = selection.uniform > level
    places = _bit_of_step(selection)
    starts = np.flatnonzero(places % _BITS == 0)
    for start, end in zip(starts, [*starts[1:], len(places)], strict=True):
        marks[:, places[start] : places[start] + end - start] = passes[:, start:end]
    return np.packbits(marks, axis=1, bitorder="little").view("<u4")


def _bit_of_step(selection: Selection) -> Ints:
    months = selection.months
    return (months - months[0]) * _BITS + np.arange(len(months)) - np.searchsorted(months, months)
