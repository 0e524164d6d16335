"""Rows dated far from the rest, such as a spreadsheet's 1900 for an empty cell.

Analyses lay every station on every day from the first to the last, so one such row costs gigabytes.
"""

from typing import NamedTuple

import numpy as np
import pandas as pd

from tailcore.arrays import Bools, Ints
from tailcore.dates import months_of
from tailcore.network import wording as words
from tailcore.network.days import DAY, slices

_FAR_MONTHS = 20 * 12  # a network may well pause for a decade, and a gap of that length costs little
_NEAR_MONTHS = 24
_RECORD_MONTHS = 13  # more than one year's file with the wrong century
_MOST_SHARE = 0.1  # of the rows; more are no slip


class DatedRows(NamedTuple):
    """A network's tables without their stray rows, and a note on each table that had some."""

    maxima: pd.DataFrame
    daily: pd.DataFrame | None
    month_notes: list[str]
    day_notes: list[str]


def record_of(maxima: pd.DataFrame, daily: pd.DataFrame | None) -> DatedRows:
    maxima, month_notes = _without_stray_months(maxima)
    daily, day_notes = (None, []) if daily is None else _without_stray_days(daily)
    return DatedRows(maxima, daily, month_notes, day_notes)


def _without_stray_months(maxima: pd.DataFrame) -> tuple[pd.DataFrame, list[str]]:
    """Checked maxima without their stray rows, and a note on any."""
    months = maxima["year"].to_numpy() * 12 + maxima["month"].to_numpy() - 1
    if not len(months) or np.ptp(months) <= _FAR_MONTHS:
        return maxima, []
    distinct, rows = np.unique(months, return_counts=True)
    stray = _is_stray(distinct, rows)
    if not stray.any():
        return maxima, []
    lost = np.isin(months, distinct[stray])
    note = _note("monthly maxima", maxima["station_id"][lost], distinct, stray)
    return maxima[~lost].reset_index(drop=True), [note]


def _without_stray_days(daily: pd.DataFrame) -> tuple[pd.DataFrame, list[str]]:
    """Checked daily values without their stray rows, and a note on any."""
    seconds = daily["date"].to_numpy().view(np.int64)
    if not len(seconds):
        return daily, []
    first, last = seconds.min() // DAY, seconds.max() // DAY
    months = months_of(np.arange(first, last + 1).astype("M8[D]"))
    if months[-1] - months[0] <= _FAR_MONTHS:
        return daily, []
    by_day = np.zeros(len(months), np.int64)
    for part in slices(len(seconds)):
        by_day += np.bincount(seconds[part] // DAY - first, minlength=len(months))
    distinct, positions = np.unique(months[by_day > 0], return_inverse=True)
    stray = _is_stray(distinct, np.bincount(positions, by_day[by_day > 0]).astype(np.int64))
    if not stray.any():
        return daily, []
    lost = np.isin(months, distinct[stray])[seconds // DAY - first]
    note = _note("daily values", daily["station_id"][lost], distinct, stray)
    return daily[~lost].reset_index(drop=True), [note]


def _is_stray(months: Ints, rows: Ints) -> Bools:
    """`months` are distinct and in order, and `rows` counts each one's rows."""
    start, end = _within(months, months, _NEAR_MONTHS)
    before = np.r_[0, rows.cumsum()]
    most_rows = _MOST_SHARE * rows.sum()
    record = months[(end - start >= _RECORD_MONTHS) | (before[end] - before[start] >= most_rows)]
    start, end = _within(record, months, _FAR_MONTHS)
    stray = start == end
    return stray & (rows[stray].sum() < most_rows)


def _within(ordered: Ints, centres: Ints, reach: int) -> tuple[Ints, Ints]:
    """The start and the end of the run of `ordered` round each centre."""
    return np.searchsorted(ordered, centres - reach), np.searchsorted(ordered, centres + reach, side="right")


def _note(table: str, stations: pd.Series, months: Ints, stray: Bools) -> str:
    first, last = (months[~stray][[0, -1]] // 12).tolist()
    years = np.unique(months[stray] // 12).tolist()
    return words.stray_dates(table, len(stations), years, list(stations.unique()), (first, last))
