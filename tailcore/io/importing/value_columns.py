"""The columns of values in a table: one if it is long; one per hour, month, pollutant or station if wide."""

import math
import re
from dataclasses import dataclass, field, replace
from pathlib import PurePosixPath

from tailcore.errors import DataError
from tailcore.io.importing.layouts import AIRBASE, GENERIC, UK_AIR
from tailcore.io.importing.roles import Recognised, mostly
from tailcore.io.options import ImportOptions
from tailcore.io.tabular import parsing, timestamps
from tailcore.io.vocabulary import (
    COLUMN_NAMES,
    DEFAULT_POLLUTANT,
    POLLUTANTS,
    find_unit,
    fold,
    pollutant_of,
    pollutants_in,
    split_pollutant,
    without_unit,
)
from tailcore.wording.importing import few

_NOT_VALUES = COLUMN_NAMES | {
    "",
    "index",
    "unnamed0",
    "indexlevel0",
    "row",
    "altitude",
    "elevation",
    "weekday",
}
_AIRBASE_NAME = re.compile(r"([A-Z]{2}\w{5})(\d{5})\d{5}([a-z]+\d*)", re.IGNORECASE)


@dataclass(frozen=True)
class Channel:
    """A column of values, the columns that qualify it, and what its header says about every value."""

    column: int
    flag_column: int | None = None
    unit_column: int | None = None
    station: str = ""
    pollutant: str = ""
    unit: str = ""
    seconds: int = 0
    month: int | None = None
    day: int | None = None


@dataclass
class Arrangement:
    """A table's channels, with what its title rows say of each site and what was assumed or passed over."""

    channels: list[Channel]
    frequency: str = ""
    sites: dict[str, dict[str, str]] = field(default_factory=dict)
    other_pollutants: set[str] = field(default_factory=set)
    station_assumed: bool = False
    notes: list[str] = field(default_factory=list)


def _numbered(found: Recognised, pattern: str) -> dict[int, int]:
    matches = (re.fullmatch(pattern, name, re.IGNORECASE) for name in found.table.names)
    return {int(match[1]): column for column, match in enumerate(matches) if match}


def _by_time(found: Recognised) -> Arrangement | None:
    """Columns headed by hours, days, months or dates."""
    roles, names = found.roles, found.table.names
    flags = _numbered(found, r"(?:v|f|flag)[ _]?(\d\d?)")
    hours = _numbered(found, r"(?:h|hr|hour|hora)[ _]?(\d\d?)") or _numbered(found, r"(\d\d?):00(?::00)?")
    if not hours and "station" in roles:  # without a station column, bare numbers are station ids
        hours = _numbered(found, r"(\d\d?)")
    if len(hours) >= 20 and max(hours) <= 24 and roles.keys() & {"date", "day"}:
        first = 0 if 0 in hours and 24 not in hours else 1
        slots = [Channel(c, flags.get(h), seconds=(h - first) * timestamps.HOUR) for h, c in hours.items()]
        return Arrangement(slots, "hourly")
    days = _numbered(found, r"(?:d|day|dia)[ _]?(\d\d?)")
    if len(days) >= 28 and {"year", "month"} <= roles.keys():
        return Arrangement([Channel(c, flags.get(day), day=day) for day, c in days.items()], "daily")
    months = {
        c: timestamps.MONTH_NAMES[key]
        for c, key in enumerate(found.table.keys)
        if key in timestamps.MONTH_NAMES
    }
    if len(months) > 1 and "year" in roles and "month" not in roles:
        return Arrangement([Channel(c, month=month) for c, month in months.items()], "monthly")
    if not roles.keys() & {"date", "year"} and "station" in roles:
        dated = [c for c, name in enumerate(names) if timestamps.is_date(name)]
        return Arrangement([Channel(column) for column in dated]) if dated else None
    return None


def _named_columns(found: Recognised, notes: list[str]) -> list[Channel]:
    """The other columns of numbers, each with the flag and unit columns that follow it."""
    table, text = found.table, []
    channels: list[Channel] = []
    for column, key in enumerate(table.keys):
        if column in found.roles.values() or column in found.station_columns:
            continue
        flag, unit = (
            key.endswith(("flag", "status", "valid", "validity", "qc")),
            key.endswith(("unit", "units")),
        )
        if flag or unit:
            if channels and (unit or found.layout is UK_AIR):
                channels[-1] = replace(channels[-1], unit_column=column)
            elif channels:
                channels[-1] = replace(channels[-1], flag_column=column)
        elif key in _NOT_VALUES:
            continue
        elif mostly(table.sample(column), lambda cell: math.isinf(parsing.number(cell))) and not mostly(
            table.sample(column), parsing.is_number
        ):
            text.append(table.names[column])
        else:
            channels.append(Channel(column))
    if text and "station" not in found.roles:
        notes.append(f"Columns of text were not used: {few(text)}")
    return channels


