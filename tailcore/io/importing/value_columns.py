"""The columns of values in a table: one if it is long; one per hour, month, pollutant or station if wide."""

import re
from itertools import filterfalse
from pathlib import PurePosixPath

from tailcore.errors import DataError
from tailcore.io.importing import titles
from tailcore.io.importing.channels import Arrangement, Channel
from tailcore.io.importing.file_names import pollutants_named
from tailcore.io.importing.flags import find_flags, own_flags
from tailcore.io.importing.layouts import AIRBASE, GENERIC, UK_AIR
from tailcore.io.importing.named_columns import PERIODS, by_name, named_columns, numbered_run
from tailcore.io.importing.roles import Recognised
from tailcore.io.importing.stamp_order import FEWEST_STAMPS, likely_formats
from tailcore.io.importing.wording import tables as wording
from tailcore.io.options import ImportOptions, OptionNeeded
from tailcore.io.tabular import parsing, timestamps
from tailcore.io.tabular.headers import cell_of
from tailcore.io.tabular.tables import texts
from tailcore.io.vocabulary import (
    DESCRIBING,
    MONTH_NAMES,
    find_unit,
    first_language,
    pollutants_in,
    split_pollutant,
)
from tailcore.wording.advice import joined

_LOOKED_AT, _MOST_DATE_COLUMNS, _SCANNED_ROWS = 8, 4, 5000
_AIRBASE_NAME = re.compile(r"([A-Z]{2}\w{5})(\d{5})\d{5}([a-z]+\d*)", re.IGNORECASE)


def _numbered(found: Recognised, pattern: str) -> dict[int, int]:
    matches = map(re.compile(pattern, re.IGNORECASE).fullmatch, map(first_language, found.table.names))
    return {int(match[1]): column for column, match in enumerate(matches) if match}


def _by_time(found: Recognised) -> Arrangement | None:
    """Columns headed by hours, days, months or dates."""
    roles = found.roles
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
    months = {c: MONTH_NAMES[key] for c, key in enumerate(found.table.keys) if key in MONTH_NAMES}
    if len(months) > 1 and "year" in roles and "month" not in roles:
        return Arrangement([Channel(c, month=month) for c, month in months.items()], "monthly")
    if not roles.keys() & {"date", "year"} and "station" in roles:
        dated = _dated(found)
        return Arrangement([Channel(column) for column in dated]) if dated else None
    return None


def _dated(found: Recognised) -> list[int]:
    """The columns that are headed by dates."""
    is_date = found.stated_dates.form.read if found.stated_dates else timestamps.is_date
    return [column for column, name in enumerate(found.table.names) if is_date(name)]


def _by_stated_time(found: Recognised, kind: str) -> Arrangement:
    """The columns of numbers in their order, as the user's "hours", "days" or "months"."""
    channels, counts = numbered_run(found, named_columns(found, [])), PERIODS[kind]
    if len(channels) not in counts:
        names = [found.table.names[channel.column] for channel in channels]
        needed = f"{counts[0]} to {counts[-1]}" if len(counts) > 1 else f"{counts[0]}"
        raise OptionNeeded(wording.too_few_columns(kind, needed, names), "ignore")
    if kind == "hours":
        _check_dates(found)
        return Arrangement(
            [c._replace(seconds=h * timestamps.HOUR) for h, c in enumerate(channels)], "hourly"
        )
    if kind == "days":
        _check_dates(found, *(() if "date" in found.roles else ("year", "month")))
        return Arrangement([c._replace(day=day) for day, c in enumerate(channels, 1)], "daily")
    _check_dates(found, "year")
    return Arrangement([c._replace(month=month) for month, c in enumerate(channels, 1)], "monthly")


