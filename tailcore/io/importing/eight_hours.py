"""Each day's highest running 8-hour mean, by the rule of Directive 2008/50/EC, Annex VII.

A mean belongs to the day on which it ends, so a day's first runs from 17:00 the day before to 01:00, and its
last from 16:00 to 24:00. A mean needs 6 of its 8 hours. A complete day has 18 of its 24 means.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from tailcore.arrays import Floats, Ints
from tailcore.io.importing.sums import PeriodSums, run_starts
from tailcore.io.importing.tally import FIRST_DAY

HOURS, LEAST_HOURS = 8, 6
_DAYS_AT_ONCE = 1 << 17  # their hours take 25 MB
_DAYS_IN_CACHE = 1 << 11


@dataclass(frozen=True)
class _Batch:
    """Runs of rows with one series and day, and each row's hour of the day and value.

    A value is `values` / `divisor`, which lets most be whole numbers of two or four bytes.
    """

    days: PeriodSums
    hour: np.ndarray
    values: np.ndarray
    divisor: int


def _packed(values: Floats) -> tuple[np.ndarray, int]:
    """The values in the fewest bytes that give them back exactly, and their divisor."""
    largest = max(values.max(), -values.min())
    for kind, divisor in ((np.int16, 10), (np.int32, 10_000)):
        if largest < (np.iinfo(kind).max - 1) / divisor:
            whole = np.rint(values * divisor)
            if np.array_equal(whole / divisor, values):
                return whole.astype(kind), divisor
    return values.copy(), 1


@dataclass(frozen=True)
class Hours:
    """Every hourly value, since a running mean reaches across days, batches and files."""

    batches: tuple[_Batch, ...] = ()

    @classmethod
    def of(cls, series: Ints, hours: Ints, values: Floats) -> "Hours":
        """`hours` count from 1970."""
        if not len(values):
            return cls()
        day = hours // 24
        keys = PeriodSums.of(series, day - FIRST_DAY, {}).key
        hour = (hours - 24 * day).astype(np.uint8)
        if np.count_nonzero(keys[1:] != keys[:-1]) > len(keys) // 2:  # as in a file sorted by time
            small = series.astype(np.uint16) if series.max() < 2**16 else series  # which sorts in one pass
            order = np.argsort(small, kind="stable")
            keys, hour, values = keys[order], hour[order], values[order]
        starts = run_starts(keys).astype(np.int32)
        counts = np.diff(starts, append=len(keys)).astype(np.int32)
        days = PeriodSums(keys[starts], {"start": starts, "count": counts})
        return cls((_Batch(days, hour, *_packed(values)),))

    @classmethod
    def joined(cls, parts: Sequence["Hours"]) -> "Hours":
        return cls(tuple(batch for part in parts for batch in part.batches))

    def renumbered(self, numbers: Ints) -> "Hours":
        """With series `i` called ``numbers[i]``."""
        return Hours(tuple(replace(batch, days=batch.days.renumbered(numbers)) for batch in self.batches))

    def of_series(self, numbers: Ints) -> "Hours":
        """As `renumbered`, without the batches that have only series numbered -1 or past the end."""
        last = max((int(batch.days.series.max()) for batch in self.batches), default=0)
        numbers = np.concatenate([numbers, np.full(max(last + 1 - len(numbers), 0), -1)])
        kept = tuple(batch for batch in self.batches if numbers[batch.days.series].max() >= 0)
        return Hours(kept).renumbered(numbers)

    def table(self, keys: Ints) -> Floats:
        """24 values for each of these ordered series and days: the highest of repeats, or −inf for none."""
        table = np.full(24 * len(keys), -np.inf)
        for batch in self.batches:
            runs = np.flatnonzero((batch.days.key >= keys[0]) & (batch.days.key <= keys[-1]))
            if not len(runs):
                continue
            rows = np.searchsorted(keys, batch.days.key[runs])
            wanted = keys[rows] == batch.days.key[runs]
            days = batch.days[runs[wanted]]
            counts = days.figures["count"]
            taken = np.arange(counts.sum()) + np.repeat(
                days.figures["start"] - counts.cumsum() + counts, counts
            )
            cells = np.repeat(24 * rows[wanted], counts) + batch.hour[taken]
            np.maximum.at(table, cells, batch.values[taken] / batch.divisor)
        return table.reshape(-1, 24)


def _running_sums(values: np.ndarray) -> np.ndarray:
    """Along each row, the sums of `HOURS` neighbours, by doubling."""
    for width in (1, 2, 4):
        values = values[:, width:] + values[:, :-width]
    return values


def highest_means(hours: Hours, keys: Ints) -> tuple[Floats, Ints]:
    """For these ordered series and days: each one's highest mean, and how many of its means are valid."""
    highest, valid = np.empty(len(keys)), np.empty(len(keys), np.uint8)
    for start in range(0, len(keys), _DAYS_AT_ONCE):
        days = keys[start : start + _DAYS_AT_ONCE]
        after_gap = np.flatnonzero(np.diff(days, prepend=days[0] - 2) > 1)
        with_eves = np.insert(days, after_gap, days[after_gap] - 1)
        table, rows = hours.table(with_eves), np.searchsorted(with_eves, days)
        for first in range(0, len(days), _DAYS_IN_CACHE):
            part = rows[first : first + _DAYS_IN_CACHE]
            values = np.hstack([table[part - 1, 1 - HOURS :], table[part]])
            present = np.isfinite(values)
            count, total = _running_sums(present.view(np.uint8)), _running_sums(np.where(present, values, 0))
            enough = count >= LEAST_HOURS
            place = slice(start + first, start + first + len(part))
            highest[place] = np.where(enough, total / np.maximum(count, 1), -np.inf).max(axis=1)
            valid[place] = enough.sum(axis=1)
    return highest.round(10), valid
