"""Notes on a network's margins."""

from calendar import month_name
from collections.abc import Callable, Sequence

import pandas as pd

from tailcore.wording.notes import Note, worded
from tailcore.wording.phrases import STEP, and_list, counted, listing, month_text, named

TOO_MANY_OUTLIERS = "too many values lie far from the rest"
_SYMBOLS = {"chi": "χ", "theta": "θ", "eta": "η", "lambda": "λ"}


@worded
def margin_left_out(reason: str, stations: pd.DataFrame) -> str:
    return f"Left out ({reason}): {named(stations)}."


@worded
def margin_simplified(reason: str, stations: pd.DataFrame) -> str:
    return f"Given a simpler margin ({reason}): {named(stations)}."


@worded
def outliers(kind: str, stations: pd.DataFrame) -> str:
    what = "Scores of exactly 0 or 1" if kind == "uniform" else "Values far outside the fitted margin"
    return (
        f"{what} ({stations['outliers'].sum()} in all) are kept, with scores no rarer than one in a million. "
        f"Check them at: {named(stations)}."
    )


def report_notes(report: pd.DataFrame, kind: str) -> tuple[Note, ...]:
    """Which stations were left out or simplified and why, and which have outliers."""
    notes = [
        say(str(reason), stations)
        for status, say in (("left out", margin_left_out), ("simplified", margin_simplified))
        for reason, stations in report[report["status"] == status].groupby("reason", sort=False)
    ]
    wild = report[(report["outliers"] > 0) & (report["status"] != "left out")]
    return (*notes, outliers(kind, wild)) if len(wild) else tuple(notes)


@worded
def incomplete(events: str, lost: int, rows: int, min_coverage: float) -> str:
    values = "daily values" if events == "days" else "monthly maxima"
    observed = f"under {100 * min_coverage:g}% of the {STEP[events]} was observed"
    return f"{lost:,} of {rows:,} {values} are left out because {observed}."


@worded
def unusable_rows(lost: int, rows: int) -> str:
    return (
        f"{lost:,} of {rows:,} monthly maxima are left out: they have no listed station or no finite value."
    )


@worded
def repeats(rows: int) -> str:
    return f"{rows:,} rows repeat a station and month; the largest value is used."


@worded
def no_daily_values() -> str:
    return (
        "This dataset holds monthly maxima only. To compare days, import its hourly or daily files again, or "
        "add daily_values.csv (station_id,date,value) to its folder."
    )


@worded
def falls(runs: Sequence[tuple[int, int]]) -> str:
    spans = listing(_span(month_text(first), month_text(last)) for first, last in runs)
    return (
        f"Levels fell sharply across the network in {spans}. That time is kept out of the trend, and "
        "holds few extremes."
    )


@worded
def floor_hides(coefficient: str, type: str, events: str, years: Sequence[int], months: Sequence[int]) -> str:
    """In these `years` and `months` (1 to 12), the floor is above the threshold."""
    times = []
    if years:
        times.append(f"in {_runs(years, str)}")
    if len(months) == 12:
        times.append("for all years together")
    elif months:
        times.append(f"in {_runs(months, month_name.__getitem__)}")
    symbol = _SYMBOLS.get(coefficient.split("_")[0], coefficient)
    return (
        f"{symbol} for {type} stations is left blank {' and '.join(times)}: too few {events} lie above a "
        "floor, such as a detection limit or no rain. A higher threshold level needs fewer."
    )


def _runs(numbers: Sequence[int], name: Callable[[int], str]) -> str:
    """Rising numbers as "2003 and 2010 to 2012"."""
    firsts = [number for number in numbers if number - 1 not in numbers]
    lasts = [number for number in numbers if number + 1 not in numbers]
    return and_list(_span(name(first), name(last)) for first, last in zip(firsts, lasts, strict=True))


def _span(first: str, last: str) -> str:
    return first if first == last else f"{first} to {last}"


@worded
def fall_included(year: int, first: int, last: int) -> str:
    return (
        f"Levels fell across the network from {month_text(first)} to {month_text(last)}, and the figures for "
        f"{year} include that fall."
    )


def daily_model(root: bool, covariates: Sequence[str], floor: float | None = None) -> str:
    terms = and_list(["trend", "season", "weekday", *covariates])
    if floor is not None:
        return f"{terms} in the share at {floor:g}, and in the square root of the excess; Pareto tail"
    return f"{terms} in the {'square root' if root else 'value'}; Pareto tail"


def span_too_long(stations: int, steps: str, years: tuple[int, int], gap: tuple[int, int]) -> str:
    return (
        f"The record runs from {years[0]} to {years[1]}, with nothing between {gap[0]} and {gap[1]}. Laying "
        f"{counted(stations, 'station')} on all those {steps} would take too much memory. Correct the dates "
        "if they are wrong, or import the dataset again with only the years that belong together."
    )


def needs_fitted_margins(names: Sequence[str]) -> str:
    return (
        f"Rank margins cannot allow for {and_list(names)}, so a change in levels would pass for a change in "
        "dependence. Use fitted margins (gev)."
    )


@worded
def days_without(name: str, lost: int, days: int, rare_below: int | None) -> str:
    rare = f", or one that occurs on under {rare_below} days" if rare_below else ""
    return f"{lost:,} of {days:,} days are left out because “{name}” has no value{rare}."


@worded
def split_month(month: int) -> str:
    return f"{month_text(month)} is left out: its maximum could lie on either side of the step."
