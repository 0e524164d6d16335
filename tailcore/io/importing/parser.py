"""The parser that all layouts share: a table of measurements, batch by batch, to tallies."""

import re
from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple, TypeVar

import numpy as np
import pyarrow as pa

from tailcore.arrays import Bools, Floats, Ints
from tailcore.io import limits
from tailcore.io.importing.cell_values import ValueReader, mark_of
from tailcore.io.importing.channels import Arrangement, Channel
from tailcore.io.importing.eight_hours import Hours
from tailcore.io.importing.flags import Flags
from tailcore.io.importing.hour_means import hour_sums
from tailcore.io.importing.layouts import UK_AIR
from tailcore.io.importing.measurements import (
    FLAGGED,
    MISSING_CODES,
    NO_DATE,
    NO_STATION,
    NOT_A_NUMBER,
    SHORT_NAMES,
    Measurements,
    Series,
)
from tailcore.io.importing.roles import Recognised, column_named
from tailcore.io.importing.station_lists import id_text, loose
from tailcore.io.importing.sums import PeriodSums, merged
from tailcore.io.importing.tally import EMPTY, END_HOUR, FIRST_HOUR, Tally, compact, merge, tally
from tailcore.io.importing.times import Times
from tailcore.io.options import ImportOptions
from tailcore.io.tabular import parsing
from tailcore.io.tabular.file_formats import Batch, Part
from tailcore.io.vocabulary import (
    DEFAULT_POLLUTANT,
    DESCRIBING,
    clean,
    find_unit,
    fold,
    frequency_of,
)
from tailcore.wording.importing_checks import marked_numbers

T = TypeVar("T", Tally, PeriodSums)
NO_VALUE = "empty"
_ELSEWHERE, _NO_STATION, _OTHER_PERIOD, _UNWANTED = -1, -2, -3, -4
_PERIOD = -1  # the place in a batch of the frequencies that follow from starts and ends
_ROWS_AT_ONCE = 1 << 20  # of the channels of a wide table


class _Groups(NamedTuple):
    """By code: the series, and its index in the result or the (negative) reason why it has none."""

    signature: object
    series: dict[int, Series]
    numbers: Ints


def _tidy(pile: list[T], combine: Callable[[list[T]], T]) -> None:
    """Merging whenever a pile has doubled keeps both the memory and the total work small."""
    if pile and sum(map(len, pile[1:])) > 200_000 + len(pile[0]):
        pile[:] = [combine(pile)]


class _Rows(NamedTuple):
    """A channel's valid values in one batch. The column "series" indexes `numbers`."""

    numbers: Ints
    columns: dict[str, np.ndarray]


