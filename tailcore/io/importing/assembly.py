"""The chosen tallies and the station lists, to a Network."""

from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from tailcore.errors import DataError
from tailcore.io import limits
from tailcore.io.dataset.reading import MOST_DAYS
from tailcore.io.importing.account import problem_notes
from tailcore.io.importing.checks import SUSPECT_MAXIMA
from tailcore.io.importing.daily_means import LEAST_HOURS, as_daily, maxima_of_means
from tailcore.io.importing.day_tables import DayTables, day_tables
from tailcore.io.importing.files import File
from tailcore.io.importing.series_choice import ChosenSeries
from tailcore.io.importing.station_details import describe
from tailcore.io.importing.station_lists import Directory, Entry, identify
from tailcore.io.importing.steps import hours_apart, hours_covered
from tailcore.io.importing.stored import Stored, joined_days
from tailcore.io.importing.tally import Tally, merge
from tailcore.io.importing.wording import choices as wording
from tailcore.io.importing.wording.days import (
    days_partial,
    hourly_months_left_out,
    no_complete_day,
    spaced_readings,
)
from tailcore.io.options import ImportOptions
from tailcore.io.vocabulary import fold
from tailcore.network import Network
from tailcore.wording.advice import few
from tailcore.wording.phrases import counted


def _maxima(tally: Tally, stations: pd.Index, frequency: str, notes: list[str]) -> pd.DataFrame:
    table = pd.DataFrame({"station_id": stations.take(tally.series), "year": tally.month // 12})
    table["month"], table["value"] = tally.month % 12 + 1, tally.value
    seen = tally.hour_count() if frequency == "hourly" else np.minimum(tally.day_count(), MOST_DAYS)
    if frequency == "monthly":
        seen = np.ones(len(tally), int)
        notes.append("The values are monthly, so they were taken to be each month's maximum.")
    else:
        covered = hours_covered(tally).sum(axis=1, dtype=np.int64) if frequency == "hourly" else seen
        table["n_obs"] = np.maximum(covered, tally.stated)
    if repeats := int(np.sum(tally.rows - seen)):
        period = {"hourly": "hour", "daily": "day", "monthly": "month"}[frequency]
        notes.append(
            f"A station's {period} came more than once ({counted(repeats, 'extra value')}), as with parallel "
            f"instruments or overlapping files. Each {period} counts once, with its highest value."
        )
    suspect = table[table["value"].isin(SUSPECT_MAXIMA)]
    if len(suspect):
        notes.append(wording.suspect_maxima(suspect["value"].unique().tolist(), len(suspect)))
    return table


def _spacing_notes(hourly: Tally, stations: pd.Index) -> list[str]:
    steps = hours_apart(hourly)
    return [
        spaced_readings(step, list(stations.take(np.unique(hourly.series[steps == step]))))
        for step in np.unique(steps[steps > 1]).tolist()
    ]


def _identified(
    files: list[File], pollutant: str, notes: list[str]
) -> tuple[dict[str, str], dict[str, list[list[Entry]]]]:
    read = [file.measurements for file in files if file.measurements]
    lists = [Directory(file.entries) for file in files if file.entries]
    inline: dict[str, dict[str, str]] = {}
    for found in read:
        for key, details in found.details.items():
            inline[key] = details | {role: cell for role, cell in inline.get(key, {}).items() if cell}
    wanted = ("", fold(pollutant))
    keys = dict.fromkeys(s.station for found in read for s in found.series if fold(s.pollutant) in wanted)
    limits.check_count(len(keys), 10 * limits.MAX_STATIONS, "sampling points")
    # A file that gives both a sampling point and its station is a station list for the others.
    pairs = {
        pair for found in read for pair in found.points.items() if pair[0] in keys and pair[0] != pair[1]
    }
    lists += [Directory(Entry(station, point=point) for point, station in sorted(pairs))] if pairs else []
    return identify(keys, lists, inline, pollutant, notes)


def assemble(
    files: list[File],
    chosen: ChosenSeries,
    stored: list[Stored],
    options: ImportOptions,
    title: str,
    kept: list[str],
) -> Network:
    """The network of one pollutant. `kept` names all that the dataset is to have, if several."""
    notes = problem_notes(files, chosen.pollutant, kept or [chosen.pollutant]) + chosen.notes
    ids, entries = _identified(files, chosen.pollutant, notes)
    codes, keys = pd.factorize(chosen.labels["station"])
    names, numbers = np.unique(np.array([ids[key] for key in keys], object), return_inverse=True)
    limits.check_count(len(names), limits.MAX_STATIONS, "stations")
    index, by_station = pd.Index(names, dtype="str"), replace(chosen.tally, series=numbers[codes])
    tally = merge([by_station])
    to_average = chosen.to_average
    if chosen.frequency == "hourly":
        notes += _spacing_notes(tally, index)
    elif to_average.any():
        notes += _spacing_notes(merge([by_station[to_average]]), index)
        tally = merge([by_station[~to_average]])
    maxima = _maxima(tally, index, chosen.frequency, notes)
    days = day_tables(chosen, numbers[codes], index, options, notes)
    days, covered = joined_days(days, stored, files, chosen, ids, notes)
    without_days = chosen.labels["summarised"].to_numpy() & ~covered
    if to_average.any():
        if not days.tables:
            raise DataError(no_complete_day(LEAST_HOURS))
        days = DayTables("mean", {"mean": as_daily(days.tables["mean"], notes)})
        maxima = maxima_of_means(days.tables["mean"], maxima)
        if lost := int((without_days & to_average).sum()):
            notes.append(hourly_months_left_out(lost))
    if days.tables and (lacking := int((without_days & ~to_average).sum())):
        notes.append(days_partial(lacking))
    stations, remarks = describe(list(index), entries)
    if empty := sorted(set(ids.values()) - set(index)):
        notes.append(f"{counted(len(empty), 'station')} had no value to keep: {few(empty)}.")
    layouts = [file.layout for file in files if file.measurements]
    described: dict[str, Any] = {"pollutant": chosen.pollutant, "unit": chosen.unit}
    described |= {"frequency": chosen.frequency, **days.as_fields()}
    return Network(
        stations,
        maxima,
        title=title,
        source=f"Imported from {counted(len(layouts), 'file')} ({', '.join(dict.fromkeys(layouts))})",
        simulated=any(dataset.about.get("simulated") for dataset in stored),
        notes=tuple(notes + remarks),
        **described,
    )
