"""What the user can tell the readers about files that do not speak for themselves."""

import codecs
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, fields
from difflib import get_close_matches
from functools import cached_property
from numbers import Integral, Real
from typing import Any, Self

from tailcore.errors import DataError, SettingsError
from tailcore.io.date_format import date_format
from tailcore.io.vocabulary import ROLES, limit_statistic, pollutant_key, split_names

CHOICES = {
    "frequency": ("hourly", "daily", "monthly"),
    "stamps": ("start", "end"),
    "date_order": ("dmy", "mdy"),
    "decimal": ("point", "comma"),
    "repeats": ("highest",),
    "station_from": ("file",),
    "headers": ("stations", "pollutants", "hours", "days", "months"),
}
STATISTICS = ("max", "mean", "max8h")
LIMITS = "limits"
"""In place of a statistic: the one that each pollutant's limits use."""
ALL = "all"
DOUBTS = ("unused", "one-station", "highest", "dates")


class OptionNeeded(DataError):
    """The files can be read in several ways, and the option named `option` settles it."""

    def __init__(self, message: str, option: str = "", choices: tuple[str, ...] = ()) -> None:
        super().__init__(message)
        self.option = option
        self.choices = choices


@dataclass(frozen=True)
class ImportOptions:
    """The options of ``tailcore import``. None leaves the matter to the files.

    Attributes
    ----------
    pollutant
        One name, several in a list or between commas, or "all". The first is the main one.
    unit, frequency
        Which values to keep when the files hold several kinds, and what to assume when they do not say.
    columns
        Column names by role, such as ``{"station": "Ort"}``. An empty name switches a role off.
    valid
        The flags that mark a valid value.
    missing
        Numbers that stand for a missing value.
    stamps
        Whether a stamp marks the "start" or the "end" of its hour.
    date_order, decimal, encoding
        How to read 01/02/2024, 1,234 and bytes that are not UTF-8.
    years
        The first and last year to keep.
    daily
        Whether a day's value is the "max" (the default) or the "mean" of its hourly values, or "max8h", their
        highest running 8-hour mean; or what "limits" use. By pollutant, it is a dict, where "" stands for the
        others, or text such as "PM10=mean,O3=max8h".
    header_row
        The number of the header's row in tables of measurements, as a spreadsheet counts rows.
    ignore
        Columns to leave out.
    where
        Keeps only the rows with these cells, such as ``{"statistic": "mean"}``.
    repeats
        "highest" keeps the highest of the values for one station and time, however much they disagree.
    station_from
        "file" names the one station of each file after that file, whatever the table calls it.
    accept
        Doubts that are not to stop the import: much that goes "unused", "one-station" from many files,
        "highest" values that look like none, and "dates" that fit another reading better.
    date_format
        A `strptime` pattern for the stamps, such as "%d/%m/%Y %H".
    headers
        What the columns of numbers stand for: "stations", "pollutants", "hours", "days" or "months".
    """

    pollutant: str | tuple[str, ...] | None = None
    unit: str | None = None
    frequency: str | None = None
    columns: Mapping[str, str] = field(default_factory=dict)
    valid: tuple[str, ...] = ()
    missing: tuple[float, ...] = ()
    stamps: str | None = None
    date_order: str | None = None
    decimal: str | None = None
    encoding: str | None = None
    years: tuple[int, int] | None = None
    daily: str | Mapping[str, str] | None = None
    header_row: int | None = None
    ignore: tuple[str, ...] = ()
    where: Mapping[str, str] = field(default_factory=dict)
    repeats: str | None = None
    station_from: str | None = None
    accept: tuple[str, ...] = ()
    date_format: str | None = None
    headers: str | None = None

    @classmethod
    def named(cls, options: Mapping[str, Any]) -> Self:
        """From keyword arguments, which may be mistyped."""
        known = [option.name for option in fields(cls)]
        if unknown := [name for name in options if name not in known]:
            hint = "".join(f" Did you mean {name}?" for name in get_close_matches(unknown[0], known, 1))
            raise SettingsError(f"{unknown[0]!r} is not an option.{hint} The options are {', '.join(known)}.")
        return cls(**options)

    @property
    def keeps_all(self) -> bool:
        return isinstance(self.pollutant, str) and self.pollutant.strip().lower() == ALL

    @property
    def pollutants(self) -> tuple[str, ...]:
        """Those that were asked for by name."""
        if self.keeps_all or not self.pollutant:
            return ()
        return split_names(self.pollutant) if isinstance(self.pollutant, str) else self.pollutant

    @property
    def spellings(self) -> tuple[str, ...]:
        """`pollutants`, after the text that they were split from: only the files can show that it is one."""
        whole = [self.pollutant] if isinstance(self.pollutant, str) and self.pollutants else []
        return tuple(dict.fromkeys([*whole, *self.pollutants]))

    @cached_property
    def statistics(self) -> dict[str, str]:
        """`daily` by pollutant, with "" for all others."""
        if isinstance(self.daily, str):
            entries = (entry.rpartition("=") for entry in split_names(self.daily) or [""])
            return {name.strip(): statistic.strip() for name, _, statistic in entries}
        daily = self.daily or {}
        if not isinstance(daily, Mapping) or not all(isinstance(n, str) for n in daily):
            raise self._refuse("daily", "text, or a dict from pollutant to statistic")
        return dict(daily)

    def statistic_of(self, pollutant: str) -> str | None:
        """The daily statistic that was asked for this pollutant, if any."""
        by_key = {pollutant_key(name): statistic for name, statistic in self.statistics.items()}
        statistic = by_key.get(pollutant_key(pollutant), by_key.get(""))
        return limit_statistic(pollutant) if statistic == LIMITS else statistic

    def stated_statistic(self, pollutant: str) -> str | None:
        """What values that come by day are said to be. "limits" says nothing of that."""
        named = {name: "" if asked == LIMITS else asked for name, asked in self.statistics.items()}
        by_key = {pollutant_key(name): statistic for name, statistic in named.items()}
        return by_key.get(pollutant_key(pollutant), by_key.get("")) or None

    def _refuse(self, name: str, needed: str) -> SettingsError:
        return SettingsError(f"{name} must be {needed}, not {getattr(self, name)!r:.60}.")

    def _as_tuple(self, name: str, kind: Any, needed: str) -> tuple[Any, ...]:
        """One item stands for a list of one."""
        value = getattr(self, name)
        many = isinstance(value, Iterable) and not isinstance(value, str | bytes)
        if not many:
            value = () if value in (None, "") else (value,)
        items = tuple(value)
        if not all(isinstance(item, kind) for item in items):
            raise self._refuse(name, needed)
        return items

    def _check_types(self) -> None:
        for name in ("unit", "encoding", "date_format", *CHOICES):
            if not isinstance(getattr(self, name), str | None):
                raise self._refuse(name, "text")
        if not isinstance(self.pollutant, str | None):
            names = self._as_tuple("pollutant", str, "text, or a list of names")
            object.__setattr__(self, "pollutant", tuple(filter(None, names)) or None)
        columns = {} if self.columns is None else self.columns
        if not isinstance(columns, Mapping) or not all(
            isinstance(role, str) and isinstance(name, str | None) for role, name in columns.items()
        ):
            raise self._refuse("columns", "a dict from role to column name")
        where = self.where or {}
        if not isinstance(where, Mapping):
            raise self._refuse("where", "a dict from column name to the cell to keep")
        if self.header_row is not None and not (
            isinstance(self.header_row, Integral) and self.header_row > 0
        ):
            raise self._refuse("header_row", "a row's number, from 1")
        span = "a first and a last year, such as (2010, 2020)"
        years = self._as_tuple("years", Real, span)
        if len(years) not in (0, 2) or any(year % 1 for year in years):
            raise self._refuse("years", span)
        for name, value in {
            "columns": {role: name or "" for role, name in columns.items()},
            "valid": tuple(map(str, self._as_tuple("valid", str | Real, "a list of flags"))),
            "missing": self._as_tuple("missing", Real, "a list of numbers"),
            "ignore": self._as_tuple("ignore", str, "a list of column names"),
            "accept": self._as_tuple("accept", str, " or ".join(DOUBTS)),
            "where": {str(name): str(cell) for name, cell in where.items()},
            "years": tuple(map(int, years)) or None,
        }.items():
            object.__setattr__(self, name, value)

    def __post_init__(self) -> None:
        self._check_types()
        for name, choices in CHOICES.items():
            value = getattr(self, name)
            if value not in (None, *choices):
                raise SettingsError(f"{name} must be {' or '.join(choices)}, not {value!r}.")
        for statistic in self.statistics.values():
            if statistic not in (*STATISTICS, LIMITS):
                raise SettingsError(f"daily must be {' or '.join((*STATISTICS, LIMITS))}, not {statistic!r}.")
        if not set(self.accept) <= set(DOUBTS):
            raise self._refuse("accept", " or ".join(DOUBTS))
        if unknown := sorted(set(self.columns) - set(ROLES)):
            raise SettingsError(f"{unknown[0]!r} is not a column role. The roles are {', '.join(ROLES)}.")
        if self.years and self.years[0] > self.years[1]:
            raise SettingsError(f"The years {self.years[0]}-{self.years[1]} run backwards.")
        if self.date_format:
            date_format(self.date_format)
        if self.encoding:
            try:
                "a".encode(self.encoding)
                codecs.getincrementaldecoder(self.encoding)
            except (LookupError, ValueError):
                raise SettingsError(f"{self.encoding!r} is not a known text encoding.") from None
