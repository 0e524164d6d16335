import io
import json
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from scipy.special import ndtr, ndtri
from scipy.stats import binom

import tailcore as tc
from tailcore.alerting import wording as words
from tailcore.alerting.filling import filled
from tailcore.cli import main
from tailcore.simulate.fields import autoregress
from tailcore.wording.notes import of_kind

DATES = pd.date_range("2011-01-01", "2020-12-31")
IDS = ["a", "b", "c", "d"]
LINK = 0.7


def scores(days, seed, stations=4):
    noise = autoregress(np.random.default_rng(seed).standard_normal((days, stations + 1)), 0.5)
    return np.sqrt(LINK) * noise[:, :1] + np.sqrt(1 - LINK) * noise[:, 1:]


def level(years_on):
    """Of the square root."""
    return 9 - 0.2 * years_on


def network_of(values, **described):
    stations = pd.DataFrame({"station_id": IDS, "latitude": [45, 45.1, 46, 46.1], "longitude": 2.0})
    daily = values.rename_axis(index="date", columns="station_id").melt(ignore_index=False).dropna()
    described = {"pollutant": "PM10", "unit": "ug/m3", "daily_statistic": "mean"} | described
    stations["side"] = ["south", "south", "north", None]
    return tc.Network(stations, None, daily=daily.reset_index(), **described)


def true_rate(limit, at_least, stations=4):
    """At the levels of mid-2020. Given the common factor, the stations are independent."""
    common = ndtri((np.arange(20_000) + 0.5) / 20_000)
    above = ndtr((np.sqrt(LINK) * common - np.sqrt(limit) + level(9.5)) / np.sqrt(1 - LINK))
    return 366 * binom.sf(at_least - 1, stations, above).mean()


@pytest.fixture(scope="module")
def values():
    roots = level(np.arange(len(DATES))[:, None] / 365.25) + scores(len(DATES), 1)
    return pd.DataFrame(roots**2, DATES, IDS)


@pytest.fixture(scope="module")
def margins(values):
    return tc.fit_margins(network_of(values), events="days")


@pytest.fixture(scope="module")
def gappy(values):
    """c closes early in 2016, d opens in 2014, and a fifth of the days are missing."""
    gappy = values.mask(np.random.default_rng(2).random(values.shape) < 0.2)
    gappy.loc["2016-02-01":, "c"] = gappy.loc[:"2013-12-31", "d"] = np.nan
    return gappy, tc.fit_margins(network_of(gappy), events="days")


@pytest.mark.parametrize(("at_least", "days"), [(1, 1), (2, 3)])
def test_observed_days_are_what_pandas_counts(gappy, at_least, days):
    values, margins = gappy
    met = ((values > 70).sum(axis=1) >= at_least).rolling(days).sum() == days
    table = tc.alerts(margins, limit=70, at_least=at_least, days=days, scale=0.5).table
    assert table["observed"].tolist() == met.groupby(DATES.year).sum().tolist()


@pytest.mark.parametrize(("at_least", "scale"), [(1, 1), (3, 1), (2, 0.8)])
def test_the_latest_rate_is_that_of_the_latest_levels(margins, at_least, scale):
    answer = tc.alerts(margins, limit=70, at_least=at_least, scale=scale)
    last, truth = answer.latest.iloc[0], true_rate(70 / scale, at_least)
    assert last["lower"] < truth < last["upper"] < 4 * last["lower"]
    assert last["low_year"] <= last["expected"] <= last["high_year"] < answer.table["observed"].mean()
    alone = 366 * binom.sf(at_least - 1, 4, true_rate(70 / scale, 1, stations=1) / 366)
    assert alone / 2 < last["independent"] < 2 * alone
    assert ("That is more" in " ".join(answer.findings())) == (at_least == 1)


@pytest.mark.parametrize("days", [2, 3])
def test_the_rate_for_days_running_is_that_of_long_simulated_weather(margins, days):
    roots = pd.DataFrame(level(9.5) + scores(200_000, 5))
    met = ((roots**2 > 55).sum(axis=1) >= 2).rolling(days).sum() == days
    one_fewer = tc.alerts(margins, limit=55, at_least=2, days=days - 1).latest["expected"].item()
    last = tc.alerts(margins, limit=55, at_least=2, days=days).latest.iloc[0]
    assert last["lower"] < 366 * met.mean() < last["upper"] < one_fewer


def test_the_interval_is_wider_at_the_records_end_where_the_trend_is_less_sure(margins):
    def width(year):
        limit = (level(year - 2010.5) + 1) ** 2
        row = tc.alerts(margins, limit=limit).table.set_index("year").loc[year]
        return np.log(row["upper"] / row["lower"])

    assert width(2020) > 1.2 * width(2017)


