"""The true coefficients of a copula or a simulated network: in the limit, or at a finite threshold.

The value at a threshold is what the estimator tends to with endless data and known margins. It is the
fair target for a band: a Gaussian pair has θ = 2 in the limit, but well under 2 at level 0.95.
"""

import re
from collections.abc import Callable, Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from tailcore.arrays import Bools, Floats
from tailcore.checks import check_choice
from tailcore.errors import DataError
from tailcore.network import Network
from tailcore.settings import REGIMES
from tailcore.simulate.copulas import Copula, Gaussian
from tailcore.simulate.fields import FAMILIES, MAX_STRENGTH, pair_copula
from tailcore.simulate.linked import Link, truth_between
from tailcore.simulate.planted import Mixture, mixture
from tailcore.tail.regimes import Regime

_SAME_STATION = "same-station"


def true_coefficient(
    copula: Copula,
    *,
    regime: str,
    omega: float | Sequence[float] | None = None,
    level: float | None = None,
    threshold: ArrayLike | None = None,
) -> Floats:
    """θ or η at the centre, and A(ω) or λ(ω) off it, with the shape of the copula's parameters.

    Parameters
    ----------
    omega
        The first weight of a pair, or all the weights. The centre by default.
    threshold
        The u that a fit used for its projections. It takes precedence over `level`.
    level
        Gives each parameter value the threshold that its own most extreme share 1 − level passes.
        With neither, the result is the limit.
    """
    check_choice("regime", regime, REGIMES)
    regime = Regime(regime)
    weights = copula.weights() if omega is None else copula.weights(*np.atleast_1d(omega))
    joint = copula.cdf if regime.linked else copula.upper_tail

    def survival(t: Floats) -> Floats:
        return joint(*(np.exp(-w * t) for w in weights))

    if threshold is None and level is not None:
        share = 1 - regime.threshold_probability(level)
        # The chance of passing t is at most exp(−t max ω), which bounds the root.
        threshold = _root(lambda t: survival(t) - share, 0.0, -np.log(share) / np.max(weights))
    if threshold is None:
        rate = copula.pickands(*weights) if regime.linked else copula.angular(*weights)
    else:
        rate = _limit_of_estimate(survival, np.asarray(threshold), regime, float(np.max(weights)))
    if not np.allclose(weights, 1 / copula.dim):
        return rate
    return copula.dim * rate if regime.linked else 1 / (copula.dim * rate)


def true_curve(
    truth: Mapping[str, Any],
    *,
    type: ArrayLike,
    year: ArrayLike | None = None,
    distance_km: ArrayLike,
    regime: str,
    omega: float = 0.5,
    level: float | None = None,
    threshold: float | None = None,
    covariates: Mapping[str, ArrayLike] | None = None,
) -> Floats:
    """`true_coefficient` for pairs of a simulated network. `type`, `year` and `distance_km` broadcast.

    A missing year stands for the middle of the period. The result is NaN for a missing distance and for
    a type whose pairs have no closed form. "traffic-background" names the mixed pairs. `covariates` gives
    values of ``season``, ``after`` or ``wind``, which broadcast too; the truth is averaged over the others.
    For two pollutants, "same-station" names the pairs at one station.
    """
    copula, known = _copula_at(truth, type, year, distance_km, covariates)
    curve = np.full(known.shape, np.nan)
    curve[known] = true_coefficient(copula, regime=regime, omega=omega, level=level, threshold=threshold)
    return curve


def true_chi(
    truth: Mapping[str, Any],
    *,
    type: ArrayLike,
    year: ArrayLike | None = None,
    distance_km: ArrayLike,
    level: float,
    covariates: Mapping[str, ArrayLike] | None = None,
) -> Floats:
    """χ at the level, for the pairs that `true_curve` describes."""
    copula, known = _copula_at(truth, type, year, distance_km, covariates)
    curve, chance = np.full(known.shape, np.nan), np.array(1 - level)
    curve[known] = copula.upper_tail(chance, chance) / chance
    return curve


def _copula_at(
    truth: Mapping[str, Any],
    type: ArrayLike,
    year: ArrayLike | None,
    distance_km: ArrayLike,
    covariates: Mapping[str, ArrayLike] | None,
) -> tuple[Copula, Bools]:
    """The copulas of the pairs that have a closed form, and which those are."""
    types, years, distances = np.broadcast_arrays(
        np.asarray(type, dtype=str), np.asarray(year, dtype=float), np.asarray(distance_km, dtype=float)
    )
    if "between" in truth:
        return _copula_between(truth, types, years, distances, covariates or {})
    shares, strength, ranges = _pair_laws(truth, types, years, distances, covariates or {})
    known = np.isfinite(strength[0]) & (np.isfinite(ranges) | (truth["family"] == "logistic"))
    parts = [pair_copula(truth["family"], own[known], ranges[known]) for own in strength]
    return parts[0] if len(parts) == 1 else Mixture(tuple(parts), shares[:, known]), known


