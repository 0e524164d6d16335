"""The slot (type, rounded distance) of each pair of a selection."""

from collections.abc import Callable
from concurrent.futures import Executor
from dataclasses import dataclass
from functools import cached_property, partial
from itertools import pairwise
from typing import TypeVar

import numpy as np
import pandas as pd

from tailcore.arrays import Bools, Floats, Ints
from tailcore.covariates.covariate import Covariate
from tailcore.dates import Dates
from tailcore.dependence.cells.counting import Cohort, ScoreBlock
from tailcore.dependence.wording import fit as words
from tailcore.errors import FitError, SettingsError
from tailcore.margins.result import Margins
from tailcore.memory import remembered
from tailcore.pairing.selection import MIXED, MIXED_OF, SAME_STATION, Selection, most_events
from tailcore.pairing.sides import select_sides
from tailcore.pairing.wording import left_out
from tailcore.parallel import map_pieces
from tailcore.settings import Settings
from tailcore.tail.regimes import Regime

MAX_DISTANCES = 2500  # bounds the memory of the sums
MONTH_WIDTH = 32  # holds a month's days, and makes their marks the bits of one number
_SCORES_A_PIECE = 500_000
_LEAST_ROWS_FOR_THREADS = 10**8  # ordered rows; with fewer, threads only wait for each other

Result = TypeVar("Result")
_Piece = tuple[Cohort, Floats, Ints, int]


