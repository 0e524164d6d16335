"""Copulas with exact probabilities, tail coefficients and samplers.

A parameter may be an array: it broadcasts against the arguments, and gives one value per sampled row.
Coordinates are separate arguments, as in ``Logistic(0.5).cdf(u, v)``.
"""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from functools import reduce
from itertools import combinations

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import ndtr, ndtri

from tailcore.arrays import Floats
from tailcore.errors import SettingsError

_TINY = np.finfo(float).tiny
_QUADRATURE = np.polynomial.legendre.leggauss(32)


def open_unit(u: ArrayLike) -> Floats:
    """Keep scores off 0 and 1, where rounding may have put them, and 1 − u too."""
    return np.clip(u, 2.0**-53, 1 - 2.0**-53)


class Copula(ABC):
    """The joint law of `dim` uniform scores."""

    dim: int = 2

    @abstractmethod
    def cdf(self, *u: ArrayLike) -> Floats:
        """P(U_i ≤ u_i for all i)."""

    @abstractmethod
    def upper_tail(self, *q: ArrayLike) -> Floats:
        """P(U_i > 1 − q_i for all i), accurate for small q."""

    @abstractmethod
    def _pickands(self, *omega: Floats) -> Floats: ...

    @abstractmethod
    def _angular(self, *omega: Floats) -> Floats: ...

    def survival(self, *u: ArrayLike) -> Floats:
        """P(U_i > u_i for all i)."""
        return self.upper_tail(*(1 - np.asarray(x, dtype=float) for x in u))

    def weights(self, *omega: ArrayLike) -> list[Floats]:
        """A whole direction from its weights. The last may be left out; none at all is the centre."""
        weights = [np.asarray(w, dtype=float) for w in omega or [1 / self.dim] * self.dim]
        if len(weights) == self.dim - 1:
            weights.append(np.asarray(1 - sum(weights)))
        if len(weights) != self.dim:
            raise SettingsError(f"A direction in {self.dim} dimensions needs {self.dim} weights.")
        return weights

    def pickands(self, *omega: ArrayLike) -> Floats:
        """A(ω), which is 1 under asymptotic independence."""
        return self._pickands(*self.weights(*omega))

    def angular(self, *omega: ArrayLike) -> Floats:
        """λ(ω), which is max ω_i under asymptotic dependence."""
        return self._angular(*self.weights(*omega))

    @property
    def theta(self) -> Floats:
        """The extremal coefficient."""
        return self.dim * self.pickands()

    @property
    def eta(self) -> Floats:
        """The coefficient of tail dependence."""
        return 1 / (self.dim * self.angular())


class _MaxStable(Copula):
    """C(u) = exp(−ℓ(−log u)), with ℓ the stable tail dependence function."""

    @abstractmethod
    def _exponent(self, *e: Floats) -> Floats: ...

    def _any_above(self, *q: Floats) -> Floats:
        return -np.expm1(-self._exponent(*(-np.log1p(-x) for x in q)))

    def cdf(self, *u: ArrayLike) -> Floats:
        return np.exp(-self._exponent(*(-np.log(np.maximum(x, _TINY)) for x in u)))

    def upper_tail(self, *q: ArrayLike) -> Floats:
        tails = [np.minimum(x, 1 - 2.0**-53) for x in q]
        total = np.asarray(sum(tails))
        for size in range(2, len(tails) + 1):  # inclusion and exclusion
            total = total - (-1) ** size * sum(self._any_above(*some) for some in combinations(tails, size))
        return np.maximum(total, 0.0)

    def _pickands(self, *omega: Floats) -> Floats:
        return self._exponent(*omega)

    def _angular(self, *omega: Floats) -> Floats:
        return np.where(self._exponent(*omega) < 1 - 1e-14, reduce(np.maximum, omega), 1.0)


@dataclass(frozen=True, eq=False)
class Logistic(_MaxStable):
    """The max-stable copula with θ = dim^α, from full dependence near α = 0 to independence at α = 1."""

    alpha: ArrayLike
    dim: int = 2

    def __post_init__(self) -> None:
        if not np.all(np.greater(self.alpha, 0) & np.less_equal(self.alpha, 1)):
            raise SettingsError("alpha must be above 0 and at most 1.")

    def _exponent(self, *e: Floats) -> Floats:
        top = np.maximum(reduce(np.maximum, e), _TINY)  # factored out, or a small α would overflow
        return top * np.power(sum((x / top) ** np.divide(1, self.alpha) for x in e), self.alpha)

    def _exponentials(self, n: int, rng: np.random.Generator) -> Floats:
        return logistic_exponentials(np.asarray(self.alpha)[..., None], rng.random((n, self.dim + 2)))

    def sample(self, n: int, rng: np.random.Generator) -> Floats:
        """Uniform scores, (n, dim)."""
        return open_unit(np.exp(-self._exponentials(n, rng)))


