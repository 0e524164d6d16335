"""What only the report says, of the analyst's comparison, rule and plan."""

from collections.abc import Mapping, Sequence

import pandas as pd

from tailcore.reviewing.wording.closing import MOST_NAMED, station_names
from tailcore.wording.phrases import STEP, Interval, and_list, in_100, listing

MARKS = "✓ The data show it. ? They cannot tell. Brackets hold 95% intervals."
UNCONVERGED = "A fit did not converge: do not rely on this report's curves."
ONE_GROUP = "The selection has pairs of one type or group, so there is nothing to compare."
ONE_POLLUTANT = "The dataset has one pollutant."
NOT_AT_ONE_STATION = "Too few stations measure both at the same time."
SIDES = "Extremes that near stations share, with 95% intervals."
STAND_IN = (
    "A stand-in is an open station whose extremes signal a closed one's. It shares the timing, not the "
    "concentrations. Legal minimums, the people exposed and a long record count too."
)
NONE_ABOVE = "The stations. None was measured above the limit in the latest year."


def published_method(events: str) -> str:
    return (
        f"The published method takes every pair's every {STEP[events]} as separate evidence. Its curves "
        "follow chance from year to year, and its p-values are too small. The findings do not rest on it."
    )


def open_stations(*, numbered: bool) -> str:
    return "The open stations, numbered as they are named." if numbered else "The open stations."


def replayed(zone: str | None) -> str:
    where = "" if zone is None else f" in zone {zone}"
    return (
        f"Days on which the rule was met{where}. The line is all recorded weather at each year's levels, "
        "and no forecast."
    )


def highest_stations(stations: pd.DataFrame, most: int) -> str:
    """From `Alerts.latest_by_station`."""
    years = "–".join(map(str, dict.fromkeys(stations["year"].agg(["min", "max"]))))
    if len(stations) <= most:
        return f"Each station's days above the limit, {years}."
    return f"The {most} of {len(stations):,} stations that were most often above the limit, {years}."


def same_caution(finding: str) -> str:
    return f"See also the caution under “{finding}”."


def unanswered(reason: str) -> str:
    return f"This cannot be answered from the chosen data. {reason}"


def no_pairs_of(groups: Sequence[str]) -> str:
    return f"The selection has no {' or '.join(groups)} pairs."


def no_label(column: str, label: str) -> str:
    return f"“{label}” is not among the values of “{column}” that are compared with its commonest."


def not_compared(first: str, second: str, reason: str) -> str:
    return f"{first} and {second} cannot be compared. {reason}"


def most_and_least_shared(shares: Mapping[tuple[str, str], Interval]) -> str:
    """From what each two pollutants share at one station."""
    ranked = sorted(shares, key=lambda two: shares[two][0])
    least, most = ranked[0], ranked[-1]
    if len(shares) == 1:
        return f"At one station, {and_list(most)} shared {in_100(shares[most], ' extremes in 100')}."
    return (
        f"At one station, {and_list(most)} shared the most extremes: {in_100(shares[most], ' in 100')}. "
        f"{and_list(least)} shared the fewest: {in_100(shares[least], ' in 100')}."
    )


def own_choice(stations: pd.DataFrame) -> str:
    return f"Chosen to close: {station_names(stations)}."


def not_named(stations: pd.DataFrame) -> str:
    """Those that a sentence on the plan only counts."""
    rest = stations.iloc[MOST_NAMED:]
    return f"Also to close: {station_names(rest, 3 * MOST_NAMED)}." if len(rest) else ""


def must_stay(stations: pd.DataFrame) -> str:
    return f"Must stay: {station_names(stations)}." if len(stations) else ""


def closed_already(labels: Sequence[str]) -> str:
    return f"Closed already, and so not judged: {listing(labels)}."
