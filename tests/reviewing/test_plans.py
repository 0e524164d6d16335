"""What a closing plan must not recommend, and what it must say."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from scipy.stats import norm

import tailcore as tc
from tailcore.cli import main
from tailcore.reviewing.wording import closing as words
from tailcore.simulate.days import simulate_days
from tailcore.simulate.networks import town_layout
from tailcore.wording.notes import of_kind

LONER, HOT_SPOT = "SIM0001", "SIM0002"


@pytest.fixture(scope="module")
def town():
    """Eight stations near 50 that move together, but for a clean and independent LONER.

    HOT_SPOT follows the others most closely of all, and alone passes 100.
    """
    network = simulate_days(stations=town_layout({"background": 8}, towns=1), years=(2005, 2010))
    margins = tc.fit_margins(network, events="days", margins="rank")
    rng = np.random.default_rng(1)
    noise = np.array([1, 0.1, *[0.4] * 6])[:, None]
    weather, own = rng.normal(size=len(margins.dates)), rng.normal(size=margins.values.shape)
    scores = np.sqrt(1 - noise**2) * weather + noise * own
    usual = np.array([10, 80, *[50] * 6])[:, None]
    return replace(margins, uniform=norm.cdf(scores), values=usual + 10 * scores)


def said(table, kind):
    return of_kind([*table.attrs["findings"], *table.attrs["notes"]], kind)


@pytest.mark.parametrize("limit", [None, 60, 70, 80, 100, 500])
@pytest.mark.parametrize("count", [1, 3, 5])
def test_a_clean_station_that_is_unlike_the_rest_stays(town, limit, count):
    assert LONER not in tc.review(town, plan=count, limit=limit)["station_id"].tolist()


def test_a_rare_limit_gives_way_to_extreme_days_and_says_so(town):
    rare, by_extremes = tc.review(town, plan=3, limit=500), tc.review(town, plan=3)
    pd.testing.assert_frame_equal(rare, by_extremes)
    assert said(rare, words.limit_too_rare)
    assert not said(tc.review(town, plan=3, limit=60), words.limit_too_rare)


def test_a_few_days_above_are_counted_and_not_made_a_share(town):
    limit = np.sort(town.values[2])[-9]
    (note,) = said(tc.review(town, close=["SIM0003"], limit=limit), words.above_limit)
    assert note.facts["above"] == 8 and "in 100" not in note


def test_the_only_station_above_a_rare_limit_stays(town):
    assert tc.review(town, plan=1)["station_id"].tolist() == [HOT_SPOT]
    assert HOT_SPOT not in tc.review(town, plan=4, limit=100)["station_id"].tolist()


def test_closing_a_distinct_station_is_warned_of_though_it_never_passes_the_limit(town):
    (caution,) = said(tc.review(town, close=[LONER, "SIM0003"], limit=100), words.distinct_here)
    assert caution.facts["stations"]["station_id"].tolist() == [LONER]


@pytest.mark.parametrize(
    ("close", "groups"),
    [
        ([1], []),
        ([1, 8], ["industrial station"]),
        ([6, 7, 8], ["industrial station", "station in zone “south”"]),
        ([5], ["traffic station in zone “north”"]),
    ],
)
def test_the_last_station_of_a_type_or_zone_is_named(town, close, groups):
    stations = town.network.stations.assign(
        type=[*["background"] * 4, "traffic", "traffic", "background", "industrial"],
        zone=[None, *["north"] * 4, *["south"] * 3],
        street=list("abcdefgh"),
    )
    margins = tc.fit_margins(replace(town.network, stations=stations), events="days", margins="rank")
    notes = said(tc.review(margins, close=[f"SIM000{number}" for number in close]), words.last_station)
    assert [group for note in notes for group in note.facts["groups"]] == groups


def test_three_weeks_together_make_no_stand_in(town):
    uniform, last_year = town.uniform.copy(), town.dates >= np.datetime64("2010-01-01")
    uniform[7] = np.where(last_year, uniform[0], np.nan)
    uniform[0, town.dates > np.datetime64("2010-01-21")] = np.nan
    table = tc.review(replace(town, uniform=uniform)).set_index("station_id")
    assert table.loc[LONER, "open"] and table.loc[LONER, "stand_in"] != "SIM0008"


def test_a_station_has_one_interval_whichever_others_close(daily):
    columns = ["station_id", "stand_in", "caught", "lower", "upper"]
    everyone = tc.review(daily)[columns]
    for close in (everyone["station_id"][:1], everyone["station_id"][[0, 12]]):
        listed = tc.review(daily, close=close)[columns]
        pd.testing.assert_series_equal(listed.iloc[0], everyone.iloc[0])


def test_a_plan_goes_by_day_unless_months_are_asked_for(daily, tmp_path, capsys):
    monthly = tc.fit_margins(daily.network)
    by_day = tc.review(monthly, plan=2, events="days")
    pd.testing.assert_frame_equal(tc.review(monthly, plan=2), by_day)
    assert said(tc.review(monthly, plan=2, events="months"), words.not_candidates)
    tc.save(daily.network, tmp_path / "network")
    assert main(["review", str(tmp_path / "network"), "--plan", "2"]) == 0
    assert by_day.attrs["findings"][1] in capsys.readouterr().err
