from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import tailcore as tc
from tailcore.simulate.copulas import Gaussian
from tailcore.simulate.days import simulate_days
from tailcore.simulate.networks import simulate_network, town_layout

STATIONS = town_layout({"background": 10}, towns=1).assign(area=["urban", "rural"] * 5)
QUICK = {"model": "constant", "bootstrap": 0}


def drawn(**options):
    return simulate_days(stations=STATIONS, years=(2005, 2016), range_km=40_000, **options)


def given_first(margins, other="SIM0002", year=2014, **options):
    levels = {"SIM0001": 0.9, other: 0.9}
    return tc.joint_risk(margins, levels, year=year, month=1, **QUICK | options).by_month["estimate"] / 0.1


def test_the_link_follows_the_season_and_the_step():
    network = drawn(season=0.2, step=("2011-01-01", -0.15, 0), margins="uniform")
    margins = tc.fit_margins(network, margins="uniform", events="days")
    for year, strength in ((2007, 0.6), (2014, 0.45)):
        found = given_first(margins, year=year, covariates=["season", "after:2011-01-01"])[[0, 6]]
        true = Gaussian(strength + np.array([0.2, -0.2])).upper_tail(0.1, 0.1) / 0.1
        assert found.to_numpy() == pytest.approx(true, abs=0.06)
    assert np.ptp(given_first(margins)) < 1e-9


def test_a_station_covariate_is_not_counted_on_top_of_the_pairs_own_record():
    one, other = drawn(margins="uniform"), drawn(margins="uniform", seed=1)
    urban = one.daily["station_id"].isin(STATIONS["station_id"][::2])
    network = replace(one, daily=pd.concat([one.daily[urban], other.daily[~urban]]))
    margins = tc.fit_margins(network, margins="uniform", events="days")
    like = given_first(margins, "SIM0003", covariates="area")[0]
    assert like == pytest.approx(Gaussian(0.6).upper_tail(0.1, 0.1) / 0.1, abs=0.05)
    assert given_first(margins, covariates="area")[0] == pytest.approx(0.1, abs=0.03)
    assert given_first(margins, group_by="area")[0] == given_first(margins)[0]


def test_a_year_without_wind_borrows_the_calm_days_of_the_nearest():
    network = drawn(wind=(0, 0.3))
    margins = tc.fit_margins(network, events="days", covariates="wind")
    levels = dict.fromkeys(["SIM0001", "SIM0002"], 70)
    last, future = (tc.joint_risk(margins, levels, year=year, month=1, **QUICK) for year in (2016, 2017))
    days = [risk.table.loc["days_a_year", "estimate"] for risk in (last, future)]
    assert days[1] == pytest.approx(days[0], rel=0.15)
    assert "borrowed_days" in [note.code for note in future.extrapolations]
    observed, expected = last.by_year[["observed", "expected"]].sum()
    assert expected == pytest.approx(observed, rel=0.15)


def test_by_months_intervals_know_the_step():
    network = simulate_network(stations=STATIONS)
    maxima = network.maxima.assign(
        value=network.maxima["value"] * (1 - 0.5 * (network.maxima["year"] > 2005))
    )
    margins = tc.fit_margins(replace(network, maxima=maxima), covariates="after:2006-01-01")
    levels = {id_: float(margins.quantile(id_, 2006, 3, 0.5)) for id_ in ("SIM0001", "SIM0002")}
    first = tc.joint_risk(margins, levels, year=2006, month=3, model="constant", bootstrap=100).table.loc[
        "first"
    ]
    assert 0.2 < first["lower"] < 0.45 and 0.55 < first["upper"] < 0.8
