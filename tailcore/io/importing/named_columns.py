"""Columns of values that are headed by pollutants or by stations."""

import math
import re
from collections import Counter
from dataclasses import replace
from itertools import groupby, islice

from tailcore.io.importing import titles
from tailcore.io.importing.cell_values import is_trace, is_value
from tailcore.io.importing.channels import Arrangement, Channel
from tailcore.io.importing.flags import qualifies
from tailcore.io.importing.layouts import GENERIC, UK_AIR
from tailcore.io.importing.roles import Recognised, is_no_time, mostly
from tailcore.io.importing.wording import tables as wording
from tailcore.io.options import ImportOptions, OptionNeeded
from tailcore.io.tabular import parsing
from tailcore.io.vocabulary import (
    COLUMN_NAMES,
    DEFAULT_POLLUTANT,
    POLLUTANTS,
    TIME_NAMES,
    find_unit,
    fold,
    is_quantity,
    pollutant_key,
    pollutant_of,
    pollutants_in,
    split_pollutant,
    without_unit,
    words_of,
)
from tailcore.wording.advice import few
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
PERIODS = {"hours": range(24, 25), "days": range(28, 32), "months": range(12, 13)}
"""How many columns a table has that are headed by each."""
_FEW_CODES = 5  # different numbers, which a column of flags may have
_FEWEST_COUNTED = 8  # values that rise by one each time, from which it is no chance
_AVERAGING = re.compile(
    r"\s+(?:1 ?h(?:our|r)?|hourly|24 ?h|daily|monthly)\s+(?:average|mean|avg)(?= *(?:\[.*\])?$)",
    re.IGNORECASE,
)
_SHORT_NAME = re.compile(r"(.+)[ _.-](NO|CO)")


def _counts_rows(found: Recognised, column: int, fewest: int = _FEWEST_COUNTED) -> bool:
    """Whether a column goes up by one at a time, perhaps staying a few rows at each number."""
    runs = (cell for cell, _ in groupby(filter(None, found.table.sample(column))))
    cells = list(islice(runs, 2))
    if len(cells) < 2 or parsing.number(cells[1]) - parsing.number(cells[0]) != 1:
        return False
    cells += islice(runs, 28)
    if len(cells) < fewest or not all(cell.isdecimal() and len(cell) < 12 for cell in cells):
        return False
    return all(int(cell) == int(cells[0]) + step for step, cell in enumerate(cells))


def _is_text(cells: list[str]) -> bool:
    """Whether a column holds words. Among numbers, a trace or one word again and again is not text."""
    if all(map(parsing.is_number, filter(None, cells))):
        return False
    words = {cell for cell in cells if math.isinf(parsing.number(cell)) and not is_value(cell)}
    if any(map(is_value, cells)) and len({word for word in words if not is_trace(word)}) <= 1:
        return False
    return mostly(cells, words.__contains__) and not mostly(cells, is_value)


