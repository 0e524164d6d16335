"""Why a change in χ cannot be tested, and what could pass for one."""

import pandas as pd

from tailcore.wording.notes import worded
from tailcore.wording.phrases import STEP, and_list, counted, named


@worded
def turnover(type: str, staying: float) -> str:
    return (
        f"Only {staying:.0%} of the stations in {type} pairs report both early and late in the period, so "
        "station turnover could pass for a trend in θ and η. Changes in χ compare each pair with itself."
    )


@worded
def marginal_trend() -> str:
    return (
        "Each station's own extremes also trend with the year, which can pass for a change in dependence; "
        "try fitted margins."
    )


@worded
def too_few_years(years: int, needed: int) -> str:
    return f"The test needs {needed} years with stations in common; there are {years}."


@worded
def too_few_joint(needed: int) -> str:
    return f"The test needs {needed} months in which near stations are extreme together."


@worded
def no_far_pairs() -> str:
    return "There are too few pairs to set far ones against near ones."


@worded
def never_together(first: str, second: str) -> str:
    return f"The {first} pairs never report in the same month as {second} ones."


@worded
def marginal_bend() -> str:
    return (
        "Each station's own extremes bend in the same way, which can pass for a change in dependence; "
        "try fitted margins."
    )


@worded
def of_the_shape() -> str:
    return "The two sides in sizes.csv do not differ clearly, but the curve between them has another shape."


@worded
def no_common_distances() -> str:
    return "The types share no range of distances."


@worded
def not_separable(events: str) -> str:
    return (
        f"It does not vary by itself in the {events} that near stations share: it is constant, or follows "
        "the season, the trend or another covariate."
    )


@worded
def few_months_aside(months: int, needed: int) -> str:
    return f"The test needs {needed} months of data on each side of the comparison; one side has {months}."


@worded
def same_for_all_pairs() -> str:
    return "Too few pairs differ in it at like distances."


@worded
def margins_follow(events: str) -> str:
    return (
        f"Each station's own extreme {STEP[events]}s also follow it, which can pass for a change in "
        "dependence; try fitted margins."
    )


@worded
def stations_changed_at(opened: pd.DataFrame, closed: pd.DataFrame, months: int) -> str:
    parts = [
        f"{counted(len(stations), 'station')} {verb} ({named(stations, 4)})"
        for verb, stations in (("opened", opened), ("closed", closed))
        if len(stations)
    ]
    return (
        f"Within {months} months of the date, {and_list(parts)}. The sentence and χ compare each pair with "
        "itself; θ and η describe whichever stations report."
    )
