"""The pattern of ``--date-format``.

It is `strptime`'s, which cannot itself read hour 24, a date with no year, or months in other languages.
"""

import re
from functools import lru_cache
from typing import NamedTuple

from tailcore.errors import SettingsError
from tailcore.io.vocabulary import MONTH_NAMES, fold

WIDTHS = {"Y": 4, "y": 2, "m": 2, "d": 2, "j": 3, "H": 2, "I": 2, "M": 2, "S": 2}
_WORD = r"[^\W\d_]+"
_FIELDS = {
    "Y": r"\d{4}",
    "y": r"\d\d",
    "m": "1[0-2]|0?[1-9]",
    "d": r"3[01]|[12]\d|0?[1-9]",
    "j": r"\d{1,3}",
    "H": r"2[0-4]|[01]?\d",
    "I": "1[0-2]|0?[1-9]",
    "M": r"[0-5]?\d",
    "S": r"[0-5]?\d",
    "p": r"[ap]\.? ?m\.?",
    "b": _WORD,
}
# Zones are passed over, since months follow each file's own clock.
_PASSED_OVER = {"a": _WORD, "A": _WORD, "Z": _WORD, "z": r"z|[-+]\d\d?(?::?\d\d)?", "f": r"\d+", "%": "%"}
_SHORTHANDS = {"%F": "%Y-%m-%d", "%T": "%H:%M:%S", "%R": "%H:%M", "%D": "%m/%d/%y", "%B": "%b", "%e": "%d"}
_TOKEN = re.compile(r"%b\([^()]*,[^()]*\)|%.?|\s+|.", re.DOTALL)
_LONGEST_CELL, _MOST_STARS = 80, 3


class Moment(NamedTuple):
    """`day` counts from the start of `month`, and may run past its end. `seconds` reach 24:00."""

    year: int | None
    month: int
    day: int
    seconds: int


def _refusal(pattern: str, problem: str) -> SettingsError:
    return SettingsError(f"date_format {pattern!r:.80} {problem}. An example is '%d/%m/%Y %H:%M'.")


class DateFormat:
    """A checked pattern. `*` is any text, and ``%b(jan,…,dec)`` lists the names of the months."""

    def __init__(self, pattern: str) -> None:
        self.pattern, self.fields, self._months = pattern, "", MONTH_NAMES
        spelled = re.sub("%-?(.)", lambda match: _SHORTHANDS.get(f"%{match[1]}", f"%{match[1]}"), pattern)
        tokens = _TOKEN.findall(spelled.strip())
        if tokens.count("*") > _MOST_STARS:
            raise _refusal(pattern, f"has more than {_MOST_STARS} stars")
        self._regex = re.compile("".join(map(self._expression, tokens)), re.IGNORECASE)
        if set(self.fields).isdisjoint("mbj"):
            raise _refusal(pattern, "has no month (%m or %b)")
        self.has_year = not set(self.fields).isdisjoint("Yy")
        self.has_hour = not set(self.fields).isdisjoint("HI")
        only_digits = all(token[1:] in WIDTHS for token in tokens)
        self._digits = sum(WIDTHS[field] for field in self.fields) if only_digits else 0

    def _expression(self, token: str) -> str:
        if token == "*":
            return ".*?"
        if not token.startswith("%"):
            return r"\s+" if token.isspace() else re.escape(token)
        field = token[1:2]
        if field in _PASSED_OVER:
            return f"(?:{_PASSED_OVER[field]})"
        if field not in _FIELDS:
            raise _refusal(self.pattern, f"has the unknown code {token}")
        if field in self.fields:
            raise _refusal(self.pattern, f"has %{field} twice; write * for text to pass over")
        self.fields += field
        if names := token[3:-1]:
            listed = [name.strip() for name in names.split(",")]
            if len(listed) != 12:
                raise _refusal(self.pattern, f"lists {len(listed)} months, and not 12")
            self._months = {fold(name): month for month, name in enumerate(listed, 1)}
            return f"(?P<b>{'|'.join(map(re.escape, listed))})"
        return f"(?P<{field}>{_FIELDS[field]})"

    def read(self, cell: str) -> Moment | None:
        """None if the cell does not fit."""
        if self._digits:  # a spreadsheet takes such a stamp for a number, and drops its first zeros
            cell = cell.removesuffix(".0")
            lost = 3 if self.fields.startswith("y") else 1
            cell = cell.zfill(self._digits) if len(cell) >= max(self._digits - lost, 3) else ""
        if len(cell) > _LONGEST_CELL or not (match := self._regex.fullmatch(cell)):
            return None
        parts = match.groupdict()
        month = self._months.get(fold(parts["b"])) if "b" in parts else int(parts.get("m", 1))
        if month is None:
            return None
        year = int(parts["Y"]) if "Y" in parts else None
        if "y" in parts:
            year = int(parts["y"]) + (1900 if int(parts["y"]) >= 69 else 2000)
        hour = int(parts.get("H") or parts.get("I") or 0)
        if "p" in parts:
            hour = hour % 12 + (12 if parts["p"].lower().startswith("p") else 0)
        seconds = 3600 * hour + 60 * int(parts.get("M", 0)) + int(parts.get("S", 0))
        return Moment(year, month, int(parts.get("d") or parts.get("j") or 1), seconds)


@lru_cache(maxsize=256)
def date_format(pattern: str) -> DateFormat:
    return DateFormat(pattern)
