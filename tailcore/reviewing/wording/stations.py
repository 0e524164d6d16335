"""Sentences on pairs, regions, stand-ins and stations to check."""

import math

import numpy as np
import pandas as pd

from tailcore.reviewing.wording.episodes import span_text
from tailcore.wording.notes import worded
from tailcore.wording.phrases import Interval, counted, in_100, month_text, named

ONE_INPUT = (
    "A stand-in shares a station's timing, not its concentrations. Legal minimums, the people exposed and a "
    "long record count too."
)
NOT_PROOF = (
    "A flag is a reason to read the station's log, not proof of a fault. A move, roadworks, a source next "
    "door or a mountain site look the same."
)
REGION = (
    "Pairs that cross a region's border share clearly fewer extremes than pairs equally far apart within it. "
    "Stability is how much of a region comes back when the record is resampled, from 0 to 1."
)
STABILITY = ("unstable", "fairly stable", "stable")


@worded
def not_reviewed(station_id: str) -> str:
    return f"Station {station_id} is not selected, has no coordinates, or has no values in these years."


@worded
def not_in_review(station_id: str) -> str:
    return f"Station {station_id} is unknown, is not selected, or has too few values in these years."


@worded
def never_together() -> str:
    return "No two selected stations report at the same time."


@worded
def already_closed(stations: pd.DataFrame) -> str:
    return f"Taken as closed already, with no value in the record's last year: {named(stations)}."


def extremes_text(events: str, limit: float | None, unit: str) -> str:
    return f"extreme {events}" if limit is None else f"{events} above {limit:g} {unit}".strip()


@worded
def near_pairs_only(most: int, partners: int) -> str:
    return f"With over {most:,} stations, only near pairs are used: each station and its {partners} nearest."


@worded
def no_extremes(level: float) -> str:
    return f"No station passes the level {level:g} while another reports. Choose a lower level or more years."


def _by_day(events: str, has_days: bool) -> str:
    if events == "days":
        return "More years or a lower level would say more."
    how = "choose days in the sidebar, or --events days" if has_days else "import hourly or daily values"
    return f"Days say far more: {how}."


def by_months(has_days: bool) -> str:
    how = "Days say far more." if has_days else "Import hourly or daily values to review by day."
    return f"Monthly maxima give a station few extremes, so this review is rough. {how}"


@worded
def thin_pairs(extremes: float, events: str, has_days: bool) -> str:
    return (
        f"A typical pair has only {counted(max(round(extremes), 1), 'extreme ' + events[:-1])} to go by, so "
        f"its estimate mostly repeats what distance predicts. {_by_day(events, has_days)}"
    )


@worded
def curve_not_converged() -> str:
    return "The curve of χ by distance did not converge: do not rely on the pairs' estimates."


@worded
def uncounted_pairs(count: int) -> str:
    pairs = counted(count, "pair")
    return f"Estimated from distance and types alone, with no extreme while both stations report: {pairs}."


@worded
def too_few_to_judge(events: str) -> str:
    return f"These stations have too few extreme {events} at which a remaining station reports."


@worded
def not_judged(stations: pd.DataFrame) -> str:
    return f"Not counted, with no stand-in that can be judged: {named(stations)}."


@worded
def quarters_held_out() -> str:
    return "The record is under four years long, so quarters of a year are held out in place of years."


@worded
def no_share(fewest: int, what: str, stations: pd.DataFrame) -> str:
    return f"No share caught, with under {fewest} {what} to judge a stand-in on: {named(stations)}."


@worded
def not_checked(months: int, stations: pd.DataFrame) -> str:
    return (
        f"Not checked for a change, with under {months} months beside two neighbours that they follow: "
        f"{named(stations)}."
    )


@worded
def no_coordinates() -> str:
    return "Regions, pairs and the check against neighbours need coordinates. Stand-ins do not."


@worded
def unplaced(stations: pd.DataFrame) -> str:
    return f"In no region and not checked against neighbours, with no coordinates: {named(stations)}."


@worded
def no_stand_ins(fewest: int, what: str, period: str) -> str:
    return f"No stand-in can be judged: that takes {fewest} {what}, in two {period} or more."


