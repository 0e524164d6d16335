"""A regression on a simulated example, set beside the example's truth."""

import numpy as np
import pandas as pd

from tailcore.arrays import Floats
from tailcore.gam.terms import Smooth, Term
from tailcore.regression import Regression
from tailcore.regression.partial_effects import sections
from tailcore.simulate.truth import true_coefficient
from tailcore.study.examples import Example

_SIGNIFICANCE = 0.05


def causes_left_out(example: Example, fit: Regression) -> list[str]:
    """The covariates that change dependence, and that the formula lacks."""
    return [name for name in example.causes if name not in fit.sample.covariates]


def has_true_curves(example: Example, fit: Regression) -> bool:
    """Without a cause in the formula, each curve would be for a mixture of copulas."""
    own_columns = set(fit.sample.columns) <= set(example.columns)
    own_covariates = set(fit.sample.covariates) <= set(example.covariates)
    return own_columns and own_covariates and not causes_left_out(example, fit)


def true_effects(example: Example, fit: Regression) -> Floats:
    """The coefficient in the limit, for each row of ``fit.effects()``."""
    curves = []
    for section in sections(fit.sample):
        copula = example.family(example.alpha(section.at), len(fit.sample.columns))
        curves.append(true_coefficient(copula, regime=fit.options.regime, omega=fit.options.omega))
    return np.concatenate(curves)


def covariates_found(fit: Regression) -> dict[str, bool]:
    """Whether any of a covariate's terms is significant, allowing for their number (Bonferroni)."""
    tests = pd.DataFrame(
        [
            (name, p_value)
            for block, p_value in zip(fit.gam.model.blocks, fit.summary()["p_value"], strict=True)
            for name in _covariates_of(block.term)
        ],
        columns=["covariate", "p_value"],
    )
    return {
        str(name): bool(p_values.min() * p_values.count() < _SIGNIFICANCE)
        for name, p_values in tests.groupby("covariate", sort=False)["p_value"]
    }


def _covariates_of(term: Term | None) -> list[str]:
    if term is None:
        return []
    if isinstance(term, Smooth):
        return [spline.variable for spline in term.splines]
    return [term.variable]
