"""The columns of values in a table: one if it is long; one per hour, month, pollutant or station if wide."""

import math
import re
from dataclasses import dataclass, field, replace
from pathlib import PurePosixPath

from tailcore.errors import DataError
from tailcore.io.importing import titles
from tailcore.io.importing.flags import find_flags, qualifies
from tailcore.io.importing.layouts import AIRBASE, GENERIC, UK_AIR
from tailcore.io.importing.roles import Recognised, mostly
from tailcore.io.options import ImportOptions, OptionNeeded
from tailcore.io.tabular import parsing, timestamps
from tailcore.io.tabular.headers import cell_of
from tailcore.io.vocabulary import (
    COLUMN_NAMES,
    DEFAULT_POLLUTANT,
    DESCRIBING,
    POLLUTANTS,
    find_unit,
    first_language,
    fold,
    pollutant_of,
    pollutants_in,
    split_pollutant,
    without_unit,
    words_of,
)
from tailcore.wording import importing_checks as wording
from tailcore.wording.importing import few
from tailcore.wording.notes import of_kind

_NOT_VALUES = COLUMN_NAMES | {
    "",
    "index",
    "unnamed0",
    "indexlevel0",
    "row",
    "weekday",
}
_ROW_NUMBERS = {"no", "nr", "n", "num", "lp", "sno", "srno", "slno", "rowid", "rownumber", "objectid", "fid"}
_FEWEST_COUNTED = 8  # values that rise by one each time, from which it is no chance
_AVERAGING = re.compile(r"\s+(?:1 ?h(?:our|r)?|hourly|24 ?h|daily)\s+(?:average|mean|avg)$", re.IGNORECASE)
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
    headed_by_stations: bool = False
    """Whether columns were taken for stations only because nothing else explains them."""
    guessed_pollutant: str = ""
    notes: list[str] = field(default_factory=list)


def _numbered(found: Recognised, pattern: str) -> dict[int, int]:
    matches = (re.fullmatch(pattern, first_language(name), re.IGNORECASE) for name in found.table.names)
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


def _counts_rows(found: Recognised, column: int, fewest: int = _FEWEST_COUNTED) -> bool:
    cells = list(filter(None, found.table.sample(column)))[:30]
    if len(cells) < fewest or not all(cell.isdecimal() and len(cell) < 12 for cell in cells):
        return False
    return all(int(cell) == int(cells[0]) + step for step, cell in enumerate(cells))


def _is_number(cell: str) -> bool:
    return parsing.is_number(cell) or (bool(find_unit(cell)) and parsing.is_number(without_unit(cell)))


def _named_columns(found: Recognised, notes: list[str]) -> list[Channel]:
    """The other columns of numbers, each with the flag and unit columns that follow it."""
    table, text = found.table, []
    channels: list[Channel] = []
    for column in found.unused():
        key, sample = table.keys[column], table.sample(column)
        flag = key.endswith(("flag", "status", "valid", "validity", "qc"))
        flag = flag or bool(channels and qualifies(found, column, channels[-1].column))
        unit = key.endswith(("unit", "units"))
        if flag or unit:
            if channels and (unit or found.layout is UK_AIR):
                channels[-1] = replace(channels[-1], unit_column=column)
            elif channels:
                channels[-1] = replace(channels[-1], flag_column=column)
        elif key in _NOT_VALUES:
            continue
        elif key in _ROW_NUMBERS and _counts_rows(found, column, 3):
            notes.append(wording.row_numbers(table.names[column]))
        elif mostly(sample, lambda cell: math.isinf(parsing.number(cell))) and not mostly(sample, _is_number):
            text.append(table.names[column])
        else:
            channels.append(Channel(column))
    if text and "station" not in found.roles:
        notes.append(wording.text_unused(text))
    return channels


def _stacked(
    found: Recognised, channels: list[Channel], result: Arrangement, titled_station: bool
) -> list[Channel]:
    """Give each channel what the rows above and below its header say of it."""
    table, names = found.table, [found.table.names[channel.column] for channel in channels]
    if not table.titles and not table.subtitles:
        return channels
    repeated = len(set(names)) < len(names)
    columns = [channel.column for channel in channels]
    facts = titles.of_columns(table, columns, unlabelled_sites=repeated or found.layout is UK_AIR)
    stations = [known.get("station") or known.get("name", "") for known in facts]
    if found.layout is not UK_AIR and len(set(stations)) < 2:  # a title, and no row of stations
        stations = [""] * len(stations)
    described = []
    for channel, name, station, known in zip(channels, names, stations, facts, strict=True):
        pollutant = pollutant_of(known.pop("pollutant", ""))
        unit = known.pop("unit", "")
        if (
            pollutant
            and not station
            and pollutant_of(name) != pollutant
            and not (titled_station and len(names) == 1)
        ):
            station = split_pollutant(without_unit(name))[1]
        if station and not pollutant:  # a station's several columns differ in what they measure
            several = len(set(stations)) < len(stations) or found.layout is UK_AIR
            pollutant = pollutant_of(name) if several else split_pollutant(name)[0]
        if known and (station or not known.keys() & {"station", "name"}):
            result.sites.setdefault(station or name, {k: cell for k, cell in known.items() if k != "station"})
        described.append(replace(channel, station=station, pollutant=pollutant, unit=find_unit(unit) or unit))
    return described


