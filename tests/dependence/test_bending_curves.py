"""θ and η follow a change that bends, over the years or with a covariate, and their bands allow for one."""

import numpy as np
import pytest

import tailcore as tc
from tailcore.simulate.days import simulate_days
from tailcore.simulate.networks import town_layout
from tailcore.simulate.truth import true_curve

# Towns far apart are nearly independent, so one small network pins the curves down.
NETWORK = {
    "stations": town_layout({"background": 24, "traffic": 24}, towns=8, seed=1),
    "range_km": 60,
    "margins": "uniform",
    "serial": 0,
}
YEARS = np.arange(1999, 2013)
HUMP = 0.4 + 0.45 * np.sin(np.linspace(0, np.pi, len(YEARS)))


def fitted(regime, covariate=(), **planted):
    network = simulate_days(**NETWORK, **planted)
    margins = tc.fit_margins(network, events="days", margins="uniform", covariate=covariate)
    options = {"regime": regime, "level": 0.9, "resolution": 10, "max_distance": 150, "bootstrap": 100}
    return tc.fit_dependence(margins, **options), network.truth


def curve(fit, truth, type, year=YEARS, **covariates):
    table = fit.predict(type=type, year=year, distance_km=10, covariates=covariates or None)
    at = {"type": type, "year": table["year"], "distance_km": 10, "covariates": covariates}
    return table.assign(true=true_curve(truth, **at, regime=fit.settings.regime, threshold=fit.threshold))


def share_shown(table):
    """The slope of the estimates on the truth."""
    return np.polyfit(table["true"], table["estimate"], 1)[0]


@pytest.mark.parametrize("regime", ["ad", "ai"])
def test_a_hump_without_a_trend_is_shown(regime):
    fit, truth = fitted(regime, strength=HUMP)
    for name in fit.types:
        table = curve(fit, truth, name)
        assert 0.8 < share_shown(table) < 1.5
        assert table["true"].between(table["lower"], table["upper"]).mean() > 0.75


@pytest.mark.parametrize("bending, level", [("background", "traffic"), ("traffic", "background")])
def test_a_hump_in_one_type_leaves_the_other_level(bending, level):
    fit, truth = fitted("ad", strength={bending: HUMP, level: 0.6})
    humped, other = curve(fit, truth, bending), curve(fit, truth, level)
    assert 0.8 < share_shown(humped) < 1.5
    assert np.ptp(other["estimate"]) < np.ptp(humped["true"]) / 2


def test_a_level_network_stays_straight_inside_bands_that_allow_for_a_bend():
    fit, truth = fitted("ai")
    table = curve(fit, truth, "background")
    assert np.abs(np.diff(table["estimate"], 2)).max() < 0.001
    # In the middle, a straight line would have the band of all years together.
    pooled = tc.fit_dependence(fit.margins, fit.settings, model="distance")
    all_years = pooled.predict(type="background", distance_km=10).iloc[0]
    widths = (table["upper"] - table["lower"]) / (all_years["upper"] - all_years["lower"])
    assert widths.iloc[5:9].mean() > 1.2


@pytest.mark.parametrize("peaks", [(4,), (4, 10)])
def test_a_season_that_peaks_in_spring_is_shown(peaks):
    fit, truth = fitted("ai", "season", season=0.2, season_peaks=peaks)
    assert 0.8 < share_shown(curve(fit, truth, "traffic", 2005, season=np.arange(1, 13))) < 1.5


def test_a_link_that_is_strongest_at_both_ends_of_a_covariate_is_shown():
    fit, truth = fitted("ad", "wind", strength=0.45, wind=(0, 0), wind_bend=0.2)
    assert 0.8 < share_shown(curve(fit, truth, "traffic", 2005, wind=np.array([1.5, 3, 6]))) < 1.5
