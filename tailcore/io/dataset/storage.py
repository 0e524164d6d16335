"""Dataset folders: ``stations.csv``, ``monthly_maxima.csv``, ``dataset.toml``, days and covariates."""

import io
import os
import zipfile
from collections.abc import Callable, Collection, Iterator
from contextlib import ExitStack, contextmanager, suppress
from functools import partial
from pathlib import Path

import pandas as pd

from tailcore.errors import DataError
from tailcore.io import limits
from tailcore.io.dataset import transaction
from tailcore.io.dataset.days import daily_parquet
from tailcore.io.dataset.description import description_of, read_description
from tailcore.io.dataset.layout import (
    COVARIATES,
    DAILY,
    DAILY_FILES,
    DESCRIPTION,
    MAXIMA,
    MEASURED,
    POLLUTANTS,
    STATIONS,
    by_pollutant,
    folder_names,
    members,
)
from tailcore.io.dataset.reading import pollutant_names, read
from tailcore.io.dataset.wording import folder_taken
from tailcore.io.export import spreadsheet_csv
from tailcore.io.tabular.sources import Source, clear_errors, release_archives, unpack
from tailcore.network import Network, check_network
from tailcore.network.checks import checked_maxima
from tailcore.resources import data_folder

FIRST_EXAMPLE = "france-simulated"


def examples() -> list[str]:
    """The names of the built-in datasets."""
    names = {path.parent.name for name in MEASURED for path in data_folder().glob(f"*/{name}")}
    return sorted(names, key=lambda name: (name != FIRST_EXAMPLE, name))


def _path(given: object) -> Path:
    if not isinstance(given, str | os.PathLike):
        raise DataError(f"A dataset's folder must be given as a path, not as {type(given).__name__}.")
    return Path(given)


def _check_storable(network: Network) -> None:
    """Refuse to write what could not be read again."""
    checked_maxima(network.maxima, years=limits.YEARS, strict=True)
    if network.covariates is not None:
        limits.check_count(len(network.covariates.columns), limits.MAX_COLUMNS, "columns of covariates")
    for table in (network.daily, network.covariates):
        for day in () if table is None else (table["date"].min(), table["date"].max()):
            if not limits.FIRST_YEAR <= day.year <= limits.LAST_YEAR:
                raise DataError(f"{day} is not a date from {limits.FIRST_YEAR} to {limits.LAST_YEAR}.")


def _contents(network: Network, csv: Callable[[pd.DataFrame], bytes], guarded: bool) -> dict[str, bytes]:
    """The files of the whole dataset, whichever of its pollutants `network` is."""
    check_network(network)
    networks = [each.with_statistic(each.main_statistic) for each in network.every_pollutant()]
    folders = ["", *(f"{POLLUTANTS}/{name}/" for name in folder_names(network.pollutants[1:]))]
    stations = pd.concat([each.stations for each in networks]).drop_duplicates("station_id")
    files = {STATIONS: csv(stations)}
    for folder, each in zip(folders, networks, strict=True):
        _check_storable(each)
        files[folder + MAXIMA] = csv(each.maxima)
        files[folder + DESCRIPTION] = description_of(each, text_guarded=guarded)
        if each.daily is not None:
            files[folder + DAILY] = daily_parquet(each, each.daily)
    if network.covariates is not None:
        files[COVARIATES] = csv(network.covariates)
    return files


def _plain_csv(table: pd.DataFrame) -> bytes:
    return table.to_csv(index=False, lineterminator="\n").encode(errors="replace")


@contextmanager
def _opened(name_or_path: str | os.PathLike[str]) -> Iterator[tuple[Path, list[Source]]]:
    """Where a dataset is, and its files."""
    path = _path(name_or_path)
    if str(name_or_path) in examples() and not _has_measurements(path):
        path = data_folder() / path
    if not os.path.exists(path):
        known = ", ".join(examples())
        raise DataError(f"{name_or_path} is neither a dataset folder nor a built-in example ({known}).")
    with ExitStack() as stack:
        stack.callback(release_archives)
        with clear_errors(str(path)):
            if path.is_dir():
                files = stack.enter_context(transaction.reading(path, members))
                sources = [Source.of(file, name) for name, file in files.items()]
            else:
                sources = unpack(Source.of(path))
        yield path, sources


