import numpy as np
import pandas as pd
import pytest

from tailcore.dependence import fit_dependence
from tailcore.dependence.directions import fit_directions
from tailcore.margins import fit_margins
from tailcore.settings import Settings
from tailcore.simulate.copulas import Gaussian, Logistic
from tailcore.simulate.networks import simulate_network, town_layout
from tailcore.tail.direction_curves import GRID


def margins_of(family, years, **options):
    stations = town_layout({"background": 10}, towns=5)
    network = simulate_network(family, stations=stations, years=(1, years), margins="uniform", **options)
    return fit_margins(network, margins="uniform")


@pytest.fixture(scope="module")
def logistic():
    return margins_of("logistic", 150)


def test_curves_track_the_logistic_pickands_function(logistic):
    directions = fit_directions(logistic, Settings(regime="ad", model="constant")).with_bootstrap(100)
    curve = directions.curves(np.nan, np.nan, "simultaneous")["background"]
    true = Logistic(np.log2(1.4)).pickands(GRID)
    np.testing.assert_allclose(curve["estimate"], true, atol=0.02)
    assert ((curve["lower"] <= true + 1e-9) & (true <= curve["upper"] + 1e-9)).all()


def test_curves_track_the_gaussian_angular_function():
    margins = margins_of("gaussian", 400, strength=0.5, range_km=40_000)
    curve = fit_directions(margins, Settings(level=0.98, model="constant")).curves(np.nan, np.nan)
    # At any finite level the rate lies a little above its limit.
    np.testing.assert_allclose(curve["background"]["estimate"], Gaussian(0.5).angular(GRID), atol=0.06)


def test_each_direction_is_the_ordinary_fit_on_the_same_resamples(logistic):
    settings = Settings(model="distance", bootstrap=20)
    grid = pd.DataFrame({"type": ["background"], "year": np.nan, "distance_km": 10.0})
    rates = fit_directions(logistic, settings).with_bootstrap(20).rates(grid)
    eta, off_centre = (fit_dependence(logistic, settings, omega=w).curves(grid) for w in (0.5, 0.8))
    np.testing.assert_allclose(1 / (2 * rates[..., 4]), eta)
    np.testing.assert_allclose(rates[..., 7], off_centre, atol=1e-3)


def test_no_curve_where_there_are_no_pairs(logistic):
    assert fit_directions(logistic, Settings(model="distance")).curves(np.nan, 5000) == {}
