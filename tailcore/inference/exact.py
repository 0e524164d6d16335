"""95% intervals for independent events. They keep a width where a record shows no scatter to resample."""

import numpy as np
from scipy.special import gammaincinv, ndtri

from tailcore.arrays import Floats
from tailcore.inference.estimate import TAIL

Z = float(ndtri(1 - TAIL))
"""Standard errors to each side of a normal 95% interval."""


def wilson_interval(share: Floats, trials: Floats) -> tuple[Floats, Floats]:
    """Wilson's (1927) limits for a binomial share; NaN without trials."""
    shrinkage = Z**2 / np.where(trials > 0, trials, np.nan)
    centre = share + shrinkage / 2
    half_width = np.sqrt(shrinkage * share * (1 - share) + shrinkage**2 / 4)
    lower = (centre - half_width) / (1 + shrinkage)
    upper = (centre + half_width) / (1 + shrinkage)
    return lower.clip(0, share), upper.clip(share, 1)


def gamma_interval(events: Floats) -> tuple[Floats, Floats]:
    """Limits for an exponential rate, as multiples of its estimate from this many events."""
    return gammaincinv(events, TAIL) / events, gammaincinv(events, 1 - TAIL) / events
