"""Checks on what was read, for the signs that a table was misunderstood."""

import numpy as np

from tailcore.arrays import Floats
from tailcore.io.importing.channels import Arrangement
from tailcore.io.importing.layouts import GENERIC
from tailcore.io.importing.measurements import Measurements
from tailcore.io.importing.repeats import check_repeats
from tailcore.io.importing.roles import KNOWN_NAMES, Recognised, mostly
from tailcore.io.options import ImportOptions, OptionNeeded
from tailcore.io.tabular.parsing import is_number, number
from tailcore.io.vocabulary import column_key, is_quantity
from tailcore.wording import importing_checks as wording

REPEATS_OF_ONE_STATION = 0.02  # clock changes and small overlaps repeat this share; a second station, half
FEW_ROWS = 20  # a longer file may also repeat the one hour at which clocks go back
FEWEST_CONSTANT = 5  # equal values, from which a column is no measurement
# The usual codes for no value. Instruments can really stop at the first two.
SUSPECT_MAXIMA = (999, 999.9, 9999, 9999.9, 99999)


def _check_constants(found: Recognised, plan: Arrangement, read: Measurements) -> None:
    """Ids and flags pass for stations in a wide table, but never change."""
    fixed = {}
    for channel in plan.channels:
        cells = list(filter(is_number, found.table.sample(channel.column)))  # not a row of units or formats
        if len(cells) >= FEWEST_CONSTANT and len(set(cells)) == 1 and np.isfinite(value := number(cells[0])):
            own = [code for code, series in enumerate(read.series) if series.station == channel.station]
            highest = read.days.figures["highest"][np.isin(read.days.series, own)]
            if len(highest) and (highest == value).all():
                fixed[found.table.names[channel.column]] = cells[0]
    if len(fixed) < len(plan.channels):
        for name, cell in fixed.items():
            if number(cell):  # a month without rain is all zeros
                raise OptionNeeded(wording.not_a_station(name, cell), "ignore")
        read.notes += [wording.always_zero(list(fixed))] if fixed else []


def _other_numbers(found: Recognised) -> list[str]:
    table = found.table
    names = (table.names[column] for column in found.unused() if mostly(table.sample(column), is_number))
    return [name for name in names if name and column_key(name) not in KNOWN_NAMES and not is_quantity(name)]


def check_table(found: Recognised, plan: Arrangement, read: Measurements, options: ImportOptions) -> None:
    """Finish a whole table's measurements, and raise the question that they leave open, if any."""
    within_hours = read.settle()
    read.headed_by_stations = plan.headed_by_stations
    if not len(read.tally) or "value" in found.layout.columns:
        return
    if plan.station_assumed and "value" in found.roles:
        read.value_column, read.other_numbers = found.table.names[found.roles["value"]], _other_numbers(found)
    trusted = options.columns.get("station") == ""
    if plan.headed_by_stations and not trusted:
        _check_constants(found, plan, read)
    rows = read.tally.rows.sum()
    allowed = REPEATS_OF_ONE_STATION * rows + (rows > FEW_ROWS)
    repeats = rows - read.tally.hour_count().sum()
    if repeats + within_hours > allowed and not options.repeats:
        unexplained = found.layout is GENERIC and plan.station_assumed and repeats > allowed
        check_repeats(found, plan, read, options, any_repeats=bool(unexplained) and not trusted)


def check_codes(highest: Floats) -> None:
    """Stop at a code for no value that tops several days or months, with nothing measured near it."""
    if len(highest) and (code := highest.max()) in SUSPECT_MAXIMA[2:]:
        count = int(np.sum(highest == code))
        if count > 1 and count == np.sum(highest > code / 2):
            raise OptionNeeded(
                wording.codes_as_maxima(int(code) if code % 1 == 0 else float(code), count), "missing"
            )
