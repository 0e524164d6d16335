"""A station's fitted distribution on any day."""

from dataclasses import dataclass

import numpy as np
from scipy.special import expit

from tailcore.arrays import Floats, Ints
from tailcore.dates import Dates
from tailcore.margins.daily.calendar_terms import CalendarTerms
from tailcore.margins.daily.residual_law import ResidualLaw
from tailcore.margins.daily.warp import Warp


def rooted(values: Floats) -> Floats:
    """The square root, which evens out a concentration's spread; its mirror image for negative values."""
    return np.copysign(np.sqrt(np.abs(values)), values)


@dataclass(frozen=True, eq=False)
class DailyLaw:
    """P(X ≤ x) = p + (1 − p) G(x), where p is the day's chance of lying on the `floor`, as a dry day does.

    Under G, value − `origin`, or its `root`, is level + spread × residual. `level`, `log_spread` and p's
    `floor_log_odds` are coefficients of the `terms`. `floor_share` is the record's mean of p; where it is 0,
    the floor is only a lower bound. The `warp` turns the day's residual into a steady one, which follows
    `residuals`; `warp_error` has a root of the covariance of each of its modes.
    Outside the `record` (first and last day) the trend stays where it ended.
    """

    terms: CalendarTerms
    record: Dates
    root: bool
    level: Floats
    log_spread: Floats
    floor: float
    residuals: ResidualLaw
    warp: Warp
    warp_error: Floats
    floor_share: float = 0.0
    origin: float = 0.0
    floor_log_odds: Floats | None = None

    def design(self, dates: Dates) -> Floats:
        return self.terms.matrix(dates, np.clip(dates, *self.record))

    def scaled(self, values: Floats) -> Floats:
        """Values on the scale of the level and the spread."""
        return rooted(values - self.origin) if self.root else values - self.origin

    def floor_chance(self, design: Floats) -> Floats:
        """p on the days of a `design`."""
        if self.floor_log_odds is None:
            return np.zeros(len(design))
        return expit(design @ self.floor_log_odds)

    def level_and_spread(self, dates: Dates) -> tuple[Floats, Floats]:
        """Of the `scaled` values."""
        return self._on(dates)[2:]

    def cdf(self, dates: Dates, values: Floats) -> Floats:
        """The chance of at most each value on its day. The arguments broadcast."""
        distinct, days = np.unique(dates, return_inverse=True)
        return self.cdf_on(self.design(distinct), values, days)

    def cdf_on(self, design: Floats, values: Floats, days: Ints | slice = slice(None)) -> Floats:
        """`cdf` on the days of a `design`. `days` picks each value's row, where they do not go row by row."""
        level = (design @ self.level)[days]
        spread = np.exp(design @ self.log_spread)[days]
        residual = (self.scaled(values) - level) / spread
        chance = self.residuals.cdf(self.warp.steadied(design, residual, days)).reshape(np.shape(residual))
        on_floor: Floats | float = 0.0
        if self.floor_share:
            on_floor = self.floor_chance(design)[days]
            chance = on_floor + (1 - on_floor) * chance
        return np.where(values < self.floor, 0.0, np.where(values == self.floor, on_floor, chance))

    def quantile(self, dates: Dates, p: Floats) -> Floats:
        """The inverse of `cdf`."""
        design, days, level, spread = self._on(dates)
        on_floor = self.floor_chance(design)[days] if self.floor_share else 0.0
        chance_above = np.maximum(p - on_floor, 0) / np.maximum(1 - on_floor, 1e-300)
        residual = self.warp.residual(design, self.residuals.quantile(chance_above), days)
        value = level + spread * residual.reshape(np.broadcast_shapes(days.shape, np.shape(p)))
        if self.root:
            value = value * np.abs(value)
        if self.floor_share:
            value = self.origin + np.maximum(value, 0)
        return np.where(p <= on_floor, self.floor, np.maximum(value, self.floor))

    def _on(self, dates: Dates) -> tuple[Floats, Ints, Floats, Floats]:
        """The design of the distinct dates, then each date's row of it, level and spread."""
        distinct, days = np.unique(dates, return_inverse=True)
        design = self.design(distinct)
        return design, days, (design @ self.level)[days], np.exp(design @ self.log_spread)[days]
