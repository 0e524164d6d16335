"""Sentences on episodes."""

import pandas as pd

from tailcore.wording.notes import worded
from tailcore.wording.phrases import and_list, counted, named

SEVERITY = "Severity grows with how high the values were, at how many stations, and for how long."


@worded
def no_days() -> str:
    return (
        "Episodes need daily values, and this dataset has only monthly maxima. Import the hourly or daily "
        "files, on the page Your data or with tailcore import, which keeps the days. The examples "
        "towns-simulated and germany-pm10 have them."
    )


@worded
def not_by_months() -> str:
    return "Episodes are runs of days, so events cannot be months. Leave that option out."


@worded
def unknown_order(order: object) -> str:
    return f"The order must be severity or breadth; it is {order!r}."


@worded
def too_few_for_rule(stations: int, needed: int) -> str:
    return (
        f"The selection has {counted(stations, 'usable station')}, and an episode needs at least {needed:,} "
        "to be extreme."
    )


@worded
def too_short(fewest: int, stations: pd.DataFrame) -> str:
    return f"Left out, with under {fewest} days from which to tell their highest values: {named(stations)}."


@worded
def definition(share: float, least: int, limit: float | None, unit: str, level: float, seasonal: bool) -> str:
    many = f"at least {counted(least, 'station')} {'is' if least == 1 else 'are'}"
    if share:
        floor = f" (and at least {least})" if least > 1 else ""
        many = f"at least {100 * share:g}% of the reporting stations{floor} are"
    by_level = f"in their own top {100 * (1 - level):.3g}% of days"
    if seasonal:
        by_level += ", for the season, weekday and year"
    extreme = by_level if limit is None else f"above {limit:g} {unit}".strip()
    return f"An episode is a run of days on which {many} {extreme}."


def day_text(day: pd.Timestamp) -> str:
    return f"{day.day} {day:%b %Y}"


def span_text(start: pd.Timestamp, end: pd.Timestamp) -> str:
    """As "3–5 Feb 2012", or "30 Jan – 2 Feb 2012"."""
    if start == end:
        return day_text(end)
    if (start.year, start.month) == (end.year, end.month):
        return f"{start.day}–{day_text(end)}"
    return f"{day_text(start).removesuffix(f' {end.year}')} – {day_text(end)}"


def summary(table: pd.DataFrame, order: str, unit: str) -> str:
    if table.empty:
        return "No day meets this rule. Ask for fewer stations, or a lower level or limit."
    top = table.iloc[0]
    reach = f"{top['stations']:,} of {counted(top['reporting'], 'station')} extreme on one day"
    if order == "severity":
        peak = f"{float(f'{top.highest_value:.4g}'):g} {unit}".strip()
        reach = f"a peak of {peak} and {reach}"
    first = "worst" if order == "severity" else "widest"
    which = f"{first} of {len(table):,} episodes" if len(table) > 1 else "only episode"
    return f"The {which} was {span_text(top['start'], top['end'])}, with {reach}."


def ranked(count: int) -> str:
    return f"The record has {count:,}, ranked here by how high, how widespread and how long they were."


def rate_text(rate: float) -> str:
    if rate >= 9.95:
        return f"{rate:.0f}"
    return f"{rate:.1f}" if rate >= 0.095 else f"{rate:.2f}"


def lengths(days: pd.Series) -> str:
    if days.max() == 1:
        return "Every episode lasted one day."
    return (
        f"{100 * (days == 1).mean():.0f} in 100 episodes lasted one day, and {100 * (days >= 3).mean():.0f} "
        f"lasted three or more. The longest lasted {days.max()} days."
    )


def types_hit(table: pd.DataFrame) -> str:
    """From the table of `by_type`. A type is named only where its interval sets it apart from the rest."""
    if len(table) < 2:
        return "The selection has one station type, so there is none to compare it with."
    if table["more_lower"].isna().all():
        return "There are too few episodes to compare station types."
    most, first = table[table["more_lower"] > 0], table[table["lead_days_lower"] > 0]
    on_most, on_first = "No type is clearly hit most.", "No type is clearly hit first."
    if len(most):
        shares = and_list(f"{row.type} ({100 * row.hit:.0f} in 100)" for row in most.itertuples())
        on_most = f"Hit more than the other types on an episode's day: {shares}."
    if len(first):
        hours = and_list(f"{row.type} (by {24 * row.lead_days:.1f} hours)" for row in first.itertuples())
        on_first = f"Hit earlier on average: {hours}."
    return f"{on_most} {on_first}"
