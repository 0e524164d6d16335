"""Columns to labels and numbers.

Arrow converts a column that is spelled the standard way. Otherwise Python reads each distinct cell once.
"""

import math
import re
import unicodedata
from collections import Counter
from collections.abc import Callable, Iterable
from functools import cached_property, lru_cache
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from tailcore.arrays import Floats, Ints
from tailcore.errors import DataError
from tailcore.io.options import OptionNeeded
from tailcore.io.tabular.wording import decimal_unclear
from tailcore.io.vocabulary import clean

UNREADABLE = math.inf
"""Stands for a cell that is neither a finite number nor a usual way of saying "missing" (NaN)."""
_ENOUGH_VOTES = 50  # cells that show a decimal mark: enough to outvote a few typing slips
_MISSING = (
    "",
    "NA",
    "NaN",
    "N/A",
    "#N/A",
    "No data",
    "nodata",
    "null",
    "None",
    "-",
    "--",
    "---",
    "–",
    "—",
    ".",
    "?",
)
_MISSING_WORDS = {word.lower() for word in _MISSING} | {"n.a.", "n.d.", "nd", "n/d", "missing", "<na>"}
_THOUSANDS_OR_DECIMAL = re.compile(r"[-+]?[1-9]\d{0,2}([.,])\d{3}")
_EVERYDAY = re.compile(r"-?[0-9]+(?:\.[0-9]{1,2})?")
_PLAIN = re.compile(r"[-+]?(?:\d+[.,]?\d*|[.,]\d+)(?:[eE][-+]?\d+)?")
_GROUPED = re.compile(r"([-+]?\d{1,3}([., '’])\d{3}(?:\2\d{3})*)(?:(?!\2)([.,])(\d+))?")


def is_text(column: pa.Array) -> bool:
    return bool(pa.types.is_string(column.type) or pa.types.is_large_string(column.type))


def plain(column: pa.Array) -> pa.Array:
    return column.dictionary_decode() if pa.types.is_dictionary(column.type) else column


def distinct(column: pa.Array) -> tuple[Ints, list[str]]:
    """Each row's position among the column's distinct cells, and those cells as text."""
    if pa.types.is_integer(column.type) and len(column) and not column.null_count:
        whole = column.to_numpy()
        if whole.min() == whole.max():
            return np.zeros(len(column), np.int32), [str(whole[0])]
    if not pa.types.is_dictionary(column.type):
        hashable = is_text(column) or pa.types.is_integer(column.type)
        column = (column if hashable else column.cast(pa.string())).dictionary_encode()
    cells = [cell or "" for cell in column.dictionary.cast(pa.string()).to_pylist()]
    positions = column.indices
    if positions.null_count:
        positions = positions.cast(pa.int32()).fill_null(len(cells))
        cells.append("")
    codes = positions.to_numpy()
    if len(codes) and not 0 <= codes.min() <= codes.max() < len(cells):
        raise DataError("The file is damaged: a column refers to labels that it does not hold.")
    return codes, cells


def read_each(column: pa.Array, read: Callable[[str], Any], dtype: type = float) -> np.ndarray:
    """Apply `read` to every row, calling it once per distinct cell."""
    codes, cells = distinct(column)
    return np.array([read(cell) for cell in cells], dtype)[codes]


def cast_or_none(column: pa.Array, kind: pa.DataType) -> pa.Array | None:
    try:
        column[:100].cast(kind)  # a failing cast is slow, so fail on a few rows
        return column.cast(kind)
    except (pa.ArrowInvalid, pa.ArrowNotImplementedError):
        return None


def _signed(cell: str) -> str:
    cell = clean(cell) if cell.isascii() else unicodedata.normalize("NFKC", clean(cell))
    if len(cell) > 1:
        cell = cell.replace("−", "-").replace("–", "-")
    if cell[:1] == "(" and cell[-1:] == ")":
        return "-" + cell[1:-1]
    return "-" + cell[:-1] if cell.endswith("-") else cell


def number(cell: str, decimal_mark: Callable[[str], str] = lambda cell: ".") -> float:
    """One cell as a number. `decimal_mark` is asked only about cells like 1,234 and 1.234."""
    if _EVERYDAY.fullmatch(cell):
        return float(cell)
    cell = _signed(cell)
    either = _THOUSANDS_OR_DECIMAL.fullmatch(cell)
    if either and decimal_mark(cell) != either[1]:
        return float(cell.replace(either[1], ""))
    if _PLAIN.fullmatch(cell):
        return float(cell.replace(",", "."))
    if grouped := _GROUPED.fullmatch(cell):
        return float(f"{grouped[1].replace(grouped[2], '')}.{grouped[4] or 0}")
    return math.nan if cell.lower() in _MISSING_WORDS else UNREADABLE


@lru_cache(maxsize=1 << 14)  # the first rows are looked at again and again
def is_number(cell: str) -> bool:
    return math.isfinite(number(cell))


def whole_number(cell: str) -> float:
    """A year, count or code, in which a separator before three digits can only mark thousands."""
    value = number(cell, lambda cell: "" if len(cell) == 5 and not cell.endswith("000") else ".")
    return value if math.isnan(value) or value % 1 == 0 else UNREADABLE


