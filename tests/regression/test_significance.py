import numpy as np
import pandas as pd

from tailcore.regression import regress
from tailcore.simulate.copulas import Logistic


def p_values(table, formula, **options):
    fit = regress(table, ["a", "b"], formula, **{"regime": "ad", "level": 0.9, "bootstrap": 0} | options)
    return fit.summary()["p_value"].to_numpy()[1:]


def test_idle_terms_have_uniform_p_values(simulate):
    tables = (simulate(lambda t, g: Logistic(0.6), 3000, seed, values=10) for seed in range(40))
    found = np.array([p_values(table, "g + s(t, k=5)") for table in tables])
    assert (found < 0.05).mean() < 0.12
    assert (np.abs(found.mean(axis=0) - 0.5) < 0.13).all()


def test_copied_rows_are_no_new_evidence_once_blocks_say_so(simulate):
    table = simulate(lambda t, g: Logistic(0.6), 3000, values=10).assign(day=range(3000))
    copies = pd.concat([table] * 60)
    assert p_values(copies, "g + s(t)").min() < 0.001
    assert p_values(copies, "g + s(t)", block="day").min() > 0.05


def test_a_level_on_the_bound_is_still_found(simulate):
    """There the coefficient and its standard error both run off, and a Wald test sees nothing."""
    table = simulate(lambda t, g: Logistic(0.5), 6000)
    table["b"] = table["b"].where(table["g"] == "x", 1 - table["a"])
    assert p_values(table, "g")[0] < 1e-10
