"""Recognising a sheet's layout, and which column plays which role."""

import math
import re
from collections.abc import Callable, Collection
from dataclasses import dataclass, replace
from fnmatch import fnmatchcase
from itertools import pairwise

from tailcore.errors import DataError
from tailcore.io.date_format import date_format
from tailcore.io.importing.headerless import headerless
from tailcore.io.importing.layouts import AIRBASE, GENERIC, MEASUREMENTS, STATION_LISTS, Layout
from tailcore.io.importing.stated_dates import StatedDates
from tailcore.io.importing.wording.tables import column_needed, filled_down, no_header
from tailcore.io.options import ImportOptions, OptionNeeded
from tailcore.io.tabular import parsing, timestamps
from tailcore.io.tabular.file_formats import Sheet
from tailcore.io.tabular.headers import cell_of
from tailcore.io.tabular.tables import Table
from tailcore.io.vocabulary import (
    COLUMN_NAMES,
    DATE_PARTS,
    END_NAMES,
    MONTH_NAMES,
    PERIOD_NAMES,
    POLLUTANTS,
    ROLES,
    TIME_NAMES,
    clean,
    column_key,
    described_by,
    find_unit,
    fold,
    pollutant_of,
    without_unit,
)

KNOWN_NAMES = COLUMN_NAMES.union(
    map(fold, POLLUTANTS),
    ("yy", "yyyy"),
    (name for layout in MEASUREMENTS + STATION_LISTS for name in " ".join(layout.columns.values()).split()),
)
_PLACES_PER_ROW = 0.1  # a list with a row for each instrument has more
_AIRBASE_HEADER = ["date", *(f"{kind}{hour:02}" for hour in range(1, 25) for kind in "HV")]


@dataclass(frozen=True)
class Recognised:
    """A table, its layout, its columns by role, and the columns from which station ids are made."""

    table: Table
    layout: Layout
    roles: dict[str, int]
    station_columns: tuple[int, ...]
    is_station_list: bool
    ignored: frozenset[int] = frozenset()
    flag_columns: tuple[int, ...] = ()
    """Where the user named several."""
    stated_dates: StatedDates | None = None

    @property
    def time_columns(self) -> list[int]:
        """The columns that the stamps are read from."""
        parts = ("date",) if "date" in self.roles else ("year", "month", "day")
        columns = [self.roles[role] for role in (*parts, "time", "minute") if role in self.roles]
        return sorted({*columns, *(self.stated_dates.columns if self.stated_dates else ())})

    def unused(self) -> list[int]:
        """The columns that have no role, and that the user has not left out."""
        taken = {
            *self.roles.values(),
            *self.station_columns,
            *self.ignored,
            *self.flag_columns,
            *self.time_columns,
        }
        return [column for column in range(len(self.table.names)) if column not in taken]

    def ask(self, problem: str, role: str, hint: object = "") -> OptionNeeded:
        return OptionNeeded(
            column_needed(
                problem,
                role,
                list(filter(None, self.table.names)),
                role == "date" and not self.table.sheet.typed,
                hint,
            ),
            "columns",
            ("station", "latitude", "longitude") if self.is_station_list else ("station", "date", "value"),
        )

    def pollutant(self, cell: str) -> str:
        if self.layout.codes and (code := re.fullmatch(r"(?:http.*/)?(\d{1,9})(?:\.0)?", cell)):
            return self.layout.codes.get(str(int(code[1])), f"code {int(code[1])}")
        return pollutant_of(cell)


def mostly(sample: list[str], test: Callable[[str], object]) -> bool:
    """Whether at least half of the first cells that are not missing pass the test."""
    cells, lead, filled = sample[:30], 0, False
    for place, cell in enumerate(cells):
        if abs(lead) > len(cells) - place:  # the rest cannot change it
            break
        if parsing.is_number(cell) or not math.isnan(parsing.number(cell)):
            lead, filled = lead + (1 if test(cell) else -1), True
    return filled and lead >= 0


def is_no_time(sample: list[str]) -> bool:
    """Whether numbers under a name like Day have fractions, or go up and down as no calendar does."""
    values = [parsing.number(cell) for cell in sample if parsing.is_number(cell)]
    rises, falls = (sum(sign * (b - a) > 0 for a, b in pairwise(values)) for sign in (1, -1))
    return any(value % 1 for value in values) or 4 * min(rises, falls) > len(values)