def load(
    name_or_path: str | os.PathLike[str], *, pollutant: str | None = None, statistic: str | None = None
) -> Network:
    """Read a dataset folder, a dataset zip or a built-in example.

    Only one pollutant and one statistic of its days are read. `Network.of` and `Network.with_statistic` read
    the others when asked, so leave the files in place.

    Parameters
    ----------
    name_or_path
        A folder, a zip, or "france-simulated", "germany-pm10" or "towns-simulated". A dataset folder with
        an example's name takes precedence.
    pollutant
        One of the dataset's, whatever its case or punctuation. By default the main one.
    statistic
        "mean", "max" or "max8h": which of the day's stored statistics `Network.daily` holds. By default
        the dataset's ``daily_statistic``.

    Returns
    -------
    Network
        Its `notes` say what was left out, at import and now.

    Raises
    ------
    DataError
        If there is no dataset there, or a file has a fault. The message names the file and the row.
    SettingsError
        If the dataset lacks the pollutant or the statistic.

    Examples
    --------
    >>> import tailcore as tc
    >>> network = tc.load("towns-simulated", pollutant="pm10")
    >>> network.pollutant, network.daily_statistic, len(network.stations)
    ('PM10', 'mean', 44)
    >>> network.pollutants
    ('NO2', 'O3', 'PM10')
    """
    with _opened(name_or_path) as (path, sources):
        names = [source.file_name.lower() for source in by_pollutant(sources)[0]]
        if any(names.count(name) > 1 for name in MEASURED):
            raise DataError(f"{path} holds more than one dataset.")
        needed = (MAXIMA, STATIONS) if set(names).isdisjoint(DAILY_FILES) else (STATIONS,)
        if missing := [name for name in needed if name not in names]:
            raise DataError(
                f"{path} is not a dataset folder or zip: it has no {' and no '.join(missing)}. "
                "To read other files, use tailcore import."
            )
        return read(sources, path.resolve().name if path.is_dir() else path.stem, pollutant, statistic)


def pollutants_in(folder: Path) -> list[str]:
    """The names of a stored dataset's pollutants, the main one first."""
    if not _has_measurements(folder):
        return []
    with _opened(folder) as (_, sources):
        return pollutant_names(sources)


def stored_notes(name_or_path: str | os.PathLike[str]) -> set[str]:
    """The notes that were stored with a dataset, unlike those that come of opening it now."""
    notes: set[str] = set()
    with _opened(name_or_path) as (_, sources):
        for source in sources:
            if source.file_name.lower() == DESCRIPTION:
                with suppress(DataError):  # that of a pollutant which is not in use
                    notes.update(map(str, read_description(source).get("notes", ())))
    return notes


def _has_measurements(path: Path) -> bool:
    if not os.path.isdir(path):
        return False
    with clear_errors(str(path)), transaction.reading(path, members) as files:
        return not files.keys().isdisjoint(MEASURED)


def check_destination(folder: str | os.PathLike[str], *, overwrite: bool = False) -> None:
    """Refuse a folder in which saving would replace something, before any work is spent."""
    folder = _path(folder)
    if folder.exists() and not folder.is_dir():
        raise DataError(f"{folder} is a file, but a dataset needs a folder.")
    if folder.is_dir():
        with transaction.reading(folder, members) as held:
            _check_free(folder, overwrite, held)


def _check_free(folder: Path, overwrite: bool, held: Collection[str]) -> None:
    if held and not overwrite:
        raise DataError(folder_taken(str(folder), min(held)))


def save(network: Network, folder: str | os.PathLike[str], *, overwrite: bool = False) -> None:
    """Write a dataset folder, whole or not at all.

    Every pollutant and every statistic of its days is written, whichever of them `network` shows.

    Parameters
    ----------
    network
        From `load`, `import_files` or `Network`.
    folder
        Made if it does not exist. Files in it that belong to no dataset are left alone.
    overwrite
        Replace a dataset that is already there, with all its pollutants.

    Raises
    ------
    DataError
        If the folder holds a dataset and `overwrite` is false, or a date lies outside the years that
        `load` reads.
    OSError
        If the files cannot be written, as on a full disk. Any earlier dataset is then unchanged.

    Examples
    --------
    >>> import tempfile
    >>> import tailcore as tc
    >>> network = tc.load("germany-pm10")
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     tc.save(network, folder)
    ...     tc.load(folder).daily.equals(network.daily)
    True
    """
    files = _contents(network, _plain_csv, guarded=False)
    check_destination(folder, overwrite=overwrite)
    transaction.replace_files(Path(folder), files, members, partial(_check_free, Path(folder), overwrite))


def to_zip(network: Network) -> bytes:
    """The dataset as a zip that `load` opens again, with tables that are safe to open in a spreadsheet."""
    files = _contents(network, spreadsheet_csv, guarded=True)
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w") as archive:
        for name, content in files.items():
            member = zipfile.ZipInfo(name)  # undated, so that the same dataset gives the same bytes
            member.external_attr = 0o644 << 16
            archive.writestr(member, content, zipfile.ZIP_DEFLATED)
    return buffer.getvalue()
