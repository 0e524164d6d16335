"""Reading many files, each on its own, so that a bad one does not lose the others."""

from collections.abc import Sequence
from concurrent.futures import Executor
from contextlib import suppress
from dataclasses import dataclass, field
from functools import partial
from itertools import groupby
from pathlib import Path
from typing import NamedTuple

from tailcore.errors import DataError
from tailcore.io.importing.checks import check_table
from tailcore.io.importing.layouts import GENERIC
from tailcore.io.importing.measurements import Measurements
from tailcore.io.importing.parser import read_measurements
from tailcore.io.importing.preview import Preview, preview
from tailcore.io.importing.roles import Recognised, recognise
from tailcore.io.importing.station_lists import Entry, read_station_list
from tailcore.io.importing.value_columns import arrange
from tailcore.io.options import ImportOptions
from tailcore.io.tabular import netcdf, workbooks
from tailcore.io.tabular.file_formats import WHOLE, Part, Sheet, open_sheets
from tailcore.io.tabular.sources import Source, clear_errors
from tailcore.io.tabular.wording import encoding_assumed, formulas_unsaved
from tailcore.io.vocabulary import POLLUTANTS
from tailcore.parallel import Progress, map_pieces
from tailcore.wording.advice import joined
from tailcore.wording.notes import of_kind

SHARE_BYTES = 32 * 10**6
MOST_SHARES = 32
MOST_PREVIEWS = 100  # files; those with a problem always have one


@dataclass
class File:
    """What came of a file, or of one sheet of a workbook: measurements, stations or a problem."""

    name: str
    layout: str = ""
    columns: list[str] = field(default_factory=list)
    measurements: Measurements | None = None
    entries: list[Entry] | None = None
    problem: DataError | None = None
    preferred: bool = False
    """Whether the user named it as the station list."""
    notes: list[str] = field(default_factory=list)
    preview: Preview | None = None
    has_dates: bool = False
    """Whether it is a table of measurements, read or not, and no stray file."""
    from_agency: bool = False
    """Whether it has a known layout, with a column for the station."""
    encoding: str = ""

    def refuse(self, problem: DataError) -> None:
        # Without its traceback, which would keep the file's content alive.
        problem.__cause__ = problem.__context__ = None
        self.measurements, self.problem = None, problem.with_traceback(None)


def _layout_name(found: Recognised) -> str:
    if found.layout is not GENERIC:
        return found.layout.name
    if found.is_station_list:
        return "station table"
    keys = set(found.table.keys)
    if (
        "date" in keys
        and keys & {"site", "code"}
        and {name.lower() for name in POLLUTANTS} & set(found.table.names)
    ):
        return "openair"
    return "long table" if "value" in found.roles else "wide table"


class _Piece(NamedTuple):
    """A share of a file. `shares_read` are given when all that is left to do is to check their whole."""

    number: int
    source: Source
    part: Part
    preferred: bool
    previewed: bool
    shares_read: Measurements | None = None


def _read_sheet(sheet: Sheet, file_name: str, piece: _Piece, options: ImportOptions, whole: bool) -> File:
    file, found, plan = File(sheet.name, preferred=piece.preferred), None, None
    try:
        with clear_errors():
            found = recognise(sheet, options, station_list=piece.preferred)
            file.columns = [name for name in found.table.names if name]
            if not found.is_station_list:
                file.has_dates = bool(found.roles.keys() & {"date", "year"})
                file.from_agency = found.layout is not GENERIC and bool(found.station_columns)
                plan = arrange(found, options, file_name)
                file.measurements = piece.shares_read or read_measurements(
                    found, plan, options, piece.part, piece.previewed
                )
                if whole:
                    check_table(found, plan, file.measurements, options)
            elif piece.part[0] == 0:
                file.entries, file.notes = read_station_list(found), sheet.notes
            file.layout = _layout_name(found)
            file.encoding = sheet.encoding
    except DataError as error:
        for note in of_kind(sheet.notes, formulas_unsaved, encoding_assumed):
            error.args = (joined(error, " ", note, "."),)
        file.notes = list(of_kind(sheet.notes, encoding_assumed))
        file.refuse(error)
    if piece.previewed and (piece.number < MOST_PREVIEWS or file.problem):
        with suppress(DataError), clear_errors():
            file.preview = preview(sheet, found, plan)
    return file


def _read_share(piece: _Piece, options: ImportOptions) -> list[File]:
    source = piece.source
    try:
        with clear_errors():
            sheets = open_sheets(source, options.encoding)
    except DataError as error:
        file = File(source.name, preferred=piece.preferred)
        file.refuse(error)
        return [file]
    names = [source.file_name if len(sheets) == 1 else sheet.name.rpartition("/")[2] for sheet in sheets]
    return [
        _read_sheet(sheet, name, piece, options, whole=piece.part == WHOLE)
        for sheet, name in zip(sheets, names, strict=True)
    ]


def _joined(piece: _Piece, shares: list[File], options: ImportOptions) -> list[File]:
    file = next((share for share in shares if share.problem), shares[0])
    if not file.measurements:
        return [file]
    read = Measurements.joined([share.measurements for share in shares if share.measurements])
    return _read_share(piece._replace(part=WHOLE, shares_read=read), options)


def _share_count(source: Source) -> int:
    if not isinstance(source.origin, Path) or source.size < SHARE_BYTES:
        return 1
    with suppress(OSError):  # reading it will say what is wrong
        if source.start(4) not in (workbooks.ZIP, workbooks.OLD_OFFICE, *netcdf.MAGIC):
            return min(source.size // SHARE_BYTES + 1, MOST_SHARES)
    return 1


def read_files(
    sources: Sequence[Source],
    station_lists: Sequence[Source],
    options: ImportOptions,
    executor: Executor | None = None,
    progress: Progress | None = None,
    previews: bool = False,
) -> list[File]:
    """Read the files side by side. A large one on disk is cut into shares."""
    pieces = []
    for number, source in enumerate([*station_lists, *sources]):
        preferred = number < len(station_lists)
        shares = 1 if preferred else _share_count(source)
        pieces += [_Piece(number, source, (index, shares), preferred, previews) for index in range(shares)]
    results = map_pieces(partial(_read_share, options=options), pieces, executor=executor, progress=progress)
    files = []
    for _, group in groupby(zip(pieces, results, strict=True), key=lambda pair: pair[0].number):
        (piece, first), *others = group
        files += _joined(piece, [first[0], *(read[0] for _, read in others)], options) if others else first
    return files
