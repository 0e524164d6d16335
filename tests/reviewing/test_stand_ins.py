from dataclasses import replace
from itertools import combinations

import numpy as np
import pytest
from scipy.stats import multivariate_normal, norm

import tailcore as tc
from tailcore.reviewing.closing_order import Search
from tailcore.reviewing.closure import closing
from tailcore.reviewing.likeness import gaussian_chi
from tailcore.reviewing.open_network import open_network
from tailcore.reviewing.plans import plan_closing
from tailcore.simulate.days import simulate_days
from tailcore.simulate.networks import town_layout


@pytest.fixture(scope="module")
def whole():
    """Eight stations in one town, with no gaps."""
    network = simulate_days(
        stations=town_layout({"background": 8}, towns=1), years=(2005, 2010), margins="uniform"
    )
    return tc.fit_margins(network, events="days", margins="uniform")


def test_closing_equals_a_direct_count(whole):
    past, ids = whole.uniform > 0.95, whole.stations["station_id"]
    one, _, every = closing(open_network(whole, tc.Settings()), list(ids[2:])).rules.to_dict("records")
    own, alarm = past[2:], past[:2].any(axis=0)
    assert every["watchers"] == 2 and every["extremes"] == own.sum()
    assert every["caught"] == pytest.approx((own & alarm).sum() / own.sum())
    assert every["false_share"] == pytest.approx((~own & alarm).sum() / (6 * alarm.sum()))
    assert every["false_a_year"] == pytest.approx((~own & alarm).mean() * 365.25)
    assert one["lower"] < one["caught"] < one["upper"] < every["upper"]


def test_a_twin_stands_in_until_both_close(whole):
    uniform = whole.uniform.copy()
    uniform[5] = uniform[0]
    twins = replace(whole, uniform=uniform)
    top = tc.review(twins).iloc[0]
    assert (top["station_id"], top["stand_in"], top["caught"]) == ("SIM0001", "SIM0006", 1)
    both = tc.review(twins, close=["SIM0001", "SIM0006"])
    assert (
        len(both) == 2 and both["caught"].max() < 0.5 and not both["stand_in"].isin(both["station_id"]).any()
    )


