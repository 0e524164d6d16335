import numpy as np
import pytest

from tailcore.risk.formula import JointLaw
from tailcore.simulate.copulas import InvertedLogistic, Logistic
from tailcore.tail.direction_curves import GRID, OMEGAS, whole_curves
from tailcore.tail.regimes import Regime

CHANCES = np.array([0, 1e-12, 1e-6, 1e-3, 0.02, 0.1, 0.5, 0.9, 1])
FIRST, SECOND = (grid.ravel() for grid in np.meshgrid(CHANCES, CHANCES))


def law_of(regime, tail, at_threshold, body):
    limit = 0.05 if regime == Regime.AD else 4.0
    curves = (np.atleast_2d(curve)[:, None] for curve in (tail, at_threshold, body))
    return JointLaw(regime, np.full(len(GRID), limit), 1.4, *curves)


@pytest.mark.parametrize(
    ("regime", "copula"),
    [(Regime.AD, Logistic(0.6)), (Regime.AI, InvertedLogistic(0.6)), (Regime.IMS, InvertedLogistic(0.6))],
)
def test_true_curves_give_exact_chances_on_both_sides_of_the_threshold(regime, copula):
    curve, depth = Logistic(0.6).pickands(GRID), np.array([[1e-4], [0.01], [0.5], [3], [12]])
    scores = depth * GRID[1:-1], depth * (1 - GRID[1:-1])
    first, second = ((-np.expm1(-e) if regime == Regime.AD else np.exp(-e)).ravel() for e in scores)
    both = law_of(regime, curve, curve, curve).both(first, second)
    np.testing.assert_allclose(both.ravel(), copula.upper_tail(first, second), rtol=1e-8)


def test_ai_decays_from_the_chance_counted_at_the_threshold():
    law = law_of(Regime.AI, *(np.interp(GRID, [0, 0.5, 1], [1, middle, 1]) for middle in (0.6, 0.8, 0.9)))
    assert law.both(np.exp(-5), np.exp(-5)).item() == pytest.approx(
        np.exp(-0.8 * 4) * np.exp(-0.6 * (10 - 4))
    )
    assert law.both(np.exp(-0.7), np.exp(-0.7)).item() == pytest.approx(np.exp(-0.9 * 1.4))
    across = np.exp(-2) * np.array([0.999999, 1.000001])
    assert np.ptp(law.both(across, across)) < 1e-6


@pytest.mark.parametrize("regime", [Regime.AD, Regime.AI, Regime.IMS])
def test_any_curves_respect_the_frechet_bounds(regime):
    curves = whole_curves(OMEGAS, np.random.default_rng(0).uniform(0.3, 1.2, (3, 100, 9)), regime)
    both = law_of(regime, *curves).both(FIRST, SECOND)
    assert (both <= np.minimum(FIRST, SECOND)).all()
    assert (both >= np.maximum(FIRST + SECOND - 1, 0) - 1e-15).all()
