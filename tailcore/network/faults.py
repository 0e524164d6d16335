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
            if _expected_runs(reported[edges[:-1]], lengths, run) < _BY_CHANCE:
                first, last = steps[edges[run]], steps[edges[run + 1] - 1]
                runs.append(Stuck(station_id, starts[first], starts[last], int(lengths[run]), series[first]))
    return sorted(runs, key=lambda run: -run.steps)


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
