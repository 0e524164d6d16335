"""Finding the table in a sheet, and reading a whole table into memory."""

import os
import re
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import zip_longest

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from tailcore.errors import DataError
from tailcore.io import limits
from tailcore.io.options import ImportOptions, OptionNeeded
from tailcore.io.tabular import headers, parsing
from tailcore.io.tabular.file_formats import HEAD_ROWS, WHOLE, Batch, Part, Sheet, open_sheets
from tailcore.io.tabular.sources import Source, clear_errors, release_archives, unpack
from tailcore.io.tabular.wording import no_such_row
from tailcore.io.vocabulary import ROLES, clean, column_key, find_unit
from tailcore.wording.advice import few, joined

_STRAY_WORDS = 0.1  # words per number, up to which they are remarks in a column of numbers
_FEWEST_NUMBERS = 3  # from here on, one word does not make a short column text
_TOTAL = re.compile(r"(grand )?(totals?|totale|sum|summe|gesamt):?", re.IGNORECASE)


def _is_units(first: list[str], second: list[str]) -> bool:
    """Whether a table's first row has only words above numbers, and nothing much above anything else."""
    numeric = list(map(parsing.is_number, second))
    if not any(numeric) or any(map(parsing.is_number, first)) or set(first) & {"NA", "NaN"}:
        return False
    beside = [cell for cell, below in zip(first, numeric, strict=True) if not below]
    return any(map(find_unit, first)) or all(re.fullmatch(r"-?|\(.*\)|\[.*\]", cell) for cell in beside)


@dataclass
class Table:
    """The part of a sheet below its header, which ends after `skip` rows of the sheet's head.

    The last `below` of those rows stand under the names, and give units and the like. In the columns
    that are `filled_down`, an empty cell repeats the one above.
    """

    sheet: Sheet
    names: list[str]
    skip: int
    below: int = 0
    has_header: bool = True
    filled_down: tuple[int, ...] = ()

    @classmethod
    def find(cls, sheet: Sheet, known: Collection[str] = ()) -> "Table":
        row = 0 if sheet.typed else headers.by_names(sheet.head, known)
        return cls(sheet, sheet.head[row], row + 1)

    @classmethod
    def find_dated(cls, sheet: Sheet, known: Collection[str], row_number: int | None = None) -> "Table":
        """`find` for a table that may have a date in each row. `row_number` is the header's, if known."""
        if sheet.typed:
            return cls.find(sheet)
        if row_number is not None and row_number not in sheet.row_numbers:
            raise OptionNeeded(no_such_row(row_number, sheet.row_numbers[-1]), "header_row")
        given = None if row_number is None else sheet.row_numbers.index(row_number)
        header, start, dates = headers.above_dates(sheet.head, known, given)
        names = list(sheet.head[header])
        if (
            dates is not None
            and column_key(headers.cell_of(names, dates)) in ROLES["station"] + ROLES["pollutant"]
        ):
            names[dates] = ""  # it labels the row, and is no name for the dates below it
        return cls(sheet, names, start, start - header - 1)

    @cached_property
    def keys(self) -> list[str]:
        return [column_key(name) for name in self.names]

    @property
    def titles(self) -> list[list[str]]:
        """The rows above the header."""
        return self.sheet.head[: max(self.skip - self.below - self.has_header, 0)]

    @property
    def subtitles(self) -> list[list[str]]:
        return self.sheet.head[self.skip - self.below : self.skip]

    def position(self, *keys: str) -> int | None:
        """The column of the first of `keys` that the table has."""
        return next((self.keys.index(key) for key in keys if key in self.keys), None)

    def batches(
        self, columns: Sequence[int], labels: Collection[int] = (), part: Part = WHOLE
    ) -> Iterator[Batch]:
        if not self.filled_down:
            return self.sheet.batches(self.skip, len(self.names), sorted(set(columns)), labels, part)
        # A share cannot know the cell above its first, so the first share reads them all.
        return iter(()) if part[0] else self._filled(sorted(set(columns)))

    def _filled(self, columns: Sequence[int]) -> Iterator[Batch]:
        above = {column: pa.nulls(1, pa.string()) for column in self.filled_down if column in columns}
        for batch in self.sheet.batches(self.skip, len(self.names), columns):
            for column, last in above.items():
                cells = pc.if_else(pc.equal(pc.utf8_trim_whitespace(batch[column]), ""), None, batch[column])
                filled = pc.fill_null_forward(pa.concat_arrays([last, cells]))
                batch[column], above[column] = filled[1:], filled[-1:]
            yield batch

    def last_part(self) -> Part:
        return WHOLE if self.filled_down else self.sheet.last_part()

    def scan(self, columns: Sequence[int]) -> Iterator[pa.Array]:
        return (column for batch in self.batches(columns) for column in batch.values())

    def sample(self, column: int) -> list[str]:
        """A column's first cells."""
        if self.sheet.typed:
            return self._typed_samples.get(column, [])
        columns = self._first_cells
        cells = list(columns[column]) if column < len(columns) else [""] * (len(self.sheet.head) - self.skip)
        for row in range(1, len(cells)) if column in self.filled_down else ():
            cells[row] = cells[row] or cells[row - 1]
        return cells

    @cached_property
    def _first_cells(self) -> list[tuple[str, ...]]:
        return list(zip_longest(*self.sheet.head[self.skip :], fillvalue=""))

    @cached_property
    def _typed_samples(self) -> dict[int, list[str]]:
        batch = next(self.batches(range(len(self.names))), {})
        return {c: list(texts(column[:HEAD_ROWS])) for c, column in batch.items()}

    def read(self, columns: Sequence[int]) -> Batch:
        """Whole columns, without blank rows, a row of units at the top or a total at the bottom."""
        found, rows, size = [], 0, 0
        for batch in self.batches(columns):
            found.append(batch)
            rows += len(batch[columns[0]])
            size += sum(column.nbytes for column in batch.values())
            limits.check_count(rows, limits.MAX_TABLE_ROWS, "rows")
            limits.check_size(size, limits.MAX_MEMORY_BYTES, "The table")
        if not rows:
            return {c: pa.array([], pa.string()) for c in columns}
        whole = {c: pa.concat_arrays([parsing.plain(batch[c]) for batch in found]) for c in columns}
        return (
            whole
            if self.sheet.typed
            else self._trimmed({c: column.fill_null("") for c, column in whole.items()})
        )

    def _trimmed(self, whole: Batch) -> Batch:
        keep = np.zeros(len(next(iter(whole.values()))), bool)
        for column in whole.values():
            if not keep.all():
                keep |= pc.binary_length(pc.utf8_trim(column, " \t\xa0`\x1a\x00")).to_numpy() > 0
        rows = np.flatnonzero(keep)
        if len(rows) > 1:
            first, second, last = (
                [clean(column[i].as_py()) for column in whole.values()] for i in rows[[0, 1, -1]]
            )
            if _is_units(first, second):
                keep[rows[0]] = False
                self.sheet.notes.append(f"The row below the header ({few(filter(None, first))}) was left out")
            words = [cell for cell in last if cell and not parsing.is_number(cell)]
            if len(words) == 1 and _TOTAL.fullmatch(words[0]) and words[0] not in (*first, *second):
                keep[rows[-1]] = False
                self.sheet.notes.append(f"The last row ({words[0]}) was left out")
        return whole if keep.all() else {c: column.filter(keep) for c, column in whole.items()}