def _site_rows(found: Recognised, channels: list[Channel]) -> tuple[list[Channel], dict[str, dict[str, str]]]:
    """Give each channel the site described above it, or above the nearest column to its left."""
    labels = {"": "name", "site": "name", "sitename": "name", "sitetype": "type"}
    labels |= {"latitude": "latitude", "longitude": "longitude"}
    first = channels[0].column
    rows = {labels[key]: row for row in found.table.titles if (key := fold("".join(row[:first]))) in labels}
    sites: dict[str, dict[str, str]] = {}
    named, site = [], ""
    for channel in channels:
        above = {role: row[channel.column] for role, row in rows.items() if channel.column < len(row)}
        if above.get("name"):
            site = above["name"]
            sites.setdefault(site, above)
        named.append(replace(channel, station=site))
    return named, sites


def _by_name(found: Recognised, options: ImportOptions) -> Arrangement:
    """Columns headed by pollutants or by stations."""
    result, names = Arrangement([]), found.table.names
    channels = _named_columns(found, result.notes)
    if not channels:
        raise found.ask("No column of values was recognised.", "value")
    if found.layout is UK_AIR:
        channels, result.sites = _site_rows(found, channels)
    labelled = [replace(channel, pollutant=pollutant_of(names[channel.column])) for channel in channels]
    wanted = fold(pollutant_of(options.pollutant or DEFAULT_POLLUTANT))
    chosen = [channel for channel in labelled if fold(channel.pollutant) == wanted]
    known = [channel for channel in labelled if channel.pollutant in POLLUTANTS]
    if chosen or known:
        result.channels = chosen or known
        result.other_pollutants = {channel.pollutant for channel in known}
        if found.layout is GENERIC and len({c.pollutant for c in result.channels}) < len(result.channels):
            raise found.ask("Several columns hold the same pollutant, and only one can be read.", "value")
    elif "station" in found.roles or found.layout is not GENERIC:
        if len(channels) > 1:
            raise found.ask("It is not clear which column holds the values.", "value")
        name = names[channels[0].column]
        result.channels = labelled if pollutants_in(name) or found.layout is not GENERIC else channels
        result.notes.append(f"The column {name} was taken for the values")
    elif len(channels) == 1 and result.notes and "station" not in options.columns:
        # With a column of text beside it, this is more likely a long table with unusual names.
        raise found.ask("No column of stations was recognised.", "station")
    else:
        headers = few((names[channel.column] for channel in channels), 3)
        result.notes.append(f"Each column of numbers was taken for a station ({headers})")
        for channel in channels:
            pollutant, station = split_pollutant(without_unit(names[channel.column]))
            result.channels.append(replace(channel, station=station, pollutant=pollutant))
        result.station_assumed = True
    if any("gleitend" in fold(names[channel.column]) for channel in result.channels):
        result.notes.append("Its particle values are running daily means, given every hour")
    return result


def _from_file_name(found: Recognised, file_name: str) -> tuple[str, str]:
    """The station and the pollutant to assume where the table itself names none."""
    if found.layout is AIRBASE and (match := _AIRBASE_NAME.search(file_name)):
        if match[3].lower() != "hour":
            raise DataError(f"AirBase files of the kind {match[3]!r} do not hold hourly values.")
        return match[1].upper(), found.pollutant(match[2])
    stem = PurePosixPath(file_name).stem
    titles = " ".join(cell for row in found.table.titles for cell in row)
    mentioned = pollutants_in(titles) or pollutants_in(stem)
    return "unnamed" if found.layout is UK_AIR else stem, mentioned[0] if len(mentioned) == 1 else ""


def arrange(found: Recognised, options: ImportOptions, file_name: str) -> Arrangement:
    """Find the channels of a table of measurements."""
    table, roles = found.table, found.roles
    result = None if "value" in roles else _by_time(found)
    if result is None:
        if "date" not in roles and not {"year", "month"} <= roles.keys():
            raise found.ask("No column of dates was recognised.", "date")
        if "value" in roles:
            name = table.names[roles["value"]]
            result = Arrangement([Channel(roles["value"], pollutant=split_pollutant(name)[0])])
        else:
            result = _by_name(found, options)
        if not roles.keys() & {"date", "day"}:
            result.frequency = "monthly"
    station, pollutant = _from_file_name(found, file_name)
    if "station" not in roles and not all(channel.station for channel in result.channels):
        result.station_assumed = True
        if found.layout is not AIRBASE or not pollutant:
            result.notes.append(
                "It names no station, so "
                + (
                    "its station is called unnamed"
                    if found.layout is UK_AIR
                    else "the file's name serves as the id"
                )
            )
    if "flag" in found.layout.columns and "flag" not in roles:
        result.notes.append("It has no validity column, so every value counts as valid")
    if "pollutant" in found.layout.columns and "pollutant" not in roles:
        result.notes.append("It has no pollutant column, so its values were all taken to be of one pollutant")
    titles = " ".join(cell for row in table.titles for cell in row)
    result.channels = [
        replace(
            channel,
            flag_column=roles.get("flag") if channel.flag_column is None else channel.flag_column,
            unit_column=roles.get("unit") if channel.unit_column is None else channel.unit_column,
            station=channel.station or station,
            pollutant=channel.pollutant or pollutant,
            unit=find_unit(table.names[channel.column]) or _unit_row(found, channel) or find_unit(titles),
        )
        for channel in result.channels
    ]
    return result


def _unit_row(found: Recognised, channel: Channel) -> str:
    return "" if found.table.sheet.typed else find_unit("".join(found.table.sample(channel.column)[:1]))
