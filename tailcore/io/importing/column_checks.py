"""The signs that a table's columns were taken for the wrong thing, whatever language heads them."""

import re
from collections.abc import Iterator, Sequence
from functools import partial
from itertools import pairwise, takewhile
from typing import NamedTuple

import numpy as np
import pandas as pd

from tailcore.io.importing.channels import Arrangement, Channel
from tailcore.io.importing.measurements import MISSING_CODES, NOT_A_NUMBER, Measurements
from tailcore.io.importing.roles import KNOWN_NAMES, Recognised, columns_named, is_no_time, mostly
from tailcore.io.importing.stamp_order import likely_formats
from tailcore.io.importing.wording import doubts as wording
from tailcore.io.importing.wording.tables import always_zero, not_a_station
from tailcore.io.options import ImportOptions, OptionNeeded
from tailcore.io.tabular import timestamps
from tailcore.io.tabular.headers import cell_of
from tailcore.io.tabular.parsing import is_number, number
from tailcore.io.tabular.tables import Table
from tailcore.io.vocabulary import (
    COLUMN_NAMES,
    EMPTY_FLAG,
    TIME_NAMES,
    described_by,
    find_unit,
    is_quantity,
    pollutants_in,
    words_of,
)

FEWEST_VALUES = 5  # in a column's first rows, to judge it by
MANY_COLUMNS = 3  # of unexplained numbers, from which they may be the stations
_LEVELS, _SPREADS = 2.5, 3  # the factors within which two stations' high values and ranges lie
_UNREAD_DATES = 0.1  # as a share of those read; a 31st of February is less
_TOGETHER = 0.4  # a rank correlation
_MOSTLY = 2 / 3
_FEW_CODES, _MANY_VALUES = 3, 10  # different numbers in a column
_USUAL_QUANTITIES, _MOST_QUANTITIES = 8, 30  # that one place measures
_NEIGHBOURS = 0.15  # by which the correlation of neighbouring hours exceeds that of distant ones
_BRACKETED = re.compile(r"[(\[]([^()\[\]]+)[)\]]")
_UNIT = re.compile(
    r"%|[°º℃]|[^\x00-\x7f]{1,2} ?[CF]|deg(?:rees| ?C)?|[hk]Pa|mbar|mm(?:Hg)?"
    r"|[a-zµμW]{1,4}[23²³]?/[a-z]{1,2}[23²³]?"
)
# What a column that never changes may name, other than the place.
_NO_PLACE = {
    "note",
    "notes",
    "remark",
    "remarks",
    "comment",
    "comments",
    "network",
    "source",
    "provider",
    "country",
    "region",
    "zone",
    "timezone",
    "tz",
    "method",
    "agency",
}


class _Scale(NamedTuple):
    """A column's high values, their range, and whether they have fractions."""

    level: float
    spread: float
    fractions: bool

    def is_like(self, other: "_Scale") -> bool:
        near = max(self.level, other.level) <= _LEVELS * min(self.level, other.level)
        as_wide = max(self.spread, other.spread) <= _SPREADS * min(self.spread, other.spread)
        return near and as_wide and self.fractions == other.fractions


def _numbers(table: Table, column: int) -> np.ndarray:
    values = np.array([number(cell) for cell in table.sample(column)], float)
    return np.where(np.isinf(values) | np.isin(values, MISSING_CODES), np.nan, values)


def _scale(table: Table, columns: Sequence[int]) -> _Scale | None:
    """None if the first rows have too few values, or these never change."""
    values = np.concatenate([_numbers(table, column) for column in columns])
    values = values[~np.isnan(values)]
    if len(values) < FEWEST_VALUES or values.min() == values.max():
        return None
    low, high = np.quantile(values, [0.1, 0.9])
    return _Scale(high, high - low, bool((values % 1).any()))


def _like_values(table: Table, plan: Arrangement, columns: Sequence[int]) -> list[int]:
    """Those of the columns that could measure what the columns of values do."""
    usual = _scale(table, [channel.column for channel in plan.channels[:10]]) if columns else None
    scales = ((column, _scale(table, [column])) for column in columns)
    return [column for column, scale in scales if usual and scale and scale.is_like(usual)]


def _shared_start(names: Sequence[str]) -> str:
    same = takewhile(lambda letters: len(set(letters)) == 1, zip(*names, strict=False))
    return "".join(letters[0] for letters in same)


