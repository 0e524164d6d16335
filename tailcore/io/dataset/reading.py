"""A dataset's files as a Network. Of its pollutants and statistics, only those in use are read."""

from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import Any, TypeVar

import numpy as np
import pandas as pd

from tailcore.digests import digest_of
from tailcore.errors import DataError
from tailcore.io import limits
from tailcore.io.covariates import read_covariates
from tailcore.io.dataset.days import read_daily, statistics_in
from tailcore.io.dataset.description import read_description
from tailcore.io.dataset.layout import (
    ALL_FILES,
    COVARIATES,
    DAILY,
    DAILY_CSV,
    DAILY_FILES,
    DESCRIPTION,
    MAXIMA,
    MEASURED,
    STATIONS,
    Files,
    by_pollutant,
)
from tailcore.io.dataset.tables import Unguard, read_maxima, read_stations
from tailcore.io.dataset.wording import changed_since_opened
from tailcore.io.export import unguard_text
from tailcore.io.tabular.sources import Source, release_archives
from tailcore.network import Network
from tailcore.network.checks import UNKNOWN_TYPE, unlisted_stations
from tailcore.network.days import stations_with_days
from tailcore.network.pollutants import UNNAMED, Pollutant, find_pollutant
from tailcore.network.statistics import Statistic
from tailcore.network.wording import DAILY_VALUES
from tailcore.settings import STATISTICS
from tailcore.wording.advice import few
from tailcore.wording.phrases import counted

T = TypeVar("T")
MOST_DAYS = 31  # in a month, so a higher count is one of hours
_PASSED_ON = ("unit", "source", "simulated", "truth", "daily_statistic")


@dataclass(frozen=True, eq=False)
class _Shared:
    """What a dataset's pollutants have in common. `about` serves where one's own description is silent."""

    stations: pd.DataFrame
    covariates: pd.DataFrame | None
    notes: tuple[str, ...]
    about: dict[str, Any]


def is_dataset(sources: Sequence[Source]) -> bool:
    """Whether these are the files of one dataset and nothing else."""
    main = by_pollutant(sources)[0]
    names = {source.file_name.lower() for source in main}
    whole = {STATIONS, DESCRIPTION} <= names and not names.isdisjoint(MEASURED)
    return whole and len(names) == len(main) and names <= set(ALL_FILES)


def read(
    sources: Sequence[Source], title: str, pollutant: str | None = None, statistic: str | None = None
) -> Network:
    """A dataset from its files, as the network of `pollutant` or of the main one.

    `title` serves if the files give none.
    """
    main, further = by_pollutant(sources)
    files = {source.file_name.lower(): source for source in main}
    about = _about(files)
    shared = _shared(files, about | {"title": about.get("title") or title or Network.title})
    held = _named(files, further)
    names = list(held)
    name = names[0] if pollutant is None else find_pollutant(pollutant, names)
    others = tuple(_for_later(other, held[other], shared) for other in names if other != name)
    network = _network(name, held[name], shared, statistic, others=others, position=names.index(name))
    return network.with_statistic(statistic)  # which refuses one that the files lack


def _about(files: Files) -> dict[str, Any]:
    return read_description(files[DESCRIPTION]) if DESCRIPTION in files else {}


def _unguard(about: dict[str, Any]) -> Unguard:
    return unguard_text if about.get("text_guarded") else str


def _shared(files: Files, about: dict[str, Any]) -> _Shared:
    notes: list[str] = []
    stations, covariates = read_stations(files[STATIONS], _unguard(about), notes), None
    if COVARIATES in files:
        covariates = read_covariates(files[COVARIATES], notes, unguard=_unguard(about), stored=True)
    inherited: dict[str, Any] = {key: about[key] for key in ("title", "source", "simulated") if key in about}
    return _Shared(stations, covariates, tuple(notes), inherited)


def _named(files: Files, further: dict[str, Files]) -> dict[str, Files]:
    held = {_name(UNNAMED if further else "", files, []): files}
    for folder, own_files in further.items():
        held[_name(folder, own_files, list(held))] = own_files
    return held


def pollutant_names(sources: Sequence[Source]) -> list[str]:
    """The main one first. No measurements are read."""
    main, further = by_pollutant(sources)
    return list(_named({source.file_name.lower(): source for source in main}, further))


def _name(folder: str, files: Files, taken: Sequence[str]) -> str:
    stated = ""
    with suppress(DataError):  # the fault is raised when this pollutant is used, and the others still open
        stated = _about(files).get("pollutant", "")
    candidates = (stated or folder, folder, f"{folder} ({len(taken) + 1})")
    return next(name for name in candidates if name not in taken)


