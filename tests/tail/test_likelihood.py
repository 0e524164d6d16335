import numpy as np
import pytest
from scipy.optimize import minimize_scalar

from tailcore.errors import SettingsError
from tailcore.gam.links import BoundedLink, LogLink
from tailcore.simulate.copulas import InvertedLogistic, Logistic
from tailcore.tail.coefficients import Coefficient
from tailcore.tail.likelihood import RateResponse, free_rate, row_sums
from tailcore.tail.projections import direction, max_projection, project
from tailcore.tail.regimes import Regime


def by_row(m, u, regime, r):
    """The log-likelihood, written out row by row."""
    if regime == Regime.AD:
        return ((m < u) * np.log(r) - r * np.minimum(m, u)).sum()
    if regime == Regime.AI:
        return ((m > u) * np.log(r) - r * np.maximum(m - u, 0)).sum()
    return np.where(m > u, np.log(r) - r * m, np.log(1 - np.exp(-r * u))).sum()


def sample(regime, omega, dimension=2, n=2000):
    copula = (Logistic if regime == Regime.AD else InvertedLogistic)(0.6, dimension)
    uniform = copula.sample(n, np.random.default_rng(0))
    m = project(uniform, omega, regime)
    u = regime.threshold(m, 0.9)
    return m, u, row_sums(uniform, omega, u, regime).map(lambda part: part.sum().reshape(1, 1))


@pytest.mark.parametrize("regime", [Regime.AD, Regime.AI, Regime.IMS])
@pytest.mark.parametrize("link", [BoundedLink(0.7), LogLink()])
def test_sums_give_the_row_likelihood_and_its_derivatives(regime, link):
    m, u, sums = sample(regime, 0.3)
    best = minimize_scalar(lambda r: -by_row(m, u, regime, r), bounds=(0.1, 3), options={"xatol": 1e-9})
    assert free_rate(sums, regime, u).item() == pytest.approx(best.x, rel=1e-6)

    response, at, h = RateResponse(sums, regime, u, link), np.array([[-0.4]]), 1e-4
    low, middle, high = (response.loss(at + step, [0]).item() for step in (-h, 0, h))
    assert middle == pytest.approx(-best.fun - by_row(m, u, regime, link.inverse(at).item()))
    first, second = response.derivatives(at, [0])
    assert first.item() == pytest.approx((high - low) / (2 * h), rel=1e-5)
    assert second.item() == pytest.approx((high - 2 * middle + low) / h**2, rel=1e-3)


@pytest.mark.parametrize("regime", [Regime.AD, Regime.AI, Regime.IMS])
@pytest.mark.parametrize("dimension", [2, 3, 5])
def test_logistic_coefficients_are_recovered(regime, dimension):
    _, u, sums = sample(regime, None, dimension, 60_000)
    estimate = Coefficient.of(regime, None, dimension).from_rate(free_rate(sums.calibrated(), regime, u))
    assert estimate.item() == pytest.approx(dimension ** (0.6 if regime == Regime.AD else -0.6), rel=0.04)


def test_max_projection_is_the_weighted_frechet_maximum():
    uniform = np.random.default_rng(0).random((50, 3))
    omega = np.array([0.2, 0.3, 0.5])
    assert np.allclose(max_projection(uniform, omega), (omega * -1 / np.log(uniform)).max(axis=1))


@pytest.mark.parametrize("omega", [0, 1.2, [0.5, 0.6], [0.2, 0.3, 0.5], np.nan])
def test_directions_off_the_simplex_are_refused(omega):
    with pytest.raises(SettingsError, match="omega"):
        direction(omega)