def name_pattern(names: Sequence[str]) -> str:
    """What these names share at either end, with a star between; or "" if nothing."""
    if len(set(names)) == 1:
        return names[0]
    start = _shared_start(names)
    end = _shared_start([name[len(start) :][::-1] for name in names])[::-1]
    return f"{start}*{end}" if start or end else ""


def _flag_pattern(names: Sequence[str], coded: Sequence[int], count: int) -> str:
    """The pattern of these columns' names, if each is named after the one before it or they alternate."""
    pairs = [(names[column - 1], names[column]) for column in coded if names[column - 1]]
    named_after = [
        name.replace(before, "*", 1) for before, name in pairs if before in name and before != name
    ]
    if len(named_after) > 1:
        return max(named_after, key=named_after.count)
    alternate = len(coded) > 1 and 2 * len(coded) == count and min(np.diff(coded)) > 1
    return name_pattern([names[column] for column in coded]) if alternate else ""


def _check_codes(found: Recognised, plan: Arrangement, read: Measurements) -> None:
    """Ids and flags pass for stations in a wide table, but have few values."""
    table, names = found.table, found.table.names
    counts = {channel.column: len(set(table.sample(channel.column)) - {""}) for channel in plan.channels}
    most = _FEW_CODES if max(counts.values()) >= _MANY_VALUES else 1
    coded = {}
    for channel in (channel for channel in plan.channels if counts[channel.column] <= most + 1):
        cells = list(filter(is_number, table.sample(channel.column)))  # not a row of units or formats
        if len(cells) >= FEWEST_VALUES and len(set(cells)) <= most:
            own = [code for code, series in enumerate(read.series) if series.station == channel.station]
            highest = read.days.figures["highest"][np.isin(read.days.series, own)]
            codes = {*np.unique(highest).tolist(), *map(number, cells)}
            if len(highest) and (len(codes) == 1 or (len(codes) <= most and not any(c % 1 for c in codes))):
                coded[channel.column] = cells, codes
    if not coded or len(coded) == len(plan.channels):
        return
    if pattern := _flag_pattern(names, list(coded), len(counts)):
        cells = [cell for own, _ in coded.values() for cell in own]
        raise OptionNeeded(wording.flags_as_stations(pattern, max(set(cells), key=cells.count)), "ignore")
    for column, (cells, codes) in coded.items():
        if 0 not in codes:  # a gauge can be dry nearly all the time
            constant = len(codes) == 1
            message = not_a_station(names[column], cells[0]) if constant else None
            usual = max(set(cells), key=cells.count)
            raise OptionNeeded(message or wording.flags_as_stations(names[column], usual), "ignore")
    if zeros := [names[column] for column, (_, codes) in coded.items() if codes == {0}]:
        read.notes.append(always_zero(zeros))


def _check_empty(found: Recognised, plan: Arrangement, read: Measurements) -> None:
    """Flags that are mostly empty pass for a station that opens late, until its only cells are words."""
    if not any(reason == NOT_A_NUMBER for _, reason in read.rejected):
        return
    names, measuring = found.table.names, {read.series[code].station for code in np.unique(read.tally.series)}
    for before, channel in pairwise(plan.channels):
        if (
            channel.station not in measuring
            and before.station in measuring
            and before.station in channel.station
        ):
            pattern = names[channel.column].replace(before.station, "*", 1)
            several = len(columns_named(found.table, pattern)) > 1
            message = wording.flags_as_stations(pattern if several else names[channel.column], EMPTY_FLAG)
            raise OptionNeeded(message, "ignore")


def _unit_of(table: Table, channel: Channel) -> str:
    texts = [*_BRACKETED.findall(table.names[channel.column])]
    texts += [cell_of(row, channel.column).strip("()[]") for row in table.subtitles]
    return next((text for text in texts if _UNIT.fullmatch(text)), channel.unit)


def _check_units(found: Recognised, plan: Arrangement, options: ImportOptions) -> None:
    """Stations measure one thing, so a column in another unit, or of the weather, is none."""
    table = found.table
    by_unit: dict[str, list[str]] = {}
    for channel in plan.channels:
        if not channel.pollutant or not pollutants_in(table.names[channel.column]):
            by_unit.setdefault(_unit_of(table, channel), []).append(table.names[channel.column])
    # Units of concentration can be chosen among.
    settled = (options.unit or len(by_unit) - ("" in by_unit) < 2) and all(
        map(find_unit, filter(None, by_unit))
    )
    if len(by_unit) > 1 and not settled:
        raise OptionNeeded(wording.units_differ(by_unit), "headers")
    weather = [channel.column for channel in plan.channels if is_quantity(table.names[channel.column])]
    if weather and len(weather) < len(plan.channels):
        stations = Arrangement([channel for channel in plan.channels if channel.column not in weather])
        if unlike := sorted(set(weather) - set(_like_values(table, stations, weather))):
            raise OptionNeeded(wording.quantity_as_station([table.names[c] for c in unlike]), "ignore")


