"""Reading many files, each on its own, so that a bad one does not lose the others."""

from collections.abc import Sequence
from concurrent.futures import Executor
from dataclasses import dataclass, field
from functools import partial
from itertools import groupby
from pathlib import Path

from tailcore.errors import DataError
from tailcore.io.importing.layouts import GENERIC
from tailcore.io.importing.measurements import Measurements, read_measurements
from tailcore.io.importing.roles import Recognised, recognise
from tailcore.io.importing.station_lists import Entry, read_station_list
from tailcore.io.options import ImportOptions
from tailcore.io.tabular.file_formats import Part, Sheet, open_sheets
from tailcore.io.tabular.sources import Source, clear_errors
from tailcore.io.vocabulary import POLLUTANTS
from tailcore.parallel import Progress, map_pieces

SHARE_BYTES = 32 * 10**6
MOST_SHARES = 32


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


def _read_sheet(sheet: Sheet, file_name: str, part: Part, preferred: bool, options: ImportOptions) -> File:
    file = File(sheet.name, preferred=preferred)
    try:
        with clear_errors():
            found = recognise(sheet, options, station_list=preferred)
            file.columns = [name for name in found.table.names if name]
            if not found.is_station_list:
                file.measurements = read_measurements(found, options, file_name, part)
            elif part[0] == 0:
                file.entries, file.notes = read_station_list(found), sheet.notes
            file.layout = _layout_name(found)
    except DataError as error:
        file.refuse(error)
    return file


def _read_share(piece: tuple[int, Source, Part, bool], options: ImportOptions) -> list[File]:
    _, source, part, preferred = piece
    try:
        with clear_errors():
            if part[0] and source.start(2) == b"PK":  # the first share reads all of a workbook
                return []
            sheets = open_sheets(source, options.encoding)
    except DataError as error:
        file = File(source.name, preferred=preferred)
        file.refuse(error)
        return [file]
    names = [source.file_name if len(sheets) == 1 else sheet.name.rpartition("/")[2] for sheet in sheets]
    return [
        _read_sheet(sheet, name, part, preferred, options) for sheet, name in zip(sheets, names, strict=True)
    ]


def _joined(shares: list[File]) -> File:
    file = next((share for share in shares if share.problem), shares[0])
    if file.measurements and len(shares) > 1:
        file.measurements = Measurements.joined(
            [share.measurements for share in shares if share.measurements]
        )
    return file


def read_files(
    sources: Sequence[Source],
    station_lists: Sequence[Source],
    options: ImportOptions,
    executor: Executor | None = None,
    progress: Progress | None = None,
) -> list[File]:
    """Read the files side by side. A large one on disk is cut into shares."""
    pieces = []
    for number, source in enumerate([*station_lists, *sources]):
        preferred = number < len(station_lists)
        large = isinstance(source.origin, Path) and not preferred
        shares = min(source.size // SHARE_BYTES + 1, MOST_SHARES) if large else 1
        pieces += [(number, source, (index, shares), preferred) for index in range(shares)]
    results = map_pieces(partial(_read_share, options=options), pieces, executor=executor, progress=progress)
    files = []
    for _, group in groupby(zip(pieces, results, strict=True), key=lambda pair: pair[0][0]):
        shares_read = [result for _, result in group if result]
        files += [_joined(list(sheet)) for sheet in zip(*shares_read, strict=False)]
    return files
