import numpy as np
import pytest
from scipy.stats import binomtest

from tailcore.inference.estimate import Estimate, Uncertainty, degrees_of_freedom, jackknife_factor, leverage
from tailcore.inference.resampling import Resampling
from tailcore.inference.shares import share_limits
from tailcore.inference.stations import station_jackknife


def test_a_slopes_influence_is_what_leaving_out_each_month_does():
    x, noise = np.random.default_rng(0).normal(size=(2, 30))
    slope, level = np.polyfit(x, noise, 1)
    centred = x - x.mean()
    influence = centred * (noise - level - slope * x) / (centred @ centred)
    influence *= jackknife_factor(leverage(np.ones(30), x[:, None]))
    left_out = np.array([np.polyfit(np.delete(x, i), np.delete(noise, i), 1)[0] for i in range(30)])
    assert influence == pytest.approx(slope - left_out)
    error = Estimate(np.array([slope]), influence[:, None]).uncertainty(Resampling(0, 1, 0)).error
    assert error == pytest.approx(np.sqrt(30 * left_out.var()))


def test_the_least_variance_stands_in_for_months_without_scatter():
    gap = Estimate(np.ones(1), np.zeros((12, 1)), 9.0) - Estimate(np.ones(1), np.zeros((12, 1)), 16.0)
    assert gap.uncertainty(Resampling(0, 1, 0)).error == pytest.approx(5)


def test_a_share_of_independent_trials_gets_the_exact_interval():
    uncertainty = Uncertainty(np.sqrt([0.3 * 0.7 / 40]), np.array([1e9]))
    assert share_limits(np.array([0.3]), uncertainty)[:, 0] == pytest.approx(
        binomtest(12, 40).proportion_ci()
    )


def test_the_station_jackknife_matches_the_scatter_over_networks():
    rng, (first, second) = np.random.default_rng(1), np.triu_indices(25, 1)
    means, variances = [], []
    for _ in range(400):
        station = rng.normal(size=25)
        values = station[first] + station[second] + rng.normal(0, 2, len(first))
        means.append(values.mean())
        jackknife = station_jackknife(
            first, second, (values - values.mean()) / len(values), np.ones(len(values))
        )
        variances.append(jackknife.error**2)
    assert 0.85 < np.mean(variances) / np.var(means) < 1.3


def test_degrees_of_freedom_count_the_months_that_carry_the_variance():
    """Satterthwaite's 2 (Σ s²)² / Σ s⁴ is 2 n for n equal squares, and about 2 n / 3 for normal ones."""
    equal = np.r_[np.tile([1.0, -1.0], 5), np.zeros(90)]
    normal = np.random.default_rng(0).normal(size=30_000)
    assert degrees_of_freedom(equal[:, None]) == pytest.approx([20])
    assert degrees_of_freedom(normal[:, None]) == pytest.approx([20_000], rel=0.03)
    half = Estimate(np.zeros(1), equal[:, None]).uncertainty(Resampling(0, 1, 0)).half_width()
    assert half == pytest.approx([np.sqrt(10) * 2.085963], rel=1e-6)  # Student's t(20) at 0.975
