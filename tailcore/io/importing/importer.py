"""Agency files and plain tables to a Network, with an account of what was understood."""

import os
from collections.abc import Callable, Iterable, Mapping, Sequence
from concurrent.futures import Executor
from dataclasses import dataclass, field, replace
from itertools import chain
from pathlib import Path
from typing import Any, TypeAlias, Unpack, cast

import pandas as pd

from tailcore.errors import DataError, LimitError, SettingsError
from tailcore.io import limits
from tailcore.io.covariates import read_covariates, with_covariates
from tailcore.io.dataset import layout, reading, transaction
from tailcore.io.export import unguard_text
from tailcore.io.importing.account import account, rejections
from tailcore.io.importing.assembly import assemble
from tailcore.io.importing.files import File, read_files
from tailcore.io.importing.idle_options import idle_options
from tailcore.io.importing.labelling import label_files
from tailcore.io.importing.last_check import check_reading
from tailcore.io.importing.measurements import NO_DATE
from tailcore.io.importing.peak_checks import chosen_peaks
from tailcore.io.importing.pollutant_choice import named_by_code, pollutants_to_keep
from tailcore.io.importing.preview import Preview
from tailcore.io.importing.reading import Reading, reading_of
from tailcore.io.importing.roles import fits
from tailcore.io.importing.series_choice import ChosenSeries, select, stacked
from tailcore.io.importing.stamp_order import formats_for
from tailcore.io.importing.stored import (
    Stored,
    following_stored,
    label_stored,
    stored_among,
    with_statistics_asked,
)
from tailcore.io.importing.wording import tables as checks
from tailcore.io.importing.wording.choices import kind_absent, kinds_mixed
from tailcore.io.options import ImportOptions, OptionNeeded
from tailcore.io.tabular.frames import frame_source
from tailcore.io.tabular.sources import Source, clear_errors, files_in, release_archives, unpack
from tailcore.io.tabular.wording import encoding_assumed, formulas_unsaved
from tailcore.io.vocabulary import DEFAULT_POLLUTANT, fold, pollutant_key
from tailcore.keywords import ImportKeywords
from tailcore.network import Network
from tailcore.parallel import Progress
from tailcore.wording.advice import few, joined, options_in
from tailcore.wording.notes import Note, of_kind
from tailcore.wording.phrases import counted

PathLike = str | os.PathLike[str]
Tables: TypeAlias = PathLike | pd.DataFrame | Iterable[PathLike | pd.DataFrame] | Mapping[str, pd.DataFrame]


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
    previews: dict[str, Preview] = field(default_factory=dict)
    readings: dict[str, Reading] = field(default_factory=dict)
    """By pollutant. A dataset that was opened whole has none."""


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


def _how_opened(files: list[File], *kinds: Callable[..., Note]) -> list[object]:
    """The first remark of these kinds on opening the files, which may be the cause of a problem."""
    notes = (file.measurements.notes if file.measurements else file.notes for file in files)
    return [joined(" ", note, ".") for note in of_kind(chain.from_iterable(notes), *kinds)[:1]]


def _check_files(files: list[File], options: ImportOptions) -> None:
    """Stop if the user's own words fit nothing."""
    lists = [file for file in files if file.preferred]
    if lists and all(file.problem for file in lists):
        raise _first_problem(lists)
    columns = {fold(column) for file in files for column in file.columns}
    named: list[tuple[str, tuple[str, ...], str]]
    named = [("columns", (role,), name) for role, name in options.columns.items()]
    named += [(option, (), name) for option in ("ignore", "where") for name in getattr(options, option)]
    for option, choices, name in named:
        starred = "*" in name and any(fits(column, name) for file in files for column in file.columns)
        if name and columns and fold(name) not in columns and not starred:
            seen = few(dict.fromkeys(column for file in files for column in file.columns), 12)
            found = f"No file has a column named {name!r}. The columns are {seen}."
            raise OptionNeeded(joined(found, *_how_opened(files, encoding_assumed)), option, choices)


def _first_problem(files: list[File]) -> DataError:
    dated_first = sorted(files, key=lambda file: not file.has_dates)
    failed = [(file.name, file.problem) for file in dated_first if file.problem]
    # A limit or a question says more than a stray file that is no table.
    name, problem = min(failed, key=lambda pair: not isinstance(pair[1], LimitError | OptionNeeded))
    more = f" {counted(len(failed) - 1, 'other file')} could not be read either." if len(failed) > 1 else ""
    return type(problem)(joined(f"{name}: ", problem, more))


