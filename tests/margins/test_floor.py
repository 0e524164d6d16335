"""Values at a floor, by day and by months, against the laws that they were drawn from."""

from dataclasses import replace
from functools import cache

import numpy as np
import pandas as pd
import pytest
from scipy import stats
from scipy.special import gammainc, gammaincinv, ndtr, ndtri

import tailcore as tc
from tailcore.alerting.weather import weather_of
from tailcore.chi.model import chi_model
from tailcore.diagnostics.margins import margin_faults
from tailcore.margins import wording as words
from tailcore.margins.floor import daily_floor
from tailcore.margins.scaling import station_loss
from tailcore.margins.terms import SIZE
from tailcore.network.faults import stuck_runs
from tailcore.reviewing.flags import check_stations
from tailcore.reviewing.record import select_record
from tailcore.simulate.days import simulate_days
from tailcore.simulate.networks import town_layout
from tailcore.wording.notes import of_kind

STATIONS = town_layout({"background": 10}, towns=4)
SCORES = simulate_days(stations=STATIONS, years=(2003, 2012), margins="uniform", seed=3)
UNIFORM = SCORES.daily["value"].to_numpy().reshape(len(STATIONS), -1)
DAYS = pd.DatetimeIndex(SCORES.daily["date"][: UNIFORM.shape[1]])
DATES = DAYS.to_numpy().astype("datetime64[D]")
DRY = 0.6 - 0.25 * np.cos(2 * np.pi * (DAYS.day_of_year.to_numpy() - 15) / 365.25)
RAIN = 8 * gammaincinv(0.7, np.maximum(UNIFORM - DRY, 0) / (1 - DRY))


def limit_score(last_share):
    return np.linspace(ndtri(0.05), ndtri(last_share), len(DAYS))


def sinking(last_share):
    """Values under the limit of 5 are stored as half of it."""
    values = 5 * np.exp(0.5 * (ndtri(UNIFORM) - limit_score(last_share)))
    return np.where(values < 5, 2.5, values)


def network_of(values):
    return replace(SCORES, maxima=None, daily=SCORES.daily.assign(value=values.ravel()))


@cache
def fitted(last_share=None, events="days"):
    return tc.fit_margins(network_of(sinking(last_share) if last_share else RAIN), events=events)


@pytest.mark.parametrize(("last_share", "true"), [(None, DRY), (0.91, ndtr(limit_score(0.91)))])
def test_the_share_at_the_floor_follows_the_season_and_the_year(last_share, true):
    margins = fitted(last_share)
    chances = np.mean([law.cdf(DATES, np.array(law.floor)) for law in margins.laws], axis=0)
    assert np.abs(chances - true).mean() < 0.035
    on_floor = margins.values == margins.values.min()
    assert margins.uniform[on_floor].max() < 0.5
    assert np.corrcoef(margins.uniform[~on_floor], UNIFORM[~on_floor])[0, 1] > 0.97


def test_wet_and_dry_seasons_have_like_extremes_and_the_true_chances():
    margins = fitted()
    for season in (DRY < 0.45, DRY > 0.75):
        scores = -np.log1p(-margins.uniform[:, season])
        assert np.mean(scores > 3) == pytest.approx(np.exp(-3), rel=0.1)
        assert np.mean(scores[scores > 3] - 3) == pytest.approx(1, abs=0.12)
        for level in (1.0, 10.0):
            chance = np.mean([1 - law.cdf(DATES[season], np.array(level)) for law in margins.laws])
            true = np.mean(1 - DRY[season]) * (1 - gammainc(0.7, level / 8))
            assert chance == pytest.approx(true, rel=0.2)


def test_cdf_quantile_and_scores_agree_round_a_floor():
    margins = fitted(0.91)
    law, values = margins.laws[0], margins.values[0]
    above = values > 2.5
    np.testing.assert_allclose(law.cdf(DATES, values)[above], margins.uniform[0, above])
    np.testing.assert_allclose(law.cdf(DATES, law.quantile(DATES, np.array(0.995))), 0.995)
    assert (law.quantile(DATES[-90:], np.array(0.5)) == 2.5).all()
    assert not law.cdf(DATES, np.array(2.0)).any()


def test_a_few_values_under_a_floor_do_not_hide_it():
    values = sinking(0.91)[0]
    values[:5] = 0
    floor = daily_floor(values)
    assert (floor.value, floor.origin) == pytest.approx((2.5, 5), abs=0.01)
    assert daily_floor(UNIFORM[0]) is None


def test_a_replay_spreads_tied_days_over_the_scores_that_they_hide():
    weather = weather_of(fitted(0.91), tuple(range(len(STATIONS))), 0)
    late = weather.years >= 2011
    passed = weather.scores[:, late] > weather.thresholds(10)[:, weather.days_like(2003)][:, late]
    assert passed.mean() == pytest.approx((sinking(0.91)[:, DAYS.year == 2003] > 10).mean(), abs=0.06)


