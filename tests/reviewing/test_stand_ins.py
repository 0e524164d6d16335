from dataclasses import replace

import numpy as np
import pytest

import tailcore as tc
from tailcore.reviewing.pair_estimates import estimate_pairs
from tailcore.reviewing.stand_ins import closing, rivals, stand_ins, ways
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
    one, every = closing(estimate_pairs(whole, tc.Settings()), ids[2:]).rules.to_dict("records")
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


def test_a_station_that_has_closed_stands_in_for_none_that_runs(whole):
    uniform = whole.uniform.copy()
    uniform[5] = np.where(whole.months < 2009 * 12, uniform[0], np.nan)
    table = stand_ins(estimate_pairs(replace(whole, uniform=uniform), tc.Settings()))
    assert table["stand_in"][5] == "SIM0001" and "SIM0006" not in set(table["stand_in"])


def test_pearson_is_that_of_pandas(daily, scores):
    estimates = estimate_pairs(daily, tc.Settings())
    values, links = scores.copy(), estimates.record.links
    values[:] = daily.values.T
    expected = values[values.index.year != 2006].corr().to_numpy()[links.a, links.b]
    np.testing.assert_allclose(ways(estimates)["pearson"](1), np.nan_to_num(expected, nan=-1), atol=1e-3)
    assert rivals(estimates)["caught"].between(0.25, 0.5).all()


def test_little_data_and_bad_requests_get_a_reason(whole):
    table = tc.review(whole, events="months", margins="rank", years=2005)
    assert table["caught"].isna().all() and "No stand-in can be judged" in table.attrs["findings"][0]
    assert tc.review(whole, years=2005, station_ids=["SIM0001", "SIM0002"])["caught"].notna().all()
    with pytest.raises(tc.FitError, match="Keep at least one"):
        tc.review(whole, close=whole.stations["station_id"])
    with pytest.raises(tc.SettingsError, match="nowhere"):
        tc.review(whole, close="nowhere")
