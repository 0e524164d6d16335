"""Labels that a file leaves open, and that only the other files or the user can settle."""

from tailcore.io.importing.files import File
from tailcore.io.importing.measurements import SHORT_NAMES
from tailcore.io.options import ImportOptions
from tailcore.io.vocabulary import fold, pollutant_of
from tailcore.wording import importing_checks as checks
from tailcore.wording.notes import of_kind


def keep_unnamed_apart(files: list[File]) -> None:
    read = ((file.name, file.measurements) for file in files if file.measurements)
    unnamed = [(name, found) for name, found in read if of_kind(found.notes, checks.no_station_named)]
    unnamed = [(name, found) for name, found in unnamed if any(s.station == "unnamed" for s in found.series)]
    for name, found in unnamed if len(unnamed) > 1 else ():
        found.series = [series._replace(station=f"unnamed ({name})") for series in found.series]


def settle_guesses(files: list[File], options: ImportOptions) -> None:
    """State the pollutants guessed from file names. A doubtful one gives way to the user's word."""
    wanted = fold(pollutant_of(options.pollutant or ""))
    read = [file.measurements for file in files if file.measurements]
    named = any(wanted in fold(file.name.rpartition("/")[2]) for file in files)
    stated = named or any(wanted in map(fold, found.pollutants) for found in read)
    for found in (found for found in read if found.guessed_pollutant):
        if (guess := found.guessed_pollutant) in SHORT_NAMES and not stated:
            found.series, found.pollutants = [series._replace(pollutant="") for series in found.series], {""}
        elif fold(guess) != wanted:
            found.notes.append(checks.pollutant_guessed(guess, guess in SHORT_NAMES))


def label_by_lists(files: list[File]) -> None:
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
