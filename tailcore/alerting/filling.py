"""Draws the scores that stations lack from those that their partners have on the same day.

Taking a missing score as "not above" would lower a rate, and copying a partner's would make the two move as
one. So a score is its regression on the partners, plus a residual that the station had on a day with a like
prediction. That keeps a link which tightens in the tail. Residuals run on from day to day as the station's
do. Stations are filled in turn, so that those which are missing together stay linked.
"""

import numpy as np
from scipy.special import ndtr

from tailcore.arrays import Bools, Floats, Ints

_PARTNERS = 8  # so that which of them reported fits in a byte
_LEAST_SHARED_DAYS = 60
_LEAST_EIGENVALUE = 0.02  # correlations over different days need not agree with each other
# Days are alike if their predictions lie between the same two of these quantiles.
_CLASSES = np.array([0.2, 0.4, 0.6, 0.75, 0.85, 0.92, 0.96, 0.985])
_LEAST_IN_CLASS = 15
_MOST_SERIAL, _FORGOTTEN = 0.95, 0.01


def filled(scores: Floats, rng: np.random.Generator) -> Floats:
    """Normal scores (stations, days), with a draw in place of each NaN."""
    seen = ~np.isnan(scores)
    measured = np.where(seen, scores, 0).astype(np.float32)
    correlation, shared = _correlations(measured, seen)
    complete = measured.copy()
    known = seen.copy()
    counts = seen.sum(axis=1)
    is_filled = np.zeros(len(scores), bool)
    for station in np.argsort(-counts, kind="stable"):
        gaps, days = np.flatnonzero(~seen[station]), np.flatnonzero(seen[station])
        if gaps.size:
            available = np.where(is_filled, 1, (counts - shared[station]) / gaps.size)
            merit = np.nan_to_num(correlation[station]) ** 2 * available
            merit[station] = 0
            partners = np.argsort(-merit, kind="stable")[: min(_PARTNERS, np.count_nonzero(merit))]
            # The station's own days are predicted from measured scores alone.
            usable = np.where(seen[station], seen[partners], known[partners])
            mean, spread = _predicted(correlation, station, partners, complete[partners], usable)
            residual = (measured[station, days] - mean[days]) / spread[days]
            ranks = ndtr(_bridged(residual, days, gaps, rng))
            drawn = _like(mean[days], residual, mean[gaps], ranks)
            complete[station, gaps] = mean[gaps] + spread[gaps] * drawn
        known[station] = is_filled[station] = True
    return complete


def _correlations(measured: Floats, seen: Bools) -> tuple[Floats, Floats]:
    """Over the days that each two stations share, NaN where they are few; and the number of those days."""
    present = seen.astype(np.float32)
    shared = present @ present.T
    squares = measured**2 @ present.T
    correlation = (measured @ measured.T) / np.sqrt(squares * squares.T + 1e-12)
    return np.where(shared >= _LEAST_SHARED_DAYS, correlation, np.nan), shared


def _predicted(
    correlation: Floats, station: int, partners: Ints, scores: Floats, usable: Bools
) -> tuple[Floats, Floats]:
    """The mean and deviation of the station's score on each day, given its partners' `usable` scores."""
    group = np.r_[station, partners]
    matrix = correlation[np.ix_(group, group)].astype(float)
    matrix = np.where(np.isnan(matrix), np.outer(matrix[0], matrix[0]), matrix)
    np.fill_diagonal(matrix, 1)
    values, vectors = np.linalg.eigh(matrix)
    matrix = vectors * np.maximum(values, _LEAST_EIGENVALUE) @ vectors.T
    # Days on which the same partners are usable share one regression. A day's code has a bit a partner.
    bits = 1 << np.arange(len(partners))
    code = (usable * bits[:, None].astype(np.uint8)).sum(axis=0, dtype=np.uint8)
    occurs = np.bincount(code) > 0
    codes = np.flatnonzero(occurs)
    pattern = (occurs.cumsum() - 1).take(code)  # each day's place among the codes
    present = (codes[:, None] & bits) > 0
    among = np.where(present[:, :, None] & present[:, None], matrix[1:, 1:], np.eye(len(partners)))
    weights = np.linalg.solve(among, (matrix[0, 1:] * present)[..., None])[..., 0]
    spread = np.sqrt(matrix[0, 0] - weights @ matrix[0, 1:])
    return np.einsum("pd,pd->d", weights.T.astype(np.float32).take(pattern, axis=1), scores), spread[pattern]


def _bridged(residual: Floats, days: Ints, gaps: Ints, rng: np.random.Generator) -> Floats:
    """Draws on the `gaps` from a standard normal AR(1) process, given its `residual`s on the other `days`.

    A free path is drawn for all days, and then corrected by how far it misses the days at both ends of each
    gap.
    """
    residual = (residual - residual.mean()) / (residual.std() + 1e-12)
    running = np.diff(days) == 1
    serial = np.clip((residual[1:] * residual[:-1])[running].sum() / max(running.sum(), 1), 0, _MOST_SERIAL)
    kernel = serial ** np.arange(np.log(_FORGOTTEN) / np.log(max(serial, _FORGOTTEN)))
    noise = rng.standard_normal(len(days) + len(gaps) + len(kernel) - 1)
    free = np.convolve(noise, kernel / np.linalg.norm(kernel), "valid")
    # An endlessly far day at each end gives every gap two neighbours.
    ends = np.r_[-np.inf, days, np.inf]
    miss = np.r_[0, residual - free[days], 0]
    after = np.searchsorted(days, gaps) + 1
    left = serial ** (gaps - ends[after - 1])
    right = serial ** (ends[after] - gaps)
    # The mean of an autoregression, given its values at both ends of a gap.
    correction = left * (1 - right**2) * miss[after - 1] + right * (1 - left**2) * miss[after]
    return free[gaps] + correction / (1 - (left * right) ** 2)


def _like(predictions: Floats, residuals: Floats, wanted: Floats, ranks: Floats) -> Floats:
    """For each `wanted` prediction, the residual at its rank (0 to 1) among days with a like prediction."""
    shares = _CLASSES[(1 - _CLASSES) * len(predictions) >= _LEAST_IN_CLASS]
    edges = np.sort(predictions)[(shares * len(predictions)).astype(int)]
    edges = np.unique(edges[edges > predictions.min()])  # so that no class is empty
    classes, asked = ((part >= edges[:, None]).sum(axis=0) for part in (predictions, wanted))
    sizes = np.bincount(classes)
    apart = np.ptp(residuals) + 1
    ordered = np.sort(classes * apart + residuals)  # by class, and by residual within each
    class_starts = sizes.cumsum() - sizes
    places = class_starts[asked] + (ranks * (sizes[asked] - 1e-6)).astype(int)
    return ordered[places] - asked * apart
