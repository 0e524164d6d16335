"""The parser that all layouts share: a table of measurements, batch by batch, to monthly tallies."""

from collections import Counter
from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np
import pyarrow as pa

from tailcore.arrays import Bools, Floats, Ints
from tailcore.io import limits
from tailcore.io.importing.flags import Flags
from tailcore.io.importing.layouts import UK_AIR
from tailcore.io.importing.roles import Recognised
from tailcore.io.importing.station_lists import DETAILS, id_text
from tailcore.io.importing.tally import EMPTY, END_HOUR, FIRST_HOUR, Tally, compact, merge, tally
from tailcore.io.importing.times import Times
from tailcore.io.importing.value_columns import Channel, arrange
from tailcore.io.options import ImportOptions
from tailcore.io.tabular import parsing
from tailcore.io.tabular.file_formats import Batch, Part
from tailcore.io.vocabulary import DEFAULT_POLLUTANT, clean, find_unit, fold, frequency_of, pollutant_of

MISSING_CODES = (-99, -99.9, -999, -999.9, -9999, -99999)
NO_VALUE = "empty"
_ELSEWHERE, _NO_STATION, _OTHER_PERIOD = -1, -2, -3


class Series(NamedTuple):
    """What a run of values measures. "" means that the file does not say."""

    station: str
    pollutant: str
    unit: str
    frequency: str


@dataclass
class Measurements:
    """What one table, or a share of it, holds. `tally.series` indexes `series`."""

    series: list[Series] = field(default_factory=list)
    tally: Tally = EMPTY
    details: dict[str, dict[str, str]] = field(default_factory=dict)
    rejected: Counter[tuple[str, str]] = field(default_factory=Counter)
    """Values by pollutant and reason."""
    examples: dict[str, str] = field(default_factory=dict)
    """A rejected cell for each reason."""
    pollutants: set[str] = field(default_factory=set)
    station_assumed: bool = False
    notes: list[str] = field(default_factory=list)

    @classmethod
    def joined(cls, parts: list["Measurements"]) -> "Measurements":
        whole, tallies = cls(), []
        for part in parts:
            tallies.append(replace(part.tally, series=part.tally.series + len(whole.series)))
            whole.series += part.series
            whole.rejected.update(part.rejected)
            whole.details, whole.examples = part.details | whole.details, part.examples | whole.examples
            whole.pollutants |= part.pollutants
            whole.station_assumed |= part.station_assumed
            whole.notes += [note for note in part.notes if note not in whole.notes]
        index: dict[Series, int] = {}
        codes = np.array([index.setdefault(series, len(index)) for series in whole.series], np.int64)
        whole.series = list(index)
        whole.tally = merge([replace(part, series=codes[part.series]) for part in tallies])
        return whole


class _Groups(NamedTuple):
    """By code: the series, and its index in the result or the (negative) reason why it has none."""

    signature: object
    series: dict[int, Series]
    numbers: Ints


def _combined(encoded: list[tuple[Ints, list[str]]], rows: int) -> tuple[Ints, int]:
    """One code for each combination of several columns' codes, and a bound on them."""
    codes: Ints = np.zeros(rows, np.intp)
    size = 1
    for positions, labels in encoded:
        if len(labels) > 1:
            codes = codes * len(labels) + positions if size > 1 else positions.astype(np.intp)
            size *= len(labels)
            if size > rows:
                used, codes = compact(codes, size)
                size = len(used)
    return codes, size


