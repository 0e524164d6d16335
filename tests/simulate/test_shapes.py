"""Planted shapes: direct counts of two stations at one place against the stated truth."""

import numpy as np
import pandas as pd
import pytest

from tailcore.simulate.days import simulate_days
from tailcore.simulate.networks import simulate_network, town_layout
from tailcore.simulate.truth import true_chi

PAIR = {
    "stations": town_layout({"background": 2}, towns=1).assign(latitude=47.0, longitude=3.0),
    "margins": "uniform",
    "serial": 0,
}
LEVEL = 0.8


def assert_counts_are_true(network, rows, **place):
    passed = rows > LEVEL
    counted = passed.all(axis=1).sum() / passed.sum().mean()
    true = true_chi(network.truth, type="background", distance_km=0, level=LEVEL, **place)
    assert counted == pytest.approx(np.mean(true), abs=0.04)
    return counted


def by_day(network):
    return network.daily.pivot(index="date", columns="station_id", values="value")


def test_three_strengths_make_a_hump():
    network = simulate_days(strength=(0.1, 0.9, 0.1), years=(1901, 1991), **PAIR)
    days = by_day(network)
    early, middle, late = (
        assert_counts_are_true(network, days[days.index.year.isin(years)], year=years)
        for years in (np.arange(1901, 1916), np.arange(1939, 1954), np.arange(1977, 1992))
    )
    assert middle > max(early, late) + 0.25


def test_a_season_peaks_in_the_months_given():
    network = simulate_days(strength=0.5, season=0.4, season_peaks=(4, 10), years=(1901, 2020), **PAIR)
    days = by_day(network)
    january, april, october = (
        assert_counts_are_true(network, days[days.index.month == month], covariates={"season": month})
        for month in (1, 4, 10)
    )
    assert min(april, october) > january + 0.3


def test_monthly_maxima_can_have_a_season():
    network = simulate_network(strength=0.5, season=0.4, years=(1, 4000), **PAIR)
    months = network.maxima.pivot(index=["month", "year"], columns="station_id", values="value")
    january, july = (
        assert_counts_are_true(network, months.loc[month], covariates={"season": month}) for month in (1, 7)
    )
    assert january > july + 0.3


def test_a_bend_in_the_wind_links_calm_and_windy_days():
    network = simulate_days(strength=0.3, wind=(0, 0), wind_bend=0.25, years=(1901, 2020), **PAIR)
    days, wind = by_day(network), network.covariates["wind"].to_numpy()
    parts = pd.qcut(wind, [0, 0.1, 0.9, 1], labels=False)
    calm, usual, windy = (
        assert_counts_are_true(network, days[parts == part], covariates={"wind": wind[parts == part][::50]})
        for part in range(3)
    )
    assert min(calm, windy) > usual + 0.1