def named_columns(found: Recognised, notes: list[str], any_name: bool = False) -> list[Channel]:
    """The other columns of numbers, each with the flag and unit columns that follow it.

    With `any_name`, a column whose numbers vary is one of values whatever it is called.
    """
    table, text = found.table, []
    channels: list[Channel] = []
    for column in found.unused():
        key, sample = table.keys[column], table.sample(column)
        flag = key.endswith(("flag", "status", "valid", "validity", "qc"))
        flag = flag or bool(channels and qualifies(found, column, channels[-1].column))
        unit = key.endswith(("unit", "units"))
        if (
            any_name
            and key
            and len(set(filter(parsing.is_number, sample))) > min(_FEW_CODES, len(sample) // 2)
        ):
            if (key not in _ROW_NUMBERS | _NOT_VALUES or not _counts_rows(found, column)) and (
                key not in TIME_NAMES or is_no_time(sample)
            ):
                channels.append(Channel(column))
        elif flag or unit:
            if channels and (unit or found.layout is UK_AIR):
                channels[-1] = channels[-1]._replace(unit_column=column)
            elif channels:
                channels[-1] = channels[-1]._replace(flag_column=column)
        elif key in _NOT_VALUES:
            continue
        elif key in _ROW_NUMBERS and _counts_rows(found, column, 3):
            notes.append(wording.row_numbers(table.names[column]))
        elif _is_text(sample):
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
        described.append(channel._replace(station=station, pollutant=pollutant, unit=find_unit(unit) or unit))
    return described


def numbered_run(found: Recognised, channels: list[Channel]) -> list[Channel]:
    """The columns whose names differ only in a number, if they are most; otherwise all."""
    makes = [re.sub(r"\d+", "0", found.table.names[channel.column]) for channel in channels]
    usual, count = Counter(makes).most_common(1)[0] if makes else ("", 0)
    return [c for c, make in zip(channels, makes, strict=True) if make == usual or 2 * count <= len(channels)]


def _hint(found: Recognised, channels: list[Channel]) -> object:
    """What several columns of numbers may stand for."""
    cells = found.table.sample(found.roles["station"]) if "station" in found.roles else []
    kinds = ["stations"] if not cells or any(parsing.number(cell) % 1 > 0 for cell in cells) else []
    count = len(numbered_run(found, channels))
    kinds += [kind for kind, counts in PERIODS.items() if count in counts and kind != "months"]
    return wording.headers_hint(*kinds, "pollutants") if len(channels) > 1 else ""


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
        raise found.ask("It is not clear which column holds the values.", "value", _hint(found, channels))
    return channels[0]


def _site_and_pollutant(headers: list[str]) -> list[tuple[str, str]]:
    """The pollutant and the station in each header. NO and CO count where other words show them to be."""
    split = [split_pollutant(without_unit(header)) for header in headers]
    others_named = any(pollutant and station for pollutant, station in split)
    for index, (pollutant, rest) in enumerate(split):
        short = _SHORT_NAME.fullmatch(_AVERAGING.sub("", rest))
        if short and not pollutant and (others_named or _AVERAGING.search(rest)):
            split[index] = short[2], short[1]
    return split


def _check_counters(found: Recognised, channels: list[Channel]) -> None:
    counters = [channel.column for channel in channels if _counts_rows(found, channel.column)]
    if counters and len(channels) > 1:
        cells = filter(None, found.table.sample(counters[0]))
        hours = "time" not in found.roles and all(parsing.number(cell) <= 24 for cell in cells)
        raise OptionNeeded(wording.not_a_station(found.table.names[counters[0]], None, hours), "ignore")


def _as_stations(found: Recognised, channels: list[Channel], result: Arrangement, trusted: bool) -> None:
    """Each column is a station, and its header may name a pollutant too."""
    names = found.table.names
    if not trusted:
        _check_counters(found, channels)
    split = _site_and_pollutant([names[channel.column] for channel in channels])
    sites = tuple(
        {_AVERAGING.sub("", station) + " " for pollutant, station in split if pollutant and station}
    )
    other = []
    for channel, (pollutant, station) in zip(channels, split, strict=True):
        running = pollutant and re.search(r"rolling|running|moving", station, re.IGNORECASE)
        of_a_site = station.replace("_", " ").startswith(sites) or (sites and _AVERAGING.search(station))
        if running or (not pollutant and of_a_site):
            other.append(names[channel.column])
        else:
            station = _AVERAGING.sub("", station) if pollutant else station
            result.channels.append(channel._replace(station=station, pollutant=pollutant))
    if not result.channels:
        raise found.ask("No column of values was recognised.", "value")
    headers = few((names[channel.column] for channel in result.channels), 3)
    result.notes.append(f"Each column of numbers was taken for a station ({headers})")
    result.notes += [wording.other_quantities(other)] if other else []
    result.station_assumed = result.headed_by_stations = True


def _as_stated_stations(found: Recognised, channels: list[Channel], result: Arrangement) -> Arrangement:
    """Each header is a station's name, even NO2. Where all add a pollutant to a name, that is kept apart."""
    names = [without_unit(found.table.names[channel.column]) for channel in channels]
    split = list(map(split_pollutant, names))
    if not all(pollutant and station for pollutant, station in split):
        split = [(channel.pollutant, name) for channel, name in zip(channels, names, strict=True)]
    result.channels = [
        channel._replace(station=station, pollutant=pollutant)
        for channel, (pollutant, station) in zip(channels, split, strict=True)
    ]
    result.station_assumed = result.headed_by_stations = True
    return result


def _without_measure(name: str) -> str:
    """A pollutant's name without a unit in brackets."""
    return re.sub(r"\s*(\([^()]*\)|\[[^\[\]]*\])$", "", name) or name


def by_name(found: Recognised, options: ImportOptions, titled_station: bool) -> Arrangement:
    """Columns headed by pollutants or by stations."""
    result, names = Arrangement([]), found.table.names
    channels = named_columns(found, result.notes, options.headers == "stations")
    if not channels:
        raise found.ask("No column of values was recognised.", "value")
    if found.layout.one_series:
        return Arrangement(channels)
    if "station" not in found.roles:
        channels = _stacked(found, channels, result, titled_station)
    if found.layout is GENERIC and all(channel.station for channel in channels):
        return replace(result, channels=channels, station_assumed=True)
    if options.headers == "stations" and found.layout is GENERIC and "station" not in found.roles:
        if "station" not in options.columns:
            _check_counters(found, channels)
        return _as_stated_stations(found, channels, result)
    labelled = [c._replace(pollutant=c.pollutant or pollutant_of(names[c.column])) for c in channels]
    wanted = [] if options.keeps_all else list(map(pollutant_key, options.spellings or [DEFAULT_POLLUTANT]))
    chosen = [channel for channel in labelled if fold(channel.pollutant) in wanted]
    known = [channel for channel in labelled if channel.pollutant in POLLUTANTS]
    if options.headers == "pollutants":
        known = [channel._replace(pollutant=_without_measure(channel.pollutant)) for channel in labelled]
        chosen = [channel for channel in known if fold(channel.pollutant) in wanted]
        chosen += [channel for channel in labelled if fold(channel.pollutant) in wanted and not chosen]
    for channel in labelled if known and not chosen and not options.headers else ():
        mentioned = [name for name in pollutants_in(names[channel.column]) if fold(name) in wanted]
        if mentioned:
            others = list(dict.fromkeys(each.pollutant for each in known))
            question = wording.pollutant_in_doubt(names[channel.column], mentioned[0], others)
            raise OptionNeeded(question, "columns", ("value",))
    trusted = "station" in options.columns
    quantities = sum(is_quantity(names[channel.column]) for channel in channels)
    one_station = titled_station or 2 * quantities >= len(channels) or not found.table.has_header
    if chosen or known:
        result.channels = chosen or known
        result.other_pollutants = {channel.pollutant for channel in known}
        if found.layout is GENERIC and len({c.pollutant for c in result.channels}) < len(result.channels):
            raise found.ask("Several columns hold the same pollutant, and only one can be read.", "value")
    elif "station" in found.roles or found.layout is not GENERIC or (one_station and not trusted):
        channel = _only_values(found, channels)
        name = names[channel.column]
        if found.layout is not GENERIC or (pollutants_in(name) and len(channels) == 1):
            channel = labelled[channels.index(channel)]
        result.channels = [channel._replace(pollutant=channel.pollutant or split_pollutant(name)[0])]
        result.notes.append(f"The column {name} was taken for the values")
    elif len(channels) == 1 and of_kind(result.notes, wording.text_unused) and not trusted:
        # With a column of text beside it, this is more likely a long table with unusual names.
        hint = wording.one_station_hint(names[channels[0].column])
        raise found.ask("No column of stations was recognised.", "station", hint)
    else:
        _as_stations(found, channels, result, trusted)
    if any("gleitend" in fold(names[channel.column]) for channel in result.channels):
        result.notes.append("Its particle values are running daily means, given every hour")
    return result
