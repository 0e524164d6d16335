"""Fits the stations' warps: one for the network, and each station's departure from it.

Both come from Fisher scoring on which of the moving quantiles each day passes, so no wild value can bend
them. Each mode of each term is shrunk by empirical Bayes: the network's towards no change, and a station's
towards the network's. The noise is measured on whole months, since stations and days share their weather.
"""

from dataclasses import dataclass

import numpy as np

from tailcore.arrays import Bools, Floats, Ints
from tailcore.dates import Dates, months_of
from tailcore.margins.daily.calendar_terms import CalendarTerms, grams
from tailcore.margins.daily.warp import CHANCES, MODES, SCORE_WEIGHTS, SKEW, Warp

_NETWORK_STEPS, _STATION_STEPS = 5, 2
_ALIKE = 0.005  # stations whose modes differ by less variance than this need only one step
_MOST_STEP = 0.7  # in a log stretch, on any day: a longer step can overshoot
# The least prior deviations of the network's modes. Level and spread must be free to make way for the rest.
_LEAST_DEVIATION = np.array([0.2, 0.2, 0.02, 0.01, 0.003, 0.003])[:, None]
# "Above a quantile" rises from 0 to 1 over this share of the quantiles' range. With a jump, another
# processor's rounding would flip a day, and move every score.
_RAMP = 0.005
_TINY = 1e-9


@dataclass(frozen=True, eq=False)
class WarpTerms:
    """The margin's terms, centred and of unit size, in `groups` that share a prior variance.

    `design` is (days, q), `to_terms` (q, p) gives its coefficients as those of the margin's own terms, and
    `block_starts` are the first days of the months, within which days may be alike.
    """

    design: Floats
    to_terms: Floats
    groups: Ints
    block_starts: Ints

    @classmethod
    def of(cls, terms: CalendarTerms, dates: Dates) -> "WarpTerms":
        design = terms.matrix(dates)
        groups = terms.groups
        size = design.std(axis=0)
        varies = (groups >= 0) & (size > _TINY)
        to_terms = np.eye(len(size))[varies] / size[varies, None]
        to_terms[:, 0] = -to_terms @ design.mean(axis=0)
        starts = np.unique(months_of(dates), return_index=True)[1]
        return cls((design @ to_terms.T).astype(np.float32), to_terms, groups[varies], starts)

    def prior_variance(self, score: Floats, information: Floats, dispersion: Floats) -> Floats:
        """The prior variance (modes, q) of the coefficients, by moments, from `score` (units, modes, q).

        A score with information I has the variance dispersion × I + prior × I². So the estimate is
        Σ (score² − dispersion × I) / Σ I², over the units and a group's columns, and at least 0.
        """
        together = self.groups[:, None] == self.groups
        diagonal = np.diagonal(information, axis1=1, axis2=2)
        excess = (score**2).sum(axis=0) - dispersion[:, None] * diagonal.sum(axis=0)
        return np.maximum(excess @ together, 0) / ((diagonal**2).sum(axis=0) @ together + _TINY)


@dataclass(frozen=True, eq=False)
class NetworkWarp:
    """The network's `coef` (modes, q), their `error` variance, and the variance `between` stations.

    `dispersion` (modes) is how much noisier a station's scores are than those of independent days.
    """

    terms: WarpTerms
    coef: Floats
    error: Floats
    between: Floats
    dispersion: Floats

    @classmethod
    def fitted(cls, terms: WarpTerms, residual: Floats, used: Bools) -> "NetworkWarp":
        """From residuals (stations, days), of which those `used` count."""
        record = _Record.of(terms, residual, used)
        information = record.information.sum(axis=0, keepdims=True)
        coef = np.zeros((len(MODES), len(terms.groups)))
        knots = record.knots(record.residual)
        for _ in range(_NETWORK_STEPS):
            knots, above = record.passed(Warp(knots, coef))
            dispersion = _dispersion(record.by_month(above).sum(axis=1, keepdims=True), used.sum())
            score = record.score(above).sum(axis=0, keepdims=True) + coef @ information
            prior = terms.prior_variance(score, information, dispersion) + _LEAST_DEVIATION**2
            inverse = _shrunk_inverse(information, dispersion, prior)
            coef = coef + _limited(terms, (inverse @ score[..., None])[0, ..., 0] - coef)
        error = np.diagonal(inverse[0], axis1=1, axis2=2) * dispersion[:, None]

        # What stations share says nothing of how they differ, so it leaves the scores and their noise.
        above = record.passed(Warp(knots, coef))[1]
        months = record.by_month(above)
        score = record.score(above)
        days = np.add.reduceat(used, terms.block_starts, axis=1, dtype=int)
        months -= months.sum(axis=1, keepdims=True) * days / np.maximum(days.sum(axis=0), 1)
        score -= score.sum(axis=0) * (used.sum(axis=1) / used.sum())[:, None, None]
        dispersion = _dispersion(months, used.sum())
        between = terms.prior_variance(score, record.information, dispersion)
        return cls(terms, coef, error, between, dispersion)

    def of_stations(self, residual: Floats, used: Bools) -> tuple[Warp, Floats]:
        """The stations' warps, and roots (stations, modes, q, p) of the covariance of their coefficients."""
        record = _Record.of(self.terms, residual, used)
        inverse = _shrunk_inverse(record.information, self.dispersion, self.between + _TINY)
        departure = np.zeros((len(residual), *self.coef.shape))
        knots = record.knots(record.residual)
        for _ in range(1 if self.between.sum() < _ALIKE else _STATION_STEPS):
            knots, above = record.passed(Warp(knots, self.coef + departure))
            score = record.score(above) + departure @ record.information
            departure += _limited(self.terms, (inverse @ score[..., None])[..., 0] - departure)
        error = np.sqrt(self.error + np.diagonal(inverse, axis1=2, axis2=3) * self.dispersion[:, None])
        error[:, :SKEW] = 0  # the level and the spread have their own
        to_terms = self.terms.to_terms
        return Warp(knots, (self.coef + departure) @ to_terms), error[..., None] * to_terms