class _Parser:
    def __init__(self, found: Recognised, options: ImportOptions, file_name: str) -> None:
        self.found, self.options, self.roles = found, options, found.roles
        self.plan = plan = arrange(found, options, file_name)
        self.times = Times(found, plan.channels, options)
        values = [channel.column for channel in plan.channels]
        table = found.table
        self.numbers = parsing.Numbers(lambda: table.scan(values), table.sheet.delimiter, options.decimal)
        flags = {channel.flag_column for channel in plan.channels if channel.flag_column is not None}
        self.flags = {column: Flags(table.names[column], found.layout, options) for column in flags}
        units = {channel.unit_column for channel in plan.channels if channel.unit_column is not None}
        self.keys = [
            *found.station_columns,
            *(self.roles[r] for r in ("pollutant", "frequency") if r in self.roles),
        ]
        self.details = {role: self.roles[role] for role in DETAILS if role in self.roles}
        self.labels = {*self.keys, *units, *flags, *self.details.values()}
        counts = [self.roles["n_obs"]] if "n_obs" in self.roles else []
        self.columns = [*self.labels, *values, *self.times.columns, *counts]
        self.wanted = fold(pollutant_of(options.pollutant or ""))
        self.result = Measurements(details=plan.sites, pollutants=plan.other_pollutants)
        self.index: dict[Series, int] = {}
        self.known: dict[tuple[object, ...], Series] = {}
        self.latest = _Groups(None, {}, EMPTY.series)
        self.tallies: list[Tally] = []

    def read(self, part: Part) -> Measurements:
        rows = pending = 0
        for batch in self.found.table.batches(self.columns, self.labels, part):
            rows += len(batch[self.columns[0]])
            limits.check_count(rows * part[1], limits.MAX_ROWS, "rows")
            for channel in self.plan.channels if len(batch[self.columns[0]]) else ():
                self.tallies.append(self._channel(batch, channel))
                pending += len(self.tallies[-1])
            if pending > 200_000 + len(self.tallies[0] if self.tallies else ()):
                self.tallies, pending = [merge(self.tallies)], 0
        notes = self.found.table.sheet.notes + self.plan.notes + self.times.notes
        for unclear in filter(None, (flags.unclear for flags in self.flags.values())):
            notes.append(f"Every value has the flag {unclear[0]!r}, which was taken to mean valid")
        assumed = self.plan.station_assumed
        return replace(
            self.result,
            series=list(self.index),
            tally=merge(self.tallies),
            notes=notes,
            station_assumed=assumed,
        )

    def _series(self, channel: Channel, row: dict[int, str]) -> Series:
        """The series to which a row with these labels belongs."""
        found, layout = self.found, self.found.layout
        station, pollutant, unit = channel.station, channel.pollutant, channel.unit or layout.unit
        frequency = self.plan.frequency or layout.frequency
        if found.station_columns:
            station = layout.station_id(tuple(id_text(row[column]) for column in found.station_columns))
        if "pollutant" in self.roles:
            pollutant = found.pollutant(clean(row[self.roles["pollutant"]])) or "(blank)"
        if channel.unit_column is not None:
            cell = clean(row[channel.unit_column])
            unit = find_unit(cell) or ("" if layout is UK_AIR or cell in ("NA", "-") else cell) or unit
        elif layout.unit and pollutant == "CO":
            unit = "mg/m³"  # the one pollutant that agencies do not give in micrograms
        if "frequency" in self.roles:
            frequency = frequency_of(row[self.roles["frequency"]]) or frequency
        return Series(station, pollutant, unit, frequency)

    def _groups(self, batch: Batch, channel: Channel, dated: Bools | None) -> tuple[Ints, _Groups]:
        """A code for each row's combination of labels, and what the codes of dated rows stand for."""
        columns = self.keys if channel.unit_column is None else [*self.keys, channel.unit_column]
        encoded = [parsing.distinct(batch[column]) for column in columns]
        codes, size = _combined(encoded, len(batch[channel.column]))
        rows = np.arange(len(codes)) if dated is None else np.flatnonzero(dated)
        examples = np.full(size, -1)
        examples[codes if dated is None else codes[rows]] = rows
        used = np.flatnonzero(examples >= 0)
        picked = [(positions[examples[used]].tolist(), labels) for positions, labels in encoded]
        # In a file sorted by time, batch after batch holds the same stations.
        signature = (channel.station, channel.pollutant, channel.unit, size, used.tolist(), picked)
        if signature != self.latest.signature:
            self.latest = _Groups(signature, {}, np.full(size, _ELSEWHERE))
            spelled = ([labels[position] for position in positions] for positions, labels in picked)
            for code, *labels in zip(used.tolist(), *spelled, strict=True):
                if (key := (*signature[:3], *labels)) not in self.known:
                    self.known[key] = self._series(channel, dict(zip(columns, labels, strict=True)))
                    self._first_sight(
                        self.known[key], batch, int(np.argmax(codes == code)) if self.details else 0
                    )
                self.latest.series[code] = self.known[key]
                self.latest.numbers[code] = self._number_of(self.known[key])
        return codes, self.latest

    def _first_sight(self, series: Series, batch: Batch, row: int) -> None:
        limits.check_count(len(self.known), 50 * limits.MAX_STATIONS, "different stations and pollutants")
        self.result.pollutants.add(series.pollutant)
        if not self.wanted and series.pollutant == DEFAULT_POLLUTANT:
            self.wanted = fold(DEFAULT_POLLUTANT)  # no other can be chosen now
        # A station's type can differ between pollutants.
        if self.details and (
            series.station not in self.result.details or fold(series.pollutant) == self.wanted
        ):
            self.result.details[series.station] = {
                role: _cell(batch[c], row) for role, c in self.details.items()
            }

    def _number_of(self, series: Series) -> int:
        if series not in self.index:
            if self.wanted and series.pollutant and fold(series.pollutant) != self.wanted:
                return _ELSEWHERE
            if not series.station or series.frequency == "other":
                return _OTHER_PERIOD if series.station else _NO_STATION
            self.index[series] = len(self.index)
        return self.index[series]

    def _channel(self, batch: Batch, channel: Channel) -> Tally:
        hours = self.times.hours(batch, channel)
        dated = None
        if hours.min() < FIRST_HOUR or hours.max() >= END_HOUR:
            dated = (hours >= FIRST_HOUR) & (hours < END_HOUR)
        codes, (_, groups, numbers) = self._groups(batch, channel, dated)
        if dated is None and np.all(numbers == _ELSEWHERE):
            return EMPTY
        values = self.numbers(batch[channel.column])
        keep = np.ones(len(values), bool)

        def reject(rows: Bools, reason: str, shown: int | None = None) -> None:
            if len(bad := np.flatnonzero(rows & keep)):
                keep[bad] = False
                counts = np.bincount(codes[bad])
                for code, count in zip(
                    np.flatnonzero(counts).tolist(), counts[counts > 0].tolist(), strict=True
                ):
                    self.result.rejected[groups[code].pollutant if code in groups else "", reason] += count
                if shown is not None:
                    self.result.examples.setdefault(reason, _cell(batch[shown], bad[0])[:40])

        finite = np.isfinite(values)
        if dated is not None:
            if channel.day is None:  # a column for the 31st is no fault in a shorter month
                reject(
                    ~dated & finite, "without a readable date or time", next(iter(self.times.columns), None)
                )
            keep &= dated  # the rest are blank rows, units and footers
        if numbers[list(groups)].min(initial=0) < 0:
            fate = numbers[codes]
            reject((fate == _NO_STATION) & finite, "without a station")
            reject(fate == _OTHER_PERIOD, "neither hourly, daily nor monthly", self.roles.get("frequency"))
            keep &= fate >= 0
        if channel.flag_column is not None:
            valid = self.flags[channel.flag_column](batch[channel.flag_column], finite & keep)
            reject(~valid & finite, "flagged as not valid")
        if not finite.all():
            reject(np.isnan(values), NO_VALUE)
            reject(~finite, "not a number", channel.column)
        if (coded := self._coded(values)) is not None:
            reject(coded, "a code for a missing value", channel.column)
        columns = [codes, hours, values, *self._stated(batch)]
        if not keep.all():
            rows = np.flatnonzero(keep)
            columns = [column.take(rows) for column in columns]
        found = tally(*columns)
        return replace(found, series=numbers[found.series])

    def _coded(self, values: Floats) -> Bools | None:
        if self.options.missing or (values <= max(MISSING_CODES)).any():
            return np.isin(values, MISSING_CODES + self.options.missing)
        return None

    def _stated(self, batch: Batch) -> list[np.ndarray]:
        if "n_obs" not in self.roles:
            return []
        counts = parsing.read_each(batch[self.roles["n_obs"]], parsing.whole_number)
        return [np.where((counts > 0) & (counts < 10**6), counts, 0).astype(np.int64)]


def _cell(column: pa.Array, row: int) -> str:
    return clean(parsing.plain(column[row : row + 1]).cast(pa.string())[0].as_py() or "")


def read_measurements(found: Recognised, options: ImportOptions, file_name: str, part: Part) -> Measurements:
    """Stream one share of a table."""
    return _Parser(found, options, file_name).read(part)
