import numpy as np
import pytest
from scipy.optimize import minimize

from tailcore.simulate.copulas import Gaussian, Logistic
from tailcore.tail.direction_curves import GRID, OMEGAS, constrain, direction_curve, whole_curves
from tailcore.tail.regimes import Regime


def slack(curve, regime):
    """Every constraint as the definitions state it; none may be negative."""
    parts = [curve - np.maximum(GRID, 1 - GRID), 1 - curve]
    parts += [np.diff(GRID / curve), -np.diff((1 - GRID) / curve)]
    return np.concatenate(parts if regime == Regime.AI else [*parts, np.diff(curve, 2)], axis=-1)


@pytest.mark.parametrize("regime", [Regime.AD, Regime.AI, Regime.IMS])
def test_any_rates_give_valid_curves(regime):
    rng = np.random.default_rng(1)
    ends = rng.choice([0, 1], (100, 9)) * np.maximum(OMEGAS, 1 - OMEGAS)
    rates = np.vstack([rng.uniform(0.2, 1.4, (300, 9)), np.where(ends > 0, ends, 1), np.zeros((1, 9))])
    half = rng.uniform(0.45, 1.02, (1000, 5)).clip(1 - OMEGAS[:5], 1)
    curves = whole_curves(OMEGAS, np.vstack([rates, np.c_[half, half[:, -2::-1]]]), regime)
    assert slack(curves, regime).min() > -1e-9
    assert (curves[:, [0, -1]] == 1).all()
    np.testing.assert_allclose(constrain(curves, regime), curves, atol=1e-9)


@pytest.mark.parametrize("regime", [Regime.AD, Regime.AI])
def test_the_constrained_curve_is_the_nearest_valid_one(regime):
    noisy = Logistic(0.6).pickands(GRID) + np.random.default_rng(2).normal(0, 0.08, len(GRID))
    valid = {"type": "ineq", "fun": lambda x: slack(np.r_[1, x, 1], regime)}
    start = Logistic(0.6).pickands(GRID[1:-1])
    best = minimize(lambda x: ((x - noisy[1:-1]) ** 2).sum(), start, constraints=valid, tol=1e-12)
    np.testing.assert_allclose(constrain(noisy[None], regime)[0, 1:-1], best.x, atol=1e-4)


def test_lambda_need_not_be_convex():
    dented = np.interp(GRID, [0, 0.3, 0.5, 0.7, 1], [1, 0.8, 0.9, 0.8, 1])[None]
    np.testing.assert_allclose(constrain(dented, Regime.AI), dented)
    assert np.abs(constrain(dented, Regime.IMS) - dented).max() > 0.03


@pytest.mark.parametrize(
    ("regime", "true"), [(Regime.AD, Logistic(0.4).pickands), (Regime.AI, Gaussian(0.5).angular)]
)
def test_true_curves_pass_through_unharmed(regime, true):
    np.testing.assert_allclose(whole_curves(OMEGAS, true(OMEGAS), regime), true(GRID), atol=0.002)


def test_bands_stay_inside_the_triangle_and_skip_failed_replicates():
    rates = Logistic(0.3).pickands(OMEGAS) + np.random.default_rng(3).normal(0, 0.03, (201, 9))
    rates[5, 2] = np.nan
    pointwise, whole = (
        direction_curve(OMEGAS, rates, Regime.AD, band) for band in ("pointwise", "simultaneous")
    )
    assert (whole["lower"] >= np.maximum(GRID, 1 - GRID)).all()
    assert (whole["upper"] <= 1).all()
    assert (whole["upper"] >= pointwise["upper"]).all()
    assert pointwise["lower"][10] < 2**0.3 / 2 < pointwise["upper"][10]
    assert direction_curve(OMEGAS, rates[0], Regime.AD)["lower"].isna().all()


def test_smoothing_takes_out_a_zigzag_and_keeps_the_curve():
    true = Gaussian(0.4).angular
    curve = direction_curve(OMEGAS, true(OMEGAS) + 0.02 * (-1) ** np.arange(9), Regime.AI)
    np.testing.assert_allclose(curve["estimate"], true(GRID), atol=0.01)
