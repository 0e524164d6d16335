"""The model of χ against direct counts, least squares and known truth. Error rates are in the benchmarks."""

from dataclasses import replace
from itertools import combinations

import numpy as np
import pandas as pd
import pytest
from scipy.stats import multivariate_normal, norm

import tailcore as tc
from tailcore.chi import gaussian, panel
from tailcore.chi.model import ChiModel, Trend, chi_model
from tailcore.inference.estimate import Estimate
from tailcore.pairing.counts import count_pairs
from tailcore.simulate.days import simulate_days
from tailcore.simulate.networks import town_layout
from tailcore.simulate.truth import true_chi

STATIONS = town_layout({"background": 16, "traffic": 12}, towns=7, size_km=(400, 300))
DAYS = tc.Settings(events="days")


def scores(**options):
    network = simulate_days(**{"stations": STATIONS, "years": (2001, 2008), "margins": "uniform"} | options)
    return tc.fit_margins(network, events="days", margins="uniform")


@pytest.fixture(scope="module")
def margins():
    return scores(strength=(0.45, 0.75), season=0.1, gaps=0.1, turnover=0.4)


@pytest.fixture(scope="module")
def fit(margins):
    return tc.fit_dependence(margins, covariates=["season", "weekend"], bootstrap=100)


def test_counts_by_part_of_a_month_equal_those_of_pandas(fit):
    model, margins = fit.suite.model, fit.margins
    counts = count_pairs(
        model.selection, np.array([0]), np.array([5]), 0.9, second_level=0.6, units=model.terms.units
    )
    days = pd.DataFrame(margins.uniform[[0, 5]].T, pd.DatetimeIndex(margins.dates), ["a", "b"])
    marks = {"shared": "a > 0 and b > 0", "of_first": "a > 0.9 and b > 0", "of_second": "a > 0 and b > 0.6"}
    for name, rule in (marks | {"both": "a > 0.9 and b > 0.6"}).items():
        direct = days.eval(rule).groupby([days.index.to_period("M"), days.index.day_of_week >= 5]).sum()
        assert getattr(counts, name)[0].tolist() == direct.tolist()


def test_gaussian_slopes_are_those_of_the_bivariate_normal():
    def both(rho, level):
        return multivariate_normal(cov=[[1, rho], [rho, 1]], abseps=1e-10).cdf([-norm.ppf(level)] * 2)

    assert gaussian.tetrachoric(both(0.6, 0.95) / 0.05, 0.95) == pytest.approx(0.6, abs=1e-3)
    by_level = (both(0.6, 0.949) - both(0.6, 0.951)) / 0.002
    assert gaussian.joint_per_single(np.array(0.6), 0.95) == pytest.approx(by_level, rel=2e-3)
    high, mild = (both(0.61, level) - both(0.59, level) for level in (0.95, 0.8))
    assert gaussian.joint_at_level(np.array(0.6), 0.95, 0.8) == pytest.approx(high / mild, rel=2e-3)


def test_time_effects_equal_least_squares_with_a_dummy_for_each_pair(monkeypatch):
    monkeypatch.setattr("tailcore.chi.fading._TIE", 0)
    model = chi_model(scores(stations=STATIONS.head(9), years=(2001, 2004), turnover=0.6), DAYS)
    design = model.within_pairs("background", Trend.BENDING)
    response = np.random.default_rng(0).normal(size=design.shared.shape) * design.shared
    pair, unit = np.nonzero(design.shared)
    terms = (design.terms.columns[unit, :, None] * design.weights[pair, None]).reshape(len(pair), -1)
    root = np.sqrt(design.shared[pair, unit] * np.where(design.near, 1, 0.02)[pair])
    dense = np.hstack([terms, np.eye(len(design.shared))[pair]]) * root[:, None]
    direct = np.linalg.lstsq(dense, root * response[pair, unit] / design.shared[pair, unit])[0]
    assert design.fit(response, np.ones(len(response))).value == pytest.approx(
        direct[: terms.shape[1]], abs=1e-6
    )


def test_curves_by_year_distance_and_season_hold_the_truth(fit):
    table = fit.chi.predict(covariates={"season": [1, 7]}).dropna()
    where = {name: table[name] for name in ("type", "year", "distance_km")}
    true = true_chi(fit.margins.network.truth, **where, level=0.95, covariates={"season": table["season"]})
    assert ((table["lower"] <= true) & (true <= table["upper"])).mean() > 0.88
    assert np.sqrt(((table["estimate"] - true) ** 2).mean()) < 0.7 * np.std(true)
    assert (table["upper"] - table["lower"]).mean() < 0.22
    whole = fit.chi.predict(year=2004, band="simultaneous").eval("upper - lower")
    assert 1.1 < (whole / fit.chi.predict(year=2004).eval("upper - lower")).median() < 2


