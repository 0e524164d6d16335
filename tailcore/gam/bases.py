"""Centred cubic regression splines whose roughness penalty is diagonal."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy.interpolate import CubicSpline
from scipy.linalg import null_space

from tailcore.arrays import Floats

_SAME_ROUGHNESS = 1e-7  # functions whose roughness differs by a smaller share could be mixed up by rounding


@dataclass(frozen=True, eq=False)
class SplineBasis:
    """k − 1 spline functions that sum to zero over the data they were built on.

    With x scaled to [0, 1], the curve with coefficients β has ∫ f''² = Σ roughness β².
    Unless the basis is cyclic, its first function is the straight line, of roughness 0.
    The functions are the same on every processor, so seeded noise in β gives the same curves.
    """

    spline: CubicSpline
    roughness: Floats
    low: float
    high: float
    cyclic: bool

    def __call__(self, x: ArrayLike) -> Floats:
        """Shape (..., k − 1). Past the end knots, curves go on straight or wrap round."""
        z = (np.asarray(x, dtype=float) - self.low) / (self.high - self.low)
        if self.cyclic:
            return self.spline(z % 1.0)
        inside = np.clip(z, 0.0, 1.0)
        return self.spline(inside) + (z - inside)[..., None] * self.spline(inside, 1)


def spline_basis(x: ArrayLike, k: int, period: tuple[float, float] | None = None) -> SplineBasis:
    """Build a basis on k ≥ 2 knots (k ≥ 3 if cyclic).

    Knots lie at quantiles of the distinct values of `x`, or evenly round the `period`, whose two ends
    are the same point: (0.5, 12.5) for months. See Wood (2017), sections 5.3.1 and 5.3.2.
    """
    x = np.asarray(x, dtype=float)
    distinct, counts = np.unique(x, return_counts=True)
    low, high = period or (distinct[0], distinct[-1])
    z = (distinct - low) / (high - low)
    if period:
        knots = np.linspace(0, 1, k + 1)
        values = np.eye(k)[np.arange(k + 1) % k]  # the last knot is the first again
        ends = "periodic"
    else:
        knots = np.quantile(z, np.linspace(0, 1, k))
        values = np.eye(k)
        ends = "natural"
    cardinal = CubicSpline(knots, values, bc_type=ends)

    # Second derivatives are linear between knots, so their products integrate exactly.
    curvature = cardinal(knots, 2)
    width = np.diff(knots)[:, None]
    left, right = curvature[:-1], curvature[1:]
    penalty = ((2 * left + right).T @ (width * left) + (left + 2 * right).T @ (width * right)) / 6

    centred = null_space((counts @ cardinal(z))[None, :])
    roughness, rotation = np.linalg.eigh(centred.T @ penalty @ centred)
    if not period:
        roughness[0] = 0.0
    # The solver may turn any function over, and mix those of equal roughness, such as a sine and its cosine.
    starts = 1 + np.flatnonzero(np.diff(roughness) > _SAME_ROUGHNESS * roughness[1:])
    functions = np.hstack([_canonical(alike) for alike in np.hsplit(centred @ rotation, starts)])
    spline = CubicSpline(knots, values @ functions, bc_type=ends)
    return SplineBasis(spline, roughness, float(low), float(high), period is not None)


def _canonical(columns: Floats) -> Floats:
    """Orthonormal columns that depend only on the space which the orthonormal `columns` span."""
    projection = columns @ columns.T
    canonical = np.empty_like(columns)
    for column in canonical.T:
        # The largest entries of a symmetric function tie, so the first large one decides.
        sizes = projection.diagonal()
        knot = np.argmax(sizes > sizes.max() / np.e)
        column[:] = projection[knot] / np.sqrt(sizes[knot])
        projection -= np.outer(column, column)
    return canonical