def _as_airbase(sheet: Sheet) -> Table | None:
    """AirBase files have no header: each row is a date, then 24 pairs of a value and a flag."""
    for index, row in enumerate(sheet.head[:10]):
        if sum(map(bool, row)) > 24:
            raw = len(row) >= 49 and not any(row[49:]) and timestamps.is_date(row[0])
            flagged = raw and all(abs(parsing.number(flag)) < 100 for flag in row[2:49:2])
            return Table(sheet, _AIRBASE_HEADER, index) if flagged else None
    return None


def _is_clock(cell: str) -> bool:
    return timestamps.clock(cell) >= 0


def _date_parts(keys: list[str]) -> dict[str, int]:
    """The columns of a run such as YY MM DD hh mm."""
    first = next((column for column, key in enumerate(keys) if key in DATE_PARTS["year"]), len(keys))
    parts = {}
    for column, (role, names) in enumerate(DATE_PARTS.items(), first):
        if cell_of(keys, column) not in names:
            break
        parts[role] = column
    return parts if len(parts) > 1 else {}


def roles_by_name(table: Table, roles: dict[str, int], off: set[str]) -> None:
    """Fill in the roles that the usual names show. "time" or "start" may be a date or a time of day."""
    keys = [column_key(without_unit(name)) for name in table.names]

    def assign(role: str, names: tuple[str, ...], test: Callable[[str], object] | None = None) -> None:
        for column in (keys.index(name) for name in names if name in keys):
            free = role not in roles and role not in off and column not in roles.values()
            if free and (test is None or mostly(table.sample(column), test)):
                roles[role] = column

    assign("date", ROLES["date"] + ROLES["time"] + ROLES["day"] + ROLES["month"], timestamps.is_date)
    for role, column in _date_parts(keys).items() if "date" not in roles else ():
        assign_part = role not in roles and role not in off and column not in roles.values()
        if assign_part and (role != "time" or mostly(table.sample(column), _is_clock)):
            roles[role] = column
    assign("time", (*ROLES["time"], "start", "begin", "end"), _is_clock)
    for role, names in ROLES.items():
        repeated = role in ("flag", "unit") and any(keys.count(name) > 1 for name in names)
        if role not in ("date", "time", "end") and not repeated:
            assign(role, names)
    assign("frequency", PERIOD_NAMES, lambda cell: described_by([cell]) == "frequency")
    if "date" in roles and "time" not in roles and keys[roles["date"]] not in END_NAMES:
        assign("end", ROLES["end"], timestamps.is_date)


def _shows(table: Table, column: int, role: str, tests: dict[str, Callable[[str], object]]) -> bool:
    sample = table.sample(column)
    if (
        role == "pollutant" and sample and not parsing.is_number(sample[0])
    ):  # weather may be listed among them
        named = {pollutant_of(cell) for cell in set(sample)}.intersection(POLLUTANTS)
        if len(named) > 1 and named - {"NO", "CO"}:
            return True
    if role == "date" and len(set(sample)) > 1 and all(map(timestamps.is_stamp, sample[:30])):
        return True
    return mostly(sample, tests[role])


def roles_by_content(
    table: Table, roles: dict[str, int], off: set[str], ignored: Collection[int] = ()
) -> None:
    """Dates, pollutants and units are unmistakable under any name."""
    tests: dict[str, Callable[[str], object]] = {
        "date": lambda cell: not parsing.is_number(cell) and timestamps.is_date(cell),
        "year": lambda cell: re.fullmatch(r"(19|20)\d\d", cell),
        "time": lambda cell: ":" in cell and _is_clock(cell),
        "pollutant": lambda cell: pollutant_of(cell) in POLLUTANTS and fold(cell) not in ("no", "co"),
        "unit": lambda cell: find_unit(cell) and not without_unit(cell),
    }
    # Two vague names: "type" may head pollutants, and "variable" the stations of a melted table.
    if "type" in roles and "pollutant" not in roles and _shows(table, roles["type"], "pollutant", tests):
        del roles["type"]
    melted = "station" not in roles and roles.get("pollutant", -1) == table.position("variable")
    if melted and not any(map(tests["pollutant"], table.sample(roles["pollutant"]))):
        roles["station"] = roles.pop("pollutant")
    for role in tests:
        if role in roles or role in off or (role == "date" and "year" in roles):
            continue
        if role == "year" and ("date" in roles or "month" not in roles):
            continue
        # pandas puts a frame's index last in a Parquet file.
        for column in [*range(len(table.names))[:20], *range(len(table.names))[20:][-2:]]:
            if column not in (*roles.values(), *ignored) and _shows(table, column, role, tests):
                roles[role] = column
                break


