"""A threshold that follows the covariates, so that the same share of rows passes it everywhere."""

import numpy as np

from tailcore.arrays import Floats
from tailcore.gam.design import DenseDesign
from tailcore.gam.smoothing import fit_by_criterion
from tailcore.regression.covariate_groups import CovariateGroups
from tailcore.regression.least_squares import Squares, smoothed

_ROUNDS = 12  # fixed, since shares move in jumps and no test of convergence would settle
_SEARCHES = 3  # smoothness is chosen in the first rounds only: the search is most of the cost
_MAX_STEP = 0.7  # about log 2, so that a round at most doubles or halves a threshold
_FULL_STEPS = 4  # then steps shrink as 1 / round, as in stochastic approximation


def varying_threshold(projection: Floats, cells: CovariateGroups, probability: float) -> Floats:
    """Each cell's `probability` quantile, by penalised quantile regression of the log projection.

    Scoring needs the density at the quantile. An exponential law's is near enough: it sets the size
    of the steps, not where they end.
    """
    logs = np.log(projection)
    above = 1 - probability
    density = -above * np.log(above)
    weights = cells.rows * density**2 / (above * probability)
    fitted = np.full(len(weights), np.quantile(logs, probability))
    penalty = None
    for turn in range(_ROUNDS):
        share = cells.total(logs > fitted[cells.of_row]) / cells.rows
        working = fitted + (share - above) / density
        if turn < _SEARCHES:
            penalty = fit_by_criterion(
                cells.model, DenseDesign(cells.matrix), Squares(working, weights)
            ).penalty
        step = smoothed(cells, working, weights, penalty) - fitted
        # Shares move in jumps, so only shrinking steps settle.
        fitted += step.clip(-_MAX_STEP, _MAX_STEP) * min(1, _FULL_STEPS / (turn + 1))
    return np.exp(fitted)
