"""Score tests for distance and station type, with variances clustered by month and by station."""

import numpy as np
from scipy.special import ndtr

from tailcore.arrays import Bools, Floats
from tailcore.dependence.pairs.sums import PairSums, scaled_scores
from tailcore.dependence.significance.outcome import Outcome
from tailcore.gam.bases import spline_basis
from tailcore.gam.terms import Spline
from tailcore.tail.likelihood import ratio
from tailcore.tail.resampling import Resampling
from tailcore.wording import dependence as words


class ContrastTests:
    """Tests on one set of cells. ``ims`` is tested on the ``ai`` likelihood, which holds whenever it does."""

    def __init__(self, cells: PairSums, resampling: Resampling) -> None:
        self._cells, self._resampling = cells, resampling
        sums = cells.sums
        self._events = sums.events
        self._exposure = sums.exposure_shares(sums.map(lambda part: part.sum(axis=0)))
        if cells.regime.censored:
            self._exposure = sums.exposure - sums.events * cells.threshold

    def distance(self, name: str) -> Outcome:
        """Does the rate of one type rise or fall with the root of distance?"""
        pairs = self._cells.pairs
        own = pairs.types == name
        return self._test(
            own,
            np.sqrt(pairs.distance_km[own]),
            np.ones((own.sum(), 1)),
            Outcome(notes=(words.one_distance(),)),
        )

    def types(self, first: str, second: str) -> Outcome:
        """Do two types differ at equal distances? Only the distances that both span are used."""
        pairs = self._cells.pairs
        untestable = Outcome(notes=(words.no_common_distances(),))
        spans = [pairs.distance_km[pairs.types == name] for name in (first, second)]
        low, high = max(span.min() for span in spans), min(span.max() for span in spans)
        used = (
            np.isin(pairs.types, [first, second]) & (pairs.distance_km >= low) & (pairs.distance_km <= high)
        )
        if len(set(pairs.types[used])) < 2:
            return untestable
        root = np.sqrt(pairs.distance_km[used])
        common: Floats = np.ones((len(root), 1))
        if (knots := min(Spline.k, len(np.unique(root)))) > 1:
            common = np.hstack([common, spline_basis(root, knots)(root)])
        return self._test(used, 1.0 * (pairs.types[used] == first), common, untestable)

    def _test(self, used: Bools, effect: Floats, null: Floats, untestable: Outcome) -> Outcome:
        """Test one column `effect` in a linear model for the rate that already has the columns `null`."""
        events, exposure = self._events[:, used], self._exposure[:, used]
        weighted = null.T * exposure.sum(axis=0)
        solve = null @ np.linalg.pinv(weighted @ null, hermitian=True)
        rate, contrast = solve @ (null.T @ events.sum(axis=0)), effect - solve @ (weighted @ effect)
        if np.abs(contrast).max() < 1e-6 or not exposure.any():
            return untestable
        by_month = (events - rate * exposure) @ contrast
        variance = (self._resampling.block_totals(by_month) ** 2).sum()

        # What each station adds over many months is the part that resampling months cannot see.
        slope = ratio(by_month.sum(), exposure.sum(axis=0) @ contrast**2)
        by_slot = np.zeros((2, len(used) + 1))
        by_slot[:, np.flatnonzero(used)] = contrast, contrast * (rate + slope * contrast)
        by_station = _station_scores(self._cells, *by_slot)
        variance += max((by_station.sum(axis=0) ** 2).sum() - (by_station**2).sum(), 0)
        if variance <= 0:
            return untestable
        z = by_month.sum() / np.sqrt(variance)
        return Outcome(float(2 * ndtr(-abs(z))), -1 if z > 0 else 1)


def _station_scores(cells: PairSums, per_event: Floats, per_exposure: Floats) -> Floats:
    """Σ (per_event · event − per_exposure · exposure) over each station's pairs, (months, stations).

    For ``ad``, exposure counts marginal events, so that rows outside the tail add nothing.
    """
    pairs, limit = cells.pairs, cells.threshold
    members = np.flatnonzero(((per_event != 0) | (per_exposure != 0))[pairs.slot].any(axis=1))
    slot = pairs.slot[members][:, members]
    first, second = (part[:, members] for part in scaled_scores(pairs, cells.regime, cells.omega))
    scores = np.zeros(first.shape)
    for score, a, b in zip(scores, first, second, strict=True):
        if cells.regime.linked:
            rows, columns = np.flatnonzero(a < limit), np.flatnonzero(b < limit)
            for tail in (rows, columns):
                near = (per_event - per_exposure)[slot[tail]] * ~np.isnan(a)
                score += near.sum(axis=0)
                score[tail] += near.sum(axis=1)
            values = -per_event[slot[rows][:, columns]]
        else:
            rows, columns = np.flatnonzero(a > limit), np.flatnonzero(b > limit)
            near = slot[rows][:, columns].astype(np.intp)
            values = per_event[near] - per_exposure[near] * np.minimum.outer(
                a[rows] - limit, b[columns] - limit
            )
        score[rows] += values.sum(axis=1)
        score[columns] += values.sum(axis=0)
    return scores / 2
