"""Reading and checking a dataset's stations and maxima. A dataset is curated, so faults stop the read."""

from collections.abc import Callable, Collection, Iterator, Sequence
from contextlib import contextmanager

import numpy as np
import pandas as pd
import pyarrow as pa

from tailcore.errors import DataError
from tailcore.io import limits
from tailcore.io.dataset.wording import kept_as_text, year_first_needed
from tailcore.io.importing.station_details import DETAILS, position, same_spelling
from tailcore.io.importing.station_lists import loose
from tailcore.io.options import OptionNeeded
from tailcore.io.tabular import parsing
from tailcore.io.tabular.file_formats import Batch
from tailcore.io.tabular.sources import Source, clear_errors
from tailcore.io.tabular.tables import Table, only_table, texts, typed_series
from tailcore.io.tabular.timestamps import month_number
from tailcore.io.tabular.wording import date_order_unclear, encoding_assumed, read_as_windows
from tailcore.io.vocabulary import COLUMN_NAMES, ROLES, clean, type_of
from tailcore.network.checks import checked_maxima, checked_stations
from tailcore.wording.advice import few, joined
from tailcore.wording.notes import of_kind

Unguard = Callable[[str], str]


@contextmanager
def without_options(applies: bool = True) -> Iterator[None]:
    """A dataset is read without options, so unclear dates have to be rewritten."""
    try:
        yield
    except OptionNeeded as error:
        if applies and (unclear := of_kind(error.args, date_order_unclear)):
            raise DataError(year_first_needed(unclear[0].facts["date"])) from None
        raise


def find_columns(table: Table, required: Sequence[str], optional: Sequence[str]) -> dict[str, int]:
    found: dict[str, int] = {}
    for role in (*required, *optional):
        free = [
            name
            for name in ROLES[role]
            if name in table.keys and table.keys.index(name) not in found.values()
        ]
        if free:
            if table.keys.count(free[0]) > 1:
                raise DataError(f"Two columns are named {table.names[table.keys.index(free[0])]}.")
            found[role] = table.keys.index(free[0])
        elif role in required:
            name = "station_id" if role == "station" else role
            raise DataError(f"The column {name} is missing. The columns are {few(table.names, 12)}.")
    return found


def sheet_notes(source: Source, table: Table) -> list[str]:
    # A dataset is read without options, so there is none to advise.
    plain = (read_as_windows() if of_kind([note], encoding_assumed) else note for note in table.sheet.notes)
    return [joined(f"{source.file_name}: ", note, ".") for note in plain]


def further_columns(
    table: Table,
    whole: Batch,
    used: Collection[int],
    taken: Collection[str],
    unguard: Unguard,
    decimal: str | None = None,
    *,
    unclear_as_text: bool = False,
) -> pd.DataFrame:
    """The named columns that are not `used`, as numbers or text. A name that is `taken` gets a number."""
    rest = [column for column in whole if column not in used and table.names[column]]
    numbers = parsing.Numbers(lambda: [whole[column] for column in rest], table.sheet.delimiter, decimal)
    found: dict[str, pd.Series] = {}
    for column in rest:
        name = unguard(table.names[column])
        name = f"{name}_{column + 1}" if name in found or name in taken else name
        try:
            series = typed_series(name, whole[column], numbers, table.sheet.notes)
        except OptionNeeded:
            if not unclear_as_text:
                raise
            series = pd.Series(texts(whole[column]), dtype="str").replace("", None)
            table.sheet.notes.append(kept_as_text(name))
        found[name] = series.map(unguard, na_action="ignore") if series.dtype == "str" else series
    return pd.DataFrame(found, index=range(len(next(iter(whole.values())))))


