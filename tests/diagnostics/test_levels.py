import numpy as np

from tailcore.dependence import band_estimates
from tailcore.diagnostics.levels import by_level, chi_by_level
from tailcore.settings import Settings
from tailcore.simulate.copulas import Logistic


def test_the_chosen_level_gives_the_band_estimates(known):
    margins, settings = known("gaussian", 14), Settings(level=0.93, bootstrap=40)
    table, columns = by_level(margins, settings), ["estimate", "lower", "upper"]
    for regime, name in (("ad", "theta"), ("ai", "eta")):
        rows = table[(table["level"] == 0.93) & (table["coefficient"] == name)]
        np.testing.assert_allclose(rows[columns], band_estimates(margins, settings, regime=regime)[columns])


def test_chi_and_chi_bar_match_the_logistic_copula(known):
    table = chi_by_level(known("logistic", 300), Settings(bootstrap=100)).query("level <= 0.95")
    rare = 1 - table["level"].to_numpy()
    both = Logistic(np.log2(1.4)).upper_tail(rare, rare)
    true = np.where(table["coefficient"] == "chi", both / rare, 2 * np.log(rare) / np.log(both) - 1)
    np.testing.assert_allclose(table["estimate"], true, atol=0.07)
    assert ((table["lower"] < true) & (true < table["upper"])).mean() > 0.8


def test_a_level_with_hardly_any_extreme_months_has_no_estimate(known):
    table = by_level(known("logistic", 4), Settings(bootstrap=0))
    few = table["extreme_months"] < 3
    assert few.any()
    assert table["estimate"].isna().equals(few)
