"""The stations and steps that the settings select. A step is a day or a month."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd

from tailcore.arrays import Bools, Floats, Ints
from tailcore.covariates.covariate import Covariate
from tailcore.dates import Dates
from tailcore.errors import FitError
from tailcore.geo import great_circle_km
from tailcore.margins.fit import checked
from tailcore.margins.floor import Floor
from tailcore.margins.record_length import check_length
from tailcore.margins.result import Margins
from tailcore.memory import remembered
from tailcore.network.selection import among, check_names, grouped, in_years, is_chosen
from tailcore.pairing import wording as words
from tailcore.pairing.wording import stations_without
from tailcore.settings import Settings

MIXED = "traffic-background"
MIXED_OF = ("traffic", "background")
NEAREST_STEPS = 1 / 3  # pairs rounded to 0 km lie about this many steps of the resolution apart
SAME_STATION = words.SAME_STATION
# (extent below which, step), in km: round steps that give a network 50 to 200 distances.
_RESOLUTIONS = ((4, 0.1), (80, 1), (160, 2), (350, 5), (2000, 10), (5000, 20), (np.inf, 50))
_NOTABLE_SHARE = 0.05  # of the readings: one station on its floor among dozens is not
_STRIP = 256  # rows of a station × station matrix computed at once
_NOT_SELECTING = ("regime", "level", "omega", "model", "method", "smoothing", "bootstrap", "block", "seed")
# Set by the thin cases of benchmarks/calibration.py: it leaves two years of months about four events, and
# no longer binds once a station has some five extremes.
_EVENTS_PER_CUBED_EXTREME = 2.5


@dataclass(frozen=True, eq=False)
class Selection:
    """S stations with a margin and a place, over T consecutive steps.

    With two `pollutants`, a station has a row for each that it measures, the `first_side` rows of the first
    pollutant before those of the second. A pair is then a row of each side, in that order.

    Attributes
    ----------
    stations
        In the network's order. Under ``group_by``, their ``type`` is their group.
    rows, steps
        The stations' rows and the steps' columns in the margins.
    uniform
        Scores (S, T), NaN where missing.
    months, starts
        Each step's month, as year * 12 + month − 1, and its first day.
    fitted_share
        The selection's share of the record that the margins were fitted to; 0 if the scores were given.
    floors
        Each row's floor, if it has one, with its chances on these steps.
    """

    stations: pd.DataFrame
    rows: Ints
    steps: slice
    uniform: Floats
    events: str
    months: Ints
    starts: Dates
    resolution: float
    max_distance: float
    covariates: tuple[Covariate, ...]
    fitted_share: float
    notes: tuple[str, ...]
    pollutants: tuple[str, ...] = ()
    first_side: int = 0
    floors: tuple[Floor | None, ...] = ()

    @cached_property
    def on_second_side(self) -> Bools:
        return (np.arange(len(self.stations)) >= self.first_side) & bool(self.pollutants)

    @cached_property
    def station(self) -> Ints:
        """A number for each row's station."""
        return pd.factorize(self.stations["station_id"])[0]

    @cached_property
    def present(self) -> Bools:
        return ~np.isnan(self.uniform)

    @cached_property
    def floor_score(self) -> float:
        """The score under which floors hide the readings of a notable part of the selection; 0 with none."""
        chances = [floor.chances[self.present[row]] for row, floor in enumerate(self.floors) if floor]
        notable = int(_NOTABLE_SHARE * np.count_nonzero(self.present)) if chances else 0
        if sum(map(len, chances)) <= notable:
            return 0.0
        return float(np.sort(np.concatenate(chances))[-1 - notable])

    @cached_property
    def shared_steps(self) -> Bools:
        """The steps on which two stations or more report."""
        return self.steps_with_pairs(slice(None))

    def steps_with_pairs(self, rows: Ints | slice) -> Bools:
        present, second = self.present[rows], self.on_second_side[rows]
        if self.pollutants:
            return np.logical_and(present[~second].any(axis=0), present[second].any(axis=0))
        return np.count_nonzero(present, axis=0) > 1

    @cached_property
    def calendar(self) -> Ints:
        """The consecutive months of the steps. Counts are kept by these, and resampled by them."""
        return np.arange(self.months[0], self.months[-1] + 1)

    @cached_property
    def distance_km(self) -> Floats:
        """(S, S)."""
        latitude, longitude = self.stations[["latitude", "longitude"]].to_numpy(float).T
        distance = np.empty((len(latitude),) * 2)
        for strip in self.strips:
            distance[strip] = great_circle_km(
                latitude[strip, None], longitude[strip, None], latitude, longitude
            )
        return distance

    @cached_property
    def overlapping(self) -> Bools:
        """(S, S): the pairs of rows that report on the same step at least once."""
        present = self.present.astype(np.float32)
        if self.pollutants:
            overlap = np.zeros((len(present),) * 2, dtype=bool)
            cut = self.first_side
            overlap[:cut, cut:] = present[:cut] @ present[cut:].T > 0
            return overlap | overlap.T
        overlap = present @ present.T > 0
        np.fill_diagonal(overlap, False)
        return overlap

    @property
    def strips(self) -> list[slice]:
        return [slice(start, start + _STRIP) for start in range(0, len(self.stations), _STRIP)]

    def in_order(self, paired: Bools, rows: Ints | slice) -> tuple[Ints, Ints]:
        """The pairs marked among these `rows`, by their stations' ids.

        Swapping two pollutants turns each pair, and leaves the order.
        """
        ids = self.stations["station_id"].to_numpy(str)[rows]
        pollutants = self.pollutants
        later_name = self.on_second_side[rows] == (pollutants == tuple(sorted(pollutants)))
        by_id = np.lexsort((later_name, ids)).astype(np.int32)
        first, second = (by_id[end] for end in np.nonzero(np.triu(paired[by_id][:, by_id])))
        return (np.minimum(first, second), np.maximum(first, second)) if pollutants else (first, second)

    def in_range(self, distance_km: Floats) -> Bools:
        return distance_km <= self.max_distance * (1 + 1e-9)

    def reach_holding(self, distance_km: Floats, pairs: float) -> float:
        """The least distance under which so many of these pairs lie, or all, without splitting a slot."""
        place = int(np.ceil(min(pairs, len(distance_km)))) - 1
        steps = np.rint(np.partition(distance_km, place)[place] / self.resolution)
        return round(float(steps + 0.5) * self.resolution, 6)

    def members(self, name: str) -> Ints:
        """The stations that can be in pairs of this type."""
        if self.pollutants and name == SAME_STATION:
            return np.flatnonzero(np.bincount(self.station)[self.station] > 1)
        types = self.stations["type"]
        return np.flatnonzero(among(types, [name]) | (among(types, MIXED_OF) & (name == MIXED)))


