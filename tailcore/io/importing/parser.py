"""The parser that all layouts share: a table of measurements, batch by batch, to tallies."""

import re
from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import NamedTuple, TypeVar

import numpy as np
import pyarrow as pa

from tailcore.arrays import Bools, Floats, Ints
from tailcore.io import limits
from tailcore.io.importing.cell_values import ValueReader, mark_of
from tailcore.io.importing.channels import Arrangement, Channel
from tailcore.io.importing.eight_hours import Hours
from tailcore.io.importing.flags import Flags, code_columns
from tailcore.io.importing.hour_means import hour_sums
from tailcore.io.importing.layouts import GENERIC, UK_AIR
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
from tailcore.io.importing.peaks import COLUMN, SHOWN_COLUMNS, Kind, PeakFinder, Values
from tailcore.io.importing.roles import Recognised, column_named
from tailcore.io.importing.station_lists import id_text, loose
from tailcore.io.importing.sums import PeriodSums, merged
from tailcore.io.importing.tally import EMPTY, END_HOUR, FIRST_HOUR, Tally, compact, merge, tally
from tailcore.io.importing.times import Times
from tailcore.io.importing.wording.tables import marked_numbers
from tailcore.io.options import ImportOptions
from tailcore.io.tabular import parsing
from tailcore.io.tabular.file_formats import ROW, Batch, Part
from tailcore.io.vocabulary import (
    DEFAULT_POLLUTANT,
    DESCRIBING,
    clean,
    find_unit,
    fold,
    frequency_of,
)

T = TypeVar("T", Tally, PeriodSums)
NO_VALUE = "empty"
_ELSEWHERE, _NO_STATION, _OTHER_PERIOD, _UNWANTED = -1, -2, -3, -4
_PERIOD = -1  # the place in a batch of the frequencies that follow from starts and ends
_STATION, _VALUES = -4, -5  # the places of the stations and the values of stacked columns
_FEWEST_STACKED, _MOST_STACKED_ROWS = 8, 3000  # longer columns are read faster one by one
_ROWS_AT_ONCE = 1 << 20  # of the channels of a wide table


