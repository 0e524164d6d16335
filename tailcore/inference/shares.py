"""Intervals for shares, which must stay between 0 and 1 and keep a width where nothing was counted."""

import numpy as np
from scipy.special import betaincinv, ndtri

from tailcore.arrays import Floats
from tailcore.inference.estimate import TAIL, Uncertainty


def share_limits(
    share: Floats, uncertainty: Uncertainty, most_trials: Floats | float = np.inf, tail: float | None = None
) -> Floats:
    """Lower and upper limits (2, n) for n shares: Clopper and Pearson's, at the effective sample size.

    That size is p (1 − p) / error², and at most `most_trials` (Korn and Graubard, 1998). The error is first
    widened by Student's quantile over the normal one. `tail` is the chance beyond a limit, by default 2.5%.
    """
    tail = tail or TAIL
    share = share.clip(0, 1)
    error = np.clip(uncertainty.half_width(tail) / ndtri(1 - tail), 1e-9, 0.5)
    inside = share.clip(error, 1 - error)  # at 0 or 1 itself, any error would mean no trials at all
    trials = np.minimum(inside * (1 - inside) / error**2, most_trials)
    hits, misses = trials * share, trials * (1 - share)
    lower = np.where(hits > 0, betaincinv(hits, misses + 1, tail), 0.0)
    upper = np.where(misses > 0, betaincinv(hits + 1, misses, 1 - tail), 1.0)
    return np.array([lower, upper])
