"""Whole curves A(ω) and λ(ω) from rates fitted one direction at a time. Knows nothing of networks.

Both curves are 1 at the ends and lie between max(ω, 1 − ω) and 1. A is convex. λ need not be, but ω / λ
never falls and (1 − ω) / λ never rises. Every one of these constraints is linear in the curve's values,
and holds between the points of a grid if it holds at them.
"""

from functools import cache

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy.interpolate import CubicSpline, PchipInterpolator
from scipy.linalg import null_space
from scipy.optimize import lsq_linear, nnls
from scipy.special import chdtri

from tailcore.arrays import Floats, Ints
from tailcore.tail.bands import percentile_band
from tailcore.tail.regimes import Regime

OMEGAS = np.arange(1, 10) / 10
"""The directions at which to fit."""
GRID = np.arange(21) / 20
"""The directions at which a whole curve is given. It runs straight between them."""
_LOWEST = np.maximum(GRID, 1 - GRID)
_ALPHAS = np.linspace(0.01, 1, 199)  # logistic curves, from nearly full dependence to none
_WAVES = 4  # sin(kπω) up to this k bend a logistic curve to any smooth one; more would follow the noise
# How often noise alone may pass for a lean, and for finer detail, which real curves seldom have.
_LEAN_BY_CHANCE, _DETAIL_BY_CHANCE = 0.05, 1e-4


def direction_curve(
    omegas: ArrayLike, rates: ArrayLike, regime: Regime, band: str = "pointwise", noise: Floats | None = None
) -> pd.DataFrame:
    """``omega, coefficient, estimate, lower, upper`` from rates (1 + replicates, len(omegas)).

    Row 0 is the estimate, and each other row comes from one resample used at every ω. Incomplete
    replicates are left out. The band is made of constrained replicates, but its edges need not be convex.
    The rates are first `smoothed`, by their `noise` if that is known.
    """
    smooth = smoothed(omegas, np.atleast_2d(rates), noise)
    curves = whole_curves(GRID[1:-1], smooth[:, 1:-1], regime)  # the two ends are always 1
    estimate, replicates = curves[0], curves[1:]
    replicates = replicates[~np.isnan(replicates[:, 0])]
    lower, upper = np.clip(percentile_band(replicates, band), _LOWEST, 1)
    return pd.DataFrame(
        {
            "omega": GRID,
            "coefficient": "A" if regime.linked else "lambda",
            "estimate": estimate,
            "lower": np.minimum(lower, estimate),
            "upper": np.maximum(upper, estimate),
        }
    )


def smoothed(omegas: ArrayLike, rates: Floats, noise: Floats | None = None) -> Floats:
    """Smooth curves (n, len(GRID)) near rates (n, len(omegas)), at directions that lie evenly about 1/2.

    Each is the nearest logistic curve plus a few sine waves, of which the even ones make it lean. Given the
    covariance of row 0, its `noise`, that row keeps its lean only as far as noise cannot explain it, and so
    do all rows their finer detail. Replicates always keep their lean, so that a band allows for one.
    """
    omegas = np.asarray(omegas, dtype=float)
    orders = np.arange(1, _WAVES + 1)
    logistic, waves = _shapes(omegas, orders)
    fine_logistic, fine_waves = _shapes(GRID, orders)
    nearest = ((rates[:, None] - logistic) ** 2).sum(axis=2).argmin(axis=1)
    gaps = rates - logistic[nearest]
    to_amplitudes = np.linalg.pinv(waves)
    amplitudes = gaps @ to_amplitudes
    detail = np.zeros((len(rates), len(GRID)))
    if noise is not None and np.isfinite(rates[0]).all():
        leaning = orders % 2 == 0
        amplitudes[0, leaning] *= _beyond_noise(gaps[0], to_amplitudes[:, leaning], noise, _LEAN_BY_CHANCE)
        finer = null_space(waves)  # the shapes that no sum of the waves can take
        rest = np.pad(np.nan_to_num(gaps) @ finer @ finer.T, ((0, 0), (1, 1)))  # 0 at ω = 0 and 1
        share = _beyond_noise(gaps[0], finer, noise, _DETAIL_BY_CHANCE)
        detail = share * CubicSpline(np.r_[0, omegas, 1], rest, axis=1)(GRID)
    return fine_logistic[nearest] + amplitudes @ fine_waves + detail


