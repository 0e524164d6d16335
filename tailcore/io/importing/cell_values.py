"""The cells of a column of values: numbers, but also "<2", a trace of rain, and numbers with a mark."""

import math
import re

import numpy as np
import pyarrow as pa

from tailcore.arrays import Floats
from tailcore.io.importing.channels import Arrangement
from tailcore.io.importing.roles import Recognised
from tailcore.io.importing.wording import tables as wording
from tailcore.io.options import ImportOptions
from tailcore.io.tabular import parsing
from tailcore.io.vocabulary import clean, find_unit, without_unit

SHARE_OF_LIMIT = 0.5  # what a value below the detection limit counts as, by the EEA's convention
_BELOW = re.compile(r"(?:<=?|≤) ?(\d[\d.,]*|[.,]\d+)")
_TRACE = re.compile(r"t|tr\.?|traces?|ip|b[dq]l|< ?(?:lo?[dq]|m?dl|[nb]g)", re.IGNORECASE)
_MARKED = re.compile(r"(-?\d[\d.,]*) ?([*#]{1,2}|[A-Za-z])")


def is_trace(cell: str) -> bool:
    return bool(_TRACE.fullmatch(cell))


def mark_of(cell: str) -> str:
    """The sign or letter after a number, as in 12.5*, or ""."""
    marked = _MARKED.fullmatch(cell)
    return marked[2] if marked else ""


def is_value(cell: str) -> bool:
    if parsing.is_number(cell) or _BELOW.fullmatch(cell) or mark_of(cell) in ("*", "#"):
        return True
    return bool(find_unit(cell)) and parsing.is_number(without_unit(cell))


class ValueReader:
    """Reads a table's columns of values, which may have their unit beside them. `notes` say what it met."""

    def __init__(self, found: Recognised, plan: Arrangement, options: ImportOptions) -> None:
        table, columns = found.table, [channel.column for channel in plan.channels]
        self._units_beside = any(channel.unit_column == channel.column for channel in plan.channels)
        self._valid_marks = options.valid
        self._numbers = parsing.Numbers(
            lambda: map(self._bare, table.scan(columns)), table.sheet.delimiter, options.decimal
        )
        self.notes: list[str] = []
        self.marks_used = False

    @property
    def decimal_used(self) -> bool:
        return self._numbers.mark_needed

    def _bare(self, column: pa.Array) -> pa.Array:
        if not self._units_beside:
            return column
        return pa.array(parsing.read_each(column, without_unit, object), pa.string())

    def note(self, note: str) -> None:
        if note not in self.notes:
            self.notes.append(note)

    def _other(self, cell: str) -> float:
        cell = clean(cell)
        if below := _BELOW.fullmatch(cell):
            self.note(wording.below_limit())
            return SHARE_OF_LIMIT * self._numbers.one(below[1])
        if is_trace(cell):
            self.note(wording.traces())
            return 0.0
        mark = mark_of(cell)
        if mark and mark in self._valid_marks:
            self.marks_used = True
            return self._numbers.one(cell.removesuffix(mark))
        return math.inf

    def __call__(self, column: pa.Array) -> Floats:
        """NaN where a cell is missing, and infinite where it is unreadable."""
        values = self._numbers(column := self._bare(column))
        if parsing.is_text(column := parsing.plain(column)) and (unread := np.isinf(values)).any():
            values = values.copy()
            values[unread] = parsing.read_each(column.filter(unread), self._other)
        return values