def _stamp(files: Files) -> str:
    """Changes with the files' content. Those on disk are not read for it."""
    marks: list[object] = []
    for name in sorted(files.keys() & {DESCRIPTION, *MEASURED}):
        origin = files[name].origin
        while isinstance(origin, Source):
            origin = origin.origin
        if isinstance(origin, Path):
            status = origin.stat()
            marks += [files[name].name, origin, status.st_size, status.st_mtime_ns]
        else:
            marks += [files[name].name, np.frombuffer(origin, np.uint8)]
    return digest_of(*marks)


def _for_later(name: str, files: Files, shared: _Shared) -> Pollutant:
    stamp, listed = _stamp(files), frozenset(shared.stations["station_id"])
    reader = partial(_network, name, files, replace(shared, covariates=None))
    return Pollutant(name, partial(_read_later, reader, name, files, stamp), listed, stamp)


def _statistic_for_later(
    name: str, main: str, source: Source, files: Files, known: list[str], unguard: Unguard
) -> Statistic:
    stamp = _stamp(files)
    reader = partial(read_daily, source, known, unguard, [], None if name == main else name)
    return Statistic(name, partial(_read_later, reader, DAILY_VALUES[name], files, stamp), stamp)


def _read_later(reader: Callable[[], T], name: str, files: Files, stamp: str) -> T:
    """The folder's lock is long gone, so this must not mix an old dataset with the one that replaced it."""
    try:
        return reader()
    finally:
        release_archives()
        try:
            unchanged = _stamp(files) == stamp
        except OSError:
            unchanged = False
        if not unchanged:
            raise DataError(changed_since_opened(name))


def _with_unlisted(stations: pd.DataFrame, unlisted: list[str], file: str, notes: list[str]) -> pd.DataFrame:
    if not unlisted:
        return stations
    notes.append(f"{STATIONS} lacks {counted(len(unlisted), 'station')} of {file}: {few(unlisted)}.")
    limits.check_count(len(stations) + len(unlisted), limits.MAX_STATIONS, "stations")
    added = pd.DataFrame({"station_id": unlisted, "name": unlisted, "type": UNKNOWN_TYPE})
    return pd.concat([stations, added], ignore_index=True)


def _network(
    name: str, files: Files, shared: _Shared, statistic: str | None = None, **family: Any
) -> Network:
    about = shared.about | _about(files)
    unguard, stations = _unguard(about), shared.stations
    notes = [*map(str, about.get("notes", ())), *shared.notes]
    maxima = daily = None
    if MAXIMA in files:
        maxima = read_maxima(files[MAXIMA], list(stations["station_id"]), unguard, notes)
        stations = _with_unlisted(stations, unlisted_stations(stations, maxima), MAXIMA, notes)
    if days := [file for file in DAILY_FILES if file in files]:
        if len(days) > 1:
            notes.append(f"{DAILY_CSV} was not read, because there is also {DAILY}.")
        source, known, main = files[days[0]], list(stations["station_id"]), about.get("daily_statistic")
        further = [other for other in statistics_in(source) if other != main] if main in STATISTICS else []
        # Maxima that follow from the days are those of the main statistic, so then that is read first.
        chosen = statistic if statistic in further and maxima is not None else None
        daily = read_daily(source, known, unguard, notes, chosen, has_gaps=(chosen or main) == "max8h")
        if chosen:
            about["daily_statistic"], family["main_statistic"] = chosen, main
        family["other_statistics"] = tuple(
            _statistic_for_later(other, str(main), source, files, known, unguard)
            for other in STATISTICS
            if other in (main, *further) and other != (chosen or main)
        )
        measured = set(stations_with_days(daily))
        if not measured.isdisjoint(known):
            stations = _with_unlisted(stations, sorted(measured.difference(known)), days[0], notes)
    frequency = about.get("frequency")
    if maxima is not None and "n_obs" in maxima:
        most = maxima["n_obs"].max()
        if frequency == "daily" and most > MOST_DAYS:
            raise DataError(f"{DESCRIPTION} says that the values are daily, but n_obs reaches {most}.")
        frequency = frequency or ("hourly" if most > MOST_DAYS else "daily")
    return Network(
        stations,
        maxima,
        title=about["title"] or shared.about["title"],
        pollutant=name,
        frequency=frequency,
        notes=tuple(dict.fromkeys(notes)),
        daily=daily,
        covariates=shared.covariates,
        **{key: about[key] for key in _PASSED_ON if key in about},
        **family,
    )
