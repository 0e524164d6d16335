"""A station's fitted distribution on any day."""

from dataclasses import dataclass

import numpy as np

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
    """value, or its `root`, = level + spread × residual; a share of days, such as dry ones, are at `floor`.

    `level` and `log_spread` are coefficients of the `terms`. The `warp` turns the day's residual into a
    steady one, which follows `residuals`; `warp_error` has a root of the covariance of each of its modes.
    Outside the `record` (first and last day) the trend stays where it ended.
    """

    terms: CalendarTerms
    record: Dates
    root: bool
    level: Floats
    log_spread: Floats
    floor: float
    floor_share: float
    residuals: ResidualLaw
    warp: Warp
    warp_error: Floats

    def design(self, dates: Dates) -> Floats:
        return self.terms.matrix(dates, np.clip(dates, *self.record))

    def level_and_spread(self, dates: Dates) -> tuple[Floats, Floats]:
        """On the scale of the root, if one is taken."""
        return self._on(dates)[2:]

    def cdf(self, dates: Dates, values: Floats) -> Floats:
        """The chance of at most each value on its day. The arguments broadcast."""
        distinct, days = np.unique(dates, return_inverse=True)
        return self.cdf_on(self.design(distinct), values, days)

    def cdf_on(self, design: Floats, values: Floats, days: Ints | slice = slice(None)) -> Floats:
        """`cdf` on the days of a `design`. `days` picks each value's row, where they do not go row by row."""
        level, spread = (design @ self.level)[days], np.exp(design @ self.log_spread)[days]
        residual = ((rooted(values) if self.root else values) - level) / spread
        chance = self.residuals.cdf(self.warp.steadied(design, residual, days)).reshape(np.shape(residual))
        return np.where(values <= self.floor, self.floor_share * (values == self.floor), chance)

    def quantile(self, dates: Dates, p: Floats) -> Floats:
        """The inverse of `cdf`."""
        design, days, level, spread = self._on(dates)
        residual = self.warp.residual(design, self.residuals.quantile(p), days)
        value = level + spread * residual.reshape(np.broadcast_shapes(days.shape, np.shape(p)))
        value = np.maximum(value * np.abs(value) if self.root else value, self.floor)
        return np.where(p <= self.floor_share, self.floor, value)

    def _on(self, dates: Dates) -> tuple[Floats, Ints, Floats, Floats]:
        """The design of the distinct dates, then each date's row of it, level and spread."""
        distinct, days = np.unique(dates, return_inverse=True)
        design = self.design(distinct)
        return design, days, (design @ self.level)[days], np.exp(design @ self.log_spread)[days]
