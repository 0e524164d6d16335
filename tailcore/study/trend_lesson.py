"""A network whose pairs share their months, in which the published method finds a trend by chance."""

from dataclasses import dataclass

import pandas as pd

from tailcore.dependence import fit_dependence
from tailcore.margins import fit_margins
from tailcore.settings import METHODS, Settings
from tailcore.simulate.networks import simulate_network, town_layout
from tailcore.simulate.truth import true_curve
from tailcore.tail.regimes import Regime

TREND_DISTANCE_KM = 50
_SIGNIFICANCE = 0.05


@dataclass(frozen=True, eq=False)
class YearEffect:
    """`table` has ``year, extreme_share, truth`` and each method's estimate; `p_values` test the year."""

    coefficient: str
    table: pd.DataFrame
    p_values: dict[str, float]
    pair_months: int
    months: int

    def finds_change(self, method: str) -> bool:
        return self.p_values[method] < _SIGNIFICANCE


def year_effect(seed: int, regime: Regime, trend: bool, stations: int = 70) -> YearEffect:
    """Both methods on a Gaussian network whose dependence never changes, or with `trend` grows."""
    layout, strength = town_layout({"background": stations}), (0.3, 0.9) if trend else 0.6
    network = simulate_network(strength=strength, stations=layout, margins="uniform", seed=seed)
    margins = fit_margins(network, margins="uniform")
    extreme = pd.Series((margins.uniform > Settings.level).mean(axis=0)).groupby(margins.months // 12).mean()
    table, p_values = pd.DataFrame({"year": extreme.index, "extreme_share": extreme.to_numpy()}), {}
    at = {"type": "background", "year": table["year"], "distance_km": TREND_DISTANCE_KM}
    for method in METHODS:
        fit = fit_dependence(margins, Settings(regime=regime, method=method, resolution=25, bootstrap=0))
        table[method] = fit.predict(**at, extrapolate=True)["estimate"]
        p_values[method] = float(fit.tests().query("effect == 'year'")["p_value"].iloc[0])
    table["truth"] = true_curve(network.truth or {}, regime=regime, threshold=fit.threshold, **at)
    months = len(margins.months)
    return YearEffect(fit.coefficient, table, p_values, months * stations * (stations - 1) // 2, months)
