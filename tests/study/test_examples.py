import re

import pytest

from tailcore import regress
from tailcore.study.example_truth import covariates_found, has_true_curves, true_effects
from tailcore.study.examples import EXAMPLES
from tailcore.study.wording.examples import about_true_curves, effect_beside_truth, finding

AIR, RIVER = EXAMPLES.values()


def fitted(example, formula, columns=None, **options):
    options = {"regime": example.regime, "bootstrap": 0} | options
    return regress(example.make(), columns or example.columns, formula, **options)


@pytest.mark.parametrize(
    ("example", "formula", "options"),
    [
        (AIR, "day + s(wind) + s(month, period=12)", {}),
        (AIR, "s(wind, by=day) + s(month, period=12)", {"omega": 0.3}),
        (RIVER, "s(rain, by=soil)", {}),
        (RIVER, "soil + s(rain)", {"columns": RIVER.columns[1:]}),
    ],
)
def test_the_estimates_follow_the_true_curves(example, formula, options):
    fit = fitted(example, formula, **options)
    effects = fit.effects().assign(truth=true_effects(example, fit))
    assert (effects["estimate"] / effects["truth"] - 1).abs().mean() < 0.03
    assert {name for name, found in covariates_found(fit).items() if found} <= set(example.causes)
    for _, rows in effects.groupby("term"):
        assert f"{rows['truth'].iloc[0]:.2f}" in effect_beside_truth(rows, fit.coefficient)


@pytest.mark.parametrize("month", ["s(month, period=12)", "factor(month)"])
def test_the_finding_and_the_truth_of_the_air_monitors(month):
    fit = fitted(AIR, f"day + s(wind) + {month}")
    assert re.search("with (wind and month|month and wind), but not clearly with day", finding(fit))
    effects = fit.effects().assign(truth=true_effects(AIR, fit))
    # η = 2^−α, with α = 0.1 + 0.05 × 5 in January and 0.4 + 0.05 × 5 in July
    said = effect_beside_truth(effects[effects["covariate"] == "month"], "eta")
    assert said.endswith(f"at month 7. The truth is {2**-0.35:.2f} and {2**-0.65:.2f}.")


def test_in_the_wrong_regime_the_truth_is_level():
    fit = fitted(RIVER, "soil + rain", regime="ai")
    assert true_effects(RIVER, fit) == pytest.approx(1)
    assert "wrong regime" in about_true_curves(RIVER, fit)


@pytest.mark.parametrize(
    ("formula", "says"), [("rain", "leaves out soil"), ("soil + rain + lower_river", "known only for")]
)
def test_no_truth_is_claimed_for_another_model(formula, says):
    fit = fitted(RIVER, formula, RIVER.columns[:2])
    assert not has_true_curves(RIVER, fit)
    assert says in about_true_curves(RIVER, fit)
