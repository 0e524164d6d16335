"""χ by distance and group over a period: a penalised logistic regression of the pairs' counts.

logit χ = a curve in log distance that all groups share + a smaller one for each group. Two pollutants
at one station have a level of their own instead: they share a place's own air, as no two stations do.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import expit, logit

from tailcore.arrays import Floats, Ints, ratio
from tailcore.chi.panel import Panel
from tailcore.gam.bases import SplineBasis, spline_basis
from tailcore.gam.binomial import Binomial
from tailcore.gam.design import DenseDesign
from tailcore.gam.fitting import inverse, solve
from tailcore.inference.estimate import Coefficients, Estimate, jackknife_factor
from tailcore.pairing.counts import Counts

_KNOTS, _GROUP_TERMS = 10, 6  # a group departs by a shift and the five smoothest functions
_SAME_PLACE = 0.005  # of the greatest distance: nearer pairs are not told apart
# A pair's own character outweighs its counting error after about this many extremes, so in choosing how
# smooth the curve is, a usual pair counts as no more.
_MOST_TRIALS = 40.0
# Prior deviations on the logit scale, for the shared curve and then for a group's departure: of the level,
# of the straight line's rise over all distances, and of the root of ∫f''². The first is round chance, and
# only keeps a curve with no joint extreme finite.
_SHARED, _DEPARTURE = (3.0, 6.0, 8.0), (0.6, 1.0, 3.0)


@dataclass(frozen=True, eq=False)
class LogDistance:
    """A constant and spline functions, the smoothest first. Beyond the pairs' distances they stay level."""

    spline: SplineBasis
    offset_km: float

    @classmethod
    def over(cls, distance_km: Floats) -> "LogDistance":
        offset = _SAME_PLACE * float(distance_km.max()) + 1e-3
        low, high = np.log(np.array([distance_km.min(), distance_km.max()]) + offset)
        return cls(spline_basis(np.linspace(low, max(high, low + 1), 101), _KNOTS), offset)

    def scaled(self, distance_km: ArrayLike) -> Floats:
        return np.log(np.add(distance_km, self.offset_km))

    def __call__(self, distance_km: Floats) -> Floats:
        inside = self.scaled(distance_km).clip(self.spline.low, self.spline.high)
        return np.column_stack([np.ones(len(inside)), self.spline(inside)])

    def penalty(self, level: float, line: float, bends: float) -> Floats:
        """The diagonal prior precision of the coefficients, from three prior standard deviations.

        They are those of the constant, of the straight line's rise over all distances, and of √∫f''².
        """
        rise = np.ptp(self.spline([self.spline.low, self.spline.high])[:, 0])
        return np.r_[1 / level**2, (rise / line) ** 2, self.spline.roughness[1:] / bends**2]


@dataclass(frozen=True, eq=False)
class DistanceCurve:
    """`coefficients` are those of logit χ − logit `chance`.

    `fitted` is χ for each pair of the panel, and `sensitivity` (P, p) is how far one more joint extreme of
    each would move the coefficients. `extremes` are each pair's single ones, and `residuals` its joint ones
    beyond the curve. With other pairs, they would vary by `overdispersion` times their
    covariance.
    """

    basis: LogDistance
    groups: int
    same_station: int
    chance: float
    coefficients: Coefficients
    fitted: Floats
    sensitivity: Floats
    extremes: Floats
    residuals: Floats
    converged: bool
    overdispersion: float

    def at(self, group: Ints | int, distance_km: Floats) -> Estimate:
        return self._estimate(*self.linearised(group, distance_km))

    def mean(self, group: int, distance_km: Floats, weights: Floats) -> Estimate:
        """One value: the weighted mean over these distances."""
        chi, gradient = self.linearised(group, distance_km)
        shares = weights[None] / weights.sum()
        return self._estimate(shares @ chi, shares @ gradient)

    def linearised(self, group: Ints | int, distance_km: Floats) -> tuple[Floats, Floats]:
        """χ (n,) of a group at n distances, and its gradient (n, p) in the coefficients."""
        design = _design(self.basis, self.groups, self.same_station, group, distance_km)
        chi = expit(logit(self.chance) + design @ self.coefficients.value)
        return chi, design * (chi * (1 - chi))[:, None]

    def _estimate(self, chi: Floats, gradient: Floats) -> Estimate:
        linear = self.coefficients.combined(gradient)
        return Estimate(chi, linear.influence, linear.least_variance)


