"""Effects of season, a date and wind on a simulated network's strength, and its law averaged over them."""

from collections.abc import Mapping
from dataclasses import dataclass
from itertools import product
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from tailcore.arrays import Floats
from tailcore.covariates.covariate import Covariate
from tailcore.dates import DAYS_A_YEAR
from tailcore.simulate.copulas import Copula

WIND_MEDIAN, WIND_LOG_SPREAD = 3.0, 0.45  # m/s, as inland
_MOST_WIND_SCORE = 2.5  # keeps the strength within its range
# Three-point Gauss rules, for a wave over the year and for a normal score.
_SEASON_NODES = [(1 / 3, np.cos(np.pi * k / 6)) for k in (1, 3, 5)]
_WIND_NODES = [(1 / 6, -np.sqrt(3)), (2 / 3, 0.0), (1 / 6, np.sqrt(3))]


def season_wave(month: ArrayLike) -> Floats:
    """1 in January and −1 in July."""
    return np.cos(2 * np.pi * (np.asarray(month, dtype=float) - 1) / 12)


def wind_score(speed: ArrayLike) -> Floats:
    score = np.log(np.maximum(np.asarray(speed, dtype=float), 1e-9) / WIND_MEDIAN) / WIND_LOG_SPREAD
    return score.clip(-_MOST_WIND_SCORE, _MOST_WIND_SCORE)


def holds_for(truth: Mapping[str, Any], covariate: Covariate) -> bool:
    """Whether `mixture` can give the truth at the covariate's values: not on the sides of another date."""
    planted = truth.get("effects", {}).get("date")
    return covariate.date is None or planted in (None, str(covariate.date))


def mixture(
    truth: Mapping[str, Any], years: Floats, values: Mapping[str, ArrayLike]
) -> tuple[Floats, Floats]:
    """The share of each kind of day, and what it adds to the strength: (kinds, ...) both.

    An effect whose covariate is among the `values` has one kind of day.
    """
    effects, kinds = truth.get("effects", {}), []
    for name, scale, nodes in (("season", season_wave, _SEASON_NODES), ("wind", wind_score, _WIND_NODES)):
        if name in effects:
            own: list[Any] = [(1, scale(values[name]))] if name in values else nodes
            kinds.append([(share, float(effects[name]) * value) for share, value in own])
    if "after" in effects and "after" in values:
        kinds.append([(1, float(effects["after"]) * np.asarray(values["after"], dtype=float))])
    elif "after" in effects:
        date, (first, last) = pd.Timestamp(effects["date"]), truth["years"]
        at = date.year + (date.day_of_year - 1) / DAYS_A_YEAR
        later = np.where(np.isnan(years), (last + 1 - at) / (last + 1 - first), np.round(years) + 1 - at)
        kinds.append([(1 - later.clip(0, 1), 0.0), (later.clip(0, 1), float(effects["after"]))])
    zero = np.zeros(np.broadcast_shapes(years.shape, *map(np.shape, values.values())))
    days = list(product(*kinds))
    shares = [zero + np.prod([zero + share for share, _ in day], axis=0) for day in days]
    return np.array(shares), np.array([sum((added for _, added in day), zero) for day in days])


@dataclass(frozen=True, eq=False)
class Mixture(Copula):
    """Each of the `parts` with the chance in its row of `shares`."""

    parts: tuple[Copula, ...]
    shares: Floats

    def cdf(self, *u: ArrayLike) -> Floats:
        return self._mean([part.cdf(*u) for part in self.parts])

    def upper_tail(self, *q: ArrayLike) -> Floats:
        return self._mean([part.upper_tail(*q) for part in self.parts])

    def _pickands(self, *omega: Floats) -> Floats:
        return self._mean([part.pickands(*omega) for part in self.parts])

    def _angular(self, *omega: Floats) -> Floats:
        """In the limit, the part whose joint tail is heaviest is all that is left."""
        return np.where(self.shares > 0, [part.angular(*omega) for part in self.parts], np.inf).min(axis=0)

    def _mean(self, values: list[Floats]) -> Floats:
        return np.sum([share * value for share, value in zip(self.shares, values, strict=True)], axis=0)