def logistic_exponentials(alpha: ArrayLike, uniforms: Floats) -> Floats:
    """−log U for logistic rows (n, d), from independent uniforms (n, d + 2).

    −log U_i = (E_i / S)^α with S positive stable (Stephenson, 2003), drawn by Kanter's formula.
    """
    a, uniforms = np.asarray(alpha, dtype=float), open_unit(uniforms)
    angle, wait, own = np.pi * uniforms[:, :1], -np.log(uniforms[:, 1:2]), -np.log(uniforms[:, 2:])
    stable_power = np.sin(a * angle) ** a * (np.sin((1 - a) * angle) / wait) ** (1 - a) / np.sin(angle)
    return own**a / stable_power


@dataclass(frozen=True, eq=False)
class Archimedean(Logistic):
    """The paper's copula, with generator (1/t − 1)^(1/α). Its maxima tend to ``Logistic(alpha)``."""

    def _any_above(self, *q: Floats) -> Floats:
        odds = self._exponent(*(x / (1 - x) for x in q))
        return odds / (1 + odds)

    def cdf(self, *u: ArrayLike) -> Floats:
        return 1 / (1 + self._exponent(*(1 / np.maximum(x, 1e-300) - 1 for x in u)))

    def _angular(self, *omega: Floats) -> Floats:
        # At α = 1 this is Clayton's copula, whose upper tail is that of independence up to a constant.
        return np.where(np.less(self.alpha, 1), reduce(np.maximum, omega), 1.0)

    def sample(self, n: int, rng: np.random.Generator) -> Floats:
        # Its frailty is the logistic one times an exponential to the power 1/α.
        return open_unit(1 / (1 + self._exponentials(n, rng) / rng.standard_exponential((n, 1))))


@dataclass(frozen=True, eq=False)
class HuslerReiss(_MaxStable):
    """A pair of sites of a Brown–Resnick field that makes the share `weight` of each site's maximum.

    `variogram` is the variance of the difference between the two sites' Gaussian values.
    """

    variogram: ArrayLike
    weight: ArrayLike = 1.0

    def _exponent(self, *e: Floats) -> Floats:
        x, y = (np.maximum(value, _TINY) for value in e)
        a = np.sqrt(np.maximum(self.variogram, 1e-30))
        lean = (np.log(x) - np.log(y)) / a
        return x + y - np.multiply(self.weight, x * ndtr(-a / 2 - lean) + y * ndtr(lean - a / 2))


class Inverted(Copula):
    """The law of 1 − U for a max-stable U: asymptotically independent, with λ(ω) equal to U's A(ω)."""

    def __init__(self, base: _MaxStable) -> None:
        self.base, self.dim = base, base.dim

    def cdf(self, *u: ArrayLike) -> Floats:
        return self.base.upper_tail(*u)

    def upper_tail(self, *q: ArrayLike) -> Floats:
        return self.base.cdf(*q)

    def _pickands(self, *omega: Floats) -> Floats:
        return np.ones_like(self._angular(*omega))

    def _angular(self, *omega: Floats) -> Floats:
        return self.base.pickands(*omega)


class InvertedLogistic(Inverted):
    """The inverted logistic copula, with η = dim^−α."""

    base: Logistic

    def __init__(self, alpha: ArrayLike, dim: int = 2) -> None:
        super().__init__(Logistic(alpha, dim))

    def sample(self, n: int, rng: np.random.Generator) -> Floats:
        """Uniform scores, (n, dim)."""
        return 1 - self.base.sample(n, rng)


@dataclass(frozen=True, eq=False)
class Gaussian(Copula):
    """The Gaussian pair: asymptotically independent, with η = (1 + ρ) / 2."""

    rho: ArrayLike

    def __post_init__(self) -> None:
        if not np.all(np.abs(self.rho) < 1):
            raise SettingsError("rho must lie strictly between -1 and 1.")

    def cdf(self, *u: ArrayLike) -> Floats:
        """Plackett's integral over the correlation. For ρ ≥ 0 nothing cancels, however deep the tail."""
        first, second = (np.clip(x, _TINY, 1 - 2.0**-53) for x in u)
        h, k, top = ndtri(first), ndtri(second), np.arcsin(self.rho)
        squares, product, integral = (h * h + k * k) / 2, h * k, 0.0
        for node, weight in zip(*_QUADRATURE, strict=True):
            sine = np.sin(top * (node + 1) / 2)
            integral += weight * np.exp((product * sine - squares) / (1 - sine * sine))
        return np.maximum(first * second + integral * top / (4 * np.pi), 0.0)

    def upper_tail(self, *q: ArrayLike) -> Floats:
        return self.cdf(*q)

    def _pickands(self, *omega: Floats) -> Floats:
        return np.ones_like(self._angular(*omega))

    def _angular(self, *omega: Floats) -> Floats:
        rho, low, high = np.asarray(self.rho), np.minimum(*omega), np.maximum(*omega)
        inner = (1 - 2 * rho * np.sqrt(low * high)) / (1 - rho**2)
        return np.where((low > 0) & ((rho < 0) | (rho**2 * high < low)), inner, high)

    def sample(self, n: int, rng: np.random.Generator) -> Floats:
        """Uniform scores, (n, 2)."""
        rho, z = np.asarray(self.rho), rng.standard_normal((n, 2))
        z[:, 1] = rho * z[:, 0] + np.sqrt(1 - rho**2) * z[:, 1]
        return open_unit(ndtr(z))
