"""Simulated tables on which to try a regression."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import pandas as pd

from tailcore.margins import gev
from tailcore.simulate.copulas import InvertedLogistic, Logistic
from tailcore.tail.regimes import Regime


@dataclass(frozen=True)
class Example:
    """A table, the regime and terms that suit it, and its truth in words. `key` names it in URLs."""

    key: str
    make: Callable[[], pd.DataFrame]
    columns: tuple[str, ...]
    covariates: tuple[str, ...]
    regime: Regime
    truth: str


def _two_monitors(rows: int = 80_000) -> pd.DataFrame:
    rng = np.random.default_rng(1)
    month, wind = rng.integers(1, 13, rows), rng.integers(0, 11, rows)
    day = rng.choice(["weekday", "weekend"], rows, p=[5 / 7, 2 / 7])
    alpha = 0.25 + 0.05 * wind - 0.15 * np.cos(2 * np.pi * (month - 1) / 12)
    values = gev.quantile(InvertedLogistic(alpha).sample(rows, rng), 40, 12, 0.05).round(2)
    return pd.DataFrame(values, columns=["north", "south"]).assign(month=month, wind=wind, day=day)


def _three_gauges(rows: int = 40_000) -> pd.DataFrame:
    rng = np.random.default_rng(2)
    rain, soil = rng.uniform(0, 80, rows).round(), rng.choice(["clay", "sand"], rows)
    alpha = 0.8 - 0.15 * (soil == "clay") - 0.35 * (1 - np.exp(-rain / 25))
    values = gev.quantile(Logistic(alpha, 3).sample(rows, rng), 200, 50, 0.1).round(1)
    return pd.DataFrame(values, columns=["upper_river", "middle_river", "lower_river"]).assign(
        rain=rain, soil=soil
    )


EXAMPLES = {
    "Two air monitors": Example(
        "air",
        _two_monitors,
        ("north", "south"),
        ("wind", "month", "day"),
        Regime.AI,
        "Dependence is strongest in winter and in calm air. The day makes no difference.",
    ),
    "Three river gauges": Example(
        "river",
        _three_gauges,
        ("upper_river", "middle_river", "lower_river"),
        ("rain", "soil"),
        Regime.AD,
        "Rain makes the three gauges peak together, and so does clay soil.",
    ),
}