def test_a_rule_is_for_the_stations_of_its_year_and_gaps_do_not_lower_it(margins, gappy):
    answer = tc.alerts(gappy[1], limit=62, at_least=2)
    assert answer.table["stations"].tolist() == [3, 3, 3, 4, 4, 3, 3, 3, 3, 3]
    assert of_kind(answer.notes, words.part_of_year)[0].facts["years"] == {"c": [2016]}
    whole = tc.alerts(margins, limit=62, at_least=2, exclude=["c"]).latest["expected"].item()
    assert answer.latest["expected"].item() == pytest.approx(whole, rel=0.08)
    assert answer.table["observed"].iloc[-1] < 0.85 * whole


def test_drawn_scores_keep_the_link_between_stations_and_between_days():
    whole = scores(12_000, 3, stations=5).T
    partial = whole.copy()
    partial[3:, :6000] = np.nan
    drawn = filled(partial, np.random.default_rng(0))[:, :6000]
    assert np.corrcoef(drawn)[4, :4] == pytest.approx(LINK, abs=0.04)
    assert np.corrcoef(drawn[4, 1:], drawn[4, :-1])[0, 1] == pytest.approx(0.5, abs=0.04)
    assert (drawn > 1).all(axis=0).mean() == pytest.approx((whole[:, :6000] > 1).all(axis=0).mean(), rel=0.15)


def test_the_needed_cut_keeps_nine_years_in_ten_and_a_smaller_one_does_not(margins):
    cut = tc.alerts(margins, limit=60, allowed=18).latest["cut_needed"].item()
    shares = [
        tc.alerts(margins, limit=60, allowed=18, scale=1 - share).latest["within_allowed"].item()
        for share in (cut, cut - 0.05)
    ]
    assert cut > 0.1 and shares[0] >= 0.9 > shares[1]


def test_beyond_the_record_a_rule_gets_a_bound(margins):
    every = tc.alerts(margins, limit=100, at_least=4).latest.iloc[0]
    assert every["basis"] == "rare" and true_rate(100, 4) < every["upper"] < 2
    some = tc.alerts(margins, limit=300, at_least=2)
    assert some.latest["basis"].item() == "rare" and 0.3 < some.latest["upper"].item() < 2
    assert "fewer than" in some.sentence() and "rarer than the record" in " ".join(some.findings())
    assert tc.alerts(margins, limit=-1, at_least=4).latest["expected"].item() == pytest.approx(366)


def test_zones_say_who_is_in_none_and_which_are_too_small(margins):
    answer = tc.alerts(margins, limit=70, at_least=2, zones="side")
    pair = tc.alerts(margins, limit=70, at_least=2, zones={"south": ["a", "b"]})
    assert answer.zones == ["north", "south"] and answer.sentence("south") == pair.sentence()
    assert np.isnan(answer.latest["expected"][0]) and "too few stations" in answer.sentence("north")
    assert of_kind(answer.notes, words.in_no_zone)[0].facts["stations"]["station_id"].tolist() == ["d"]
    assert list(answer.plot("south").data[0].y) == pair.table["observed"].tolist()


def test_a_preset_sets_the_limit_and_the_allowed_days(margins):
    rule = tc.alerts(margins, preset="eu-2030").rule
    assert (rule.limit, rule.allowed) == (45, 18)


@pytest.mark.parametrize(
    ("described", "options", "message"),
    [
        ({"daily_statistic": "max"}, {"preset": "eu"}, "highest hour"),
        ({"unit": "ppb"}, {"preset": "who"}, "is in ppb"),
        ({"pollutant": "PM2.5"}, {"preset": "eu"}, "holds PM2.5. You can use eu-2030, "),
        ({"pollutant": "O3", "daily_statistic": None}, {"preset": "eu"}, "does not say"),
        ({}, {}, "either a limit or a preset"),
        ({}, {"limit": np.nan}, "limit must be"),
        ({}, {"limit": 1, "at_least": 5}, "more than 4"),
        ({}, {"limit": 1, "zones": "region"}, "no column"),
        ({}, {"limit": 1, "zones": {"x": ["e"]}}, "no station id e"),
    ],
)
def test_what_does_not_suit_is_refused(margins, described, options, message):
    with pytest.raises(tc.TailcoreError, match=message):
        tc.alerts(replace(margins, network=replace(margins.network, **described)), **options)


def test_the_command_takes_an_area_and_prints_the_functions_table(margins, tmp_path, capsys):
    tc.save(margins.network, tmp_path / "data")
    ring = [[1, 44], [3, 44], [3, 45.5], [1, 45.5], [1, 44]]
    (tmp_path / "south.json").write_text(json.dumps({"type": "Polygon", "coordinates": [ring]}))
    rule = ["--limit", "70", "--days", "2", "--allowed", "35", "--area", str(tmp_path / "south.json")]
    assert main(["alerts", str(tmp_path / "data"), *rule]) == 0
    printed = capsys.readouterr()
    answer = tc.alerts(margins, limit=70, days=2, allowed=35, zones={"south": ["a", "b"]})
    pd.testing.assert_frame_equal(pd.read_csv(io.StringIO(printed.out)), answer.table, check_dtype=False)
    assert answer.sentence() in printed.err
