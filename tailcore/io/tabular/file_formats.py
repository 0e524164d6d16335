"""Text, workbooks, Parquet and NetCDF behind one interface: first rows, then batches of columns."""

from abc import ABC, abstractmethod
from collections.abc import Collection, Iterable, Iterator, Sequence
from itertools import islice
from pathlib import Path
from typing import IO

import numpy as np
import pyarrow as pa
import pyarrow.csv

from tailcore.errors import DataError
from tailcore.io import limits
from tailcore.io.tabular import decoding, netcdf, spaced, workbooks
from tailcore.io.tabular.frames import frame_source
from tailcore.io.tabular.sources import Source
from tailcore.io.vocabulary import clean, clean_all

HEAD_ROWS = 100
_HEAD_CELLS, _FEWEST_HEAD_ROWS = 30_000, 20  # a very wide table shows its layout in fewer rows
_FEWEST_LINES = 10  # to look at, however long they are
BATCH_ROWS, BATCH_CELLS = 1 << 17, 1 << 23
Batch = dict[int, pa.Array]
"""Columns by position."""
Part = tuple[int, int]
"""Which share of a large file to read: (index, number of shares)."""
WHOLE = (0, 1)
ROW = -2
"""A column that every sheet has: each row's number, as a spreadsheet would count it."""


class Sheet(ABC):
    """A grid of cells. `head` holds its first rows that are not blank, as text."""

    name: str
    head: list[list[str]]
    row_numbers: list[int]
    """Of the rows in `head`, as a spreadsheet would count them."""
    notes: list[str]
    delimiter = encoding = ""
    row_count = 0
    """How many rows there are, if the file says."""
    rows_passed = 0
    """Where `ROW` counts from the start of a share, how many rows the last one read had."""
    numbered = True
    """Whether `ROW` means anything to the user."""
    typed = False
    """Whether the first row is certainly the header, and columns have their own types."""

    @abstractmethod
    def batches(
        self, skip: int, width: int, columns: Sequence[int], labels: Collection[int] = (), part: Part = WHOLE
    ) -> Iterator[Batch]:
        """The given columns below the first `skip` rows of `head`. `labels` have few distinct values."""

    def last_part(self) -> Part:
        """A small share that ends the sheet, if it can be had without reading the rest."""
        return WHOLE


def _columns_of(rows: Sequence[Sequence[str]], columns: Sequence[int]) -> Batch:
    return {c: pa.array([row[c] if c < len(row) else "" for row in rows], pa.string()) for c in columns}


def _head(rows: Iterable[tuple[list[str], int, int]]) -> Iterator[tuple[list[str], int, int]]:
    cells = 0
    for count, row in enumerate(islice(rows, HEAD_ROWS), 1):
        yield row
        cells += len(row[0])
        if cells > _HEAD_CELLS and count >= _FEWEST_HEAD_ROWS:
            return


def _without_rule(rows: list[tuple[list[str], int, int]]) -> list[tuple[list[str], int, int]]:
    """Rows with their ends and numbers. A rule of dashes becomes part of the row that it underlines."""
    kept = rows[:1]
    for row, end, number in rows[1:]:
        above, _, its_number = kept[-1]
        if spaced.is_rule(" ".join(row)) and not any(cell[:1].isdigit() for cell in above[:1]):
            kept[-1] = above, end, its_number
        else:
            kept.append((row, end, number))
    return kept