def wanted_cells(found: Recognised, options: ImportOptions) -> dict[int, str]:
    """By column, the cell that a row must have to be kept, in the form that `loose` gives."""
    columns = ((column_named(found.table, name), cell) for name, cell in options.where.items())
    return {column: loose(cell) for column, cell in columns if column is not None}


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
    def __init__(self, found: Recognised, plan: Arrangement, options: ImportOptions) -> None:
        self.found, self.options, self.roles, self.plan = found, options, dict(found.roles), plan
        self.times = Times(found, plan.channels, options)
        values = [channel.column for channel in plan.channels]
        table = found.table
        self.numbers = ValueReader(found, plan, options)
        flags = {channel.flag_column for channel in plan.channels if channel.flag_column is not None}
        self.flags = {column: Flags(table.names[column], found.layout, options) for column in flags}
        units = {channel.unit_column for channel in plan.channels if channel.unit_column is not None}
        self.where = wanted_cells(found, options)
        labelled = (self.roles[role] for role in ("pollutant", "frequency", "point") if role in self.roles)
        self.keys = list(dict.fromkeys([*found.station_columns, *labelled, *self.where]))
        self.details = {role: self.roles[role] for role in DESCRIBING if role in self.roles}
        self.labels = {*self.keys, *units, *flags, *self.details.values()}
        counts = [self.roles["n_obs"]] if "n_obs" in self.roles else []
        self.columns = [*self.labels, *values, *self.times.columns, *counts]
        if "frequency" not in self.roles and self.times.usual_period:
            self.roles["frequency"] = _PERIOD
            self.keys.append(_PERIOD)
            self.columns.append(self.roles["end"])
        asked = {text: found.pollutant(text) for text in options.spellings}
        self.wanted = [key for key in map(fold, asked.values()) if key]
        self.main = fold(asked[options.pollutants[0]] if options.pollutants else DEFAULT_POLLUTANT)
        self.result = Measurements(details=dict(plan.sites), pollutants=set(plan.other_pollutants))
        self.result.guessed_pollutant = plan.guessed_pollutant
        self.result.pollutants_asked = asked if found.layout.codes else {}
        self.index: dict[Series, int] = {}
        self.known: dict[tuple[object, ...], tuple[Series, bool]] = {}
        self.latest = _Groups(None, {}, EMPTY.series)
        self.tallies: list[Tally] = []
        self.days: list[PeriodSums] = []
        self.hours: list[PeriodSums] = []
        self.by_hour: list[Hours] = []

    def read(self, part: Part) -> Measurements:
        count = 0
        for batch in self.found.table.batches(self.columns, self.labels, part):
            count += len(batch[self.columns[0]])
            limits.check_count(count * part[1], limits.MAX_ROWS, "rows")
            if len(batch[self.columns[0]]):
                self._read_batch(batch)
        notes = self.found.table.sheet.notes + self.plan.notes + self.times.notes + self.numbers.notes
        for unclear in filter(None, (flags.unclear for flags in self.flags.values())):
            notes.append(f"Every value has the flag {clean(unclear[0])!r}, which was taken to mean valid")
        found = replace(self.result, series=list(self.index), tally=merge(self.tallies), notes=notes)
        return replace(
            found, days=merged(self.days), hours=merged(self.hours), by_hour=Hours.joined(self.by_hour)
        )

    def _read_batch(self, batch: Batch) -> None:
        if _PERIOD in self.keys:
            batch[_PERIOD] = self.times.periods(batch)
        waiting: list[_Rows] = []
        count = 0
        for channel in self.plan.channels:
            if rows := self._channel(batch, channel):
                waiting.append(rows)
                count += len(rows.columns["values"])
            if waiting and (count > _ROWS_AT_ONCE or channel is self.plan.channels[-1]):
                self._add(waiting)
                waiting, count = [], 0
        _tidy(self.tallies, merge)
        _tidy(self.days, merged)
        _tidy(self.hours, merged)

    def _add(self, parts: list[_Rows]) -> None:
        numbers, columns = parts[0]
        if len(parts) > 1:
            numbers = np.concatenate([part.numbers for part in parts])
            firsts = np.cumsum([0] + [len(part.numbers) for part in parts])
            columns = {name: np.concatenate([part.columns[name] for part in parts]) for name in columns}
            numbers, places = np.unique(numbers, return_inverse=True)
            offsets = np.repeat(firsts[:-1], [len(part.columns["series"]) for part in parts])
            columns["series"] = places.take(columns["series"] + offsets)
        if "minutes" in columns:
            self.hours.append(hour_sums(**columns).renumbered(numbers))
        else:
            months, days = tally(**columns)
            self.tallies.append(replace(months, series=numbers[months.series]))
            self.days.append(days.renumbered(numbers))
            self.by_hour.append(Hours.of(numbers[columns["series"]], columns["hours"], columns["values"]))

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
            wordless = layout is UK_AIR or channel.unit_column == channel.column or cell in ("NA", "-")
            unit = find_unit(cell) or ("" if wordless else cell) or unit
        elif layout.unit and pollutant == "CO":
            unit = "mg/m³"  # the one pollutant that agencies do not give in micrograms
        if "frequency" in self.roles:
            frequency = frequency_of(row[self.roles["frequency"]]) or frequency
        if "point" in self.roles and station:
            self.result.points[clean(row[self.roles["point"]])] = station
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
        signature = (
            (channel.station, channel.pollutant, channel.unit),
            size,
            used.tolist(),
            picked,
        )
        if signature != self.latest.signature:
            self.latest = _Groups(signature, {}, np.full(size, _ELSEWHERE))
            spelled = ([labels[position] for position in positions] for positions, labels in picked)
            for code, *labels in zip(used.tolist(), *spelled, strict=True):
                if (key := (signature[0], *labels)) not in self.known:
                    row = dict(zip(columns, labels, strict=True))
                    wanted = all(loose(row[column]) == cell for column, cell in self.where.items())
                    self.known[key] = self._series(channel, row), wanted
                    if wanted:
                        first = int(np.argmax(codes == code)) if self.details else 0
                        self._first_sight(self.known[key][0], batch, first)
                series, wanted = self.known[key]
                self.latest.series[code] = series
                self.latest.numbers[code] = self._number_of(series) if wanted else _UNWANTED
        return codes, self.latest

    def _first_sight(self, series: Series, batch: Batch, row: int) -> None:
        limits.check_count(len(self.known), 50 * limits.MAX_STATIONS, "different stations and pollutants")
        self.result.pollutants.add(series.pollutant)
        if not self.wanted and not self.options.keeps_all and series.pollutant == DEFAULT_POLLUTANT:
            self.wanted = [self.main]  # no other can be chosen now
        # A station's type can differ between pollutants.
        is_main = fold(series.pollutant) == self.main or not (self.wanted or series.pollutant)
        if self.details and (is_main or not self.result.details.get(series.station)):
            self.result.details[series.station] = {
                role: _cell(batch[c], row) for role, c in self.details.items()
            }

    def _number_of(self, series: Series) -> int:
        if series not in self.index:
            doubtful = series.pollutant == self.plan.guessed_pollutant and series.pollutant in SHORT_NAMES
            if (
                self.wanted
                and series.pollutant
                and fold(series.pollutant) not in self.wanted
                and not doubtful
            ):
                return _ELSEWHERE
            if not series.station or series.frequency == "other":
                return _OTHER_PERIOD if series.station else _NO_STATION
            self.index[series] = len(self.index)
        return self.index[series]

    def _channel(self, batch: Batch, channel: Channel) -> _Rows | None:
        hours = self.times.hours(batch, channel)
        dated = None
        if hours.min() < FIRST_HOUR or hours.max() >= END_HOUR:
            dated = (hours >= FIRST_HOUR) & (hours < END_HOUR)
        codes, (_, groups, numbers) = self._groups(batch, channel, dated)
        if dated is None and np.all(numbers == _ELSEWHERE):
            return None
        values = self.numbers(batch[channel.column])
        keep = np.ones(len(values), bool)

        def reject(rows: Bools, reason: str, *shown: int) -> None:
            if len(bad := np.flatnonzero(rows & keep)):
                keep[bad] = False
                counts = np.bincount(codes[bad])
                for code, count in zip(
                    np.flatnonzero(counts).tolist(), counts[counts > 0].tolist(), strict=True
                ):
                    self.result.rejected[groups[code].pollutant if code in groups else "", reason] += count
                if shown and reason not in self.result.examples:
                    cells = (_cell(batch[column], bad[0]) for column in shown)
                    self.result.examples[reason] = " ".join(filter(None, cells))[:40]

        finite = np.isfinite(values)
        if dated is not None:
            if channel.day is None:  # a column for the 31st is no fault in a shorter month
                reject(~dated & finite, NO_DATE, *self.times.columns)
            keep &= dated  # the rest are blank rows, units and footers
        if numbers[list(groups)].min(initial=0) < 0:
            fate = numbers[codes]
            reject((fate == _NO_STATION) & finite, NO_STATION)
            stated = [self.roles["frequency"]] if "frequency" in self.roles else []
            reject(fate == _OTHER_PERIOD, "neither hourly, daily nor monthly", *stated)
            reject((fate == _UNWANTED) & finite, "in rows that were not asked for")
            keep &= fate >= 0
        coded = self._coded(values)
        if channel.flag_column is not None:
            valid = self.flags[channel.flag_column](
                batch[channel.flag_column], finite & keep & (coded is None or ~coded)
            )
            reject(~valid & finite, FLAGGED)
        if not finite.all():
            reject(np.isnan(values), NO_VALUE)
            self._count_unread(batch[channel.column], ~finite & keep)
            reject(~finite, NOT_A_NUMBER, channel.column)
        if coded is not None:
            reject(coded, "a code for a missing value", channel.column)
        columns = {"series": codes, "hours": hours, "values": values}
        if self.times.minutes is not None:
            columns["minutes"] = self.times.minutes
        elif "n_obs" in self.roles:
            counts = parsing.read_each(batch[self.roles["n_obs"]], parsing.whole_number)
            columns["stated"] = np.where((counts > 0) & (counts < 10**6), counts, 0).astype(np.int64)
        if not keep.all():
            rows = np.flatnonzero(keep)
            columns = {name: column.take(rows) for name, column in columns.items()}
        return _Rows(numbers, columns)

    def _count_unread(self, column: pa.Array, unread: Bools) -> None:
        if unread.any():
            codes, cells = parsing.distinct(column.filter(unread))
            counts = np.bincount(codes, minlength=len(cells)).tolist()
            for cell, count in zip(cells, counts, strict=True):
                if count and re.search(r"\d", cell) and not cell.startswith("#"):  # as #DIV/0! does
                    self.result.unread_figures += count
                    self.result.unread_example = self.result.unread_example or clean(cell)[:40]
                    if mark := mark_of(clean(cell)):
                        self.numbers.note(marked_numbers(mark))

    def _coded(self, values: Floats) -> Bools | None:
        if self.options.missing or (values <= max(MISSING_CODES)).any():
            return np.isin(values, MISSING_CODES + self.options.missing)
        return None


def _cell(column: pa.Array, row: int) -> str:
    return clean(parsing.plain(column[row : row + 1]).cast(pa.string())[0].as_py() or "")


def read_measurements(
    found: Recognised, plan: Arrangement, options: ImportOptions, part: Part
) -> Measurements:
    """Stream one share of a table."""
    return _Parser(found, plan, options).read(part)