def _question_behind(problem: DataError, files: list[File], options: ImportOptions) -> DataError:
    """Pollutants may seem absent or mixed only because a file waits for an answer, or was misread."""
    if not of_kind(problem.args, kind_absent, kinds_mixed) or getattr(problem, "option", "") != "pollutant":
        return problem
    if waiting := [
        file for file in files if file.problem and (file.has_dates or isinstance(file.problem, OptionNeeded))
    ]:
        return _first_problem(waiting)
    for file in files:
        if file.measurements and file.measurements.lost_stations and "one-station" not in options.accept:
            return OptionNeeded(joined(f"{file.name}: ", file.measurements.lost_stations), "headers")
    return problem


def _nothing_read(files: list[File], options: ImportOptions) -> DataError:
    read = [file.measurements for file in files if file.measurements]
    pollutants = sorted({name for found in read for name in found.pollutants if name})
    if (
        options.pollutants
        and pollutants
        and set(map(fold, pollutants)).isdisjoint(map(pollutant_key, options.pollutants))
    ):
        problem = kind_absent("pollutant", " or ".join(options.pollutants), pollutants)
        return OptionNeeded(problem, "pollutant", tuple(pollutants))
    for name, cell in options.where.items() if read and not any(found.series for found in read) else ():
        return OptionNeeded(checks.cell_absent(name, cell), "where")
    if any(file.has_dates and isinstance(file.problem, OptionNeeded) for file in files):
        return _first_problem(files)
    if reasons := [f"{count:,} {why}" for file in files for why, count in rejections(file, None).items()]:
        remarks = _how_opened(files, formulas_unsaved, encoding_assumed)
        found = joined(f"The files hold no valid values: {few(reasons, 3)}.", *remarks)
        for measured in read:
            if any(reason == NO_DATE for _, reason in measured.rejected):
                return OptionNeeded(
                    joined(found, checks.format_hint(formats_for(measured.stamps))), "date_format"
                )
        return DataError(found)
    if any(file.problem for file in files):
        return _first_problem(files)
    if read:
        return DataError(
            f"{few(f.name for f in files if f.measurements)}: There are no rows of measurements."
        )
    if files:
        return OptionNeeded(checks.only_station_lists(), "columns", ("value",))
    return DataError("There are no files to read.")


def _covariates(
    source: Source, options: ImportOptions, unguard: Callable[[str], str], *, asked: bool
) -> Callable[[Network], Network]:
    """Read covariates now, to add them later. Those that only lay among the files may prove not to fit."""
    notes: list[str] = []
    table = read_covariates(source, notes, options, unguard)

    def add(network: Network) -> Network:
        try:
            return with_covariates(network, table, notes)
        except DataError as error:
            if asked:
                raise
            return replace(network, notes=(*network.notes, joined(f"Left out {source.name}: ", error)))

    return add


def _assembled(
    files: list[File],
    stored: list[Stored],
    options: ImportOptions,
    title: str,
    chosen: list[ChosenSeries],
    left_out: list[DataError],
    readings: dict[str, Reading],
) -> Network:
    """The dataset. Fills `chosen` and `readings`, and `left_out` for pollutants that "all" cannot keep."""
    main = next((dataset.about.get("pollutant", "") for dataset in stored if not dataset.is_further), "")
    names = pollutants_to_keep(files, options, main)
    if not names and any(
        DEFAULT_POLLUTANT in file.measurements.pollutants for file in files if file.measurements
    ):
        names = [] if options.keeps_all else [DEFAULT_POLLUTANT]  # the parser has passed over the others
    stack, several = stacked([file.measurements for file in files]), len(names) > 1
    networks, notes, accepted = list[Network](), list[str](), set[str]()
    for name in names or [""]:
        try:
            chosen.append(select(stack, options, name, among_several=several))
            peaks = chosen_peaks(files, chosen[-1])
            accepted |= check_reading(files, chosen[-1], peaks, options)
            networks.append(assemble(files, chosen[-1], stored, options, title, names if several else []))
            readings[networks[-1].pollutant] = reading_of(files, chosen[-1], peaks, networks[-1])
        except DataError as error:
            if not several:
                raise
            del chosen[len(networks) :]
            notes.append(checks.pollutant_left_out(name, joined(error)))
            error.args = (joined(f"{name}: ", error),)
            left_out.append(error.with_traceback(None))
            # The main pollutant may lack the chosen years, but a question about it must be answered.
            if not options.keeps_all or (isinstance(error, OptionNeeded) and not networks):
                raise
    if not networks:
        raise left_out[0]
    kept = [network.pollutant for network in networks]
    known = {"", *map(pollutant_key, kept), *(fold(dataset.about.get("pollutant", "")) for dataset in stored)}
    notes += [
        checks.statistic_unused(name, kept) for name in options.statistics if pollutant_key(name) not in known
    ]
    notes += idle_options(files, chosen, accepted, options)
    first, *further = (
        replace(each, notes=(*each.notes, *notes), reading=readings[each.pollutant].lines)
        for each in networks
    )
    return first.with_pollutants(further) if further else first


