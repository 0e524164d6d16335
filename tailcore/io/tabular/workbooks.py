"""Workbooks as text: xlsx through openpyxl, which knows number formats, and xls and ods through calamine."""

import datetime as dt
import io
import re
import warnings
import zipfile
from collections.abc import Iterable, Iterator
from typing import IO, Any

from tailcore.errors import DataError, LimitError
from tailcore.io import limits
from tailcore.io.tabular import calamine_process, wording
from tailcore.io.tabular.sources import Source

ZIP, OLD_OFFICE = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
Numbered = list[tuple[int, list[str]]]
"""The rows that are not blank, each with its number in the spreadsheet."""
_DAY_ONE = {False: dt.date(1900, 1, 1), True: dt.date(1904, 1, 2)}  # by whether days count from 1904
_DURATION = re.compile(r"PT(\d+)H(\d\d)M\d\dS")  # how an ods file's 24:00 comes out
_XLSX_FORMULA = re.compile(rb"<c ([^<>]*)><f[ />][^<]*(?:</f>)?(?:<v>([^<]*)</v>)?")
_ODS_FORMULA = re.compile(rb"<table:table-cell ([^<>]*table:formula=[^<>]*)>")
_ODS_PART = re.compile(rb"<table:(?:covered-)?table(-row|-cell|)(?=[\s/>])([^<>]*)>")
_ODS_REPEATED = re.compile(rb'-repeated="(\d{1,18})"')
_CELLS = "cells in the workbook"


def _text(value: Any, from_1904: bool, number_format: str = "") -> str:
    if isinstance(value, str) and (span := _DURATION.fullmatch(value)):
        return f"{span[1]}:{span[2]}"
    if isinstance(value, dt.date) and not isinstance(value, dt.datetime):
        value = dt.datetime.combine(value, dt.time())
    if isinstance(value, dt.datetime) and _DAY_ONE[from_1904] - value.date() in map(dt.timedelta, range(3)):
        value = dt.timedelta(days=1)  # how a time of 24:00 comes out
    if isinstance(value, dt.timedelta):
        return "{:02}:{:02}".format(*divmod(round(value.total_seconds() / 60), 60))
    if isinstance(value, dt.datetime):
        return (value + dt.timedelta(seconds=0.5)).isoformat(" ", "seconds").removesuffix(" 00:00:00")
    if isinstance(value, int | float) and not isinstance(value, bool):
        if value % 1 == 0 and abs(value) < 1e15:  # a format such as 000 is how ids keep their zeros
            digits = len(number_format) if set(number_format) == {"0"} else 0
            return str(int(value)).zfill(digits)
        return re.sub(r"(\.\d{3})$", r"\g<1>0", repr(value))  # so that it cannot pass for thousands
    return "" if value is None else str(value)


def _xlsx(stream: IO[bytes]) -> Iterator[tuple[str, Iterable[list[str]]]]:
    import openpyxl

    book = openpyxl.load_workbook(stream, read_only=True, data_only=True)
    mac = book.epoch.year == 1904

    def text(cell: Any) -> str:
        return _text(cell.value, mac, cell.number_format if isinstance(cell.value, int | float) else "")

    for sheet in book.worksheets:
        sheet.reset_dimensions()  # some programs state them wrongly
        yield sheet.title, (list(map(text, row)) for row in sheet.iter_rows())


def _xls_or_ods(stream: IO[bytes]) -> Iterator[tuple[str, Iterable[list[str]]]]:
    for title, rows in calamine_process.sheets_of(stream.read()):
        # calamine does not tell the epoch, but no record that reaches back to 1904 has only that one day.
        early = {cell for row in rows for cell in row if isinstance(cell, dt.date) and cell.year == 1904}
        yield title, ([_text(cell, len(early) == 1) for cell in row] for row in rows)


def _ods_cells(content: bytes) -> int:
    """The cells up to each sheet's last filled row and column. A few bytes can repeat a cell without end."""
    total = row = column = height = width = 0
    for kind, attributes in _ODS_PART.findall(content):
        repeated = _ODS_REPEATED.search(attributes)
        count = int(repeated[1]) if repeated else 1
        if not kind:
            total, row, height, width = total + height * width, 0, 0, 0
        elif kind == b"-row":
            row, column = row + count, 0
        else:
            column += count
            if b"value-type" in attributes:
                height, width = row, max(width, column)
    return total + height * width


def _unsaved_formulas(archive: zipfile.ZipFile) -> int:
    """Formulas that a program wrote and no spreadsheet has worked out: they hold nothing, or all hold 0."""
    empty = zeros = worked = 0
    for name in archive.namelist():
        if name == "content.xml":
            empty += sum(b"value-type" not in cell for cell in _ODS_FORMULA.findall(archive.read(name)))
        elif name.startswith("xl/worksheets/") and b"<f" in (content := archive.read(name)):
            for attributes, value in _XLSX_FORMULA.findall(content):
                empty += not value and b't="str"' not in attributes
                zeros += value == b"0"
                worked += value not in (b"", b"0")
    return empty + (zeros if zeros > 1 and not worked else 0)


def read_workbook(source: Source) -> tuple[dict[str, Numbered], list[str]]:
    """The sheets that hold anything, by title, and notes."""
    content, found, cells = source.whole(), {}, 0
    archive = None
    with io.BytesIO(content) if isinstance(content, bytes) else content.open("rb") as stream:
        try:
            archive = zipfile.ZipFile(stream) if source.start(4) == ZIP else None
            unsaved = _unsaved_formulas(archive) if archive else 0
            reader = _xlsx if archive and "[Content_Types].xml" in archive.namelist() else _xls_or_ods
            if archive and reader is _xls_or_ods:
                limits.check_count(_ods_cells(archive.read("content.xml")), limits.MAX_WORKBOOK_CELLS, _CELLS)
            stream.seek(0)
            with warnings.catch_warnings(action="ignore"):  # about styles and other things we do not read
                for title, rows in reader(stream):
                    kept = []
                    for number, row in enumerate(rows, 1):
                        cells += len(row) + 1
                        limits.check_count(cells, limits.MAX_WORKBOOK_CELLS, _CELLS)
                        if any(row):
                            kept.append((number, row))
                    if kept:
                        found[title] = kept
        except DataError:
            raise
        except Exception as error:  # the libraries have no one error class for a broken file
            if archive and calamine_process.ran_out(error):  # in an xls file, damage does that too
                raise LimitError(wording.workbook_too_large()) from error
            raise DataError(wording.workbook_unreadable()) from error
    return found, [wording.formulas_unsaved(unsaved)] if unsaved else []
