import numpy as np
import pytest
from scipy.optimize import minimize_scalar

from tailcore.errors import DataError
from tailcore.simulate.copulas import Archimedean, Gaussian, InvertedLogistic, Logistic
from tailcore.simulate.days import simulate_days
from tailcore.simulate.networks import town_layout
from tailcore.simulate.truth import true_coefficient, true_curve

TRUTH = {
    "family": "gaussian",
    "range_km": 100.0,
    "years": [2000, 2010],
    "strength": {"background": [0.2, 0.8], "traffic": [0.2, 0.2]},
}


def estimate(m, u, regime):
    if regime == "ad":
        return (m < u).sum() / np.minimum(m, u).sum()
    if regime == "ai":
        return 1 / (m[m > u] - u).mean()
    above, total, below = (m > u).sum(), m[m > u].sum(), (m <= u).sum()
    return minimize_scalar(
        lambda r: r * total - above * np.log(r) - below * np.log(-np.expm1(-r * u)), bounds=(0.1, 2)
    ).x


@pytest.mark.parametrize("copula", [Gaussian(0.6), Archimedean(0.7), InvertedLogistic(0.5)])
@pytest.mark.parametrize("regime", ["ad", "ai", "ims"])
def test_value_at_a_level_is_what_the_estimator_finds(copula, regime):
    scores = copula.sample(400_000, np.random.default_rng(3))
    m = (-np.log(scores if regime == "ad" else 1 - scores) / [0.4, 0.6]).min(axis=1)
    u = np.quantile(m, 0.1 if regime == "ad" else 0.9)
    for given in ({"threshold": u}, {"level": 0.9}):
        exact = true_coefficient(copula, regime=regime, omega=0.4, **given)
        assert exact == pytest.approx(estimate(m, u, regime), rel=0.015)


@pytest.mark.parametrize("dim", [2, 5])
def test_exactly_exponential_projections_have_no_level_effect(dim):
    alpha = np.array([0.1, 0.5, 1.0])
    assert true_coefficient(Logistic(alpha, dim), regime="ad", level=0.9) == pytest.approx(dim**alpha)
    for regime in ("ai", "ims"):
        eta = true_coefficient(InvertedLogistic(alpha, dim), regime=regime, level=0.9)
        assert eta == pytest.approx(dim**-alpha, rel=1e-5)


def test_curve_follows_type_year_and_distance():
    eta = true_curve(
        TRUTH,
        type=["background", "background", "background", "traffic", "traffic-background", "industrial"],
        year=[2000, 2010, np.nan, 2010, 2010, 2010],
        distance_km=[0, 100, 0, 0, 0, 0],
        regime="ai",
    )
    np.testing.assert_allclose(2 * eta - 1, [0.2, 0.8 / np.e, 0.5, 0.2, 0.4, np.nan])


@pytest.mark.parametrize("broken", [{}, TRUTH | {"family": "t"}, TRUTH | {"strength": {"traffic": [2, 2]}}])
def test_a_broken_truth_table_is_named(broken):
    with pytest.raises(DataError, match="truth table"):
        true_curve(broken, type="traffic", distance_km=10, regime="ad")


def test_without_values_the_truth_is_that_of_all_days_together():
    stations = town_layout({"background": 2}, towns=1)
    planted = {"season": 0.2, "step": ("1900-01-01", -0.3, 0), "wind": (-0.03, 0), "serial": 0}
    network = simulate_days(stations=stations, range_km=4e4, years=(1700, 2199), margins="uniform", **planted)
    scores = network.daily.pivot(index="date", columns="station_id", values="value")
    for chosen, values in ((scores, {}), (scores[scores.index.month == 1], {"season": 1})):
        least = -2 * np.log1p(-chosen.min(axis=1))
        true = true_curve(
            network.truth, type="background", distance_km=0, regime="ai", threshold=3, covariates=values
        )
        assert (least[least > 3] - 3).mean() / 2 == pytest.approx(
            true, abs=3 * 0.7 / np.sqrt((least > 3).sum())
        )
