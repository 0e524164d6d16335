"""The generalised extreme value distribution, with shape ξ > 0 for a heavy upper tail.

Everything goes through the Gumbel variate y = log(1 + ξz) / ξ of z = (x − location) / scale,
for which F(x) = exp(−exp(−y)). See Coles (2001), section 3.1.3.
"""

import numpy as np
from numpy.typing import ArrayLike

from tailcore.arrays import Floats


def _nonzero(shape: ArrayLike) -> Floats:
    """log1p and expm1 stay exact for a tiny ξ, so the Gumbel case needs no formula of its own."""
    shape = np.asarray(shape, dtype=float)
    return np.where(np.abs(shape) < 1e-30, 1e-30, shape)


def gumbel_variate(z: ArrayLike, shape: ArrayLike) -> Floats:
    """y for standardised values; −inf below the support and +inf above it."""
    xi = _nonzero(shape)
    with np.errstate(divide="ignore"):
        return np.log1p(np.maximum(np.multiply(xi, z), -1.0)) / xi


def cdf(value: ArrayLike, location: ArrayLike, scale: ArrayLike, shape: ArrayLike) -> Floats:
    """P(X ≤ value). The arguments broadcast."""
    with np.errstate(over="ignore"):
        return np.exp(-np.exp(-gumbel_variate(np.subtract(value, location) / scale, shape)))


def quantile(p: ArrayLike, location: ArrayLike, scale: ArrayLike, shape: ArrayLike) -> Floats:
    """The value not exceeded with probability p. The arguments broadcast."""
    xi = _nonzero(shape)
    with np.errstate(divide="ignore", over="ignore"):
        z = np.expm1(-xi * np.log(-np.log(p))) / xi
    return np.add(location, np.multiply(scale, z))
