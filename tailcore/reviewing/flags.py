"""Stations to check: those that stop following their neighbours, or never did.

Real stations wander far more than sampling explains, so a flag needs both a large loss and a test that
allows for every station and period that was looked at.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy.special import ndtr, stdtr

from tailcore.arrays import Bools, Floats, ratio
from tailcore.parallel import one_blas_thread
from tailcore.reviewing.following import FEWEST_REFERENCES, REFERENCES, Agreement, Following
from tailcore.reviewing.record import Record

FALSE_FLAG_RATE = 0.05
"""At most this share of sound networks get any flag. The two kinds have half each."""
MOST_KEPT = 1 / 3  # of its usual correlation, by a station that is flagged
_MOST_WITH_ONE = 0.5  # the same with a single neighbour, which may be higher by luck
_ORDINARY = 0.85  # sound stations often fall this far, so the test is of a loss beyond it
SHORTEST_MONTHS = 4  # shorter spells come and go with the weather
FEWEST_MONTHS = 18  # every season, and some of them twice
_LENGTH_STEP = 1.3  # between the lengths of period that are scanned; the ends are then refined
_LEAST_OUTSIDE = 1 / 3  # of a period's length, and this many months, must lie outside it to show the usual
_FEWEST_OUTSIDE = 12
_LEAST_USUAL = 0.25  # where neighbours agree less than this, a station has nothing to follow
_STEPS_AN_OBSERVATION = {"days": 3.0, "months": 1.0}  # weather lasts about three days
_ROUNDS = 4  # of setting aside the worst stations, which drag their neighbours down
_MOST_SERIAL = 0.8  # bounds the allowance for one month's agreement carrying over to the next


class Flag(NamedTuple):
    """`kind` is ``stopped`` or ``never``. From the `first` to the `last` month, the station's correlation
    with its neighbours was `observed` where `usual` was expected. `p_value` allows for the whole search.
    """

    row: int
    kind: str
    first: int
    last: int
    observed: float
    usual: float
    p_value: float


@dataclass(frozen=True, eq=False)
class Checks:
    """The flags, the worst first, and which stations had enough neighbours and months to be `checked`."""

    flags: tuple[Flag, ...]
    checked: Bools
    following: Following

    def history(self, row: int) -> pd.DataFrame:
        """``month, observed, usual``: a station's correlation with its neighbours."""
        following = self.following
        observed, expected = (
            ratio(part[row], following.steps[row], np.nan)
            for part in (following.observed, following.expected)
        )
        flag = next((flag for flag in self.flags if flag.row == row), None)
        if flag and flag.kind == "never":
            expected = np.full(len(observed), flag.usual)
        else:
            sound = (
                ~((following.months >= flag.first) & (following.months <= flag.last)) if flag else slice(None)
            )
            expected = expected * ratio(
                following.observed[row, sound].sum(), following.expected[row, sound].sum(), np.nan
            )
        return pd.DataFrame({"month": following.months, "observed": observed, "usual": expected})


@one_blas_thread
def check_stations(record: Record) -> Checks:
    agreement = Agreement.of(record)
    flags = {flag.row: flag for flag in _never(agreement)}
    doubted = np.zeros(record.uniform.shape, bool)
    doubted[list(flags)] = True
    for _ in range(_ROUNDS):
        following = agreement.following(doubted)
        fresh = (flag for flag in _stopped(following) if flag.row not in flags)
        stopped = {flag.row: flag for flag in fresh if _lost_most(flag, agreement, following)}
        worst = [flag for flag in stopped.values() if not _has_worse_reference(flag, stopped, following)]
        for flag in worst:
            flags[flag.row] = flag
            doubted[flag.row] = (record.months >= flag.first) & (record.months <= flag.last)
        if len(worst) == len(stopped):
            break
    checked = _checkable(following) | np.isin(np.arange(len(doubted)), list(flags))
    return Checks(tuple(sorted(flags.values(), key=lambda flag: flag.p_value)), checked, following)


def _lost_most(flag: Flag, agreement: Agreement, following: Following) -> bool:
    """A station that loses one close twin and keeps its far references is not the one at fault."""
    months = agreement.record.months
    references = np.setdiff1d(following.references[:, flag.row], -1)
    kept = agreement.kept_with(flag.row, references, (months >= flag.first) & (months <= flag.last))
    return (kept <= _MOST_WITH_ONE).sum() >= max(len(kept) / 2, FEWEST_REFERENCES)


def _has_worse_reference(flag: Flag, stopped: dict[int, Flag], following: Following) -> bool:
    others = (stopped[row] for row in np.unique(following.references[:, flag.row]) if row in stopped)
    return any(other.observed / other.usual < flag.observed / flag.usual for other in others)


def _checkable(following: Following) -> Bools:
    return np.count_nonzero(following.steps, axis=1) >= FEWEST_MONTHS


