"""What an import assumed about a table, and the doubts that stop it."""

from collections.abc import Sequence

from tailcore.wording.advice import Message, Option, advising, few, joined
from tailcore.wording.notes import worded
from tailcore.wording.phrases import counted

EVERY_COLUMN = Option("columns", role="station")
"""Confirms that every column of numbers is a station, whatever it looks like."""
_HOLDS = {
    "station": "stations",
    "pollutant": "pollutants",
    "time": "times of day",
    "day": "days of the month",
}


@worded
def subhourly(least_share: float) -> str:
    return (
        "Values less than an hour apart were averaged to hours. "
        f"An hour needs {least_share:.0%} of its station's usual number of values"
    )


@worded
def minute_59() -> str:
    return "Stamps at 59 minutes past, among others on the hour, were moved to the next hour"


@advising
def ends_at_midnight() -> Message:
    return joined(
        "It starts just after midnight and ends at midnight, so stamps were taken to mark the end of each "
        "period. If they mark the start, ",
        Option("stamps", ("start",)),
    )


@worded
def row_numbers(column: str) -> str:
    return f"The column {column} counts the rows, and was not used"


@worded
def text_unused(columns: Sequence[str]) -> str:
    return f"Columns of text were not used: {few(columns)}"


@worded
def other_quantities(columns: Sequence[str]) -> str:
    return f"Columns of running means or of other quantities were not used: {few(columns)}"


@worded
def no_station_named(by_file: bool) -> str:
    instead = "the file's name serves as the id" if by_file else "its station is called unnamed"
    return f"It names no station, so {instead}"


@advising
def pollutant_guessed(pollutant: str, doubtful: bool) -> Message:
    guess = f"The pollutant, {pollutant}, is a guess from the file's name. If it is wrong, "
    return joined(guess, Option("pollutant") if doubtful else "rename the file")


@worded
def pollutant_of_folder(pollutant: str) -> str:
    return f"The pollutant, {pollutant}, is taken from the folder's name"


@worded
def pollutants_from_list() -> str:
    return "It names no pollutant, so each id has the one that the station list gives it"


@worded
def further_left_out(count: int) -> str:
    return f"Its {count} other columns were not kept. To use some, put them in the dataset's stations.csv"


@worded
def matched_by_code(points: Sequence[str]) -> str:
    return (
        f"No station list has {counted(len(points), 'sampling point')} ({few(points, 3)}), "
        "so the station code inside the id was used."
    )


@advising
def flags_unused(column: str, flags: Sequence[str]) -> Message:
    return joined(
        f"The column {column} ({few(map(repr, flags))}) may mark values as not valid. To use it, ",
        Option("columns", (column,), "flag"),
        ". To keep every value, ",
        Option("columns", role="flag"),
        ".",
    )


@advising
def second_flags(column: str) -> Message:
    unused = f"The column {column} may hold flags too, but was not used. To use it in place of the other, "
    return joined(unused, Option("columns", (column,), "flag"))


@advising
def not_a_station(column: str, constant: str | None, maybe_hours: bool = False) -> Message:
    looks = "counts the rows" if constant is None else f"is {constant} in every row"
    as_ids = (
        ()
        if constant is None
        else (". If it holds the station's id, ", Option("columns", (column,), "station"))
    )
    return joined(
        f"Each column of numbers would be a station, but {column} {looks}. To leave it out, ",
        Option("ignore", (column,)),
        *as_ids,
        *((". If it holds flags, ", Option("columns", (column,), "flag")) if as_ids else ()),
        *((". If it holds the hour, ", Option("columns", (column,), "time")) if maybe_hours else ()),
        ". If every column is a station, ",
        EVERY_COLUMN,
        ".",
    )


@worded
def always_zero(columns: Sequence[str]) -> str:
    return f"Every value is 0 for {few(columns)}, which may be a column of flags and no station"


@advising
def repeats_disagree(when: str, values: Sequence[float], no_stations: bool) -> Message:
    return joined(
        f"Its times repeat with different values ({few(f'{value:g}' for value in values)} at {when}), "
        "and no column tells the rows apart. If they are parallel instruments, ",
        Option("repeats", ("highest",)),
        *(
            (". If a column holds the stations, ", Option("columns", (True,), "station"))
            if no_stations
            else ()
        ),
        ". Otherwise put each series in a file of its own.",
    )


@advising
def cell_absent(column: str, cell: str) -> Message:
    return joined(f"No row has {cell!r} in the column {column}. To keep other rows, ", Option("where"), ".")


@worded
def below_limit() -> str:
    return "Values below a limit, such as <2, count as half of that limit"


@worded
def traces() -> str:
    return "Traces, and values below a limit that is not given, count as 0"


@advising
def marked_numbers(mark: str) -> Message:
    return joined(f"Numbers marked {mark} were left out. If they are valid, ", Option("valid", (mark,)))


@worded
def no_header(names: Sequence[str]) -> str:
    return f"It has no header, so its columns were taken to be {few(names, 8)}"


@worded
def filled_down(columns: Sequence[str]) -> str:
    return f"Empty cells under {few(columns)} were taken to repeat the cell above"


@worded
def joined_by_name() -> str:
    return "Files whose names differ only in their dates were taken to be of one station"


