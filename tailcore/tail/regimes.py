"""The three regimes: what each takes as a score, and which of its projections are the extremes."""

from enum import StrEnum

import numpy as np
from numpy.typing import ArrayLike

from tailcore.arrays import Bools, Floats


class Regime(StrEnum):
    """Asymptotic dependence, asymptotic independence, or an inverted max-stable law.

    A regime is also its own name, so it passes unchanged into settings, tables and URLs.
    """

    AD = "ad"
    AI = "ai"
    IMS = "ims"

    @property
    def linked(self) -> bool:
        """Whether the rarest extremes stay linked. If so the rate is A, and small projections are extreme."""
        return self is Regime.AD

    @property
    def censored(self) -> bool:
        """Whether rows short of the threshold add log(1 − exp(−r u)) to the likelihood."""
        return self is Regime.IMS

    @property
    def exponential_throughout(self) -> bool:
        """Whether the law is max-stable or its inversion, so that one convex curve holds at every level."""
        return self is not Regime.AI

    @property
    def uncensored(self) -> "Regime":
        """The regime of the same coefficient whose likelihood is a Poisson one."""
        return Regime.AI if self.censored else self

    @property
    def opposite(self) -> "Regime":
        """A regime for the other coefficient."""
        return Regime.AI if self.linked else Regime.AD

    @property
    def both(self) -> tuple["Regime", "Regime"]:
        """A regime for θ, then one for η; one of them is this one."""
        return (self, self.opposite) if self.linked else (self.opposite, self)

    def scores(self, uniform: Floats) -> Floats:
        """Unit exponential scores: −log U where extremes are small, else −log(1 − U)."""
        return -np.log(uniform) if self.linked else -np.log1p(-uniform)

    def score_of_chance(self, chance: ArrayLike) -> Floats:
        """The score of the level that is passed with this chance."""
        highest = 1 - 1e-16 if self.linked else 1.0
        chance = np.clip(chance, 1e-300, highest)  # both ends keep the score finite
        return -np.log1p(-chance) if self.linked else -np.log(chance)

    def chance_of_score(self, score: Floats) -> Floats:
        """The inverse of `score_of_chance`."""
        return -np.expm1(-score) if self.linked else np.exp(-score)

    def threshold_probability(self, level: float) -> float:
        """The quantile of the projection that cuts off its most extreme 1 − `level`."""
        return 1 - level if self.linked else level

    def threshold(self, projection: Floats, level: float) -> float:
        return float(np.quantile(projection, self.threshold_probability(level)))

    def is_extreme(self, projection: Floats, threshold: float | Floats) -> Bools:
        return projection < threshold if self.linked else projection > threshold
