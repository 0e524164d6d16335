"""What a Gaussian pair with a given χ does when the level moves.

The model of χ does not take pairs to be Gaussian. It borrows two slopes from them: the one that nets out
errors in the margins, and the one that converts a change at a milder level.
"""

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import ndtr, ndtri, owens_t

from tailcore.arrays import Floats

_CORRELATIONS = np.linspace(-0.5, 0.999, 151)  # below these, next to no extreme is shared


def chi_of(correlation: Floats, level: float) -> Floats:
    """The χ of a Gaussian pair at the level."""
    # P(the first passes the level and the second does not), by Owen's T function.
    alone = 2 * owens_t(ndtri(level), _slant(correlation))
    return 1 - alone / (1 - level)


def tetrachoric(chi: ArrayLike, level: float) -> Floats:
    """The correlation of the Gaussian pair that has this χ at the level, interpolated in a table."""
    chi_by_correlation = np.maximum.accumulate(chi_of(_CORRELATIONS, level))
    return np.interp(np.asarray(chi), chi_by_correlation, _CORRELATIONS)


def joint_per_single(correlation: Floats, level: float) -> Floats:
    """How many more joint extremes come with each further single one, when the level is lowered a little."""
    return 2 * ndtr(-ndtri(level) * _slant(correlation))


def joint_at_level(correlation: Floats, level: float, milder: float) -> Floats:
    """The joint extremes gained at `level` for each one gained at `milder`, when the correlation rises."""
    return np.exp((ndtri(milder) ** 2 - ndtri(level) ** 2) / (1 + correlation))


def _slant(correlation: Floats) -> Floats:
    return np.sqrt((1 - correlation) / (1 + correlation))
