"""Links from a linear predictor to a rate."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from tailcore.arrays import Floats


@dataclass(frozen=True)
class BoundedLink:
    """``predictor = logit((rate − low) / (1 − low))``, which keeps the rate between `low` and 1."""

    low: float

    def __call__(self, rate: ArrayLike) -> Floats:
        rate = np.asarray(rate, dtype=float)
        return np.log(rate - self.low) - np.log1p(-rate)

    def inverse(self, predictor: Floats) -> Floats:
        return 1 - (1 - self.low) * _remainder(predictor)

    def derivatives(self, predictor: Floats) -> tuple[Floats, Floats, Floats]:
        """The rate, and its first and second derivatives in the predictor."""
        remainder = _remainder(predictor)
        gap = (1 - self.low) * remainder
        slope = gap * (1 - remainder)
        return 1 - gap, slope, slope * (2 * remainder - 1)


@dataclass(frozen=True)
class LogLink:
    """``predictor = log(rate)``: no upper bound, and a convex likelihood."""

    def inverse(self, predictor: Floats) -> Floats:
        return np.exp(np.clip(predictor, -30, 30))

    def derivatives(self, predictor: Floats) -> tuple[Floats, Floats, Floats]:
        rate = self.inverse(predictor)
        return rate, rate, rate


Link = BoundedLink | LogLink


def _remainder(predictor: Floats) -> Floats:
    """1 − logistic, which keeps its precision near the upper bound, where real data lie."""
    return 1 / (1 + np.exp(np.clip(predictor, -100, 100)))
