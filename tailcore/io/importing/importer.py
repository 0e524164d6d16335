"""Agency files and plain tables to a Network, with an account of what was understood."""

import os
from collections.abc import Iterable, Sequence
from concurrent.futures import Executor
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
import pandas as pd

from tailcore.errors import DataError, LimitError, SettingsError
from tailcore.io import limits
from tailcore.io.dataset import storage
from tailcore.io.dataset.description import read_description
from tailcore.io.importing.account import account, problem_notes, rejections
from tailcore.io.importing.files import File, read_files
from tailcore.io.importing.series_choice import Selection, select
from tailcore.io.importing.station_lists import Directory, describe, identify
from tailcore.io.importing.tally import merge
from tailcore.io.options import ImportOptions, OptionNeeded
from tailcore.io.tabular.sources import Source, clear_errors, files_in, release_archives, unpack
from tailcore.io.vocabulary import fold, pollutant_of
from tailcore.network import Network
from tailcore.parallel import Progress
from tailcore.wording import importing as wording
from tailcore.wording.importing import few, joined
from tailcore.wording.notes import of_kind
from tailcore.wording.phrases import counted

PathLike = str | os.PathLike[str]
SUSPECT_MAXIMA = (999, 999.9, 9999, 9999.9, 99999)  # the usual codes for no value
REPEATS_OF_ONE_STATION = 0.02  # clock changes and small overlaps repeat this share; a second station, half
FEW_ROWS = 20  # a longer file may also repeat the one hour at which clocks go back


@dataclass(frozen=True, eq=False)
class Imported:
    """The outcome of an import: a network, or the problem that prevents one.

    `files` has a row per file and `rejected` a row per file and reason. `pollutants` and `columns`
    are those seen in the files, and `needed` the options that would settle what is ambiguous.
    """

    network: Network | None
    problem: DataError | None
    files: pd.DataFrame
    rejected: pd.DataFrame
    pollutants: tuple[str, ...] = ()
    columns: tuple[str, ...] = ()
    needed: dict[str, tuple[str, ...]] = field(default_factory=dict)


def _unpacked(sources: Iterable[Source], refused: list[File], preferred: bool = False) -> list[Source]:
    found = []
    for source in sources:
        try:
            with clear_errors():
                found += unpack(source)
        except DataError as error:
            refused.append(File(source.name, preferred=preferred))
            refused[-1].refuse(error)
    limits.check_count(len(found), limits.MAX_FILES, "files")
    limits.check_size(sum(source.size for source in found), limits.MAX_UNPACKED_BYTES, "The unpacked content")
    return found


def _check_files(files: list[File], options: ImportOptions) -> None:
    """Refuse what would merge several stations into one, and stop if the user's own words fit nothing."""
    unnamed = []
    for file in files:
        if (found := file.measurements) and found.station_assumed:
            rows = found.tally.rows.sum()
            # Many values an hour, or the user's word that there is one station, explain the repeats.
            explained = of_kind(found.notes, wording.subhourly) or "station" in options.columns
            if (
                file.layout.endswith("table")
                and not explained
                and rows - found.tally.hour_count().sum() > REPEATS_OF_ONE_STATION * rows + (rows > FEW_ROWS)
            ):
                problem = "Its times repeat, but no column of stations was recognised."
                file.refuse(
                    OptionNeeded(
                        wording.column_needed(problem, "station", file.columns),
                        "columns",
                        ("station", "date", "value"),
                    )
                )
            elif any(series.station == "unnamed" for series in found.series):
                unnamed.append((file.name, found))
    for name, found in unnamed if len(unnamed) > 1 else ():
        found.series = [series._replace(station=f"unnamed ({name})") for series in found.series]
    lists = [file for file in files if file.preferred]
    if lists and all(file.problem for file in lists):
        raise _first_problem(lists)
    columns = {fold(column) for file in files for column in file.columns}
    for role, name in options.columns.items():
        if name and columns and fold(name) not in columns:
            seen = few(dict.fromkeys(column for file in files for column in file.columns), 12)
            raise OptionNeeded(
                f"No file has a column named {name!r}. The columns are {seen}.", "columns", (role,)
            )


