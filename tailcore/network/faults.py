"""Faults that show in a station's own values or place: a stuck sensor, and coordinates far from the rest."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from tailcore.arrays import Floats, Ints
from tailcore.dates import Dates
from tailcore.geo import great_circle_km
from tailcore.network import fault_wording as words
from tailcore.wording.notes import Note

SHORTEST_RUN = {"days": 7, "months": 4}
_BY_CHANCE = 1e-4  # runs as long that a station's whole record may be expected to hold
_LIKE_VALUES = 0.1  # of a station's values, on either side: rounded low values repeat more than high ones
# A floor has next to no values under it, and is reached in so many separate spells.
_MOST_UNDER_FLOOR, _LEAST_SPELLS = 0.01, {"days": 5, "months": 2}
# A spell there may be so many times the fourth longest; or any length, if as long a time beside it is at the
# floor this often. A whole month there is far rarer than a day.
_LONGER_THAN_USUAL, _USUAL_SPELL = 5, 4
_SHARE_BESIDE = {"days": 0.7, "months": 0.05}
# A station is far beyond so many times the distance that holds three quarters of them, and so many km.
_FAR, _FAR_IF_SWAPPED = (5, 300), (3, 100)


class Stuck(NamedTuple):
    """From its `first` to its `last` step, the station reported one `value`, in so many `steps`."""

    station_id: str
    first: np.datetime64
    last: np.datetime64
    steps: int
    value: float


def stuck_runs(stations: pd.DataFrame, starts: Dates, values: Floats, events: str) -> list[Stuck]:
    """Runs of one value that rounding, a detection limit or dry weather do not explain, the longest first."""
    runs = []
    for station_id, series in zip(stations["station_id"].tolist(), values, strict=True):
        steps = np.flatnonzero(~np.isnan(series))
        reported = series[steps]
        edges = np.r_[0, np.flatnonzero(np.diff(reported)) + 1, len(reported)]
        lengths = np.diff(edges)
        for run in np.flatnonzero(lengths >= SHORTEST_RUN[events]).tolist():
            if _expected_runs(reported[edges[:-1]], lengths, run) >= _BY_CHANCE:
                continue
            if _rests_on_floor(reported, edges, run, events):
                continue
            first, last = steps[edges[run]], steps[edges[run + 1] - 1]
            runs.append(Stuck(station_id, starts[first], starts[last], int(lengths[run]), series[first]))
    return sorted(runs, key=lambda run: -run.steps)


def _rests_on_floor(reported: Floats, edges: Ints, run: int, events: str) -> bool:
    """Whether the run is at a floor that the station returns to, and is in keeping with its spells there.

    Those grow long in a dry season, or as levels sink under a detection limit, so no one rate describes them.
    """
    start, end = edges[run], edges[run + 1]
    value, length = reported[start], end - start
    if np.mean(reported < value) > _MOST_UNDER_FLOOR:
        return False
    spells = np.sort(np.diff(edges)[reported[edges[:-1]] == value])
    if len(spells) < _LEAST_SPELLS[events]:
        return False
    if length <= _LONGER_THAN_USUAL * spells[-_USUAL_SPELL:][0]:
        return True
    beside = reported[max(start - length, 0) : start], reported[end : end + length]
    return any(np.count_nonzero(side == value) > _SHARE_BESIDE[events] * len(side) for side in beside)


def _expected_runs(levels: Floats, lengths: Ints, run: int) -> float:
    """How many runs as long to expect, from how often like values repeat in runs of under half its length.

    The station's lowest value is held against all its other runs, since dry spells are long by nature.
    """
    others = lengths < lengths[run] / 2
    floor = levels == levels.min()
    if floor[run] and (floor & others).any():
        like = floor & (np.arange(len(levels)) != run)
    elif others.any():
        rank = np.mean(levels[others] < levels[run])
        low, high = np.quantile(levels[others], np.clip([rank - _LIKE_VALUES, rank + _LIKE_VALUES], 0, 1))
        like = others & (levels >= low) & (levels <= high)
    else:
        return 0.0
    repeats = (lengths[like].sum() - like.sum() + 1) / (lengths[like].sum() + 2)
    return float(len(levels) * repeats ** (lengths[run] - 1))


def without_stuck(stations: pd.DataFrame, starts: Dates, values: Floats, runs: list[Stuck]) -> Floats:
    """The values, with NaN at each step that begins within a run."""
    if not runs:
        return values
    values = values.copy()
    for run in runs:
        steps = (starts >= run.first) & (starts <= run.last)
        values[np.ix_(stations["station_id"] == run.station_id, steps)] = np.nan
    return values


def stuck_notes(
    stations: pd.DataFrame, runs: list[Stuck], events: str, *, left_out: bool = True
) -> list[Note]:
    if not runs:
        return []
    affected = stations.set_index("station_id").loc[list(dict.fromkeys(run.station_id for run in runs))]
    say = words.stuck_left_out if left_out else words.stuck_values
    return [say(affected.reset_index(), sum(run.steps for run in runs), events)]


def far_notes(stations: pd.DataFrame) -> list[Note]:
    """A warning for each station that lies far from the rest."""
    placed = stations.dropna(subset=["latitude", "longitude"])
    if len(placed) < 3:
        return []
    latitude, longitude = placed[["latitude", "longitude"]].to_numpy(float).T
    from_first = (longitude - longitude[0] + 180) % 360 - 180  # a network may lie across the date line
    middle = np.median(latitude), longitude[0] + np.median(from_first)
    distance = great_circle_km(latitude, longitude, *middle)
    usual = float(np.quantile(distance, 0.75, method="lower"))
    far, far_if_swapped = (max(times * usual, km) for times, km in (_FAR, _FAR_IF_SWAPPED))
    swapped = (np.abs(longitude) <= 90) & (great_circle_km(longitude, latitude, *middle) < far)
    rows = np.flatnonzero(distance > np.where(swapped, far_if_swapped, far))
    return [words.far_away(placed.iloc[[row]], float(distance[row]), bool(swapped[row])) for row in rows]
