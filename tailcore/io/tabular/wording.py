"""What opening a file has to say: encodings, workbooks, NetCDF, numbers and dates."""

import re
from collections.abc import Sequence

from tailcore.io.tabular.encodings import Guess
from tailcore.wording.advice import Message, Option, advising, joined
from tailcore.wording.notes import worded
from tailcore.wording.phrases import counted


@worded
def read_as_windows() -> str:
    return "Text that is not UTF-8 was read as Windows-1252"


@advising
def encoding_assumed(likelier: Guess | None) -> Message:
    if likelier is None:
        return joined(read_as_windows(), "; if names look wrong, ", Option("encoding"))
    reading = f"; if names look wrong, it may be {likelier.script}: "
    return joined(read_as_windows(), reading, Option("encoding", (likelier.encoding,)))


@advising
def encoding_unknown(guesses: Sequence[Guess]) -> Message:
    readings = "; ".join(f"{guess.example!r} in {guess.encoding} ({guess.script})" for guess in guesses)
    return joined(
        "Its encoding is neither UTF-8 nor Western European. ",
        f"One cell reads {readings}. " if guesses else "",
        "Save it as UTF-8, or ",
        Option("encoding", tuple(guess.encoding for guess in guesses)),
        ".",
    )


@advising
def encoding_wrong(encoding: str) -> Message:
    return joined(f"It is not valid {encoding} text. To try another, ", Option("encoding"), ".")


@advising
def decimal_unclear(cell: str) -> Message:
    problem = f"{cell!r} could have a thousands separator or a decimal mark. Write it without separators, or "
    return joined(problem, Option("decimal", ("point", "comma")), ".")


@advising
def date_order_unclear(date: str) -> Message:
    problem = f"The date {date} could be day first or month first. To say which, "
    return joined(problem, Option("date_order", ("dmy", "mdy")), ".", *_neither(date))


@advising
def date_orders_mixed(day_first: str, month_first: str) -> Message:
    return joined(
        f"Its dates mix day first ({day_first}) and month first ({month_first}).", *_neither(day_first)
    )


def _neither(date: str) -> tuple[object, ...]:
    """Without a year of four digits, the first number may be the year, or there may be none."""
    return () if re.search(r"(19|20)\d\d", date) else (" If it is neither, ", Option("date_format"), ".")


@advising
def no_such_row(number: int, last: int) -> Message:
    problem = f"Row {number} is empty or too far down to be the header. To choose a row up to {last}, "
    return joined(problem, Option("header_row"), ".")


@worded
def workbook_unreadable() -> str:
    return (
        "It cannot be opened as a workbook: it is damaged or has a password. Save it again as .xlsx or CSV."
    )


@worded
def workbook_too_large() -> str:
    return "The workbook needs more memory or time than the limit allows. Save its sheets as CSV."


@worded
def cells_unplaced(line: str, width: int) -> str:
    return (
        f"Its columns are set apart by spaces, but the line {line!r} does not have {width} cells, so they "
        "cannot be placed. Write NA in empty cells, and quotation marks around cells with spaces."
    )


@worded
def formulas_unsaved(count: int) -> str:
    return (
        f"The workbook has {counted(count, 'formula')} with no saved value. "
        "Open it in a spreadsheet program and save it, so that they are worked out"
    )


@worded
def netcdf_extra_needed() -> str:
    return 'It is a NetCDF file. To read those, run: pip install "tailcore[netcdf]"'


@worded
def netcdf_unreadable() -> str:
    return "It cannot be opened as NetCDF: it is damaged, or in the 64-bit data format. Save it as NetCDF-4."


@worded
def netcdf_without_times() -> str:
    return (
        "No variable holds times on the usual calendar, with units such as 'days since 2000-01-01'. "
        "Open it with xarray, and pass a DataFrame to tailcore.import_files."
    )


@worded
def netcdf_not_stations() -> str:
    return (
        "No variable runs over just stations and times, as in a CF time series; a grid is not read. "
        "Mark the ids with cf_role = 'timeseries_id', or pass a DataFrame to tailcore.import_files."
    )