@dataclass(frozen=True, eq=False)
class Pairs:
    """The selected stations and their pairs.

    Attributes
    ----------
    months
        Consecutive months, as year * 12 + month − 1. They are the units that are summed and resampled.
    uniform, month_of
        Scores (steps, stations), NaN where missing, and each step's place in `months`. A step is a day or a
        month, as `events` says.
    steps, starts
        Each step's column in the margins, and its first day.
    stations
        Under ``group_by``, their ``type`` is their group.
    selection, kept
        What the pairs were made from, and which of its stations have a partner.
    slot
        (stations, stations), symmetric. Indexes `types` and `distance_km`; a pair that is not used has
        the slot one past their end.
    """

    stations: pd.DataFrame
    months: Ints
    events: str
    steps: Ints
    month_of: Ints
    uniform: Floats
    slot: Ints
    types: np.ndarray
    distance_km: Floats
    notes: tuple[str, ...]
    starts: Dates
    selection: Selection
    kept: Ints

    @property
    def resolution(self) -> float:
        return self.selection.resolution

    @property
    def fitted_share(self) -> float:
        return self.selection.fitted_share

    @property
    def covariates(self) -> tuple[Covariate, ...]:
        return self.selection.covariates

    @property
    def ordered(self) -> bool:
        """Whether a pair runs from one pollutant to another. `stations` then has a row for each series."""
        return bool(self.selection.pollutants)

    @property
    def on_second_side(self) -> Bools:
        return self.selection.on_second_side[self.kept]

    @cached_property
    def present(self) -> Bools:
        return ~np.isnan(self.uniform)

    @cached_property
    def rows(self) -> Floats:
        """How many pairs report, (months, slots), summed over each month's steps."""
        return self.total(ScoreBlock.rows)

    @cached_property
    def pair_counts(self) -> Floats:
        """How many pairs each slot has."""
        return np.sum([cohort.partners.sum(axis=0) / cohort.orders for cohort in self._cohorts], axis=0)

    @cached_property
    def exponential_by_month(self) -> Floats:
        """η's scores in single precision, laid out `by_month`; 0 where missing."""
        return self.by_month(lambda uniform: np.fmax(Regime.AI.scores(uniform), 0), np.float32)

    def by_month(self, convert: Callable[[Floats], np.ndarray], dtype: type) -> np.ndarray:
        """The converted scores as (months, stations, MONTH_WIDTH), filled up with zeros."""
        laid_out: np.ndarray = np.zeros((len(self.months), len(self.stations), MONTH_WIDTH), dtype)
        ends = np.searchsorted(self.month_of, np.arange(len(self.months) + 1))
        for month, (start, end) in zip(laid_out, pairwise(ends), strict=True):
            month[:, : end - start] = convert(self.uniform[start:end]).T
        return laid_out

    def most_events(self, level: float) -> float:
        return most_events(len(self.uniform), level)

    def map(self, function: Callable[[ScoreBlock], Result], executor: Executor | None = None) -> list[Result]:
        """Apply `function` to every block of the selection."""
        if self.uniform.size * len(self.stations) < _LEAST_ROWS_FOR_THREADS:
            return [_on_block(function, piece) for piece in self._pieces]
        return map_pieces(partial(_on_block, function), self._pieces, executor=executor)

    def total(self, function: Callable[[ScoreBlock], Floats], executor: Executor | None = None) -> Floats:
        """The sum over cohorts of each block's sums, (..., months, slots)."""
        sums = self.map(function, executor)
        each = len(self._pieces) // len(self._cohorts)
        return np.sum(
            [np.concatenate(sums[i : i + each], axis=-2) for i in range(0, len(sums), each)], axis=0
        )

    @cached_property
    def _cohorts(self) -> list[Cohort]:
        names = set(self.types)
        kinds = self.stations["type"]
        kinds = kinds.where(~kinds.isin(MIXED_OF), MIXED) if MIXED in names else kinds
        members = [np.flatnonzero(kinds == kind) for kind in kinds.unique()]
        return [self._cohort(rows) for rows in members]

    def _cohort(self, rows: Ints) -> Cohort:
        if not self.ordered:
            return Cohort(rows, self.slot[rows].take(rows, axis=1), len(self.types))
        first, second = rows[~self.on_second_side[rows]], rows[self.on_second_side[rows]]
        return Cohort(first, self.slot[first].take(second, axis=1), len(self.types), second)

    @cached_property
    def _pieces(self) -> list[_Piece]:
        count = min(-(-self.uniform.size // _SCORES_A_PIECE), len(self.months))
        cuts = np.linspace(0, len(self.months), count + 1).astype(int)
        ends = np.searchsorted(self.month_of, cuts)
        return [
            (cohort, self.uniform[start:end], self.month_of[start:end] - first, last - first)
            for cohort in self._cohorts
            for first, last, start, end in zip(cuts, cuts[1:], ends, ends[1:], strict=False)
        ]


def _on_block(function: Callable[[ScoreBlock], Result], piece: _Piece) -> Result:
    cohort, uniform, group, groups = piece
    second = None if cohort.second_side is None else uniform.take(cohort.second_side, axis=1)
    return function(ScoreBlock(cohort, uniform.take(cohort.members, axis=1), group, groups, second))


def network_pairs(margins: Margins, settings: Settings) -> Pairs:
    """The pairs of one type among the selected stations. Raises FitError when there is none."""
    return _pairs(margins, select_sides(margins, settings), settings.mixed_pairs)


@remembered(kept=4)  # a new level needs no new pairs
def _pairs(margins: Margins, selection: Selection, mixed_pairs: bool) -> Pairs:
    stations = selection.stations
    notes = list(selection.notes)
    resolution = selection.resolution
    names, kind = np.unique(stations["type"].to_numpy(dtype=object), return_inverse=True)
    groups = list(names)
    group = np.where(np.eye(len(names), dtype=bool), np.arange(len(names)), -1)
    if mixed_pairs and set(MIXED_OF) <= set(groups):
        a, b = map(groups.index, MIXED_OF)
        group[a, b] = group[b, a] = len(groups)
        groups.append(MIXED)
    elif mixed_pairs:
        notes.append(words.no_mixed_pairs())
    if selection.pollutants:
        groups = [SAME_STATION, *groups]
        group = np.where(group < 0, -1, group + 1)

    code = np.empty((len(stations),) * 2, dtype=np.int64 if resolution < 0.01 * len(groups) else np.int32)
    for strip in selection.strips:
        apart, pair_group = selection.distance_km[strip], group[kind[strip, None], kind]
        if selection.pollutants:
            pair_group[selection.station[strip, None] == selection.station] = 0
        used = (pair_group >= 0) & selection.overlapping[strip] & selection.in_range(apart)
        code[strip] = np.where(used, np.rint(apart / resolution) * len(groups) + pair_group, -1)

    codes = np.sort(pd.unique(code.ravel()))[1:]
    if not codes.size:
        within = "" if np.isinf(selection.max_distance) else f" within {selection.max_distance:g} km"
        raise FitError(f"No two selected stations of the same type{within} report at the same time.")
    if len(np.unique(codes // len(groups))) > MAX_DISTANCES:
        raise SettingsError(
            f"A resolution of {resolution:g} km gives over {MAX_DISTANCES} distances; choose a coarser one."
        )
    codes = codes[np.lexsort((codes, codes % len(groups)))]
    lookup = np.full(codes.max() + 2, len(codes), dtype=np.int16 if len(codes) < 2**15 else np.int32)
    lookup[codes] = np.arange(len(codes))
    slot = lookup[code]
    alone = (slot == len(codes)).all(axis=1)
    if alone.any():
        # A station stays in the analysis as long as one of its pollutants has a partner.
        lost = ~np.isin(selection.station, selection.station[~alone])
        if lost.any():
            notes.append(left_out("partner", stations[lost].drop_duplicates("station_id")))
        stations = stations[~alone].reset_index(drop=True)
        slot = slot[~alone][:, ~alone]
    kept = np.flatnonzero(~alone)
    steps = np.flatnonzero(selection.steps_with_pairs(kept))
    month = selection.months[steps]
    return Pairs(
        stations=stations,
        months=np.arange(month[0], month[-1] + 1),
        events=selection.events,
        steps=steps + selection.steps.start,
        month_of=month - month[0],
        uniform=selection.uniform.T[np.ix_(steps, kept)],
        slot=slot,
        types=np.array(groups, dtype=object)[codes % len(groups)],
        distance_km=np.round(codes // len(groups) * resolution, 6),
        notes=tuple(notes),
        starts=selection.starts[steps],
        selection=selection,
        kept=kept,
    )
