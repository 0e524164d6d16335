"""Datasets that come among other files, as when a new year is added to a saved one."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from tailcore.arrays import Bools, Ints
from tailcore.io.dataset import layout
from tailcore.io.dataset.days import read_daily, statistics_in
from tailcore.io.dataset.description import read_description
from tailcore.io.importing.day_tables import DayTables
from tailcore.io.importing.files import File
from tailcore.io.importing.series_choice import ChosenSeries
from tailcore.io.importing.wording.days import statistics_dropped, statistics_mixed
from tailcore.io.options import ALL, LIMITS, STATISTICS, ImportOptions, OptionNeeded
from tailcore.io.tabular.sources import Source
from tailcore.network import Network


@dataclass(frozen=True)
class Stored:
    """A dataset's description and daily values. The file named `table` is read like any other."""

    table: str
    about: Mapping[str, Any]
    daily: Source | None

    @property
    def is_further(self) -> bool:
        """Whether it is a further pollutant of a dataset."""
        return self.table.split("/")[-3:-2] == [layout.POLLUTANTS]


def stored_among(sources: Sequence[Source]) -> tuple[list[Stored], list[Source]]:
    """The datasets among these files, and the files that are left to read as tables."""
    folders: dict[str, dict[str, Source]] = {}
    for source in sources:
        name = source.file_name.lower()
        if name in (*layout.MEASURED, layout.DESCRIPTION):
            folders.setdefault(source.name[: -len(name)], {})[name] = source
    found, apart = [], []
    for files in folders.values():
        measured = [files[name] for name in layout.MEASURED if name in files]
        about = read_description(files[layout.DESCRIPTION]) if layout.DESCRIPTION in files else {}
        days = measured[1:] if layout.MAXIMA in files else []
        found.append(Stored(measured[0].name if measured else "", about, days[0] if days else None))
        apart += [*days, *(files[name] for name in files if name == layout.DESCRIPTION)]
    return found, [source for source in sources if source not in apart]


def label_stored(stored: Sequence[Stored], files: Sequence[File]) -> None:
    """Give each dataset's values the pollutant and the unit of its description."""
    for dataset in (dataset for dataset in stored if dataset.about):
        labels = {name: dataset.about.get(name, "") for name in ("pollutant", "unit")}
        for found in (
            file.measurements for file in files if file.name == dataset.table and file.measurements
        ):
            found.series = [series._replace(**labels) for series in found.series]
            found.counted = dataset.about.get("frequency")


def following_stored(stored: Sequence[Stored], options: ImportOptions) -> ImportOptions:
    """Unless told otherwise, a dataset keeps all its pollutants, and each its daily statistic."""
    if options.pollutant is None and any(dataset.is_further for dataset in stored):
        options = replace(options, pollutant=ALL)
    if options.statistics.get("", LIMITS) == LIMITS:
        statistics = {
            dataset.about.get("pollutant", ""): statistic
            for dataset in stored
            if (statistic := dataset.about.get("daily_statistic")) in STATISTICS
        }
        by_name = {name: statistic for name, statistic in options.statistics.items() if name}
        options = replace(options, daily=options.statistics | statistics | by_name)
    return options


def with_statistics_asked(dataset: Network, options: ImportOptions) -> Network:
    """A dataset that is imported alone, with the main statistic that `daily` chooses or states."""

    def asked_of(network: Network) -> str | None:
        statistic = options.statistic_of(network.pollutant)
        if statistic in network.statistics:
            return statistic
        return options.stated_statistic(network.pollutant) if network.daily is not None else None

    def changed(network: Network) -> Network:
        statistic = asked_of(network)
        if statistic is None:
            return network
        if statistic not in network.statistics:
            _check_statistic(network.daily_statistic, statistic)
            return replace(network, daily_statistic=statistic)  # type: ignore[arg-type]
        return replace(network.with_statistic(statistic), main_statistic=None)

    unchanged = all(asked_of(each) in (None, each.daily_statistic) for each in dataset.every_pollutant())
    return dataset if unchanged else dataset.with_each(changed)


def _check_statistic(stored: str | None, asked: str | None) -> None:
    if stored and asked and stored != asked:
        raise OptionNeeded(statistics_mixed(stored, asked), "daily")


def _stored_days(source: Source, column: str | None, keys: pd.Series, months: Ints) -> pd.DataFrame:
    """The days of a stored column that lie in these stations' months."""
    days = read_daily(source, list(keys.unique()), str, [], column)
    month = days["date"].to_numpy().astype("M8[M]").astype(np.int64) + 1970 * 12
    wanted = pd.MultiIndex.from_arrays([keys, months])
    return days[pd.MultiIndex.from_arrays([days["station_id"], month]).isin(wanted)]


def _fullest(parts: list[pd.DataFrame]) -> pd.DataFrame:
    """Of two rows for a day, the one with more hours is the fuller account."""
    if len(parts) == 1:
        return parts[0]
    whole = pd.concat(parts, ignore_index=True)
    ranked = whole.sort_values([name for name in ("n_obs", "value") if name in whole], na_position="first")
    return ranked.drop_duplicates(["station_id", "date"], keep="last").sort_values(["station_id", "date"])


def joined_days(
    new: DayTables,
    stored: Sequence[Stored],
    files: Sequence[File],
    chosen: ChosenSeries,
    ids: Mapping[str, str],
    notes: list[str],
) -> tuple[DayTables, Bools]:
    """Add the datasets' days in the months that were chosen. Also says which chosen rows they cover.

    A statistic that one of them lacks is dropped, or it would pass for the whole record's.
    """
    main, covered = new.main, np.zeros(len(chosen.tally), bool)
    parts = {name: [table] for name, table in new.tables.items()}
    for dataset in stored:
        numbers = [number for number, file in enumerate(files) if file.name == dataset.table]
        rows = chosen.labels["file"].isin(numbers).to_numpy()
        if dataset.daily is None or not rows.any():
            continue
        own = dataset.about.get("daily_statistic")
        columns: dict[str | None, str | None] = {name: name for name in statistics_in(dataset.daily) if own}
        if main is None and own:  # values that state no statistic are taken to be like the dataset's
            main, parts = own, {own: parts[None]} if parts else {}
        if main not in columns:
            _check_statistic(own, main)
        columns[own or main] = None
        if chosen.to_average.any():
            columns = {"mean": columns["mean"]}
        if parts and (dropped := [name for name in STATISTICS if (name in parts) != (name in columns)]):
            notes.append(statistics_dropped(dropped))
        parts = {name: parts.get(name, []) for name in columns if name in parts or not parts}
        keys = chosen.labels["station"][rows].astype(str)
        for name, tables in parts.items():
            days = _stored_days(dataset.daily, columns[name], keys, chosen.tally.month[rows])
            tables.append(days.assign(station_id=days["station_id"].map(ids)))
        covered |= rows
    join = pd.concat if chosen.to_average.any() else _fullest  # `as_daily` has its own rule for repeats
    return DayTables(main, {name: join(tables) for name, tables in parts.items()}), covered
