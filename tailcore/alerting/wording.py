"""What is said of an alert rule's rate, and the notes on it. A `row` is one of `Alerts.latest`."""

import math
from calendar import month_name
from collections.abc import Mapping, Sequence

import pandas as pd

from tailcore.wording.notes import Note, worded
from tailcore.wording.phrases import amount, and_list, counted, listing, named

NO_DAYS = (
    "An alert rule needs daily values, and this dataset has only monthly maxima. Import the hourly or daily "
    "files, or open the example towns-simulated or germany-pm10."
)
BY_THE_DAY = "A rule on consecutive hours is approximated by the day: each station has one value a day."
WHAT_COUNTS = (
    "Rates come from this pollutant's fitted daily margins. The threshold level, regime and covariates "
    "play no part."
)


def _days(count: float) -> str:
    text = amount(count).replace("<", "under")
    return f"{text} day{'' if text == '1' else 's'}"


def at_levels(year: int, scale: float) -> str:
    if scale == 1:
        return f"At {year}'s levels"
    return f"With {year}'s levels {'cut' if scale < 1 else 'raised'} by {abs(100 * (1 - scale)):.3g}%"


def rule(limit: float, unit: str, at_least: int, days: int, stations: int) -> str:
    """As "at least 2 of 24 stations are above 200 µg/m³"."""
    if at_least == stations:
        who = {1: "the station is", 2: "both stations are"}.get(stations, f"all {stations} stations are")
    elif at_least > stations:
        who = f"at least {counted(at_least, 'station')} {'is' if at_least == 1 else 'are'}"
    else:
        who = f"at least {at_least} of {stations} stations {'is' if at_least == 1 else 'are'}"
    running = f" for {days} days running" if days > 1 else ""
    return f"{who} above {limit:g} {unit}".rstrip() + running


def headline(stated: str, row: pd.Series, scale: float) -> str:
    if math.isnan(row["expected"]):
        return f"There are too few stations or days to say how often {stated}."
    if amount(row["upper"]).startswith("<"):
        often = "too rarely to put a figure on"
    elif row["basis"] == "rare" or amount(row["expected"]).startswith("<"):
        often = f"on fewer than {_days(row['upper'])} a year"
    else:
        often = f"on about {_days(row['expected'])} a year (95% interval: {interval(row)})"
    part = (
        f" Only {counted(row['months'], 'month')} of the year can be counted." if row["months"] < 12 else ""
    )
    return f"{at_levels(row['year'], scale)}, {stated} {often}.{part}"


def outside_the_rate(stations: pd.DataFrame) -> str:
    days = "The most was" if len(stations) > 1 else "It was above on"
    return (
        f"That leaves out {named(stations.sort_values('observed', ascending=False), 3)}, with too little to "
        f"go on. {days} {counted(stations['observed'].max(), 'day')}."
    )


def interval(row: pd.Series) -> str:
    lower = "0" if amount(row["lower"]).startswith("<") else amount(row["lower"])
    return f"{lower} to {amount(row['upper']).removeprefix('< ')}"


def observed(years: pd.DataFrame, year: int, scale: float) -> str:
    """The count in that year, and in the last year that had any."""
    row, met = years[years["year"] == year].iloc[0], years[years["observed"] > 0]
    if met.empty:
        first, last = years["year"].iloc[[0, -1]]
        span = f"in {first}" if first == last else f"from {first} to {last}"
        gaps = f", in the {len(years)} years with values" if len(years) <= last - first else ""
        return f"It was never observed {span}{gaps}."
    count = counted(row["observed"], "day") if row["observed"] else "no day"
    part = f", of the {row['days_reported']} with values" if row["days_reported"] < 350 else ""
    last = met["year"].iloc[-1]
    before = f" The last time was in {last}." if last < year else ""
    return f"{'In' if scale == 1 else 'As measured, in'} {year} it happened on {count}{part}.{before}"


def single_years(row: pd.Series) -> str:
    if math.isnan(row["high_year"]) or not row["high_year"]:
        return ""
    return (
        f"Nine years in ten would have {row['low_year']:.0f} to {counted(int(row['high_year']), 'day')}, "
        f"going by the weather of {row['weather_years']} recorded years."
    )


def rarity(row: pd.Series) -> str:
    if row["basis"] == "replay":
        return ""
    return "This is rarer than the record can show, so only a bound is given."


def independence(row: pd.Series) -> str:
    if row["stations"] == 1 or row["basis"] == "rare":
        return ""
    # Unrelated runs are counted, not calculated, so a nought there is only a small number.
    often = f"{_days(row['independent'])} a year" if row["independent"] else "next to none"
    start = f"Unrelated stations would give {often}"
    if row["basis"] == "replay" and row["independent"] > max(1.05 * row["expected"], row["expected"] + 0.05):
        return f"{start}. That is more, because real stations have their bad days together."
    return f"{start}."


def short_record() -> str:
    return "Under four years are replayed: too few to tell the levels from the weather. The rate is rough."


def no_stations() -> str:
    return "No selected station measures this pollutant."


def no_column(name: str, columns: Sequence[str]) -> str:
    return f"The stations have no column {name!r} to take zones from. They have {listing(columns)}."


def not_zones(kind: str) -> str:
    return f"zones must be a column's name, or a dict from each zone's name to its station ids, not a {kind}."


def no_zone_has_stations() -> str:
    return "No zone has a selected station with values in the chosen years."


def too_few_stations(at_least: int, largest: int) -> str:
    return f"The rule asks for {at_least} stations, and no zone has more than {largest}."


def in_zone(name: str, sentence: str) -> str:
    """A Note stays one of its kind."""
    text = f"Zone {name}. {sentence}"
    if not isinstance(sentence, Note):
        return text
    note = Note(text)
    note.code, note.facts = sentence.code, sentence.facts
    return note


@worded
def empty_zone(name: str) -> str:
    return f"The zone {name} is left out: it has no selected station with values in the chosen years."


@worded
def in_no_zone(stations: pd.DataFrame) -> str:
    return f"In no zone, and so left out: {named(stations)}."


@worded
def not_in_year(stations: pd.DataFrame, year: int) -> str:
    return f"Not among the stations of {year}, with no values then or the year before: {named(stations)}."


@worded
def counted_only(stations: pd.DataFrame) -> str:
    return f"In the observed days but not in the rates, for want of a fitted margin: {named(stations)}."


@worded
def part_of_year(years: Mapping[str, Sequence[int]]) -> str:
    listed = listing(f"{station} ({listing(when)})" for station, when in years.items())
    return f"In a year's observed days but not in its rate, having reported for under half of it: {listed}."


@worded
def no_rate(years: Sequence[int], at_least: int, days: int) -> str:
    running = f", or never on {days} days running" if days > 1 else ""
    return (
        f"There is no rate for {listing(years)}: fewer than {counted(at_least, 'station')} with a margin "
        f"reported{running}."
    )


@worded
def replayed(year: int, days: int, first: int, last: int, drawn: float) -> str:
    gaps = f" The {drawn:.0%} of values missing on them are drawn from the other stations'." if drawn else ""
    return (
        f"The rate for {year} replays the {days:,} days from {first} to {last} on which at least two thirds "
        f"of its stations reported.{gaps}"
    )


@worded
def unseen_months(months: Sequence[int]) -> str:
    return (
        f"The rates leave out {and_list(month_name[month] for month in months)}, which have no day to replay."
    )


@worded
def tied_days() -> str:
    return (
        "Some stations often read their lowest value, as on dry days or under a detection limit. Such days "
        "hide how the stations move together, so rates are rough for a year with fewer of them."
    )
