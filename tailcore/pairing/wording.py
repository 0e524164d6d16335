"""Which stations a selection leaves out, and why it cannot be made."""

import pandas as pd

from tailcore.wording.notes import worded
from tailcore.wording.phrases import named

_LEFT_OUT = {
    "margin": "no fitted margin",
    "place": "no coordinates",
    "years": "no usable value in the chosen years",
    "partner": "no partner of the same type in range and at the same time",
}
SAME_STATION = "same-station"
"""The type of a pair of two pollutants at one station."""


@worded
def left_out(lacking: str, stations: pd.DataFrame) -> str:
    return f"Left out, with {_LEFT_OUT[lacking]}: {named(stations)}."


def too_few_stations(count: int) -> str:
    return f"The selection has {'one' if count else 'no'} usable station; at least two are needed."


def no_common_time(first: str, second: str) -> str:
    return f"The records of {first} and {second} have no time in common in the selected years."


def no_station(name: str) -> str:
    return f"No selected station has a usable record of {name}."


@worded
def of_pollutant(name: str, note: str) -> str:
    return f"{name}: {note}"


@worded
def stations_without(column: str, stations: pd.DataFrame) -> str:
    return f"Left out, with no value for “{column}”: {named(stations)}."
