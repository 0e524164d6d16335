"""Dates and times, as they are written, to hours since 1970 on the file's own clock."""

import calendar
import datetime as dt
import math
import re
import unicodedata
from collections.abc import Callable, Iterable
from functools import cached_property, lru_cache

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from tailcore.arrays import Ints
from tailcore.errors import DataError
from tailcore.io.date_format import Moment
from tailcore.io.limits import FIRST_YEAR, LAST_YEAR
from tailcore.io.options import OptionNeeded
from tailcore.io.tabular import parsing
from tailcore.io.tabular.wording import date_order_unclear, date_orders_mixed
from tailcore.io.vocabulary import MONTH_NAMES, clean, fold

HOUR, DAY = 3600, 86400
BAD = -(2**61)
"""An unreadable stamp. Two of them can be added and still fall outside any real date."""
_EPOCH = dt.date(1970, 1, 1).toordinal()
_EXCEL_EPOCH = 25569
FIRST_SECOND, END_SECOND = (
    (dt.date(y, 1, 1).toordinal() - _EPOCH) * DAY for y in (FIRST_YEAR, LAST_YEAR + 1)
)

_CLOCK = r"(\d\d?)(?:[:h](\d\d)?(?::(\d\d)(?:[.,]\d+)?)?|(?= ?[ap]m))(?: ?([ap])\.?m\.?)?"
_ZONE = r"(?: ?(?:z|utc|gmt|[cmwe]es?[tz]|bst))?(?: ?[-+]\d\d?(?::?\d\d)?)?"
_STAMP = re.compile(rf"(.*?)(?:(?:t|,? +|_){_CLOCK}{_ZONE})?")
_DAY_AND_MONTH = re.compile(r"(\d\d?)([-/. ])(\d\d?)\2(?:\d{4}|\d\d)(?!\d)")
_DATE_WORDS = "|".join(sorted([*MONTH_NAMES, "utc", "gmt", "bst", "[cmwe]es?[tz]"], key=len, reverse=True))
_MANY_CELLS = 1000


def plain_stamp(cell: str) -> str:
    return unicodedata.normalize("NFKC", clean(cell)).strip("'\"# ").lower()


def _seconds(hour: str, minute: str | None, second: str | None, half: str | None) -> int:
    hours = int(hour) % 12 + 12 * (half == "p") if half else int(hour)
    total = hours * HOUR + int(minute or 0) * 60 + int(second or 0)
    return total if total <= DAY and int(minute or 0) < 60 else BAD


def clock(cell: str) -> int:
    """Seconds after midnight, from 13:00, 1 PM, 13, 1300 or a spreadsheet's fraction of a day."""
    text = plain_stamp(cell)
    if match := re.fullmatch(rf"(?:1899-12-3[01] )?{_CLOCK}{_ZONE}", text):
        return _seconds(*match.groups())
    if match := re.fullmatch(r"(?:([012]\d)([0-5]\d)|([1-9])([0-5]\d))(?: ?(?:utc|gmt|z))?", text):
        return _seconds(match[1] or match[3], match[2] or match[4], None, None)
    value = parsing.number(text)
    if 0 < value < 1:
        return round(value * 1440) * 60
    if value % 1 == 0 and (0 <= value <= 24 or (100 <= value <= 2400 and value % 100 == 0)):
        return int(value if value <= 24 else value / 100) * HOUR
    return BAD


def _day(year: int, month: int, day: int) -> int:
    try:
        return (
            (dt.date(year, month, day).toordinal() - _EPOCH) * DAY if FIRST_YEAR <= year <= LAST_YEAR else BAD
        )
    except (ValueError, OverflowError):
        return BAD


