import pickle
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pandas as pd
import pytest

from tailcore.errors import SettingsError
from tailcore.regression import regress
from tailcore.study import run_study
from tailcore.study.designs import DESIGNS

SMALL = {"repetitions": 2, "levels": (0.9,), "extremes": 20, "designs": ("logistic",)}


class Pickling(ThreadPoolExecutor):
    def submit(self, function):
        return super().submit(pickle.loads(pickle.dumps(function)))


def test_the_designs_are_the_papers():
    archimedean, independence = DESIGNS["archimedean"], DESIGNS["independence"]
    assert [archimedean.rows(level) for level in (0.9, 0.99)] == [50_000, 500_000]
    assert [independence.rows(level) for level in (0.9, 0.99)] == [10**5, 10**6]
    odds = np.exp(np.sin(2 * np.pi * archimedean.t) + archimedean.t**2)
    assert archimedean.truth("archimedean") == pytest.approx(1 + odds / (1 + odds))
    assert independence.truth("gaussian") == pytest.approx((1 + independence.t) / 2, abs=1e-3)
    assert independence.truth("inverted-logistic") == pytest.approx(2 ** (0.05 - independence.t))


def test_a_repetition_is_what_regress_gives_on_its_sample():
    study = run_study(repetitions=1, seed=7, methods=("published",), designs=("independence",), levels=(0.9,))
    table = DESIGNS["independence"].table(10**5, np.random.default_rng([7, 2, 0]).spawn(1)[0])
    options = {"level": 0.9, "method": "published", "margins": "uniform", "bootstrap": 0}
    expected = regress(table, ["a", "b"], "copula + s(t, by=copula)", **options).estimates()
    assert study.curves["mean"].tolist() == pytest.approx(expected["estimate"].tolist(), abs=1e-6)
    error = expected["estimate"] - study.curves["truth"]
    assert study.summary()["rmse"].tolist() == pytest.approx(
        list((error**2).groupby(expected["copula"]).mean() ** 0.5)
    )


def test_the_seed_alone_decides_the_result():
    with Pickling(1) as executor:
        pd.testing.assert_frame_equal(run_study(**SMALL, executor=executor).curves, run_study(**SMALL).curves)
    assert not run_study(**SMALL, seed=1).curves.equals(run_study(**SMALL).curves)


@pytest.mark.parametrize("wrong", [{"repetitions": 0}, {"seed": -1}, {"designs": ("other",)}, {"levels": ()}])
def test_refuses_nonsense(wrong):
    with pytest.raises(SettingsError):
        run_study(**SMALL | wrong)
