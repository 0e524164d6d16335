"""What reading daily values and covariates has to say."""

import datetime as dt
import math
from collections.abc import Sequence

from tailcore.wording.importing import Message, Option, advising, few, joined
from tailcore.wording.notes import worded
from tailcore.wording.phrases import counted

STATISTIC_NAMES = {"max": "highest hour", "mean": "mean", "max8h": "highest 8-hour mean"}


def about_days(note: str) -> Message:
    return joined("Daily values: ", note)


@worded
def two_rows_for_day(station: str, day: dt.date) -> str:
    return (
        f"Station {station} has two different rows for {day:%Y-%m-%d}. Keep one; "
        "for hourly values, use tailcore import."
    )


@worded
def repeated_days(count: int, differing: bool) -> str:
    kept = ", and the highest value was kept" if differing else ""
    return f"Daily values: left out {counted(count, 'row')} repeating a station and day{kept}."


@worded
def unlisted_days(count: int, stations: Sequence[str]) -> str:
    return f"Daily values: left out {counted(count, 'row')} of stations that are not listed: {few(stations)}."


@worded
def no_station_of_days(measured: Sequence[str], listed: Sequence[str]) -> str:
    return f"No station of the daily values ({few(measured, 3)}) is among the stations ({few(listed, 3)})."


@worded
def covariates_averaged(rows: int, days: int, text: Sequence[str]) -> str:
    commonest = f" For {few(text)}, each day has its commonest text." if text else ""
    return (
        f"The covariates have several rows a day, so {counted(rows, 'row')} were averaged "
        f"to {counted(days, 'day')}.{commonest}"
    )


@worded
def no_date_column(names: Sequence[str]) -> str:
    return f"It has no column of dates. Name one of its columns ({few(names, 12)}) date."


@worded
def covariates_by_month() -> str:
    return "It has one row a month, so each day has its month's values"


@worded
def undated_rows(count: int) -> str:
    return f"Left out {counted(count, 'row')} with no date and no values"


@worded
def covariate_codes(column: str, count: int) -> str:
    return f"In the column {column}, {counted(count, 'code')} for no value, such as -999, count as missing"


@worded
def covariates_added(names: Sequence[str], replaced: Sequence[str], days: int, lacking: int) -> str:
    gaps = f"{lacking:,} of the record's {days:,} days lack one or more" if lacking else "No day lacks any"
    instead = f" The new values of {few(replaced)} replace the earlier ones." if replaced else ""
    return f"Covariates: {few(names, 12)}. {gaps}.{instead}"


@worded
def covariates_elsewhere(first: dt.date, last: dt.date, years: tuple[int, int]) -> str:
    return (
        f"The covariates run from {first:%Y-%m-%d} to {last:%Y-%m-%d}, and share no day with the "
        f"measurements of {years[0]}-{years[1]}."
    )


@worded
def covariates_kept(file: str) -> str:
    return f"The covariates already in {file} were kept. Delete that file to drop them."


def hours_needed(min_coverage: float) -> int:
    return math.ceil(round(24 * min_coverage, 9))


def day_rule(min_coverage: float) -> str:
    return f"A day is analysed if it has at least {hours_needed(min_coverage)} valid hours, or 8-hour means."


@worded
def days_kept(days: int, statistic: str | None, short: int | None, hours: int) -> str:
    what = f", each the day's {STATISTIC_NAMES[statistic]}" if statistic else ""
    kept = f"Kept {counted(days, 'daily value')}{what}."
    if short is None:
        return kept
    fewer = f"{short:,} {'has' if short == 1 else 'have'} fewer" if short else "none has fewer"
    parts = "8-hour means" if statistic == "max8h" else "hours"
    return f"{kept} A day is analysed if it has at least {hours} valid {parts}; {fewer}."


@worded
def no_running_mean(days: int, least: int) -> str:
    return f"Left out {counted(days, 'day')} on which no 8-hour mean has the {least} hours that it needs."


@worded
def days_partial(months: int) -> str:
    return f"An analysis by day lacks {counted(months, 'station-month')} that came as monthly maxima alone."


@advising
def statistics_mixed(stored: str, asked: str) -> Message:
    found = f"The dataset's daily values are each day's {stored}, and cannot become or join a {asked}. "
    return joined(found, "To keep them as they are, ", Option("daily", (stored,)), ".")


@worded
def year_first_needed(problem_date: str) -> str:
    return f"The date {problem_date} could be day first or month first. Write dates as 2024-01-31."


@worded
def no_days() -> str:
    return "There are only monthly maxima. To analyse by day, load the hourly or daily values."