def most_events(steps: int, level: float) -> float:
    """How many independent events a record of so many steps can hold, however many pairs it has.

    Pairs share their steps. Resampling shows that, but only if there are extreme steps to resample.
    """
    return _EVENTS_PER_CUBED_EXTREME * (steps * (1 - level)) ** 3


def selecting(settings: Settings) -> Settings:
    """The settings without those that play no part in choosing stations and pairs."""
    return replace(settings, **{name: getattr(Settings, name) for name in _NOT_SELECTING})


def select(margins: Margins, settings: Settings) -> Selection:
    """Apply the selection in `settings` to one pollutant. Raises FitError if it leaves under two stations."""
    return _select(margins, replace(selecting(settings), mixed_pairs=False, with_pollutant=None))


@remembered(kept=4)
def _select(margins: Margins, settings: Settings) -> Selection:
    covariates = checked(margins.network, settings.covariates, margins.kind, margins.events, margins.starts)
    columns = [covariate.name for covariate in covariates if covariate.of_pairs]
    keep, notes = usable_stations(margins, settings, needed=[*columns, settings.group_by])
    if keep.sum() < 2:
        raise FitError(" ".join([words.too_few_stations(int(keep.sum())), *notes]))
    rows = np.flatnonzero(keep)
    steps = chosen_steps(margins.months, settings)
    records = margins.uniform if keep.all() else margins.uniform[rows]
    reported = np.count_nonzero(~np.isnan(records), axis=0)
    return Selection(
        stations=grouped(margins.stations[keep], settings).reset_index(drop=True),
        rows=rows,
        steps=steps,
        uniform=records[:, steps],
        events=margins.events,
        months=margins.months[steps],
        starts=margins.starts[steps],
        resolution=settings.resolution or default_resolution(margins.stations),
        max_distance=settings.max_distance or np.inf,
        covariates=covariates,
        fitted_share=0.0 if margins.kind == "uniform" else float(reported[steps].sum() / reported.sum()),
        notes=tuple(notes),
        floors=margins.floors_of(rows, steps),
    )


def chosen_steps(months: Ints, settings: Settings) -> slice:
    inside = np.flatnonzero(in_years(months, settings))
    return slice(inside[0], inside[-1] + 1) if inside.size else slice(0)


def usable_stations(
    margins: Margins, settings: Settings, *, placed: bool = True, needed: Sequence[str | None] = ()
) -> tuple[Bools, list[str]]:
    """Which of the margins' stations are selected and usable, and notes that name those that are not.

    A station needs a value in the chosen years and in the `needed` columns, and if `placed`, coordinates.
    """
    steps = chosen_steps(margins.months, settings)
    check_names(margins.network.stations, settings)
    check_length(margins)
    stations = margins.stations
    notes = list[str]()
    keep = is_chosen(stations, settings)
    asked = margins.report[is_chosen(margins.network.stations, settings)]
    unfitted = asked[asked["status"] == "left out"]
    if len(unfitted):
        notes.append(words.left_out("margin", unfitted))
    for reason, lacking in (
        ("place", placed & stations[["latitude", "longitude"]].isna().any(axis=1).to_numpy()),
        ("years", np.isnan(margins.uniform[:, steps]).all(axis=1)),
    ):
        if (keep & lacking).any():
            notes.append(words.left_out(reason, stations[keep & lacking]))
            keep &= ~lacking
    for column in filter(None, needed):
        lacking = keep & stations[column].isna().to_numpy()
        if lacking.any():
            notes.append(stations_without(column, stations[lacking]))
            keep &= ~lacking
    return keep, notes


def default_resolution(stations: pd.DataFrame) -> float:
    """A round step near a hundredth of the network's extent: 10 km for a country, 1 km for a city."""
    latitude, longitude = stations[["latitude", "longitude"]].dropna().to_numpy(float).T
    from_middle = great_circle_km(latitude, longitude, np.median(latitude), np.median(longitude))
    extent = 2 * np.quantile(from_middle, 0.95)  # which ignores a few far islands
    return float(next(step for limit, step in _RESOLUTIONS if extent < limit))
