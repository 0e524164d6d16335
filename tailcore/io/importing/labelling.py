"""Labels that a file leaves open, and that only the other files or the user can settle."""

from collections import Counter, defaultdict

import numpy as np

from tailcore.io.importing.file_names import pollutants_named, undated_path
from tailcore.io.importing.files import File
from tailcore.io.importing.measurements import SHORT_NAMES, Measurements
from tailcore.io.importing.wording import tables as checks
from tailcore.io.options import ImportOptions
from tailcore.io.vocabulary import fold, plain_name, pollutant_key
from tailcore.wording.notes import of_kind


def _keep_unnamed_apart(files: list[File]) -> None:
    read = ((file.name, file.measurements) for file in files if file.measurements)
    unnamed = [(name, found) for name, found in read if of_kind(found.notes, checks.no_station_named)]
    unnamed = [(name, found) for name, found in unnamed if any(s.station == "unnamed" for s in found.series)]
    for name, found in unnamed if len(unnamed) > 1 else ():
        found.series = [series._replace(station=f"unnamed ({name})") for series in found.series]


def _settle_guesses(files: list[File], options: ImportOptions) -> None:
    """State the pollutants guessed from file names. A doubtful one gives way to the user's word."""
    wanted = list(map(pollutant_key, options.pollutants))
    read = [file.measurements for file in files if file.measurements]
    named = any(key in fold(file.name.rpartition("/")[2]) for file in files for key in wanted or [""])
    stated = named or any(fold(name) in wanted for found in read for name in found.pollutants)
    for found in (found for found in read if found.guessed_pollutant):
        guess = found.guessed_pollutant
        if guess in SHORT_NAMES and not stated:
            found.series, found.pollutants = [series._replace(pollutant="") for series in found.series], {""}
        elif fold(guess) not in wanted:
            found.notes.append(checks.pollutant_guessed(guess, guess in SHORT_NAMES))


def _label_by_lists(files: list[File]) -> None:
    """Where ids are sensors, each of one pollutant, only the station list says which."""
    listed: dict[str, set[str]] = {}
    for entry in (entry for file in files for entry in file.entries or () if entry.pollutant):
        listed.setdefault(entry.station, set()).add(entry.pollutant)
    if any(len(names) > 1 for names in listed.values()):
        return
    for found in (file.measurements for file in files if file.measurements and listed):
        names = [min(listed.get(series.station, {"(not listed)"})) for series in found.series]
        if found.pollutants == {""} and len(set(names) - {"(not listed)"}) > 1:
            found.series = [s._replace(pollutant=name) for s, name in zip(found.series, names, strict=True)]
            found.pollutants = set(names)
            found.notes.append(checks.pollutants_from_list())


def _label_by_folders(files: list[File]) -> None:
    """Folders say which pollutant their files hold, if there are folders for several."""
    labels = [
        (measured, names[0])
        for file in files
        if (measured := file.measurements) and measured.pollutants == {""}
        if len(names := pollutants_named(file.name.rpartition("/")[0].rpartition("/")[2])) == 1
    ]
    for measured, name in labels if len({name for _, name in labels}) > 1 else ():
        measured.series = [series._replace(pollutant=name) for series in measured.series]
        measured.pollutants = {name}
        measured.notes.append(checks.pollutant_of_folder(name))


def _of_one_station(files: list[File]) -> list[tuple[tuple[str, ...], Measurements]]:
    """The tables that hold one station, each with its path without dates."""
    return [
        (undated_path(file.name, measured.years) or ("unnamed",), measured)
        for file in files
        if (measured := file.measurements) and len(measured.tally)
        if len({series.station for series in measured.series}) == 1
    ]


def _follow_one_another(parts: list[Measurements]) -> bool:
    """Whether these can be parts of one record: they share a day at most where one meets the next."""
    days = [np.unique(part.days.period) for part in parts]
    return sum(map(len, days)) - len(np.unique(np.concatenate(days))) < len(parts)


def _name_after_files(files: list[File]) -> None:
    """Each file's name becomes its station's, with as many of its folders as tell namesakes apart."""
    named = _of_one_station(files)
    # A year that no stamp confirms may be part of the name, unless other files continue the record.
    counts = Counter(path for path, _ in named)
    whole = {id(file.measurements): undated_path(file.name, ()) for file in files}
    for place, (path, measured) in enumerate(named):
        if counts[path] == 1 and of_kind(measured.notes, checks.year_supplied):
            named[place] = whole[id(measured)], measured
    paths = {path for path, _ in named}
    depth = 1
    while len({path[-depth:] for path in paths}) < len(paths):
        depth += 1
    if depth > 1 and len({path[-1] for path in paths}) == 1:  # only the folders differ
        named, depth = [(path[:-1] or path, measured) for path, measured in named], depth - 1
    for path, measured in named:
        measured.rename({measured.series[0].station: "/".join(path[-depth:])})


def _join_years_of_files(files: list[File]) -> None:
    """Where files' names serve as ids, alder_2020 and alder_2021 are one station."""
    records = defaultdict(list)
    for path, measured in _of_one_station(files):
        if any(note.facts["by_file"] for note in of_kind(measured.notes, checks.no_station_named)):
            records[path[-1], frozenset(measured.pollutants)].append(measured)
    dated = {key: parts for key, parts in records.items() if _follow_one_another(parts)}
    if any(len({part.series[0].station for part in parts}) > 1 for parts in dated.values()):
        for (station, _), parts in dated.items():
            for part in parts:
                part.rename({part.series[0].station: station})
                part.notes.append(checks.joined_by_name())


def _join_spellings(files: list[File]) -> None:
    """North Quay in one year's file and North_Quay in the next are one station."""
    read = [file.measurements for file in files if file.measurements and not file.from_agency]
    spellings: dict[str, dict[str, list[Measurements]]] = defaultdict(lambda: defaultdict(list))
    for measured in read:
        for station in dict.fromkeys(series.station for series in measured.series):
            spellings[plain_name(station)][station].append(measured)
    for name, tables in spellings.items():
        first, *others = tables
        if not others or not any(map(str.isalpha, name)):
            continue
        if _follow_one_another([Measurements.joined(parts) for parts in tables.values()]):
            for spelling in others:
                for measured in tables[spelling]:
                    measured.rename({spelling: first})
                    measured.notes.append(checks.respelled(spelling, first))


def label_files(files: list[File], options: ImportOptions) -> None:
    """Settle the stations and pollutants of all the files' series."""
    _keep_unnamed_apart(files)
    _settle_guesses(files, options)
    _label_by_folders(files)
    if options.station_from:
        _name_after_files(files)
    else:
        _join_years_of_files(files)
        _join_spellings(files)
    _label_by_lists(files)
