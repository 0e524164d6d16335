"""Max- and min-projections of uniform scores, in any dimension."""

import numpy as np
from numpy.typing import ArrayLike

from tailcore.arrays import Bools, Floats
from tailcore.errors import SettingsError


def direction(omega: ArrayLike | None, dimension: int = 2) -> Floats:
    """A point inside the simplex. None is the centre; for a pair, one number ω means (ω, 1 − ω)."""
    if omega is None:
        return np.full(dimension, 1 / dimension)
    weights = np.atleast_1d(np.asarray(omega, dtype=float))
    if dimension == 2 and weights.shape == (1,):
        weights = np.append(weights, 1 - weights)
    if weights.shape != (dimension,):
        raise SettingsError(f"omega needs {dimension} weights, one a column; it has {weights.size}.")
    # 0.33,0.33,0.33 is how people type the centre.
    if not (weights > 0).all() or abs(weights.sum() - 1) > 0.011:
        raise SettingsError("The weights in omega must be positive and add up to 1.")
    return weights / weights.sum()


def exponential_scores(uniform: Floats, regime: str) -> Floats:
    """Unit exponential scores: −log U for ``ad``, where extremes are small, else −log(1 − U)."""
    return -np.log(uniform) if regime == "ad" else -np.log1p(-uniform)


def project(uniform: Floats, omega: ArrayLike | None, regime: str) -> Floats:
    """min_i E_i / ω_i for each row of (n, d) scores. For ``ad`` this is 1 / the max-projection."""
    return (exponential_scores(uniform, regime) / direction(omega, uniform.shape[-1])).min(axis=-1)


def max_projection(uniform: Floats, omega: ArrayLike | None) -> Floats:
    """max_i ω_i Z_i, with Z on the unit Fréchet scale."""
    return 1 / project(uniform, omega, "ad")


def threshold_probability(level: float, regime: str) -> float:
    """The quantile of the projection that cuts off its most extreme 1 − `level`."""
    return 1 - level if regime == "ad" else level


def threshold(projection: Floats, level: float, regime: str) -> float:
    return float(np.quantile(projection, threshold_probability(level, regime)))


def is_extreme(projection: Floats, threshold: float | Floats, regime: str) -> Bools:
    return projection < threshold if regime == "ad" else projection > threshold
