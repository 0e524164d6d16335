"""Which stations and months a selection keeps, and the slot (type, rounded distance) of each pair."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from tailcore.arrays import Bools, Floats, Ints
from tailcore.errors import FitError, SettingsError
from tailcore.geo import great_circle_km
from tailcore.margins.result import Margins
from tailcore.selection import check_names, in_years, is_chosen
from tailcore.settings import Settings
from tailcore.wording import dependence as words
from tailcore.wording.notes import Note

MIXED = "traffic-background"
MAX_DISTANCES = 2500  # bounds the memory of the sums
# (extent below which, step), in km: round steps that give a network 50 to 200 distances.
_STEPS = ((4, 0.1), (80, 1), (160, 2), (350, 5), (2000, 10), (5000, 20), (np.inf, 50))
_STRIP = 256  # rows of the distance matrix held at once


@dataclass(frozen=True, eq=False)
class Pairs:
    """The selected stations and their pairs.

    Attributes
    ----------
    uniform
        Scores (months, stations), NaN where missing.
    slot
        (stations, stations), symmetric. Indexes `types` and `distance_km`; a pair that is not used has
        the slot one past their end.
    """

    stations: pd.DataFrame
    months: Ints
    uniform: Floats
    slot: Ints
    types: np.ndarray
    distance_km: Floats
    resolution: float
    notes: tuple[str, ...]

    @property
    def present(self) -> Bools:
        return ~np.isnan(self.uniform)


def select_pairs(margins: Margins, settings: Settings) -> Pairs:
    """Apply the selection in `settings`. Raises FitError when it leaves no pair."""
    months = in_years(margins.months, settings)
    keep, notes = _select_stations(margins, settings, months)
    stations = margins.stations[keep].reset_index(drop=True)
    names, kind = np.unique(stations["type"].to_numpy(dtype=object), return_inverse=True)
    groups = list(names)
    group = np.where(np.eye(len(names), dtype=bool), np.arange(len(names)), -1)
    if settings.mixed_pairs and {"traffic", "background"} <= set(groups):
        a, b = groups.index("traffic"), groups.index("background")
        group[a, b] = group[b, a] = len(groups)
        groups.append(MIXED)
    elif settings.mixed_pairs:
        notes.append(words.no_mixed_pairs())

    uniform = np.ascontiguousarray(margins.uniform[keep][:, months].T)
    present = (~np.isnan(uniform)).astype(np.float32)
    lat, lon = stations["latitude"].to_numpy(float), stations["longitude"].to_numpy(float)
    resolution = settings.resolution or default_resolution(margins.stations)
    code = np.empty((len(stations),) * 2, dtype=np.int64 if resolution < 0.01 * len(groups) else np.int32)
    for start in range(0, len(stations), _STRIP):
        strip = slice(start, start + _STRIP)
        apart = great_circle_km(lat[strip, None], lon[strip, None], lat, lon)
        steps = np.rint(apart / resolution)
        pair_group = group[kind[strip, None], kind]
        used = (pair_group >= 0) & (present[:, strip].T @ present > 0)
        if settings.max_distance is not None:
            used &= apart <= settings.max_distance * (1 + 1e-9)
        code[strip] = np.where(used, steps * len(groups) + pair_group, -1)
    np.fill_diagonal(code, -1)

    codes = np.sort(pd.unique(code.ravel()))[1:]
    if not codes.size:
        within = "" if settings.max_distance is None else f" within {settings.max_distance:g} km"
        raise FitError(f"No two selected stations of the same type{within} report in the same month.")
    if len(np.unique(codes // len(groups))) > MAX_DISTANCES:
        raise SettingsError(
            f"A resolution of {resolution:g} km gives over {MAX_DISTANCES} distances; choose a coarser one."
        )
    codes = codes[np.lexsort((codes, codes % len(groups)))]
    lookup = np.full(codes.max() + 2, len(codes), dtype=np.int16 if len(codes) < 2**15 else np.int32)
    lookup[codes] = np.arange(len(codes))
    slot = lookup[code]
    if (alone := (slot == len(codes)).all(axis=1)).any():
        notes.append(words.left_out("partner", stations[alone]))
        stations, uniform, slot = (
            stations[~alone].reset_index(drop=True),
            uniform[:, ~alone],
            slot[~alone][:, ~alone],
        )
    reported = np.flatnonzero((~np.isnan(uniform)).sum(axis=1) > 1)
    span = slice(reported[0], reported[-1] + 1)
    types = np.array(groups, dtype=object)[codes % len(groups)]
    distance = np.round(codes // len(groups) * resolution, 6)
    return Pairs(
        stations, margins.months[months][span], uniform[span], slot, types, distance, resolution, tuple(notes)
    )


def default_resolution(stations: pd.DataFrame) -> float:
    """A round step near a hundredth of the network's extent: 10 km for a country, 1 km for a city."""
    lat, lon = stations[["latitude", "longitude"]].dropna().to_numpy(float).T
    # The 95% radius ignores a few far islands.
    extent = 2 * np.quantile(great_circle_km(lat, lon, np.median(lat), np.median(lon)), 0.95)
    return float(next(step for limit, step in _STEPS if extent < limit))


def _select_stations(margins: Margins, settings: Settings, months: Bools) -> tuple[Bools, list[Note]]:
    check_names(margins.network.stations, settings)
    stations, notes = margins.stations, []
    keep = is_chosen(stations, settings)
    asked = margins.report[margins.report["station_id"].isin(settings.station_ids or ())]
    if len(lost := asked[~asked["station_id"].isin(stations["station_id"])]):
        notes.append(words.left_out("margin", lost))
    for reason, bad in (
        ("place", stations[["latitude", "longitude"]].isna().any(axis=1).to_numpy()),
        ("years", np.isnan(margins.uniform[:, months]).all(axis=1)),
    ):
        if (keep & bad).any():
            notes.append(words.left_out(reason, stations[keep & bad]))
            keep &= ~bad
    if keep.sum() < 2:
        count = "one usable station" if keep.any() else "no usable station"
        raise FitError(
            " ".join([f"The selection has {count}; dependence needs at least two of one type.", *notes])
        )
    return keep, notes
