"""The doubts about its result that stop an import."""

from collections.abc import Mapping, Sequence

from tailcore.io.importing.wording.tables import EVERY_COLUMN, format_hint, headers_hint
from tailcore.io.vocabulary import EMPTY_FLAG, find_unit
from tailcore.wording.advice import Message, Option, advising, few, joined
from tailcore.wording.phrases import counted

_BY_FILE = Option("station_from", ("file",))
_ALL_STATIONS = joined(" If every column is a station, ", EVERY_COLUMN, ".")
_WITHOUT = Option("accept", ("unused",))


@advising
def files_unused(count: int, total: int, name: str, problem: object) -> Message:
    found = f"{count:,} of the {total:,} tables of measurements could not be read. {name}: "
    return joined(found, problem, f" To go on without {'it' if count == 1 else 'them'}, ", _WITHOUT, ".")


@advising
def values_unused(
    count: int, total: int, reason: str, example: str, name: str, role: str, mark: str, formats: Sequence[str]
) -> Message:
    """`role` is that of the column at fault, and `mark` what follows the numbers, if anything does."""
    such_as = f"such as {example!r} in {name}" if example else f"as in {name}"
    found = f"{count:,} of {total:,} values would be left out: {reason}, {such_as}. "
    if mark:
        remedy = joined(f"If numbers marked {mark} are valid, ", Option("valid", (mark,)))
    elif role == "flag":
        keep_all = Option("columns", role="flag")
        remedy = joined("To list the valid flags, ", Option("valid"), ". To keep every value, ", keep_all)
    else:
        option = Option("columns", (True,), role)
        remedy = joined(f"Correct those cells, or if another column holds the {role}s, ", option)
    hint = format_hint(formats) if role == "date" else ""
    return joined(found, remedy, ".", hint, " To go on without those values, ", _WITHOUT, ".")


@advising
def files_disagree(
    names: Sequence[str], station: str, when: str, values: Sequence[float], count: int, remedy: str
) -> Message:
    found = (
        f"The files disagree about the same station and time, {counted(count, 'time')}: {few([station])} has "
        f"{values[0]:g} on {when} in {names[0]}, but {values[1]:g} in {names[1]}. "
    )
    by_file = {
        "station_from": joined("If each file is a station of its own, ", _BY_FILE, ". "),
        "columns": joined(
            "If each file is a station and its columns are quantities, ",
            Option("columns", (True,), "value"),
            " for one, or ",
            Option("headers", ("pollutants",)),
            ". ",
        ),
    }
    return joined(
        found,
        by_file.get(remedy, ""),
        "If they hold different pollutants or statistics, give only the files of one. ",
        "If they are parallel instruments, ",
        Option("repeats", ("highest",)),
        ".",
    )


@advising
def one_station(files: int, station: str) -> Message:
    return joined(
        f"All {files:,} files would become one station, {few([station])}. If each is a station of its own, ",
        _BY_FILE,
        ". If there is only one, ",
        Option("accept", ("one-station",)),
        ".",
    )


@advising
def columns_unused(used: str, others: Sequence[str], named_value: bool) -> Message:
    confirmed = Option("columns", (used,), "value") if named_value else Option("headers", ("pollutants",))
    return joined(
        f"Only the column {used} would be read, as one station, and not {few(others)}.",
        headers_hint("stations"),
        *((f" If all but {used} are, ", Option("ignore", (used,)), ".") if named_value else ()),
        f" If {used} holds the values, " if named_value else " If they are different pollutants, ",
        confirmed,
        ".",
    )


@advising
def stations_unused(columns: Sequence[str]) -> Message:
    return joined(
        f"The numbers under {few(columns)} are like the stations', but were not taken for a station's.",
        headers_hint("stations"),
        " Otherwise, ",
        Option("ignore", (columns[0],)),
        ".",
    )


@advising
def flags_as_stations(columns: str, usual: str) -> Message:
    return joined(
        f"Each column of numbers would be a station, but {columns} has only a few codes. ",
        "If those are flags, ",
        Option("columns", (columns,), "flag"),
        " and ",
        Option("valid", (usual,)),
        ". To leave them out, ",
        Option("ignore", (columns,)),
        ".",
        _ALL_STATIONS,
    )


