"""Rows of a dataset whose dates cannot be used."""

from collections.abc import Sequence

from tailcore.wording.advice import Message, Option, advising, few, joined
from tailcore.wording.notes import worded
from tailcore.wording.phrases import counted


@worded
def stray_dates(
    table: str, rows: int, years: Sequence[int], stations: Sequence[str], record: tuple[int, int]
) -> str:
    return (
        f"Analyses leave out {counted(rows, 'row')} of the {table} dated {few(years)}, far from the record "
        f"of {record[0]}-{record[1]}, at {few(stations)}. Check those dates."
    )


def span_too_long(stations: int, steps: str, years: tuple[int, int], gap: tuple[int, int]) -> str:
    return (
        f"The record runs from {years[0]} to {years[1]}, with nothing between {gap[0]} and {gap[1]}. Laying "
        f"{counted(stations, 'station')} on all those {steps} would take too much memory. Correct the dates "
        "if they are wrong, or import the dataset again with only the years that belong together."
    )


def kept_as_text(column: str) -> str:
    return (
        f"The column {column} was kept as text, since a comma or point in it could mark thousands or "
        "decimals. Write its numbers as 1200 or 1.2"
    )


def many_undated_rows(most: int, first: str) -> str:
    return f"More than {most:,} rows have no date; the first has {first!r}. Write dates as 2024-01-31."


@advising
def folder_taken(folder: str, file: str) -> Message:
    problem = f"{folder} already holds {file}. Choose another folder, or "
    return joined(problem, Option("overwrite", (True,)), ".")


@worded
def year_first_needed(problem_date: str) -> str:
    return f"The date {problem_date} could be day first or month first. Write dates as 2024-01-31."