def _stopped(following: Following) -> list[Flag]:
    """Regress what was observed on what was expected, inside and outside every period."""
    rows = np.flatnonzero(_checkable(following))
    count = len(following.months)
    if not rows.size:
        return []
    steps, observed, expected = (
        part[rows] for part in (following.steps, following.observed, following.expected)
    )
    rate = ratio(expected, steps)
    sums = np.cumsum([observed * rate, expected * rate, steps > 0, steps, observed, expected], axis=2)
    sums = np.pad(sums, ((0, 0), (0, 0), (1, 0)))
    residual = ratio(observed - expected * (sums[0, :, -1:] / sums[1, :, -1:]), np.sqrt(steps))
    squares = (residual**2).sum(axis=1, keepdims=True)
    serial = np.median(ratio((residual[:, 1:] * residual[:, :-1]).sum(axis=1), squares[:, 0]))
    serial = np.clip(serial, 0, _MOST_SERIAL)

    lengths = np.unique(np.rint(SHORTEST_MONTHS * _LENGTH_STEP ** np.arange(30)).astype(int))
    lengths = lengths[lengths < count]
    t = np.max([_drops(sums, squares, length).max(axis=1) for length in lengths], axis=0)
    tests = len(rows) * (count + 1 - lengths).sum()
    p_values = tests * stdtr(sums[2, :, -1] - 2, -t * np.sqrt((1 - serial) / (1 + serial)))
    flags = []
    for at in np.flatnonzero((t > 0) & (p_values <= FALSE_FLAG_RATE / 2)):
        of_station = sums[:, [at]], squares[[at]]
        drops = {length: _drops(*of_station, length)[0] for length in range(SHORTEST_MONTHS, count)}
        length = max(drops, key=lambda length: drops[length].max())
        start = drops[length].argmax()
        inside = sums[:, at, start + length] - sums[:, at, start]
        outside = sums[:, at, -1] - inside
        usual = outside[0] / outside[1] * inside[5] / inside[3]
        months = following.months[start + np.flatnonzero(steps[at, start : start + length])]
        if usual >= _LEAST_USUAL:
            flags.append(
                Flag(rows[at], "stopped", months[0], months[-1], inside[4] / inside[3], usual, p_values[at])
            )
    return flags


def _drops(sums: Floats, squares: Floats, length: int) -> Floats:
    """The t statistic of each station's loss in each period of this length; 0 where it is too small."""
    inside = sums[:3, :, length:] - sums[:3, :, :-length]
    outside = sums[:3, :, -1:] - inside
    kept, usual = (side[0] / (side[1] + 1e-12) for side in (inside, outside))
    precision = inside[1] * outside[1] / sums[1, :, -1:]
    variance = np.maximum(squares - (usual - kept) ** 2 * precision, 1e-12) / (sums[2, :, -1:] - 2)
    counts = (inside[2] >= SHORTEST_MONTHS) & (kept <= MOST_KEPT * usual) & (usual > 0)
    counts &= outside[2] >= np.maximum(_LEAST_OUTSIDE * inside[2], _FEWEST_OUTSIDE)
    return counts * (_ORDINARY * usual - kept) * np.sqrt(np.abs(precision) / variance)


def _never(agreement: Agreement) -> list[Flag]:
    """Hold each station against what its neighbours have with others of its type that are as far away.

    So a remote station, or one in an area where nobody agrees, is expected to follow little.
    """
    record, correlation = agreement.record, agreement.correlation
    partner = record.links.partner[:, : correlation.shape[1]]
    distance = record.links.distance_km[record.links.pair[:, : correlation.shape[1]]]
    known = ~np.isnan(correlation)
    types = record.stations["type"].to_numpy(object)
    flags = []
    for row in np.flatnonzero(known.any(axis=1)):
        near = np.flatnonzero(known[row])[: 2 * REFERENCES]
        # To follow even one neighbour is to be on the other side of a border, not to be broken.
        closest = correlation[row, near].max()
        if closest > _MOST_WITH_ONE:
            continue
        compared, usual = [], []
        for place, other in zip(near[:REFERENCES], partner[row, near], strict=False):
            far = known[other] & (distance[other] >= distance[row, place]) & (partner[other] != row)
            alike = far & (types[partner[other]] == types[row])
            if far.any():
                usual.append(np.median(correlation[other, alike if alike.any() else far][:3]))
                compared.append(place)
        if len(compared) < FEWEST_REFERENCES:
            continue
        observed, expected = correlation[row, compared].mean(), np.mean(usual)
        error = np.sqrt(_STEPS_AN_OBSERVATION[record.events] / np.median(agreement.shared[row, compared]))
        p_value = ndtr((observed - _ORDINARY * expected) / error) * len(known)
        lost = observed <= MOST_KEPT * expected and closest <= _MOST_WITH_ONE * max(usual)
        if lost and expected >= _LEAST_USUAL and p_value <= FALSE_FLAG_RATE / 2:
            months = record.months[record.present[row]]
            flags.append(Flag(int(row), "never", months[0], months[-1], observed, expected, p_value))
    return flags
