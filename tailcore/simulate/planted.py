"""Effects of season, a date and wind on a simulated network's strength, and its law averaged over them."""

from collections.abc import Mapping, Sequence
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
_SEASON_NODES = [(1 / 3, np.cos(np.pi * k / 6)) for k in (1, 3, 5)]  # Gauss's rule for a wave over the year
_WIND_NODES = [(1 / 6, -np.sqrt(3)), (2 / 3, 0.0), (1 / 6, np.sqrt(3))]  # and for a normal score


def season_wave(month: ArrayLike, peaks: Sequence[float] = (1,)) -> Floats:
    """From −1 to 1, which it is in the months of its evenly spaced `peaks`: by default in January."""
    return np.cos(2 * np.pi * len(peaks) * (np.asarray(month, dtype=float) - peaks[0]) / 12)


def wind_score(speed: ArrayLike) -> Floats:
    score = np.log(np.maximum(np.asarray(speed, dtype=float), 1e-9) / WIND_MEDIAN) / WIND_LOG_SPREAD
    return score.clip(-_MOST_WIND_SCORE, _MOST_WIND_SCORE)


def wind_effect(effects: Mapping[str, Any], score: Floats | float) -> Floats:
    """What the wind adds to the strength: a line in its score z, and a bend in (z² − 1) / 2."""
    bend = float(effects.get("wind_bend", 0))
    return float(effects["wind"]) * np.asarray(score) + bend * (np.square(score) - 1) / 2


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
    effects = truth.get("effects", {})
    kinds: list[list[tuple[Any, Any]]] = []
    if "season" in effects:
        peaks = effects.get("season_peaks", (1,))
        waves = [(1.0, season_wave(values["season"], peaks))] if "season" in values else _SEASON_NODES
        kinds.append([(share, float(effects["season"]) * wave) for share, wave in waves])
    if "wind" in effects:
        scores: list[Any] = [(1.0, wind_score(values["wind"]))] if "wind" in values else _WIND_NODES
        kinds.append([(share, wind_effect(effects, score)) for share, score in scores])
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
