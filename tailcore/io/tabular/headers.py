"""Which of a sheet's first rows is the header, and how many rows below it still describe the columns."""

import re
from collections import Counter
from collections.abc import Collection

from tailcore.io.tabular import parsing
from tailcore.io.tabular.timestamps import is_date, is_stamp
from tailcore.io.vocabulary import COLUMN_NAMES, ROLES, TIME_NAMES, column_key, described_by

Rows = list[list[str]]
_LOOKED_AT = 100  # cells of a row
_FRACTION = re.compile(r"-?\d+[.,]\d+")
_RUN = 3  # dates in a row that mark the start of the data: titles have a "from" and a "to"


def _hits(row: list[str], known: Collection[str]) -> int:
    return len({column_key(cell) for cell in row[:_LOOKED_AT]}.intersection(known))


def _is_data(row: list[str]) -> bool:
    keys = [column_key(cell) for cell in row[:_LOOKED_AT]]
    names_times = any(key in ROLES["date"] + ROLES["time"] + ROLES["year"] for key in keys)
    return any(map(parsing.is_number, row[:_LOOKED_AT])) and not names_times


def _has_fractions(row: list[str]) -> bool:
    return sum(bool(_FRACTION.fullmatch(cell)) for cell in row[:_LOOKED_AT]) >= 2


def by_names(head: Rows, known: Collection[str]) -> int:
    """The row with the most known names; failing that, the first full row, preferably of words."""
    hits = [_hits(row, known) for row in head[:40]]
    filled = [sum(map(bool, row)) for row in head]
    usual = Counter(reversed(filled)).most_common(1)[0][0]
    # The corner above row names is often empty.
    full = [i for i, row in enumerate(head[:40]) if filled[i] + (not row[0] and filled[i] > 1) >= usual]
    # Under a row of words, a station may be called Area.
    if full and not any(map(parsing.is_number, head[full[0]][:_LOOKED_AT])):
        hits = [0 if count <= 2 and _is_data(row) else count for count, row in zip(hits, head, strict=False)]
    # Stations may have numbers for names, but not fractions: a later row with those holds measurements.
    if full and not _has_fractions(head[full[0]]):
        hits = [
            0 if count <= 1 and _has_fractions(row) else count for count, row in zip(hits, head, strict=False)
        ]
    if max(hits) >= 2 or any(hits[i] for i in full):
        return max(range(len(hits)), key=lambda i: (hits[i] if hits[i] > 1 or i in full else 0, filled[i]))
    worded = [
        i for i in full[:3] if not any(parsing.is_number(c) or is_date(c) for c in head[i][:_LOOKED_AT])
    ]
    if len(worded) > 1 and len(set(head[worded[0]])) < len(set(head[worded[1]])) == len(head[worded[1]]):
        return worded[1]  # the row above repeats the names of groups of columns
    return (worded or full or [0])[0]


def cell_of(row: list[str], column: int) -> str:
    return row[column] if column < len(row) else ""


def _extent(row: list[str]) -> int:
    return next((len(row) - i for i, cell in enumerate(reversed(row)) if cell), 0)


def _date_column(head: Rows) -> int | None:
    """The first column that has dates in the lower rows."""
    lower = head[len(head) // 2 :]
    for probes in (lower[:: max(len(lower) // 4, 1)], head[-3:]):  # past a long footer, or long titles
        for column in range(min(max(map(len, probes)), 20)):
            if 2 * sum(is_stamp(cell_of(row, column)) for row in probes) >= len(probes):
                return column
    return None


def _describes(row: list[str], column: int) -> bool:
    """Whether a row says something of each column, such as its unit or latitude, and does not name it."""
    label, cells = column_key(cell_of(row, column)), list(filter(None, row[column + 1 : _LOOKED_AT]))
    kind = described_by(cells)
    repeated = kind == "pollutant" and len(set(cells)) < len(cells)
    return label in COLUMN_NAMES - TIME_NAMES or kind in ("unit", "frequency") or repeated


def _best_above(head: Rows, body: int, column: int, first_choice: int, known: Collection[str]) -> int:
    """The likeliest header among the last rows above the data that are as wide as the data."""
    width = min(map(_extent, head[body : body + _RUN]))
    stack: list[int] = []
    for index in reversed(range(body)):
        if stack and is_stamp(cell_of(head[index], column)):
            break  # a small table among the titles
        if _extent(head[index]) >= width:
            stack.append(index)
        elif stack:
            break

    # Titles of the kind "name, value" can be as wide as the header, which then comes last.
    titled = width <= 2 or any(column_key(head[index][0]) in COLUMN_NAMES - TIME_NAMES for index in stack)

    def rank(index: int) -> tuple[int, ...]:
        row = head[index]
        return (
            column_key(cell_of(row, column)) in TIME_NAMES,
            not any(map(parsing.is_number, row[:_LOOKED_AT])) or index == first_choice == body - 1,
            not _describes(row, column),
            _hits(row, known),
            index if titled else index == first_choice,
            -index,
        )

    return max(stack, key=rank, default=first_choice)


def _past_small_table(head: Rows, body: int, column: int) -> int:
    """The first row of data, where the first dates belong to a shorter table with fewer columns."""
    dated = [is_stamp(cell_of(row, column)) for row in head]
    end = next((index for index in range(body, len(head)) if not dated[index]), len(head))
    later = end + 1
    longer = later < len(head) and all(dated[later:]) and len(head) - later > end - body
    return later if longer and _extent(head[end]) > _extent(head[body - 1]) else body


def _make(row: list[str], column: int) -> tuple[str, int]:
    return re.sub(r"\d", "0", cell_of(row, column)), len(row)


def above_dates(head: Rows, known: Collection[str], given: int | None = None) -> tuple[int, int, int | None]:
    """For a table whose rows have dates: its header, the first row of data, and the column of dates."""
    header = by_names(head, known) if given is None else given
    column = _date_column(head)
    if column is None:
        return header, header + 1, None
    settled = given is not None or column_key(cell_of(head[header], column)) in TIME_NAMES
    runs = (
        index
        for index in range(header + 1 if settled else 0, len(head))
        if all(is_stamp(cell_of(row, column)) for row in head[index : index + _RUN])
    )
    body = next(runs, 0)
    if not body:
        return header, header + 1, None
    # Dates that we cannot read may come first.
    while body > 1 and _make(head[body - 1], column) == _make(head[body], column):
        body -= 1
    body = body if settled else _past_small_table(head, body, column)
    if not settled and header != body - 1:
        header = _best_above(head, body, column, header, known)
    start = header + 1
    while start < body and not is_stamp(cell_of(row := head[start], column)):
        worded = not any(map(parsing.is_number, row[:_LOOKED_AT]))
        if not (_describes(row, column) or (worded and (column == 0 or not row[0]))):
            break
        start += 1
    return header, start, column
