"""The values that a rule is counted on, and margins that rest on the same days."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd

from tailcore.alerting.rule import Rule
from tailcore.arrays import Floats, Ints
from tailcore.margins.fit import fit_margins
from tailcore.margins.grid import usable_grid
from tailcore.margins.result import Margins
from tailcore.memory import remembered
from tailcore.network.fault_wording import stuck_values
from tailcore.network.faults import Stuck, stuck_notes, stuck_runs, without_stuck
from tailcore.wording.notes import of_kind


@dataclass(frozen=True, eq=False)
class Measured:
    """`values` has a row for each station of `ids` and a column for each day, NaN where unusable.

    `with_stuck` has the days of the `stuck` runs too. `months` is year * 12 + month − 1 for each day.
    """

    ids: pd.Index
    months: Ints
    values: Floats
    with_stuck: Floats
    stuck: tuple[Stuck, ...]
    notes: tuple[str, ...]

    @cached_property
    def years(self) -> Ints:
        return self.months // 12

    def of(self, stations: pd.DataFrame) -> "Measured":
        rows = self.ids.get_indexer(stations["station_id"])
        values = self.values[rows]
        with_stuck = self.with_stuck[rows] if self.stuck else values
        return replace(self, ids=self.ids[rows], values=values, with_stuck=with_stuck)


def measured_at(stations: pd.DataFrame, margins: Margins, rule: Rule) -> Measured:
    """The days of these stations of the margins' network, whether or not they have a margin."""
    network = margins.network
    ids = pd.Index(stations["station_id"])
    rows = pd.Index(network.stations["station_id"]).get_indexer(ids)
    grid = usable_grid(network, margins.min_coverage, "days")
    with_stuck = grid.values[rows]
    warnings = of_kind(grid.notes, stuck_values)
    stuck = stuck_runs(stations, grid.starts, with_stuck, "days") if warnings else []
    if rule.hourly:  # an hour above the limit counts, however few of the day's other hours were measured
        every_day = usable_grid(network, 0, "days").values[rows]
        with_stuck = np.where(every_day > rule.threshold, every_day, with_stuck)
    values = without_stuck(stations, grid.starts, with_stuck, stuck)
    notes = [note for note in grid.notes if note not in warnings] + stuck_notes(stations, stuck, "days")
    return Measured(ids, grid.months, values, with_stuck, tuple(stuck), tuple(notes))


@remembered(kept=2)
def margins_without(margins: Margins, stuck: tuple[Stuck, ...]) -> Margins:
    """Fitted anew without these runs, which would otherwise pass for a station's levels."""
    daily = margins.network.daily
    assert daily is not None
    kept = np.ones(len(daily), bool)
    for run in stuck:
        kept &= ~((daily["station_id"] == run.station_id) & daily["date"].between(run.first, run.last))
    network = replace(margins.network, daily=daily[kept], others=(), position=0, other_statistics=())
    return fit_margins(network, events="days", min_coverage=margins.min_coverage)
