"""Which stations and years a selection keeps."""

import numpy as np
import pandas as pd

from tailcore.arrays import Bools, Ints
from tailcore.errors import FitError, SettingsError
from tailcore.settings import Settings
from tailcore.wording.phrases import listing


def is_chosen(stations: pd.DataFrame, settings: Settings) -> Bools:
    """For each row of a table with ``station_id`` and ``type``, whether the settings keep it."""
    keep = np.ones(len(stations), dtype=bool)
    for column, wanted in (("type", settings.types), ("station_id", settings.station_ids)):
        if wanted is not None:
            keep &= stations[column].isin(wanted).to_numpy()
    return keep & ~stations["station_id"].isin(settings.exclude or ()).to_numpy()


def chosen(stations: pd.DataFrame, settings: Settings) -> pd.DataFrame:
    return stations[is_chosen(stations, settings)]


def check_names(stations: pd.DataFrame, settings: Settings) -> None:
    """Refuse a type or a station that the network does not have: it is probably mistyped."""
    ids = (*(settings.station_ids or ()), *(settings.exclude or ()))
    for column, wanted in (("type", settings.types), ("station_id", ids)):
        known = set(stations[column])
        if unknown := sorted(set(wanted or ()) - known):
            choices = f" Its types are {listing(sorted(known))}." if column == "type" else ""
            raise SettingsError(f"The network has no {column.replace('_', ' ')} {listing(unknown)}.{choices}")


def in_years(months: Ints, settings: Settings) -> Bools:
    """Which of these ordered months, as year * 12 + month − 1, lie in the chosen years."""
    first, last = settings.years or (0, 9999)
    years = months // 12
    inside = (years >= first) & (years <= last)
    if years.size and not inside.any():
        raise FitError(f"There are no data in {first}-{last}; the network covers {years[0]}-{years[-1]}.")
    return inside
