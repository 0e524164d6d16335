"""The tables of a joint risk, from its expected counts."""

import numpy as np
import pandas as pd

from tailcore.arrays import Floats, Ints
from tailcore.dependence.pollutants import SEASONS
from tailcore.risk.counts import MONTHS, ExpectedCounts
from tailcore.tail.bands import percentiles

_OF_ONE_STATION = ("first", "second", "first_days_a_year", "second_days_a_year")


def quantities(counts: ExpectedCounts, month: int, by_day: bool) -> pd.DataFrame:
    """`JointRisk.table`."""
    first, second, unrelated = counts.independent[:, None]
    table = _summary(
        _figures(counts.first, counts.second, counts.both, month, counts.lengths, by_day),
        _figures(first, second, unrelated, month, counts.lengths, by_day),
    )
    of_one_station = table.index.isin(_OF_ONE_STATION)
    table.loc[of_one_station, "independent"] = table.loc[of_one_station, "estimate"]
    if len(counts.both) > 2:
        # A chance given an event that many draws rule out may be anything, and must not look exact.
        vague = table["lower"].isna() & table["estimate"].notna()
        table.loc[vague, ["lower", "upper"]] = 0.0, 1.0
    return table.rename_axis("quantity")


def by_month(counts: ExpectedCounts, by_day: bool) -> pd.DataFrame:
    """`JointRisk.by_month`."""
    chances, independent = (
        pd.DataFrame(part / counts.lengths, columns=MONTHS) for part in (counts.both, counts.independent[2:])
    )
    table = _summary(chances, independent)
    if by_day:
        days = table.mul(counts.lengths, axis=0).add_prefix("days_")
        table = table.join(days.rename(columns={"days_estimate": "days"}))
    return table.reset_index(names="month")


def by_season(counts: ExpectedCounts) -> pd.DataFrame:
    """`JointRisk.by_season`."""

    def seasons(by_month: Floats) -> pd.DataFrame:
        return pd.DataFrame({name: by_month @ np.isin(MONTHS, months) for name, months in SEASONS.items()})

    return _summary(seasons(counts.both), seasons(counts.independent[2:])).reset_index(names="season")


def _figures(
    first: Floats, second: Floats, both: Floats, month: int, lengths: Ints, by_day: bool
) -> pd.DataFrame:
    """A row for each row of the counts (n, 12), in months of these `lengths`."""
    first_in_month, second_in_month, both_in_month = (part[:, month - 1] for part in (first, second, both))
    length = lengths[month - 1]
    both_a_year = both.sum(axis=1)
    with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
        columns = {
            "first": first_in_month / length,
            "second": second_in_month / length,
            "both": both_in_month / length,
            "second_given_first": both_in_month / first_in_month,
            "first_given_second": both_in_month / second_in_month,
            "return_years_this_month": 1 / both_in_month,
            "return_years_any_month": 1 / both_a_year,
        }
        if by_day:
            columns |= {
                "days_a_year": both_a_year,
                "days_this_month": both_in_month,
                "first_days_a_year": first.sum(axis=1),
                "second_days_a_year": second.sum(axis=1),
                "second_given_first_all_year": both_a_year / first.sum(axis=1),
            }
    return pd.DataFrame(columns)


def _summary(figures: pd.DataFrame, independent: pd.DataFrame) -> pd.DataFrame:
    """The estimate in row 0 of `figures`, and percentile limits of the other rows that always hold it."""
    values = figures.to_numpy()
    estimate = values[0]
    lower, upper = percentiles(values[1:], outward=True)
    columns = {
        "estimate": estimate,
        "lower": np.minimum(lower, estimate),
        "upper": np.maximum(upper, estimate),
        "independent": independent.iloc[0],
    }
    return pd.DataFrame(columns, index=figures.columns)
