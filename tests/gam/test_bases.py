import numpy as np
import pytest

from tailcore.gam.bases import spline_basis

X = np.random.default_rng(0).uniform(1, 12, 200)


@pytest.mark.parametrize("period", [None, (0.5, 12.5)])
def test_penalty_is_the_integrated_squared_second_derivative(period):
    basis = spline_basis(X, 7, period)
    coef = np.random.default_rng(1).normal(size=6)
    z = np.linspace(0, 1, 4001)
    curve = basis(basis.low + z * (basis.high - basis.low)) @ coef
    bend = np.diff(curve, 2) / (z[1] - z[0]) ** 2
    assert (bend**2).mean() == pytest.approx(basis.roughness @ coef**2, rel=2e-3)
    assert np.abs(basis(X).sum(axis=0)).max() < 1e-9


def test_december_and_january_are_neighbours_not_equal():
    basis = spline_basis(np.arange(1, 13), 8, (0.5, 12.5))
    assert np.allclose(basis(13), basis(1))
    assert not np.allclose(basis(12), basis(1))


def test_first_function_is_a_line_and_all_go_on_straight():
    basis = spline_basis(X, 5)
    assert np.allclose(np.diff(basis(np.linspace(1, 12, 9))[:, 0], 2), 0)
    assert np.allclose(np.diff(basis([13, 14, 15]), 2, axis=0), 0)
