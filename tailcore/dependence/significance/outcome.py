"""The result of one test."""

from collections.abc import Iterable
from dataclasses import dataclass, replace

import numpy as np

from tailcore.wording.notes import Note

SIGNIFICANCE = 0.05


@dataclass(frozen=True)
class Outcome:
    """`direction` is +1 for stronger dependence later, further apart or in the first type; else −1.

    The p-value is NaN where there could be no test, and then the `notes` say why.
    """

    p_value: float = np.nan
    direction: int = 0
    notes: tuple[Note, ...] = ()

    @property
    def tested(self) -> bool:
        return not np.isnan(self.p_value)

    @property
    def found(self) -> bool:
        return self.p_value <= SIGNIFICANCE


@dataclass(frozen=True)
class ByType:
    """A test for each type, and one for all of them that allows for having looked at several."""

    each: dict[str, Outcome]
    overall: Outcome


def smallest(outcomes: Iterable[Outcome]) -> Outcome:
    """The smallest p-value, with Bonferroni's allowance for the number of tests."""
    outcomes = list(outcomes)
    if not (done := [outcome for outcome in outcomes if outcome.tested]):
        return outcomes[0]
    best = min(done, key=lambda outcome: outcome.p_value)
    return replace(best, p_value=min(1.0, best.p_value * len(done)))
