"""The law of a station's standardised residuals: an empirical body and a generalised Pareto tail."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from tailcore.arrays import Floats

_MOST_TAIL_SHARE = 0.1  # two years then give the tail 73 days
# A Pareto law holds only in the limit, and a long record shows that a whole tenth of its days is too many.
_TAIL_DAYS, _LEAST_TAIL_SHARE = 150, 0.02
_KNOTS = 91  # about one for each percent of the body
# The shape is drawn towards 0 as by this many values, which steadies a short record, and is kept in the
# range that monthly margins allow.
_SHAPE_PRIOR, _MOST_SHAPE = 20, 0.5
_HEADROOM = 1.05  # a bounded tail must end beyond its largest value
_CANDIDATES = 30


@dataclass(frozen=True, eq=False)
class ResidualLaw:
    """`knots` are the body's quantiles, at even chances from `lowest` to 1 − `tail_share`."""

    lowest: float
    knots: Floats
    scale: float
    shape: float
    tail_share: float

    @classmethod
    def fitted(cls, residuals: Floats, tail_share: float) -> "ResidualLaw":
        """From residuals in rising order. The highest `tail_share` of them get the Pareto tail."""
        lowest = 1 / (len(residuals) + 1)
        places = (np.linspace(lowest, 1 - tail_share, _KNOTS) - lowest) / lowest
        knots = np.interp(places, np.arange(len(residuals)), residuals)
        scale, shape = pareto_fit(residuals[int(places[-1]) + 1 :] - knots[-1])
        return cls(lowest, knots, scale, shape, tail_share)

    @cached_property
    def _chances(self) -> Floats:
        return np.linspace(self.lowest, 1 - self.tail_share, _KNOTS)

    def cdf(self, residual: Floats) -> Floats:
        """Linear between the knots. Beyond the last, u, it is 1 − tail_share (1 + ξ (x − u) / σ)^(−1/ξ)."""
        chance = np.asarray(np.interp(residual, self.knots, self._chances))
        tail = residual > self.knots[-1]
        excess = (residual[tail] - self.knots[-1]) / self.scale
        with np.errstate(divide="ignore"):
            survival = np.exp(-np.log1p(np.maximum(self.shape * excess, -1)) / self.shape)
        chance[tail] = 1 - self.tail_share * survival
        return chance

    def quantile(self, p: Floats) -> Floats:
        """The inverse of `cdf`."""
        with np.errstate(divide="ignore"):
            rarity = -np.log(np.minimum((1 - p) / self.tail_share, 1))
        in_body = np.interp(p, self._chances, self.knots)  # the last knot, for p in the tail
        excess = self.scale * np.expm1(self.shape * rarity) / self.shape  # 0, for p in the body
        return in_body + excess


def tail_share_of(days: int) -> float:
    """The share of a record's days that its Pareto tail is fitted to."""
    return min(max(_TAIL_DAYS / days, _LEAST_TAIL_SHARE), _MOST_TAIL_SHARE)


def pareto_fit(excesses: Floats) -> tuple[float, float]:
    """Scale and shape from ordered excesses, by the weighted profile likelihood of Zhang and Stephens (2009).

    Unlike maximum likelihood it needs no search, and exists for any sample. The shape is never exactly 0.
    """
    excesses = np.maximum(excesses, 1e-9)
    count = len(excesses)
    largest = excesses[-1]
    lower_quartile = excesses[count // 4]
    mean = excesses.mean()
    steps = 1 - np.sqrt(_CANDIDATES / (np.arange(_CANDIDATES) + 0.5))
    ratios = -1 / largest - steps / (3 * lower_quartile)  # candidates for shape / scale
    shapes = np.log1p(np.outer(ratios, excesses)).mean(axis=1)
    profile = count * (np.log(ratios / shapes) - shapes)
    ratio = np.average(ratios, weights=np.exp(profile - profile.max()))
    unshrunk_shape = np.log1p(ratio * excesses).mean()
    shape = float(np.clip(unshrunk_shape * count / (count + _SHAPE_PRIOR), -_MOST_SHAPE, _MOST_SHAPE)) or 1e-9
    # The scale gives way with the shape, so that the mean excess stays as it was.
    scale = (
        unshrunk_shape / ratio * (1 - shape) / (1 - unshrunk_shape)
        if unshrunk_shape < _MOST_SHAPE
        else unshrunk_shape / ratio
    )
    return float(max(scale, -_HEADROOM * shape * largest, 1e-6 * mean)), shape
