"""An alert rule, and the zones that it applies to."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from tailcore.alerting import wording as words
from tailcore.arrays import Floats
from tailcore.checks import LARGEST_LIMIT, check_number
from tailcore.errors import FitError, SettingsError
from tailcore.network.selection import check_names, grouped
from tailcore.settings import Settings

WHOLE = "all"
"""The name of the one zone that all chosen stations form."""

MOST_DAYS = 30
WHOLE_YEAR = range(1, 13)
_HALF = 0.5 - 1e-9  # a half rounds up, even where a sum of floats fell just short of it
Zones = str | Mapping[str, Iterable[str]] | None


@dataclass(frozen=True)
class Rule:
    """`at_least` stations are above `limit` on each of `days` days running, with levels times `scale`.

    A day counts if it ends such a run. `allowed` is the days a year on which each station may be above.
    A preset sets the rest: whether values are `rounded` to whole numbers, whether `allowed` is `hourly` and
    so counts hours, over how many `years` it is averaged, and the `season` whose months must be measured.
    """

    limit: float
    at_least: int = 1
    days: int = 1
    scale: float = 1.0
    allowed: int | None = None
    rounded: bool = False
    hourly: bool = False
    years: int = 1
    season: range = WHOLE_YEAR

    def __post_init__(self) -> None:
        check_number("limit", self.limit, -LARGEST_LIMIT, LARGEST_LIMIT)
        check_number("at_least", self.at_least, 1, 100_000, whole=True)
        check_number("days", self.days, 1, MOST_DAYS, whole=True)
        check_number("scale", self.scale, 0.01, 100)
        if self.allowed is not None:
            check_number("allowed", self.allowed, 0, 364, whole=True)

    @property
    def threshold(self) -> float:
        """What an unrounded value must pass to be above the limit."""
        return self.limit + _HALF if self.rounded else self.limit

    def cut_from(self, values: Floats) -> Floats:
        """The share by which each value must fall so as not to be above. NaN unless both are positive."""
        return 1 - self.threshold / np.where((values > 0) & (self.threshold > 0), values, np.nan)

    def met(self, above: np.ndarray) -> np.ndarray:
        """The days that count, from which stations are above the limit on each, (stations, days)."""
        return running_least(above.sum(axis=0) >= self.at_least, self.days, False)


def running_least(values: np.ndarray, days: int, before: float) -> np.ndarray:
    """The least of each value and the `days` − 1 before it, with `before` ahead of the first."""
    padded = np.r_[np.full(days - 1, before, values.dtype), values]
    return np.lib.stride_tricks.sliding_window_view(padded, days).min(axis=1)


def members_of(
    zones: Zones, stations: pd.DataFrame, chosen: pd.DataFrame
) -> tuple[dict[str, pd.DataFrame], list[str]]:
    """Each zone's rows of `chosen`, which are some of the network's `stations`, and what was left out."""
    if chosen.empty:
        raise FitError(words.no_stations())
    if zones is None:
        return {WHOLE: chosen}, []
    if isinstance(zones, str):
        if zones not in stations:
            raise SettingsError(words.no_column(zones, list(stations.columns)))
        by_column = chosen.assign(zone=chosen[zones])
        names = grouped(by_column, Settings(group_by="zone"))["type"]
        members = {str(name): rows for name, rows in chosen.groupby(names)}
    elif isinstance(zones, Mapping):
        members = {}
        for name, listed in zones.items():
            ids = tuple(map(str, [listed] if isinstance(listed, str) else listed))
            check_names(stations, replace(Settings(), station_ids=ids or None))
            members[str(name)] = chosen[chosen["station_id"].isin(ids)]
    else:
        raise SettingsError(words.not_zones(type(zones).__name__))
    notes: list[str] = [words.empty_zone(name) for name, rows in members.items() if rows.empty]
    members = {name: rows for name, rows in members.items() if len(rows)}
    if not members:
        raise FitError(words.no_zone_has_stations())
    outside = chosen.drop(index=np.concatenate([rows.index for rows in members.values()]))
    if len(outside):
        notes.append(words.in_no_zone(outside))
    return members, notes
