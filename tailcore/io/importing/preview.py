"""A file's first rows, with the role that each column was given."""

from dataclasses import dataclass

from tailcore.io.importing.channels import Arrangement
from tailcore.io.importing.layouts import GENERIC
from tailcore.io.importing.roles import Recognised
from tailcore.io.importing.station_lists import further_of
from tailcore.io.tabular.file_formats import Sheet
from tailcore.io.tabular.headers import cell_of

DATA_ROWS, COLUMNS, CHARACTERS = 6, 60, 80


@dataclass(frozen=True)
class Preview:
    """`rows` are by their number in the file. `header` is None if there is none, or none was found.

    `names` and `roles` have an item per column shown, of `width` in all; "" is a column that is not used.
    """

    rows: dict[int, list[str]]
    header: int | None
    names: list[str]
    roles: list[str]
    series: dict[int, str]
    """The station and pollutant of each column of values, where there are several."""
    width: int
    fixed_header: bool


def preview(sheet: Sheet, found: Recognised | None, plan: Arrangement | None) -> Preview:
    head = sheet.head[: (found.table.skip if found else 20) + DATA_ROWS]
    width = max(map(len, head))
    shown = range(min(width, COLUMNS))
    numbers, header, names, roles = sheet.row_numbers, None, [], {}
    if found:
        table, names = found.table, found.table.names
        header = numbers[len(table.titles)] if table.skip and table.has_header else None
        roles = {column: role for role, column in found.roles.items()}
        roles |= dict.fromkeys(found.station_columns, "station")
        roles |= dict.fromkeys(found.stated_dates.columns if found.stated_dates else (), "date")
        if found.is_station_list:
            roles |= dict.fromkeys(further_of(found), "kept")
        if sheet.typed:
            head = [
                *head,
                *map(list, zip(*(table.sample(column)[:DATA_ROWS] for column in shown), strict=True)),
            ]
            numbers = list(range(1, len(head) + 1))
    for channel in plan.channels if plan else ():
        own = {channel.flag_column: "flag", channel.unit_column: "unit", channel.column: "value"}
        roles |= {column: role for column, role in own.items() if column is not None}
    several = plan.channels if plan and len(plan.channels) > 1 else []
    series = {c.column: f"{c.station} {c.pollutant}".strip() for c in several if c.column in shown}
    # The option for the header row passes these by.
    fixed = sheet.typed or bool(
        found and (found.layout is not GENERIC or (found.is_station_list and found.station_columns))
    )
    rows = {n: [cell_of(row, c)[:CHARACTERS] for c in shown] for n, row in zip(numbers, head, strict=False)}
    named = [cell_of(names, column) for column in shown]
    return Preview(
        rows,
        header,
        named,
        [roles.get(column, "") for column in shown],
        series if len(set(series.values())) > 1 else {},
        width,
        fixed,
    )
