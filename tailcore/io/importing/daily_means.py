"""Hourly and daily stations in one dataset, as daily means."""

import pandas as pd

from tailcore.errors import DataError
from tailcore.io.importing.wording.days import hours_to_means, no_complete_day
from tailcore.network.days import monthly_maxima

LEAST_HOURS = 18  # 75% of the day, as the EU's rules ask of a 24-hour value
_MONTH = ["station_id", "year", "month"]


def as_daily(means: pd.DataFrame, notes: list[str]) -> pd.DataFrame:
    """One complete mean for each station and day. Rows that have an ``n_obs`` came from hours.

    A value that came by day is preferred, since for particles the filter sampler is the reference method.
    """
    if "n_obs" not in means:
        means = means.assign(n_obs=float("nan"))
    means = means.reset_index(drop=True)
    from_hours, short = means["n_obs"].notna(), means["n_obs"] < LEAST_HOURS
    ranked = means[~short].sort_values(["n_obs", "value"], ascending=False, na_position="first")
    kept = ranked.drop_duplicates(["station_id", "date"]).sort_values(["station_id", "date"])
    if kept.empty:
        raise DataError(no_complete_day(LEAST_HOURS))
    stations = sorted(means["station_id"][from_hours].unique())
    notes.append(hours_to_means(stations, int(short.sum()), LEAST_HOURS, len(ranked) - len(kept)))
    return kept.drop(columns="n_obs").reset_index(drop=True)


def maxima_of_means(daily: pd.DataFrame, without_days: pd.DataFrame) -> pd.DataFrame:
    """The maxima of `daily`, and for any other months those that came as maxima alone."""
    both = pd.concat([monthly_maxima(daily), without_days])
    return both.drop_duplicates(_MONTH).sort_values(_MONTH, ignore_index=True)
