"""The selected stations' scores, cut into the periods that are held out and resampled."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd

from tailcore.arrays import Bools, Floats, Ints
from tailcore.chi.model import ChiModel, chi_model
from tailcore.errors import FitError, SettingsError
from tailcore.margins.result import Margins
from tailcore.pairing.selection import Selection
from tailcore.reviewing.links import ALL_PAIRS_UP_TO, NEAR_PARTNERS, Links
from tailcore.reviewing.wording import stations as words
from tailcore.settings import Settings

FEWEST_YEARS = 4  # fewer cannot show how years differ, so quarters are held out instead


@dataclass(frozen=True, eq=False)
class Record:
    """S stations with a margin and a place, over T consecutive days or months.

    `uniform` is (S, T), NaN where missing, and `months` has each step's month. The stations are in the order
    of their ids, so that no tie goes by the network's order; `model_rows` are their places in the `model`.
    """

    margins: Margins
    settings: Settings
    selection: Selection
    model: ChiModel
    model_rows: Ints
    links: Links
    notes: tuple[str, ...]

    @property
    def stations(self) -> pd.DataFrame:
        return self.selection.stations

    @property
    def rows(self) -> Ints:
        return self.selection.rows

    @property
    def steps(self) -> slice:
        return self.selection.steps

    @property
    def uniform(self) -> Floats:
        return self.selection.uniform

    @property
    def months(self) -> Ints:
        return self.selection.months

    @property
    def events(self) -> str:
        return self.margins.events

    @property
    def chance(self) -> float:
        """The χ of independent stations."""
        return 1 - self.settings.level

    @property
    def present(self) -> Bools:
        return self.selection.present

    @cached_property
    def extreme(self) -> Bools:
        return self.uniform > self.settings.level

    @cached_property
    def period(self) -> str:
        """What `periods` are: ``years``, or ``quarters`` in a short record."""
        return period_of(self.months, self.selection.shared_steps)

    @cached_property
    def periods(self) -> list[slice]:
        return periods_of(self.months, self.selection.shared_steps)

    def group_of(self, a: Ints, b: Ints) -> Ints:
        """Each pair's group in the model's curve."""
        return self.model.panel.group_of(self.model_rows[a], self.model_rows[b])

    def row(self, station_id: str) -> int:
        rows = np.flatnonzero(self.stations["station_id"] == station_id)
        if not rows.size:
            self.margins.row(station_id)  # says so if it is unknown, or has no margin
            raise SettingsError(words.not_reviewed(station_id))
        return int(rows[0])


def period_of(months: Ints, shared: Bools) -> str:
    return "years" if len(np.unique(months[shared] // 12)) >= FEWEST_YEARS else "quarters"


def periods_of(months: Ints, shared: Bools) -> list[slice]:
    """The steps of each period that has a `shared` step, on which two stations report together."""
    spans = runs_of(months // (12 if period_of(months, shared) == "years" else 3))
    return [span for span in spans if shared[span].any()]


def runs_of(labels: Ints) -> list[slice]:
    """The span of each label in an ordered array."""
    edges = [*np.unique(labels, return_index=True)[1].tolist(), len(labels)]
    return list(map(slice, edges, edges[1:]))


def select_record(margins: Margins, settings: Settings) -> Record:
    """Apply the selection in `settings`. Raises FitError when it leaves no pair."""
    model = chi_model(margins, replace(settings, group_by=None, covariates=()))
    selection = model.selection
    by_id = np.argsort(selection.stations["station_id"].to_numpy(str))
    if (np.diff(by_id) < 0).any():
        stations = selection.stations.iloc[by_id].reset_index(drop=True)
        rows = selection.rows[by_id]
        floors = margins.floors_of(rows, selection.steps)
        uniform = selection.uniform[by_id]
        selection = replace(selection, stations=stations, rows=rows, uniform=uniform, floors=floors)
    links = Links.among(selection.stations)
    notes = selection.notes
    if links.near_only:
        notes += (words.near_pairs_only(ALL_PAIRS_UP_TO, NEAR_PARTNERS),)
    record = Record(margins, settings, selection, model, by_id, links, notes)
    if not record.periods:
        raise FitError(words.never_together())
    return record