def test_the_sizes_can_be_read_off_the_curves(fit, monkeypatch):
    monkeypatch.setattr(type(fit.suite), "bend_shown", lambda self, name: 0.0)  # `year` is the straight trend
    sizes, model = fit.sizes().set_index(["effect", "type"]), fit.suite.model
    for name in fit.types:
        near = model.panel.near(name)
        at = {"type": name, "distance_km": model.panel.distance_km[near], "extrapolate": True}
        steps = model.counts.shared[near].sum(axis=1)
        first, last = (
            fit.chi.predict(year=year, **at)["estimate"] @ steps / steps.sum() for year in (2001, 2008)
        )
        assert last - first == pytest.approx(sizes.loc[("year", name), "estimate"], abs=1e-3)
        standard = model.standard
        curve = fit.chi.predict(**at | {"distance_km": standard.distance_km}, year=[2001, 2008])
        middle = curve["estimate"].to_numpy().reshape(2, -1).mean(axis=0)
        share = np.average(middle, weights=standard.weights)
        assert share == pytest.approx(sizes.loc[("share", name), "estimate"], abs=0.015)
        line = fit.chi.near_by_year([name])["straight"]
        assert line.iloc[-1] - line.iloc[0] == pytest.approx(sizes.loc[("year", name), "estimate"])


def test_the_table_has_the_cells_of_the_estimates_whatever_the_regime(margins):
    eta, theta = (
        tc.fit_dependence(margins, bootstrap=20, **changes)
        for changes in ({}, {"regime": "ad", "omega": 0.3})
    )
    table = eta.chi.estimates()
    pd.testing.assert_frame_equal(table, theta.chi.estimates())
    pd.testing.assert_frame_equal(table.iloc[:, :3], eta.estimates().iloc[:, :3])
    assert set(table["coefficient"]) == {"chi"} and table.eval("0 <= lower <= estimate <= upper <= 1").all()
    assert eta.with_bootstrap(0).chi.estimates()["lower"].isna().all()


def test_a_sample_of_far_pairs_stands_for_them_all(margins, monkeypatch):
    whole = chi_model(margins, DAYS)
    assert (whole.panel.represents == 1).all()
    monkeypatch.setattr(panel, "SAMPLED_PAIRS", 60)
    monkeypatch.setattr(panel, "_LEAST_A_BAND", 4)
    sampled = chi_model(replace(margins), DAYS)
    assert len(sampled.panel.first) < 0.7 * len(whole.panel.first)
    assert sampled.panel.represents.sum() == pytest.approx(len(whole.panel.first), rel=0.2)
    assert len(sampled.panel.near("traffic")) == len(whole.panel.near("traffic"))
    distances = np.array([5.0, 50, 150, 300])
    assert sampled.curve.at(0, distances).value == pytest.approx(whole.curve.at(0, distances).value, abs=0.02)


def test_no_result_depends_on_the_order_of_the_stations(margins, monkeypatch):
    monkeypatch.setattr(panel, "SAMPLED_PAIRS", 100)
    height = np.random.default_rng(1).uniform(0, 900, len(STATIONS))
    network = replace(margins.network, stations=STATIONS.assign(height=height))
    shuffled = replace(network, stations=network.stations.sample(frac=1, random_state=0))
    one, other = (
        tc.fit_dependence(
            tc.fit_margins(each, events="days", margins="uniform"), covariate="height", bootstrap=20
        )
        for each in (network, shuffled)
    )
    for table in (tc.Fit.sizes, tc.Fit.tests, tc.Fit.predict, lambda fit: fit.chi.predict()):
        pd.testing.assert_frame_equal(table(one), table(other), rtol=1e-5)


def test_the_verdicts_chi_is_a_count_in_each_band(margins):
    row = tc.verdict(margins, types="traffic", edges=[0, 5000]).iloc[0]
    one = both = 0
    for two in combinations(np.flatnonzero(STATIONS["type"] == "traffic"), 2):
        extreme = margins.uniform[[*two]][:, ~np.isnan(margins.uniform[[*two]]).any(axis=0)] > 0.95
        one, both = one + extreme.sum() / 2, both + extreme.all(axis=0).sum()
    assert row["chi"] == pytest.approx(both / one) and row["chi_lower"] < row["chi"] < row["chi_upper"]
    assert 0.03 < row["chi"] - row["two_minus_theta"] < 0.12


def test_a_slow_change_takes_the_larger_of_the_variances_from_months_and_from_years(fit):
    suite, months = fit.suite, len(fit.suite.model.selection.calendar)
    whole_years = np.repeat(np.tile([1.0, -1.0], months // 24), 12)[:, None]
    within_years = np.tile(np.repeat([1.0, -1.0], 6), months // 12)[:, None]
    for influence, least in ((whole_years, 12 * np.sqrt(months / 12)), (within_years, np.sqrt(months))):
        assert suite.uncertainty(Estimate(np.zeros(1), influence), slow=True).error >= least
    trend = suite.trends["background"]
    errors = [suite.uncertainty(trend.difference, in_time=True).error.item(), np.linalg.norm(trend.by_year)]
    assert min(errors) < 0.99 * max(errors)
    assert suite.year.each["background"].uncertainties[0].error.item() == pytest.approx(max(errors))


def test_no_milder_level_is_borrowed_from_under_a_floor(margins, monkeypatch):
    selection = chi_model(margins, DAYS).selection
    assert ChiModel(selection, 0.95).levels(bends=True) == pytest.approx(0.95 ** np.array([1, 2, 4, 8]))
    monkeypatch.setattr(type(selection), "floor_score", property(lambda _: 0.85))
    assert ChiModel(selection, 0.95).levels(bends=True) == pytest.approx([0.95, 0.95**2])
