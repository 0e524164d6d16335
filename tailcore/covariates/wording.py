"""Why a covariate cannot be used, and which are in force."""

import math
from collections.abc import Mapping, Sequence

from tailcore.wording.phrases import and_list, counted, listing, spoken


def unknown(option: str, offered: Sequence[str]) -> str:
    return f"There is no covariate “{option}”. This dataset offers {listing(offered)} and after:YYYY-MM-DD."


def name_taken(option: str) -> str:
    if option == "after":
        return "A step needs its date, as in after:2018-11-30."
    return (
        f"“{option}” cannot be a covariate: the results use that name already. Rename it if it is a column."
    )


def needs_days(option: str) -> str:
    return (
        f"“{option}” changes from day to day, and a monthly maximum does not say on which day it fell. "
        "Compare days instead (events: days)."
    )


def date_outside(date: str, first: str, last: str) -> str:
    return f"A step at {date} needs data on both sides, and the record runs from {first} to {last}."


def few_days(name: str, days: int, needed: int) -> str:
    return f"“{name}” has a value on {counted(days, 'day')} of the record; it needs {needed}."


def constant(name: str) -> str:
    return f"“{name}” has one value throughout, so there is nothing to compare."


def unusable_labels(name: str, labels: Sequence[str], most: int, days: int) -> str:
    return (
        f"“{name}” is text, and needs from 2 to {most} values that each occur on {days} days or more. It has "
        f"{len(labels):,}: {listing(labels, 6)}."
    )


def too_many_combinations(labels: Mapping[str, int], most: int) -> str:
    names = and_list([f"“{name}” ({count})" for name, count in labels.items()])
    return (
        f"The labels of {names} make {math.prod(labels.values()):,} combinations, and at most {most:,} "
        "can be fitted. Merge labels, such as 16 wind directions into 8, or leave a covariate out."
    )


def in_force(covariates: Sequence[str], group_by: str | None) -> str:
    """Empty if nothing is."""
    parts = [f"Allowing for {spoken(covariates)}."] if covariates else []
    if group_by:
        parts.append(f"Stations are grouped by {group_by}.")
    return " ".join(parts)