def _further_details(table: Table, unguard: Unguard, notes: list[str]) -> pd.DataFrame:
    """The other columns of a station table, by station. No fault in them keeps a dataset from opening."""
    used = find_columns(table, ["station"], DETAILS)
    if len(used) == len(table.names):
        return pd.DataFrame()
    try:
        whole = table.read(range(len(table.names)))
        found = further_columns(
            table, whole, used.values(), ["station_id", *DETAILS], unguard, unclear_as_text=True
        )
    except DataError as error:
        notes.append(joined("The further columns of the stations were left out: ", error))
        return pd.DataFrame()
    found.index = pd.Index([unguard(station) for station in texts(whole[used["station"]])], dtype="str")
    return found[~found.index.duplicated()]


def _columns(
    source: Source, required: Sequence[str], optional: Sequence[str], notes: list[str]
) -> tuple[Table, dict[str, pa.Array]]:
    table = only_table(source, COLUMN_NAMES)
    found = find_columns(table, required, optional)
    whole = table.read(sorted(found.values()))
    notes += sheet_notes(source, table)
    if not len(whole[found["station"]]):
        raise DataError("It has a header but no rows.")
    return table, {role: whole[column] for role, column in found.items()}


def read_stations(source: Source, unguard: Unguard, notes: list[str]) -> pd.DataFrame:
    with clear_errors(source.name):
        table, columns = _columns(source, ["station"], DETAILS, notes)
        count = len(columns["station"])
        limits.check_count(count, limits.MAX_STATIONS, "stations")
        absent = [role for role in ("latitude", "longitude") if role not in columns]
        if len(absent) == 1:
            raise DataError(f"The column {absent[0]} is missing.")
        text = [texts(columns[role]) if role in columns else [""] * count for role in ("station", *DETAILS)]
        rows = []
        for station, name, kind, latitude, longitude in zip(*text, strict=True):
            # What is no place stays as written, for the check to quote.
            place = position(latitude, longitude) or (latitude, longitude)
            rows.append(
                (unguard(station), unguard(name or station), type_of(unguard(kind), by_keyword=False), *place)
            )
        stations = pd.DataFrame(rows, columns=["station_id", *DETAILS])
        stations = checked_stations(stations.assign(type=same_spelling(stations["type"])))
        further = _further_details(table, unguard, notes)
    notes += sheet_notes(source, table)
    return stations.join(further, on="station_id") if len(further.columns) else stations


def respelled(ids: list[str], known: Sequence[str]) -> list[str]:
    """The ids as the stations table spells them, where only case or leading zeros differ."""
    exact = set(known)
    if exact.issuperset(ids):
        return ids
    similar: dict[str, str | None] = {}
    for station in known:
        similar[loose(station)] = None if loose(station) in similar else station
    return [station if station in exact else similar.get(loose(station)) or station for station in ids]


def read_maxima(source: Source, known: Sequence[str], unguard: Unguard, notes: list[str]) -> pd.DataFrame:
    with clear_errors(source.name):
        table, columns = _columns(source, ["station", "year", "month", "value"], ["n_obs"], notes)
        codes, spelled = parsing.distinct(columns["station"])
        ids = respelled([unguard(clean(cell)) for cell in spelled], known)
        maxima = pd.DataFrame({"station_id": pd.array(ids, dtype="str").take(codes)})
        maxima["year"] = parsing.read_each(columns["year"], parsing.whole_number)
        maxima["month"] = parsing.read_each(columns["month"], month_number)
        maxima["value"] = parsing.Numbers(lambda: [columns["value"]], table.sheet.delimiter)(columns["value"])
        if (
            "n_obs" in columns
            and not np.isnan(counts := parsing.read_each(columns["n_obs"], parsing.whole_number)).all()
        ):
            maxima["n_obs"] = counts

        def cells(row: int) -> dict[str, str]:
            spelled = {role: texts(column[row : row + 1])[0] for role, column in columns.items()}
            return {"station_id": spelled.pop("station"), **spelled}

        maxima, remarks = checked_maxima(maxima, years=limits.YEARS, strict=True, cells=cells)
    notes += [f"{source.file_name}: {remark}" for remark in remarks]
    return maxima
