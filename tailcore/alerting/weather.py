"""A zone's recorded weather as normal scores, and what a limit means on that scale in each year."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.special import ndtr, ndtri

from tailcore.alerting.filling import filled
from tailcore.arrays import Bools, Floats, Ints
from tailcore.dates import Dates, days_of, months_of
from tailcore.margins.daily.laws import DailyLaw, rooted
from tailcore.margins.result import Margins
from tailcore.margins.scores import EDGE
from tailcore.memory import remembered

_FAR = 8.0  # a score that no day reaches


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
        law, design = self.laws[station], self.design.copy()
        first, last = np.searchsorted(self.dates, law.record)
        trend = slice(1, law.terms.spans[0].start)
        design[:first, trend], design[last:, trend] = design[first, trend], design[last, trend]
        return design

    def thresholds(self, limit: float) -> Floats:
        """The score that each station must pass on each day to be above `limit`."""
        thresholds = np.empty_like(self.scores)
        for station, law in enumerate(self.laws):
            chance = _chance(law, self.design_of(station), np.array(limit))
            thresholds[station] = ndtri(chance).clip(-_FAR, _FAR)
        return thresholds

    def values(self, station: int, year: int) -> Floats:
        """What the station would have measured on each recorded day, at the levels of that year."""
        chances = ndtr(self.scores[station].astype(float)).clip(EDGE, 1 - EDGE)
        return self.laws[station].quantile(self.dates[self.days_like(year)], chances)


@remembered(kept=4)
def weather_of(margins: Margins, rows: tuple[int, ...], seed: int) -> Weather:
    """For these rows of fitted daily margins."""
    assert margins.dates is not None
    laws = tuple(margins.laws[row] for row in rows)
    dates = days_of(margins.months[0] // 12 * 12, margins.months[-1] // 12 * 12 + 11)
    terms, start = laws[0].terms, np.searchsorted(dates, margins.dates[0])
    design = terms.matrix(dates, np.clip(dates, margins.dates[0], margins.dates[-1]))
    uniform = np.full((len(rows), len(dates)), np.nan)
    uniform[:, start : start + len(margins.dates)] = margins.uniform[list(rows)]
    # A lockdown's days are scored against the usual level. Here the fall is that year's level, not weather.
    fallen = np.flatnonzero(design[:, terms.fall_columns].any(axis=1))
    for station, law in enumerate(laws if fallen.size else ()):
        values = margins.values[rows[station], fallen - start]
        above_floor = fallen[values > law.floor]
        uniform[station, above_floor] = _chance(law, design[above_floor], values[values > law.floor])
    scores = filled(ndtri(uniform.clip(EDGE, 1 - EDGE)), np.random.default_rng(seed))
    return Weather(laws, dates, design, scores, ~np.isnan(uniform))


def _chance(law: DailyLaw, design: Floats, values: Floats) -> Floats:
    """`DailyLaw.cdf` on the days of a `design`, but 0 under the lowest residual, which every day passes."""
    residual = ((rooted(values) if law.root else values) - design @ law.level) / np.exp(
        design @ law.log_spread
    )
    steady = law.warp.steadied(design.astype(np.float32), residual.astype(np.float32))
    chance = np.where(steady < law.residuals.knots[0], law.floor_share, law.residuals.cdf(steady))
    return np.where(values <= law.floor, law.floor_share * (values == law.floor), chance)
