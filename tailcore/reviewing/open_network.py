"""The selected stations that are still open, with their record cut into folds that are held out in turn."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd
from scipy.special import ndtri

from tailcore.arrays import Bools, Floats, Ints
from tailcore.checks import LARGEST_LIMIT, check_number
from tailcore.dates import DAYS_A_YEAR
from tailcore.errors import FitError, SettingsError
from tailcore.geo import great_circle_km
from tailcore.margins.result import Margins
from tailcore.network.faults import stuck_notes, stuck_runs, without_stuck
from tailcore.pairing.selection import chosen_steps, usable_stations
from tailcore.pairing.wording import too_few_stations
from tailcore.reviewing.likeness import Likeness, likenesses
from tailcore.reviewing.links import ALL_PAIRS_UP_TO
from tailcore.reviewing.record import period_of, periods_of
from tailcore.reviewing.wording import stations as words
from tailcore.settings import Settings

SILENT_MONTHS = 12  # a station that runs only in summer is silent for less
_FOLDS, _FOLDS_IF_LARGE = 5, 2  # each fold keeps matrices of all pairs
_LEAST_RUNNING = 0.2  # of the busiest month's stations: a few that report for longer do not close the rest
_LEAST_ATTENDANCE = 0.5  # of a station's steps, at which a stand-in must report in the periods that it runs


@dataclass(frozen=True, eq=False)
class OpenNetwork:
    """S open stations, in the order of their ids, over T steps. They need no coordinates.

    Attributes
    ----------
    selected
        Every selected station, with its ``last_year`` and whether it is ``open``.
    scores, present, extreme
        (S, T), fold after fold. Scores are normal, and 0 where missing. With a `limit`, extreme is above it.
    past_level
        (S, T): extreme for the station itself, whatever the limit.
    period_starts, folds
        The first step of each `period`, and the steps of each fold.
    years
        The first and last of the record.
    """

    settings: Settings
    events: str
    limit: float | None
    unit: str
    selected: pd.DataFrame
    scores: Floats
    present: Bools
    extreme: Bools
    past_level: Bools
    period: str
    period_starts: Ints
    folds: list[slice]
    years: tuple[int, int]
    notes: tuple[str, ...]

    @cached_property
    def stations(self) -> pd.DataFrame:
        return self.selected[self.selected["open"]].reset_index(drop=True)

    @cached_property
    def ids(self) -> np.ndarray:
        return self.stations["station_id"].to_numpy(object)

    @cached_property
    def without_limit(self) -> "OpenNetwork":
        """The same stations, judged on their own extremes."""
        return replace(self, limit=None, extreme=self.past_level)

    @property
    def steps_a_year(self) -> float:
        return DAYS_A_YEAR if self.events == "days" else 12

    @property
    def extremes_text(self) -> str:
        """As "extreme days", or "days above 50 µg/m³"."""
        return words.extremes_text(self.events, self.limit, self.unit)

    def by_period(self, marks: Bools) -> Floats:
        """Counts (..., periods, n) of marks (..., n, T)."""
        ends = [*self.period_starts[1:], marks.shape[-1]]
        spans = zip(self.period_starts, ends, strict=True)
        counts = [marks[..., a:b].view(np.uint8).sum(axis=-1, dtype=np.uint16) for a, b in spans]
        return np.stack(counts, axis=-2).astype(float)

    @cached_property
    def likeness(self) -> list[Likeness]:
        """With each fold left out, and last with none."""
        steps = self.by_period(self.present).astype(np.float32)
        while_running = steps.T @ (steps > 0)
        # A few weeks together, as when one opens just before the other stops, would win by luck.
        a_year = np.minimum(steps.sum(axis=0), self.steps_a_year)[:, None]
        due = _LEAST_ATTENDANCE * np.maximum(while_running, a_year)
        if self.settings.max_distance:
            places = self.stations[["latitude", "longitude"]].to_numpy(float).T
            due[great_circle_km(*places[:, :, None], *places) > self.settings.max_distance] = np.inf
        return likenesses(self.scores, self.present, self.extreme, self.folds, due, self.settings.level)

    def rows(self, station_ids: list[str]) -> Ints:
        """The places of those that are open. Raises SettingsError for one that is not in the review."""
        for station_id in set(station_ids).difference(self.selected["station_id"]):
            raise SettingsError(words.not_in_review(station_id))
        return np.flatnonzero(self.stations["station_id"].isin(station_ids))


def open_network(margins: Margins, settings: Settings, limit: float | None = None) -> OpenNetwork:
    """Apply the selection in `settings`. Raises FitError when it leaves no pair."""
    if limit is not None:
        check_number("limit", limit, -LARGEST_LIMIT, LARGEST_LIMIT)
    keep, notes = usable_stations(margins, settings, placed=False)
    if keep.sum() < 2:
        raise FitError(" ".join([too_few_stations(int(keep.sum())), *notes]))
    rows = np.flatnonzero(keep)
    steps = chosen_steps(margins.months, settings)
    rows = rows[np.argsort(margins.stations["station_id"].to_numpy(str)[rows])]
    stations, months, starts = margins.stations.iloc[rows], margins.months[steps], margins.starts[steps]
    uniform, values = margins.uniform[rows, steps], margins.values[rows, steps]

    present = ~np.isnan(uniform)
    reporting = present.sum(axis=0)
    if reporting.max() < 2:
        raise FitError(words.never_together())
    end = months[reporting >= max(2, _LEAST_RUNNING * reporting.max())][-1]
    last = months[-1 - present[:, ::-1].argmax(axis=1)]
    is_open = last > end - SILENT_MONTHS
    selected = stations.assign(last_year=last // 12, open=is_open).reset_index(drop=True)
    if not is_open.all():
        notes.append(words.already_closed(selected[~is_open]))
        stations, uniform, values = stations[is_open], uniform[is_open], values[is_open]

    stuck = stuck_runs(stations, starts, values, margins.events)
    uniform = without_stuck(stations, starts, uniform, stuck)
    notes += stuck_notes(stations, stuck, margins.events)
    present = ~np.isnan(uniform)
    shared = present.sum(axis=0) > 1
    if not shared.any():
        raise FitError(words.never_together())
    past_level = uniform > settings.level
    extreme = past_level if limit is None else present & (values > limit)
    period = period_of(months, shared)
    spans = periods_of(months, shared)
    if period == "quarters":
        notes.append(words.quarters_held_out())
    count = min(len(spans), _FOLDS if len(stations) <= ALL_PAIRS_UP_TO else _FOLDS_IF_LARGE)
    folds = [spans[first::count] for first in range(count)]
    in_order = [span for fold in folds for span in fold]
    edges = np.cumsum([0, *(span.stop - span.start for span in in_order)])
    fold_edges = edges[np.cumsum([0, *map(len, folds)])].tolist()

    def by_fold(part: np.ndarray) -> np.ndarray:
        return np.hstack([part[:, span] for span in in_order])

    return OpenNetwork(
        settings=settings,
        events=margins.events,
        limit=limit,
        unit=margins.network.unit,
        selected=selected,
        scores=by_fold(_normal_scores(uniform, present)),
        present=by_fold(present),
        extreme=by_fold(extreme),
        past_level=by_fold(past_level),
        period=period,
        period_starts=edges[:-1],
        folds=list(map(slice, fold_edges, fold_edges[1:])),
        years=(int(months[shared][0] // 12), int(months[shared][-1] // 12)),
        notes=tuple(notes),
    )


def _normal_scores(uniform: Floats, present: Bools) -> Floats:
    """Centred, since the chosen years may lie above or below the record that the margins were fitted to."""
    scores = ndtri(np.where(present, uniform, 0.5)).astype(np.float32)
    scores -= scores.sum(axis=1, keepdims=True) / np.maximum(present.sum(axis=1, keepdims=True), 1)
    return scores * present