def _first_problem(files: list[File]) -> DataError:
    failed = [(file.name, file.problem) for file in files if file.problem]
    # A limit or a question says more than a stray file that is no table.
    name, problem = min(failed, key=lambda pair: not isinstance(pair[1], LimitError | OptionNeeded))
    more = f" {counted(len(failed) - 1, 'other file')} could not be read either." if len(failed) > 1 else ""
    return type(problem)(joined(f"{name}: ", problem, more))


def _nothing_read(files: list[File], options: ImportOptions) -> DataError:
    read = [file.measurements for file in files if file.measurements]
    pollutants = sorted({name for found in read for name in found.pollutants if name})
    if (
        options.pollutant
        and pollutants
        and fold(pollutant_of(options.pollutant)) not in map(fold, pollutants)
    ):
        problem = wording.kind_absent("pollutant", options.pollutant, pollutants)
        return OptionNeeded(problem, "pollutant", tuple(pollutants))
    if reasons := [f"{count:,} {why}" for file in files for why, count in rejections(file, None).items()]:
        return DataError(f"The files hold no valid values: {few(reasons, 3)}.")
    if any(file.problem for file in files):
        return _first_problem(files)
    if read:
        return DataError(
            f"{few(f.name for f in files if f.measurements)}: There are no rows of measurements."
        )
    if files:
        return DataError("Only station lists were found. Add the files that hold the measurements.")
    return DataError("There are no files to read.")


