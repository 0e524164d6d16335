"""Station lists, and matching the ids in measurements to them."""

import math
import re
import unicodedata
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from typing import NamedTuple

import pandas as pd

from tailcore.io.importing.layouts import GENERIC
from tailcore.io.importing.roles import Recognised
from tailcore.io.tabular import parsing
from tailcore.io.tabular.tables import texts
from tailcore.io.vocabulary import ROLES, clean, fold, type_of
from tailcore.network_checks import UNKNOWN_TYPE, on_earth
from tailcore.wording.importing import few
from tailcore.wording.phrases import counted

SAME_PLACE = 0.01  # degrees, about 1 km: lists round one place differently
DETAILS = ("name", "type", "latitude", "longitude")


class Entry(NamedTuple):
    """A row of a station list, as text. `point` is a sampling point, and `aliases` are other codes."""

    station: str
    name: str = ""
    type: str = ""
    latitude: str = ""
    longitude: str = ""
    point: str = ""
    pollutant: str = ""
    aliases: tuple[str, ...] = ()


def id_text(cell: str) -> str:
    """An id, without the ".0" that a column of numbers may have acquired."""
    return re.sub(r"^(\d+)\.0$", r"\1", clean(cell))


def loose(station: str) -> str:
    """An id as it might be after a spreadsheet or a typist: without case, zeros or separators."""
    station = unicodedata.normalize("NFKC", id_text(station)).casefold()
    if re.fullmatch(r"\d{1,3}([,. ]\d{3})+", station):
        station = re.sub(r"\D", "", station)
    return station.lstrip("0") if station.isdecimal() and station.strip("0") else station


def read_station_list(found: Recognised) -> list[Entry]:
    table, roles, layout = found.table, dict(found.roles), found.layout
    if not found.station_columns:
        raise found.ask("No column of station ids was recognised.", "station")
    if not roles.keys() & {"latitude", "longitude", "type"}:
        raise found.ask("No column of coordinates or station types was recognised.", "latitude")
    aliases = [roles["alias"]] if "alias" in roles else []
    if layout is GENERIC:
        if (point := table.position("samplingpoint", "samplingpointid")) not in (None, roles["station"]):
            roles["point"] = point or 0
        if table.keys[roles["station"]] in ROLES["name"]:
            roles.setdefault("name", roles["station"])
        aliases = [c for c, key in enumerate(table.keys) if key in ROLES["station"] and c != roles["station"]]
    used = {role: roles[role] for role in (*DETAILS, "point", "pollutant") if role in roles}
    whole = table.read(sorted({*found.station_columns, *used.values(), *aliases}))
    text = {column: list(texts(content)) for column, content in whole.items()}
    if "type" in used:
        text[used["type"]] = [layout.codes.get(fold(cell), cell) for cell in text[used["type"]]]
    entries = []
    for row in range(len(text[found.station_columns[0]])):
        if station := layout.station_id(tuple(id_text(text[c][row]) for c in found.station_columns)):
            codes = tuple(id_text(text[column][row]) for column in aliases)
            entries.append(Entry(station, **{role: text[c][row] for role, c in used.items()}, aliases=codes))
    if "pollutant" in used:
        names = {cell: found.pollutant(cell) for cell in set(text[used["pollutant"]])}
        entries = [entry._replace(pollutant=names[entry.pollutant]) for entry in entries]
    return entries


class Directory:
    """One station list, searchable by every code and name that it gives."""

    def __init__(self, entries: Iterable[Entry]) -> None:
        self.points: dict[str, list[Entry]] = defaultdict(list)
        self.ids: dict[str, list[Entry]] = defaultdict(list)
        self._others: list[dict[str, set[str]]] = [defaultdict(set) for _ in range(3)]
        for entry in entries:
            self.ids[entry.station].append(entry)
            if entry.point:
                self.points[re.sub(r"^[A-Z]{2}/", "", entry.point)].append(entry)
            for index, keys in zip(self._others, ([entry.station], entry.aliases, [entry.name]), strict=True):
                for key in filter(None, keys):
                    index[loose(key)].add(entry.station)

    def find(self, key: str) -> tuple[str, list[Entry]]:
        """The id to use and the matching rows. A code or name that fits several stations matches none."""
        if key in self.ids:
            return key, self.ids[key]
        if key in self.points:
            station = self.points[key][0].station
            return station, self.points[key]
        for rank, index in enumerate(self._others):
            if len(matches := index.get(loose(key), set())) == 1:
                (station,) = matches
                return key if rank else station, self.ids[station]
        return key, []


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


def identify(
    keys: Iterable[str], lists: Sequence[Directory], inline: Mapping[str, Mapping[str, str]], pollutant: str
) -> tuple[dict[str, str], dict[str, list[list[Entry]]]]:
    """The station id for each id in the measurements, and each station's entries, source by source."""
    ids, entries = {}, defaultdict(list)
    for key in keys:
        station = key
        for directory in lists:
            station = directory.find(station)[0]
        ids[key] = station
        for directory in lists:
            rows = directory.find(key)[1] or directory.find(station)[1]
            entries[station].append([row for row in rows if row.pollutant == pollutant] or rows)
    for key, station in ids.items():
        if key in inline:
            entries[station].append([Entry(key, **inline[key], aliases=())])
    # Where a spreadsheet has spoilt the list's numbers, the measurements have the true id.
    true = {
        station: key
        for key, station in ids.items()
        if key != station
        and key.isdecimal()
        and loose(key) == loose(station)
        and (key.endswith(station) or not station.isdecimal())
    }
    return (
        {key: true.get(station, station) for key, station in ids.items()},
        {true.get(station, station): rows for station, rows in entries.items()},
    )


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
    return table, notes
