"""The stations table, from what lists and measurements say of each station."""

import math
from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from functools import partial
from itertools import chain

import pandas as pd
import pyarrow as pa

from tailcore.io.importing.station_lists import Entry
from tailcore.io.options import OptionNeeded
from tailcore.io.tabular import parsing
from tailcore.io.tabular.tables import altitude, typed_series
from tailcore.io.vocabulary import (
    DESCRIBING,
    area_of,
    type_of,
)
from tailcore.network.checks import UNKNOWN_TYPE, on_earth
from tailcore.wording.advice import few
from tailcore.wording.phrases import counted

SAME_PLACE = 0.01  # degrees, about 1 km: lists round one place differently
DETAILS = ("name", "type", "latitude", "longitude")
ALTITUDES = (-450, 9000)  # metres on land; others are codes for "not known"


def position(latitude: str, longitude: str) -> tuple[float, float] | None:
    """Degrees; NaN if unknown (0, 0 is a way of saying so); None if it is no place on Earth."""
    north, east = parsing.coordinate(latitude), parsing.coordinate(longitude)
    if not on_earth(north, east):
        return None
    if math.isnan(north + east) or north == east == 0:
        return math.nan, math.nan
    return north, east - 360 if east > 180 else east


def same_spelling(types: Iterable[str]) -> list[str]:
    """Types that differ only in letter case take the spelling met first."""
    first: dict[str, str] = {}
    return [first.setdefault(kind.casefold(), kind) if kind else UNKNOWN_TYPE for kind in types]


def _further(entries: Iterable[Entry]) -> dict[str, object]:
    """A station's altitude, area and other columns, each from the first entry that gives it."""
    found: dict[str, object] = {}
    implied = ""
    for entry in entries:
        if entry.altitude:
            metres = altitude(entry.altitude)
            if ALTITUDES[0] <= metres <= ALTITUDES[1]:
                found.setdefault("altitude", metres)
        if entry.area and type_of(entry.area, by_keyword=False):
            found.setdefault("area", area_of(entry.area) or entry.area)
        implied = implied or area_of(entry.type)
        for name, cell in entry.further:
            if cell:
                found.setdefault(name, cell)
    return {"area": implied} | found if implied else found


def _with_further(table: pd.DataFrame, rows: list[dict[str, object]], notes: list[str]) -> pd.DataFrame:
    found = pd.DataFrame(rows, index=table.index)
    for name in sorted(found.columns, key=lambda name: (name != "altitude", name != "area")):
        table[name] = found[name]
        if name not in DESCRIBING:
            cells = pa.array(found[name].fillna(""), pa.string())
            with suppress(OptionNeeded):  # numbers such as 1,234 stay text
                remarks: list[str] = []
                table[name] = typed_series(name, cells, parsing.Numbers(partial(list, [cells]), ""), remarks)
                notes += [f"{remark}." for remark in remarks]
    return table


def describe(
    stations: Sequence[str], entries: Mapping[str, list[list[Entry]]]
) -> tuple[pd.DataFrame, list[str]]:
    """The stations table, from the first source that gives each detail, and notes on what was wrong."""
    rows, impossible, conflicting = [], [], []
    for station in stations:
        name, kind, place = "", "", (math.nan, math.nan)
        for source in entries.get(station, ()):
            kinds = [] if kind else list(filter(None, (type_of(entry.type) for entry in source)))
            read = (
                [position(entry.latitude, entry.longitude) for entry in source]
                if math.isnan(place[0])
                else []
            )
            places = [found for found in read if found and not math.isnan(found[0])]
            if None in read and not places:
                impossible.append(station)
            if len(set(map(str.casefold, kinds))) > 1 or any(
                math.dist(p, places[0]) > SAME_PLACE for p in places
            ):
                conflicting.append(station)
            name = name or next((entry.name for entry in source if entry.name), "")
            kind, place = kinds[0] if kinds else kind, places[0] if places else place
        rows.append((station, name or station, kind, *place))
    table = pd.DataFrame(rows, columns=["station_id", *DETAILS])
    table["type"] = same_spelling(table["type"])
    notes = [
        f"{sentence.format(counted(len(set(which)), 'station'))}: {few(dict.fromkeys(which))}."
        for which, sentence in (
            (impossible, "Coordinates that are not degrees of latitude and longitude were ignored for {}"),
            (conflicting, "A station list gives more than one type or place for {}, and the first was used"),
        )
        if which
    ]
    further = [_further(chain.from_iterable(entries.get(station, ()))) for station in stations]
    return _with_further(table, further, notes), notes
