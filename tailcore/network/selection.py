"""Which stations and years a selection keeps."""

from collections.abc import Iterable

import numpy as np
import pandas as pd

from tailcore.arrays import Bools, Ints
from tailcore.errors import FitError, SettingsError
from tailcore.network.wording import no_groups, too_many_groups
from tailcore.settings import Settings
from tailcore.wording.phrases import listing

MOST_GROUPS = 30  # a country's regions; each has curves of its own to fit
_STANDARD = ("station_id", "name", "type", "latitude", "longitude")


def among(column: pd.Series, wanted: Iterable[str]) -> Bools:
    """As ``column.isin``, which takes milliseconds over a few hundred strings."""
    return np.fromiter(map(set(wanted).__contains__, column.tolist()), bool, len(column))


def is_chosen(stations: pd.DataFrame, settings: Settings) -> Bools:
    """For each row of a table with ``station_id`` and ``type``, whether the settings keep it."""
    keep = np.ones(len(stations), dtype=bool)
    for column, wanted in (("type", settings.types), ("station_id", settings.station_ids)):
        if wanted is not None:
            keep &= among(stations[column], wanted)
    return keep & ~among(stations["station_id"], settings.exclude or ())


def chosen(stations: pd.DataFrame, settings: Settings) -> pd.DataFrame:
    return stations[is_chosen(stations, settings)]


def further_columns(stations: pd.DataFrame) -> list[str]:
    return [name for name in stations.columns if name not in _STANDARD]


def groupings(stations: pd.DataFrame) -> list[str]:
    """The text columns that are worth offering to group by."""
    columns = (stations[name].dropna() for name in further_columns(stations))
    return [
        str(column.name)
        for column in columns
        if column.dtype.kind not in "fiu" and 1 < column.nunique() <= min(MOST_GROUPS, len(column) / 2)
    ]


def grouped(stations: pd.DataFrame, settings: Settings) -> pd.DataFrame:
    """The stations with their group as ``type``, NaN where they have none. Select them first."""
    name = settings.group_by
    if name is None:
        return stations
    if name not in further_columns(stations):
        raise SettingsError(no_groups(name, groupings(stations)))
    column = stations[name]
    spell = "{:g}".format if column.dtype.kind == "f" else str
    return stations.assign(type=column.map(spell, na_action="ignore").astype("str"))


def check_names(stations: pd.DataFrame, settings: Settings) -> None:
    """Refuse a type or a station that the network does not have: it is probably mistyped."""
    ids = (*(settings.station_ids or ()), *(settings.exclude or ()))
    for column, wanted in (("type", settings.types), ("station_id", ids)):
        known = set(stations[column].tolist())
        if unknown := sorted(set(wanted or ()) - known):
            choices = f" Its types are {listing(sorted(known))}." if column == "type" else ""
            raise SettingsError(f"The network has no {column.replace('_', ' ')} {listing(unknown)}.{choices}")
    if settings.group_by:
        count = grouped(chosen(stations, settings), settings)["type"].nunique()
        if count > MOST_GROUPS:
            raise SettingsError(too_many_groups(settings.group_by, count, MOST_GROUPS))


def in_years(months: Ints, settings: Settings) -> Bools:
    """Which of these ordered months, as year * 12 + month − 1, lie in the chosen years."""
    first, last = settings.years or (0, 9999)
    years = months // 12
    inside = (years >= first) & (years <= last)
    if years.size and not inside.any():
        raise FitError(f"There are no data in {first}-{last}; the network covers {years[0]}-{years[-1]}.")
    return inside
