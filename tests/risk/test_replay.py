"""By day, a joint risk is the alert rule "both" as far as the record shows it, and the model's beyond."""

from dataclasses import replace
from functools import cache, partial

import numpy as np
import pandas as pd
import pytest

import tailcore as tc
from tailcore.risk import pair as public
from tailcore.risk.counts import expected_counts
from tailcore.risk.handover import Handover
from tailcore.risk.model import fit_joint_model
from tailcore.risk.months import shared_out
from tailcore.risk.stations import station_pair
from tailcore.simulate.days import simulate_days
from tailcore.simulate.networks import town_layout

IDS = ("SIM0003", "SIM0001")
SETTINGS = tc.Settings(events="days", model="constant", bootstrap=0)
LIMITS = ["lower", "upper"]


@pytest.fixture(scope="module")
def days():
    layout = town_layout({"background": 6}, towns=1)
    return simulate_days(stations=layout, years=(2001, 2008), range_km=40_000, gaps=0.05)


@pytest.fixture(scope="module")
def margins(days):
    return tc.fit_margins(days, events="days")


def risk_at(margins, first, second, year=2006, **options):
    levels = dict(zip(IDS, (first, second), strict=True))
    return tc.joint_risk(margins, levels, year=year, month=1, **{"model": "constant"} | options)


@pytest.mark.parametrize(("limit", "options"), [(40, {}), (65, {}), (55, {"years": (2003, 2007)})])
def test_the_rate_and_its_interval_are_those_of_alerts_and_need_no_model(
    margins, monkeypatch, limit, options
):
    monkeypatch.delattr(public, "fit_joint_model")
    risk = risk_at(margins, limit, limit, **options)
    rule = tc.alerts(margins, limit=limit, at_least=2, station_ids=IDS, **options).table.set_index("year")
    assert risk.basis == rule["basis"][2006] == "replay"
    expected = rule.loc[2006, ["expected", *LIMITS, "independent"]].tolist()
    assert risk.table.loc["days_a_year"].tolist() == pytest.approx(expected, rel=0.001)
    by_year = risk.by_year.set_index("year")
    whole_years = by_year["expected"] * 365 / by_year["days"]
    np.testing.assert_allclose(whole_years.loc[:2007], rule["expected"].loc[:2007], rtol=0.1)


def test_a_stuck_sensor_is_left_out_as_it_is_for_alerts(days):
    stuck = (days.daily["station_id"] == IDS[0]) & days.daily["date"].between("2006-01-01", "2006-03-01")
    daily = days.daily.assign(value=days.daily["value"].mask(stuck, 90.0))
    margins = tc.fit_margins(replace(days, maxima=None, daily=daily), events="days")
    risk = risk_at(margins, 50, 50, bootstrap=0)
    rule = tc.alerts(margins, limit=50, at_least=2, station_ids=IDS).table.set_index("year")
    assert risk.table["estimate"]["days_a_year"] == pytest.approx(rule["expected"][2006])
    assert risk.warnings[0].code == "stuck_left_out"


def test_the_replay_is_a_count_of_days_moved_to_the_years_levels(margins):
    pair = station_pair(margins, IDS, SETTINGS, None)
    shared = pair.shared
    dates = pd.to_datetime(shared[["year", "month", "day"]])
    moved = pd.Timestamp("2006-01-01") + pd.to_timedelta(dates.dt.day_of_year.clip(upper=365) - 1, "D")
    steps = pd.DataFrame({"year": 2006, "month": moved.dt.month, "day": moved.dt.day})
    first, second = pair.levels(steps, pair.scores[:, shared.index])
    by_month = pd.Series((first > 50) & (second > 65), shared.index).groupby(shared["month"]).mean()
    lengths = pd.date_range("2006-01", periods=12, freq="MS").days_in_month
    found = risk_at(margins, 50, 65, bootstrap=0).table["estimate"]
    assert found["days_a_year"] == pytest.approx(by_month @ lengths)


def test_a_level_that_every_day_passes_leaves_the_other_stations_days(margins):
    table = risk_at(margins, 60, -1).table
    assert table.loc["days_a_year"].tolist()[:3] == pytest.approx(table.loc["first_days_a_year"].tolist()[:3])
    assert table.loc["second_given_first"].tolist() == pytest.approx([1, 1, 1, 1], abs=0.001)


def test_the_rate_falls_without_a_jump_from_the_replay_to_the_model(margins):
    pair = station_pair(margins, IDS, SETTINGS, cache(partial(fit_joint_model, margins, SETTINGS)))
    levels, steps = np.geomspace(65, 130, 36), pair.steps_in(2006)
    counts = [expected_counts(pair, (level, level), 2006, 1) for level in levels]
    rates = np.array([count.both[0].sum() for count in counts])
    assert (counts[0].basis, counts[-1].basis) == ("replay", "handover")
    assert (rates[1:] / rates[:-1]).min() > 0.5 and (np.diff(rates) < 1e-9).all()
    assert rates[-1] == pytest.approx(pair.link(steps)(*pair.chances(steps, [130, 130])).sum(), rel=0.03)


def test_beyond_the_fifth_peak_the_return_period_grows_as_the_models():
    room = np.full(40, -9.0)
    room[[2, 3, 10, 20, 25, 30, 35]] = 0.5, 0.4, 0.3, -0.1, -0.2, -0.7, -0.8
    handover = Handover.of(np.array([room, room + 0.75]), np.full(40, 0.1))
    assert handover.shift == pytest.approx([0.7, 0], abs=0.001)
    found = handover.days_a_year(np.array([0.1, 0.1]), np.array([0.5, 0.5]))
    assert found == pytest.approx([1 / (1 / 0.6 + 10 - 2), 0.6])


def test_months_add_up_and_both_never_pass_more_often_than_one():
    rng, lengths = np.random.default_rng(0), np.full(12, 30)
    own = 30 * rng.random((2, 50, 12)) ** 3
    totals = rng.uniform(1, 360, (3, 50))
    totals[2] = totals[:2].min(axis=0) * rng.uniform(0, 0.5, 50)
    days = shared_out(totals, np.array([*own, own.prod(axis=0) / 30]), lengths)
    np.testing.assert_allclose(days.sum(axis=-1), totals)
    assert (days[2] <= days[:2]).all() and (days <= 30).all()


def test_a_year_after_the_record_keeps_the_last_years_rate(margins):
    last, later = (risk_at(margins, 55, 55, year, bootstrap=0) for year in (2008, 2015))
    assert later.table["estimate"]["days_a_year"] == pytest.approx(
        last.table["estimate"]["days_a_year"], rel=0.2
    )
    assert "outside_record" in [note.code for note in later.extrapolations]


@pytest.mark.parametrize(("opened", "basis"), [("2007-01-01", "replay"), ("2007-07-01", "model")])
def test_a_short_overlap_is_told_and_one_that_lacks_a_season_is_left_to_the_model(days, opened, basis):
    station, date = days.daily["station_id"], days.daily["date"]
    gone = ((station == IDS[0]) & (date >= "2008-01-01")) | ((station == IDS[1]) & (date < opened))
    later = days.daily[~gone]
    older = later[later["station_id"] == IDS[1]].assign(
        date=lambda rows: rows["date"] + pd.Timedelta(days=1092)
    )
    margins = tc.fit_margins(replace(days, maxima=None, daily=pd.concat([later, older])), events="days")
    risk = risk_at(margins, 45, 45, 2007, bootstrap=0)
    assert risk.basis == basis
    assert ("short_overlap" in [note.code for note in risk.warnings]) == (basis == "replay")
