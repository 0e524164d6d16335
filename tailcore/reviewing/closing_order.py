"""Searches for the stations that lose least when they close together.

The search goes by merits and correlations, which chance moves far less than the counts that judge its result.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from tailcore.arrays import Bools, Floats, Ints, ratio
from tailcore.reviewing.likeness import PARTNERS, gaussian_chi
from tailcore.reviewing.open_network import OpenNetwork
from tailcore.reviewing.stand_ins import FEWEST_JUDGED, REPLACEABLE

_LAST = 1.0  # added to the loss of a station that is to close last: more than any share that is lost
_NO_STAND_IN = 10.0  # worse still
_SHORTLIST = 30  # candidates tried at each step: those that would lose least themselves
_EXCHANGED_UP_TO = 20  # stations; exchanges cost the square of their number
_TIE_BREAK = 1e-4  # among stations that never pass a limit, the one that others follow best closes first


def shown_above(network: OpenNetwork) -> Floats:
    """(S, S): the share of a station's steps above the limit on which the other is above it too."""
    above, present = network.extreme.astype(np.float32), network.present.astype(np.float32)
    return ratio(above @ above.T, above @ present.T)


def cover_above(network: OpenNetwork) -> Floats:
    """`shown_above` as a `Search.cover`. A station that is hardly ever above the limit needs none."""
    cover = np.where(network.likeness[-1].merit >= 0, shown_above(network), 0)
    cover[network.extreme.sum(axis=1) < FEWEST_JUDGED] = 1
    return cover


@dataclass(frozen=True, eq=False)
class Search:
    """Only the stations that `may_close` are tried.

    `cover` (S, S) is a second test, which the loss does not see: the share of a station's other extremes
    that each stand-in catches. A station closes last if no remaining one catches half.
    """

    network: OpenNetwork
    may_close: Bools
    cover: Floats | None = None

    @cached_property
    def _ranked(self) -> Ints:
        """(S, S): each station's stand-ins, the best first."""
        return np.argsort(-self.network.likeness[-1].merit, axis=1)

    @cached_property
    def _missed_above(self) -> Floats:
        """(S, S): the share of a station's steps on which it is above the limit and the other is not."""
        rate = ratio(self.network.extreme.sum(axis=1), self.network.present.sum(axis=1))
        return rate[:, None] * (1 - shown_above(self.network))

    def losses(self, rows: Ints, closed: Bools, also: Ints) -> tuple[Floats, Ints]:
        """What each of `rows` would lose, and its stand-ins, if its station in `also` closed as well."""
        likeness = self.network.likeness[-1]
        level = self.network.settings.level
        ranked = self._ranked[rows, : closed.sum() + PARTNERS + 1]
        gone = closed[ranked] | (ranked == also[:, None]) | (likeness.merit[rows[:, None], ranked] < 0)
        first = np.argsort(gone, axis=1, kind="stable")[:, :PARTNERS]
        partners, usable = np.take_along_axis(ranked, first, 1), ~np.take_along_axis(gone, first, 1)
        weights, correlation = likeness.weights(rows, partners, usable)
        together = gaussian_chi(np.sqrt(np.abs((weights * correlation).sum(axis=1))), level)
        # The mean of both uses, since an agency may lean on one stand-in or on a regression.
        loss = 1 - (likeness.merit[rows, partners[:, 0]] + together) / 2
        if self.network.limit is not None:
            loss = self._missed_above[rows, partners[:, 0]] + _TIE_BREAK * loss
        if self.cover is not None:
            cover = np.where(closed, 0, self.cover[rows])
            cover[np.arange(len(rows)), also] = 0
            shortfall = REPLACEABLE - cover.max(axis=1)
            loss = np.where(shortfall > 0, loss + _LAST + shortfall, loss)
        return np.where(usable[:, 0], loss, _NO_STAND_IN), partners

    @cached_property
    def _alone(self) -> Floats:
        rows = np.arange(len(self.may_close))
        return self.losses(rows, np.zeros(len(rows), bool), rows)[0]

    def _added_loss(self, closed: Bools, candidates: Ints) -> Floats:
        """Each candidate's own loss, and what the closed stations that lean on it would lose besides."""
        rows = np.r_[np.flatnonzero(closed), candidates]
        loss, partners = self.losses(rows, closed, rows)
        count = len(rows) - len(candidates)
        leans = (partners[:count, :, None] == candidates).any(axis=1)
        if self.cover is not None:
            leans |= self.cover[np.ix_(rows[:count], candidates)] >= REPLACEABLE
        leaning, candidate = np.nonzero(leans)
        further = self.losses(rows[leaning], closed, candidates[candidate])[0] - loss[leaning]
        return loss[count:] + np.bincount(candidate, further, len(candidates))

    def _next(self, closed: Bools) -> int:
        candidates = np.flatnonzero(self.may_close & ~closed)
        best = np.argsort(self._alone[candidates], kind="stable")[: _SHORTLIST + 2 * closed.sum()]
        candidates = candidates[best]
        return int(candidates[self._added_loss(closed, candidates).argmin()])

    def sets(self, most: int) -> Iterator[Ints]:
        """The rows to close, for each number from 1 to `most`: one is added, then each may be exchanged."""
        closed = np.zeros(len(self.may_close), bool)
        for count in range(1, most + 1):
            earlier = np.flatnonzero(closed)
            closed[self._next(closed)] = True
            if count <= _EXCHANGED_UP_TO:
                for row in earlier:
                    closed[row] = False
                    closed[self._next(closed)] = True
            yield np.flatnonzero(closed)
