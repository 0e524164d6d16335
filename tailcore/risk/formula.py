"""From the two stations' own chances to the chance of both.

The chances p map to exponential scores e: −log(1 − p) for ``ad``, else −log p. These fix a direction
ω = e₁ / (e₁ + e₂) and a depth t = e₁ + e₂, and P(m > t) = exp(−R t) defines a rate R(ω, t). For ``ad``,
m > t says that neither level is passed; otherwise it says that both are.

Past the threshold u, R is A(ω) for ``ad`` and λ(ω) for ``ims``, and for ``ai``
P(m > t) = P(m > u | covariates) exp(−λ(ω) (t − u)). Short of it the tail model does not apply, and R runs
straight in log t from its value at u to one that was counted in the body of the distribution.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from tailcore.arrays import Bools, Floats
from tailcore.risk.pair_shift import shifted
from tailcore.tail.direction_curves import GRID
from tailcore.tail.regimes import Regime

_TINY = 1e-300


@dataclass(frozen=True, eq=False)
class JointLaw:
    """Curves over `direction_curves.GRID`. Chances broadcast against (replicates, rows, n).

    Attributes
    ----------
    thresholds
        u in each direction.
    tail, at_threshold, body
        (replicates, rows, directions): A or λ, then R at t = u and at t = `body_depth`.
    pair_shift
        One number a replicate, which makes the law that of one particular pair; see `pair_shift`.
    """

    regime: Regime
    thresholds: Floats
    body_depth: float
    tail: Floats
    at_threshold: Floats
    body: Floats
    pair_shift: Floats | None = None

    def place(self, first: ArrayLike, second: ArrayLike) -> tuple[Floats, Floats, Bools]:
        """The direction ω and depth t of two chances, and whether they lie past the threshold."""
        first_score, second_score = map(self.regime.score_of_chance, (first, second))
        depth = np.maximum(first_score + second_score, _TINY)
        omega = first_score / depth
        return omega, depth, self.regime.is_extreme(depth, np.interp(omega, GRID, self.thresholds))

    def both(self, first: ArrayLike, second: ArrayLike) -> Floats:
        """The chance that both levels are passed: never under independence's, nor over either's own."""
        first, second, _ = np.broadcast_arrays(first, second, self.tail[..., :1])
        omega, depth, past = self.place(first, second)
        tail, at_threshold, body = (_at(part, omega) for part in (self.tail, self.at_threshold, self.body))
        limit = np.interp(omega, GRID, self.thresholds)
        share = (np.log(depth / self.body_depth) / np.log(limit / self.body_depth)).clip(0, 1)
        rate = body + share * (at_threshold - body)
        if self.regime.linked:
            # p₁ + p₂ − 1 + exp(−R t), arranged so that nothing cancels.
            chance = first * second + (1 - first) * (1 - second) * np.expm1((1 - rate) * depth)
        else:
            chance = np.exp(-np.where(past, at_threshold * limit + tail * (depth - limit), rate * depth))
        # Independence lies above the lower Fréchet bound, and the fitted rates cannot go past it either.
        chance = chance.clip(first * second, np.minimum(first, second))
        if self.pair_shift is None:
            return chance
        return shifted(chance, first, second, self.pair_shift[:, None, None])


def _at(curves: Floats, omega: Floats) -> Floats:
    """Curves (..., len(GRID)) at the directions `omega` (..., n), by linear interpolation."""
    position = np.nan_to_num(omega) * (len(GRID) - 1)
    left = np.minimum(position.astype(int), len(GRID) - 2)
    low, high = (np.take_along_axis(curves, index, axis=-1) for index in (left, left + 1))
    return low + (position - left) * (high - low)