class _Groups(NamedTuple):
    """By code: the series, and its index in the result or the (negative) reason why it has none."""

    signature: object
    series: dict[int, Series]
    numbers: Ints
    kinds: dict[Kind, list[int]]
    """The codes of the series that are kept."""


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
    def __init__(self, found: Recognised, plan: Arrangement, options: ImportOptions, previewed: bool) -> None:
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
        self.coded_by = code_columns(found, plan, options)
        coded = {column for columns in self.coded_by.values() for column in columns.values()}
        self.labels |= coded
        shown = list(range(min(len(table.names), SHOWN_COLUMNS))) if previewed else []
        self.peaks = PeakFinder(shown, table.sheet.numbered)
        self.columns = [*self.labels, *values, *self.times.columns, *counts, *shown, ROW]
        self.bundles = self._bundles()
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
        self.latest = _Groups(None, {}, EMPTY.series, {})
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
                if count == len(batch[self.columns[0]]) and part[0] == 0:
                    self.result.stamps = self.times.stamps(batch)
                self._read_batch(batch)
        notes = self.found.table.sheet.notes + self.plan.notes + self.times.notes + self.numbers.notes
        for unclear in filter(None, (flags.unclear for flags in self.flags.values())):
            notes.append(f"Every value has the flag {clean(unclear[0])!r}, which was taken to mean valid")
        self.result.peaks, self.result.spans = self.peaks.result()
        self.result.rows_passed = self.found.table.sheet.rows_passed
        self.result.options_used |= self._options_used()
        found = replace(self.result, series=list(self.index), tally=merge(self.tallies), notes=notes)
        return replace(
            found, days=merged(self.days), hours=merged(self.hours), by_hour=Hours.joined(self.by_hour)
        )

    def _options_used(self) -> set[str]:
        generic = self.found.layout is GENERIC
        as_stated = self.options.headers != "stations" or self.plan.headed_by_stations
        used = {
            "valid": (generic and bool(self.flags)) or self.numbers.marks_used,
            "decimal": self.numbers.decimal_used or self.options.decimal == "point",
            "header_row": generic and not self.found.table.sheet.typed,
            "headers": generic and "value" not in self.roles and as_stated,
        }
        return {name for name, mattered in used.items() if mattered} | self.times.options_used

    def _bundles(self) -> list[list[Channel]]:
        """The channels, with those together that differ only in their station."""
        apart = self.details or self.found.station_columns or not self.times.in_rows
        bundles: dict[object, list[Channel]] = {}
        for channel in self.plan.channels:
            alike = (
                channel.flag_column,
                channel.unit_column,
                channel.pollutant,
                channel.unit,
                channel.seconds,
                channel.month,
                channel.day,
                *self.coded_by.get(channel.column, {}).values(),
            )
            bundles.setdefault(channel if apart else alike, []).append(channel)
        return list(bundles.values())

    def _stacked(self, batch: Batch, bundle: list[Channel]) -> Iterator[tuple[Batch, Channel]]:
        """Many short columns as one long one. Rows of pollutants that are not wanted are dropped first."""
        arrays = [batch[channel.column] for channel in bundle]
        length = len(arrays[0])
        one_type = all(array.type == arrays[0].type for array in arrays)
        if len(bundle) < _FEWEST_STACKED or length > _MOST_STACKED_ROWS or not one_type:
            yield from ((batch, channel) for channel in bundle)
            return
        dated = _dated(self.times.hours(batch, bundle[0]))
        codes, groups = self._groups(batch, bundle[0], dated)
        wanted = groups.numbers[codes] != _ELSEWHERE
        rows = np.flatnonzero(wanted if dated is None else wanted | ~dated)
        if not len(rows):
            return
        places = np.repeat(np.arange(len(bundle), dtype=np.int32), len(rows))
        tiled = pa.array(np.tile(rows, len(bundle)))
        values = {channel.column for channel in self.plan.channels if channel.column >= SHOWN_COLUMNS}
        stack = {c: column.take(tiled) for c, column in batch.items() if c not in values}
        stack[_VALUES] = pa.concat_arrays(arrays).take(places * length + tiled.to_numpy())
        stack[_STATION] = pa.DictionaryArray.from_arrays(places, [channel.station for channel in bundle])
        stack[COLUMN] = pa.array(np.array([channel.column for channel in bundle])[places])
        self.coded_by[_VALUES] = self.coded_by.get(bundle[0].column, {})
        yield stack, bundle[0]._replace(column=_VALUES, station="")

    def _read_batch(self, batch: Batch) -> None:
        if _PERIOD in self.keys:
            batch[_PERIOD] = self.times.periods(batch)
        waiting: list[_Rows] = []
        count = 0
        for part, channel in (each for bundle in self.bundles for each in self._stacked(batch, bundle)):
            if rows := self._channel(part, channel):
                waiting.append(rows)
                count += len(rows.columns["values"])
            if count > _ROWS_AT_ONCE:
                self._add(waiting)
                waiting, count = [], 0
        if waiting:
            self._add(waiting)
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
        station, pollutant, unit = (
            row.get(_STATION, channel.station),
            channel.pollutant,
            channel.unit or layout.unit,
        )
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
        columns = [*columns, _STATION] if _STATION in batch else columns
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
            self.latest = _Groups(signature, {}, np.full(size, _ELSEWHERE), {})
            spelled = ([labels[position] for position in positions] for positions, labels in picked)
            keys = {
                code: (signature[0], *labels) for code, *labels in zip(used.tolist(), *spelled, strict=True)
            }
            for code, key in keys.items():
                if key not in self.known:
                    row = dict(zip(columns, key[1:], strict=True))
                    wanted = all(loose(row[column]) == cell for column, cell in self.where.items())
                    self.known[key] = self._series(channel, row), wanted
                    if wanted:
                        first = int(np.argmax(codes == code)) if self.details else 0
                        self._first_sight(self.known[key][0], batch, first)
            for code, key in keys.items():  # only now is it known whether the default pollutant is there
                series, wanted = self.known[key]
                self.latest.series[code] = series
                self.latest.numbers[code] = number = self._number_of(series) if wanted else _UNWANTED
                if number >= 0:
                    self.latest.kinds.setdefault(series[1:], []).append(code)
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
        dated = _dated(hours)
        codes, (_, groups, numbers, kinds) = self._groups(batch, channel, dated)
        if dated is None and np.all(numbers == _ELSEWHERE):
            return None
        values = self.numbers(batch[channel.column])
        keep = np.ones(len(values), bool)

        def reject(rows: Bools, reason: str, *shown: int) -> None:
            bad = np.flatnonzero(rows & keep)
            if len(bad):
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
        rows = np.flatnonzero(keep)
        if len(rows) < len(keep):
            columns = {name: column.take(rows) for name, column in columns.items()}
        self._follow_peaks(batch, channel, rows, _Rows(numbers, columns), kinds)
        return _Rows(numbers, columns)

    def _follow_peaks(
        self, batch: Batch, channel: Channel, rows: Ints, kept: _Rows, kinds: dict[Kind, list[int]]
    ) -> None:
        codes, hours, values = (kept.columns[name] for name in ("series", "hours", "values"))
        for kind, own in kinds.items():
            chosen = np.isin(codes, own) if len(kinds) > 1 else None
            if years := self.options.years:
                first, end = np.array([years[0] - 1970, years[1] - 1969], "M8[Y]").astype("M8[h]").astype(int)
                within = (hours >= first) & (hours < end)
                chosen = within if chosen is None else chosen & within
            some = slice(None) if chosen is None else chosen
            found = Values(kind, kept.numbers, rows[some], codes[some], hours[some], values[some])
            if len(found.rows):
                self.peaks.add(batch, channel.column, self.coded_by.get(channel.column, {}), found)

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
            if self.options.missing and np.isin(values, self.options.missing).any():
                self.result.options_used.add("missing")
            return np.isin(values, MISSING_CODES + self.options.missing)
        return None


def _dated(hours: Ints) -> Bools | None:
    """The rows that have a readable stamp, or None if all have."""
    if hours.min() < FIRST_HOUR or hours.max() >= END_HOUR:
        return (hours >= FIRST_HOUR) & (hours < END_HOUR)
    return None


def _cell(column: pa.Array, row: int) -> str:
    return clean(parsing.plain(column[row : row + 1]).cast(pa.string())[0].as_py() or "")


def read_measurements(
    found: Recognised, plan: Arrangement, options: ImportOptions, part: Part, previewed: bool
) -> Measurements:
    """Stream one share of a table."""
    return _Parser(found, plan, options, previewed).read(part)
