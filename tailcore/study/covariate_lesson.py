"""A small network whose dependence follows the temperature, fitted with more or less smoothing."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from tailcore.arrays import Floats
from tailcore.parallel import one_blas_thread
from tailcore.regression import Regression
from tailcore.regression.fit import fit_sample
from tailcore.regression.options import Options
from tailcore.regression.sample import prepare
from tailcore.simulate.copulas import Logistic
from tailcore.tail.likelihood import free_rate
from tailcore.tail.regimes import Regime

TOO_LITTLE, CHOSEN, TOO_MUCH = "Too little", "Chosen", "Too much"
SMOOTHINGS = (TOO_LITTLE, CHOSEN, TOO_MUCH)
STATION_COUNTS = (2, 5, 10)
MONTHS = 1200
LEVEL = 0.8  # a logistic pair has the same θ at every level, so a low one costs no bias
TEMPERATURES = np.arange(25.0)  # a month's mean, in °C
_MILDEST, _REACH = 12, 8  # °C: where the link is weakest, and how far from there it has mostly recovered
_OPTIONS = Options(regime=Regime.AD, level=LEVEL, margins="uniform", block="month")
_FORMULA = f"s(temperature, k={len(TEMPERATURES)})"  # a knot for each, so that a free curve meets every dot
# The penalty on the roughest bend: the first leaves the curve all but free, the second only a line.
_WEIGHTS = {TOO_LITTLE: 0.5, TOO_MUCH: 1e12}
_REPLICATES = 200
_POINTS = 97


def true_alpha(temperature: Floats) -> Floats:
    """The logistic copula's α, with θ = 2^α. Cold and heat link the stations, and mild weather hardly."""
    return 0.2 + 0.6 * np.exp(-(((temperature - _MILDEST) / _REACH) ** 2))


def pair_months(stations: int, seed: int) -> pd.DataFrame:
    """``month, temperature, first, second``: the scores of every pair of stations in every month."""
    temperature = np.resize(TEMPERATURES, MONTHS)
    network = Logistic(true_alpha(temperature), max(STATION_COUNTS))
    scores = network.sample(MONTHS, np.random.default_rng(seed))
    first, second = np.triu_indices(stations, 1)
    month = np.repeat(np.arange(MONTHS), len(first))
    return pd.DataFrame(
        {
            "month": month,
            "temperature": temperature[month],
            "first": scores[:, first].ravel(),
            "second": scores[:, second].ravel(),
        }
    )


@dataclass(frozen=True, eq=False)
class SmoothedCurve:
    """θ by temperature.

    Attributes
    ----------
    curve
        ``temperature, estimate, truth``.
    dots
        ``temperature, estimate``: θ from the months at that temperature alone.
    error, gap_to_dots
        The curve's mean absolute distance from the truth, and from the dots.
    """

    fit: Regression
    curve: pd.DataFrame
    dots: pd.DataFrame
    error: float
    gap_to_dots: float


@one_blas_thread
def smoothed_curves(stations: int, seed: int) -> dict[str, SmoothedCurve]:
    """One sample, fitted with each of SMOOTHINGS."""
    table = pair_months(stations, seed)
    sample = prepare(table, ["first", "second"], _FORMULA, _OPTIONS.margins, _OPTIONS.block)
    fits = {CHOSEN: fit_sample(sample, _OPTIONS)}
    roughness = sample.cells.model.penalties.sum(axis=0)
    for name, weight in _WEIGHTS.items():
        fits[name] = fit_sample(sample, _OPTIONS, weight * roughness / roughness.max())
    dots = _dots(fits[CHOSEN])
    return {name: _smoothed_curve(fits[name], dots) for name in SMOOTHINGS}


def _dots(fit: Regression) -> pd.DataFrame:
    rate = free_rate(fit.tally.observed.sums, Regime.AD, fit.tally.threshold)[0]
    theta = fit.scale.from_rate(rate).clip(*fit.scale.limits)
    # The tally keeps only the temperatures that have an extreme month.
    temperature = np.unique(fit.sample.covariates["temperature"].iloc[fit.tally.extreme])
    return pd.DataFrame({"temperature": temperature, "estimate": theta})


def _smoothed_curve(fit: Regression, dots: pd.DataFrame) -> SmoothedCurve:
    temperature = np.linspace(TEMPERATURES[0], TEMPERATURES[-1], _POINTS)
    curve = fit.predict({"temperature": temperature})[["temperature", "estimate"]]
    curve["truth"] = Logistic(true_alpha(temperature)).theta
    error = (curve["estimate"] - curve["truth"]).abs().mean()
    gap_to_dots = (fit.predict(dots)["estimate"] - dots["estimate"]).abs().mean()
    return SmoothedCurve(fit, curve, dots, float(error), float(gap_to_dots))


@dataclass(frozen=True, eq=False)
class Band:
    """`table` is a curve with ``lower, upper``, from resampling so many `units`."""

    table: pd.DataFrame
    units: int

    @property
    def width(self) -> float:
        return float((self.table["upper"] - self.table["lower"]).mean())

    @property
    def coverage(self) -> float:
        """The share of the true curve that lies inside."""
        return float(self.table["truth"].between(self.table["lower"], self.table["upper"]).mean())


@one_blas_thread
def bands(smoothed: SmoothedCurve) -> tuple[Band, Band]:
    """The curve's 95% band from resampling single pair-months, and that from resampling whole months."""
    by_months = smoothed.fit
    by_rows = replace(by_months, tally=replace(by_months.tally, block=None))

    def band(fit: Regression, units: int) -> Band:
        limits = fit.with_bootstrap(_REPLICATES).predict(smoothed.curve)
        return Band(smoothed.curve.assign(lower=limits["lower"], upper=limits["upper"]), units)

    return band(by_rows, by_rows.rows), band(by_months, MONTHS)
