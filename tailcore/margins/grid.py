"""Lays a network's values on a grid of stations by months or days, without those that are too incomplete."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from tailcore.arrays import Bools, Floats, Ints
from tailcore.covariates.covariate import Covariate
from tailcore.covariates.lookup import LEAST_DAYS
from tailcore.dates import Dates, days_in, days_of, first_days, months_of
from tailcore.errors import DataError, LimitError
from tailcore.margins import wording as words
from tailcore.margins.wording import days_without, span_too_long, split_month
from tailcore.network import Network, check_network
from tailcore.network.faults import far_notes, stuck_notes, stuck_runs
from tailcore.network.table_wording import empty_rows, repeated_rows, unlisted_rows
from tailcore.wording.notes import of_kind

_ROWS_AT_ONCE = 2**21
MAX_SPARSE_CELLS = 2 * 10**7  # an analysis takes about 140 bytes for each, whether or not it has a value


@dataclass(frozen=True)
class Grid:
    """`values` has a row per station of the network and a column per step, NaN where unusable.

    `months` has each step's month. `dates` has its day, or is None where the steps are months.
    """

    months: Ints
    values: Floats
    notes: tuple[str, ...]
    dates: Dates | None = None

    @property
    def starts(self) -> Dates:
        """Each step's first day."""
        return first_days(self.months) if self.dates is None else self.dates

    def known_for(self, covariate: Covariate) -> "Grid":
        """Without the steps on which the covariate has no one value."""
        reported = ~np.isnan(self.values).all(axis=0)
        if self.dates is None:
            lost = reported & (covariate.on(self.starts) != covariate.on(first_days(self.months + 1) - 1))
            notes = [split_month(int(month)) for month in self.months[lost]]
        else:
            lost = reported & np.isnan(covariate.on(self.dates))
            rare = LEAST_DAYS if covariate.labels else None
            notes = [days_without(covariate.name, int(lost.sum()), int(reported.sum()), rare)]
        if not lost.any():
            return self
        return replace(self, values=np.where(lost, np.nan, self.values), notes=(*self.notes, *notes))


def usable_grid(network: Network, min_coverage: float, events: str = "months") -> Grid:
    """Keep the months or days of which at least the share `min_coverage` was observed."""
    check_network(network)
    grid = (_by_day if events == "days" else _by_month)(network, min_coverage)
    stuck = stuck_runs(network.stations, grid.starts, grid.values, events)
    warnings = (*stuck_notes(network.stations, stuck, events, left_out=False), *far_notes(network.stations))
    return replace(grid, notes=grid.notes + warnings)


def _check_span(stations: int, months: Ints, steps: str) -> None:
    """Refuse a large grid that is mostly for months without any value."""
    months = np.unique(months)
    years = months // 12
    if 2 * len(months) <= np.ptp(months):
        gap = np.diff(months).argmax()
        raise LimitError(span_too_long(stations, steps, (years[0], years[-1]), (years[gap], years[gap + 1])))


def _by_day(network: Network, min_coverage: float) -> Grid:
    daily = network.record.daily
    ids = pd.Index(network.stations["station_id"])
    if daily is None or daily.empty:
        raise DataError(words.no_daily_values())
    dates = days_of(*months_of(daily["date"].agg(["min", "max"]).to_numpy()))
    if len(ids) * len(dates) > MAX_SPARSE_CELLS:
        _check_span(len(ids), months_of(daily["date"].unique().to_numpy()), "days")
    grid = np.full((len(ids), len(dates)), np.nan)
    lost = 0
    # Counts that never pass 1 are of days, not of hours.
    hours = "n_obs" in daily and network.frequency != "daily" and daily["n_obs"].max() > 1
    for start in range(0, len(daily), _ROWS_AT_ONCE):
        part = daily.iloc[start : start + _ROWS_AT_ONCE]
        values = part["value"].to_numpy(float)
        station = part["station_id"].astype("category").array
        if hours:
            short = part["n_obs"].to_numpy(float, na_value=np.nan) < 24 * min_coverage - 1e-9
            values = np.where(short, np.nan, values)
            lost += int(short.sum())
        day = (part["date"].to_numpy().astype("datetime64[D]") - dates[0]).astype(np.int64)
        grid[ids.get_indexer(station.categories)[station.codes], day] = values
    notes = (words.incomplete("days", lost, len(daily), min_coverage),) if lost else ()
    return Grid(months_of(dates), grid, (*network.record.day_notes, *notes), dates)


def _by_month(network: Network, min_coverage: float) -> Grid:
    maxima = network.record.maxima
    rows = pd.Index(network.stations["station_id"]).get_indexer(maxima["station_id"])
    months = maxima["year"].to_numpy(np.int64) * 12 + maxima["month"].to_numpy(np.int64) - 1
    values = maxima["value"].to_numpy(float, na_value=np.nan)

    notes: list[str] = [
        *of_kind(network.notes, empty_rows, repeated_rows, unlisted_rows),
        *network.record.month_notes,
    ]
    keep = (rows >= 0) & np.isfinite(values)  # only frames that were edited in place can fail this
    if lost := int(np.count_nonzero(~keep)):
        notes.append(words.unusable_rows(lost, len(maxima)))
    covered = _covered(network, months, min_coverage)
    if lost := int(np.count_nonzero(keep & ~covered)):
        notes.append(words.incomplete("months", lost, len(maxima), min_coverage))
    keep &= covered

    rows, months, values = rows[keep], months[keep], values[keep]
    first, last = (months.min(), months.max()) if months.size else (0, -1)
    if len(network.stations) * (last - first + 1) > MAX_SPARSE_CELLS:
        _check_span(len(network.stations), months, "months")
    grid = np.full((len(network.stations), last - first + 1), np.nan)
    np.fmax.at(grid, (rows, months - first), values)
    if repeats := int(len(values) - np.count_nonzero(~np.isnan(grid))):
        notes.append(words.repeats(repeats))
    return Grid(np.arange(first, last + 1), grid, tuple(notes))


def _covered(network: Network, months: Ints, min_coverage: float) -> Bools:
    """A month with no count passes: there is nothing to hold against it."""
    if "n_obs" not in network.record.maxima:
        return np.ones(len(months), dtype=bool)
    counts = network.record.maxima["n_obs"].to_numpy(float, na_value=np.nan)
    hourly = network.frequency == "hourly" if network.frequency else bool((counts > 31).any())
    return ~(counts < min_coverage * days_in(months) * (24 if hourly else 1) - 1e-9)
