"""Sentences on stuck sensors and misplaced stations."""

import pandas as pd

from tailcore.wording.notes import worded
from tailcore.wording.phrases import named


@worded
def stuck_left_out(stations: pd.DataFrame, steps: int, events: str) -> str:
    return f"Left out as stuck at one value: {steps:,} {events} at {named(stations, 5)}."


@worded
def stuck_values(stations: pd.DataFrame, steps: int, events: str) -> str:
    return (
        f"A sensor looks stuck at one value on {steps:,} {events} at {named(stations, 5)}. Curves still "
        "count them: remove them from the data if they are a fault."
    )


@worded
def far_away(station: pd.DataFrame, distance_km: float, swapped: bool) -> str:
    advice = "Its latitude and longitude look swapped." if swapped else "Check its coordinates."
    return f"{named(station)} lies {round(distance_km, -1):,.0f} km from the network's middle. {advice}"
