"""A dataset's daily values, read in batches straight into their final arrays."""

import io
from collections.abc import Iterator, Sequence

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq

from tailcore.arrays import Ints
from tailcore.errors import DataError
from tailcore.io import limits
from tailcore.io.dataset.tables import Unguard, find_columns, respelled, sheet_notes, without_options
from tailcore.io.tabular import parsing, timestamps
from tailcore.io.tabular.file_formats import Batch
from tailcore.io.tabular.sources import Source, clear_errors
from tailcore.io.tabular.tables import Table, only_table, texts
from tailcore.io.vocabulary import COLUMN_NAMES, clean, fold
from tailcore.network import Network
from tailcore.network.days import DAY, MOST_HOURS, checked_daily
from tailcore.network.table_wording import empty_rows
from tailcore.settings import STATISTICS
from tailcore.wording.advice import joined

_ROW_GROUP = 1 << 20
_UNKNOWN_HOURS = 255
_TYPES = {"station": np.int16, "date": np.int64, "value": np.float64, "n_obs": np.uint8}
_NEEDED = {
    "station": "station_id is {!r} but must be an id",
    "date": f"date is {{!r}} but must be a date from {limits.FIRST_YEAR} to {limits.LAST_YEAR}",
    "value": "value is {!r} but must be a number",
    "n_obs": "n_obs is {!r} but must be the day's valid hours (leave it empty if not known)",
}


def _batches(table: Table, columns: dict[str, int], size: int) -> Iterator[Batch]:
    if table.sheet.typed or size > limits.MAX_WHOLE_TEXT_BYTES:
        return table.batches(list(columns.values()), [columns["station"]])
    return iter([table.read(sorted(columns.values()))])  # which also drops rows of units and totals