def texts(column: pa.Array) -> np.ndarray:
    """A column as cleaned text."""
    return parsing.read_each(column, clean, object)


def only_sheet(source: Source, encoding: str | None = None) -> Sheet:
    """The sheet of a file that should hold just one table. In a workbook, it is the fullest."""
    files = unpack(source)
    if len(files) > 1:
        raise DataError(f"The archive holds {len(files)} files, but one table is needed.")
    sheets = open_sheets(files[0], encoding)
    sheet = max(sheets, key=lambda sheet: sum(map(len, sheet.head)))
    if len(sheets) > 1:
        sheet.notes.append(f"Only the sheet {sheet.name.rpartition('/')[2]} was read")
    return sheet


def only_table(source: Source, known: Collection[str] = (), encoding: str | None = None) -> Table:
    return Table.find(only_sheet(source, encoding), known)


def altitude(cell: str) -> float:
    """Metres. Nobody gives them to the millimetre with a comma, so 1,200 is over a thousand."""
    return parsing.number(re.sub(r"(?<=[\d ])[mM]$", "", cell))


def typed_series(name: str, column: pa.Array, numbers: parsing.Numbers, notes: list[str]) -> pd.Series:
    if not parsing.is_text(column) and not pa.types.is_decimal(column.type):
        return column.to_pandas()
    if parsing.is_text(column):
        codes, distinct = parsing.distinct(column)
        read = np.array([parsing.number(cell) for cell in distinct])
        words = np.isinf(read)[codes]
        coded = any(re.fullmatch(r"0\d+", cell.strip()) for cell in distinct if len(cell) > 2)
        if coded or words.sum() > max(
            _STRAY_WORDS * (count := np.isfinite(read)[codes].sum()), count >= _FEWEST_NUMBERS
        ):
            return pd.Series(texts(column), dtype="str").replace("", None)
        if words.any():
            bad = few(dict.fromkeys(repr(distinct[code]) for code in codes[words]), 3)
            notes.append(f"In the column {name}, cells that are not numbers ({bad}) count as missing")
    try:
        values = numbers(column)
    except OptionNeeded:
        if column_key(name) not in ROLES["altitude"]:
            raise
        values = parsing.read_each(column, altitude)
    values = np.where(np.isinf(values), np.nan, values)
    whole = np.all((values % 1 == 0) & (np.abs(values) < 2**53))
    return pd.Series(values.astype(np.int64) if whole else values)


def read_table(
    path_or_bytes: str | os.PathLike[str] | bytes,
    name: str = "",
    *,
    decimal: str | None = None,
    encoding: str | None = None,
) -> pd.DataFrame:
    """Read a CSV, TSV, workbook or Parquet table as people save it.

    Columns of numbers become numbers, and codes such as 007 stay text. What was left out or
    assumed is in ``frame.attrs["notes"]``. `name` is what messages call the file.
    """
    options = ImportOptions(decimal=decimal, encoding=encoding)
    source = Source.of(path_or_bytes, name)
    try:
        with clear_errors(source.name):
            table = only_table(source, encoding=options.encoding)
            whole = table.read(range(len(table.names))) if table.names else {}
            if not any(map(len, whole.values())):
                raise DataError("The table has a header but no rows.")
            numbers = parsing.Numbers(whole.values, table.sheet.delimiter, options.decimal)
            found: dict[str, pd.Series] = {}
            for position, header in enumerate(table.names):
                label = header or f"column_{position + 1}"
                if label in found:
                    raise DataError(f"Two columns are named {label!r}.")
                series = typed_series(label, whole[position], numbers, table.sheet.notes)
                if header or series.notna().any():
                    found[label] = series
    finally:
        release_archives()
    frame = pd.DataFrame(found)
    frame.attrs["notes"] = tuple(joined(f"{source.name}: ", note, ".") for note in table.sheet.notes)
    return frame
