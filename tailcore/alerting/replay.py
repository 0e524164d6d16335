"""Every recorded day's weather, put through one year's margins.

A day is replayed if most of that year's stations reported on it. Days are weighted so that each month of the
year counts for its length, however often it was recorded.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.special import ndtr

from tailcore.alerting.rule import Rule, running_least
from tailcore.alerting.weather import Weather
from tailcore.arrays import Bools, Floats, Ints, ratio

FEWEST_SPELLS = 5
"""A rule that is met in fewer spells of the whole replay is rarer than the record can show."""
_REPORTING = 2 / 3  # of the year's stations; on days with fewer, too much would be drawn and not measured
_WHOLE_YEAR = 0.75  # the share of its days that a year needs to stand as a single year
_SHUFFLED_SCORES, _MOST_SHUFFLES = 1_000_000, 20


def stations_in(weather: Weather, year: int) -> Ints:
    """Those that reported in at least half of the year's months in which any did."""
    by_month = np.logical_or.reduceat(
        weather.seen[:, weather.years == year],
        np.unique(weather.months[weather.years == year], return_index=True)[1],
        axis=1,
    )
    return np.flatnonzero(by_month.sum(axis=1) >= max(by_month.any(axis=0).sum() / 2, 1))


@dataclass(frozen=True, eq=False)
class Replay:
    """The `rule` for the `stations` of a `year`. `thresholds` are `Weather.thresholds` for the whole zone.

    `chosen` marks the days whose weather may be replayed.
    """

    weather: Weather
    thresholds: Floats
    rule: Rule
    year: int
    stations: Ints
    chosen: Bools

    @cached_property
    def days(self) -> Ints:
        return self.weather.days_like(self.year)

    @cached_property
    def in_year(self) -> Bools:
        return self.weather.years == self.year

    @cached_property
    def _year_thresholds(self) -> Floats:
        return self.thresholds[:, self.in_year][self.stations]

    @cached_property
    def excess(self) -> Floats:
        """How far each station is above the limit on each day, in normal scores."""
        days = self.days - self.days.min()
        return self.weather.scores[self.stations] - self._year_thresholds.take(days, axis=1)

    @cached_property
    def deciding(self) -> Floats:
        """The k-th highest excess of each day."""
        if self.rule.at_least == 1:
            return self.excess.max(axis=0)
        return np.sort(self.excess.T.copy(), axis=1)[:, -self.rule.at_least]

    @cached_property
    def room(self) -> Floats:
        """By how much the rule is met on each day; negative where it is not."""
        return running_least(self.deciding, self.rule.days, -np.inf)

    @cached_property
    def _reporting(self) -> Ints:
        return self.weather.seen[self.stations].sum(axis=0) * self.chosen

    @cached_property
    def replayed(self) -> Bools:
        month = self.weather.months % 12
        most = np.ones(12, int)
        np.maximum.at(most, month, self._reporting)  # some stations may never report in a season
        enough = self._reporting >= _REPORTING * most[month] - 1e-9
        return running_least(enough, self.rule.days, False)

    @cached_property
    def weights(self) -> Floats:
        month = self.weather.months % 12
        lengths = np.bincount(month[self.in_year])
        return ratio(lengths, np.bincount(month, self.replayed))[month] * self.replayed

    @property
    def unseen_months(self) -> list[int]:
        """The months of the year, from 1, that have no day to replay and so add nothing."""
        return (np.flatnonzero(np.bincount(self.weather.months % 12, self.replayed) == 0) + 1).tolist()

    @property
    def drawn_share(self) -> float:
        """Of the replayed scores, those that were not measured."""
        return float(1 - self._reporting[self.replayed].mean() / len(self.stations))

    @cached_property
    def spells(self) -> int:
        met = (self.room > 0) & self.replayed
        return int(np.count_nonzero(met & ~np.r_[False, met[:-1]]))

    @property
    def basis(self) -> str:
        """``replay``, or ``rare`` for a rule that is rarer than the record can show."""
        if self.spells >= FEWEST_SPELLS or self.rate() >= FEWEST_SPELLS:
            return "replay"
        return "rare"

    def rate(self, shift: float = 0.0) -> float:
        """Days a year, if every station had to pass a score that is higher by `shift`."""
        return float(self.weights @ (self.room > shift))

    def independent(self, seed: int) -> float:
        """Days a year if the stations were unrelated, each with its own runs of bad days."""
        if self.rule.days == 1:
            known = self.in_season[self.in_year]
            above = ndtr(-self._year_thresholds[:, known].astype(float))
            return float(_chance_of_at_least(above, self.rule.at_least).sum())
        # No formula knows the runs, so each station's weather is moved in time by its own number of days.
        rng = np.random.default_rng(seed)
        scores = self.weather.scores[self.stations]
        thresholds = scores - self.excess
        rates = []
        for _ in range(np.clip(_SHUFFLED_SCORES // scores.size, 1, _MOST_SHUFFLES)):
            moved = np.array([np.roll(row, rng.integers(len(row))) for row in scores])
            rates.append(self.weights @ self.rule.met(moved > thresholds))
        return float(np.mean(rates))

    @cached_property
    def whole_years(self) -> Bools:
        """Which years of the record can stand as a single year's weather."""
        days = np.add.reduceat(self.replayed, self.weather.year_starts, dtype=int)
        return days >= _WHOLE_YEAR * min(self.weights.sum(), 365 * self._sampling)

    @property
    def _sampling(self) -> float:
        """The share of days replayed in the fullest month; some stations sample one day in three."""
        starts = self.weather.month_starts
        lengths = np.diff(np.r_[starts, len(self.replayed)])
        return float((np.add.reduceat(self.replayed, starts, dtype=int) / lengths).max())

    @cached_property
    def in_season(self) -> Bools:
        return ~np.isin(self.weather.months % 12 + 1, self.unseen_months)

    def by_year(self, counted: Bools) -> Ints:
        """The `counted` days, along the last axis, in each whole year."""
        totals = np.add.reduceat(counted & self.in_season, self.weather.year_starts, axis=-1, dtype=int)
        return totals[..., self.whole_years]

    def single_years(self) -> Ints:
        """The days on which the rule is met in each whole year's weather."""
        return self.by_year(self.room > 0)


def _chance_of_at_least(chances: Floats, count: int) -> Floats:
    """That `count` or more of independent events happen, for each column of (events, days)."""
    by_failures = count > len(chances) / 2  # the shorter way
    steps, states = (1 - chances, len(chances) - count + 1) if by_failures else (chances, count)
    exactly, passed = np.zeros((states, chances.shape[1])), np.zeros(chances.shape[1])
    exactly[0] = 1
    for step in steps:
        moving = exactly * step
        exactly -= moving
        exactly[1:] += moving[:-1]
        passed += moving[-1]
    return exactly.sum(axis=0) if by_failures else passed