def fit_curve(
    panel: Panel, counts: Counts, level: float, weights: Floats | float = 1.0, by_timing: Floats | float = 0.0
) -> DistanceCurve:
    """Fit joint extremes as binomial out of single ones, by pair, with `weights` (P, months) on the counts.

    `by_timing` (P,) are the joint extremes that each pair owes to when it reports, which are taken out.
    A month's influence is Σ over pairs of (both − one × the pair's counted χ) × the pair's sensitivity,
    divided by 1 − the month's share of all extremes.
    """
    groups = panel.groups
    apart = panel.distance_km[panel.group != panel.same_station]
    basis = LogDistance.over(apart if len(apart) else panel.distance_km)
    design = _design(basis, groups, panel.same_station, panel.group, panel.distance_km)
    penalty = np.r_[basis.penalty(*_SHARED), np.tile(basis.penalty(*_DEPARTURE)[:_GROUP_TERMS], groups)]
    one_by_month, both_by_month = counts.one * weights, counts.both * weights
    one, both = one_by_month.sum(axis=1, dtype=float), both_by_month.sum(axis=1, dtype=float)
    counted = ratio(both, one)
    both = np.clip(both - by_timing, 0, one)
    overdispersion = float(1 + ratio(one @ one, one.sum()) / _MOST_TRIALS)
    penalty *= overdispersion

    response = Binomial(one[None], both[None])
    shifted = _Offset(design, logit(1 - level))  # coefficients of 0 give independence
    solution = solve(shifted, response, np.zeros((1, len(penalty))), penalty)
    predictor = shifted.predict(solution.coef)
    fitted = expit(predictor[0])
    covariance = inverse(shifted.gram(response.information(predictor))[0], penalty)
    sensitivity = design @ covariance
    # Each pair is held against its own χ: how it differs from the curve is no doing of the months.
    residuals_by_month = both_by_month - one_by_month * counted[:, None]
    leverages = ratio(one_by_month.sum(axis=0, dtype=float), one.sum())
    influence = residuals_by_month.T @ sensitivity
    influence *= jackknife_factor(leverages)[:, None]
    return DistanceCurve(
        basis=basis,
        groups=groups,
        same_station=panel.same_station,
        chance=1 - level,
        coefficients=Coefficients(solution.coef[0], influence, covariance),
        fitted=fitted,
        sensitivity=sensitivity,
        extremes=one,
        residuals=both - one * fitted,
        converged=bool(solution.converged[0]),
        overdispersion=overdispersion,
    )


class _Offset(DenseDesign):
    def __init__(self, matrix: Floats, offset: float) -> None:
        super().__init__(matrix)
        self.offset = offset

    def predict(self, coef: Floats) -> Floats:
        return self.offset + super().predict(coef)


def _design(
    basis: LogDistance, groups: int, same_station: int, group: Ints | int, distance_km: Floats
) -> Floats:
    """The design matrix at n distances: the shared curve's columns, then a block for each group's departure.

    A row is 0 in the blocks of other groups. One of the group `same_station` (−1 if there is none) has only
    that group's constant.
    """
    shared = basis(distance_km)
    departures = np.zeros((len(shared), groups, _GROUP_TERMS))
    departures[np.arange(len(shared)), group] = shared[:, :_GROUP_TERMS]
    if same_station >= 0:
        alone = np.broadcast_to(group == same_station, len(shared))
        shared[alone], departures[alone] = 0, 0
        departures[alone, same_station, 0] = _SHARED[0] / _DEPARTURE[0]  # as free as the shared level
    return np.hstack([shared, departures.reshape(len(shared), groups * _GROUP_TERMS)])
