from dataclasses import replace
from functools import cache
from itertools import groupby

import numpy as np
import pandas as pd
import pytest

from tailcore.alerting.margin_error import chance_draws
from tailcore.alerting.weather import weather_of
from tailcore.inference.resampling import Resampling
from tailcore.margins import fit_margins
from tailcore.reviewing.pair_estimates import estimate_pairs
from tailcore.risk import joint_risk
from tailcore.risk.model import fit_joint_model
from tailcore.risk.pair import assess
from tailcore.risk.reach import chance_elsewhere
from tailcore.risk.return_curves import return_curves
from tailcore.risk.stations import station_pair
from tailcore.risk.steps import dates_of, moved_to, steps_in
from tailcore.settings import Settings
from tailcore.simulate.copulas import Gaussian
from tailcore.simulate.days import simulate_days
from tailcore.simulate.networks import town_layout

IDS = ("SIM0001", "SIM0002")
SETTINGS = Settings(events="days", model="constant", bootstrap=60)


def simulated(stations, years, **options):
    layout = town_layout({"background": stations}, towns=1)
    return simulate_days(stations=layout, years=years, range_km=40_000, **options)


def changed(network, change):
    return replace(network, maxima=None, daily=change(network.daily))


def codes(notes):
    return {note.code for note in notes}


@pytest.fixture(scope="module")
def days():
    return simulated(10, (2001, 2008), gaps=0.05)


@pytest.fixture(scope="module")
def pair(days):
    margins = fit_margins(days, events="days")
    source = cache(lambda pooled: fit_joint_model(margins, SETTINGS, pooled).with_bootstrap(60))
    return station_pair(margins, IDS, SETTINGS, source)


@pytest.fixture(scope="module")
def levels(pair):
    return tuple(np.nanquantile(pair.margins.values[pair.rows], 0.9, axis=1))


@pytest.fixture(scope="module")
def risk(pair, levels):
    return assess(pair, levels, 2004, 2)


def test_days_a_year_are_those_of_the_true_copula(pair, levels, risk):
    dates = pd.date_range("2004-01-01", "2004-12-31")
    own = [
        1 - pair.margins.cdf(id_, 2004, dates.month, x, day=dates.day)
        for id_, x in zip(IDS, levels, strict=True)
    ]
    true, year = Gaussian(0.6).upper_tail(*own).sum(), risk.table.loc["days_a_year"]
    assert year["estimate"] == pytest.approx(true, rel=0.1)
    assert year["lower"] < true < year["upper"]
    assert year["independent"] == pytest.approx(own[0] @ own[1])
    assert risk.warnings == risk.extrapolations == ()


def test_the_tables_agree(risk):
    value, days = risk.table["estimate"], risk.by_month["days"]
    assert value["days_this_month"] == pytest.approx(29 * value["both"]) == days[1]
    assert days.sum() == pytest.approx(value["days_a_year"]) == 1 / value["return_years_any_month"]
    assert risk.by_season["estimate"][0] == pytest.approx(days[[11, 0, 1]].sum())


def test_counts_and_spells_are_those_of_the_data(days, levels, risk):
    wide = days.daily.pivot(index="date", columns="station_id", values="value")[list(IDS)].dropna()
    both = (wide > list(levels)).all(axis=1)
    assert risk.observed.iloc[0][["days", "observed"]].tolist() == [len(wide), both.sum()]
    assert risk.by_year["observed"].tolist() == both.groupby(both.index.year).sum().tolist()
    spells = [len(list(run)) for passed, run in groupby(both.asfreq("D", fill_value=False)) if passed]
    assert (risk.runs.days, risk.runs.spells, risk.runs.longest) == (sum(spells), len(spells), max(spells))


def test_draws_scatter_as_fits_to_other_records_do():
    """Unrelated stations with one margin are so many records; days that come in runs say far less."""
    dates, scatter = dates_of(steps_in(2003, "days")), {}
    for serial in (0.0, 0.8):
        network = simulated(60, (2001, 2005), strength=0.0, serial=serial, margins="uniform")
        network = changed(network, lambda daily: daily.assign(value=-np.log1p(-daily["value"])))
        margins = fit_margins(network, events="days")
        fitted = [1 - law.cdf(dates, np.array(2.5)).mean() for law in margins.laws]
        weather, rng = weather_of(margins, tuple(range(8)), 0), np.random.default_rng(0)
        drawn = [
            chance_draws(weather, row, dates, 2.5, Resampling(60, 3, 0), rng).mean(1).std()
            for row in range(8)
        ]
        assert 0.8 < np.mean(drawn) / np.std(fitted) < 1.5
        scatter[serial] = np.mean(drawn)
    assert scatter[0.8] > 1.7 * scatter[0.0]


