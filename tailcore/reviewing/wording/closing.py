"""Sentences on closing stations."""

import math

import pandas as pd

from tailcore.wording.notes import worded
from tailcore.wording.phrases import STEP, Interval, and_list, counted, in_100

MOST_NAMED = 6


def station_names(stations: pd.DataFrame, most: int = MOST_NAMED) -> str:
    """By name, with the id where the name is missing or repeated."""
    names = stations["name"].fillna("")
    ids = stations["station_id"]
    names = names.mask(names.duplicated(keep=False), names + " (" + ids + ")").where(names != "", ids)
    if len(names) > most:
        return and_list([*names[:most], f"{len(names) - most:,} more"])
    return and_list(names)


@worded
def best_to_close(stations: pd.DataFrame) -> str:
    if len(stations) == 1:
        return f"The station that can best close is {station_names(stations)}."
    return f"The {len(stations):,} stations that can best close together are {station_names(stations)}."


@worded
def still_caught(
    closed: int, left: int, caught: Interval, alone: float | None, false_share: float, events: str
) -> str:
    """`alone` is what single stand-ins catch, if `caught` is that of the remaining stations together."""
    whose = "station's" if closed == 1 else "stations'"
    share = f"{in_100(caught, ' in 100')} of the closed {whose} extreme {events}"
    if alone is None:
        text = f"With {counted(left, 'station')} left, the best stand-in would still catch {share}."
    else:
        text = (
            f"Used together, the {left:,} stations left would still catch {share}. "
            f"The best stand-in alone would catch {100 * alone:.0f}."
        )
    if math.isnan(false_share):
        return text
    return f"{text} Of 100 alarms, {100 * false_share:.0f} would be false."


@worded
def above_limit(
    closed: int, left: int, above: int, shown: int, caught: Interval, what: str, years: tuple[int, int]
) -> str:
    when = f"In {years[0]}" if years[0] == years[1] else f"From {years[0]} to {years[1]}"
    who = "the closed station" if closed == 1 else "the closed stations"
    if not above:
        return f"{when} {who} had no {what}."
    steps, _, limit = what.partition(" ")
    text = (
        f"{when} {who} had {counted(above, steps[:-1])} {limit}{'' if closed == 1 else ' between them'}. "
        f"On {shown:,} of these, a station among the {left:,} left was above it too."
    )
    if math.isnan(caught[0]):
        return text
    return f"{text} The best stand-in alone would show {in_100(caught, ' in 100')}."


@worded
def limit_too_rare(what: str, typical: int) -> str:
    """`what` is as "days above 200 µg/m³"."""
    events, _, limit = what.partition(" ")
    had = counted(typical, STEP[events]) if typical else f"no {STEP[events]}"
    return (
        f"The limit is passed too rarely to plan by: a typical station had {had} {limit}. "
        f"So this plan goes by each station's own extreme {events}."
    )


@worded
def not_candidates(stations: pd.DataFrame, open_stations: int, events: str) -> str:
    return (
        f"The plan chooses among {open_stations - len(stations):,} of the {open_stations:,} open stations. "
        f"Too few {events} to judge a stand-in for {station_names(stations, 3)}."
    )


@worded
def last_station(groups: list[str], stations: pd.DataFrame) -> str:
    """`groups` are as "industrial station" or "station with zone North"."""
    named = groups if len(groups) <= MOST_NAMED else [*groups[:MOST_NAMED], "others"]
    return f"Closing {station_names(stations)} leaves the selection with no {', and no '.join(named)}."


@worded
def distinct_here(stations: pd.DataFrame, events: str) -> str:
    verb, whose = ("is", "its") if len(stations) == 1 else ("are", "their")
    return (
        f"{station_names(stations)} {verb} unlike the rest: no remaining station catches half of {whose} "
        f"extreme {events}."
    )


@worded
def distinct_elsewhere(replaceable_for: str | None, pollutant: str, stations: pd.DataFrame) -> str:
    """Without `replaceable_for`, the stations are among those that close."""
    verb, whose = ("is", "its") if len(stations) == 1 else ("are", "their")
    if replaceable_for:
        who = (
            station_names(stations) if len(stations) <= MOST_NAMED / 2 else counted(len(stations), "station")
        )
        return f"{who} {verb} replaceable for {replaceable_for}, but distinct for {pollutant}."
    return (
        f"{station_names(stations)} {verb} distinct for {pollutant}: no remaining station catches half of "
        f"{whose} extremes."
    )


@worded
def pollutant_not_judged(pollutant: str, reason: str) -> str:
    return f"Stand-ins for {pollutant} could not be judged. {reason}"


@worded
def nothing_to_close() -> str:
    return "These stations have closed already. To review an earlier network, choose its years."


@worded
def nothing_left() -> str:
    return "That closes every open station in the selection. Keep at least one."


@worded
def too_many_to_close(most: int, open_stations: int) -> str:
    return (
        f"Of {counted(open_stations, 'open station')}, {f'at most {most:,}' if most else 'none'} can be "
        "planned to close. The others must stay, or have too short a record to judge a stand-in on."
    )


@worded
def plan_or_close() -> str:
    return "Give either plan, for the best stations to close, or close, for your own choice."


@worded
def keep_needs_plan() -> str:
    return "keep names the stations that must stay in a plan. Give plan too: the number to close."


def plan_caption(what: str, period: str) -> str:
    return f"The closed stations' {what} that stand-ins would miss, in {period} not used to choose them."