def _from_number(value: float) -> int:
    if 10_000 <= value < 80_000:  # a spreadsheet's serial number, 1927 to 2119
        return round((value - _EXCEL_EPOCH) * 1440) * 60
    if value % 1 != 0:
        return BAD
    if match := re.fullmatch(r"((?:19|20)\d\d)(\d\d)(\d\d)?(\d\d)?(\d\d)?(\d\d)?", str(int(value))):
        day = _day(int(match[1]), int(match[2]), int(match[3] or 1))
        return day + _seconds(match[4] or "0", match[5], match[6], None)
    if 3e8 < value < 1.9e9:  # seconds since 1970
        return int(value)
    if 3e11 < value < 1.9e12:  # milliseconds
        return int(value / 1000)
    return BAD


def _date(text: str, day_first: Callable[[str], bool]) -> int:
    if not re.fullmatch(r"[\w ./,-]+", text):
        return BAD
    words = re.findall(r"\d+|[^\W\d_]+", text)
    digits = [word for word in words if word.isdecimal()]
    names = [MONTH_NAMES.get(fold(word), 0) for word in words if not word.isdecimal()]
    if len(names) > 1 or len(words) not in (2, 3) or any(len(word) not in (1, 2, 4) for word in digits):
        return BAD
    year_first = len(digits[0]) == 4
    written = digits.pop(0 if year_first else -1)
    if len(written) == 1 or (len(written) == 2 and len(words) == 2 and not names):
        return BAD
    year = int(written)
    if len(written) != 4:
        year += 1900 if year >= 69 else 2000
    month, day, *_ = *names, *map(int, digits), 1
    if len(digits) == 2 and not year_first and month != day and day_first(text):
        month, day = day, month
    return _day(year, month, day)


def stamp(cell: str, day_first: Callable[[str], bool]) -> int:
    """Seconds since 1970. A zone is ignored; `day_first` is asked about dates like 01/02/2024."""
    text = plain_stamp(cell)
    if len(text) > 60 or re.match(r"0\d{5}(?![\d.,])", text):  # no spreadsheet pads its serial numbers
        return BAD
    if math.isfinite(value := parsing.number(text)):
        return _from_number(value)
    if not (match := _STAMP.fullmatch(text)):
        return BAD
    day = _from_number(int(match[1])) if match[1].isdecimal() else _date(match[1], day_first)
    return max(day + (_seconds(*match.groups()[1:]) if match[2] else 0), BAD)


@lru_cache(maxsize=4096)  # files of one kind tend to start with the same dates
def is_date(cell: str) -> bool:
    return stamp(cell, lambda text: True) > BAD // 2 or stamp(cell, lambda text: False) > BAD // 2


def is_stamp(cell: str) -> bool:
    """Whether a cell is a date and could hardly be anything else, as a serial number could."""
    if re.fullmatch(r"(19|20)\d{6}(\d\d){0,3}", cell):
        return is_date(cell)
    return len(cell) > 5 and not parsing.is_number(cell) and is_date(cell)


def seconds_of(moment: Moment | None, year: int | None = None) -> int:
    """Seconds since 1970 of what a pattern read. `year` stands in for one that it lacks."""
    if moment is None or moment.seconds > DAY or not (year := moment.year or year):
        return BAD
    if moment.month == 1 and 31 < moment.day <= 365 + calendar.isleap(year):  # a day of the year
        return max(_day(year, 1, 1) + (moment.day - 1) * DAY + moment.seconds, BAD)
    day = _day(year, moment.month, moment.day)
    return BAD if day == BAD else day + moment.seconds


def month_number(cell: str) -> float:
    return MONTH_NAMES.get(fold(cell)) or parsing.whole_number(cell)


def from_parts(year: np.ndarray, month: np.ndarray, day: np.ndarray) -> Ints:
    """Seconds since 1970 of each calendar day."""
    real = (
        (year >= FIRST_YEAR) & (year <= LAST_YEAR) & (month >= 1) & (month <= 12) & (day >= 1) & (day <= 31)
    )
    year, month, day = (np.where(real, part, 1).astype(np.int64) for part in (year, month, day))
    months = ((year - 1970) * 12 + month - 1).astype("M8[M]")
    days = months.astype("M8[D]") + (day - 1).astype("m8[D]")
    return np.where(real & (days.astype("M8[M]") == months), days.astype(np.int64) * DAY, BAD)


