"""Estimates that carry each month's influence on them.

Every standard error, interval and p-value of such an estimate comes from `Estimate.uncertainty`, so they
cannot disagree. It is the cluster-robust (sandwich) variance, with Bartlett's weights across the months of a
block, and Student's law on Satterthwaite's degrees of freedom.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple, TypeVar

import numpy as np
from scipy.special import stdtr, stdtrit

from tailcore.arrays import Floats, ratio
from tailcore.inference.resampling import Resampling

TAIL = 0.025
"""The chance beyond each limit of a 95% interval."""
MOST_LEVERAGE = 0.75  # a month that is nearly the whole record would otherwise give an endless band
_LEAST_FREEDOM = 2.0  # with fewer, one month's scatter would decide the width alone


class Uncertainty(NamedTuple):
    """Standard errors, and their degrees of freedom."""

    error: Floats
    freedom: Floats

    def half_width(self, tail: float = TAIL) -> Floats:
        """error × the quantile of Student's law that leaves the chance `tail` above it."""
        return self.error * stdtrit(self.freedom, 1 - tail)

    def p_value(self, value: Floats) -> Floats:
        """The two-sided p-value of t = value / error under Student's law, against a true value of 0."""
        return 2 * stdtr(self.freedom, -np.abs(value) / np.maximum(self.error, 1e-300))


@dataclass(frozen=True, eq=False)
class Estimate:
    """n values, and how far one more copy of each month would move them, (months, n).

    `least_variance` is what the values would have if all rows were independent. It stands in where a record
    has too few extremes to show any scatter.
    """

    value: Floats
    influence: Floats
    least_variance: Floats | float = 0.0

    @classmethod
    def joined(cls, parts: Sequence["Estimate"]) -> "Estimate":
        """One estimate that holds the values of all the parts, in order. They must share their months."""
        least = [np.broadcast_to(part.least_variance, part.value.shape) for part in parts]
        influence = np.hstack([part.influence for part in parts])
        return cls(np.concatenate([part.value for part in parts]), influence, np.concatenate(least))

    def __add__(self, other: "Estimate") -> "Estimate":
        least = self.least_variance + other.least_variance
        return Estimate(self.value + other.value, self.influence + other.influence, least)

    def __mul__(self, factor: float) -> "Estimate":
        return Estimate(self.value * factor, self.influence * factor, self.least_variance * factor**2)

    def __sub__(self, other: "Estimate") -> "Estimate":
        return self + other * -1.0

    def uncertainty(self, resampling: Resampling) -> Uncertainty:
        """The standard error of each value, and its degrees of freedom.

        With ψ the centred influences and L the block's length, the variance is
        Σ_m Σ_{|l| < L} (1 − |l| / L) ψ_m ψ_{m+l}, but no less than `least_variance`.
        """
        centred = self.influence - self.influence.mean(axis=0)
        variance = (resampling.block_totals(centred) ** 2).sum(axis=0)
        error = np.sqrt(np.maximum(variance, self.least_variance))
        return Uncertainty(error, degrees_of_freedom(self.influence))


@dataclass(frozen=True, eq=False)
class Coefficients:
    """A model's p coefficients, each month's `influence` on them (months, p), and their `covariance` if all
    rows were independent."""

    value: Floats
    influence: Floats
    covariance: Floats

    def __add__(self, other: "Coefficients") -> "Coefficients":
        return Coefficients(
            self.value + other.value, self.influence + other.influence, self.covariance + other.covariance
        )

    def __mul__(self, factor: float) -> "Coefficients":
        return Coefficients(self.value * factor, self.influence * factor, self.covariance * factor**2)

    def mapped(self, gradient: Floats) -> "Coefficients":
        """The n linear combinations G β, for a `gradient` G (n, p), with their whole covariance G V Gᵀ."""
        covariance = gradient @ self.covariance @ gradient.T
        return Coefficients(gradient @ self.value, self.influence @ gradient.T, covariance)

    def combined(self, gradient: Floats) -> Estimate:
        """The n linear combinations G β, for a `gradient` G (n, p), with their variances diag(G V Gᵀ)."""
        least = np.vecdot(gradient @ self.covariance, gradient)
        return Estimate(gradient @ self.value, self.influence @ gradient.T, least)


Linear = TypeVar("Linear", Estimate, Coefficients, Floats)


def weighted_mean(parts: Sequence[Linear], weights: Floats) -> Linear:
    """Σ wᵢ partᵢ / Σ wᵢ. For estimates, the influences are averaged along with the values."""
    shares = (weights / weights.sum()).tolist()
    total = parts[0] * shares[0]
    for part, share in zip(parts[1:], shares[1:], strict=True):
        total = total + part * share
    return total


def degrees_of_freedom(influence: Floats) -> Floats:
    """Satterthwaite's ν = 2 (Σ ψ²)² / Σ ψ⁴, at least 2, for each column of centred influences ψ (months, n).

    It is small if a few months carry the variance.
    """
    squares = (influence - influence.mean(axis=0)) ** 2
    return np.maximum(ratio(2 * squares.sum(axis=0) ** 2, (squares**2).sum(axis=0)), _LEAST_FREEDOM)


def leverage(weights: Floats, columns: Floats) -> Floats:
    """The diagonal of the hat matrix in a weighted regression on a constant and the columns (rows, k)."""
    share = weights / weights.sum()
    centred = columns - share @ columns
    inverse = np.linalg.inv(centred.T * share @ centred + 1e-9 * np.eye(centred.shape[1]))
    return share * (1 + np.vecdot(centred @ inverse, centred))


def jackknife_factor(leverages: Floats) -> Floats:
    """1 / (1 − leverage), with the leverage capped. A residual times this is the leave-one-out residual.

    A big month draws the fit to itself, and so hides part of its residual.
    """
    return 1 / (1 - np.minimum(leverages, MOST_LEVERAGE))
