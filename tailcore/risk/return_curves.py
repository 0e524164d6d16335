"""Joint return curves: the pairs of levels that are passed together equally often."""

from collections.abc import Callable, Sequence

import numpy as np
import pandas as pd

from tailcore.arrays import Floats
from tailcore.risk.counts import MONTHS
from tailcore.risk.months import shared_out
from tailcore.risk.pair_replay import WHO, chances_of
from tailcore.risk.stations import StationPair

# In years. By months: common, about a record's length, and well past it. By day: ten days a year, one, and
# one in ten years.
PERIODS = {"months": (2, 10, 50), "days": (0.1, 1, 10)}
_ORIGIN = 0.001  # rays start at or below this quantile, where both levels are all but sure to be passed
_HALVINGS = 14  # they place a point to 0.006% of its ray
_SPARE = 4  # rays end this many times rarer than needed, since a replay may give more than the margins do
_ANGLES = np.linspace(0, np.pi / 2, 61)


def return_curves(
    pair: StationPair, year: int, month: int | None, periods: Sequence[float] | None = None
) -> pd.DataFrame:
    """``return_years, first, second, extrapolated``, under the conditions of `year`.

    Both levels of a point are passed in one month, or on one day, in so many years on average, counting one
    calendar month, or every month if `month` is None. A point is extrapolated where its period is longer
    than the shared record, the replay has too few spells, or a level passes its station's highest value.
    """
    periods = periods or PERIODS[pair.margins.events]
    year_round = pair.steps_in(year)
    steps = year_round if month is None else year_round[year_round["month"] == month]
    wanted = 1 / np.asarray(periods, dtype=float)[:, None]
    times_a_year = _modelled(pair, steps) if pair.replay is None else _replayed(pair, year, month)

    def bounds(p: float) -> Floats:
        return pair.levels(steps, [p, p])

    # Rays fan out from levels that are all but sure to be passed, and end where the chance is too small.
    origin = np.minimum(bounds(_ORIGIN).min(axis=1), [np.nanmin(values) for values in pair.records])
    span = bounds(1 - wanted.min() / len(steps) / _SPARE).max(axis=1) - origin
    rays = np.array([np.cos(_ANGLES), np.sin(_ANGLES)])
    rays = (span[:, None] * rays / rays.max(axis=0))[:, None]
    low = np.zeros((len(wanted), len(_ANGLES)))
    high = np.ones((len(wanted), len(_ANGLES)))
    for _ in range(_HALVINGS):
        middle = (low + high) / 2
        levels = origin[:, None, None] + middle * rays
        too_common = times_a_year(levels.reshape(2, -1)).reshape(middle.shape) > wanted
        low, high = np.where(too_common, middle, low), np.where(too_common, high, middle)

    beyond = (levels >= pair.highest[:, None, None]).any(axis=0) | (high == 1)
    extrapolated = beyond | (wanted * len(pair.shared) / len(year_round) < 1)
    if pair.replay is not None:
        handover = pair.replay.handover(pair.replay.thresholds(levels.reshape(2, -1), year), year)
        extrapolated |= handover.shift.reshape(beyond.shape) > 0
    unknown = low == 0  # where most days are dry, even the lowest levels may not be passed that often
    if pair.margins.kind == "rank":
        unknown |= beyond
    first, second = np.where(unknown, np.nan, levels)
    columns = {
        "return_years": np.repeat(periods, len(_ANGLES)),
        "first": first.ravel(),
        "second": second.ravel(),
        "extrapolated": extrapolated.ravel(),
    }
    return pd.DataFrame(columns)


def _modelled(pair: StationPair, steps: pd.DataFrame) -> Callable[[Floats], Floats]:
    """From levels (2, n) to the expected number of these `steps` on which both are passed."""
    link = pair.link(steps)
    return lambda levels: link(*pair.chances(steps, levels[..., None])).sum(axis=-1)


def _replayed(pair: StationPair, year: int, month: int | None) -> Callable[[Floats], Floats]:
    """As `_modelled`, with the estimate of `expected_counts` for many levels at once."""
    replay = pair.replay
    steps = pair.steps_in(year)
    assert replay is not None
    link = pair.link(steps)
    in_month = steps["month"].to_numpy()[:, None] == MONTHS

    def days(levels: Floats) -> Floats:
        thresholds = replay.thresholds(levels, year)
        handover = replay.handover(thresholds, year)
        rare = handover.shift > 0
        marginal = chances_of(thresholds)
        both = replay.link(*marginal)
        lowered = np.ones(len(both))
        if rare.any():
            both[rare] = link(*marginal[:, rare])
            lowered[rare] = link(*chances_of(thresholds[:, rare] - handover.shift[rare, None])).sum(axis=-1)
        totals = handover.days_a_year(both.sum(axis=-1), lowered)
        if month is None:
            return totals
        own_totals = []
        for side in (0, 1):
            alone = replay.handover(thresholds, year, WHO[side])
            lowered = chances_of(thresholds[side] - alone.shift[:, None]).sum(axis=-1)
            own_totals.append(alone.days_a_year(marginal[side].sum(axis=-1), lowered))
        modelled = np.array([*marginal, both]) @ in_month
        return shared_out(np.array([*own_totals, totals]), modelled, in_month.sum(axis=0))[2, :, month - 1]

    return days