class Dates:
    """Reads the dates of one file, all in the same order of day and month.

    `scan` goes through the date column from the start, and stops at the first date that shows the order.
    """

    def __init__(self, scan: Callable[[], Iterable[pa.Array]], given: str | None, usual: str | None) -> None:
        self._scan, self._given, self._usual = scan, given, usual
        self._known: dict[str, int] = {}

    @cached_property
    def _order(self) -> str | None:
        usual = self._usual
        for column in self._scan():
            shown = {}
            for cell in parsing.distinct(_without_prose(parsing.plain(column)))[1]:
                if match := _DAY_AND_MONTH.match(plain_stamp(cell)):
                    first, second = int(match[1]), int(match[3])
                    usual = usual or ("dmy" if match[2] == "." else None)
                    if min(first, second) <= 12 < max(first, second) <= 31:
                        shown["dmy" if first > 12 else "mdy"] = cell
            if len(shown) == 2 and not self._given:
                raise DataError(date_orders_mixed(shown["dmy"], shown["mdy"]))
            if len(shown) == 1:
                return next(iter(shown))
        return self._given or usual

    @property
    def order_used(self) -> str | None:
        """The order of day and month, if any date has needed it."""
        return self.__dict__.get("_order")

    def day_first(self, text: str) -> bool:
        if not self._order:
            raise OptionNeeded(date_order_unclear(text), "date_order")
        return self._order == "dmy"

    def _read(self, cell: str) -> int:
        if (known := self._known.get(cell)) is None:
            if len(self._known) > 10**6:
                self._known.clear()
            known = self._known[cell] = stamp(cell, self.day_first)
        return known

    def __call__(self, column: pa.Array) -> tuple[Ints, int]:
        """Ticks since 1970, and the number of ticks in a second."""
        column = parsing.plain(column)
        if parsing.is_text(column):
            column = _iso(column)
        if pa.types.is_date(column.type):
            column = column.cast(pa.timestamp("ms"), safe=False)
        if not pa.types.is_timestamp(column.type):
            return parsing.read_each(_without_prose(column), self._read, np.int64), 1
        if column.type.tz not in (None, "UTC"):
            column = pc.local_timestamp(column)
        rate = {"s": 1, "ms": 10**3, "us": 10**6, "ns": 10**9}[column.type.unit]
        ticks = column.view(pa.int64())
        if ticks.null_count:
            return np.where(ticks.is_valid(), ticks.fill_null(0).to_numpy() // rate, BAD), 1
        return ticks.to_numpy(), rate


def _without_prose(column: pa.Array) -> pa.Array:
    """The column without the cells whose words rule out a date, which Python would be slow to try."""
    if len(column) < _MANY_CELLS or not parsing.is_text(column):
        return column
    if all(is_date(cell or "") for cell in column[:: len(column) // 10].to_pylist()):
        return column
    letters = pc.replace_substring_regex(pc.utf8_lower(column), _DATE_WORDS, "")
    # What is left of a stamp is T, Z, h, am, pm or an exponent. Accented months are left to Python.
    prose = pc.and_(pc.match_substring_regex(letters, "[b-dfgi-lnoq-su-y]"), pc.ascii_is_printable(column))
    return pc.if_else(prose, None, column)


def _iso(column: pa.Array) -> pa.Array:
    """The column as timestamps if it is all ISO 8601, with or without offsets; otherwise as it is."""
    stamps = parsing.cast_or_none(column, pa.timestamp("s"))
    if stamps is None and len(column) and re.fullmatch(rf".{{19}}(\.\d+)?{_ZONE}", str(column[0]).lower()):
        stamps = parsing.cast_or_none(pc.utf8_slice_codeunits(column, 0, 19), pa.timestamp("s"))
    return column if stamps is None else stamps
