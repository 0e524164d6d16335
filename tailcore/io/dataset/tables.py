"""Reading and checking a dataset's two tables. A dataset is curated, so faults stop the read."""

from collections.abc import Callable, Sequence

import numpy as np
import pandas as pd
import pyarrow as pa

from tailcore.errors import DataError
from tailcore.io import limits
from tailcore.io.importing.station_lists import DETAILS, loose, position, same_spelling
from tailcore.io.tabular import parsing
from tailcore.io.tabular.sources import Source, clear_errors
from tailcore.io.tabular.tables import Table, only_table, texts
from tailcore.io.tabular.timestamps import month_number
from tailcore.io.vocabulary import COLUMN_NAMES, ROLES, clean, listed, type_of
from tailcore.wording.phrases import counted

Unguard = Callable[[str], str]


def _columns(
    source: Source, required: Sequence[str], optional: Sequence[str], notes: list[str]
) -> tuple[Table, dict[str, pa.Array]]:
    table = only_table(source, COLUMN_NAMES)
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
            raise DataError(f"The column {name} is missing. The columns are {listed(table.names, 12)}.")
    whole = table.read(sorted(found.values()))
    notes += [f"{source.file_name}: {note.partition(';')[0]}." for note in table.sheet.notes]
    if not len(whole[found["station"]]):
        raise DataError("It has a header but no rows.")
    return table, {role: whole[column] for role, column in found.items()}


def read_stations(source: Source, unguard: Unguard, notes: list[str]) -> pd.DataFrame:
    with clear_errors(source.name):
        _, columns = _columns(source, ["station"], DETAILS, notes)
        count = len(columns["station"])
        limits.check_count(count, limits.MAX_STATIONS, "stations")
        if len(absent := [role for role in ("latitude", "longitude") if role not in columns]) == 1:
            raise DataError(f"The column {absent[0]} is missing.")
        text = [texts(columns[role]) if role in columns else [""] * count for role in ("station", *DETAILS)]
        rows = []
        for station, name, kind, latitude, longitude in zip(*text, strict=True):
            if not station:
                raise DataError(f"The row {listed(filter(None, (name, kind, latitude)))} has no station_id.")
            if (place := position(latitude, longitude)) is None:
                raise DataError(
                    f"Station {station} has latitude {latitude!r} and longitude {longitude!r}, "
                    "which are not degrees within ±90 and ±180."
                )
            rows.append(
                (unguard(station), unguard(name or station), type_of(unguard(kind), by_keyword=False), *place)
            )
        stations = pd.DataFrame(rows, columns=["station_id", *DETAILS])
        stations = stations.assign(type=same_spelling(stations["type"])).drop_duplicates(ignore_index=True)
        if len(twice := stations["station_id"][stations["station_id"].duplicated()]):
            raise DataError(f"Station {listed(twice.unique())} is listed twice, with different details.")
    return stations


def _station_ids(
    column: pa.Array, known: Sequence[str], unguard: Unguard
) -> pd.api.extensions.ExtensionArray:
    """The ids as the stations table spells them, where only case or leading zeros differ."""
    codes, spelled = parsing.distinct(column)
    ids, exact = [unguard(clean(cell)) for cell in spelled], set(known)
    if not exact.issuperset(ids):
        similar: dict[str, str | None] = {}
        for station in known:
            similar[loose(station)] = None if loose(station) in similar else station
        ids = [station if station in exact else similar.get(loose(station)) or station for station in ids]
    return pd.array(ids, dtype="str").take(codes)


def read_maxima(source: Source, known: Sequence[str], unguard: Unguard, notes: list[str]) -> pd.DataFrame:
    with clear_errors(source.name):
        table, columns = _columns(source, ["station", "year", "month", "value"], ["n_obs"], notes)
        maxima = pd.DataFrame({"station_id": _station_ids(columns["station"], known, unguard)})
        maxima["year"] = parsing.read_each(columns["year"], parsing.whole_number)
        maxima["month"] = parsing.read_each(columns["month"], month_number)
        maxima["value"] = parsing.Numbers(lambda: [columns["value"]], table.sheet.delimiter)(columns["value"])
        present = maxima["value"].notna()
        checks = {
            "station": (maxima["station_id"] == "", "an id"),
            "year": (~maxima["year"].between(limits.FIRST_YEAR, limits.LAST_YEAR), "a year such as 2012"),
            "month": (~maxima["month"].between(1, 12), "a month from 1 to 12"),
            "value": (np.isinf(maxima["value"]), "a number"),
        }
        if (
            "n_obs" in columns
            and not np.isnan(counts := parsing.read_each(columns["n_obs"], parsing.whole_number)).all()
        ):
            maxima["n_obs"] = counts
            checks["n_obs"] = (
                ~maxima["n_obs"].between(0, 10**6),
                "a count (remove the column if it is not known)",
            )
        for role, (wrong, needed) in checks.items():
            if len(rows := np.flatnonzero(wrong & present)):
                row = {name: texts(column[rows[0] : rows[0] + 1])[0][:40] for name, column in columns.items()}
                raise DataError(
                    f"In the row {','.join(row.values())}, {role} is {row[role]!r} but must be {needed}."
                )
        if not present.any():
            raise DataError("Every value is missing.")
        if not present.all():
            notes.append(
                f"{source.file_name}: Left out {counted(int((~present).sum()), 'row')} with no value."
            )
            maxima = maxima[present]
        maxima = maxima.astype({name: np.int64 for name in ("year", "month", "n_obs") if name in maxima})
        keys = ["station_id", "year", "month"]
        if repeats := int(maxima.duplicated(keys).sum()):
            maxima = maxima.drop_duplicates()
            if len(twice := maxima[maxima.duplicated(keys)]):
                station, year, month = twice[keys].iloc[0]
                raise DataError(f"Station {station} has two different rows for {year}-{month:02}. Keep one.")
            notes.append(f"{source.file_name}: Left out {counted(repeats, 'repeated row')}.")
    return maxima.reset_index(drop=True)
