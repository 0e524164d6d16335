"""A table of covariates: a date, then anything that has one value a day for the whole network."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from tailcore.arrays import Bools, Ints
from tailcore.errors import DataError, LimitError
from tailcore.io import covariate_wording as words
from tailcore.io import limits
from tailcore.io.dataset.tables import Unguard, further_columns, sheet_notes, without_options
from tailcore.io.dataset.wording import many_undated_rows
from tailcore.io.importing.channels import Channel
from tailcore.io.importing.layouts import GENERIC
from tailcore.io.importing.measurements import MISSING_CODES
from tailcore.io.importing.roles import Recognised, roles_by_content, roles_by_name
from tailcore.io.importing.tally import END_HOUR, FIRST_HOUR
from tailcore.io.importing.times import Times
from tailcore.io.options import ImportOptions
from tailcore.io.tabular.file_formats import Batch
from tailcore.io.tabular.sources import Source, clear_errors
from tailcore.io.tabular.tables import Table, only_sheet, texts
from tailcore.io.vocabulary import ROLES, TIME_NAMES
from tailcore.network import Network
from tailcore.network.days import checked_covariates
from tailcore.wording.advice import joined
from tailcore.wording.notes import of_kind

MAX_COLUMNS = 2000  # each takes a few milliseconds, and an analysis uses three
_MAX_UNDATED_ROWS = 10_000  # no footer is so long
_MAX_DAILY_CELLS = 5 * 10**7  # once months are spread over their days
_TIME_ROLES = ("date", "time", "year", "month", "day")
_GAPS = ("NA", "N/A", "#N/A", "NaN")  # in a column of text, "none" may be an answer
_FEWEST_MONTHS = 3  # first days of months, from which a table is one of months


def _dated(table: Table) -> Recognised:
    date = table.position("date")
    roles = {} if date is None else {"date": date}
    others = set(ROLES).difference(_TIME_ROLES)
    roles_by_name(table, roles, others)
    roles_by_content(table, roles, others)
    if "date" not in roles and not {"year", "month"} <= roles.keys():
        raise DataError(words.no_date_column(table.names))
    return Recognised(table, GENERIC, roles, (), False)


def _for_each_day(months: pd.DataFrame) -> pd.DataFrame:
    days = months.loc[months.index.repeat(months["date"].dt.days_in_month)]
    return days.assign(date=days["date"] + pd.to_timedelta(days.groupby("date").cumcount(), unit="D"))


def _is_dated(hours: Ints) -> Bools:
    return (hours >= FIRST_HOUR) & (hours < END_HOUR)


def _hours(times: Times, whole: Batch, stored: bool) -> Ints:
    """In blocks, to stop early in a file that is not of dates: each cell that is none is slow to rule out."""
    blocks, undated, size = [], 0, 2 * _MAX_UNDATED_ROWS
    for start in range(0, len(whole[times.columns[0]]), size):
        block = {column: whole[column].slice(start, size) for column in times.columns}
        blocks.append(times.hours(block, Channel(times.columns[0])))
        undated += int((~_is_dated(blocks[-1])).sum())
        if undated > _MAX_UNDATED_ROWS and not stored:
            row = int(_is_dated(np.concatenate(blocks)).argmin())
            raise LimitError(many_undated_rows(_MAX_UNDATED_ROWS, _stamp(whole, times.columns, row)))
    return np.concatenate(blocks)


def _stamp(rows: Batch, time_columns: Sequence[int], row: int) -> str:
    return " ".join(texts(rows[column].slice(row, 1))[0] for column in time_columns)[:40]


def _check_undated(rows: Batch, time_columns: Sequence[int]) -> None:
    """A footer has nothing but its words. A row that has more has lost its date."""
    filled = np.sum([texts(cells) != "" for cells in rows.values()], axis=0)
    wrong = np.flatnonzero(filled > 1)
    if len(wrong):
        raise DataError(f"{_stamp(rows, time_columns, wrong[0])!r} is not a date.")


def _read(
    table: Table, options: ImportOptions, unguard: Unguard, stored: bool
) -> tuple[pd.DataFrame, list[str]]:
    if not stored:
        limits.check_count(len(table.names), MAX_COLUMNS, "columns")
    whole = table.read(range(len(table.names)))
    if not any(map(len, whole.values())):
        raise DataError("It has a header but no rows.")
    reading = ImportOptions(date_order=options.date_order)
    times = Times(_dated(table), [], reading)
    hours = _hours(times, whole, stored)
    dated = _is_dated(hours)
    if not dated.all():
        _check_undated({column: cells.filter(~dated) for column, cells in whole.items()}, times.columns)
        table.sheet.notes.append(words.undated_rows(int((~dated).sum())))
    kept = {column: cells.filter(dated) for column, cells in whole.items()}
    found = further_columns(table, kept, times.columns, ["date"], unguard, options.decimal)
    for name in found.select_dtypes("str"):
        text = found[name].mask(found[name].isin(_GAPS))
        found[name] = text.groupby(text.str.casefold()).transform("first")  # Fog and fog are one kind of day
    for name in found.select_dtypes("number"):
        coded = found[name].isin(MISSING_CODES)
        if coded.any():
            found[name] = found[name].mask(coded)
            table.sheet.notes.append(words.covariate_codes(str(name), int(coded.sum())))
    covariates, notes = checked_covariates(found.assign(date=(hours[dated] * 3600).view("M8[s]")))
    if len(covariates) >= _FEWEST_MONTHS and covariates["date"].dt.is_month_start.all():
        limits.check_count(31 * covariates.size, _MAX_DAILY_CELLS, "values by day")
        table.sheet.notes.append(words.covariates_by_month())
        covariates = checked_covariates(_for_each_day(covariates))[0]
    return covariates, notes


def read_covariates(
    source: Source,
    notes: list[str],
    options: ImportOptions | None = None,
    unguard: Unguard = str,
    *,
    stored: bool = False,
) -> pd.DataFrame:
    """Of the `options`, those on dates, decimals and encoding apply. Without any, none is advised.

    A `stored` file is part of a dataset, which must open however many columns or remarks it has.
    """
    with clear_errors(source.name), without_options(options is None):
        options = options or ImportOptions()
        table = Table.find_dated(only_sheet(source, options.encoding), TIME_NAMES)
        covariates, remarks = _read(table, options, unguard, stored)
    notes += [*sheet_notes(source, table), *(joined(f"{source.file_name}: ", note) for note in remarks)]
    return covariates


def with_covariates(network: Network, covariates: pd.DataFrame, notes: list[str] | None = None) -> Network:
    """The network with these covariates beside any that it has, and a note on the days that they cover."""
    new, remarks = checked_covariates(covariates)
    if network.daily is not None:
        days = pd.Index(network.daily["date"].unique())
    else:
        months = network.maxima[["year", "month"]].drop_duplicates(ignore_index=True).assign(day=1)
        days = pd.Index(_for_each_day(pd.DataFrame({"date": pd.to_datetime(months)}))["date"])
    if not new["date"].isin(days).any():
        years = (days.min().year, days.max().year)
        raise DataError(words.covariates_elsewhere(new["date"].min(), new["date"].max(), years))
    replaced = []
    old = network.covariates
    if old is not None:
        replaced = [name for name in new.columns[1:] if name in old]
        new = old.drop(columns=replaced).merge(new, how="outer", on="date")
    lacking = len(days) - int(new.dropna()["date"].isin(days).sum())
    summary = words.covariates_added(list(new.columns[1:]), replaced, len(days), lacking)
    earlier = [note for note in network.notes if not of_kind([note], words.covariates_added)]
    return replace(network, covariates=new, notes=(*earlier, *(notes or ()), *remarks, summary))
