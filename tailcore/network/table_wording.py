"""What checking the tables of a network has to say."""

import datetime as dt
from collections.abc import Sequence

from tailcore.wording.advice import Message, few, joined
from tailcore.wording.notes import worded
from tailcore.wording.phrases import counted


@worded
def empty_rows(count: int) -> str:
    return f"Left out {counted(count, 'row')} with no value."


@worded
def repeated_rows(count: int, differing: bool) -> str:
    sentence = f"Left out {counted(count, 'repeated row')}."
    if differing:
        sentence += " Where rows repeat a station and month, the largest value is used."
    return sentence


@worded
def unlisted_rows(count: int, stations: Sequence[str]) -> str:
    return f"Left out {counted(count, 'row')} whose station is not in the station table: {few(stations)}."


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
