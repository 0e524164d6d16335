"""Monthly maxima, daily values and a bitmap of each month's observed hours, built up batch by batch.

Bitmaps merge by OR, so an hour counts once however many rows, files or sampling points repeat it,
and memory depends on the number of station-days and not on the number of rows.
"""

from collections.abc import Sequence
from dataclasses import dataclass, fields
from functools import cache

import numpy as np

from tailcore.arrays import Bools, Floats, Ints
from tailcore.io.importing.sums import PeriodSums, run_starts
from tailcore.io.limits import FIRST_YEAR, LAST_YEAR

_SLOTS = 768  # 32 days of 24 hours, which is twelve 64-bit words
_MONTH_STARTS = (
    np.arange(f"{FIRST_YEAR}-01", f"{LAST_YEAR + 1}-02", dtype="M8[M]").astype("M8[h]").view(np.int64)
)
FIRST_HOUR, END_HOUR = int(_MONTH_STARTS[0]), int(_MONTH_STARTS[-1])
FIRST_DAY = FIRST_HOUR // 24
"""Days in `PeriodSums` count from here."""


@cache
def _month_of_day() -> Ints:
    """Indexed by days since 1970. Earlier days are at the end, where negative indices find them."""
    months = np.repeat(np.arange(len(_MONTH_STARTS) - 1), np.diff(_MONTH_STARTS) // 24)
    return np.roll(months, FIRST_DAY)


@dataclass(frozen=True)
class Tally:
    """A row per series and month.

    Attributes
    ----------
    month
        ``year * 12 + month - 1``.
    rows
        How many values went in.
    stated
        The number of observations that a monthly table gave, or 0.
    hours
        (n, 12) words, with a bit for each hour of the month that has a value.
    """

    series: Ints
    month: Ints
    value: Floats
    rows: Ints
    stated: Ints
    hours: np.ndarray

    def __len__(self) -> int:
        return len(self.series)

    def __getitem__(self, keep: Bools | Ints) -> "Tally":
        return Tally(*(getattr(self, f.name)[keep] for f in fields(self)))

    def by_day(self) -> Ints:
        """(n, 32) masks of the hours observed on each day."""
        octets = np.ascontiguousarray(self.hours).view(np.uint8).reshape(len(self), 32, 3)
        return octets[..., 0] | octets[..., 1].astype(np.int32) << 8 | octets[..., 2].astype(np.int32) << 16

    def hour_count(self) -> Ints:
        return np.bitwise_count(self.hours).sum(axis=1, dtype=np.int64)

    def day_count(self) -> Ints:
        return np.count_nonzero(self.by_day(), axis=1)


_NONE = np.zeros(0, np.int64)
EMPTY = Tally(_NONE, _NONE, np.zeros(0), _NONE, _NONE, np.zeros((0, 12), np.uint64))


def compact(codes: Ints, size: int) -> tuple[Ints, Ints]:
    """`np.unique` with its inverse, without sorting where `size`, a bound on the codes, is small."""
    if size > 8 * len(codes):
        return np.unique(codes, return_inverse=True)
    present = np.zeros(size, bool)
    present[codes] = True
    used = np.flatnonzero(present)
    return used, codes if len(used) == size else (np.cumsum(present) - 1).take(codes)


def month_of(days: PeriodSums) -> Ints:
    """``year * 12 + month - 1`` for each row."""
    return _month_of_day().take(days.period + FIRST_DAY) + FIRST_YEAR * 12


def _by_day(cell: Ints, size: int, values: Floats) -> tuple[Ints, dict[str, np.ndarray]]:
    """The cells that occur, and their figures for `PeriodSums`."""
    if np.count_nonzero(cell[1:256] != cell[:255][: len(cell) - 1]) < 64:  # a day's rows follow one another
        starts = run_starts(cell)
        figures = {"highest": np.maximum.reduceat(values, starts)}
        figures |= {"total": np.add.reduceat(values, starts), "count": np.diff(starts, append=len(cell))}
        return cell[starts], figures
    used, cell = compact(cell, size) if size > 8 * len(cell) else (np.arange(size), cell)
    figures = {"highest": np.full(len(used), -np.inf)}
    np.maximum.at(figures["highest"], cell, values)
    figures |= {"total": np.bincount(cell, values, len(used)), "count": np.bincount(cell, None, len(used))}
    seen = np.flatnonzero(figures["highest"] > -np.inf)
    return used[seen], {name: column[seen] for name, column in figures.items()}


def tally(series: Ints, hours: Ints, values: Floats, stated: Ints | None = None) -> tuple[Tally, PeriodSums]:
    """Tally valid values by month and by day. `hours` count from 1970, from FIRST_HOUR up to END_HOUR."""
    if not len(values):
        return EMPTY, PeriodSums()
    month = _month_of_day().take(hours // 24)
    changes = (series[1:] != series[:-1]) | (month[1:] != month[:-1])
    if np.count_nonzero(changes) < len(values) // 16 and stated is None:
        # Files are mostly sorted by station and time, so each run of rows can stand for its month.
        starts = np.concatenate([[0], np.flatnonzero(changes) + 1])
        rows = np.diff(starts, append=len(values))
        series, month = series[starts], month[starts]
        slots = np.repeat(np.arange(len(rows)) * _SLOTS - _MONTH_STARTS[month], rows)
    else:
        first = int(month.min())
        span = int(month.max()) - first + 1
        month += np.multiply(series, span, dtype=np.int64) - first
        used, cell = compact(month, (int(series.max()) + 1) * span)
        series, month, rows = used // span, used % span + first, np.bincount(cell)
        slots = (np.arange(len(rows)) * _SLOTS - _MONTH_STARTS[month]).take(cell)
    counts = np.zeros(len(rows), np.int64)
    if stated is not None:
        np.maximum.at(counts, cell, stated)
    slots += hours
    cells, figures = _by_day(slots // 24, 32 * len(rows), values)
    row, best = cells >> 5, np.full(len(rows), -np.inf)
    np.maximum.at(best, row, figures["highest"])
    days = PeriodSums.of(series[row], (_MONTH_STARTS[month] // 24 - FIRST_DAY)[row] + (cells & 31), figures)
    bitmaps = _bitmaps(slots, len(rows))
    return Tally(series.astype(np.int64), month + FIRST_YEAR * 12, best, rows, counts, bitmaps), days


def _bitmaps(slots: Ints, count: int) -> np.ndarray:
    if count * _SLOTS <= 100 * len(slots):
        seen = np.zeros(count * _SLOTS, bool)
        seen[slots] = True
        octets = np.packbits(seen, bitorder="little")
    else:
        octets = np.zeros(count * _SLOTS // 8, np.uint8)
        np.bitwise_or.at(octets, slots >> 3, (1 << (slots & 7)).astype(np.uint8))
    return octets.view(np.uint64).reshape(count, 12)


def concatenate(tallies: Sequence[Tally]) -> Tally:
    return Tally(*(np.concatenate([getattr(t, f.name) for t in tallies]) for f in fields(Tally)))


def merge(tallies: Sequence[Tally]) -> Tally:
    """One row per series and month, sorted by both."""
    if not sum(map(len, tallies)):
        return EMPTY
    whole = concatenate(tallies)
    keys = whole.series * (12 * (LAST_YEAR + 1)) + whole.month
    order = np.argsort(keys, kind="stable")
    whole, starts = whole[order], np.flatnonzero(np.diff(keys[order], prepend=-1))
    if len(starts) == len(whole):
        return whole
    return Tally(
        whole.series[starts],
        whole.month[starts],
        np.maximum.reduceat(whole.value, starts),
        np.add.reduceat(whole.rows, starts),
        np.maximum.reduceat(whole.stated, starts),
        np.bitwise_or.reduceat(whole.hours, starts, axis=0),
    )
