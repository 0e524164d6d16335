"""The step at which each station reports: every hour, every few hours, or once a day."""

import numpy as np
import pandas as pd

from tailcore.arrays import Bools, Ints
from tailcore.io.importing.tally import Tally

_WEEK = 7  # days, the fewest that show a step
_FEWEST_DAILY_MONTHS = 3  # among a series' hourly ones; fewer are an outage with a reading a day left
_STEPS = (2, 3, 4, 6, 8, 12)
_REGULAR_SHARE = 0.9  # of days; the rest allows for a change of the clocks


def frequencies(cells: Tally) -> np.ndarray:
    """Tell "hourly", "daily" or "monthly" for each row from the observed hours of one file.

    "" means that a lone value per station cannot tell; other files may hold the neighbouring days.
    """
    masks = cells.by_day()
    days, hours = np.count_nonzero(masks, axis=1), cells.hour_count()
    times_of_day = np.bitwise_count(np.bitwise_or.reduce(masks, axis=1))
    # Two times of day can be one daily stamp on either side of a clock change.
    by_hour = (hours > days + (days >= 20)) | (times_of_day > 1 + (days >= 20))
    if by_hour.any():
        once_a_day = (hours == days) & (times_of_day == 1)
        return np.where(_is_daily(cells.series, days, by_hour, once_a_day), "daily", "hourly")
    found = "daily" if np.any(days > 1) else ""
    if not found and len(cells):
        longest = np.bincount(cells.series).max()
        same_day = np.ptp(np.argmax(masks > 0, axis=1)) == 0
        found = "monthly" if longest >= 6 or (longest > 1 and same_day) or cells.stated.any() else ""
    return np.full(len(cells), found, "U7")


def _is_daily(series: Ints, days: Ints, by_hour: Bools, once_a_day: Bools) -> Bools:
    """In a file with hourly values, the months that are daily, judged by the rest of their series."""

    def in_series(counts: np.ndarray) -> np.ndarray:
        return np.bincount(series, counts)[series]

    # A sampler's months can be short, and its stamp can move with the clocks.
    sampler = (in_series(by_hour & (days >= _WEEK)) == 0) & (in_series(days * once_a_day) >= _WEEK)
    sampler &= in_series(by_hour) <= in_series(once_a_day) / 3
    daily_months = once_a_day & (days >= _WEEK)
    return np.asarray(sampler | (daily_months & (in_series(daily_months) >= _FEWEST_DAILY_MONTHS)))


def hours_apart(months: Tally) -> Ints:
    """For each row of hourly values, the hours between its station's readings in that year: mostly 1."""
    steps = np.ones(len(months), np.int64)
    if not len(months):
        return steps
    group = pd.factorize(months.series * 10_000 + months.month // 12)[0]
    masks = months.by_day()
    several = np.bitwise_count(masks) > 1
    judged = np.bincount(group, several.sum(axis=1))
    with_neighbours = np.bincount(group, ((masks & masks >> 1) > 0).sum(axis=1))
    possible = (judged >= _WEEK) & (with_neighbours <= (1 - _REGULAR_SHARE) * judged)
    rows = np.flatnonzero(possible[group])
    masks, several, group = masks[rows], several[rows], group[rows]
    from_first = masks // np.maximum(masks & -masks, 1)  # shifted, so that the day's first reading is bit 0
    for step in _STEPS:
        pattern = sum(1 << hour for hour in range(0, 24, step))
        regular = np.bincount(group, (several & (from_first & ~pattern == 0)).sum(axis=1), len(judged))
        steps[rows[(regular >= _REGULAR_SHARE * judged)[group]]] = step
    return steps


def hours_covered(months: Tally) -> Ints:
    """(n, 32): the hours of each day that its readings stand for, so that coverage goes by the step."""
    counts = np.bitwise_count(months.by_day()) * hours_apart(months).astype(np.uint16)[:, None]
    return np.asarray(np.minimum(counts, 24).astype(np.uint8))