def coordinate(cell: str) -> float:
    """Degrees, from a decimal or from degrees, minutes and seconds with a compass letter."""
    value = number(cell, lambda cell: cell[-4])
    part = r"(\d+(?:[.,]\d+)?)\s*"
    angle = re.fullmatch(
        rf"(-?){part}(?:[°º]\s*(?:{part}['′]\s*(?:{part}(?:\"|″|'')\s*)?)?)?([NSEWO]?)", clean(cell)
    )
    if value != UNREADABLE or not angle:
        return value
    degrees = sum(float((angle[i] or "0").replace(",", ".")) / 60 ** (i - 2) for i in (2, 3, 4))
    # O is west in French, Spanish and Italian, but east in German.
    if angle[5] == "O":
        return UNREADABLE
    return -degrees if angle[1] or angle[5] in ("S", "W") else degrees


def _from_decimal128(column: pa.Array) -> Floats:
    """Several times faster than Arrow's cast. Rounding removes the error in the last bit."""
    words = np.frombuffer(column.buffers()[1], np.int64, 2 * len(column), 16 * column.offset)
    low, high = words[::2], words[1::2]
    values = (high - (low >> 63)) * 2.0**64  # the low word is read as signed, which borrows one
    values += low
    digits = min(column.type.scale, 11)
    values /= 10.0 ** (column.type.scale - digits)
    np.rint(values, out=values)
    values /= 10.0**digits
    if column.null_count:
        values[column.is_null().to_numpy(zero_copy_only=False)] = np.nan
    return values


class Numbers:
    """Reads the numbers of one file, all with the same decimal mark.

    `scan` goes through the file's numeric columns from the start. It is called only when a cell
    could hold either thousands or decimals, and stops at the first cells that show which.
    """

    def __init__(self, scan: Callable[[], Iterable[pa.Array]], delimiter: str, decimal: str | None = None):
        self._scan, self._delimiter = scan, delimiter
        self._has_words = False
        self.mark_needed = False
        """Whether a cell could hold either thousands or decimals."""
        self._given = {"point": ".", "comma": ",", None: ""}[decimal]

    @cached_property
    def _mark(self) -> str:
        """The decimal mark, or "" if the file does not show it."""
        if self._given:
            return self._given
        unsure: set[str] = set()
        whole = False
        for column in self._scan():
            votes: Counter[str] = Counter()
            for cell in map(_signed, distinct(column)[1] if is_text(plain(column)) else ()):
                if either := _THOUSANDS_OR_DECIMAL.fullmatch(cell):
                    unsure.add(either[1])
                elif _PLAIN.fullmatch(cell):
                    votes.update(mark for mark in ".," if mark in cell)
                    whole |= cell.isdigit() and cell != "0"
                elif (grouped := _GROUPED.fullmatch(cell)) and (grouped[3] or grouped[2] in ".,"):
                    votes[grouped[3] or ".,".replace(grouped[2], "")] += 1
                if votes.total() > _ENOUGH_VOTES:
                    break
            if votes:
                return votes.most_common(1)[0][0]
        if unsure == {","}:
            return "," if self._delimiter == ";" or not whole else ""
        return "" if "," in unsure or (self._delimiter == ";" and whole) else "."

    def _mark_for(self, cell: str) -> str:
        self.mark_needed = True
        if not self._mark:
            raise OptionNeeded(decimal_unclear(cell), "decimal")
        return self._mark

    def one(self, cell: str) -> float:
        return number(cell, self._mark_for)

    def __call__(self, column: pa.Array) -> Floats:
        """NaN where a cell is missing, and infinite where it is unreadable."""
        column = plain(column)
        if pa.types.is_decimal128(column.type) and len(column):
            return _from_decimal128(column)
        if is_text(column):
            values = None if self._has_words else cast_or_none(column, pa.float64())
            if values is None:
                self._has_words = True
                blank = pc.is_in(column, pa.array(_MISSING, column.type))
                values = cast_or_none(pc.if_else(blank, None, column), pa.float64())
            if values is not None and self._points_are_decimal(column):
                return np.asarray(values.to_numpy(zero_copy_only=False))
        elif pa.types.is_integer(column.type) or pa.types.is_float64(column.type):
            return np.asarray(column.to_numpy(zero_copy_only=False), float)
        elif pa.types.is_float32(column.type):
            return _from_float32(column.to_numpy(zero_copy_only=False))
        return read_each(column, self.one)

    def _points_are_decimal(self, column: pa.Array) -> bool:
        if "_mark" not in self.__dict__ and not pc.any(pc.match_substring(column, ".")).as_py():
            return True
        return self._mark == "."


def _from_float32(values: Floats) -> Floats:
    """Keep the seven digits that were stored, so that 12.35 does not become 12.350000381."""
    with np.errstate(all="ignore"):
        wide = values.astype(float)
        scale = 10.0 ** (6 - np.floor(np.log10(np.abs(wide))))
        return np.where(np.isfinite(wide * scale), np.rint(wide * scale) / scale, wide)
