"""Simulated tables on which to try a regression."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import pandas as pd

from tailcore.arrays import Floats
from tailcore.margins import gev
from tailcore.simulate.copulas import InvertedLogistic, Logistic
from tailcore.tail.regimes import Regime


@dataclass(frozen=True)
class Example:
    """A table, the regime and terms that suit it, and its truth. `key` names it in URLs.

    Attributes
    ----------
    truth
        In words.
    causes
        The covariates that change dependence.
    family, alpha
        The columns' copula, and its α at rows of the `causes`.
    """

    key: str
    make: Callable[[], pd.DataFrame]
    columns: tuple[str, ...]
    covariates: tuple[str, ...]
    regime: Regime
    truth: str
    causes: tuple[str, ...]
    family: type[Logistic] | type[InvertedLogistic]
    alpha: Callable[[pd.DataFrame], Floats]


def _air_alpha(at: pd.DataFrame) -> Floats:
    winter = np.cos(2 * np.pi * (at["month"] - 1) / 12)
    return np.asarray(0.25 + 0.05 * at["wind"] - 0.15 * winter)


def _two_monitors(rows: int = 80_000) -> pd.DataFrame:
    rng = np.random.default_rng(1)
    covariates = pd.DataFrame(
        {
            "month": rng.integers(1, 13, rows),
            "wind": rng.integers(0, 11, rows),
            "day": rng.choice(["weekday", "weekend"], rows, p=[5 / 7, 2 / 7]),
        }
    )
    scores = InvertedLogistic(_air_alpha(covariates)).sample(rows, rng)
    values = gev.quantile(scores, 40, 12, 0.05).round(2)
    return pd.DataFrame(values, columns=["north", "south"]).join(covariates)


def _river_alpha(at: pd.DataFrame) -> Floats:
    soil = np.where(at["soil"] == "clay", 0.15, 0.0)
    return np.asarray(0.8 - soil - 0.35 * (1 - np.exp(-at["rain"] / 25)))


def _three_gauges(rows: int = 40_000) -> pd.DataFrame:
    rng = np.random.default_rng(2)
    covariates = pd.DataFrame(
        {"rain": rng.uniform(0, 80, rows).round(), "soil": rng.choice(["clay", "sand"], rows)}
    )
    scores = Logistic(_river_alpha(covariates), 3).sample(rows, rng)
    values = gev.quantile(scores, 200, 50, 0.1).round(1)
    return pd.DataFrame(values, columns=["upper_river", "middle_river", "lower_river"]).join(covariates)


EXAMPLES = {
    "Two air monitors": Example(
        key="air",
        make=_two_monitors,
        columns=("north", "south"),
        covariates=("wind", "month", "day"),
        regime=Regime.AI,
        truth="dependence is strongest in winter and in calm air. The day makes no difference.",
        causes=("wind", "month"),
        family=InvertedLogistic,
        alpha=_air_alpha,
    ),
    "Three river gauges": Example(
        key="river",
        make=_three_gauges,
        columns=("upper_river", "middle_river", "lower_river"),
        covariates=("rain", "soil"),
        regime=Regime.AD,
        truth="rain makes the three gauges peak together, and so does clay soil.",
        causes=("rain", "soil"),
        family=Logistic,
        alpha=_river_alpha,
    ),
}
