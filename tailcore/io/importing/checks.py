"""Checks on what was read from one table, for the signs that it was misunderstood."""

from pathlib import PurePosixPath

from tailcore.io.importing import column_checks, titles
from tailcore.io.importing.channels import Arrangement
from tailcore.io.importing.file_names import pollutants_named
from tailcore.io.importing.layouts import GENERIC
from tailcore.io.importing.measurements import SHORT_NAMES, Measurements
from tailcore.io.importing.repeats import check_repeats
from tailcore.io.importing.roles import Recognised
from tailcore.io.importing.wording import tables as wording
from tailcore.io.options import ImportOptions
from tailcore.io.vocabulary import POLLUTANTS, pollutant_of, pollutants_in

REPEATS_OF_ONE_STATION = 0.02  # clock changes and small overlaps repeat this share; a second station, half
FEW_ROWS = 20  # a longer file may also repeat the one hour at which clocks go back
# The usual codes for no value. Instruments can really stop at the first two.
SUSPECT_MAXIMA = (999, 999.9, 9999, 9999.9, 99999)


def _names_its_pollutant(found: Recognised) -> bool:
    """Whether a column, a title or the file's name says what all the table measures, against its headers."""
    table = found.table
    headed = {pollutant_of(name) for name in table.names}.intersection(POLLUTANTS)
    named = pollutants_in(titles.text_of(table)) or pollutants_named(PurePosixPath(table.sheet.name).stem)
    one = len(named) == 1 and named[0] not in SHORT_NAMES
    return "pollutant" in found.roles or (one and headed != {named[0]})


def _check_columns(found: Recognised, plan: Arrangement, read: Measurements, options: ImportOptions) -> None:
    """Raise what the table alone leaves open, and keep what other files may yet settle."""
    if not found.time_columns:
        column_checks.check_dated_headers(found, plan)
    confirmed = options.columns.get("station") == ""
    if plan.headed_by_stations and not confirmed:
        column_checks.check_stations(found, plan, read, options)
    if plan.station_assumed and not confirmed:
        read.lost_stations = column_checks.stations_as_pollutants(found, plan, read, options)
    if options.headers:
        return
    by_period = plan.frequency and len(plan.channels) > 1 and not plan.other_pollutants
    guessed = plan.station_assumed and not by_period and "value" not in options.columns
    if plan.headed_by_stations:
        read.one_place = None if confirmed else column_checks.one_place(found, plan, options)
    elif guessed and len({series.station for series in read.series}) == 1:
        named = _names_its_pollutant(found)
        read.lost_stations = read.lost_stations or column_checks.lost_stations(found, plan, named)
    if options.keeps_all and plan.other_pollutants and (unread := column_checks.numbers_unused(found, plan)):
        read.notes.append(wording.series_unread([found.table.names[column] for column in unread]))


def check_table(found: Recognised, plan: Arrangement, read: Measurements, options: ImportOptions) -> None:
    """Finish a whole table's measurements, and raise the question that they leave open, if any."""
    within_hours = read.settle()
    names = read.names = found.table.names
    read.headed_by_stations = plan.headed_by_stations
    read.has_flags = any(channel.flag_column is not None for channel in plan.channels)
    unused = sorted({*column_checks.unused_columns(found, plan), *found.ignored})
    read.unused = [names[column] for column in unused if names[column]]
    if not len(read.tally) or "value" in found.layout.columns:
        return
    rows = read.tally.rows.sum()
    allowed = REPEATS_OF_ONE_STATION * rows + (rows > FEW_ROWS)
    repeats = rows - read.tally.hour_count().sum()
    if repeats + within_hours > allowed and not options.repeats:
        trusted = options.columns.get("station") == "" or options.headers == "stations"
        unexplained = found.layout is GENERIC and plan.station_assumed and repeats > allowed
        check_repeats(found, plan, read, options, any_repeats=bool(unexplained) and not trusted)
    if found.layout is GENERIC:
        _check_columns(found, plan, read, options)