@advising
def units_differ(by_unit: Mapping[str, Sequence[str]]) -> Message:
    units = few(f"{names[0]} in {unit or 'none'}" for unit, names in by_unit.items())
    odd = min(by_unit.items(), key=lambda item: (len(item[1]), not item[0]))[1][0]
    concentrations = [unit for unit in by_unit if unit and find_unit(unit) == unit]
    one_unit = (" To keep the stations of one unit, ", Option("unit"), ".") if len(concentrations) > 1 else ()
    return joined(
        f"Each column of numbers would be a station, but their units differ: {units}.",
        " To read one quantity, ",
        Option("columns", (True,), "value"),
        ". To leave one column out, ",
        Option("ignore", (odd,)),
        ".",
        headers_hint("pollutants"),
        _ALL_STATIONS,
        *one_unit,
    )


@advising
def quantity_as_station(columns: Sequence[str]) -> Message:
    return joined(
        f"Each column of numbers would be a station, but {few(columns)} is named like something measured. ",
        "To leave it out, ",
        Option("ignore", (columns[0],)),
        ".",
        headers_hint("pollutants"),
        _ALL_STATIONS,
    )


@advising
def periods_as_stations(columns: Sequence[str], kind: str) -> Message:
    found = f"The {len(columns)} columns {columns[0]} to {columns[-1]} would be stations."
    return joined(found, headers_hint(kind, "stations"))


@advising
def one_place(column: str, cell: str, headers: Sequence[str]) -> Message:
    return joined(
        f"The columns {few(headers)} would be stations, but {column} is {few([cell])} in every row. ",
        "If that is the station and they are pollutants, ",
        Option("columns", (column,), "station"),
        " and ",
        Option("headers", ("pollutants",)),
        ".",
        headers_hint("stations"),
    )


@advising
def other_dates(example: str, first: str, last: str, formats: Sequence[str]) -> Message:
    return joined(
        f"Stamps such as {example!r} were read as scattered dates from {first} to {last}. ",
        "Read another way, the rows run in order and fill the calendar. To read them so, ",
        Option("date_format", tuple(formats)),
        ". If the dates are right, ",
        Option("accept", ("dates",)),
        ".",
    )


@advising
def rare_code(
    file: str, column: str, code: str, share: float, value: float, usual: str, flagged: bool
) -> Message:
    """`flagged` says that another column already serves as the flags."""
    if flagged and "*" not in column:
        remedy = joined(Option("where", (usual,), column))
    else:
        remedy = joined(
            Option("columns", (column,), "flag"), " and ", Option("valid", (usual or EMPTY_FLAG,))
        )
    return joined(
        f"The highest values, such as {value:g} in {file}, have {code!r} in the unused column {column}, ",
        f"as only {100 * share:.2g}% of all values do. ",
        f"If just those with {repr(usual) if usual else 'no code'} are valid, ",
        remedy,
        ". To keep every value, ",
        Option("ignore", (column,)),
        ".",
    )


@advising
def repeated_top(value: float, count: int, following: float | None) -> Message:
    code = int(value) if value % 1 == 0 else value
    below = "" if following is None else f", and the next is {following:g}"
    return joined(
        f"The highest value, {code}, comes {count:,} times{below}. ",
        "If it stands for no value, or for an instrument's ceiling, ",
        Option("missing", (code,)),
        ". If it was measured, ",
        Option("accept", ("highest",)),
        ".",
    )


@advising
def stations_as_pollutants(column: str, cells: Sequence[str]) -> Message:
    return joined(
        f"It would be one station, with the pollutants in the column {column} ({few(cells, 6)}). ",
        "If those are the stations, ",
        Option("columns", (column,), "station"),
        ". If they are pollutants, ",
        Option("columns", (column,), "pollutant"),
        ".",
    )


@advising
def dates_unread(headers: Sequence[str], formats: Sequence[str]) -> Message:
    found = f"Some of its columns are headed by dates, but {few(headers)} could not be read as such."
    return joined(found, format_hint(formats), " To leave them out, ", Option("ignore"), ".")