@worded
def respelled(spelling: str, station: str) -> str:
    return f"{spelling} was taken to be the station {station}"


@advising
def code_ambiguous(code: str, names: Sequence[str]) -> Message:
    found = f"The code {code} stands for {few(names)} in different files. To choose by name, "
    return joined(found, Option("pollutant", tuple(names)), ".")


@advising
def only_station_lists() -> Message:
    found = "Only station lists were found. Add the files that hold the measurements, or if these do, "
    return joined(found, Option("columns", (True,), "value"), ".")


@advising
def many_pollutants(count: int, most: int) -> Message:
    found = f"The files hold {count:,} pollutants, and a dataset at most {most}. To choose some, "
    return joined(found, Option("pollutant"), ".")


@worded
def no_pollutant_stated(files: Sequence[str]) -> str:
    return (
        f"Left out the values in {few(files, 3)} that state no pollutant, since they could be of any. "
        "Put the pollutant in the file's name, or keep only that pollutant."
    )


@advising
def pollutant_left_out(name: str, problem: object) -> Message:
    return joined(f"Left out {name}: ", problem)


@worded
def statistic_unused(name: str, kept: Sequence[str]) -> str:
    return f"A daily statistic was given for {name}, but the pollutants kept are {few(kept, 12)}."


@advising
def column_needed(
    problem: str, role: str, columns: Sequence[str], header_unsure: bool = False, hint: object = ""
) -> Message:
    option = Option("columns", (True,), role)
    header = (" If those are not the columns' names, ", Option("header_row"), ".") if header_unsure else ()
    return joined(problem, " To name it, ", option, f"; the columns are {few(columns, 12)}.", hint, *header)


_EACH = {
    "stations": "a station",
    "pollutants": "a pollutant of its own",
    "hours": "an hour of the day",
    "days": "a day of the month",
    "months": "a month",
}


def headers_hint(*kinds: str) -> Message:
    hints = (
        joined(f" If each column of numbers is {_EACH[k]}, ", Option("headers", (k,)), ".") for k in kinds
    )
    return joined(*hints)


def format_hint(formats: Sequence[str], example: str = "") -> Message:
    """`formats` are those under which the rows run in order."""
    if formats:
        lead = f" To read {example!r} as a date, " if example else " To read them as dates, "
        return joined(lead, Option("date_format", tuple(formats)), ".")
    return joined(" To say how dates are written, as in %d/%m/%Y %H:%M, ", Option("date_format"), ".")


@advising
def too_few_columns(kind: str, needed: str, names: Sequence[str]) -> Message:
    found = f"A table of {kind} has {needed} columns of numbers, and this has {len(names)} ({few(names)}). "
    return joined(found, "To leave some out, ", Option("ignore"), ".")


@advising
def pollutant_in_doubt(column: str, pollutant: str, others: Sequence[str]) -> Message:
    return joined(
        f"The column {column} mentions {pollutant}, but may hold something else. If it holds {pollutant}, ",
        Option("columns", (column,), "value"),
        ". To read another pollutant, ",
        Option("pollutant", tuple(others)),
        ".",
    )


@advising
def series_unread(columns: Sequence[str]) -> Message:
    found = f"Left out {few(columns, 20)}: no known pollutant has such a name. To read every column, "
    return joined(found, Option("headers", ("pollutants",)))


@worded
def year_supplied(source: str) -> str:
    return f"Its stamps have no year, so that is taken from {source}"


@advising
def year_needed() -> Message:
    found = "Its stamps have no year, and neither has its name or title. Put the year in its name, or "
    return joined(found, Option("years"), ", as in 2021-2021.")


@advising
def repeats_split(
    column: str, cells: Sequence[str], roles: Sequence[str], whole: bool, twins: Sequence[str]
) -> Message:
    """`whole` says that no other column is needed to tell the rows apart, and `twins` do so too."""
    tells = "tells" if whole else "helps to tell"
    return joined(
        f"Its times repeat, and the column {column} ({few(cells, 6)}) {tells} the rows apart.",
        *(
            joined(f" If it holds {_HOLDS[role]}, ", Option("columns", (column,), role), ".")
            for role in roles
        ),
        *(
            joined(f" If {twin} has their ids, ", Option("columns", (twin,), roles[0]), ".")
            for twin in twins
            if roles
        ),
        f" To keep one kind of row, such as {few(cells[:1])}, ",
        Option("where", (cells[0],), column),
        ". If they are parallel instruments, ",
        Option("repeats", ("highest",)),
        ".",
    )


@advising
def flags_unclear(column: str, flags: Sequence[str], measured: bool = False) -> Message:
    """`measured` says that they are numbers, and more of them than flags have."""
    return joined(
        f"It is not clear which flags in the column {column} ({few(map(repr, flags))}) mark valid values.",
        headers_hint("stations") if measured else "",
        " To list them, ",
        Option("valid"),
        ". To ignore the column, ",
        Option("columns", role="flag"),
        ".",
    )


def one_station_hint(column: str) -> Message:
    return joined(" If the file is one station's, ", Option("columns", (column,), "value"), ".")


def parts_hint(role: str) -> Message:
    return joined(" If years and months have columns of their own, ", Option("columns", (True,), role), ".")
