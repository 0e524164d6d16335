"""The chance that a day lies on its station's floor, by logistic regression on the margin's terms."""

from dataclasses import dataclass

import numpy as np
from scipy.special import expit, logit

from tailcore.arrays import Bools, Floats, Ints
from tailcore.gam.solver import minimise
from tailcore.margins.floor import Floor

_TOLERANCE = 1e-4  # of log-likelihood


def floor_log_odds(design: Floats, penalty: Floats, values: Floats, floor: Floor) -> Floats:
    """Coefficients of the penalised logistic regression of "the day is at the floor" on the `design`."""
    seen = ~np.isnan(values)
    start = np.zeros((1, design.shape[1]))
    start[0, 0] = logit(floor.share)
    loss = _BernoulliLoss(design[seen], values[seen] <= floor.value)
    return minimise(loss, start, penalty + 1e-9, tolerance=_TOLERANCE).coef[0]


@dataclass(frozen=True, eq=False)
class _BernoulliLoss:
    design: Floats
    outcome: Bools

    def value(self, coef: Floats, members: Ints) -> Floats:
        log_odds = coef @ self.design.T
        return np.logaddexp(0, log_odds).sum(axis=1) - log_odds @ self.outcome

    def derivatives(self, coef: Floats, members: Ints) -> tuple[Floats, Floats]:
        chance = expit(coef @ self.design.T)
        weighted = self.design.T * (chance * (1 - chance))[:, None]
        return (chance - self.outcome) @ self.design, weighted @ self.design
