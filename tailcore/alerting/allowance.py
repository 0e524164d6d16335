"""Whether stations keep to their allowed days under every recorded year's weather, and the cut it takes."""

import numpy as np

from tailcore.alerting.replay import Replay
from tailcore.alerting.status import highest_after
from tailcore.arrays import Bools, Floats, Ints

NINE_IN_TEN = 0.9


def years_within(replay: Replay, allowed: int) -> Bools:
    """For each whole year's weather, whether no station is above the limit on more days."""
    days = replay.by_year(replay.excess > 0)
    return days[:, _averaged_years(replay)].mean(axis=2).max(axis=0) <= allowed


def cuts_for_nine_in_ten(replay: Replay, allowed: int) -> tuple[Floats, float]:
    """The shares by which the year's levels must fall: for each station, and for all at once."""
    weather = replay.weather
    windows = _averaged_years(replay)
    year = weather.years - weather.years[0]
    day_of_year = np.arange(len(year)) - weather.year_starts[year]
    values = np.full((len(weather.year_starts), 366), np.nan)
    deciding = []
    for station in replay.stations:
        values[year, day_of_year] = np.where(replay.in_season, weather.values(station, replay.year), np.nan)
        pooled = values[replay.whole_years][windows].reshape(len(windows), -1)
        deciding.append(highest_after(pooled, allowed * windows.shape[1]).clip(0))
    deciding.append(np.max(deciding, axis=0))
    # At this plotting position, one more year's weather stays under the quantile that often.
    cuts = replay.rule.cut_from(np.quantile(deciding, NINE_IN_TEN, axis=1, method="weibull"))
    return cuts[:-1], float(cuts[-1])


def _averaged_years(replay: Replay) -> Ints:
    """The places of each whole year and of those before it in its average, taken round in a ring."""
    count = int(replay.whole_years.sum())
    return (np.arange(count)[:, None] - np.arange(min(replay.rule.years, count))) % count