def _copula_between(
    truth: Mapping[str, Any],
    types: np.ndarray,
    years: Floats,
    distances: Floats,
    given: Mapping[str, ArrayLike],
) -> tuple[Copula, Bools]:
    """As `_copula_at`, for pairs of two pollutants. Without a season, they are a mixture of the months'."""
    try:
        link = Link(float(truth["between"]["strength"]), float(truth["between"]["swing"]))
    except (KeyError, TypeError, ValueError) as error:
        raise _unusable(error) from error
    months: list[ArrayLike] = [given["season"]] if "season" in given else [*range(1, 13)]
    shares, correlations = [], []
    for month in months:
        share, strength, ranges = _pair_laws(truth, types, years, distances, {**given, "season": month})
        shares.append(share / len(months))
        correlations.append(link.at(month) * np.where(types == _SAME_STATION, 1, strength * np.exp(-ranges)))
    known = np.isfinite(correlations[0][0])
    parts = tuple(Gaussian(correlation[known]) for correlation in np.concatenate(correlations))
    return Mixture(parts, np.concatenate(shares)[:, known]), known


def _pair_laws(
    truth: Mapping[str, Any],
    types: np.ndarray,
    years: Floats,
    distances: Floats,
    given: Mapping[str, ArrayLike],
) -> tuple[Floats, Floats, Floats]:
    """The share and the strength of each kind of day, (kinds, ...), and the distances in ranges."""
    try:
        family, ranges = truth["family"], distances / float(truth["range_km"])
        shares, added = mixture(truth, years, given)
        types, years, ranges = (np.broadcast_to(own, added.shape[1:]) for own in (types, years, ranges))
        strength = np.empty(added.shape)
        for name in np.unique(types):
            own = types == name
            strength[:, own] = _pair_strength(truth, str(name), years[own], added[:, own])
        if family not in FAMILIES or ((strength < 0) | (strength > MAX_STRENGTH) | (ranges < 0)).any():
            raise ValueError("a family, strength or distance is out of range")
    except (KeyError, TypeError, ValueError) as error:
        raise _unusable(error) from error
    return shares, strength, ranges


def _unusable(error: Exception) -> DataError:
    return DataError(f"The dataset's truth table cannot be used: {error}.")


def truth_for(network: Network, events: str, with_pollutant: str | None = None) -> Mapping[str, Any] | None:
    """A simulated network's truth, if it is for these events: that of days does not hold for maxima."""
    second = network.of(with_pollutant)
    truth = network.truth if second is network else truth_between(network, second)
    return truth if truth and truth.get("events", "months") == events else None


def strength_in(truth: Mapping[str, Any], type: str, year: ArrayLike) -> Floats:
    """The strength of one station type's dependence in the given years."""
    (first, last), course = truth["years"], truth["strength"][type]
    known = np.where(np.isnan(year), (first + last) / 2, year)
    return np.interp(known, np.linspace(first, last, len(course)), course)


def _pair_strength(truth: Mapping[str, Any], name: str, year: Floats, added: Floats) -> Floats | float:
    if name in truth["strength"]:
        return strength_in(truth, name, year) + added
    parts = re.split(r"\s*[-–]\s*", name)
    if len(parts) != 2 or any(part not in truth["strength"] for part in parts):
        return np.nan
    first, second = (strength_in(truth, part, year) + added for part in parts)
    return np.where((first == second) | (truth["family"] == "gaussian"), np.sqrt(first * second), np.nan)


def _limit_of_estimate(
    survival: Callable[[Floats], Floats], u: Floats, regime: Regime, slowest: float
) -> Floats:
    """The rate that maximises the expected log-likelihood. `survival(t)` is P(m > t)."""
    beyond = survival(u)
    if regime.linked:
        nodes, weights = np.polynomial.legendre.leggauss(8)
        exposure = sum(w * survival(u * (x + 1) / 2) for x, w in zip(nodes, weights, strict=True)) * u / 2
        return (1 - beyond) / exposure
    nodes, weights = np.polynomial.laguerre.laggauss(20)
    excess = (
        sum(w * np.exp(x) * survival(u + x / slowest) for x, w in zip(nodes, weights, strict=True)) / slowest
    )
    if not regime.censored:
        return beyond / excess
    return _root(lambda r: beyond / r - u * beyond - excess + (1 - beyond) * u / np.expm1(r * u), 0.0, 8.0)


def _root(falling: Callable[[Floats], Floats], low: ArrayLike, high: ArrayLike) -> Floats:
    """Bisection for many decreasing functions at once."""
    for _ in range(36):
        middle = np.add(low, high) / 2
        before = falling(middle) > 0
        low, high = np.where(before, middle, low), np.where(before, high, middle)
    return np.add(low, high) / 2