def _maxima(chosen: Selection, ids: dict[str, str], notes: list[str]) -> pd.DataFrame:
    codes, keys = pd.factorize(chosen.labels["station"])
    stations, numbers = np.unique(np.array([ids[key] for key in keys], object), return_inverse=True)
    limits.check_count(len(stations), limits.MAX_STATIONS, "stations")
    tally = merge([replace(chosen.tally, series=numbers[codes])])
    names = pd.array(stations, dtype="str").take(tally.series)
    table = pd.DataFrame({"station_id": names, "year": tally.month // 12, "month": tally.month % 12 + 1})
    table["value"] = tally.value
    seen = (
        tally.hour_count()
        if chosen.frequency == "hourly"
        else np.minimum(tally.day_count(), storage.MOST_DAYS)
    )
    if chosen.frequency == "monthly":
        seen = np.ones(len(tally), int)
        notes.append("The values are monthly, so they were taken to be each month's maximum.")
    else:
        table["n_obs"] = np.maximum(seen, tally.stated)
    if repeats := int(np.sum(tally.rows - seen)):
        period = {"hourly": "hour", "daily": "day", "monthly": "month"}[chosen.frequency]
        notes.append(
            f"A station's {period} came more than once ({counted(repeats, 'extra value')}), as with parallel "
            f"instruments or overlapping files. Each {period} counts once, with its highest value."
        )
    if len(suspect := table[table["value"].isin(SUSPECT_MAXIMA)]):
        notes.append(wording.suspect_maxima(suspect["value"].unique().tolist(), len(suspect)))
    return table


def _network(files: list[File], chosen: Selection, title: str) -> Network:
    read = [file.measurements for file in files if file.measurements]
    lists = [Directory(file.entries) for file in files if file.entries]
    inline: dict[str, dict[str, str]] = {}
    for found in read:
        for key, details in found.details.items():
            inline[key] = details | {role: cell for role, cell in inline.get(key, {}).items() if cell}
    wanted = ("", fold(chosen.pollutant))
    keys = dict.fromkeys(s.station for found in read for s in found.series if fold(s.pollutant) in wanted)
    limits.check_count(len(keys), 10 * limits.MAX_STATIONS, "sampling points")
    ids, entries = identify(keys, lists, inline, chosen.pollutant)
    notes = problem_notes(files, chosen.pollutant) + chosen.notes
    maxima = _maxima(chosen, ids, notes)
    stations, remarks = describe(list(maxima["station_id"].unique()), entries)
    if empty := sorted(set(ids.values()) - set(stations["station_id"])):
        notes.append(f"{counted(len(empty), 'station')} had no value to keep: {few(empty)}.")
    layouts = dict.fromkeys(file.layout for file in files if file.measurements)
    return Network(
        stations,
        maxima,
        title=title,
        pollutant=chosen.pollutant,
        unit=chosen.unit,
        frequency="hourly"
        if chosen.frequency == "hourly"
        else "daily"
        if chosen.frequency == "daily"
        else None,
        source=f"Imported from {counted(len(read), 'file')} ({', '.join(layouts)})",
        notes=tuple(notes + remarks),
    )


def import_sources(
    sources: Sequence[Source],
    options: ImportOptions,
    *,
    station_lists: Sequence[Source] = (),
    title: str = "",
    executor: Executor | None = None,
    progress: Progress | None = None,
) -> Imported:
    """Read what can be read. A problem is part of the outcome, so that a page can show it with the rest."""
    files: list[File] = []
    network = problem = chosen = None
    try:
        found, lists = _unpacked(sources, files), _unpacked(station_lists, files, preferred=True)
        described = [source for source in found if source.file_name.lower() == storage.DESCRIPTION]
        if described and storage.is_dataset(found) and not lists and not files and options == ImportOptions():
            network = storage.read(found, title)
            files = [File(source.name, "dataset") for source in found]
        else:
            tables = [source for source in found if source not in described]
            files = read_files(tables, lists, options, executor, progress) + files
            simulated = _apply_descriptions(described, files)
            _check_files(files, options)
            if not any(len(file.measurements.tally) for file in files if file.measurements):
                raise _nothing_read(files, options)
            chosen = select([file.measurements for file in files], options)
            network = replace(_network(files, chosen, title or Network.title), simulated=simulated)
    except DataError as error:
        problem = error.with_traceback(None)
    finally:
        release_archives()
    questions = [p for p in (*(file.problem for file in files), problem) if isinstance(p, OptionNeeded)]
    pollutants = {name for file in files if file.measurements for name in file.measurements.pollutants}
    return Imported(
        network,
        problem,
        *account(files, chosen),
        pollutants=tuple(sorted(pollutants - {"", "(blank)"})),
        columns=tuple(dict.fromkeys(column for file in files for column in file.columns)),
        needed={question.option: question.choices for question in questions if question.option},
    )


def _apply_descriptions(descriptions: list[Source], files: list[File]) -> bool:
    """Label the maxima of datasets that come among other files, and say whether any is simulated."""
    simulated = False
    for source in descriptions:
        about = read_description(source)
        simulated |= about.get("simulated", False)
        beside = source.name[: -len(storage.DESCRIPTION)] + storage.MAXIMA
        for found in (file.measurements for file in files if file.name == beside and file.measurements):
            labels = {"pollutant": about.get("pollutant", ""), "unit": about.get("unit", "")}
            found.series = [series._replace(**labels) for series in found.series]
    return simulated


def import_files(
    paths: PathLike | Iterable[PathLike],
    *,
    stations: PathLike | Iterable[PathLike] | None = None,
    title: str = "",
    executor: Executor | None = None,
    progress: Progress | None = None,
    **options: Any,
) -> Network:
    """Read measurements into a network of monthly maxima.

    Parameters
    ----------
    paths
        Files, folders or archives. Station lists among them are recognised.
    stations
        Station lists that take precedence over any others.
    **options
        As for ``tailcore import``: pollutant, unit, frequency, columns (a dict from role to name),
        valid, missing, stamps, date_order, decimal, encoding and years (first, last).

    Returns
    -------
    Network
        Its `notes` say which files, values and stations were left out, and why.
    """

    def sources(given: PathLike | Iterable[PathLike] | None) -> list[Source]:
        if isinstance(given, pd.DataFrame):
            raise SettingsError(
                "Files must be given as paths. For DataFrames, use Network(stations, maxima)."
            )
        many = [given] if isinstance(given, str | os.PathLike) else given or ()
        many = list(many) if isinstance(many, Iterable) else [many]
        if wrong := [path for path in many if not isinstance(path, str | os.PathLike)]:
            raise SettingsError(f"Files must be given as paths, not as {type(wrong[0]).__name__}.")
        return [source for path in many for source in files_in(path)]

    chosen, lists = ImportOptions.named(options), sources(stations)
    rest = [source for source in sources(paths) if source.origin not in [named.origin for named in lists]]
    outcome = import_sources(
        rest, chosen, station_lists=lists, title=title, executor=executor, progress=progress
    )
    if outcome.network is None:
        raise outcome.problem or DataError("Nothing could be read.")
    return outcome.network
