"""How much an estimate from pairs hangs on which stations there are."""

import numpy as np

from tailcore.arrays import Floats, Ints
from tailcore.inference.estimate import Uncertainty, jackknife_factor


def station_jackknife(first: Ints, second: Ints, influence: Floats, weights: Floats) -> Uncertainty:
    """The standard error of one estimate from leaving out each station with all its pairs, to first order.

    All arguments have an entry a pair: its two stations, its share ψ of the estimate's error, and a weight in
    proportion to its information. With ψ_s the sum over station s's pairs, and the leverage h_s their share
    of the weights, the variance is Σ_s (ψ_s / (1 − h_s))² − Σ ψ², on (Σ h)² / Σ h² − 1 degrees of freedom.
    """
    ends = np.r_[first, second]
    by_station = np.bincount(ends, np.tile(influence, 2))
    leverages = np.bincount(ends, np.tile(weights / weights.sum(), 2))
    # A pair's own noise is counted at both of its stations.
    variance = ((by_station * jackknife_factor(leverages.astype(float))) ** 2).sum() - (influence**2).sum()
    freedom = leverages.sum() ** 2 / (leverages**2).sum() - 1
    return Uncertainty(np.sqrt([max(variance, 0.0)]), np.array([max(freedom, 1.0)]))
