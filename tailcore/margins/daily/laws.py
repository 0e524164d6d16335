"""A station's fitted distribution on any day."""

from dataclasses import dataclass

import numpy as np

from tailcore.arrays import Floats
from tailcore.dates import Dates
from tailcore.margins.daily.calendar_terms import CalendarTerms
from tailcore.margins.daily.residual_law import ResidualLaw


def rooted(values: Floats) -> Floats:
    """The square root, which evens out a concentration's spread; its mirror image for negative values."""
    return np.copysign(np.sqrt(np.abs(values)), values)


@dataclass(frozen=True, eq=False)
class DailyLaw:
    """value, or its `root`, = level + spread × residual; a share of days, such as dry ones, are at `floor`.

    `level` and `log_spread` are coefficients of the `terms`. Outside the `record` (first and last day) the
    trend stays where it ended.
    """

    terms: CalendarTerms
    record: Dates
    root: bool
    level: Floats
    log_spread: Floats
    floor: float
    floor_share: float
    residuals: ResidualLaw

    def level_and_spread(self, dates: Dates) -> tuple[Floats, Floats]:
        """On the scale of the root, if one is taken."""
        distinct, place = np.unique(dates, return_inverse=True)
        design = self.terms.matrix(distinct, np.clip(distinct, *self.record))
        return (design @ self.level)[place], np.exp(design @ self.log_spread)[place]

    def cdf(self, dates: Dates, values: Floats) -> Floats:
        """The chance of at most each value on its day. The arguments broadcast."""
        level, spread = self.level_and_spread(dates)
        chance = self.residuals.cdf(np.asarray(((rooted(values) if self.root else values) - level) / spread))
        return np.where(values <= self.floor, self.floor_share * (values == self.floor), chance)

    def quantile(self, dates: Dates, p: Floats) -> Floats:
        level, spread = self.level_and_spread(dates)
        value = level + spread * self.residuals.quantile(p)
        value = np.maximum(value * np.abs(value) if self.root else value, self.floor)
        return np.where(p <= self.floor_share, self.floor, value)
