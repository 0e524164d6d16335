"""What bands and tests allow for: big months, seasons that hang together, and a look at several types."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import tailcore as tc
from tailcore.simulate.days import simulate_days
from tailcore.simulate.networks import simulate_network, town_layout

CAMPAIGNS = ["2003-02", "2006-07", "2009-11"]


@pytest.fixture(scope="module")
def campaigns():
    """Two stations of each type report throughout, and 38 more in three months, each with its own link."""
    stations = town_layout({"background": 40, "traffic": 40}, towns=1)
    options = {"stations": stations, "serial": 0, "margins": "uniform"}
    lasting = stations.groupby("type").head(2)
    parts = [simulate_days(**options | {"stations": lasting}, years=(2001, 2010)).daily]
    for month, strengths in zip(CAMPAIGNS, [(0.7, 0.25), (0.25, 0.7), (0.5, 0.5)], strict=True):
        year, strength = int(month[:4]), dict(zip(["background", "traffic"], strengths, strict=True))
        days = simulate_days(**options, years=(year, year), strength=strength, seed=year).daily
        days = days[
            (days["date"].dt.to_period("M") == month) & ~days["station_id"].isin(lasting["station_id"])
        ]
        parts.append(days)
    return tc.Network(stations, None, daily=pd.concat(parts).astype({"station_id": str}))


def test_a_band_that_rests_on_three_big_months_is_as_wide_as_the_jackknife(campaigns):
    def difference(network, bootstrap):
        margins = tc.fit_margins(network, events="days", margins="uniform")
        return (
            tc.fit_dependence(margins, model="constant", level=0.7, bootstrap=bootstrap).difference().iloc[0]
        )

    whole, month = difference(campaigns, 1000), campaigns.daily["date"].dt.to_period("M")
    without = [replace(campaigns, maxima=None, daily=campaigns.daily[month != left]) for left in CAMPAIGNS]
    jackknife = np.linalg.norm([difference(part, 0)["estimate"] - whole["estimate"] for part in without])
    assert 0.9 < (whole["upper"] - whole["lower"]) / (2 * 1.96 * jackknife) < 1.5


def test_intervals_in_time_widen_when_each_month_lasts_a_season():
    """Three copies of a month in a row tell no more than one. Set apart, they pass for three."""
    stations = town_layout({"background": 12}, towns=2)
    network = simulate_network(stations=stations, years=(1981, 2016), margins="uniform", strength=0.8)
    values = 100 - 15 * np.log(-np.log(network.maxima["value"].to_numpy())).reshape(12, -1)
    in_runs = np.arange(values.shape[1]) // 3
    apart = in_runs.reshape(-1, 4, 3).transpose(0, 2, 1).ravel()  # the same months in each year

    def widths(order):
        copied = replace(network, maxima=network.maxima.assign(value=values[:, order].ravel()))
        options = {"model": "constant", "level": 0.7, "bootstrap": 0}
        trend = tc.fit_dependence(tc.fit_margins(copied), **options | {"model": "full", "bootstrap": 20})
        step = tc.fit_dependence(tc.fit_margins(copied, covariate="after:1999-01-01"), **options)
        rows = [
            trend.chi.predict(year=2016, distance_km=5, extrapolate=True),
            step.with_bootstrap(20).chi.effect("after"),
            step.levels().head(1),
        ]
        return np.array([(row["upper"] - row["lower"]).item() for row in rows])

    # Blocks of three months recover √(19/9) = 1.45 of the true √3, and single months nothing.
    ratio = widths(in_runs) / widths(apart)
    # A year's own value is judged by whole years too, which are the same in both orders.
    assert ratio[0] > 1 and (ratio[1:] > 1.15).all() and (ratio < 2.3).all()


@pytest.fixture(scope="module")
def four_types():
    """Of equal size. The link of one grows and that of another fades, so their mean shows no trend."""
    stations = town_layout(dict.fromkeys("abcd", 8), towns=12)
    strength = {"a": (0.3, 0.9), "b": (0.9, 0.3), "c": 0.7, "d": 0.3}
    network = simulate_network(
        stations=stations, strength=strength, range_km=1500, years=(1971, 2012), margins="uniform"
    )
    return tc.fit_dependence(tc.fit_margins(network, margins="uniform"), level=0.8, bootstrap=0)


@pytest.mark.parametrize("effect", ["year", "type", "these_stations"])
def test_a_finding_for_any_type_allows_for_the_number_of_tests(four_types, effect):
    tests = four_types.tests().query("effect == @effect").set_index("type")["p_value"]
    each = four_types.sizes().query("effect == @effect and type != 'all'")["p_value"]
    assert each.count() == (4 if effect == "year" else 6) and 0 < each.min() < 0.5
    # The chance that the least of so many independent p-values is as small.
    by_chance = -np.expm1(len(each) * np.log1p(-each.min()))
    assert by_chance * (1 - 1e-6) <= tests["all"] <= 4 * by_chance
