from dataclasses import replace
from itertools import permutations

import numpy as np
import pytest

from tailcore.dependence import fit_dependence
from tailcore.diagnostics.qq import exponential_qq


def inside(table):
    return ((table["lower"] <= table["theoretical"]) & (table["theoretical"] <= table["upper"])).mean()


@pytest.mark.parametrize("regime", ["ad", "ai"])
def test_quantiles_match_those_of_the_listed_residuals(known, regime):
    margins = known("gaussian", 30, gaps=0.2)
    fit = fit_dependence(margins, regime=regime, omega=0.3, model="constant", bootstrap=0)
    rate, u = fit.estimates()["estimate"].item(), fit.threshold
    scores = -np.log(margins.uniform if regime == "ad" else 1 - margins.uniform)
    m = np.concatenate([np.minimum(a / 0.3, b / 0.7) for a, b in permutations(scores, 2)])
    if regime == "ad":
        residuals = -np.log((1 - np.exp(-rate * m[m < u])) / (1 - np.exp(-rate * u)))
    else:
        residuals = rate * (m[m > u] - u)
    table = exponential_qq(fit, 0)
    listed = np.quantile(residuals, 1 - np.exp(-table["theoretical"]), method="inverted_cdf")
    np.testing.assert_allclose(table["estimate"][:-1], listed[:-1], atol=0.011)  # the last lies on a step


def test_the_envelope_holds_a_true_exponential_tail_and_rejects_another(known):
    margins = known("inverted-max-stable", 100)
    assert inside(exponential_qq(fit_dependence(margins, model="distance", bootstrap=0), 200)) > 0.85
    margins = replace(margins, uniform=1 - np.exp(-np.sqrt(-np.log1p(-margins.uniform)) * 4))
    assert (
        inside(exponential_qq(fit_dependence(margins, model="distance", level=0.5, bootstrap=0), 200)) < 0.5
    )
