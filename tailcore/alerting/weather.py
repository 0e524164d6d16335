"""A zone's recorded weather as normal scores, and what a limit means on that scale in each year."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import ndtr, ndtri

from tailcore.alerting.filling import filled
from tailcore.arrays import Bools, Floats, Ints
from tailcore.dates import Dates, days_of, months_of
from tailcore.margins.daily.laws import DailyLaw
from tailcore.margins.result import Margins
from tailcore.margins.scores import EDGE
from tailcore.memory import remembered

FAR = 8.0
"""A score that no day reaches."""


@dataclass(frozen=True, eq=False)
class Weather:
    """Stations' `scores` on every day of whole calendar years, drawn where they were not `seen`.

    `design` has the margins' terms on those `dates`. All of the record is here, whichever years are chosen.
    """

    laws: tuple[DailyLaw, ...]
    dates: Dates
    design: Floats
    scores: Floats
    seen: Bools

    @cached_property
    def months(self) -> Ints:
        return months_of(self.dates)

    @cached_property
    def years(self) -> Ints:
        return self.months // 12

    @cached_property
    def month_starts(self) -> Ints:
        return np.unique(self.months, return_index=True)[1]

    @cached_property
    def year_starts(self) -> Ints:
        return self.month_starts[::12]

    def days_like(self, year: int) -> Ints:
        """For each day of the record, the place in `dates` of the same day of that year."""
        days = np.flatnonzero(self.years == year)
        day_of_year = np.arange(len(self.dates)) - self.year_starts[self.years - self.years[0]]
        return days[np.minimum(day_of_year, len(days) - 1)]

    def design_of(self, station: int) -> Floats:
        """As `DailyLaw.design`, without building the same terms anew for each station."""
        law = self.laws[station]
        design = self.design.copy()
        first, last = np.searchsorted(self.dates, law.record)
        trend = slice(1, law.terms.spans[0].start)
        design[:first, trend] = design[first, trend]
        design[last:, trend] = design[last, trend]
        return design

    def thresholds(self, limit: ArrayLike) -> Floats:
        """The score that each station must pass on each day to be above `limit`, or above its own of them."""
        limits = np.broadcast_to(limit, len(self.laws))
        thresholds = np.empty_like(self.scores)
        for station, law in enumerate(self.laws):
            thresholds[station] = threshold_of(law, self.design_of(station), np.array(limits[station]))
        return thresholds

    def values(self, station: int, year: int) -> Floats:
        """What the station would have measured on each recorded day, at the levels of that year."""
        chances = ndtr(self.scores[station].astype(float)).clip(EDGE, 1 - EDGE)
        return self.laws[station].quantile(self.dates[self.days_like(year)], chances)


def threshold_of(law: DailyLaw, design: Floats, limit: Floats) -> Floats:
    """The normal score of a limit on each day of a `design`. The two broadcast."""
    chance = law.cdf_on(design, limit)
    # `cdf` stays level under the lowest residual, but every day above the floor passes such a limit.
    on_floor = law.floor_chance(design)
    chance = np.where(chance == on_floor + (1 - on_floor) * law.residuals.lowest, on_floor, chance)
    return ndtri(chance).clip(-FAR, FAR)


@remembered(kept=4)
def weather_of(margins: Margins, rows: tuple[int, ...], seed: int) -> Weather:
    """For these rows of fitted daily margins."""
    assert margins.dates is not None
    laws = tuple(margins.laws[row] for row in rows)
    dates = days_of(margins.months[0] // 12 * 12, margins.months[-1] // 12 * 12 + 11)
    terms = laws[0].terms
    start = np.searchsorted(dates, margins.dates[0])
    design = terms.matrix(dates, np.clip(dates, margins.dates[0], margins.dates[-1]))
    uniform = np.full((len(rows), len(dates)), np.nan)
    uniform[:, start : start + len(margins.dates)] = margins.uniform[list(rows)]
    # A lockdown's days are scored against the usual level. Here the fall is that year's level, not weather.
    fallen = np.flatnonzero(design[:, terms.fall_columns].any(axis=1))
    for station, law in enumerate(laws if fallen.size else ()):
        values = margins.values[rows[station], fallen - start]
        above_floor = fallen[values > law.floor]
        uniform[station, above_floor] = law.cdf_on(design[above_floor], values[values > law.floor])
    ids = margins.stations["station_id"]
    for station, law in enumerate(laws):
        if law.floor_share:
            # A tie's middle rank would put all such days on one side of another year's floor.
            tied = start + np.flatnonzero(margins.values[rows[station]] <= law.floor)
            # Seeded by the id, so that the draws are the same in any zone or order.
            name = str(ids.iloc[rows[station]]).encode()
            rng = np.random.default_rng([seed, *name])
            uniform[station, tied] = law.floor_chance(design[tied]) * rng.random(len(tied))
    scores = filled(ndtri(uniform.clip(EDGE, 1 - EDGE)), np.random.default_rng(seed))
    return Weather(laws, dates, design, scores, ~np.isnan(uniform))
