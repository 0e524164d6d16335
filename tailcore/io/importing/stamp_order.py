"""Other ways to read a table's stamps, judged by whether the rows then run in order and fill the calendar."""

import re
from collections import Counter
from collections.abc import Sequence
from itertools import product
from typing import NamedTuple

import numpy as np

from tailcore.arrays import Ints
from tailcore.errors import SettingsError
from tailcore.io.date_format import WIDTHS, date_format
from tailcore.io.tabular import timestamps
from tailcore.io.tabular.timestamps import BAD, DAY, HOUR
from tailcore.io.vocabulary import MONTH_NAMES, fold

MOST_STAMPS, FEWEST_STAMPS = 400, 6
_FEWEST_DAYS = 2  # where each has its hours, and so is no yearly value
FILLED, IN_ORDER = 0.5, 0.95  # the shares of the calendar, and of the steps from row to row
_DATES = ("Ymd", "dmY", "mdY", "ymd", "dmy", "mdy", "Ydm", "md", "dm", "Yj", "yj", "Ym", "mY")
_CLOCKS = ("", "H", "HM", "HMS")
_ORDERS = [date + clock for date, clock in product(_DATES, _CLOCKS) if not clock or date not in _DATES[-3:]]
_ORDERS += [clock + date for date, clock in product(_DATES[:6], _CLOCKS[1:])]
_TOKENS = re.compile(r"\d+|[^\W\d_]+|.")
_ANY_YEAR = 2001


class Stamps(NamedTuple):
    """A table's first distinct stamps, in the order of their rows, and the seconds that they were read as."""

    cells: list[str]
    seconds: Ints
    with_hours: bool
    """Whether they may hold the hour, there being no other column for it."""


def fill(seconds: Ints) -> float:
    """The share of the hours, days or months between the first stamp and the last that have one."""
    hours = np.unique(seconds // HOUR)
    if len(hours) < 2:
        return 1.0
    days = np.unique(seconds // DAY).astype("M8[D]")
    months = np.unique(days.astype("M8[M]"))
    periods = days if len(days) > len(months) else months
    if len(hours) > len(days):
        periods = hours
    places = periods.astype(np.int64)
    if periods is hours:  # every third hour fills the calendar too
        places = places // min(np.gcd.reduce(np.diff(places)), 12)
    return len(places) / (int(np.ptp(places)) + 1)


def _in_order(seconds: Ints) -> bool:
    """Forwards or backwards, but for a few fresh starts, as at each station."""
    steps = np.sign(np.diff(seconds))
    return bool(max(np.mean(steps > 0), np.mean(steps < 0)) >= IN_ORDER)


def _shape(tokens: list[str]) -> tuple[str, ...]:
    return tuple(map(_token_shape, tokens))


def _token_shape(token: str) -> str:
    if token.isdecimal():
        return "0"
    return "a" if token.isalpha() else token


def _digits(fields: list[str], width: int) -> str | None:
    """Take the fields that a run of digits holds. Its first zero may be lost."""
    taken = ""
    while fields and sum(WIDTHS[field] for field in taken) < width:
        taken += fields.pop(0)
    spare = sum(WIDTHS[field] for field in taken) - width
    fits = spare == 0 or (spare == 1 and taken[0] not in "Yj")
    return "".join(f"%{field}" for field in taken) if fits else None


def _pattern(columns: list[set[str]], order: str) -> str | None:
    """The pattern that gives these tokens the fields in this order, if they fit."""
    fields, parts = list(order), list[str]()
    for tokens in columns:
        example, words = min(tokens), set(map(fold, tokens))
        part: str | None = example.replace("%", "%%") if len(tokens) == 1 else "*"
        if example.isdecimal() and not fields:
            if "M" not in order:
                return None
            return "".join(parts[:-1]) + "*"  # a zone, or the end of the period
        if example.isdecimal():
            part = _digits(fields, max(map(len, tokens)))
        elif words <= MONTH_NAMES.keys() and fields[:1] == ["m"]:
            part, fields = "%b", fields[1:]
        elif words <= {"am", "pm"}:
            part = "%p"
        if part is None:
            return None
        parts.append(part)
    return None if fields or parts.count("*") > 2 else "".join(parts)


def _seconds(pattern: str, cells: Sequence[str]) -> Ints | None:
    """None unless nearly all fit."""
    try:
        form = date_format(pattern)
    except SettingsError:  # as with too many stars
        return None
    if any(form.read(cell) is None for cell in cells[:3]):
        return None
    seconds = np.array([timestamps.seconds_of(form.read(cell), _ANY_YEAR) for cell in cells])
    return seconds[seconds > BAD] if np.mean(seconds > BAD) >= IN_ORDER else None


def likely_formats(
    cells: Sequence[str], least_fill: float = FILLED, fewest: int = 2, *, hours: bool = True
) -> list[str]:
    """The patterns under which distinct stamps, in the order of their rows, best fill the calendar."""
    split = [_TOKENS.findall(cell) for cell in cells[:MOST_STAMPS] if 2 < len(cell) < 60]
    if not split:
        return []
    usual = Counter(map(_shape, split)).most_common(1)[0][0]
    split = [tokens for tokens in split if _shape(tokens) == usual]
    columns, alike = list(map(set, zip(*split, strict=True))), ["".join(tokens) for tokens in split]
    patterns = (_pattern(columns, order) for order in _ORDERS if hours or "H" not in order)
    fills = {}
    for pattern in dict.fromkeys(filter(None, patterns)):
        seconds = _seconds(pattern, alike)
        if seconds is not None and len(np.unique(seconds // HOUR)) >= fewest and _in_order(seconds):
            fills[pattern] = fill(seconds)
    best = max(fills.values(), default=0)
    return [pattern for pattern, share in fills.items() if share >= max(least_fill, 0.9 * best)][:3]


def better_formats(stamps: Stamps, whole_days: bool = False) -> list[str]:
    """The patterns that fill the calendar twice as well as our own reading.

    `whole_days` says that each stamp stands for many values.
    """
    cells, seconds, hours = stamps
    read = seconds[seconds > BAD // 2]
    fewest = FEWEST_STAMPS if hours and not whole_days else _FEWEST_DAYS
    if len(read) < fewest or (ours := fill(read)) > FILLED:
        return []
    return likely_formats(cells, max(FILLED, 2 * ours), fewest, hours=hours)


def formats_for(stamps: Stamps | None) -> list[str]:
    """The patterns to suggest for stamps that could not be read."""
    return likely_formats(stamps.cells, hours=stamps.with_hours) if stamps else []