@pytest.mark.parametrize("kind", ["gev", "rank"])
def test_one_pair_over_two_years_does_not_look_certain(kind):
    margins = fit_margins(simulated(2, (2001, 2002)), margins=kind, events="days")
    levels = dict(zip(IDS, np.quantile(margins.values, 0.97, axis=1), strict=True))
    risk = joint_risk(margins, levels, year=2002, month=1, bootstrap=100)
    assert risk.table["upper"]["days_a_year"] > 3 * risk.table["lower"]["days_a_year"]
    assert np.ptp(risk.table.loc["second_given_first", ["lower", "upper"]].to_numpy()) > 0.3
    assert "short_record" in codes(risk.warnings)


def test_a_season_never_seen_is_named_and_vague(days, pair, levels, risk):
    winters = changed(days, lambda daily: daily[~daily["date"].dt.month.between(4, 9)])
    found = assess(replace(pair, margins=fit_margins(winters, events="days")), levels, 2004, 7)
    assert found.extrapolations[0].facts["months"] == [4, 5, 6, 7, 8, 9]
    assert found.by_month["days_upper"][6] > 2 * risk.by_month["days_upper"][6]


def test_dry_days_are_named_and_a_level_of_nought_counts_wet_days(days, pair):
    rain = changed(days, lambda daily: daily.assign(value=(daily["value"] - 30).clip(0)))
    margins = fit_margins(rain, events="days")
    risk = assess(replace(pair, margins=margins), (0, 5), 2004, 1)
    first = risk.table.loc["first"]
    januaries = margins.values[0, margins.months % 12 == 0]
    assert first["estimate"] == pytest.approx((januaries > 0).sum() / np.isfinite(januaries).sum(), abs=0.08)
    assert 0 < first["lower"] < first["estimate"] < first["upper"] < 1
    assert "dry_days" in codes(risk.warnings)


def test_a_pair_unlike_its_kind_is_flagged(pair, levels):
    margins = fit_margins(simulated(10, (2001, 2008), strength=0.0), events="days")
    unlike = replace(pair, margins=margins)
    assert assess(unlike, levels, 2004, 1).warnings == ()  # its own days answer
    ranked = replace(pair, margins=fit_margins(margins.network, margins="rank", events="days"))
    assert "record_disagrees" in codes(assess(ranked, levels, 2004, 1).warnings)
    assert "never_passed" in codes(assess(pair, tuple(pair.highest + 1), 2004, 1).extrapolations)


@pytest.mark.parametrize(("month", "quantity"), [(None, "days_a_year"), (1, "days_this_month")])
def test_points_on_a_curve_have_its_days_a_year(pair, month, quantity):
    pair = replace(pair, settings=replace(SETTINGS, bootstrap=0))
    for point in return_curves(pair, 2004, month).iloc[30::61].itertuples():
        # A replay moves by whole days, so a point lies at a step.
        below, above = (
            assess(pair, (point.first * factor, point.second * factor), 2004, 1).table["estimate"][quantity]
            for factor in (0.999, 1.001)
        )
        assert above <= 1 / point.return_years <= below < 1.25 * above
        if month is None:
            assert point.extrapolated == (point.return_years == 10)


def test_a_moved_day_keeps_its_weekday_and_season():
    steps = steps_in(2004, "days")
    before, after = (pd.DatetimeIndex(dates_of(own)) for own in (steps, moved_to(steps, 2011)))
    assert (before.day_of_week == after.day_of_week).all()
    assert abs((after[0] - pd.Timestamp("2011-01-01")).days) <= 3


def test_the_map_counts_days(pair):
    table = chance_elsewhere(estimate_pairs(pair.margins, SETTINGS), IDS[0])
    np.testing.assert_allclose(table["chance"], Gaussian(0.6).upper_tail(0.05, 0.05) / 0.05, atol=0.05)
    assert table["extreme_days"].between(110, 160).all()
