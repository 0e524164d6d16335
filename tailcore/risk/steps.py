"""The months or days that a question is about, as a table: ``year, month``, and by day ``day`` too."""

import numpy as np
import pandas as pd

from tailcore.arrays import Ints
from tailcore.dates import Dates, days_of, first_days, months_of


def steps_of(months: Ints, dates: Dates | None) -> pd.DataFrame:
    steps = pd.DataFrame({"year": months // 12, "month": months % 12 + 1})
    return steps if dates is None else steps.assign(day=(dates - first_days(months)).astype(int) + 1)


def steps_in(year: int, events: str) -> pd.DataFrame:
    """Every month or every day of a year."""
    if events == "months":
        return steps_of(year * 12 + np.arange(12), None)
    dates = days_of(year * 12, year * 12 + 11)
    return steps_of(months_of(dates), dates)


def moved_to(steps: pd.DataFrame, year: int) -> pd.DataFrame:
    """The same times of year in `year`. Days move by whole weeks, and so keep their weekday."""
    if "day" not in steps:
        return steps.assign(year=year)
    shift = first_days(year * 12) - first_days(steps["year"] * 12)
    dates = dates_of(steps) + 7 * np.rint(shift.astype(int) / 7).astype(int)
    return steps_of(months_of(dates), dates)


def month_numbers(steps: pd.DataFrame) -> Ints:
    return (steps["year"] * 12 + steps["month"] - 1).to_numpy()


def dates_of(steps: pd.DataFrame) -> Dates:
    return first_days(month_numbers(steps)) + (steps["day"].to_numpy() - 1)
