import numpy as np
import pytest
from scipy.special import ndtri
from scipy.stats import multivariate_normal

from tailcore.errors import SettingsError
from tailcore.simulate.copulas import Archimedean, Gaussian, HuslerReiss, InvertedLogistic, Logistic

SAMPLED = [
    Logistic(0.5),
    Logistic(0.02),
    Logistic(1.0),
    Logistic(0.7, dim=4),
    InvertedLogistic(0.4, dim=3),
    Archimedean(0.6),
    Archimedean(0.3, dim=3),
    Gaussian(0.7),
    Gaussian(-0.4),
]


@pytest.mark.parametrize("copula", SAMPLED)
def test_samples_have_the_exact_probabilities(copula):
    u = copula.sample(100_000, np.random.default_rng(1))
    assert ((u > 0) & (u < 1)).all()
    np.testing.assert_allclose(np.quantile(u, 0.9, axis=0), 0.9, atol=0.004)
    for point in (np.linspace(0.3, 0.6, copula.dim), np.linspace(0.95, 0.8, copula.dim)):
        for seen, exact in ((u <= point, copula.cdf(*point)), (u > point, copula.survival(*point))):
            assert abs(seen.all(axis=1).mean() - exact) < 4 * np.sqrt(exact * (1 - exact) / len(u))


@pytest.mark.parametrize("family", [Logistic, InvertedLogistic, Archimedean, Gaussian])
def test_each_row_may_have_its_own_parameter(family):
    u = family(np.tile([0.2, 0.9], 40_000)).sample(80_000, np.random.default_rng(2))
    seen = (u > 0.8).all(axis=1).reshape(-1, 2).mean(axis=0)
    np.testing.assert_allclose(seen, family(np.array([0.2, 0.9])).survival(0.8, 0.8), atol=0.007)


@pytest.mark.parametrize("rho", [-0.8, 0.0, 0.5, 0.99])
def test_gaussian_cdf_agrees_with_scipy(rho):
    points = np.array([[0.5, 0.5], [0.01, 0.3], [0.95, 0.9], [1e-4, 1e-4]])
    expected = multivariate_normal(cov=[[1, rho], [rho, 1]]).cdf(ndtri(points))
    np.testing.assert_allclose(Gaussian(rho).cdf(*points.T), expected, atol=1e-9)


@pytest.mark.parametrize(
    "copula", [Logistic(0.5), Archimedean(0.5), InvertedLogistic(0.5), Gaussian(0.5), HuslerReiss(2.0, 0.6)]
)
@pytest.mark.parametrize("omega", [0.5, 0.3])
def test_limits_are_the_slopes_of_the_exact_tails(copula, omega):
    w = np.array([omega, 1 - omega])
    assert -np.log(copula.cdf(*np.exp(-1e-9 * w))) / 1e-9 == pytest.approx(copula.pickands(omega), abs=2e-3)
    near, far = (copula.upper_tail(*np.exp(-t * w)) for t in (40, 41))
    assert np.log(near / far) == pytest.approx(copula.angular(omega), abs=0.015)


def test_named_coefficients():
    assert Logistic(0.6, dim=5).theta == pytest.approx(5**0.6)
    assert InvertedLogistic(0.6).eta == pytest.approx(2**-0.6)
    assert (Gaussian(0.4).eta, Gaussian(0.4).theta, Logistic(0.6).eta) == pytest.approx((0.7, 2, 1))
    assert Gaussian(0.9).angular(np.array([0, 0.1, 1])) == pytest.approx([1, 0.9, 1])


@pytest.mark.parametrize("make", [lambda: Logistic(0), lambda: Archimedean(1.2), lambda: Gaussian([0.5, 1])])
def test_impossible_parameters_are_refused(make):
    with pytest.raises(SettingsError, match="must"):
        make()