def _only_values(found: Recognised, channels: list[Channel]) -> Channel:
    """The one column of values in a long table, beside ids, row numbers and counts."""
    table = found.table

    def is_id(column: int) -> bool:
        fixed = table.keys[column].endswith(("id", "code")) and len(set(table.sample(column))) == 1
        return (
            fixed or words_of(table.names[column])[-1:] in (["id"], ["code"]) or _counts_rows(found, column)
        )

    if len(channels) > 1:
        named = [channel for channel in channels if pollutants_in(table.names[channel.column])]
        channels = named or [channel for channel in channels if not is_id(channel.column)]
    if len(channels) != 1:
        raise found.ask("It is not clear which column holds the values.", "value")
    return channels[0]


def _as_stations(found: Recognised, channels: list[Channel], result: Arrangement, trusted: bool) -> None:
    """Each column is a station, and its header may name a pollutant too."""
    names = found.table.names
    for channel in channels[:3] if len(channels) > 1 and not trusted else ():
        if _counts_rows(found, channel.column):
            raise OptionNeeded(wording.not_a_station(names[channel.column], None), "ignore")
    split = [split_pollutant(without_unit(names[channel.column])) for channel in channels]
    sites = tuple(
        {_AVERAGING.sub("", station) + " " for pollutant, station in split if pollutant and station}
    )
    other = []
    for channel, (pollutant, station) in zip(channels, split, strict=True):
        running = pollutant and re.search(r"rolling|running|moving", station, re.IGNORECASE)
        if running or (not pollutant and station.replace("_", " ").startswith(sites)):
            other.append(names[channel.column])
        else:
            station = _AVERAGING.sub("", station) if pollutant else station
            result.channels.append(replace(channel, station=station, pollutant=pollutant))
    if not result.channels:
        raise found.ask("No column of values was recognised.", "value")
    headers = few((names[channel.column] for channel in result.channels), 3)
    result.notes.append(f"Each column of numbers was taken for a station ({headers})")
    result.notes += [wording.other_quantities(other)] if other else []
    result.station_assumed = result.headed_by_stations = True


def _by_name(found: Recognised, options: ImportOptions, titled_station: bool) -> Arrangement:
    """Columns headed by pollutants or by stations."""
    result, names = Arrangement([]), found.table.names
    channels = _named_columns(found, result.notes)
    if not channels:
        raise found.ask("No column of values was recognised.", "value")
    if found.layout.one_series:
        return Arrangement(channels)
    if "station" not in found.roles:
        channels = _stacked(found, channels, result, titled_station)
    if found.layout is GENERIC and all(channel.station for channel in channels):
        return replace(result, channels=channels, station_assumed=True)
    labelled = [replace(c, pollutant=c.pollutant or pollutant_of(names[c.column])) for c in channels]
    wanted = fold(pollutant_of(options.pollutant or DEFAULT_POLLUTANT))
    chosen = [channel for channel in labelled if fold(channel.pollutant) == wanted]
    known = [channel for channel in labelled if channel.pollutant in POLLUTANTS]
    trusted = "station" in options.columns
    if chosen or known:
        result.channels = chosen or known
        result.other_pollutants = {channel.pollutant for channel in known}
        if found.layout is GENERIC and len({c.pollutant for c in result.channels}) < len(result.channels):
            raise found.ask("Several columns hold the same pollutant, and only one can be read.", "value")
    elif "station" in found.roles or found.layout is not GENERIC or (titled_station and not trusted):
        channel = _only_values(found, channels)
        name = names[channel.column]
        if found.layout is not GENERIC or (pollutants_in(name) and len(channels) == 1):
            channel = labelled[channels.index(channel)]
        result.channels = [replace(channel, pollutant=channel.pollutant or split_pollutant(name)[0])]
        result.notes.append(f"The column {name} was taken for the values")
    elif len(channels) == 1 and of_kind(result.notes, wording.text_unused) and not trusted:
        # With a column of text beside it, this is more likely a long table with unusual names.
        raise found.ask("No column of stations was recognised.", "station")
    else:
        _as_stations(found, channels, result, trusted)
    if any("gleitend" in fold(names[channel.column]) for channel in result.channels):
        result.notes.append("Its particle values are running daily means, given every hour")
    return result


