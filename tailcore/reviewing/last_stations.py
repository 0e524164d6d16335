"""The types and zones that a closure would leave without a station."""

import pandas as pd

from tailcore.arrays import Bools
from tailcore.network.checks import UNKNOWN_TYPE
from tailcore.network.selection import further_columns
from tailcore.reviewing.wording import closing as words
from tailcore.wording.notes import Note


def last_stations(stations: pd.DataFrame, closes: Bools, group_by: str | None) -> list[Note]:
    """A sentence if a type, a zone, or a type within a zone loses its last open station."""
    stations = stations.assign(type=stations["type"].mask(stations["type"] == UNKNOWN_TYPE))
    closing = pd.Series(closes, stations.index)

    def emptied(*columns: str) -> pd.Series:
        keys = [stations[column] for column in columns]
        return closing.groupby(keys).transform("all").eq(True)  # a missing label is in no group

    last = last_of_type = emptied("type")
    groups = [f"{kind} station" for kind in stations["type"][last_of_type]]
    for column in _zonings(stations, group_by):
        last_in_zone = emptied(column)
        last_of_type_in_zone = emptied(column, "type") & ~last_in_zone & ~last_of_type
        groups += [f"station in {column} “{zone}”" for zone in stations[column][last_in_zone]]
        for kind, zone in stations.loc[last_of_type_in_zone, ["type", column]].to_numpy():
            groups.append(f"{kind} station in {column} “{zone}”")
        last = last | last_in_zone | last_of_type_in_zone
    return [words.last_station(list(dict.fromkeys(groups)), stations[last])] if groups else []


def _zonings(stations: pd.DataFrame, group_by: str | None) -> list[str]:
    """The columns that divide the network. One whose labels seldom repeat holds addresses or codes."""
    zonings = []
    for name in further_columns(stations):
        labels = stations[name].dropna()
        repeats = labels.dtype.kind not in "fiub" and labels.nunique() <= len(labels) / 2
        if repeats or name == group_by or "zone" in name.lower():
            zonings.append(name)
    return zonings
