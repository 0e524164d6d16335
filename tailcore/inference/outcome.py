"""The answer to one question: a size, its interval and its p-value, all from one estimate."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from tailcore.inference.estimate import TAIL, Uncertainty
from tailcore.wording.notes import Note

SIGNIFICANCE = 2 * TAIL


class Size(NamedTuple):
    """A value or a difference, with a 95% interval."""

    estimate: float
    lower: float
    upper: float


@dataclass(frozen=True)
class Outcome:
    """A test that a difference is 0. Where there could be none, the `notes` say why.

    Attributes
    ----------
    uncertainties
        One for each unit that the difference could be judged by, such as months and stations. The most
        cautious decides.
    allowance
        The number of tests that this one stands for, having been chosen among them. By Šidák's rule, it
        widens the interval as it raises the p-value.
    sides, side_limits, reach_km
        The two values of χ that are compared, their lower and upper limits, and how far apart the pairs
        behind them may lie.
    type
        The pairs' type; None for several together.
    """

    difference: float = np.nan
    uncertainties: tuple[Uncertainty, ...] = ()
    allowance: float = 1.0
    sides: tuple[float, float] = (np.nan, np.nan)
    side_limits: tuple[tuple[float, float], ...] = ()
    reach_km: float = np.nan
    type: str | None = None
    notes: tuple[Note, ...] = ()

    @property
    def tested(self) -> bool:
        return bool(self.uncertainties)

    @property
    def single_p_value(self) -> float:
        """The largest p-value that any of the `uncertainties` gives, before the allowance."""
        return max(way.p_value(np.array(self.difference)).item() for way in self.uncertainties)

    @property
    def p_value(self) -> float:
        """1 − (1 − p) to the power of the allowance."""
        if not self.tested:
            return np.nan
        return -math.expm1(self.allowance * math.log1p(-min(self.single_p_value, 1 - 1e-12)))

    @property
    def size(self) -> Size | None:
        """The difference and its widest 95% interval, with the allowance, within ±1. None if untested."""
        if not self.tested:
            return None
        tail = (1 - (1 - SIGNIFICANCE) ** (1 / self.allowance)) / 2
        half = max(way.half_width(tail).item() for way in self.uncertainties)
        return Size(*np.clip(self.difference + np.array([0, -half, half]), -1, 1).tolist())

    @property
    def found(self) -> bool:
        """Whether the test is significant at 5%, after the allowance. False if there was no test."""
        return self.p_value <= SIGNIFICANCE

    @property
    def direction(self) -> int:
        """+1 if the first side shares more, −1 if it shares less, and 0 without a test."""
        if not self.tested:
            return 0
        return 1 if self.difference > 0 else -1


def with_allowance(outcomes: Sequence[Outcome], weights: Sequence[float]) -> list[Outcome]:
    """A weighted Šidák correction: each tested outcome's allowance is multiplied by Σ weights / its weight.

    The sum is over the tested ones. With its number of stations as the weight, a rare type costs the common
    ones next to nothing.
    """
    total = sum(weight for outcome, weight in zip(outcomes, weights, strict=True) if outcome.tested)
    return [
        replace(outcome, allowance=outcome.allowance * total / weight) if outcome.tested else outcome
        for outcome, weight in zip(outcomes, weights, strict=True)
    ]


def most_telling(outcomes: Sequence[Outcome]) -> Outcome:
    """The outcome to report: the first that was tested, or else the very first.

    But if the very first is not significant and others are, it is the one with the smallest p-value.
    """
    significant = [outcome for outcome in outcomes if outcome.found]
    if significant and not outcomes[0].found:
        return min(significant, key=lambda outcome: outcome.p_value)
    return next((outcome for outcome in outcomes if outcome.tested), outcomes[0])