def test_years_at_the_floor_are_blank_and_the_rest_show_no_change():
    fit = tc.fit_dependence(fitted(0.99), bootstrap=0)
    distance = np.quantile(fit.cells.pairs.distance_km, 0.5, method="lower")
    eta, chi = (
        curves.predict(distance_km=distance, year=range(2003, 2013)).set_index("year")["estimate"]
        for curves in (fit, fit.chi)
    )
    true_shares = pd.Series(ndtr(limit_score(0.99))).groupby(DAYS.year).median()
    for estimate, score in ((eta, fit.threshold_score), (chi, 0.95)):
        assert estimate[true_shares > score + 0.03].isna().all()
        assert estimate[true_shares < score - 0.05].notna().all()
    assert np.isnan(chi[2012])
    assert not fit.cells.sums.events[-12:].any()
    assert fit.chi.years_above_floor(fit.types, chi.index).tolist() == chi.notna().tolist()
    (note,) = of_kind(fit.notes, words.floor_hides)[:1]
    assert note.facts["years"] == eta.index[eta.isna()].tolist()
    assert fit.predict(distance_km=distance, year=2012, extrapolate=True)["estimate"].notna().all()


def test_hidden_scores_do_not_swell_the_excess():
    floored, true = (
        tc.fit_dependence(margins, model="constant", bootstrap=0).predict()["estimate"].mean()
        for margins in (fitted(0.99), tc.fit_margins(SCORES, events="days", margins="uniform"))
    )
    assert floored == pytest.approx(true, abs=0.04)


def test_years_with_nothing_above_the_floor_are_no_fault_of_the_margin():
    assert not margin_faults(fitted(0.9999), tc.Settings())


def test_months_near_a_floor_make_no_fall_of_the_others():
    stations = town_layout({"background": 12}, towns=4, seed=1)
    scores = simulate_days(stations=stations, years=(2003, 2012), margins="uniform", seed=1)
    normal = ndtri(scores.daily["value"].to_numpy()).reshape(12, -1)
    values = np.exp(0.5 * np.maximum(normal - limit_score(0.99), 0))
    network = replace(scores, maxima=None, daily=scores.daily.assign(value=values.ravel()))
    assert not of_kind(tc.fit_margins(network, events="days").notes, words.falls)


def test_chi_borrows_from_no_level_that_the_floor_hides():
    model = chi_model(fitted(), tc.Settings(events="days"))
    assert model.selection.floor_score == pytest.approx(DRY.max(), abs=0.04)


def test_only_the_dry_season_is_blank():
    fit = tc.fit_dependence(fitted(), model="constant", covariates="season", level=0.9, bootstrap=0)
    assert fit.predict(covariates={"season": [1, 7]})["estimate"].isna().tolist() == [False, True]
    assert fit.predict()["estimate"].notna().all()
    assert 7 not in fit.estimates()["season"].tolist()
    assert fit.chi.predict(covariates={"season": 7})["estimate"].notna().all()


def test_months_at_the_floor_are_censored():
    margins = fitted(0.9999, "months")
    years, on_floor = margins.months // 12, margins.values == 2.5
    assert len(margins.stations) == len(STATIONS) and not margins.report["outliers"].any()
    for year in (2005, 2009, 2012):
        chance = np.mean([margins.cdf(code, year, range(1, 13), 2.5) for code in STATIONS["station_id"]])
        assert chance == pytest.approx(on_floor[:, years == year].mean(), abs=0.15)
    assert margins.quantile("SIM0001", 2012, 6, 0.5) == 2.5
    assert margins.uniform[on_floor].max() <= 0.5


def test_the_censored_likelihood_is_scipys_and_has_its_derivatives():
    rng = np.random.default_rng(0)
    values = rng.gumbel(size=(1, 6, 12)).clip(0)
    loss, _ = station_loss(values, values == 0)
    members, coef = np.zeros(1, dtype=int), np.r_[np.zeros(SIZE - 1), 0.3][None]
    law = stats.genextreme(-0.5 * np.tanh(0.3))
    each = np.where(values == 0, law.cdf(loss.values), law.pdf(loss.values))
    assert loss.value(coef, members) == pytest.approx(-np.log(each + 1e-5).sum())

    coef = coef + rng.normal(0, 0.02, SIZE)
    gradient, hessian = loss.derivatives(coef, members)
    up, down, many = coef + 1e-5 * np.eye(SIZE), coef - 1e-5 * np.eye(SIZE), np.zeros(SIZE, dtype=int)
    slopes = (loss.value(up, many) - loss.value(down, many)) / 2e-5
    bends = (loss.derivatives(up, many)[0] - loss.derivatives(down, many)[0]) / 2e-5
    np.testing.assert_allclose(gradient[0], slopes, atol=1e-4)
    np.testing.assert_allclose(hessian[0], bends, atol=1e-4)


@pytest.mark.parametrize("values", [RAIN, sinking(0.91), sinking(0.9999)], ids=["rain", "limit", "gone"])
def test_a_station_on_its_floor_is_not_stuck(values):
    assert not stuck_runs(STATIONS, DATES, values, "days")


def test_a_station_that_sinks_under_its_limit_has_not_stopped_following_its_neighbours():
    assert not check_stations(select_record(fitted(0.9999), tc.Settings(events="days"))).flags


def test_a_gauge_that_reads_nought_for_a_year_is_stuck():
    values = RAIN.copy()
    values[2, DAYS.year == 2007] = 0
    assert [run.station_id for run in stuck_runs(STATIONS, DATES, values, "days")] == ["SIM0003"]
