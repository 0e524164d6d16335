"""From a fitted rate to the number that is reported: θ or η at the centre, else A(ω) or λ(ω)."""

from dataclasses import dataclass
from typing import Protocol

import numpy as np
from numpy.typing import ArrayLike

from tailcore.arrays import Floats
from tailcore.gam.links import BoundedLink
from tailcore.tail.projections import direction
from tailcore.tail.regimes import Regime


class Scale(Protocol):
    """A measure of dependence, and its values for unrelated and for identical stations."""

    @property
    def name(self) -> str: ...
    @property
    def independent(self) -> float: ...
    @property
    def fully_dependent(self) -> float: ...


@dataclass(frozen=True)
class Coefficient:
    """`name` is theta, eta, A or lambda; `lowest_rate` is max ω, the rate under full dependence."""

    name: str
    dimension: int
    lowest_rate: float

    @classmethod
    def of(cls, regime: Regime, omega: ArrayLike | None, dimension: int = 2) -> "Coefficient":
        """θ or η if all weights of the direction are equal, and else A or λ."""
        weights = direction(omega, dimension)
        if np.ptp(weights) < 1e-9:
            name = "theta" if regime.linked else "eta"
        else:
            name = "A" if regime.linked else "lambda"
        return cls(name, dimension, float(weights.max()))

    @property
    def link(self) -> BoundedLink:
        return BoundedLink(self.lowest_rate)

    def from_rate(self, rate: ArrayLike) -> Floats:
        """In d dimensions θ = d × rate and η = 1 / (d × rate). A and λ are the rate itself."""
        rate = np.asarray(rate, dtype=float)
        if self.name == "eta":
            return 1 / (self.dimension * rate)
        return rate * self.dimension if self.name == "theta" else rate

    @property
    def independent(self) -> float:
        return float(self.from_rate(1.0))

    @property
    def fully_dependent(self) -> float:
        return float(self.from_rate(self.lowest_rate))

    @property
    def limits(self) -> tuple[float, float]:
        """The lowest and the highest possible value."""
        return min(self.independent, self.fully_dependent), max(self.independent, self.fully_dependent)
