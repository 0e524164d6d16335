"""How the shape of a station's residuals changes from day to day, as six of its quantiles move.

The gap between each two neighbouring quantiles is stretched by a factor that is log-linear in the margin's
terms, and the outer two factors hold on outwards. So quantiles never cross, the map has an exact inverse, and
both the threshold and the scale of the Pareto tail follow the terms.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from scipy.special import ndtri

from tailcore.arrays import Floats

CHANCES = np.array([0.1, 0.4, 0.66, 0.84, 0.95, 0.99])
"""Of the quantiles that move. Most lie where joint extremes are counted."""
_NORMAL = ndtri(CHANCES)
_MOST_LOG_STRETCH = 2.0  # only terms far outside the record ask for more


def _modes() -> tuple[Floats, Floats]:
    """The ways in which a law can change: level, spread, skew, weight of the tails, and two finer ones.

    Each is a column of a shift and five log stretches, which are a polynomial in the normal score. They are
    scaled so that a day of a normal law has unit information on each, and none on two together. The second
    array turns "is the day above each quantile?" into the day's efficient score for each mode.
    """
    gaps = np.diff(_NORMAL)
    count = len(CHANCES)
    polynomials = np.eye(count)
    polynomials[1:, 1:] = np.vander(_NORMAL[:-1] + gaps / 2, increasing=True)
    climbs = np.tri(count, count - 1, -1) * gaps
    moves = np.column_stack([np.ones(count), climbs - climbs[1]]) @ polynomials
    slopes = moves * (np.exp(-(_NORMAL**2) / 2) / np.sqrt(2 * np.pi))[:, None]
    covariance = np.minimum.outer(CHANCES, CHANCES) - np.outer(CHANCES, CHANCES)
    weights = np.linalg.solve(covariance, slopes)
    unit = np.linalg.inv(np.linalg.cholesky(slopes.T @ weights)).T
    return polynomials @ unit, weights @ unit


MODES, SCORE_WEIGHTS = _modes()
SKEW = 2
"""The first mode that a level and a spread cannot stand for."""


@dataclass(frozen=True, eq=False)
class Warp:
    """Maps residuals to steady ones, whose law is the same on every day. Leading axes broadcast.

    `knots` (..., 6) are the steady residuals' quantiles at CHANCES, and `coef` (..., modes, p) the
    coefficients of the margin's terms.
    """

    knots: Floats
    coef: Floats

    def steadied(self, design: Floats, residual: Floats, days: np.ndarray | slice = slice(None)) -> Floats:
        """The steady residuals: a piecewise linear map that takes each day's six quantiles to the `knots`.

        `days` picks each residual's row of the `design` (days, p), where they do not go row by row.
        """
        residual = np.atleast_1d(residual)
        steady = self.knots[..., :1].astype(design.dtype)
        for start, stretch, low, high in self._bands(design):
            part = residual - start[..., days]
            part /= stretch[..., days]
            steady = np.add(steady, part.clip(low, high, out=part), out=part)
        return steady

    def residual(self, design: Floats, steady: Floats, days: np.ndarray | slice = slice(None)) -> Floats:
        """The inverse of `steadied`."""
        bands = list(self._bands(design))
        lowest_start, *_ = bands[0]
        residual = lowest_start[..., days]
        for band, (_, stretch, low, high) in enumerate(bands):
            residual = residual + stretch[..., days] * np.clip(steady - self.knots[..., [band]], low, high)
        return residual

    def _bands(self, design: Floats) -> Iterator[tuple[Floats, Floats, Floats | float, Floats | float]]:
        """From the lowest up: where each band starts on each day, its stretch, and its steady limits."""
        coef = (MODES @ self.coef).astype(design.dtype)  # row 0 is the shift, and then a log stretch a band
        knots = self.knots.astype(design.dtype)
        gaps = np.diff(knots)[..., None]
        last = len(CHANCES) - 2
        shift = coef[..., 0, :] * gaps[..., 1, :] / float(_NORMAL[2] - _NORMAL[1])
        start = knots[..., [1]] + shift @ design.T
        for band in range(last + 1):
            stretch = coef[..., band + 1, :] @ design.T
            np.exp(stretch.clip(-_MOST_LOG_STRETCH, _MOST_LOG_STRETCH, out=stretch), out=stretch)
            gap = gaps[..., band, :]
            if band == 0:  # it hangs from the second quantile, which is the better known
                start = start - gap * stretch
            low = 0.0 if band else -np.inf
            high = gap if band < last else np.inf
            yield start, stretch, low, high
            start = start + gap * stretch
