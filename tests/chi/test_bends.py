"""Change that bends, against known truth. Error rates are in benchmarks/bends.py."""

import re

import numpy as np
import pytest
from scipy.stats import f

import tailcore as tc
from tailcore.chi.profile import Leg, cyclic_peaks, legs
from tailcore.dependence.findings import covariate_finding, trend_finding
from tailcore.diagnostics.evidence import evidence
from tailcore.diagnostics.evidence_wording import evidence_in_words
from tailcore.inference.estimate import Coefficients
from tailcore.inference.joint import wald_test
from tailcore.inference.resampling import Resampling
from tailcore.plots.chi import covariate_figure, trend_figure
from tailcore.simulate.days import simulate_days
from tailcore.simulate.networks import town_layout
from tailcore.simulate.truth import true_chi

STATIONS = town_layout({"background": 24}, towns=6, size_km=(400, 300))
TIME = np.linspace(0, 1, 14)


def fitted(covariates=(), **options):
    network = simulate_days(**{"stations": STATIONS, "margins": "uniform"} | options)
    margins = tc.fit_margins(network, events="days", margins="uniform")
    return tc.fit_dependence(margins, covariates=covariates, bootstrap=20, resolution=50)


def p_value(fit, effect):
    return fit.tests().set_index(["effect", "type"]).loc[(effect, "all"), "p_value"]


@pytest.fixture(scope="module")
def hump():
    return fitted(strength=tuple(0.45 + 0.35 * np.sin(np.pi * TIME)))


def test_a_hump_is_found_and_followed(hump):
    assert p_value(hump, "bend") < 0.01 and p_value(hump, "year") > 0.05
    table = hump.chi.predict(distance_km=50)
    true = true_chi(hump.margins.network.truth, **table[["type", "year", "distance_km"]], level=0.95)
    assert np.ptp(table["estimate"]) > 0.8 * np.ptp(true)
    assert ((table["lower"] <= true) & (true <= table["upper"])).mean() > 0.85


def test_the_sentence_and_the_chart_tell_the_same_hump(hump):
    finding = trend_finding(hump)
    turn = re.match(r"Sharing rose until about (\d+), then fell back\. On the fitted curve", finding.text)
    assert finding.supported and 2003 <= int(turn[1]) <= 2008
    figure, table = trend_figure(hump.chi.in_100, {"background": "#000000"})
    labels = next(trace for trace in figure.data if trace.text)
    said = re.findall(r"(\d+)(?: extremes in 100)? in (\d{4})", finding.text)
    assert [(text.strip("</b> "), str(x)) for x, text in zip(labels.x, labels.text, strict=True)] == said
    assert finding.title == f"Sharing between near stations rose until about {turn[1]}, then fell back"
    assert table.eval("counted_lower < counted < counted_upper").all()
    assert "A bend over the years" in evidence_in_words(evidence(hump))["Question"].tolist()


def test_an_unproven_bend_shrinks_but_its_band_does_not(monkeypatch):
    fit = fitted(strength=(0.5, 0.7), seed=2)
    assert p_value(fit, "bend") > 0.05 and p_value(fit, "year") < 0.05
    assert trend_finding(fit).text.startswith("On a fitted straight line")
    tables = []
    for kept in (0.0, 1.0):
        monkeypatch.setattr(type(fit.suite), "bend_shown", lambda self, name, kept=kept: kept)
        tables.append(fit.chi.predict(distance_km=50))
    straight, free = tables
    assert np.diff(straight["estimate"], 2) == pytest.approx(0, abs=1e-9)
    assert np.abs(np.diff(free["estimate"], 2)).max() > 1e-3
    assert (straight["lower"] <= free["lower"]).all() and (straight["upper"] >= free["upper"]).all()


def test_too_few_years_leave_the_bend_untested():
    row = fitted(years=(2001, 2004)).tests().query("effect == 'bend'").iloc[-1]
    assert np.isnan(row["p_value"]) and "needs 5 years" in row["note"]


@pytest.mark.parametrize(
    ("peaks", "words"),
    [
        ((4,), "and peaks in (March|April|May)\\."),
        ((1, 7), "peaks twice a year, in (Jan|Feb)\\w+ and (Ju|Aug)"),
    ],
)
def test_a_season_that_winter_minus_summer_misses_is_found_and_worded(peaks, words):
    fit = fitted("season", years=(2001, 2008), season=0.15, season_peaks=peaks)
    finding = covariate_finding(fit, fit.covariates[0])
    assert finding.supported and re.search(words, finding.text) and p_value(fit, "season") < 0.01
    figure, table = covariate_figure(fit.chi.in_100, fit.covariates[0], (1, 7))
    labels = [text.strip("</b> ") for trace in figure.data for text in trace.text or ()]
    assert len(table) == 12 and sorted([*labels, "100"]) == sorted(re.findall(r"\d+", finding.text))


def test_a_link_that_is_strongest_at_both_ends_is_found_and_worded():
    fit = fitted("wind", years=(2001, 2008), strength=0.5, wind=(0, 0), wind_bend=0.1)
    finding = covariate_finding(fit, fit.covariates[0])
    assert finding.supported and "strongest when wind is low and when it is high" in finding.text


def test_the_joint_test_is_hotellings_on_independent_months():
    rows = np.random.default_rng(0).normal(0.1, 1, (400, 3))
    mean = rows.mean(axis=0)
    test = wald_test(Coefficients(mean, (rows - mean) / 400, 1e-9 * np.eye(3)), Resampling(0, 1, 0))
    statistic = 400 * mean @ np.linalg.inv(np.cov(rows.T, ddof=0)) @ mean / 3
    assert test.statistic == pytest.approx(statistic, rel=1e-6)
    assert test.p_value == pytest.approx(f.sf(statistic, 3, 397), rel=0.2)
    by_year = 2 * np.linalg.cholesky(np.cov(rows.T, ddof=0) / 400).T
    doubled = wald_test(
        Coefficients(mean, (rows - mean) / 400, 1e-9 * np.eye(3)), Resampling(0, 1, 0), by_year, 9
    )
    assert (doubled.statistic, doubled.freedom) == pytest.approx((statistic / 4, 9), rel=1e-6)


@pytest.mark.parametrize(
    ("values", "wanted"),
    [
        ([1, 2, 3, 4, 3, 2, 1], [(0, 3, 1), (3, 6, -1)]),
        ([1, 1, 1, 1, 1, 3, 5], [(0, 4, 0), (4, 6, 1)]),
        ([1, 1, 1, 5, 5, 1, 1, 1.5], [(0, 3, 1), (3, 7, -1)]),
        ([5, 3, 1, 1, 1, 3, 5], [(0, 2, -1), (2, 6, 1)]),
    ],
)
def test_legs(values, wanted):
    assert legs(np.array(values, float), 0.0) == [Leg(*leg) for leg in wanted]


def test_a_peak_at_the_turn_of_the_year_counts_once():
    assert cyclic_peaks(np.cos(2 * np.pi * np.arange(12) / 12)).tolist() == [0]
