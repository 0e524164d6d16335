"""Max- and min-projections of uniform scores, in any dimension."""

import numpy as np
from numpy.typing import ArrayLike

from tailcore.arrays import Floats
from tailcore.errors import SettingsError
from tailcore.tail.regimes import Regime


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


def project(uniform: Floats, omega: ArrayLike | None, regime: Regime) -> Floats:
    """min_i E_i / ω_i for each row of (n, d) scores. For ``ad`` this is 1 / the max-projection."""
    return (regime.scores(uniform) / direction(omega, uniform.shape[-1])).min(axis=-1)


def max_projection(uniform: Floats, omega: ArrayLike | None) -> Floats:
    """max_i ω_i Z_i, with Z on the unit Fréchet scale."""
    return 1 / project(uniform, omega, Regime.AD)
