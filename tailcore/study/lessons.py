"""Small simulations of one pair's copula, each beside the exact answer."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from tailcore.arrays import Floats
from tailcore.settings import Settings
from tailcore.simulate.copulas import Archimedean, Gaussian, InvertedLogistic, Logistic
from tailcore.simulate.truth import true_coefficient
from tailcore.study.designs import Sampler
from tailcore.tail import projections
from tailcore.tail.coefficients import Coefficient
from tailcore.tail.likelihood import Sums, free_rate, row_sums
from tailcore.tail.regimes import Regime

FAMILIES: dict[str, Callable[[float], Sampler]] = {
    "Logistic": lambda strength: Logistic(1 - strength),
    "Inverted logistic": lambda strength: InvertedLogistic(1 - strength),
    "Gaussian": Gaussian,
    "Archimedean": lambda strength: Archimedean(1 - strength),
}
SIZES = (300, 600, 1200, 2500, 5000, 10_000, 20_000, 40_000)
LEVELS = (0.8, 0.9, 0.95, 0.98, 0.99, 0.995)
RARITIES = (5, 10, 20, 50, 100, 300, 1000, 10_000, 100_000)


@dataclass(frozen=True)
class Experiment:
    """A copula of FAMILIES, with α = 1 − `strength` or ρ = `strength`, and how it is looked at."""

    family: str
    strength: float
    level: float = Settings.level
    omega: float = Settings.omega
    seed: int = 0

    @cached_property
    def copula(self) -> Sampler:
        return FAMILIES[self.family](self.strength)

    @property
    def regime(self) -> Regime:
        """The regime that suits the copula."""
        return Regime.AD if isinstance(self.copula, Logistic) else Regime.AI

    @property
    def scale(self) -> Coefficient:
        return Coefficient.of(self.regime, self.omega)

    def sample(self, rows: int, number: int = 0) -> Floats:
        return np.asfortranarray(self.copula.sample(rows, np.random.default_rng([self.seed, number])))

    def truth(self, regime: Regime, level: float | None = None) -> float:
        """In the limit, or what endless data would give at a level."""
        return float(true_coefficient(self.copula, regime=regime, omega=self.omega, level=level))

    def sums(self, uniform: Floats, regime: Regime) -> tuple[Sums, float]:
        """The likelihood's sums over a sample, and the threshold."""
        limit = regime.threshold(projections.project(uniform, self.omega, regime), self.level)
        return row_sums(uniform, self.omega, limit, regime).map(lambda part: part.sum(keepdims=True)), limit

    def estimate(self, uniform: Floats, regime: Regime) -> float:
        """The calibrated estimate, without bounds."""
        sums, limit = self.sums(uniform, regime)
        return float(
            Coefficient.of(regime, self.omega).from_rate(free_rate(sums.calibrated(), regime, limit))[0]
        )


@dataclass(frozen=True, eq=False)
class Projected:
    """`table` has ``uniform_a, uniform_b, exponential_a, exponential_b, projection, rarity, extreme``.

    ``rarity`` is −log of the share of projections that are larger, so its slope is the `rate`, which is
    left uncalibrated to match the points.
    """

    experiment: Experiment
    table: pd.DataFrame
    threshold: float
    rate: float

    @property
    def estimate(self) -> float:
        return float(self.experiment.scale.from_rate(self.rate))


def projected(experiment: Experiment, rows: int = 3000) -> Projected:
    uniform, regime = experiment.sample(rows), experiment.regime
    projection = projections.project(uniform, experiment.omega, regime)
    sums, limit = experiment.sums(uniform, regime)
    scores = np.hstack([uniform, Regime.AI.scores(uniform)])
    table = pd.DataFrame(scores, columns=["uniform_a", "uniform_b", "exponential_a", "exponential_b"]).assign(
        projection=projection,
        rarity=-np.log1p(-pd.Series(projection).rank() / (rows + 1)),
        extreme=regime.is_extreme(projection, limit),
    )
    return Projected(experiment, table, limit, float(free_rate(sums, regime, limit)[0]))


def worked_months(sample: Projected) -> pd.DataFrame:
    """The most extreme month, the last that counts and the middle one: ``uniform_*, score_*, projection``."""
    regime = sample.experiment.regime
    ranked = sample.table.sort_values("projection", ascending=regime.linked)
    rows = ranked.iloc[[0, ranked["extreme"].sum() - 1, len(ranked) // 2]]
    scores = {f"score_{side}": regime.scores(rows[f"uniform_{side}"].to_numpy()) for side in "ab"}
    return rows.assign(**scores)[["uniform_a", "uniform_b", *scores, "projection"]]


def shared_by_level(experiment: Experiment) -> pd.DataFrame:
    """``one_in, chi, limit, chance``: the true χ for the worst month in so many, and its limit, 2 − θ."""
    chance = 1 / np.array(RARITIES)
    chi = experiment.copula.upper_tail(chance, chance) / chance
    limit = 2 - replace(experiment, omega=0.5).truth(Regime.AD)
    return pd.DataFrame({"one_in": RARITIES, "chi": chi, "limit": limit, "chance": chance})


def growing_samples(experiment: Experiment, samples: int = 10) -> pd.DataFrame:
    """``sample, rows, estimate, at_level, limit``: each sample's estimate as it grows."""
    regime, rows = experiment.regime, []
    for number in range(samples):
        uniform = experiment.sample(SIZES[-1], number)
        rows += [(number + 1, size, experiment.estimate(uniform[:size], regime)) for size in SIZES]
    table = pd.DataFrame(rows, columns=["sample", "rows", "estimate"])
    return table.assign(at_level=experiment.truth(regime, experiment.level), limit=experiment.truth(regime))


def both_regimes(experiment: Experiment, rows: int = 100_000) -> pd.DataFrame:
    """``regime, level, estimate, at_level, limit``: θ and η from one sample, at rising levels."""
    uniform, centred = experiment.sample(rows), replace(experiment, omega=0.5)
    found = [
        (
            regime,
            level,
            replace(centred, level=level).estimate(uniform, regime),
            centred.truth(regime, level),
            centred.truth(regime),
        )
        for regime in (Regime.AD, Regime.AI)
        for level in LEVELS
    ]
    return pd.DataFrame(found, columns=["regime", "level", "estimate", "at_level", "limit"])


def gaussian_theta(rho: ArrayLike, q: ArrayLike) -> pd.DataFrame:
    """``q, rho, approximate, exact``: the θ that a Gaussian pair shows at the level p = 1 − 10^−q.

    The exact value is log C(p, p) / log p. The approximation equates Ledford and Tawn's joint tail P at
    r = −1 / log p with a max-stable one: θ = r − √(r² − 4r + 2 + 2r²P). The paper prints 2P for 2r²P.
    """
    q, rho = (grid.ravel() for grid in np.meshgrid(q, rho, indexing="ij"))
    tail, power = 10.0**-q, 1 / (1 + rho)
    r = -1 / np.log1p(-tail)
    joint = (
        (1 + rho) ** 1.5 / np.sqrt(1 - rho) * (4 * np.pi * np.log(r)) ** (-rho * power) * r ** (-2 * power)
    )
    gap = 4 * r - 2 - 2 * r**2 * joint
    approximate = gap / (r + np.sqrt(r**2 - gap))  # the difference as written cancels at large r
    exact = np.log1p(Gaussian(rho).upper_tail(tail, tail) - 2 * tail) / np.log1p(-tail)
    return pd.DataFrame({"q": q, "rho": rho, "approximate": approximate, "exact": exact})
