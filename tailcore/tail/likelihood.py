"""The three likelihoods, written in sums that add up exactly over rows with equal covariates."""

from collections.abc import Callable
from dataclasses import dataclass, fields
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from tailcore.arrays import Floats, Ints, ratio
from tailcore.gam.links import Link
from tailcore.tail.projections import direction
from tailcore.tail.regimes import Regime


@dataclass(frozen=True, eq=False)
class Sums:
    """Arrays of one shape. The log-likelihood of a rate r is

    ``events · log r − exposure · r``, and for ``ims`` also ``+ (rows − events) · log(1 − exp(−r u))``.

    The marginal sums (``ad`` only) are the events and exposure of each margin alone, whose rate is 1.
    """

    rows: Floats
    events: Floats
    exposure: Floats
    marginal_events: Floats | None = None
    marginal_exposure: Floats | None = None

    def map(self, function: Callable[[Floats], Floats]) -> "Sums":
        """Apply one function, such as a weighted total, to every sum."""
        parts = {f.name: getattr(self, f.name) for f in fields(self)}
        return Sums(**{name: function(part) for name, part in parts.items() if part is not None})

    def calibrated(self) -> "Sums":
        """The sums with the exposure multiplied by the margins' observed rate, marginal events / exposure.

        That divides the rate out of the estimate: it says how extreme the period was, not how dependent.
        """
        if self.marginal_events is None or self.marginal_exposure is None:
            return self
        return Sums(
            self.rows, self.events, self.exposure * ratio(self.marginal_events, self.marginal_exposure)
        )

    def uncalibrated(self) -> "Sums":
        return Sums(self.rows, self.events, self.exposure)

    def exposure_shares(self, total: "Sums") -> Floats:
        """What each part adds, to first order, to the calibrated exposure of the `total` it belongs to."""
        if self.marginal_events is None or self.marginal_exposure is None:
            return self.exposure
        assert total.marginal_events is not None and total.marginal_exposure is not None
        rate = ratio(total.marginal_events, total.marginal_exposure)
        scale = ratio(total.exposure, total.marginal_exposure)
        return rate * self.exposure + scale * (self.marginal_events - rate * self.marginal_exposure)


def row_sums(uniform: Floats, omega: ArrayLike | None, threshold: float | Floats, regime: Regime) -> Sums:
    """The sums (n,) of each row of (n, d) uniform scores, from its projection M and the threshold u.

    Under ``ad`` an event is M < u, and the exposure is min(M, u). Otherwise an event is M > u, and only
    events have exposure: M − u, or M under ``ims``.
    """
    weights = direction(omega, uniform.shape[1])
    scaled = regime.scores(uniform) / weights
    projection = scaled.min(axis=1)
    events = regime.is_extreme(projection, threshold).astype(float)
    if not regime.linked:
        exposure = projection if regime.censored else projection - threshold
        return Sums(np.ones_like(events), events, events * exposure)
    limit = np.reshape(threshold, (-1, 1))
    marginal_events = (scaled < limit).sum(axis=1).astype(float)
    marginal_exposure = np.minimum(scaled, limit) @ weights
    exposure = np.minimum(projection, threshold)
    return Sums(np.ones_like(events), events, exposure, marginal_events, marginal_exposure)


def free_rate(sums: Sums, regime: Regime, threshold: float | Floats) -> Floats:
    """The maximum likelihood rate of each entry with no bounds; NaN where there is no exposure."""
    with np.errstate(divide="ignore", invalid="ignore"):
        rate = np.where(sums.exposure > 0, sums.events / sums.exposure, np.nan)
        if not regime.censored:
            return rate
        # The ims score is convex and falls, so Newton's method climbs to its root from this lower bound.
        for _ in range(50):
            odds = 1 / np.expm1(rate * threshold)
            censored_score = (sums.rows - sums.events) * threshold * odds
            curvature = sums.events / rate**2 + censored_score * threshold * (1 + odds)
            step = (sums.events / rate - sums.exposure + censored_score) / curvature
            rate = rate + step
            if not (np.abs(step) > 1e-12).any():
                break
    return rate


def rate_scores(sums: Sums, rate: Floats, regime: Regime, threshold: float | Floats) -> Floats:
    """The log-likelihood's derivative in the rate."""
    score = sums.events / rate - sums.exposure
    if regime.censored:
        score += (sums.rows - sums.events) * threshold / np.expm1(rate * threshold)
    return score


@dataclass(frozen=True, eq=False)
class RateResponse:
    """Sums of shape (b, n) as a `gam.fitting.Response`. `threshold` is one number or one a cell."""

    sums: Sums
    regime: Regime
    threshold: float | Floats
    link: Link

    @cached_property
    def _censored(self) -> Floats:
        return self.sums.rows - self.sums.events

    @cached_property
    def _saturated(self) -> Floats:
        """The log-likelihood (b,) with a free rate in every cell."""
        best = free_rate(self.sums, self.regime, self.threshold)
        # A cell with no event is best fitted by a rate of 0, or of infinity for ims.
        best = np.where(best > 0, best, 1e6 if self.regime.censored else 1e-300)
        return self._log_likelihood(best, slice(None))

    @property
    def rows(self) -> int:
        """How many cells of the first data set hold any data."""
        amount = self.sums.rows if self.regime.censored else self.sums.exposure
        return int((amount[0] > 0).sum())

    def _log_likelihood(self, rate: Floats, members: Ints | slice) -> Floats:
        total = np.vecdot(self.sums.events[members], np.log(rate)) - np.vecdot(
            self.sums.exposure[members], rate
        )
        if self.regime.censored:
            total += np.vecdot(self._censored[members], np.log1p(-np.exp(-rate * self.threshold)))
        return total

    def loss(self, predictor: Floats, members: Ints) -> Floats:
        """Half the deviance of each of the batch's `members`, at its row of the predictor."""
        return self._saturated[members] - self._log_likelihood(self.link.inverse(predictor), members)

    def derivatives(self, predictor: Floats, members: Ints) -> tuple[Floats, Floats]:
        """The loss's first and second derivative in each cell's predictor, by way of the rate."""
        rate, slope, bend = self.link.derivatives(predictor)
        observed = self.sums.events[members] / rate
        first = self.sums.exposure[members] - observed
        second = observed / rate
        if self.regime.censored:
            censored_score, curvature = self._censoring(rate, members)
            first -= censored_score
            second += curvature
        return first * slope, second * slope**2 + first * bend

    def information(self, predictor: Floats) -> Floats:
        """Each cell's information about its predictor, (b, n): expected, or under ``ims`` observed."""
        rate, slope, _ = self.link.derivatives(predictor)
        if self.regime.censored:
            return (self.sums.events / rate**2 + self._censoring(rate, slice(None))[1]) * slope**2
        return self.sums.exposure / rate * slope**2

    def _censoring(self, rate: Floats, members: Ints | slice) -> tuple[Floats, Floats]:
        """The score and the information that rows short of the threshold add."""
        odds = 1 / np.expm1(rate * self.threshold)
        censored_score = self._censored[members] * self.threshold * odds
        return censored_score, censored_score * self.threshold * (1 + odds)