def counts_periods(table: Table, columns: Sequence[int]) -> str:
    """ "hours" or "days" if the headers of these columns count through a day or a month, or else ""."""
    firsts = [re.search(r"\d+", table.names[column]) for column in columns[:32]]
    numbers = [int(match[0][:6]) for match in firsts if match]
    if len(numbers) == len(columns):
        for kind, runs in (("hours", (range(24), range(1, 25))), ("days", (range(1, 32),))):
            if numbers in map(list, runs):
                return kind
    return ""


def _check_periods(found: Recognised, plan: Arrangement, read: Measurements) -> None:
    """A row a day with 24 numbered columns is more likely a day's hours than 24 stations."""
    table, columns = found.table, [channel.column for channel in plan.channels]
    kind = counts_periods(table, columns)
    days = read.tally.day_count()
    if not kind or (read.tally.hour_count() > days).any() or (kind == "days" and (days > 1).any()):
        return
    values = np.array([_numbers(table, column) for column in columns])
    values = np.nan_to_num((pd.DataFrame(values).rank(axis=1).to_numpy() - 0.5) / values.shape[1] - 0.5)
    neighbours, distant = (12 * np.mean(values[lag:] * values[:-lag]) for lag in (1, 12))
    run_on = neighbours - distant > max(_NEIGHBOURS, values.shape[1] ** -0.5)
    if re.fullmatch(r"\d\d?[^\d.].*|\d\d?\.00.*", table.names[columns[1]]) or run_on:  # such as 1h and 1.00
        raise OptionNeeded(wording.periods_as_stations([table.names[c] for c in columns], kind), "headers")


def unused_columns(found: Recognised, plan: Arrangement) -> list[int]:
    used = {
        c for channel in plan.channels for c in (channel.column, channel.flag_column, channel.unit_column)
    }
    return [column for column in found.unused() if column not in used]