def _is_record(table: Table, roles: dict[str, int]) -> bool:
    """Whether the rows give few places many dates, under whatever name."""
    places = table.sample(roles["latitude"]) if "latitude" in roles else []
    if not places or len(set(places)) > _PLACES_PER_ROW * len(places):
        return False
    columns = (table.sample(column) for column in range(min(len(table.names), 20)))
    return any(4 * len(set(cells)) > len(cells) and mostly(cells, timestamps.is_stamp) for cells in columns)


def _is_station_list(table: Table, roles: dict[str, int]) -> bool:
    if "value" in roles or not roles.keys() & {"latitude", "longitude", "type"}:
        return False
    if any(timestamps.is_date(name) for name in table.names) or _is_record(table, roles):
        return False
    if not roles.keys() & {"date", "month"} and not any(key in MONTH_NAMES for key in table.keys):
        return True
    # The date may be the day on which each station opened.
    ids = table.sample(roles["station"]) if "station" in roles else ["", ""]
    return len(set(ids)) == len(ids) and not any(pollutant_of(name) in POLLUTANTS for name in table.names)


def column_named(table: Table, name: str) -> int | None:
    """The column that the user means by this name."""
    if name and clean(name) in table.names:
        return table.names.index(clean(name))
    folded = [fold(header) for header in table.names]
    return folded.index(fold(name)) if fold(name) and fold(name) in folded else None


def columns_named(table: Table, name: str) -> list[int]:
    """All the columns of this name, in which a star may stand for any text."""
    column = column_named(table, name)
    if column is not None and "*" not in name:
        return [other for other, header in enumerate(table.names) if header == table.names[column]]
    if name and name in table.names:
        return [table.names.index(name)]
    return [column for column, header in enumerate(table.names) if "*" in name and fits(header, name)]


def fits(header: str, pattern: str) -> bool:
    """Only the star is special: brackets and question marks are common in headers."""
    return fnmatchcase(header.casefold(), re.sub(r"[\[?]", r"[\g<0>]", pattern.casefold()))


def _stated_dates(table: Table, roles: dict[str, int], options: ImportOptions) -> StatedDates | None:
    """Where the user's pattern fits. Its columns then have no other role."""
    named = "date" in roles and re.search(r"(?<!y)yymmdd", fold(table.names[roles["date"]]))
    if options.date_format:
        likeliest = [roles["date"]] if "date" in roles else []
        starts = (
            likeliest if likeliest and "date" in options.columns else [*likeliest, *range(len(table.names))]
        )
        if stated := StatedDates.find(table, date_format(options.date_format), starts, roles.get("time")):
            for role in [role for role, column in roles.items() if column in stated.columns]:
                del roles[role]
            roles.update({"date": stated.columns[0]} if stated.columns else {})
            return stated
    return StatedDates.find(table, date_format("%y%m%d"), [roles["date"]]) if named else None


def _without_measured_names(table: Table, options: ImportOptions) -> Table:
    """Where the user has said that columns of numbers are stations, their names mean nothing else."""

    def is_measured(column: int) -> bool:
        cells = table.sample(column)
        if table.keys[column] not in KNOWN_NAMES or not mostly(cells, parsing.is_number):
            return False
        if table.keys[column] in TIME_NAMES:
            return not mostly(cells, timestamps.is_date) and is_no_time(cells)
        return len(set(cells)) > 1

    if options.headers != "stations":
        return table
    return replace(table, names=["" if is_measured(c) else name for c, name in enumerate(table.names)])


def _mapped(table: Table, options: ImportOptions) -> dict[str, int]:
    found = {role: column_named(table, name) for role, name in options.columns.items()}
    return {role: column for role, column in found.items() if column is not None}


def _with_date_named(table: Table, name: str) -> Table:
    """In a stacked header, the label of any row also serves as a name for the dates below it."""
    if not fold(name) or column_named(table, name) is not None:
        return table
    for row in table.sheet.head[: table.skip]:
        for column, cell in enumerate(row[: len(table.names)]):
            if fold(cell) == fold(name) and mostly(table.sample(column), timestamps.is_stamp):
                return replace(table, names=[*table.names[:column], cell, *table.names[column + 1 :]])
    return table


