"""θ and η compare types in the same months, whenever their stations report."""

from dataclasses import replace

import numpy as np
import pytest

import tailcore as tc
from tailcore.simulate.days import simulate_days
from tailcore.simulate.networks import town_layout
from tailcore.simulate.truth import true_curve

STATIONS = town_layout({"background": 16, "traffic": 16}, towns=1)
REGIMES = ["ad", "ai", "ims"]


def scores(traffic_days=None, staying=5, **options):
    """All but the `staying` traffic stations report on `traffic_days`, and the others' on the other days."""
    network = simulate_days(stations=STATIONS, years=(1991, 2020), margins="uniform", serial=0, **options)
    if traffic_days:
        daily = network.daily
        types = daily["station_id"].astype(str).map(STATIONS.set_index("station_id")["type"])
        stays = daily["station_id"].isin(STATIONS.groupby("type").head(staying)["station_id"])
        reports = traffic_days(daily["date"].dt) == (types == "traffic")
        network = replace(network, maxima=None, daily=daily[stays | reports])
    return tc.fit_margins(network, events="days", margins="uniform"), network.truth


def gap(margins, **options):
    fit = tc.fit_dependence(margins, **{"model": "constant", "level": 0.9, "bootstrap": 100} | options)
    return fit.difference().iloc[0]


@pytest.fixture(scope="module", params=["years", "seasons"])
def uneven(request):
    """Equal types, whose traffic stations mostly report while the link is weak."""
    if request.param == "years":
        return scores(lambda date: date.year < 2006, strength=(0.3, 0.9))[0]
    return scores(lambda date: (date.month > 3) & (date.month < 10), season=0.3)[0]


@pytest.mark.parametrize("regime", REGIMES)
def test_equal_types_do_not_differ_for_reporting_at_different_times(uneven, regime):
    pooled, compared = gap(uneven, regime=regime, method="published", bootstrap=0), gap(uneven, regime=regime)
    assert abs(compared["estimate"]) < abs(pooled["estimate"]) / 3
    assert compared["lower"] < 0 < compared["upper"]
    assert not compared["lower"] < pooled["estimate"] < compared["upper"]


def test_a_true_difference_survives_a_trend_that_hides_it():
    strength = {"background": (0.3, 0.7), "traffic": (0.5, 0.9)}
    margins, truth = scores(lambda date: date.year < 2006, strength=strength)
    traffic, background = true_curve(
        truth, type=["traffic", "background"], distance_km=8, regime="ad", level=0.9
    )
    found = gap(margins, regime="ad")
    assert found["estimate"] == pytest.approx(traffic - background, abs=0.05) and found["upper"] < 0


def test_a_network_without_gaps_is_left_as_it_is():
    fit = tc.fit_dependence(scores(season=0.3)[0], regime="ai", model="distance", bootstrap=0)
    assert np.allclose(fit.layout.monthly.exposure, fit.cells.sums.exposure, rtol=1e-3)


def test_types_that_never_report_together_have_no_difference():
    margins, _ = scores(lambda date: date.month > 6, staying=0)
    assert gap(margins)[["estimate", "lower", "upper"]].isna().all()


@pytest.mark.parametrize("model", ["distance", "full"])
def test_madrid_traffic_stations_are_the_more_closely_linked(shared, model):
    margins = tc.fit_margins(tc.load(shared / "data" / "madrid"), events="days")
    theta, eta = (
        tc.fit_dependence(margins, regime=regime, model=model, bootstrap=100).difference(
            distance_km=[3, 5, 7]
        )
        for regime in ("ad", "ai")
    )
    assert theta["estimate"].mean() < 0
    assert not (theta["lower"] > 0).any() and not (eta["upper"] < 0).any()
