"""What an import read of one pollutant, in a form that can be checked against the files."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from tailcore.io.importing.files import File
from tailcore.io.importing.peak_checks import Located
from tailcore.io.importing.series_choice import ChosenSeries
from tailcore.io.importing.wording import reading as wording
from tailcore.io.tabular.headers import cell_of
from tailcore.network import Network
from tailcore.wording.phrases import iso_month

SHOWN = 3
_SAMPLED_MONTHS = 200
_DIGITS = {"hourly": 16, "daily": 10, "monthly": 7}  # of an ISO stamp


class Cell(NamedTuple):
    """One of the highest values. `row` counts as a spreadsheet does, and is None where there are no rows."""

    value: float
    station: str
    when: str
    file: str
    row: int | None
    column: str
    place: int
    """The column's number, from 0."""
    beside: Mapping[int, tuple[str, str]]
    """The header and the cell, for some columns of its row."""


@dataclass(frozen=True)
class Reading:
    """The period runs from the start of the first value to that of the last."""

    what: str
    stations: list[str]
    first: str
    last: str
    step: str
    unused: list[str]
    highest: list[Cell]

    @property
    def lines(self) -> tuple[str, ...]:
        cells = (wording.high_value(rank, *cell[:6]) for rank, cell in enumerate(self.highest))
        period = wording.what_was_read(self.what, self.stations, self.first, self.last, self.step)
        return period, wording.columns_not_used(self.unused), *cells


def _stamp(hour: int, frequency: str) -> str:
    return f"{np.datetime64(hour, 'h')}:00".replace("T", " ")[: _DIGITS[frequency]]


def _hours(chosen: ChosenSeries, rows: np.ndarray) -> np.ndarray:
    """For these rows of the tally, whether each hour of the month has a value."""
    return np.unpackbits(np.ascontiguousarray(chosen.tally.hours[rows]).view(np.uint8), 1, bitorder="little")


def _period(chosen: ChosenSeries) -> tuple[str, str]:
    months, summarised = chosen.tally.month, chosen.labels["summarised"].to_numpy()
    ends = []
    for month, end in ((months.min(), 0), (months.max(), -1)):
        rows = np.flatnonzero(months == month)
        opening = np.datetime64(iso_month(month), "h").astype(int)
        hour = opening + np.flatnonzero(_hours(chosen, rows).any(axis=0))[end]
        ends.append(_stamp(int(hour), "monthly" if summarised[rows].all() else chosen.frequency))
    return ends[0], ends[1]


def _step(chosen: ChosenSeries) -> str:
    """The commonest time from one of a station's values to the next."""
    rows = np.flatnonzero(~chosen.labels["summarised"].to_numpy())
    if not len(rows):
        return wording.step_of(0)
    months, hours = np.nonzero(_hours(chosen, rows[:: len(rows) // _SAMPLED_MONTHS + 1]))
    unit = 1 if chosen.frequency == "hourly" else 24
    gaps = np.diff(hours // unit)[np.diff(months) == 0]
    enough = len(gaps) >= 5 and gaps.any()
    return wording.step_of(unit * int(np.bincount(gaps[gaps > 0]).argmax()) if enough else unit)


def _cell(found: Located, frequency: str) -> Cell:
    file, station, peak = found
    names = file.measurements.names if file.measurements else []
    beside = {column: (cell_of(names, column), cell) for column, cell in sorted(peak.cells.items())}
    column = cell_of(names, peak.column) or str(peak.column + 1)
    if frequency == "daily" and file.measurements:  # beside daily stations, hours become daily means
        own = file.measurements.tally[file.measurements.tally.series == peak.series]
        frequency = "hourly" if (own.hour_count() > own.day_count() + 1).any() else frequency
    when = _stamp(peak.hour, "monthly" if peak.kind[2] == "monthly" else frequency)
    return Cell(peak.value, station, when, file.name, peak.row, column, peak.column, beside)


def _from_tally(files: Sequence[File], chosen: ChosenSeries) -> list[Cell]:
    """Where the highest cells are all of series that were not chosen, the highest months stand in."""
    rows = np.argsort(-chosen.tally.value, kind="stable")[:SHOWN]
    labels = chosen.labels.iloc[rows]
    found = zip(
        chosen.tally.value[rows], labels["station"], chosen.tally.month[rows], labels["file"], strict=True
    )
    return [
        Cell(value, station, iso_month(month), files[number].name, None, "", -1, {})
        for value, station, month, number in found
    ]


def reading_of(
    files: Sequence[File], chosen: ChosenSeries, peaks: Sequence[Located], network: Network
) -> Reading:
    used = [files[number].measurements for number in chosen.labels["file"].unique()]
    unused = dict.fromkeys(name for measured in used if measured for name in measured.unused)
    frequency = "monthly" if chosen.labels["summarised"].all() else chosen.frequency
    cells = [_cell(peak, frequency) for peak in peaks[:SHOWN]] or _from_tally(files, chosen)
    what = " in ".join(filter(None, [chosen.pollutant or "values", chosen.unit]))
    stations = network.maxima["station_id"].unique().tolist()
    return Reading(what, stations, *_period(chosen), _step(chosen), list(unused), cells)
