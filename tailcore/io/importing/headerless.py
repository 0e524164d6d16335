"""Tables of measurements with no header: their columns are named by what they hold."""

import re
from collections import Counter

from tailcore.io.date_format import date_format
from tailcore.io.options import ImportOptions
from tailcore.io.tabular import parsing, timestamps
from tailcore.io.tabular.file_formats import Sheet
from tailcore.io.tabular.headers import cell_of
from tailcore.io.tabular.tables import Table
from tailcore.io.vocabulary import TIME_NAMES, column_key

_LOOKED_AT = 6  # columns, among which the date must start
_PARTS = re.compile(r"(18|19|20|21)\d\d (0?[1-9]|1[0-2]) (0?[1-9]|[12]\d|3[01])")


def _date_in(row: list[str], pattern: str | None) -> tuple[int, int] | None:
    """The first column of a row's date, and how many it takes."""
    for column, cell in enumerate(row[:_LOOKED_AT]):
        if timestamps.is_stamp(cell) or (pattern and date_format(pattern).read(cell)):
            return column, 1
        if _PARTS.fullmatch(" ".join(row[column : column + 3])):
            return column, 3
    return None


def _names(rows: list[list[str]], first: int, count: int) -> list[str]:
    width, after = max(map(len, rows)), first + count
    columns = [[cell for row in rows if (cell := cell_of(row, column))] for column in range(width)]
    names = [f"column {column + 1}" for column in range(width)]
    names[first:after] = ["date"] if count == 1 else ["year", "month", "day"]
    if after < width - 1 and (cells := columns[after]) and all(timestamps.clock(c) >= 0 for c in cells):
        moments = {tuple(row[: after + 1]) for row in rows}
        hours = len({moment[:-1] for moment in moments}) < len(moments) and all(map(str.isdecimal, cells))
        if hours or ":" in cells[0]:
            names[after], after = "time", after + 1
    if first == 1 and 2 * len(set(columns[0])) <= len(rows):
        names[0] = "station"
    numeric = [column for column in range(after, width) if any(map(parsing.is_number, columns[column]))]
    if len(numeric) == 1:
        names[numeric[0]] = "value"
    return names


def _only_titles(above: list[list[str]], width: int) -> bool:
    """Whether none of the rows above the data, which is this wide, can be its header."""
    if not above or (len(above[-1]) > width and timestamps.is_stamp(above[-1][-1])):
        return True  # such as a title that ends in the record's last date
    if any(column_key(row[0]) in TIME_NAMES and not row[0].endswith(":") for row in above):
        return False
    labelled = (row[0] and (row[0].endswith(":") or not any(row[1:])) for row in above)
    return all(labelled) and not any(above[-1][1:])


def headerless(sheet: Sheet, options: ImportOptions) -> Table | None:
    """The table, if its rows of dates and numbers have nothing above them but titles."""
    head, pattern = sheet.head, options.date_format
    middle = head[len(head) * 3 // 4]
    if sheet.typed or len(head) < 2 or (place := _date_in(middle, pattern)) is None:
        return None
    if not any(map(parsing.is_number, middle[sum(place) :])):
        return None
    start = next(index for index, row in enumerate(head) if _date_in(row, pattern) == place)
    if not _only_titles(head[:start], Counter(map(len, head[start:])).most_common(1)[0][0]):
        return None
    if any(map(timestamps.is_stamp, head[start][sum(place) :][1:3])):
        return None  # a header of dates
    return Table(sheet, _names(head[start:], *place), start, has_header=False)
