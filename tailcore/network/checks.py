"""The checks on a network's two tables, whether they come from Python or from a dataset folder."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from tailcore.arrays import Bools, Floats, Ints
from tailcore.errors import DataError
from tailcore.network import table_wording as words
from tailcore.wording.advice import few

UNKNOWN_TYPE = "unknown"
ANY_YEAR = (0, 9999)  # model runs count from year 0 or 1; more digits are a date in the wrong column
MOST_OBSERVATIONS = 10**6  # far above the 44,640 minutes of a month


def on_earth(latitude: Any, longitude: Any) -> Any:
    """Whether these can be degrees, with longitude from ±180 or from 0 to 360. Unknown ones pass."""
    return np.logical_not((abs(latitude) > 90) | (longitude < -180) | (longitude > 360))


def own_frame(table: object, name: str, required: Sequence[str]) -> pd.DataFrame:
    """A frame of our own, so that the caller's is never changed."""
    if not isinstance(table, pd.DataFrame):
        raise DataError(f"{name} must be a pandas DataFrame, not {type(table).__name__}.")
    if table.columns.has_duplicates:
        raise DataError(f"Two columns of {name} are named {table.columns[table.columns.duplicated()][0]}.")
    if missing := [column for column in required if column not in table]:
        columns = few(table.columns, 12) or "none"
        raise DataError(f"The column {missing[0]} is missing from {name}. Its columns are {columns}.")
    return table.reset_index(drop=True)


def labels_of(column: pd.Series) -> tuple[Ints, pd.Index]:
    """Each row's position among the distinct cells, and those as text: 7.0 is "7", and a blank is ""."""
    try:
        codes, cells = pd.factorize(column, use_na_sentinel=False)
    except TypeError:
        raise DataError(f"The column {column.name} must hold text or numbers.") from None
    text = [
        "" if blank else str(int(cell) if isinstance(cell, float) and cell.is_integer() else cell)
        for cell, blank in zip(cells.tolist(), pd.isna(cells), strict=True)
    ]
    return codes, pd.Index([cell if cell.strip() else "" for cell in text], dtype="str")


def text_of(column: pd.Series) -> pd.Series:
    codes, cells = labels_of(column)
    return pd.Series(cells.take(codes))


def numbers_of(column: pd.Series) -> tuple[Floats, Bools]:
    """The numbers, NaN where blank, and which cells hold something else."""
    if column.dtype.kind in "iuf":
        return column.to_numpy(float, na_value=np.nan), np.zeros(len(column), bool)
    text = text_of(column)
    numbers = pd.to_numeric(text, errors="coerce").to_numpy(float, na_value=np.nan)
    return numbers, np.isnan(numbers) & ~text.str.lower().isin(["", "nan"]).to_numpy()


def _whole(numbers: Floats, low: int, high: int) -> Bools:
    return (numbers >= low) & (numbers <= high) & (numbers == np.floor(numbers))


def checked_stations(table: object) -> pd.DataFrame:
    """A row per station, with defaults for the details that are not given. Other columns are kept."""
    stations = own_frame(table, "stations", ["station_id"])
    if stations.empty:
        raise DataError("There are no stations.")
    ids = stations["station_id"] = text_of(stations["station_id"])
    if (ids == "").any():
        row = stations[ids == ""].iloc[0].dropna()
        raise DataError(f"The row {few(filter(None, map(str, row)))} has no station_id.")
    for name, default in (("name", ids), ("type", UNKNOWN_TYPE)):
        stations[name] = (
            text_of(stations[name]).mask(lambda text: text == "", default) if name in stations else default
        )
    absent = [name for name in ("latitude", "longitude") if name not in stations]
    if len(absent) == 1:
        raise DataError(f"The column {absent[0]} is missing.")
    stations = stations.assign(**dict.fromkeys(absent, np.nan))
    (north, bad_north), (east, bad_east) = numbers_of(stations["latitude"]), numbers_of(stations["longitude"])
    wrong = bad_north | bad_east | ~on_earth(north, east)
    if wrong.any():
        station, latitude, longitude = map(
            str, stations[wrong].iloc[0][["station_id", "latitude", "longitude"]]
        )
        raise DataError(
            f"Station {station} has latitude {latitude!r} and longitude {longitude!r}, "
            "which are not degrees within ±90 and ±180."
        )
    stations = stations.assign(latitude=north, longitude=np.where(east > 180, east - 360, east))
    if not ids.is_unique:
        stations = stations[~stations.astype(str).duplicated()].reset_index(drop=True)
        twice = stations["station_id"][stations["station_id"].duplicated()]
        if len(twice):
            raise DataError(f"Station {few(twice.unique())} is listed twice, with different details.")
    return stations


