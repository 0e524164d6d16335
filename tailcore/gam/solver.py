"""Damped Newton for a batch of penalised problems of one size. It knows nothing of the model."""

from dataclasses import dataclass
from typing import Protocol

import numpy as np
from scipy.linalg.lapack import dposv, dpotrf

from tailcore.arrays import Bools, Floats, Ints

_ARMIJO = 1e-4  # the customary share of its promised gain that a step must deliver
# A loss over billions of rows is a small difference of huge sums. A gain under this that no step can confirm
# is lost in their rounding, and is far too small to matter to any estimate.
_LOST_IN_ROUNDING = 1e-4
_MAX_HALVINGS = 25  # by then a step is 3e-8 of its length, and its gain is lost in rounding


class Loss(Protocol):
    """Negative log-likelihoods of a batch. `members` says which problem each row of `coef` is for."""

    def value(self, coef: Floats, members: Ints) -> Floats:
        """(b, p) coefficients to (b,) values; inf or NaN outside the support."""

    def derivatives(self, coef: Floats, members: Ints) -> tuple[Floats, Floats]:
        """Gradients (b, p) and Hessians (b, p, p), in arrays that the solver may overwrite."""


@dataclass(frozen=True)
class Solution:
    """Coefficients (b, p), and for each problem its penalised loss and whether it converged.

    `hessian` is that of the penalised loss at `coef`, and NaN for a problem that did not converge.
    """

    coef: Floats
    objective: Floats
    converged: Bools
    hessian: Floats


def minimise(
    loss: Loss,
    start: Floats,
    penalty: Floats,
    *,
    tolerance: float = 1e-9,
    max_iterations: int = 100,
    max_step: float = np.inf,
    steady: bool = False,
) -> Solution:
    """Minimise ``loss(β) + Σ penalty β² / 2`` from each row of `start`.

    Parameters
    ----------
    start
        Shape (b, p). A problem whose loss is not finite there is returned unconverged.
    penalty
        The diagonal of the penalty, (p,) or (b, p). Our bases make every penalty diagonal.
    tolerance
        A problem has converged when its Newton decrement, the gain still expected, is below this.
    max_step
        No coefficient moves further than this in one iteration.
    steady
        For a loss with many dips: take `_steady_steps`, so that rounding does not decide which is reached.
    """
    coef = np.array(start, dtype=float)
    penalty = np.broadcast_to(penalty, coef.shape)
    diagonal = np.arange(coef.shape[1])

    def penalised(trial: Floats, members: Ints) -> Floats:
        with np.errstate(all="ignore"):
            return loss.value(trial, members) + 0.5 * (penalty[members] * trial**2).sum(axis=1)

    objective = penalised(coef, np.arange(len(coef)))
    converged = np.zeros(len(coef), dtype=bool)
    final_hessian = np.full((*coef.shape, coef.shape[1]), np.nan)
    active = np.flatnonzero(np.isfinite(objective))
    for _ in range(max_iterations):
        if not active.size:
            break
        with np.errstate(all="ignore"):
            gradient, hessian = loss.derivatives(coef[active], active)
        gradient += penalty[active] * coef[active]
        hessian[:, diagonal, diagonal] += penalty[active]
        step = _steady_steps(gradient, hessian, max_step) if steady else _descent_steps(gradient, hessian)
        gain = -(gradient * step).sum(axis=1)
        # Gains under the objective's rounding error cannot be confirmed by a line search.
        done = gain / 2 <= tolerance + 1e-14 * np.abs(objective[active])
        converged[active[done]] = True
        final_hessian[active[done]] = hessian[done]
        going = ~done & np.isfinite(gain)
        active, step, gain = active[going], step[going], gain[going]

        size = np.minimum(1.0, max_step / np.abs(step).max(axis=1))
        waiting = np.arange(active.size)
        before = objective[active]
        for _ in range(_MAX_HALVINGS):
            if not waiting.size:
                break
            members = active[waiting]
            trial = coef[members] + size[waiting, None] * step[waiting]
            value = penalised(trial, members)
            better = np.isfinite(value) & (value <= objective[members] - _ARMIJO * (size * gain)[waiting])
            coef[members[better]], objective[members[better]] = trial[better], value[better]
            waiting = waiting[~better]
            size[waiting] /= 2
        lost = (objective[active] >= before) & (gain < _LOST_IN_ROUNDING)
        converged[active[lost]] = True
        final_hessian[active[lost]] = hessian[np.flatnonzero(going)[lost]]
        active = np.delete(active, np.union1d(waiting, np.flatnonzero(lost)))
    return Solution(coef, objective, converged, final_hessian)


def _descent_steps(gradient: Floats, hessian: Floats) -> Floats:
    """Newton steps. Where a Hessian is indefinite, its negative curvatures are reflected."""
    steps = np.full_like(gradient, np.nan)
    finite = np.isfinite(hessian).all(axis=(1, 2)) & np.isfinite(gradient).all(axis=1)
    for i in np.flatnonzero(finite):
        _, solution, failed = dposv(hessian[i], gradient[i])
        steps[i] = -(_reflected_step(gradient[i], hessian[i]) if failed else solution)
    return steps


def _steady_steps(gradient: Floats, hessian: Floats, max_step: float) -> Floats:
    """Levenberg's steps, which become Newton's as the gradient vanishes.

    Where a curvature is near 0, Newton's step multiplies any error many times over. Here every curvature is
    raised by twice what would make them all positive, and by at least the gradient over `max_step`.
    """
    steps = np.full_like(gradient, np.nan)
    identity = np.eye(gradient.shape[1])
    finite = np.isfinite(hessian).all(axis=(1, 2)) & np.isfinite(gradient).all(axis=1)
    for i in np.flatnonzero(finite):
        lift = max(float(np.linalg.norm(gradient[i])) / max_step, 1e-12)
        while dpotrf(hessian[i] + lift / 2 * identity)[1]:
            lift *= 2
        steps[i] = -dposv(hessian[i] + lift * identity, gradient[i])[1]
    return steps


def _reflected_step(gradient: Floats, hessian: Floats) -> Floats:
    scale = 1 / np.sqrt(np.maximum(np.abs(hessian.diagonal()), 1e-12))
    try:
        values, vectors = np.linalg.eigh(hessian * scale * scale[:, None])
    except np.linalg.LinAlgError:  # LAPACK gives up on a rare matrix; the gradient still leads downhill
        return scale**2 * gradient
    return scale * (vectors @ (vectors.T @ (scale * gradient) / np.maximum(abs(values), 1e-8)))
