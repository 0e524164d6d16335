"""The result of one test."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from tailcore.wording.notes import Note

SIGNIFICANCE = 0.05


class Size(NamedTuple):
    """A value of χ or a difference in it, with a 95% interval."""

    estimate: float
    lower: float
    upper: float


@dataclass(frozen=True)
class Outcome:
    """`direction` is +1 for stronger dependence later, further apart or in the first type; else −1.

    The p-value is NaN where there could be no test, and then the `notes` say why. The `size` is that among
    pairs up to `reach_km` apart.
    """

    p_value: float = np.nan
    direction: int = 0
    notes: tuple[Note, ...] = ()
    size: Size | None = None
    reach_km: float = np.nan

    @property
    def tested(self) -> bool:
        return not np.isnan(self.p_value)

    @property
    def found(self) -> bool:
        return self.p_value <= SIGNIFICANCE

    def reversed(self) -> "Outcome":
        """The same comparison, the other way round."""
        size = self.size and Size(-self.size.estimate, -self.size.upper, -self.size.lower)
        return replace(self, direction=-self.direction, size=size)


@dataclass(frozen=True)
class ByType:
    """A test for each type, and one for all of them that allows for having looked at several."""

    each: dict[str, Outcome]
    overall: Outcome


def smallest(outcomes: Iterable[Outcome], weights: Sequence[float]) -> Outcome:
    """The most telling outcome, with Bonferroni's allowance shared out by weight.

    With its number of stations as the weight, a rare type costs the common ones next to nothing.
    """
    outcomes = list(outcomes)
    done = [(outcome, weight) for outcome, weight in zip(outcomes, weights, strict=True) if outcome.tested]
    if not done:
        return outcomes[0]
    best, weight = min(done, key=lambda test: test[0].p_value / test[1])
    return replace(best, p_value=min(1.0, best.p_value * sum(weight for _, weight in done) / weight))