class _Rows:
    """Turns batches into arrays. A station's code is its place in `ids`, which grows as new ones appear."""

    def __init__(self, table: Table, columns: dict[str, int], known: Sequence[str], unguard: Unguard) -> None:
        self.columns, self.known, self.unguard = columns, known, unguard
        self.ids = {station: code for code, station in enumerate(known)}
        self.codes = {"": -1}
        self.dates = timestamps.Dates(lambda: table.scan([columns["date"]]), None, None)
        self.numbers = parsing.Numbers(lambda: table.scan([columns["value"]]), table.sheet.delimiter)
        self.empty = 0

    def _stations(self, column: pa.Array) -> np.ndarray:
        positions, cells = parsing.distinct(column)
        new = [cell for cell in cells if cell not in self.codes]
        found = respelled([self.unguard(clean(cell)) for cell in new], self.known) if new else []
        for cell, station in zip(new, found, strict=True):
            self.codes[cell] = self.ids.setdefault(station, len(self.ids)) if station else -1
        limits.check_count(len(self.ids), limits.MAX_STATIONS, "stations")
        return np.asarray(np.array([self.codes[cell] for cell in cells], np.int16).take(positions))

    def __call__(self, batch: Batch) -> dict[str, np.ndarray]:
        cells = {role: batch[column] for role, column in self.columns.items()}
        ticks, rate = self.dates(cells["date"])
        found = {"station": self._stations(cells["station"]), "date": ticks // (rate * DAY) * DAY}
        found["value"] = self.numbers(cells["value"])
        wrong = {"station": found["station"] < 0, "value": np.isinf(found["value"])}
        wrong["date"] = (found["date"] < timestamps.FIRST_SECOND) | (found["date"] >= timestamps.END_SECOND)
        if "n_obs" in cells:
            if pa.types.is_integer(cells["n_obs"].type):
                hours = cells["n_obs"].to_numpy(zero_copy_only=False)
            else:
                hours = parsing.read_each(cells["n_obs"], parsing.whole_number)
            wrong["n_obs"] = (hours < 0) | (hours > MOST_HOURS)
            found["n_obs"] = np.where((hours >= 0) & (hours <= MOST_HOURS), hours, np.uint8(_UNKNOWN_HOURS))
        present = ~np.isnan(found["value"])
        for role, rows in wrong.items():
            rows = rows & present
            if rows.any():
                row = {name: texts(column.slice(rows.argmax(), 1))[0][:40] for name, column in cells.items()}
                raise DataError(f"In the row {','.join(row.values())}, {_NEEDED[role].format(row[role])}.")
        if present.all():
            return found
        self.empty += len(present) - int(present.sum())
        return {role: column[present] for role, column in found.items()}


def count_of(statistic: str) -> str:
    """The name of the column that counts a statistic's hours or 8-hour means."""
    return f"n_{statistic}"


def _statistics(table: Table) -> list[str]:
    """Without a column ``value``, one named ``mean`` or ``max`` stands for it."""
    return [name for name in STATISTICS if name in table.keys] if "value" in table.keys else []


def statistics_in(source: Source) -> list[str]:
    """The statistics that have a column of their own. No values are read."""
    with clear_errors(source.name), without_options():
        return _statistics(only_table(source, COLUMN_NAMES))


def _columns(table: Table, statistic: str | None) -> dict[str, int]:
    if statistic is None:
        return find_columns(table, ["station", "date", "value"], ["n_obs"])
    columns = find_columns(table, ["station", "date", "value"], ["n_obs"])
    columns["value"] = table.keys.index(statistic)
    count = fold(count_of(statistic))
    if count in table.keys:
        columns["n_obs"] = table.keys.index(count)
    return columns


def read_daily(
    source: Source,
    known: Sequence[str],
    unguard: Unguard,
    notes: list[str],
    statistic: str | None = None,
    *,
    has_gaps: bool = False,
) -> pd.DataFrame:
    """The column ``value``, or that of one of `statistics_in` the file.

    With `has_gaps`, empty cells are no fault beside other statistics: a day can lack an 8-hour mean.
    """
    pa.default_memory_pool().release_unused()  # what reading the maxima took
    with clear_errors(source.name), without_options():
        table = only_table(source, COLUMN_NAMES)
        columns = _columns(table, statistic)
        rows = _Rows(table, columns, known, str if table.sheet.typed else unguard)
        limits.check_count(table.sheet.row_count, limits.MAX_DAILY_ROWS, "rows")
        arrays, count = {role: np.empty(max(table.sheet.row_count, 0), _TYPES[role]) for role in columns}, 0
        for batch in _batches(table, columns, source.size):
            found = rows(batch)
            end = count + len(found["value"])
            limits.check_count(end, limits.MAX_DAILY_ROWS, "rows")
            for role, array in arrays.items():
                if end > len(array):
                    array.resize(end + end // 16, refcheck=False)  # in place, with no second copy
                array[count:end] = found[role]
            count = end
        if not count:
            raise DataError("Every value is missing." if rows.empty else "It has a header but no rows.")
        for array in arrays.values():
            array.resize(count, refcheck=False)
        if "n_obs" in arrays and (unknown := arrays["n_obs"] == _UNKNOWN_HOURS).any():
            arrays["n_obs"] = np.where(unknown, np.float32(np.nan), arrays["n_obs"])
        ids = pd.Categorical.from_codes(
            arrays.pop("station"), pd.Index(rows.ids, dtype="str"), validate=False
        )
        given = {"station_id": ids, **arrays, "date": arrays["date"].view("M8[s]")}
        daily, remarks = checked_daily(pd.DataFrame(given, copy=False), strict=True)
    notes += sheet_notes(source, table)
    if rows.empty and not (has_gaps and _statistics(table)):
        remarks.append(empty_rows(rows.empty))
    notes += [joined(f"{source.file_name}: ", remark) for remark in remarks]
    return daily


def _with_statistics(network: Network, daily: pd.DataFrame) -> pd.DataFrame:
    """`daily` with a column for each statistic and its count, and a row for any day that it lacks."""
    found = {name: network.with_statistic(name).daily for name in network.statistics}
    tables = {name: table for name, table in found.items() if table is not None}
    keys = {name: _keys(table) for name, table in tables.items()}
    rows = pd.Index(_keys(daily))
    for name, table in tables.items():
        if not rows.equals(pd.Index(keys[name])):
            lacking = table.loc[rows.get_indexer(keys[name]) < 0, ["station_id", "date"]]
            if len(lacking):
                daily = pd.concat([daily, lacking]).sort_values(["station_id", "date"], ignore_index=True)
                rows = pd.Index(_keys(daily))
    columns = {}
    for name, table in tables.items():
        aligned = table.filter(["value", "n_obs"]).set_axis(keys[name]).reindex(rows)
        for role in aligned:
            columns[name if role == "value" else count_of(name)] = aligned[role].to_numpy()
    return daily.assign(**columns)


def _keys(daily: pd.DataFrame) -> Ints:
    """One number for each station and day of a network's table."""
    days = daily["date"].to_numpy().view(np.int64) // DAY
    return np.asarray((daily["station_id"].cat.codes.to_numpy(np.int64) << 32) + days)


def daily_parquet(network: Network, daily: pd.DataFrame) -> bytes:
    """The network's `daily`, with plain text ids and dates, as any program that reads Parquet expects."""
    if network.other_statistics:
        daily = _with_statistics(network, daily)
    buffer = io.BytesIO()
    kinds = {"station_id": pa.string(), "date": pa.date32(), "value": pa.float64(), "n_obs": pa.uint8()}
    for name in STATISTICS:
        kinds |= {name: pa.float64(), count_of(name): pa.uint8()}
    schema = pa.schema([(name, kinds[name]) for name in daily.columns])
    packing = {"use_dictionary": [name for name in schema.names if name != "date"], "compression": "zstd"}
    with pq.ParquetWriter(buffer, schema, column_encoding={"date": "DELTA_BINARY_PACKED"}, **packing) as file:
        for start in range(0, len(daily), _ROW_GROUP):
            part = daily.iloc[start : start + _ROW_GROUP]
            file.write_table(
                pa.table([pa.array(part[name]).cast(kinds[name]) for name in part], schema=schema)
            )
    return buffer.getvalue()