def _needed(questions: list[DataError]) -> dict[str, tuple[str, ...]]:
    """Every option that the questions name, so that a page can put its control in sight."""
    needed = {
        each.option: each.choices for each in questions if isinstance(each, OptionNeeded) and each.option
    }
    for option in (option for question in questions for option in options_in(question)):
        choices = needed.setdefault(option.name, ())
        if option.name == "date_format":
            needed[option.name] = tuple(dict.fromkeys([*choices, *map(str, option.values)]))
        if option.name == "columns" and option.role not in choices:
            needed["columns"] = (*choices, option.role)
    return needed


def import_sources(
    sources: Sequence[Source],
    options: ImportOptions,
    *,
    station_lists: Sequence[Source] = (),
    covariates: Sequence[Source] = (),
    title: str = "",
    executor: Executor | None = None,
    progress: Progress | None = None,
    previews: bool = False,
) -> Imported:
    """Read what can be read. A problem is part of the outcome, so that a page can show it with the rest."""
    files: list[File] = []
    network = problem = None
    chosen: list[ChosenSeries] = []
    left_out: list[DataError] = []
    readings: dict[str, Reading] = {}
    try:
        found, lists = _unpacked(sources, files), _unpacked(station_lists, files, preferred=True)
        narrowing = replace(options, daily=None, date_order=None, decimal=None, encoding=None)
        plain = narrowing == ImportOptions(pollutant=options.pollutant if options.keeps_all else None)
        whole = reading.is_dataset(found) and not lists and not files and plain
        stored, tables = ([], []) if whole else stored_among(found)
        beside = [source for source in tables if source.file_name.lower() == layout.COVARIATES]
        # First, so that a slip in a small file does not cost a long import.
        unguard = unguard_text if any(dataset.about.get("text_guarded") for dataset in stored) else str
        added = [_covariates(source, options, unguard, asked=False) for source in beside]
        added += [_covariates(source, options, str, asked=True) for source in covariates]
        if whole:
            read = with_statistics_asked(reading.read(found, title), options)
            files = [File(source.name, "dataset") for source in found]
        else:
            tables = [source for source in tables if source not in beside]
            options = following_stored(stored, options)
            files = read_files(tables, lists, options, executor, progress, previews) + files
            label_stored(stored, files)
            options = named_by_code(files, options)
            label_files(files, options)
            _check_files(files, options)
            if not any(len(file.measurements.tally) for file in files if file.measurements):
                raise _nothing_read(files, options)
            read = _assembled(files, stored, options, title or Network.title, chosen, left_out, readings)
        for add in added:
            read = add(read)
        network = read
    except DataError as error:
        problem = _question_behind(error, files, options).with_traceback(None)
    finally:
        release_archives()
    problems = (*(file.problem for file in files), *left_out, problem)
    questions = [each for each in problems if isinstance(each, DataError)]
    pollutants = {name for file in files if file.measurements for name in file.measurements.pollutants}
    return Imported(
        network,
        problem,
        *account(files, chosen),
        pollutants=tuple(sorted(pollutants - {"", "(blank)"})),
        columns=tuple(dict.fromkeys(column for file in files for column in file.columns)),
        needed=_needed(questions),
        previews={file.name: file.preview for file in files if file.preview},
        readings=readings if network else {},
    )


def _sources(given: Tables | None, frame_name: str) -> list[Source]:
    if isinstance(given, pd.Series):
        given = given.to_frame()
    if isinstance(given, Mapping) and all(isinstance(frame, pd.DataFrame) for frame in given.values()):
        return [frame_source(frame, str(name)) for name, frame in given.items()]
    if given is None:
        return []
    one = isinstance(given, str | bytes | os.PathLike | pd.DataFrame | Mapping) or not isinstance(
        given, Iterable
    )
    many: list[Any] = [given] if one else list(cast(Iterable[Any], given))
    found = []
    for number, item in enumerate(many, 1):
        if isinstance(item, pd.DataFrame):
            found.append(frame_source(item, frame_name if len(many) == 1 else f"{frame_name} {number}"))
        elif isinstance(item, str | os.PathLike):
            transaction.recover_under(Path(item), layout.members)
            found += files_in(item)
        else:
            raise SettingsError(f"Files must be given as paths or DataFrames, not as {type(item).__name__}.")
    return found


