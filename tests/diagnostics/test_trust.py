from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from tailcore.dependence import fit_dependence
from tailcore.diagnostics import trust
from tailcore.diagnostics.influence import month_influence
from tailcore.diagnostics.qq import exponential_qq
from tailcore.diagnostics.trust_wording import answer
from tailcore.margins import fit_margins
from tailcore.settings import Settings
from tailcore.simulate.networks import simulate_network, town_layout


def verdicts(word, chi, eta, two_minus_theta, months=40):
    row = {"type": "rural", "distance_from_km": 0, "distance_to_km": 20, "extreme_months": months}
    return pd.DataFrame([row | {"verdict": word, "chi": chi, "eta": eta, "two_minus_theta": two_minus_theta}])


def test_each_regime_carries_its_own_law_to_the_rarer_level():
    # A logistic law has P(neither) = p^θ, and its inversion P(both) = (1 − p)^(1/η).
    theta, eta = 1.4, 0.7
    shares = trust.rarer_shares(verdicts("", 0.05 ** (1 / eta - 1), eta, 2 - theta), 0.95).iloc[0]
    assert shares["linked"] == pytest.approx((1 - 2 * 0.995 + 0.995**theta) / 0.005)
    assert shares["apart"] == pytest.approx(0.005 ** (1 / eta) / 0.005)


@pytest.mark.parametrize(
    ("table", "regime", "doubtful", "said"),
    [
        (verdicts("independent", 0.3, 0.7, 0.25), "ims", False, "use that regime"),
        (verdicts("independent", 0.3, 0.7, 0.25), "ad", True, "goes against"),
        (verdicts("inconclusive", 0.4, 0.8, 0.37), "ai", True, "37 in 100 if they stay linked, and 22 if"),
        (verdicts("inconclusive", 0.6, 0.98, 0.58), "ai", False, "Nor do rarer risks"),
        (verdicts("inconclusive", 0.6, 0.98, 0.58, months=3), "ai", True, "too few extremes"),
    ],
)
def test_a_regime_is_in_doubt_only_if_the_choice_changes_an_answer(table, regime, doubtful, said):
    check = trust.regime_check(table, Settings(regime=regime))
    assert check.doubtful == doubtful and said in check.text


@pytest.mark.parametrize(
    ("slope", "doubtful", "said"),
    [
        (1.0, False, "stays inside"),
        (1.05, False, "but not far"),
        (1.2, True, "too rare, by 2.5 times"),
        (0.8, True, "too common, by 2.5 times"),
    ],
)
def test_a_tail_is_judged_by_how_far_it_leaves_its_envelope(slope, doubtful, said):
    expected = np.linspace(0.1, 5, 50)
    table = pd.DataFrame({"type": "rural", "theoretical": expected, "estimate": slope * expected})
    (check,) = trust.tail_checks(table.assign(lower=table["estimate"] - 0.1, upper=table["estimate"] + 0.1))
    assert check.doubtful == doubtful and said in check.text


def test_sound_data_raise_no_doubt_and_one_wild_month_does(known):
    margins = known("gaussian", 30, strength=0.3)
    fit = fit_dependence(margins, model="constant", bootstrap=0)
    checks = [trust.convergence_check(fit), trust.influence_check(month_influence(fit), fit.scale)]
    assert not any(check.doubtful for check in [*checks, *trust.tail_checks(exponential_qq(fit, 100))])
    assert trust.tail_checks(exponential_qq(fit, 0)) == []

    uniform = margins.uniform.copy()
    uniform[:, 14] = 1 - 1e-6
    fit = fit_dependence(replace(margins, uniform=uniform), model="constant", bootstrap=0)
    check = trust.influence_check(month_influence(fit), fit.scale)
    assert check.doubtful and "Without March 2," in check.text


def test_margins_are_in_doubt_when_many_fit_badly():
    network = simulate_network(stations=town_layout({"background": 12}, towns=4), years=(2001, 2008))
    assert not trust.margins_check(fit_margins(network), Settings()).doubtful
    maxima = network.maxima.copy()
    maxima.loc[[10, 110, 210, 310], "value"] = 1e5
    check = trust.margins_check(fit_margins(replace(network, maxima=maxima)), Settings())
    assert check.doubtful and "at 4 of 12" in check.text


def test_a_stray_place_is_a_doubt_until_it_is_left_out():
    stations = town_layout({"background": 8}, towns=3)
    stations.loc[0, "latitude"] = -40
    margins = fit_margins(simulate_network(stations=stations, years=(2001, 2004)), margins="rank")
    assert ["coordinates" in check.text for check in trust.record_checks(margins, Settings())] == [True]
    assert not trust.record_checks(margins, Settings(exclude=(stations["station_id"][0],)))


def test_the_answer_goes_by_the_gravest_doubt():
    assert answer(["tail", "fit"]).startswith("Do not") and "every result" in answer(["tail", "margins"])
    assert answer(["regime", "tail"]) == "Mostly. Take care with rarer extremes."
    assert answer([]).startswith("Yes") and not answer([], unchecked=True).startswith("Yes")