def _unstated(found: Recognised, file_name: str, site: titles.Facts, result: Arrangement) -> tuple[str, str]:
    """The station and the pollutant to assume where the table itself names none."""
    if found.layout is AIRBASE and (match := _AIRBASE_NAME.search(file_name)):
        if match[3].lower() != "hour":
            raise DataError(f"AirBase files of the kind {match[3]!r} do not hold hourly values.")
        return match[1].upper(), found.pollutant(match[2])
    stem = PurePosixPath(file_name).stem
    titled = pollutants_in(titles.text_of(found.table))
    mentioned = titled or pollutants_in(stem)
    pollutant = mentioned[0] if len(mentioned) == 1 else ""
    if not titled and "pollutant" not in found.roles and not all(c.pollutant for c in result.channels):
        result.guessed_pollutant = pollutant
    station = site.get("station") or site.get("name", "")
    if "station" in found.roles or all(channel.station for channel in result.channels):
        return "", pollutant
    if station:
        result.sites[station] = {role: cell for role, cell in site.items() if role in DESCRIBING}
        return station, pollutant
    station = "unnamed" if found.layout is UK_AIR else stem
    result.sites[station] = {role: cell for role, cell in site.items() if role in DESCRIBING}
    result.notes.append(wording.no_station_named(by_file=found.layout is not UK_AIR))
    return station, pollutant


def _unit_column(found: Recognised, channel: Channel) -> int | None:
    """The column of the channel's units, which is its own if they stand beside the numbers."""
    if channel.unit_column is not None:
        return channel.unit_column
    cells = found.table.sample(channel.column)[:30] if found.layout is GENERIC else ()
    beside = any(cell[:1].isdigit() and cell[-1:] not in "012456789" and find_unit(cell) for cell in cells)
    return channel.column if beside else found.roles.get("unit")


def arrange(found: Recognised, options: ImportOptions, file_name: str) -> Arrangement:
    """Find the channels of a table of measurements."""
    table, roles = found.table, found.roles
    site = {} if "station" in roles else titles.of_file(table)
    result = None if "value" in roles else _by_time(found)
    if result is not None and found.layout is UK_AIR and (name := titles.site_before_pollutant(table)):
        site.setdefault("name", name)
    if result is None:
        if "date" not in roles and not {"year", "month"} <= roles.keys():
            raise found.ask("No column of dates was recognised.", "date")
        if "value" in roles:
            name = table.names[roles["value"]]
            result = Arrangement([Channel(roles["value"], pollutant=split_pollutant(name)[0])])
        else:
            result = _by_name(found, options, bool(site.keys() & {"station", "name"}))
        if not roles.keys() & {"date", "day"}:
            result.frequency = "monthly"
    result.station_assumed |= "station" not in roles and not all(c.station for c in result.channels)
    station, pollutant = _unstated(found, file_name, site, result)
    if "flag" in found.layout.columns and "flag" not in roles:
        result.notes.append("It has no validity column, so every value counts as valid")
    if "pollutant" in found.layout.columns and "pollutant" not in roles:
        result.notes.append("It has no pollutant column, so its values were all taken to be of one pollutant")
    flags, chosen = roles.get("flag"), "flag" in options.columns
    if found.layout is GENERIC and not chosen and all(c.flag_column is None for c in result.channels):
        flags = find_flags(found, [channel.column for channel in result.channels], result.notes)
    unit = find_unit(titles.text_of(table))
    result.channels = [
        replace(
            channel,
            flag_column=flags
            if channel.flag_column is None or options.columns.get("flag") == ""
            else channel.flag_column,
            unit_column=_unit_column(found, channel),
            station=channel.station or station,
            pollutant=channel.pollutant or pollutant,
            unit=find_unit(table.names[channel.column]) or channel.unit or _unit_row(found, channel) or unit,
        )
        for channel in result.channels
    ]
    return result


def _unit_row(found: Recognised, channel: Channel) -> str:
    if found.table.sheet.typed:
        return ""
    rows = (cell_of(row, channel.column) for row in found.table.subtitles)
    return find_unit(" ".join([*rows, *found.table.sample(channel.column)[:1]]))