def _check_strays(found: Recognised, plan: Arrangement, options: ImportOptions) -> None:
    """A station that is called Area or Status is taken for something else."""
    table = found.table
    values = {channel.column for channel in plan.channels}
    flags = {channel.flag_column for channel in plan.channels} | {
        channel.unit_column for channel in plan.channels
    }
    apart = {*values, *found.time_columns, *found.ignored}
    apart |= {column for role, column in found.roles.items() if role in options.columns}
    named = [
        column
        for column, key in enumerate(table.keys)
        if column not in apart and (key in COLUMN_NAMES or column in flags)
        if len(set(table.sample(column))) > min(_MANY_VALUES, len(table.sample(column)) // 2)
        if key not in TIME_NAMES or is_no_time(table.sample(column))
    ]
    if strays := _like_values(table, plan, named):
        raise OptionNeeded(wording.stations_unused([table.names[column] for column in strays]), "headers")


def check_stations(found: Recognised, plan: Arrangement, read: Measurements, options: ImportOptions) -> None:
    """Raise a question if columns that were taken for stations may be something else."""
    _check_codes(found, plan, read)
    _check_empty(found, plan, read)
    _check_units(found, plan, options)
    if not options.headers:
        _check_periods(found, plan, read)
        _check_strays(found, plan, options)


def _places(found: Recognised, plan: Arrangement) -> Iterator[tuple[str, str]]:
    for column in unused_columns(found, plan):
        name, cells = found.table.names[column], set(found.table.sample(column)) - {""}
        if len(cells) == 1 and name and found.table.keys[column] not in KNOWN_NAMES:
            (cell,) = cells
            other = is_number(cell) or timestamps.is_date(cell) or described_by([cell]) or is_quantity(cell)
            worded = len(cell) > 2 and any(map(str.isalpha, cell)) and not _UNIT.fullmatch(cell)
            if worded and not other and not pollutants_in(cell) and _NO_PLACE.isdisjoint(words_of(name)):
                yield name, cell


def one_place(found: Recognised, plan: Arrangement, options: ImportOptions) -> OptionNeeded | None:
    """The question to ask if the rows of the "stations" name one place, and nothing names a pollutant."""
    stated = "pollutant" in found.roles or options.pollutants or any(c.pollutant for c in plan.channels)
    headers = [found.table.names[channel.column] for channel in plan.channels]
    if stated or not 1 < len(headers) <= _MOST_QUANTITIES or all(re.search(r"\d", name) for name in headers):
        return None
    columns, place = [channel.column for channel in plan.channels], next(_places(found, plan), None)
    if place is None:
        return None
    # Stations have like levels, and either share their weather or outnumber what one place measures.
    alike = len(_like_values(found.table, plan, columns)) == len(columns)
    if alike and (len(columns) > _USUAL_QUANTITIES or _move_together(found.table, columns)):
        return None
    return OptionNeeded(wording.one_place(*place, headers), "headers")


def _move_together(table: Table, columns: Sequence[int]) -> bool:
    """Whether the others rise and fall with the first column, as stations that share their weather do."""
    values = pd.DataFrame({column: _numbers(table, column) for column in columns})
    return bool(values.corr("spearman", min_periods=_MANY_VALUES).iloc[0, 1:].median() > _TOGETHER)


def numbers_unused(found: Recognised, plan: Arrangement) -> list[int]:
    """The columns of numbers that were not read, and that no usual name explains."""
    table = found.table
    columns = (c for c in unused_columns(found, plan) if table.names[c] and table.keys[c] not in KNOWN_NAMES)
    named = (c for c in columns if not is_quantity(table.names[c]))
    return list(filter(lambda column: mostly(table.sample(column), is_number), named))


def lost_stations(found: Recognised, plan: Arrangement, pollutant_named: bool) -> OptionNeeded | None:
    """The question to ask if a table would be one station, beside columns of numbers that may be the others.

    With `pollutant_named`, something other than the headers says what the table measures.
    """
    table = found.table
    name = partial(cell_of, table.names)
    others = [c for c in numbers_unused(found, plan) if not pollutants_in(name(c))]
    varied = [c for c in others if len(set(table.sample(c))) > _FEW_CODES][:_MOST_QUANTITIES]
    alike = _like_values(table, plan, varied)
    mostly_alike = bool(alike) and len(alike) >= _MOSTLY * len(varied)
    if "value" in found.roles:
        doubtful = len(others) >= MANY_COLUMNS or (mostly_alike and len(alike) > 1)
    else:
        named = (c for c, header in enumerate(table.names) if pollutants_in(header))
        explained = sum(len(set(table.sample(column))) > _FEW_CODES for column in named)
        weather = sum(map(is_quantity, table.names))
        most = mostly_alike and len(varied) >= MANY_COLUMNS and len(varied) > explained + weather
        together = len(alike) > max(explained, 1) and _move_together(table, [plan.channels[0].column, *alike])
        like_stations = most or together
        doubtful = like_stations or (mostly_alike and pollutant_named)
    if not doubtful:
        return None
    used = name(plan.channels[0].column)
    return OptionNeeded(
        wording.columns_unused(used, list(map(name, others)), "value" in found.roles), "headers"
    )


def stations_as_pollutants(
    found: Recognised, plan: Arrangement, read: Measurements, options: ImportOptions
) -> OptionNeeded | None:
    """The question to ask if a few of its cells made a column the pollutants, and none is the stations."""
    column = found.roles.get("pollutant")
    if column is None or "pollutant" in options.columns or found.table.keys[column] in COLUMN_NAMES:
        return None
    labels = sorted(read.pollutants - plan.other_pollutants | set(found.table.sample(column)))
    known = {label for label in labels if pollutants_in(label) or is_quantity(label)}
    columns = [channel.column for channel in plan.channels[:_MOST_QUANTITIES]]
    all_alike = plan.headed_by_stations and len(columns) == len(_like_values(found.table, plan, columns)) > 1
    if 2 * len(known) > len(labels) or all_alike:
        return None
    return OptionNeeded(
        wording.stations_as_pollutants(found.table.names[column], labels), "columns", ("station",)
    )


def check_dated_headers(found: Recognised, plan: Arrangement) -> None:
    """Where dates head the columns, a header of the same make that was not read is a date too."""
    names = found.table.names
    make = {re.sub(r"\d", "0", names[channel.column]) for channel in plan.channels}
    alike = [name for name in names if re.sub(r"\d", "0", name) in make]
    unread = [names[column] for column in unused_columns(found, plan) if names[column] in alike]
    if len(unread) > _UNREAD_DATES * len(plan.channels):
        formats = likely_formats(alike)
        raise OptionNeeded(wording.dates_unread(unread, formats), "date_format")
