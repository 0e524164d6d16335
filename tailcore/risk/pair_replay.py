"""The days that two stations share, replayed as for the alert rule "both", with a level for each."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property, reduce

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import ndtr

from tailcore.alerting.replay import Replay
from tailcore.alerting.rule import Rule
from tailcore.alerting.weather import FAR, Weather, threshold_of, weather_of
from tailcore.arrays import Bools, Floats
from tailcore.dates import days_of
from tailcore.margins.result import Margins
from tailcore.risk.handover import Handover

Link = Callable[[Floats, Floats], Floats]
"""From two stations' own chances on each day to the chance of both."""

BOTH = (0, 1)
WHO = ((0,), (1,), BOTH)
"""Who must pass their levels: the first, the second, or both."""
_LINK_CHANCE = 0.1  # of the days from which the pair's own link is counted
_CLOSEST_LINK = 0.1  # at 0, the stations would be one


def pair_weather(margins: Margins, rows: list[int], seed: int) -> Weather:
    """That of the two as a zone, with the stations in the order of `rows`."""
    weather = weather_of(margins, tuple(sorted(rows)), seed)
    if rows[0] < rows[1]:
        return weather
    return replace(weather, laws=weather.laws[::-1], scores=weather.scores[::-1], seen=weather.seen[::-1])


def chances_of(thresholds: Floats) -> Floats:
    return np.where(thresholds < FAR, ndtr(-thresholds.astype(float)), 0.0)


@dataclass(frozen=True, eq=False)
class PairReplay:
    """`shared` marks the chosen days of the `weather` on which both stations reported.

    Thresholds are the levels as normal scores on each day of one year, (2, ..., days).
    """

    weather: Weather
    shared: Bools

    @property
    def has_every_month(self) -> bool:
        return len(np.unique(self.weather.months[self.shared] % 12)) == 12

    def thresholds(self, levels: ArrayLike, year: int) -> Floats:
        """`levels` has one entry, or array, a station."""
        dates = days_of(year * 12, year * 12 + 11)
        by_station = [
            threshold_of(law, law.design(dates), level[..., None])
            for law, level in zip(self.weather.laws, np.asarray(levels, dtype=float), strict=True)
        ]
        return np.array(by_station, dtype=self.weather.scores.dtype)

    def replay(self, thresholds: Floats, year: int, who: tuple[int, ...] = BOTH) -> Replay:
        """A year outside the record takes the calendar of the nearest."""
        years = self.weather.years
        nearest = int(np.clip(year, years[0], years[-1]))
        days = self.weather.days_like(nearest)
        every_day = thresholds.take(days - days.min(), axis=-1, mode="clip")
        return Replay(self.weather, every_day, Rule(0, len(who)), nearest, np.array(who), self.shared)

    def handover(self, thresholds: Floats, year: int, who: tuple[int, ...] = BOTH) -> Handover:
        """At many pairs of levels at once: `thresholds` are (2, pairs, days)."""
        replay = self.replay(thresholds[:, 0], year)
        days = replay.days - replay.days.min()
        excesses = (
            self.weather.scores[side] - thresholds[side].take(days, axis=-1, mode="clip") for side in who
        )
        return Handover.of(reduce(np.minimum, excesses), replay.weights)

    def link(self, first: Floats, second: Floats) -> Floats:
        """An inverted logistic law, exp(−(e₁^(1/α) + e₂^(1/α))^α) for e = −log(chance).

        It only shares out a replay's total among the days of the year, so it needs no fit to the network.
        """
        with np.errstate(divide="ignore"):
            powers = np.abs(np.log(first)) ** (1 / self._alpha) + np.abs(np.log(second)) ** (1 / self._alpha)
        return np.exp(-(powers**self._alpha))

    @cached_property
    def _alpha(self) -> float:
        """Two levels with the chance p are passed together with the chance p^(2^α)."""
        scores = self.weather.scores[:, self.shared]
        high = scores > np.quantile(scores, 1 - _LINK_CHANCE, axis=1, keepdims=True)
        both = max(high.all(axis=0).mean(), _LINK_CHANCE**2)
        return float(np.clip(np.log2(np.log(both) / np.log(_LINK_CHANCE)), _CLOSEST_LINK, 1))