def test_luck_in_the_choice_is_not_promised():
    """Stations agree with one partner in one year, and another in the next: no choice carries over."""
    network = simulate_days(
        stations=town_layout({"background": 8}, towns=1), years=(2005, 2008), strength=0, margins="uniform"
    )
    margins = tc.fit_margins(network, events="days", margins="uniform")
    uniform = margins.uniform.copy()
    for partner, year in enumerate(range(2005, 2009), 1):
        uniform[partner, margins.months // 12 == year] = uniform[0, margins.months // 12 == year]
    margins = replace(margins, uniform=uniform)
    assert tc.pairs(margins)["chi_counted"].max() > 0.25
    assert tc.review(margins).set_index("station_id").loc["SIM0001", "caught"] < 0.15


def test_a_station_that_has_closed_neither_closes_nor_stands_in(whole):
    uniform = whole.uniform.copy()
    uniform[5] = np.where(whole.months < 2009 * 12, uniform[0], np.nan)
    margins = replace(whole, uniform=uniform)
    table = tc.review(margins)
    assert table.iloc[-1][["station_id", "stand_in", "open"]].tolist() == ["SIM0006", "", False]
    assert "SIM0006" not in {*table["stand_in"], *tc.review(margins, plan=6)["station_id"]}
    assert tc.review(margins, close=["SIM0001", "SIM0006"]).attrs["findings"][0].facts["left"] == 6
    assert tc.review(margins, years=(2005, 2008))["stand_in"][0] == "SIM0006"


def test_a_plan_spares_one_of_two_twins_and_those_that_must_stay(whole):
    uniform = whole.uniform.copy()
    uniform[5], uniform[6] = uniform[0], uniform[1]
    twins = replace(whole, uniform=uniform)
    table = tc.review(twins, plan=2)
    assert (table["caught"] == 1).all() and list(table) == list(tc.review(twins, close="SIM0001"))
    assert set(tc.review(twins, plan=2, keep=["SIM0001", "SIM0007"])["station_id"]) == {"SIM0002", "SIM0006"}
    curve = plan_closing(open_network(twins, tc.Settings()), 2, []).curve
    assert curve["closed"].tolist() == list(range(1, 8)) and (curve["missed_a_year"] > 0).tolist()[1:3] == [
        0,
        1,
    ]


def test_the_search_finds_the_best_of_all_sets(daily):
    network = open_network(daily, tc.Settings(station_ids=daily.stations["station_id"].tolist()[::2]))
    everyone = np.arange(len(network.ids))
    search = Search(network, everyone >= 0)

    def loss(rows):
        return search.losses(np.array(rows), np.isin(everyone, rows), np.array(rows))[0].sum()

    assert loss(list(search.sets(3))[-1]) == pytest.approx(min(map(loss, combinations(everyone, 3))))


def test_a_mean_of_stations_is_caught_by_them_together(whole):
    uniform, mean = whole.uniform.copy(), norm.ppf(whole.uniform[1:5]).mean(axis=0)
    uniform[0] = norm.cdf(mean / mean.std())
    table = tc.review(replace(whole, uniform=uniform), close="SIM0001")
    assert table["caught"][0] < 0.6 and table["together"][0] > 0.8
    assert table.attrs["findings"][0].facts["caught"][0] == table["together"][0]


def test_gaussian_chi_is_that_of_scipy():
    both = multivariate_normal(cov=[[1, 0.7], [0.7, 1]]).cdf(norm.ppf([0.05, 0.05]))
    assert gaussian_chi(np.array([0, 0.7, 1]), 0.95) == pytest.approx([0.05, both / 0.05, 1], abs=1e-3)


def test_days_above_a_limit_equal_a_direct_count(whole):
    above = whole.values > 0.98
    table = tc.review(whole, limit=0.98, close=whole.stations["station_id"][1:]).sort_values("station_id")
    assert table["extremes"].tolist() == above[1:].sum(axis=1).tolist()
    np.testing.assert_allclose(table["caught"], (above[1:] & above[0]).sum(axis=1) / above[1:].sum(axis=1))
    facts = tc.review(whole, limit=0.98, close="SIM0001").attrs["findings"][0].facts
    assert (facts["above"], facts["shown"]) == (above[0].sum(), (above[0] & above[1:].any(axis=0)).sum())
    assert "had no days above 2" in " ".join(tc.review(whole, limit=2, plan=2).attrs["findings"])


def test_stand_ins_need_no_coordinates(whole):
    stations = whole.stations.assign(latitude=np.nan, longitude=np.nan)
    unplaced = tc.fit_margins(replace(whole.network, stations=stations), events="days", margins="uniform")
    columns = ["station_id", "stand_in", "caught"]
    for options in ({}, {"plan": 3}):
        assert tc.review(unplaced, **options)[columns].equals(tc.review(whole, **options)[columns])


def test_another_pollutant_is_no_stand_in_but_may_keep_a_station(whole):
    def pollutant(name, values):
        return replace(whole.network, daily=days.assign(value=values.ravel()), maxima=None, pollutant=name)

    days = whole.network.daily.sort_values(["station_id", "date"])
    alike = np.tile(whole.values[0], (8, 1))
    one_apart = np.vstack([np.random.default_rng(0).random(alike.shape[1]), alike[1:]])
    network = pollutant("A", alike).with_pollutants([pollutant("B", one_apart)])
    margins = tc.fit_margins(network, events="days", margins="uniform")
    table = tc.review(margins, with_pollutant="B")
    assert (table["caught"] == 1).all() and table["distinct_for"].tolist() == ["B", *[""] * 7]
    assert "replaceable for A, but distinct for B" in " ".join(table.attrs["findings"])
    plan = tc.review(margins, plan=1, keep=whole.stations["station_id"][1:])
    assert "distinct for B" in " ".join(plan.attrs["findings"])


def test_little_data_and_bad_requests_get_a_reason(whole):
    table = tc.review(whole, events="months", margins="rank", years=2005)
    assert table["caught"].isna().all() and "No stand-in can be judged" in table.attrs["findings"][0]
    assert tc.review(whole, years=2005, station_ids=["SIM0001", "SIM0002"])["caught"].notna().all()
    with pytest.raises(tc.FitError, match="Keep at least one"):
        tc.review(whole, close=whole.stations["station_id"])
    with pytest.raises(tc.SettingsError, match="nowhere"):
        tc.review(whole, close="nowhere")
    with pytest.raises(tc.FitError, match="at most 7"):
        tc.review(whole, plan=8)
    for options in ({"plan": 0}, {"plan": 1, "close": "SIM0001"}, {"keep": "SIM0001"}, {"limit": np.nan}):
        with pytest.raises(tc.SettingsError, match=next(iter(options))):
            tc.review(whole, **options)