def _with_repeats_filled(found: Recognised) -> Recognised:
    """Reports and merged cells give a station or a date on the first of its rows only."""
    table, roles = found.table, found.roles
    coarse_to_fine = [role for role in ("station", "year", "month", "day", "date", "time") if role in roles]
    sparse = []
    for role in coarse_to_fine[:-1] if not table.sheet.typed and not found.is_station_list else ():
        finest = table.sample(roles[coarse_to_fine[-1]])
        cells = [cell for cell, fine in zip(table.sample(roles[role]), finest, strict=True) if fine]
        if len(cells) > 2 and cells[0] and 2 * cells.count("") >= len(cells):
            sparse.append(roles[role])
    if not sparse or found.layout is not GENERIC:
        return found
    table.sheet.notes.append(filled_down([table.names[column] for column in sparse]))
    return replace(found, table=replace(table, filled_down=tuple(sparse)))


def recognise(sheet: Sheet, options: ImportOptions, *, station_list: bool = False) -> Recognised:
    """Work out what a sheet holds. `station_list` says that it is known to describe stations."""
    if not station_list and (raw := _as_airbase(sheet)):
        return Recognised(raw, AIRBASE, {"date": 0}, (), False)
    known = KNOWN_NAMES.union(map(column_key, filter(None, options.columns.values())))
    table = Table.find(sheet, known) if station_list else Table.find_dated(sheet, known)
    table = _with_date_named(table, options.columns.get("date", ""))
    wanted = {fold(name) for name in options.columns.values() if "*" not in name} - {""}
    # Earlier programs may name a column by its first cell, which was once taken for the header.
    by_first_cell = not wanted.isdisjoint(map(fold, table.names))
    if (
        not station_list
        and not options.header_row
        and not by_first_cell
        and (bare := headerless(sheet, options))
    ):
        table = bare
        sheet.notes.append(no_header(table.names))
    if wanted and wanted.isdisjoint(map(fold, table.names)) and not station_list:
        # A lower row that has all the user's names is the header.
        rows = (
            i
            for i, row in enumerate(sheet.head)
            if wanted <= set(map(fold, row)) and i >= table.skip - table.below
        )
        index = next(rows, None)
        if index is not None:
            table = Table.find_dated(sheet, known, sheet.row_numbers[index])
    found = _recognised(table, options, station_list)
    # One option serves all the files, among which station lists and agency files need none.
    if (
        options.header_row
        and found.layout is GENERIC
        and not (found.is_station_list and found.station_columns)
    ):
        table = Table.find_dated(sheet, known, options.header_row)
        found = _recognised(_with_date_named(table, options.columns.get("date", "")), options, station_list)
    if not sheet.typed and found.table.skip == len(sheet.head):
        raise DataError("It has a header but no rows.")
    return _with_repeats_filled(found)


def _recognised(named: Table, options: ImportOptions, station_list: bool) -> Recognised:
    ignored = frozenset(column for name in options.ignore for column in columns_named(named, name))
    flags = columns_named(named, options.columns.get("flag", ""))
    apart = ignored.union(flags if len(flags) > 1 else ())
    table = named
    if apart:
        table = replace(named, names=["" if c in apart else name for c, name in enumerate(named.names)])
    candidates = STATION_LISTS if station_list else MEASUREMENTS + STATION_LISTS
    layout = next((layout for layout in candidates if layout.matches(table)), GENERIC)
    off = {role for role, name in options.columns.items() if not name}
    roles = _mapped(table, options)
    roles |= {"flag": flags[0]} if len(flags) == 1 else {}
    off |= {"flag"} if len(flags) > 1 else set()
    off |= {"pollutant", "value"} - roles.keys() if options.headers == "pollutants" else set()
    station_columns, stated = [], None
    if layout is GENERIC:
        roles_by_name(table if station_list else _without_measured_names(table, options), roles, off)
        stated = None if station_list else _stated_dates(table, roles, options)
        if "station" not in roles and "name" in roles and "station" not in off:
            roles["station"] = roles["name"]
        if not stated or stated.columns:
            station_list = station_list or _is_station_list(table, roles)
        if not station_list:
            roles_by_content(table, roles, off, apart.union(stated.columns if stated else ()))
        else:
            roles_by_content(table, roles, off | {"date", "time", "year", "unit"}, ignored)
    else:
        station_list = layout in STATION_LISTS
        if "station" not in roles:
            names = layout.columns.get("station", "").split()
            station_columns = [table.keys.index(name) for name in names if name in table.keys]
        for role, spellings in layout.columns.items():
            if role not in off and (column := table.position(*spellings.split())) is not None:
                roles.setdefault(role, column)
        stated = _stated_dates(table, roles, options) if "date" in roles else None
    if "station" in roles and not station_columns:
        station_columns = [roles["station"]]
    several = tuple(flags) if len(flags) > 1 else ()
    return Recognised(named, layout, roles, tuple(station_columns), station_list, ignored, several, stated)