def _shapes(omegas: Floats, orders: Ints) -> tuple[Floats, Floats]:
    """The logistic curves of _ALPHAS and the sine waves of these orders, one a row."""
    alphas = _ALPHAS[:, None]
    logistic = (omegas ** (1 / alphas) + (1 - omegas) ** (1 / alphas)) ** alphas
    return logistic, np.sin(np.pi * np.outer(orders, omegas))


def _beyond_noise(gaps: Floats, contrasts: Floats, noise: Floats, chance: float) -> float:
    """The share to keep of k `contrasts` (directions, k) of the gaps, whose covariance is `noise`.

    With X their Wald statistic, and c the value that χ²_k passes with this `chance`, it is 0 up to X = c
    and 1 − (c / X)² beyond.
    """
    seen = gaps @ contrasts
    covariance = contrasts.T @ noise @ contrasts
    statistic = seen @ np.linalg.solve(covariance + 1e-12 * np.eye(len(seen)), seen)
    critical = chdtri(len(seen), chance)
    return float(1 - (critical / max(statistic, critical)) ** 2)


def whole_curves(omegas: ArrayLike, rates: ArrayLike, regime: Regime) -> Floats:
    """Valid curves (..., len(GRID)) through rates (..., len(omegas)); all NaN where a rate is missing."""
    rates = np.asarray(rates, dtype=float)
    complete = np.isfinite(rates).all(axis=-1)
    curves = np.full((*rates.shape[:-1], len(GRID)), np.nan)
    if complete.any():
        ended = np.pad(rates[complete], ((0, 0), (1, 1)), constant_values=1)
        smooth = PchipInterpolator(np.r_[0, omegas, 1], ended, axis=1)(GRID)
        curves[complete] = constrain(smooth, regime)
    return curves


def constrain(curves: Floats, regime: Regime) -> Floats:
    """The valid curve nearest to each row of (n, len(GRID)), by least squares.

    Under ``ims``, λ is the A of a max-stable law, and so convex too.
    """
    normals, bounds = _constraints(regime.exponential_throughout)
    valid = np.ones_like(curves)
    valid[:, 1:-1] = curves[:, 1:-1]
    shortfall = bounds - valid[:, 1:-1] @ normals.T
    for row in np.flatnonzero(shortfall.max(axis=1) > 1e-12):
        valid[row, 1:-1] += _shortest_step(normals, shortfall[row])
    return valid.clip(_LOWEST, 1)


def _shortest_step(normals: Floats, shortfall: Floats) -> Floats:
    """The shortest x with ``normals @ x ≥ shortfall``: Lawson and Hanson (1974), chapter 23."""
    system = np.vstack([normals.T, shortfall])
    target = np.eye(len(system))[-1]
    weights = nnls(system, target, maxiter=50 * len(shortfall))[0]
    slopes = system.T @ (system @ weights - target)
    # On tied columns, which symmetric curves give, nnls can stop short of the minimum and not say so.
    if slopes.min() < -1e-10 or np.abs(slopes * weights).max() > 1e-10:
        weights = lsq_linear(system, target, (0, np.inf), method="bvls", tol=1e-13, max_iter=500).x
    residual = system @ weights - target
    return -residual[:-1] / residual[-1]


@cache
def _constraints(convex: bool) -> tuple[Floats, Floats]:
    """``normals @ x ≥ bounds`` for a curve's inner values x, with no inequality that the others imply."""
    point = np.eye(len(GRID))  # row i picks the curve's value at GRID[i]
    w = GRID[:, None]
    if convex:
        # With convexity, the lower bound need only hold next to each end.
        rows = np.vstack([np.diff(point, 2, axis=0), point[[1, -2]]])
        bounds = np.r_[np.zeros(len(GRID) - 2), _LOWEST[[1, -2]]]
    else:
        # ω / λ never falls; nor does its mirror image; and λ ≤ 1.
        rising = (w[1:] * point[:-1] - w[:-1] * point[1:])[1:]
        rows = np.vstack([rising, rising[:, ::-1], -point[1:-1]])
        bounds = np.r_[np.zeros(2 * len(rising)), -np.ones(len(GRID) - 2)]
    # The curve is 1 at both ends, so their columns move into the bounds.
    return rows[:, 1:-1], bounds - rows[:, 0] - rows[:, -1]
