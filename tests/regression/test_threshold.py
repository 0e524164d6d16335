import numpy as np
import pandas as pd
import pytest

from tailcore.regression import regress
from tailcore.simulate.copulas import InvertedLogistic, Logistic


@pytest.mark.parametrize(
    ("regime", "family", "above"),
    [("ad", Logistic, 0.95), ("ai", InvertedLogistic, 0.05), ("ims", InvertedLogistic, 0.05)],
)
def test_follows_the_exact_quantile(simulate, regime, family, above):
    table = simulate(lambda t, g: family(0.1 + 0.8 * t), 60_000)
    options = {"regime": regime, "margins": "uniform", "bootstrap": 0}
    fit = regress(table, ["a", "b"], "s(t)", varying_threshold=True, **options)
    # The projection is exponential, with rate 2^(α − 1).
    exact = -np.log(above) / 2 ** (0.1 + 0.8 * table["t"] - 1)
    assert np.abs(fit.threshold / exact - 1).mean() < 0.04

    extreme = pd.Series(np.isin(np.arange(len(table)), fit.tally.extreme))
    assert extreme.groupby(table["t"] // 0.25).mean().tolist() == pytest.approx([0.05] * 4, abs=0.005)
    found, truth = fit.estimates(), family(0.1 + 0.8 * np.sort(table["t"]))
    assert np.abs(found["estimate"] - (truth.theta if regime == "ad" else truth.eta)).mean() < 0.03


def test_without_covariates_it_is_the_plain_quantile(simulate):
    table = simulate(lambda t, g: InvertedLogistic(0.5), 5000)
    plain, varying = (
        regress(table, ["a", "b"], varying_threshold=flag, bootstrap=0) for flag in (False, True)
    )
    assert varying.threshold == pytest.approx(plain.threshold, rel=1e-3)
