"""Joint return curves: the pairs of levels that are passed together equally often."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from tailcore.arrays import Floats
from tailcore.risk.stations import StationPair

PERIODS = (2, 10, 50)  # years: common, about a record's length, and well past it
_ORIGIN = 0.001  # rays start at or below this quantile, where both levels are all but sure to be passed
_HALVINGS = 18  # they place a point to four millionths of its ray
_ANGLES = np.linspace(0, np.pi / 2, 61)


def return_curves(
    pair: StationPair, year: int, month: int | None, periods: Sequence[float] = PERIODS
) -> pd.DataFrame:
    """``return_years, first, second, extrapolated``, under the conditions of `year`.

    Both levels of a point are passed in the same month once in so many years on average, counting one
    calendar month, or every month if `month` is None. A point is extrapolated where its period is longer
    than the shared record or a level passes its station's highest value; rank margins leave those out.
    """
    months = np.arange(1, 13) if month is None else np.array([month])
    law, wanted = pair.law(year), 1 / np.asarray(periods, dtype=float)[:, None]

    def bounds(p: float) -> Floats:
        return np.array([pair.margins.quantile(id_, year, months, p) for id_ in pair.ids])

    # Rays fan out from levels that are all but sure to be passed, and end where the chance is too small.
    origin = np.minimum(bounds(_ORIGIN).min(axis=1), np.nanmin(pair.margins.values[pair.rows], axis=1))
    span = bounds(1 - wanted.min() / len(months) / 2).max(axis=1) - origin
    rays = np.array([np.cos(_ANGLES), np.sin(_ANGLES)])
    rays = (span[:, None] * rays / rays.max(axis=0))[:, None]
    low, high = np.zeros((len(wanted), len(_ANGLES))), np.ones((len(wanted), len(_ANGLES)))
    for _ in range(_HALVINGS):
        middle = (low + high) / 2
        levels = origin[:, None, None] + middle * rays
        first, second = pair.chances(year, months, levels[..., None])
        yearly = law.both(first.ravel(), second.ravel()).reshape(first.shape).sum(axis=-1)
        low, high = np.where(yearly > wanted, middle, low), np.where(yearly > wanted, high, middle)

    beyond = (levels >= pair.highest[:, None, None]).any(axis=0) | (high == 1)
    first, second = np.where(beyond & (pair.margins.kind == "rank"), np.nan, levels)
    columns = {
        "return_years": np.repeat(periods, len(_ANGLES)),
        "first": first.ravel(),
        "second": second.ravel(),
        "extrapolated": (beyond | (wanted * len(pair.shared) / 12 < 1)).ravel(),
    }
    return pd.DataFrame(columns)
