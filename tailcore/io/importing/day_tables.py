"""The chosen values by station and day: a table for each statistic that they give."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from tailcore.arrays import Bools, Ints
from tailcore.io.importing.eight_hours import LEAST_HOURS, highest_means
from tailcore.io.importing.series_choice import ChosenSeries, days_of
from tailcore.io.importing.steps import hours_covered
from tailcore.io.importing.sums import PeriodSums, merged
from tailcore.io.importing.tally import FIRST_DAY, merge
from tailcore.io.importing.wording.days import no_running_mean
from tailcore.io.options import ImportOptions
from tailcore.network.days import DAY
from tailcore.network.statistics import Statistic
from tailcore.settings import STATISTICS


@dataclass(frozen=True)
class DayTables:
    """Tables like `Network.daily`, by statistic. None stands for one that is not stated."""

    main: str | None
    tables: dict[str | None, pd.DataFrame]

    def as_fields(self) -> dict[str, Any]:
        """For a Network."""
        others = [name for name in STATISTICS if name != self.main and len(self.tables.get(name, ()))]
        held = tuple(Statistic.holding(name, self.tables[name]) for name in others)
        return {"daily": self.tables.get(self.main), "daily_statistic": self.main, "other_statistics": held}


def day_tables(
    chosen: ChosenSeries, numbers: Ints, stations: pd.Index, options: ImportOptions, notes: list[str]
) -> DayTables:
    """`numbers` has the station of each row of the chosen tally.

    Where hours are to become daily means, a day can have a row of each kind: see `as_daily`.
    """
    mixed = chosen.to_average.any()
    main = "mean" if mixed else options.stated_statistic(chosen.pollutant)
    if chosen.frequency == "monthly" or not len(chosen.days):
        return DayTables(main, {})
    by_series = np.full(chosen.tally.series.max() + 1, -1)
    by_series[chosen.tally.series] = numbers
    with_days = ~chosen.labels["summarised"].to_numpy()

    def days_in(rows: Bools) -> PeriodSums:
        days = days_of(chosen.days, chosen.tally[rows]) if mixed else chosen.days
        return merged([days.renumbered(by_series)])

    def hours_in(rows: Bools) -> Ints:
        """In order of station and date, as `days_in` is."""
        hours = hours_covered(merge([replace(chosen.tally, series=numbers)[rows]]))
        return hours[hours > 0]

    if chosen.frequency != "hourly":
        parts = []
        rows = with_days & ~chosen.to_average
        if rows.any():
            days = days_in(rows)
            parts.append(_labels(days, stations).assign(value=days.figures["highest"]))
        rows = with_days & chosen.to_average
        if rows.any():
            days = days_in(rows)
            parts.append(_labels(days, stations).assign(value=days.mean, n_obs=hours_in(rows)))
        return DayTables(main, {main: pd.concat(parts, ignore_index=True)})
    days, hours = days_in(with_days), hours_in(with_days)
    running, valid = highest_means(chosen.by_hour.of_series(by_series), days.key)
    main, labels = options.statistic_of(chosen.pollutant) or "max", _labels(days, stations)
    if main == "max8h" and not valid.all():
        notes.append(no_running_mean(int((valid == 0).sum()), LEAST_HOURS))
    tables: dict[str | None, pd.DataFrame] = {
        "mean": labels.assign(value=days.mean, n_obs=hours),
        "max": labels.assign(value=days.figures["highest"], n_obs=hours),
        "max8h": labels.assign(value=running, n_obs=valid),
    }
    if not valid.all():
        tables["max8h"] = tables["max8h"][valid > 0].reset_index(drop=True)
    return DayTables(main, tables)


def _labels(days: PeriodSums, stations: pd.Index) -> pd.DataFrame:
    ids = pd.Categorical.from_codes(days.series, stations, validate=False)
    dates = ((days.period + FIRST_DAY) * DAY).view("M8[s]")
    return pd.DataFrame({"station_id": ids, "date": dates}, copy=False)