@dataclass(frozen=True, eq=False)
class _Record:
    """Stations' residuals, NaN where not used, and each one's `information` (q, q) on any mode."""

    terms: WarpTerms
    residual: Floats
    used: Bools
    sums: Floats
    information: Floats

    @classmethod
    def of(cls, terms: WarpTerms, residual: Floats, used: Bools) -> "_Record":
        design = terms.design.astype(float)
        sums = used @ design
        counts = np.maximum(used.sum(axis=1), 1)
        # A station's own quantiles take up whatever is constant over its record.
        information = grams(design, used) - sums[:, :, None] * sums[:, None] / counts[:, None, None]
        return cls(terms, np.where(used, residual.astype(np.float32), np.nan), used, sums, information)

    def knots(self, steady: Floats) -> Floats:
        """Each station's quantiles at CHANCES, (stations, 6), of residuals that are NaN where not used."""
        places = np.outer(np.maximum(self.used.sum(axis=1) - 1, 0), CHANCES).astype(int)
        return np.nan_to_num(np.take_along_axis(np.sort(steady, axis=1), places, axis=1)).astype(float)

    def passed(self, warp: Warp) -> tuple[Floats, Floats]:
        """The quantiles of the residuals under `warp`, and 1 on the days above each, (6, stations, days)."""
        steady = warp.steadied(self.terms.design, self.residual)
        knots = self.knots(steady)
        width = _RAMP * (knots[:, -1:] - knots[:, :1]) + _TINY
        steady /= width.astype(np.float32)
        above = np.where(self.used, steady, -np.inf) - (knots / width - 0.5).T[..., None].astype(np.float32)
        return knots, above.clip(0, 1, out=above)

    def score(self, above: Floats) -> Floats:
        """Each station's score for each mode of each term, (stations, modes, q), from `passed`'s marks."""
        centred = above @ self.terms.design - self._shares(above) * self.sums
        return np.einsum("ksq,km->smq", centred, SCORE_WEIGHTS)

    def by_month(self, above: Floats) -> Floats:
        """The scores of a constant, (modes, stations, months)."""
        counts, days = (
            np.add.reduceat(part, self.terms.block_starts, axis=-1, dtype=np.float32)
            for part in (above, self.used)
        )
        return np.tensordot(SCORE_WEIGHTS.T, counts - self._shares(above) * days, 1)

    def _shares(self, above: Floats) -> Floats:
        """The share of each station's used days that lie above each quantile, (6, stations, 1)."""
        return (above.sum(axis=-1) / np.maximum(self.used.sum(axis=1), 1))[..., None]


def _dispersion(by_month: Floats, days: int) -> Floats:
    """For each mode, Σ (monthly score)² / days: its variance over that of independent days, at least 1."""
    return np.maximum((by_month**2).sum(axis=(1, 2)) / max(days, 1), 1)


def _shrunk_inverse(information: Floats, dispersion: Floats, prior: Floats) -> Floats:
    """(information + diag(dispersion / prior))⁻¹ for each unit and mode, (units, modes, q, q)."""
    penalty = (dispersion[:, None] / prior)[..., None] * np.eye(prior.shape[1])
    return np.linalg.inv(information[:, None] + penalty)


def _limited(terms: WarpTerms, step: Floats) -> Floats:
    """The step, shortened so that it moves no day's shift or log stretch by more than _MOST_STEP.

    One day in five is enough to find its size.
    """
    moves = (MODES @ step).astype(np.float32) @ terms.design[::5].T
    largest = np.abs(moves).max(axis=(-2, -1), keepdims=True)
    return step / np.maximum(largest / _MOST_STEP, 1)
