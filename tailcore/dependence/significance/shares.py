"""χ of near pairs, the share of one station's extremes that its partner has too, and how it moves in time."""

from dataclasses import dataclass, replace

import numpy as np
from scipy.special import betaincinv, stdtr, stdtrit

from tailcore.arrays import Floats
from tailcore.dependence.pairs.near import NearPairs
from tailcore.dependence.significance.outcome import Outcome, Size
from tailcore.tail.bands import TAIL
from tailcore.tail.likelihood import ratio
from tailcore.tail.resampling import Resampling


@dataclass(frozen=True, eq=False)
class Linearised:
    """An estimate, and what each month adds to its error."""

    estimate: float
    by_month: Floats

    def __sub__(self, other: "Linearised") -> "Linearised":
        return Linearised(self.estimate - other.estimate, self.by_month - other.by_month)

    def error(self, resampling: Resampling) -> tuple[float, float]:
        """The standard error, and its degrees of freedom: the blocks of months that hold data, less one."""
        blocks = np.count_nonzero(self.by_month) / resampling.usable_block(len(self.by_month))
        if blocks <= 1:
            return np.inf, 1.0
        return float(
            np.sqrt(resampling.covariance(self.by_month[:, None]).item() * blocks / (blocks - 1))
        ), blocks - 1

    def outcome(self, resampling: Resampling) -> Outcome:
        """A t test that the true value, a difference in χ, is 0."""
        return difference_outcome(self.estimate, *t_test(self.estimate, *self.error(resampling)))


def t_test(estimate: float, error: float, freedom: float) -> tuple[float, float]:
    """The p-value against 0, and half the width of the 95% interval."""
    p_value = 2 * stdtr(freedom, -abs(estimate) / max(error, 1e-300))
    return float(p_value), error * float(stdtrit(freedom, 1 - TAIL))


def difference_outcome(estimate: float, p_value: float, half: float) -> Outcome:
    size = Size(*np.clip([estimate, estimate - half, estimate + half], -1, 1).tolist())
    return Outcome(p_value, 1 if estimate > 0 else -1, size=size)


def shared_size(near: NearPairs, resampling: Resampling, most_events: float) -> Size:
    """χ, with an exact binomial interval on as many trials as the months' scatter is worth.

    See Korn and Graubard (1998). Unlike a resample, it keeps a width where no extreme was shared.
    """
    one, both = (count.sum(axis=1, dtype=float) for count in (near.one, near.both))
    if not one.any():
        return Size(np.nan, 0.0, 1.0)
    chi = float(both.sum() / one.sum())
    error, freedom = Linearised(chi, (both - chi * one) / one.sum()).error(resampling)
    trials = min(one.sum(), most_events)
    if 0 < error < np.inf:
        trials = min(trials, chi * (1 - chi) / (error * stdtrit(freedom, TAIL) / stdtrit(np.inf, TAIL)) ** 2)
    hits, misses = trials * chi, trials * (1 - chi)
    lower = betaincinv(hits, misses + 1, TAIL) if hits else 0.0
    return Size(chi, float(lower), float(betaincinv(hits + 1, misses, 1 - TAIL) if misses else 1.0))


def slopes(near: NearPairs, covariates: Floats, level: float) -> list[Linearised | None]:
    """The change in χ for a step of 1 in each of the covariates (units, k), with the others held still.

    Each pair is compared with itself alone, so stations that open or close cannot pass for a change. Joint
    extremes are taken net of single ones: a margin that is a little off, or a time that is simply worse, is
    then no change. The result is None for a covariate that no pair sees move by itself.
    """
    shared = near.shared.astype(float)
    steps = shared.sum(axis=0)
    both, one = (
        count - shared * ratio(count.sum(axis=0, dtype=float), steps) for count in (near.both, near.one)
    )
    usual = ratio(covariates.T @ shared, steps)

    def moment(values: Floats) -> Floats:
        """Each unit's Σ over pairs of values × (covariate − the pair's mean of it), (units, k)."""
        return covariates * values.sum(axis=1, keepdims=True) - values @ usual.T

    exposure = (1 - level) * shared
    moved = moment(exposure)
    parts = np.stack([covariates[:, [j]] * moved - moment(exposure * own) for j, own in enumerate(usual)], 1)
    information = parts.sum(axis=0)
    inverse = np.linalg.pinv(information, rcond=1e-9, hermitian=True)

    scores = moment(both - near.gain * one)
    estimates = inverse @ scores.sum(axis=0)
    errors = (scores - parts @ estimates) @ inverse
    known = np.isclose((inverse @ information).diagonal(), 1) & (information.diagonal() > 1e-9)
    return [
        Linearised(float(b), own) if ok else None
        for b, own, ok in zip(estimates, errors.T, known, strict=True)
    ]


def in_blocks_of(resampling: Resampling, months: int) -> Resampling:
    return replace(resampling, block=max(resampling.block, months))
