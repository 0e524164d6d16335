from dataclasses import replace

import pytest

import tailcore as tc
from tailcore.study.lessons import (
    FAMILIES,
    Experiment,
    both_regimes,
    gaussian_theta,
    growing_samples,
    projected,
    shared_by_level,
    worked_months,
)
from tailcore.study.real_episode import worst_episode
from tailcore.study.station_lessons import days_and_months, season_effect
from tailcore.study.trend_lesson import year_effect
from tailcore.study.wording.questions import SAMPLES, regime_answer
from tailcore.study.wording.steps import trends_found


def test_the_real_pairs_share_is_what_a_reader_would_count_in_the_figure():
    pairs = worst_episode(tc.load("germany-pm10")).pairs.values()
    for pair in pairs:
        above = pair.days[["first", "second"]] >= list(pair.thresholds)
        assert pair.chi == pytest.approx(above.all(axis=1).sum() / above.sum().mean(), abs=0.005)
    assert len({pair.ids for pair in pairs}) == len(pairs)


def test_chi_reaches_two_less_theta_only_in_the_limit():
    table, theta = shared_by_level(Experiment("Logistic", 0.5)), 2**0.5
    p = 1 - table["chance"].to_numpy()
    assert table["chi"].to_numpy() == pytest.approx(2 - (1 - p**theta) / (1 - p))
    assert table["limit"].to_numpy() == pytest.approx(2 - theta)


def test_gaussian_theta_is_2_under_independence_at_every_level():
    table = gaussian_theta(0.0, range(1, 11))
    assert table[["approximate", "exact"]].to_numpy() == pytest.approx(2, abs=1e-9)


def test_gaussian_theta_against_a_bivariate_normal_integral():
    from scipy.stats import multivariate_normal, norm

    row = gaussian_theta(0.9, 1).iloc[0]
    assert 0.9 ** row["exact"] == pytest.approx(
        multivariate_normal(cov=[[1, 0.9], [0.9, 1]]).cdf([norm.ppf(0.9)] * 2), abs=1e-4
    )
    assert row["approximate"] == pytest.approx(0.39, abs=0.005)


def test_the_approximation_closes_in_far_out():
    table = gaussian_theta(0.7, [2, 6, 10])
    ratio = (2 - table["approximate"]) / (2 - table["exact"])
    assert ratio.is_monotonic_decreasing
    assert ratio.iloc[-1] == pytest.approx(1, abs=0.1)


@pytest.mark.parametrize("family", FAMILIES)
def test_estimates_meet_the_exact_value(family):
    largest = growing_samples(Experiment(family, 0.6, omega=0.4), samples=3).groupby("sample").last()
    assert largest["estimate"].mean() == pytest.approx(largest["at_level"].iloc[0], abs=0.025)


def test_the_wrong_regime_misleads():
    theta = both_regimes(Experiment("Gaussian", 0.8)).query("regime == 'ad'")
    assert (theta["limit"] == 2).all()
    assert theta["at_level"].is_monotonic_increasing
    assert theta["estimate"].max() < 1.9


def test_only_the_published_method_finds_a_trend_that_is_not_there():
    p_values = year_effect(1, "ai", trend=False).p_values
    assert p_values["published"] < 0.001 < 0.05 < p_values["calibrated"]


@pytest.mark.parametrize(("family", "pick"), [("Logistic", max), ("Gaussian", min)])
def test_the_worked_months_run_from_the_worst_to_the_ordinary(family, pick):
    rows = worked_months(projected(Experiment(family, 0.5)))
    worst, last, ordinary = (pick(pair) for pair in rows[["uniform_a", "uniform_b"]].to_numpy())
    assert worst > 0.99 > last > ordinary
    assert rows["projection"].tolist() == pytest.approx(2 * rows[["score_a", "score_b"]].min(axis=1))


def test_a_shared_season_passes_for_dependence_until_margins_take_it_out():
    shares = season_effect(100, 0.0, 1).shares
    assert shares["truth"] == pytest.approx(0.05)
    assert shares["fixed"] > 0.15
    assert shares["seasonal"] == pytest.approx(0.05, abs=0.03)


def test_days_find_the_truth_more_sharply_than_months():
    result = days_and_months(0.7, 10, 1)
    assert result.shares["days"].mean() == pytest.approx(result.truth, abs=0.02)
    assert result.shares["months"].std() > 3 * result.shares["days"].std()
    assert result.month["first"].argmax() != result.month["second"].argmax()


def test_the_regimes_answer_quotes_the_lines_of_its_figure():
    answer = regime_answer()
    for strength in (0.5, 0.95):
        exact = both_regimes(Experiment("Gaussian", strength), rows=5000).groupby("regime")["at_level"]
        first, last = exact.first(), exact.last()
        assert f"from {first['ad']:.2f} to {last['ad']:.2f}, and η ends at {last['ai']:.2f}" in answer
    assert last["ad"] < 1.5
    assert last["ai"] > 0.9


def test_a_real_trend_is_found_and_a_withheld_test_is_not_called_no_change():
    effect = year_effect(2, "ad", trend=True)
    assert effect.finds_change("calibrated")
    said = trends_found(replace(effect, p_values={"published": 0.01, "calibrated": float("nan")}), trend=True)
    assert "gives no answer" in said
    assert "no change" not in said


def test_at_a_low_threshold_gaussian_samples_agree_on_a_wrong_value():
    estimates = [projected(Experiment("Gaussian", 0.5, level=0.8, seed=seed)).estimate for seed in SAMPLES]
    assert max(estimates) < (1 + 0.5) / 2