def checked_maxima(
    table: object,
    *,
    years: tuple[int, int] = ANY_YEAR,
    strict: bool = False,
    cells: Callable[[int], Mapping[str, str]] | None = None,
) -> tuple[pd.DataFrame, list[str]]:
    """A row per station and month that has a value, and notes on the rows left out.

    With `strict`, infinite values, repeats that disagree and no values at all are faults: in a file they
    are slips. `cells` gives a row as its file spells it.
    """
    maxima = own_frame(table, "maxima", ["station_id", "year", "month", "value"])
    codes, ids = labels_of(maxima["station_id"])
    year, month = numbers_of(maxima["year"])[0], numbers_of(maxima["month"])[0]
    value, unreadable = numbers_of(maxima["value"])
    unreadable |= strict & np.isinf(value)
    present = np.isfinite(value) | unreadable
    checks = {
        "station_id": ((ids == "")[codes], "an id"),
        "year": (~_whole(year, *years), f"a year from {years[0]} to {years[1]}"),
        "month": (~_whole(month, 1, 12), "a month from 1 to 12"),
        "value": (unreadable, "a number"),
    }
    numbers = {"year": year, "month": month, "value": value}
    if "n_obs" in maxima:
        counts, wrong = numbers_of(maxima["n_obs"])
        wrong |= (counts < 0) | (counts > MOST_OBSERVATIONS)
        checks["n_obs"] = (wrong, "a count (leave it empty if it is not known)")
        numbers["n_obs"] = counts
    for name, (wrong, needed) in checks.items():
        rows = np.flatnonzero(wrong & present)
        if len(rows):
            row = cells(int(rows[0])) if cells else {key: str(maxima[key].iloc[rows[0]]) for key in checks}
            shown = ",".join(cell[:40] for cell in row.values())
            raise DataError(f"In the row {shown}, {name} is {row[name][:40]!r} but must be {needed}.")
    if strict and not present.any():
        raise DataError("Every value is missing." if len(maxima) else "There are no maxima.")

    maxima = maxima.assign(station_id=ids.take(codes), **numbers)
    notes: list[str] = []
    if not present.all():
        notes.append(words.empty_rows(int((~present).sum())))
        maxima = maxima[present]
    whole = [name for name in numbers if name != "value" and _whole(maxima[name].to_numpy(), 0, 2**53).all()]
    maxima = maxima.astype(dict.fromkeys(whole, np.int64))
    # One number per station and month is far quicker to compare than three columns.
    key = (pd.factorize(ids)[0][codes[present]] * (years[1] + 1) + year[present]) * 12 + month[present]
    if (np.diff(np.sort(key, kind="stable")) == 0).any():
        maxima = _without_repeats(maxima, key, strict, notes)
    return maxima.reset_index(drop=True), notes


def _without_repeats(maxima: pd.DataFrame, key: Floats, strict: bool, notes: list[str]) -> pd.DataFrame:
    measured = [name for name in ("value", "n_obs") if name in maxima]
    months, repeats = maxima[measured].groupby(key), pd.Index(key).duplicated()
    differing = (months.transform("max") > maxima[measured]).any(axis=1)
    if strict and differing.any():
        station, year, month = maxima.loc[differing, ["station_id", "year", "month"]].iloc[0]
        raise DataError(f"Station {station} has two different rows for {year}-{month:02}. Keep one.")
    notes.append(words.repeated_rows(int(repeats.sum()), bool(differing.any())))
    return maxima.assign(**{name: months[name].transform("max") for name in measured})[~repeats]


def unlisted_stations(stations: pd.DataFrame, maxima: pd.DataFrame) -> list[str]:
    """The stations that have maxima but no row of their own. If that is all of them, the ids do not match."""
    measured = set(maxima["station_id"].unique().tolist())
    unlisted = sorted(measured.difference(stations["station_id"].tolist()))
    if unlisted and len(unlisted) == len(measured):
        listed = few(stations["station_id"], 3)
        raise DataError(f"No station of the maxima ({few(unlisted, 3)}) is among the stations ({listed}).")
    return unlisted