def import_files(
    paths: Tables,
    *,
    stations: Tables | None = None,
    covariates: PathLike | pd.DataFrame | None = None,
    title: str = "",
    executor: Executor | None = None,
    progress: Progress | None = None,
    **options: Unpack[ImportKeywords],
) -> Network:
    """Read measurements into a network of monthly maxima and daily values.

    The layout is worked out from the content, and the result is checked. Most files need no option;
    where one does, the error names it.

    Parameters
    ----------
    paths : path, DataFrame, or a list of them
        Files, folders, archives and DataFrames, long or wide. Station lists among them are recognised.
        A dict of DataFrames gives each a name, which serves as a file's name would.
    stations : path, DataFrame, or a list of them, optional
        Station lists that take precedence over any others.
    covariates : path or DataFrame, optional
        A table with a date and any other columns, such as the day's wind.
    title : str, optional
        The dataset's title.
    executor : concurrent.futures.Executor, optional
        Reads the files side by side, in place of threads.
    progress : callable, optional
        Called with the pieces done and the pieces in all.
    pollutant : str or list of str, optional
        Those to keep, the main one first, or "all". By default NO2, or else the only one.
    unit : str, optional
        The unit to keep, or to assume where none is stated. Nothing is converted.
    frequency : {"hourly", "daily", "monthly"}, optional
        The values to keep, where the files hold several kinds.
    years : (int, int), optional
        The first and last year to keep. It also gives the year to stamps that have none.
    daily : {"max", "mean", "max8h", "limits"} or dict by pollutant, optional
        The statistic of a day that analyses use by default.
    columns : dict, optional
        Column names by role, such as ``{"station": "Ort"}``. An empty name switches a role off.
        For "flag", a name with a star, such as "qc_*", gives each column of values its own.
    headers : {"stations", "pollutants", "hours", "days", "months"}, optional
        What the columns of numbers stand for.
    header_row : int, optional
        The row that names the columns, from 1.
    ignore : list of str, optional
        Columns to leave out. A star stands for any text.
    where : dict, optional
        Keeps only the rows with these cells, such as ``{"statistic": "mean"}``.
    valid : list of str, optional
        The flags that mark a valid value; "empty" stands for no flag.
    missing : list of float, optional
        Numbers that stand for no value.
    date_format : str, optional
        A `strptime` pattern, such as "%d/%m/%Y %H". It may have hour 24, and may span several columns.
    date_order : {"dmy", "mdy"}, optional
        How to read 01/02/2024.
    stamps : {"start", "end"}, optional
        Which end of its hour a stamp marks.
    decimal : {"point", "comma"}, optional
        How to read 1,234 and 1.234.
    encoding : str, optional
        The encoding of text that is not UTF-8, such as "cp1250".
    repeats : {"highest"}, optional
        Keeps the highest of the values for one station and time, however much they disagree.
    station_from : {"file"}, optional
        Names each file's one station after the file.
    accept : list of {"unused", "one-station", "highest", "dates"}, optional
        Doubts that are not to stop the import.

    Returns
    -------
    Network
        That of the main pollutant. Its `notes` say what was left out or assumed. Its `reading` has
        the stations, the period, the step, the columns not used, and the three highest values.
        Rows count as in a spreadsheet, so a DataFrame's first is row 2.

    Raises
    ------
    DataError
        If nothing can be read, or the result is in doubt. The message names the options that settle it.
    SettingsError
        If an option makes no sense.

    Examples
    --------
    >>> import pandas as pd
    >>> import tailcore as tc
    >>> days = pd.date_range("2024-01-30", periods=3, name="date")
    >>> wide = pd.DataFrame({"Alder": [41.5, 60.0, 38.2], "Birch": [22.1, 35.4, 47.0]}, days)
    >>> network = tc.import_files(wide, pollutant="PM10")
    >>> network.maxima
      station_id  year  month  value  n_obs
    0      Alder  2024      1   60.0      2
    1      Alder  2024      2   38.2      1
    2      Birch  2024      1   35.4      2
    3      Birch  2024      2   47.0      1
    >>> print(*network.reading[:3], sep="\\n")
    Read PM10 at 2 stations (Alder, Birch), every day from 2024-01-30 to 2024-02-01.
    Every column was used.
    Highest: 60 at Alder, 2024-01-31 (DataFrame, row 3, column Alder).
    """
    chosen, lists = ImportOptions.named(options), _sources(stations, "stations")
    frame = covariates if isinstance(covariates, pd.DataFrame) else None
    tables = _sources(covariates, "") if frame is None else []
    named = [source.origin for source in (*lists, *tables) if isinstance(source.origin, Path)]
    rest = [source for source in _sources(paths, "DataFrame") if source.origin not in named]
    outcome = import_sources(
        rest,
        chosen,
        station_lists=lists,
        covariates=tables,
        title=title,
        executor=executor,
        progress=progress,
    )
    if outcome.network is None:
        raise outcome.problem or DataError("Nothing could be read.")
    return outcome.network if frame is None else with_covariates(outcome.network, frame)