class TextSheet(Sheet):
    def __init__(self, source: Source, encoding: str | None) -> None:
        self.name, self.source, self.notes = source.name, source, []
        self.encoding = decoding.encoding_of(source.start(4096), encoding)
        with source.open() as stream:
            start = ""
            for block in decoding.blocks(stream, self.encoding, self.notes):
                start += block.decode()
                if max(start.count("\n"), start.count("\r")) > _FEWEST_LINES:
                    break
        self.delimiter = decoding.delimiter_of(start)
        mark = int(start.startswith("\ufeff"))
        self._spacing = spaced.spacing_of(start[mark:], self.delimiter)
        if self._spacing:
            self.delimiter = " "
        rows = (
            (row, mark + end, number)
            for number, (row, end) in enumerate(self._rows(start[mark:]), 1)
            if any(map(clean, row)) and not row[0].lower().startswith(("sep=", "```"))
        )
        ruled = list(_head(rows))
        first = _without_rule(ruled)
        self.head = [clean_all(row) for row, _, _ in first]
        numbers = {end: number for _, end, number in ruled}
        self._rows_above = [0, *(numbers[end] for _, end, _ in first)]
        self.row_numbers = [number for _, _, number in first]
        ends = (mark, *(end for _, end, _ in first))
        self._offsets = list(ends) if start.isascii() else [len(start[:end].encode()) for end in ends]
        self._spaced_quotes = f'{self.delimiter} "' in start
        # A share starts at a line break, which must therefore be one byte and never inside a cell.
        self._divisible = (
            isinstance(source.origin, Path)
            and self.encoding == "utf-8"
            and "\n" in start
            and not any("\n" in "".join(row) for row, _, _ in first)
        )

    def _rows(self, text: str) -> Iterator[tuple[list[str], int]]:
        return self._spacing.rows(text) if self._spacing else decoding.rows_of(text, self.delimiter)

    def last_part(self) -> Part:
        shares = self.source.size // decoding.FIRST_BLOCK
        return (shares - 1, shares) if self._divisible and shares > 1 else WHOLE

    def _line_start(self, stream: IO[bytes], index: int, shares: int) -> int:
        stream.seek(self.source.size * index // shares)
        if index:
            stream.readline(limits.MAX_LINE_BYTES)
        return stream.tell()

    def batches(
        self, skip: int, width: int, columns: Sequence[int], labels: Collection[int] = (), part: Part = WHOLE
    ) -> Iterator[Batch]:
        index, shares = part
        if index and not self._divisible:
            return
        with self.source.open() as stream:
            size = None
            if shares > 1 and self._divisible:
                size = self._line_start(stream, index + 1, shares) - self._line_start(stream, index, shares)
            above = 0 if index else self._offsets[skip]
            passed = 0 if index else self._rows_above[skip]
            real = [column for column in columns if column != ROW]
            for block in decoding.blocks(stream, self.encoding, self.notes, size):
                if rows := block[above:]:
                    batch = self._parse(rows, width, real, labels)
                    if ROW in columns:
                        places, count = decoding.row_places(rows, len(batch[real[0]]), self.delimiter)
                        batch[ROW] = pa.array(places + passed + 1)
                        self.rows_passed = passed = passed + count
                    yield batch
                above = max(above - len(block), 0)

    def _parse(self, block: bytes, width: int, columns: Sequence[int], labels: Collection[int]) -> Batch:
        if self._spacing:
            return _columns_of([row for row, _ in self._rows(block.decode()) if row], columns)
        open_quote = decoding.quotes_in(block) % 2 == 1
        if not open_quote and not self._spaced_quotes:
            types = {
                str(c): pa.dictionary(pa.int32(), pa.string()) if c in labels else pa.string()
                for c in columns
            }
            try:
                table = pyarrow.csv.read_csv(
                    pa.py_buffer(block),
                    pyarrow.csv.ReadOptions(
                        use_threads=False,
                        block_size=len(block) + 1,
                        column_names=list(map(str, range(width))),
                    ),
                    pyarrow.csv.ParseOptions(
                        delimiter=self.delimiter, newlines_in_values=not block.endswith(b"\n")
                    ),
                    pyarrow.csv.ConvertOptions(
                        check_utf8=False,
                        null_values=[""],
                        strings_can_be_null=True,
                        column_types=types,
                        include_columns=list(types),
                    ),
                )
                if batches := table.combine_chunks().to_batches():
                    return dict(zip(columns, batches[0].columns, strict=True))
            except pa.ArrowInvalid:
                pass  # rows of unequal length, which only the slower parser can pad
        rows = [row for row, _ in decoding.rows_of(block.decode(), self.delimiter) if row]
        for row in rows:
            if open_quote and any("\n" in cell or "\r" in cell for cell in row):
                raise DataError(f"A quotation mark is never closed in the row starting {row[0][:40]!r}.")
            if any(map(clean, row[width:])) and any(cell.strip().isdigit() for cell in row):
                raise DataError(
                    f"The row {self.delimiter.join(row)[:80]!r} has more cells than the header's {width}. "
                    f"Put quotation marks around cells that contain {self.delimiter!r}."
                )
        return _columns_of(rows, columns)


class ParquetSheet(Sheet):
    typed = True

    def __init__(self, source: Source, *, numbered: bool = True) -> None:
        import pyarrow.parquet as pq

        self.numbered = numbered
        self.name, self.notes, self._content = source.name, [], source.whole()
        file = pq.ParquetFile(self._input())
        self._metadata, self._names = file.metadata, file.schema_arrow.names
        self._nested = {c for c, kind in enumerate(file.schema_arrow.types) if pa.types.is_nested(kind)}
        limits.check_count(self._metadata.num_rows, limits.MAX_ROWS, "rows")
        if len(set(self._names)) < len(self._names):
            raise DataError("Two of its columns have the same name.")
        self.head = [["" if c in self._nested else clean(name) for c, name in enumerate(self._names)]]
        self.row_numbers, self.row_count = [1], self._metadata.num_rows

    def last_part(self) -> Part:
        shares = max(self._metadata.num_row_groups, 1)
        return shares - 1, shares

    def _input(self) -> pa.NativeFile:
        content = self._content
        return pa.BufferReader(content) if isinstance(content, bytes) else pa.OSFile(str(content))

    def batches(
        self, skip: int, width: int, columns: Sequence[int], labels: Collection[int] = (), part: Part = WHOLE
    ) -> Iterator[Batch]:
        import pyarrow.parquet as pq

        (index, shares), count = part, self._metadata.num_row_groups
        flat = {c: self._names[c] for c in columns if c not in self._nested and c != ROW}
        rows = min(BATCH_ROWS, BATCH_CELLS // max(len(flat), 1))
        with self._input() as stream:
            file = pq.ParquetFile(
                stream,
                metadata=self._metadata,
                read_dictionary=[flat[c] for c in labels if c in flat],
                buffer_size=8 * max(rows, 1024),
                pre_buffer=False,
                coerce_int96_timestamp_unit="ms",
            )
            groups = range(count * index // shares, count * (index + 1) // shares)
            first = 2 + sum(self._metadata.row_group(group).num_rows for group in range(groups.start))
            for group in groups:
                for batch in file.iter_batches(rows, [group], list(flat.values()), use_threads=False):
                    batch.validate()
                    read = {c: batch[flat[c]] if c in flat else pa.nulls(len(batch)) for c in columns}
                    if ROW in columns:
                        read[ROW] = pa.array(np.arange(first, first + len(batch)))
                    first += len(batch)
                    yield read


class WorkbookSheet(Sheet):
    def __init__(self, name: str, rows: workbooks.Numbered, notes: list[str]) -> None:
        rows = [(number, row) for number, row in rows if any(map(clean, row))]
        self.name, self.rows, self.notes = name, [row for _, row in rows], list(notes)
        self.head = [[clean(cell) for cell in row] for row in self.rows[:HEAD_ROWS]]
        self._numbers = [number for number, _ in rows]
        self.row_numbers = self._numbers[:HEAD_ROWS]

    def batches(
        self, skip: int, width: int, columns: Sequence[int], labels: Collection[int] = (), part: Part = WHOLE
    ) -> Iterator[Batch]:
        if part[0] == 0 and self.rows[skip:]:
            batch = _columns_of(self.rows[skip:], [column for column in columns if column != ROW])
            yield batch | {ROW: pa.array(self._numbers[skip:])} if ROW in columns else batch


def open_sheets(source: Source, encoding: str | None = None) -> list[Sheet]:
    """The sheets of a file, whose kind is told from its first bytes and never from its name."""
    magic = source.start(4)
    sheets: list[Sheet]
    if magic in (workbooks.ZIP, workbooks.OLD_OFFICE):
        found, notes = workbooks.read_workbook(source)
        if notes and not found:
            raise DataError(f"{notes[0]}.")
        sheets = [
            WorkbookSheet(f"{source.name}/{title}" if len(found) > 1 else source.name, rows, notes)
            for title, rows in found.items()
        ]
    elif magic in netcdf.MAGIC:
        tables = netcdf.read_netcdf(source).items()
        sheets = [
            ParquetSheet(frame_source(table, f"{source.name}/{title}"), numbered=False)
            for title, table in tables
        ]
    else:
        sheets = [ParquetSheet(source) if magic == b"PAR1" else TextSheet(source, encoding)]
    if not any(sheet.head for sheet in sheets):
        raise DataError("The file is empty.")
    limits.check_count(max(len(row) for s in sheets for row in s.head), limits.MAX_COLUMNS, "columns")
    return [sheet for sheet in sheets if sheet.head]