def _check_dates(found: Recognised, *parts: str) -> None:
    """Ask for the columns that say when, unless there are some. `parts` are the only ones that will do."""
    roles = found.roles
    for part in parts:
        if part not in roles:
            raise found.ask(f"No column of {part}s was recognised.", part)
    if parts or "date" in roles or {"year", "month"} <= roles.keys() or {"month", "day"} <= roles.keys():
        return
    if (
        sum(timestamps.is_stamp(found.table.names[column]) for column in _dated(found)) > 1
        or found.stated_dates
    ):
        raise found.ask(
            "Its columns are headed by dates, but no column of stations was recognised.", "station"
        )
    raise found.ask(
        "No column of dates was recognised.", "date", joined(_date_hint(found), _parts_hint(found))
    )


def _parts_hint(found: Recognised) -> object:
    twelve = wording.headers_hint("months") if "year" in found.roles and len(found.table.names) > 12 else ""
    return joined(wording.parts_hint("month" if "year" in found.roles else "year"), twelve)


def _date_hint(found: Recognised) -> object:
    """The patterns under which some column, a few side by side, or the headers run in order."""
    table = found.table
    starts = range(min(len(table.names), _LOOKED_AT))
    batch = next(table.batches(starts), {})
    cells = [texts(column[:_SCANNED_ROWS]) for column in batch.values()]
    for count in range(1, _MOST_DATE_COLUMNS + 1):
        for start in range(len(cells) - count + 1):
            rows = zip(*cells[start : start + count], strict=True)
            stamps = list(dict.fromkeys(" ".join(row) for row in rows if all(row)))
            if len(stamps) > 2 and (formats := likely_formats(stamps)):
                # The next column may hold the hour.
                longer = zip(*cells[start : start + count + 1], strict=True)
                finer = list(dict.fromkeys(" ".join(row) for row in longer if all(row)))
                if len(finer) > len(stamps) and (with_hours := likely_formats(finer)):
                    stamps, formats = finer, with_hours
                return wording.format_hint(formats, stamps[0])
    headers = table.names[len(table.names) // 4 :]
    formats = likely_formats(headers) if len(headers) >= FEWEST_STAMPS else []
    return wording.format_hint(formats, headers[0])


def _unstated(found: Recognised, file_name: str, site: titles.Facts, result: Arrangement) -> tuple[str, str]:
    """The station and the pollutant to assume where the table itself names none."""
    if found.layout is AIRBASE and (match := _AIRBASE_NAME.search(file_name)):
        if match[3].lower() != "hour":
            raise DataError(f"AirBase files of the kind {match[3]!r} do not hold hourly values.")
        return match[1].upper(), found.pollutant(match[2])
    stem = PurePosixPath(file_name).stem
    titled = pollutants_in(titles.text_of(found.table))
    mentioned = titled or pollutants_named(stem)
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
    worded = filterfalse(parsing.is_number, cells)
    beside = any(cell[:1].isdigit() and find_unit(cell) for cell in worded)
    return channel.column if beside else found.roles.get("unit")


def arrange(found: Recognised, options: ImportOptions, file_name: str) -> Arrangement:
    """Find the channels of a table of measurements."""
    table, roles = found.table, found.roles
    site = {} if "station" in roles else titles.of_file(table)
    result = None
    if "value" not in roles and options.headers in PERIODS and found.layout is GENERIC:
        result = _by_stated_time(found, options.headers)
    elif "value" not in roles and (not options.headers or found.layout is not GENERIC):
        result = _by_time(found)
    if result is not None and found.layout is UK_AIR and (name := titles.site_before_pollutant(table)):
        site.setdefault("name", name)
    if result is None:
        _check_dates(found)
        if "month" in options.columns and "time" in roles and "date" not in roles:
            _check_dates(found, "day")
        if "value" in roles:
            name = table.names[roles["value"]]
            result = Arrangement([Channel(roles["value"], pollutant=split_pollutant(name)[0])])
        else:
            result = by_name(found, options, bool(site.keys() & {"station", "name"}))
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
    if found.flag_columns:
        pattern = options.columns["flag"]
        result.channels = [
            c._replace(flag_column=own_flags(found, c.column, pattern)) for c in result.channels
        ]
    unit = find_unit(titles.text_of(table))
    result.channels = [
        channel._replace(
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
