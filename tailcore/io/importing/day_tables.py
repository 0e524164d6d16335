"""The chosen values by station and day: a table for each statistic that they give."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from tailcore.arrays import Ints
from tailcore.io.importing.eight_hours import LEAST_HOURS, highest_means
from tailcore.io.importing.series_choice import Selection
from tailcore.io.importing.sums import merged
from tailcore.io.importing.tally import FIRST_DAY, merge
from tailcore.io.options import ImportOptions
from tailcore.network.days import DAY
from tailcore.network.statistics import Statistic
from tailcore.settings import STATISTICS
from tailcore.wording.importing_days import no_running_mean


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
    chosen: Selection, numbers: Ints, stations: pd.Index, options: ImportOptions, notes: list[str]
) -> DayTables:
    """`numbers` has the station of each row of the chosen tally."""
    main = options.stated_statistic(chosen.pollutant)
    if chosen.frequency == "monthly" or not len(chosen.days):
        return DayTables(main, {})
    by_series = np.full(chosen.tally.series.max() + 1, -1)
    by_series[chosen.tally.series] = numbers
    days = merged([chosen.days.renumbered(by_series)])
    ids = pd.Categorical.from_codes(days.series, stations, validate=False)
    rows = pd.DataFrame({"station_id": ids, "date": ((days.period + FIRST_DAY) * DAY).view("M8[s]")})
    if chosen.frequency != "hourly":
        return DayTables(main, {main: rows.assign(value=days.figures["highest"])})
    masks = merge([replace(chosen.tally, series=numbers)[~chosen.labels["summarised"].to_numpy()]]).by_day()
    hours = np.bitwise_count(masks[masks > 0])  # both are in order of station and date
    running, valid = highest_means(chosen.by_hour.of_series(by_series), days.key)
    main = options.statistic_of(chosen.pollutant) or "max"
    if main == "max8h" and not valid.all():
        notes.append(no_running_mean(int((valid == 0).sum()), LEAST_HOURS))
    tables: dict[str | None, pd.DataFrame] = {
        "mean": rows.assign(value=days.mean, n_obs=hours),
        "max": rows.assign(value=days.figures["highest"], n_obs=hours),
        "max8h": rows.assign(value=running, n_obs=valid)[valid > 0].reset_index(drop=True),
    }
    return DayTables(main, tables)
