"""A station's floor: a lowest value that many readings share, such as a detection limit or a dry day's 0."""

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from tailcore.arrays import Bools, Floats

# From these on, readings at the lowest value are a kind of day or month, and no coincidence.
_LEAST_SHARE_OF_DAYS = 0.02
_LEAST_SHARE_OF_MONTHS, _LEAST_MONTHS = 0.05, 5
# A value that holds this large a share of days is a floor too, if no more than these few lie under it.
_PLAIN_SHARE, _MOST_UNDER = 0.1, 0.01


@dataclass(frozen=True, eq=False)
class Floor:
    """A `share` of the record is at `value` or under it. The other readings start at `origin`.

    Once the margin is fitted, `chances` has the chance of lying on the floor at each step.
    """

    value: float
    origin: float
    share: float
    chances: Floats = field(default_factory=lambda: np.zeros(0), repr=False)

    def excess(self, values: Floats) -> Floats:
        """How far each value lies above the `origin`; NaN at the floor."""
        return np.where(values > self.value, values - self.origin, np.nan)


def daily_floor(values: Floats) -> Floor | None:
    """A station's floor, if it has one, from its values in any order, without NaN or wild ones.

    It is the value at the 1% quantile if a tenth of the days equal it, or else the lowest value if 2% do.
    """
    place = int(_MOST_UNDER * len(values))
    low = np.partition(values, place)[: place + 1]
    for value, least in ((low[place], _PLAIN_SHARE), (low.min(), _LEAST_SHARE_OF_DAYS)):
        if np.count_nonzero(values == value) >= least * len(values):
            return _floor_at(values, float(value))
    return None


def monthly_floors(values: Floats) -> list[Floor | None]:
    """Each station's floor or None, from maxima (stations, months), NaN where missing.

    It is the lowest value, if at least five months and 5% of them equal it.
    """
    lowest = np.fmin.reduce(values, axis=1)
    seen = ~np.isnan(values)
    ties = np.count_nonzero(values == lowest[:, None], axis=1)
    floored = ties >= np.maximum(_LEAST_MONTHS, _LEAST_SHARE_OF_MONTHS * seen.sum(axis=1))
    floors: list[Floor | None] = [None] * len(values)
    for row in np.flatnonzero(floored):
        floors[row] = _floor_at(values[row, seen[row]], float(lowest[row]))
    return floors


def censored(values: Floats, floors: Sequence[Floor | None]) -> tuple[Floats, Bools]:
    """The values, with those at a floor raised to its origin, and which those are."""
    values = values.copy()
    on_floor = np.zeros(values.shape, dtype=bool)
    for row, floor in enumerate(floors):
        if floor:
            on_floor[row] = values[row] <= floor.value
            values[row, on_floor[row]] = floor.origin
    return values, on_floor


def _floor_at(values: Floats, value: float) -> Floor | None:
    """The floor at `value`, whose origin is half a step under the next reading. None without two above it."""
    above = np.unique(values[values > value])
    if above.size < 2:
        return None
    # Readings under a limit are often stored as half of it, or as 0, so the rest may start well above.
    origin = max(float(above[0] - (above[1] - above[0]) / 2), value)
    return Floor(value, origin, float(np.mean(values <= value)))
