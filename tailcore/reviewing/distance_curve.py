"""The χ that a pair's distance and types predict: a penalised logistic curve through the counts."""

from dataclasses import dataclass

import numpy as np
from scipy.linalg import block_diag
from scipy.special import expit, logit

from tailcore.arrays import Floats, Ints
from tailcore.reviewing.shares import divided

_KNOTS, _BINS = 10, 120
_SAME_PLACE = 0.005  # of the greatest distance: nearer pairs are not told apart
# A pair's own character outweighs its counting error after about this many extremes.
_MOST_WORTH = 40.0
# Prior deviations on the logit scale: of a bend and a step between knots, and of a pair of types' departure.
_BEND, _STEP, _TYPES = 0.15, 0.7, 0.3
_LEVEL = 3.0  # round chance; it only keeps a curve with no joint extreme finite
_MOST_TYPES = 8  # rarer types go as one, which bounds the number of terms
_NEWTON_STEPS = 25


@dataclass(frozen=True, eq=False)
class DistanceCurve:
    """Values on a grid of cells, each a pair of types and a narrow band of distances.

    Attributes
    ----------
    chi
        The curve.
    pulls
        (periods, cells): how far each period moves it.
    variance
        What it would vary by with other pairs.
    """

    kind: Ints
    reach_km: tuple[float, float]
    chi: Floats
    pulls: Floats
    variance: Floats

    def cell(self, a: Ints, b: Ints, distance_km: Floats) -> Ints:
        return _cell(self.kind, self.reach_km, a, b, distance_km)


def _cell(kind: Ints, reach_km: tuple[float, float], a: Ints, b: Ints, distance_km: Floats) -> Ints:
    offset = _SAME_PLACE * reach_km[1] + 1e-3
    low, high = np.log(np.add(reach_km, offset))
    place = (np.log(distance_km + offset) - low) / max(high - low, 1)
    first, second = np.minimum(kind[a], kind[b]), np.maximum(kind[a], kind[b])
    return (second * (second + 1) // 2 + first) * _BINS + (place * _BINS).astype(int).clip(0, _BINS - 1)


def fit_curve(
    types: np.ndarray, a: Ints, b: Ints, distance_km: Floats, both: Floats, extremes: Floats, chance: float
) -> DistanceCurve:
    """Fit to each pair's joint and single extremes, (periods, pairs). `types` has one for each station."""
    _, kind, counts = np.unique(types, return_inverse=True, return_counts=True)
    kind = np.argsort(np.argsort(-counts, kind="stable")).clip(max=_MOST_TYPES - 1)[kind]
    total = extremes.sum(axis=0)
    reach = (float(distance_km[total > 0].min()), float(distance_km[total > 0].max()))
    design, penalty = _terms(int(kind.max()) + 1)
    cell, weight = _cell(kind, reach, a, b, distance_km), 1 / (1 + total / _MOST_WORTH)
    hits, trials = (
        np.array([np.bincount(cell, weight * row, len(design)) for row in part]) for part in (both, extremes)
    )
    coef = np.zeros(len(penalty))
    for _ in range(_NEWTON_STEPS):
        chi = expit(logit(chance) + design @ coef)
        slope, residual = chi * (1 - chi), hits - trials * chi
        inverse = np.linalg.inv(design.T * (trials.sum(axis=0) * slope) @ design + penalty)
        step = inverse @ (residual.sum(axis=0) @ design - penalty @ coef)
        if (size := np.abs(design @ step).max()) < 1e-6:
            break
        coef += step / max(size, 1)
    residual -= trials * divided(residual.sum(axis=0), trials.sum(axis=0), 0)
    pulls = residual @ design @ inverse @ design.T * slope
    return DistanceCurve(kind, reach, chi, pulls, (design @ inverse * design).sum(axis=1) * slope**2)


def _terms(kinds: int) -> tuple[Floats, Floats]:
    """A broken line in log distance, and for each pair of types a departure near by, midway and far away."""
    place, groups = (np.arange(_BINS)[:, None] + 0.5) / _BINS, kinds * (kinds + 1) // 2
    line, own = (np.maximum(1 - np.abs(place * (n - 1) - np.arange(n)), 0) for n in (_KNOTS, 3))
    own = np.column_stack([np.ones(_BINS), own])
    design = np.hstack([np.tile(line, (groups, 1)), np.kron(np.eye(groups), own)])
    steps, bends = (np.diff(np.eye(_KNOTS), order, axis=0) for order in (1, 2))
    smooth = bends.T @ bends / _BEND**2 + steps.T @ steps / _STEP**2 + np.eye(_KNOTS) / _KNOTS / _LEVEL**2
    return design, block_diag(smooth, np.eye(groups * own.shape[1]) / _TYPES**2)