@worded
def stand_in_summary(
    alone: float, together: float, chance: float | None, likely: int, judged: int, what: str
) -> str:
    text = f"A typical station's best stand-in catches {100 * alone:.0f} in 100 of its {what}"
    text += "." if chance is None else f", where chance would catch {100 * chance:.2g}."
    if together >= alone + 0.01:
        text += f" Several together catch {100 * together:.0f}."
    if not likely:
        return f"{text} No single stand-in catches half."
    return f"{text} One stand-in catches half or more at {likely:,} of {counted(judged, 'open station')}."


@worded
def regions_found(count: int, unstable: int, within: float, across: float, events: str) -> str:
    """A `count` of 0 means borders that are real but faint."""
    sizes = (
        f"At the same distance, two stations share about {100 * within:.0f} of 100 extreme {events} within "
        f"a {'region' if count else 'group'}, and {100 * across:.0f} across a border."
    )
    if not count:
        return f"No distinct regions, only faint groups. {sizes}"
    shaky = f" Resampling finds {unstable} unstable." if unstable else ""
    verb = "stands" if count == 1 else "stand"
    return f"{counted(count, 'region')} {verb} out. {sizes}{shaky}"


@worded
def no_regions(outcome: str, fewest: int, events: str, period: str) -> str:
    if outcome == "too few stations":
        return f"Regions were not looked for: that takes at least {fewest} stations."
    if outcome == "too short":
        return "Regions were not looked for: that takes at least a year of data."
    blunt = " Monthly maxima show only very sharp borders; days show more." if events == "months" else ""
    return (
        "No regions were found. Near stations may share more extremes than far ones, but no border drawn "
        f"on some {period} clearly holds in the others.{blunt}"
    )


@worded
def flag_summary(flags: int, checked: int, stuck: int, rate: float, events: str) -> str:
    text = f"{counted(stuck, 'station')} stuck at one value. " if stuck else ""
    if not checked:
        return f"{text}No station could be checked against its neighbours: that takes more shared months."
    blunt = " Monthly maxima miss most such faults; days find them." if events == "months" else ""
    if not flags:
        return f"{text}None of the {checked:,} checked stations lost touch with its neighbours.{blunt}"
    return (
        f"{text}{flags:,} of {counted(checked, 'station')} did not follow {'its' if flags == 1 else 'their'} "
        f"neighbours. Chance would flag one in at most {100 * rate:g} of 100 sound networks.{blunt}"
    )


def stuck_text(value: float, first: np.datetime64, last: np.datetime64, events: str) -> str:
    start, end = pd.Timestamp(first), pd.Timestamp(last)
    when = span_text(start, end) if events == "days" else f"{start:%B %Y} to {end:%B %Y}"
    return f"stuck at {value:g}: {when}"


def as_sentence(text: str) -> str:
    return f"{text[0].upper()}{text[1:]}."


def flag_text(kind: str, first: int, last: int) -> str:
    what = "never followed" if kind == "never" else "stopped following"
    return f"{what} its neighbours: {month_text(first)} to {month_text(last)}"


def flag_detail(kind: str, first: int, last: int, observed: float, usual: float) -> str:
    against = "other stations as far from them have" if kind == "never" else "it usually has"
    text = flag_text(kind, first, last)
    seen = f"{round(observed, 2) + 0:.2f}".replace("-", "−")
    return f"{as_sentence(text)} Its correlation with them was {seen}, where {against} {usual:.2f}."


def region_name(number: int, faint: bool = False) -> str:
    return f"{'Group' if faint else 'Region'} {number}" if number else "Other stations"


def region_lead(first: str, second: str, lead: Interval, events: str) -> str:
    if math.isnan(lead[0]):
        return f"{first} and {second} have too few pairs at like distances to be compared."
    size = in_100(lead, f" in 100 extreme {events}", signed=True)
    if lead[1] <= 0 <= lead[2]:
        return f"At like distances, {first} and {second} do not clearly differ: {size}."
    way = "more" if lead[0] > 0 else "less"
    return f"At like distances, pairs share {way} in {first} than in {second}: {size}."
