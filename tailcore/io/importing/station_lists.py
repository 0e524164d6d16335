"""Station lists, and matching the ids in measurements to them."""

import re
import unicodedata
from collections import defaultdict
from collections.abc import Collection, Iterable, Mapping, Sequence
from typing import NamedTuple

from tailcore.io.importing.layouts import GENERIC
from tailcore.io.importing.roles import Recognised
from tailcore.io.importing.wording import tables as wording
from tailcore.io.tabular.tables import texts
from tailcore.io.vocabulary import (
    COLUMN_NAMES,
    DESCRIBING,
    ROLES,
    clean,
    fold,
    plain_name,
)

MOST_FURTHER = 12  # columns; a table with more is an agency's register, and not the user's own choice
_POINT = re.compile(r"(?:[A-Z]{2}/)?SPO?[-_.:]", re.IGNORECASE)
_CODE = re.compile(r"[A-Za-z0-9]{7,}")  # the length of an EoI code; shorter parts are pollutants and methods


class Entry(NamedTuple):
    """A row of a station list, as text. `point` is a sampling point, and `aliases` are other codes."""

    station: str
    name: str = ""
    type: str = ""
    latitude: str = ""
    longitude: str = ""
    altitude: str = ""
    area: str = ""
    point: str = ""
    pollutant: str = ""
    aliases: tuple[str, ...] = ()
    further: tuple[tuple[str, str], ...] = ()
    """The other columns of the user's own table, as names and cells."""


def id_text(cell: str) -> str:
    """An id, without the ".0" that a column of numbers may have acquired."""
    return re.sub(r"^(\d+)\.0$", r"\1", clean(cell))


def loose(station: str) -> str:
    """An id as it might be after a spreadsheet or a typist: without case, zeros or separators."""
    station = unicodedata.normalize("NFKC", id_text(station)).casefold()
    if re.fullmatch(r"\d{1,3}([,. ]\d{3})+", station):
        station = re.sub(r"\D", "", station)
    return station.lstrip("0") if station.isdecimal() and station.strip("0") else station


def _unknown_columns(found: Recognised) -> list[int]:
    return [c for c in found.unused() if found.table.names[c] and found.table.keys[c] not in COLUMN_NAMES]


def further_of(found: Recognised) -> list[int]:
    """The columns of a station table that are kept as they are."""
    rest = _unknown_columns(found) if found.layout is GENERIC else []
    return rest if len(rest) <= MOST_FURTHER else []


def read_station_list(found: Recognised) -> list[Entry]:
    table, roles, layout = found.table, dict(found.roles), found.layout
    if not found.station_columns:
        hint = wording.headers_hint("stations") if layout is GENERIC else ""
        raise found.ask("No column of station ids was recognised.", "station", hint)
    if not roles.keys() & {"latitude", "longitude", "type"}:
        raise found.ask("No column of coordinates or station types was recognised.", "latitude")
    aliases = [roles["alias"]] if "alias" in roles else []
    if layout is GENERIC:
        point = table.position("samplingpoint", "samplingpointid")
        if point not in (None, roles["station"]):
            roles["point"] = point or 0
        if table.keys[roles["station"]] in ROLES["name"]:
            roles.setdefault("name", roles["station"])
        aliases = [c for c, key in enumerate(table.keys) if key in ROLES["station"] and c != roles["station"]]
    further = further_of(found)
    if layout is GENERIC and not further and (rest := _unknown_columns(found)):
        table.sheet.notes.append(wording.further_left_out(len(rest)))
    used = {role: roles[role] for role in (*DESCRIBING, "point", "pollutant") if role in roles}
    whole = table.read(sorted({*found.station_columns, *used.values(), *aliases, *further}))
    text = {column: list(texts(content)) for column, content in whole.items()}
    entries = []
    for row in range(len(text[found.station_columns[0]])):
        if station := layout.station_id(tuple(id_text(text[c][row]) for c in found.station_columns)):
            if table.sheet.delimiter == " " and station.isdecimal():
                station = loose(station)  # zeros pad it to its width, so the measurements' spelling counts
            codes = tuple(id_text(text[column][row]) for column in aliases)
            cells = {role: text[column][row] for role, column in used.items()}
            if layout.codes and "type" in cells:
                cells["type"] = layout.codes.get(fold(cells["type"]), cells["type"])
            rest_of_row = tuple((table.names[column], text[column][row]) for column in further)
            entries.append(Entry(station, **cells, aliases=codes, further=rest_of_row))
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
        self._plain: dict[str, set[str]] = defaultdict(set)
        for entry in entries:
            for key in filter(None, map(plain_name, (entry.station, entry.name))):
                self._plain[key].add(entry.station)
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
            matches = index.get(loose(key), set())
            if len(matches) == 1:
                (station,) = matches
                return key if rank else station, self.ids[station]
        matches = self._plain.get(plain_name(key), set())
        if len(matches) == 1:
            return key, self.ids[min(matches)]
        return key, []

    def with_code(self, code: str) -> str:
        """The one station that has exactly this id or other code, or ""."""
        if code in self.ids:
            return code
        matches = self._others[1].get(loose(code), set())
        return next(iter(matches)) if len(matches) == 1 else ""


def station_in_point(point: str, lists: Sequence[Directory], measured: Collection[str]) -> str:
    """The known station whose code is part of a sampling point's id, as in SPO-FR04010_8, or ""."""
    for code in _CODE.findall(point) if _POINT.match(point) else ():
        listed = (directory.with_code(code) for directory in lists)
        if station := next(filter(None, listed), code if code in measured else ""):
            return station
    return ""


def identify(
    keys: Collection[str],
    lists: Sequence[Directory],
    inline: Mapping[str, Mapping[str, str]],
    pollutant: str,
    notes: list[str],
) -> tuple[dict[str, str], dict[str, list[list[Entry]]]]:
    """The station id for each id in the measurements, and each station's entries, source by source."""
    ids, entries, by_code = {}, defaultdict(list), []
    for key in keys:
        station = key
        inner = station_in_point(key, lists, keys)
        if inner and not any(d.find(key)[1] for d in lists):
            station = inner
            by_code.append(key)
        for directory in lists:
            station = directory.find(station)[0]
        ids[key] = station
        for directory in lists:
            rows = directory.find(key)[1] or directory.find(station)[1]
            entries[station].append([row for row in rows if row.pollutant == pollutant] or rows)
    for key, station in ids.items():
        if key in inline:
            entries[station].append([Entry(key, **inline[key], aliases=(), further=())])
    notes += [wording.matched_by_code(by_code)] if by_code else []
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
