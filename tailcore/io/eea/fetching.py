"""Bringing the EEA's files into a folder, whole and up to date."""

import asyncio
import hashlib
import re
from collections.abc import Callable
from dataclasses import dataclass
from email.utils import mktime_tz, parsedate_tz
from functools import partial
from pathlib import Path

import pyarrow as pa
import pyarrow.parquet
from airbase.parquet_api import ParquetData
from airbase.parquet_api import client as service

from tailcore.errors import DataError
from tailcore.io import limits
from tailcore.io.eea import wording
from tailcore.io.eea.connection import Connection, Failure, Report, connect
from tailcore.io.eea.listing import list_files, listed_name
from tailcore.io.eea.wording import Fault
from tailcore.io.importing.files import read_files
from tailcore.io.options import ImportOptions
from tailcore.io.results import naming
from tailcore.io.tabular.sources import clear_errors, files_in, release_archives, unpack
from tailcore.parallel import Progress
from tailcore.wording.advice import joined

AT_ONCE = 4  # fills most lines without crowding a public service
MOST_FAILURES = 2 * AT_ONCE  # so many files failing every attempt mean that the service is down
GONE = (404, 410)
METADATA = "stations-metadata.zip"


@dataclass(frozen=True)
class Fetched:
    """`metadata` is the EEA's station list, or None if it could not be had.

    `by_day` names the pollutants that have daily files.
    """

    measurements: list[Path]
    metadata: Path | None
    notes: tuple[str, ...]
    by_day: frozenset[str]


def check_station_list(path: str | Path) -> None:
    """Raise the importer's own complaint if it would find no station at `path`."""
    try:
        with clear_errors(str(path)):
            sources = [inner for source in files_in(path) for inner in unpack(source)]
        files = read_files([], sources, ImportOptions())
    finally:
        release_archives()
    if not any(file.entries for file in files):
        problem = next((file.problem for file in files if file.problem), "It lists no stations.")
        raise DataError(joined(f"{path}: ", problem))


def _is_metadata(path: Path) -> bool:
    try:
        check_station_list(path)
    except DataError:
        return False
    return True


def _is_parquet(path: Path) -> bool:
    try:
        pyarrow.parquet.read_metadata(path)
    except (pa.ArrowException, OSError):
        return False
    return True


def _file_name(url: str) -> str:
    """Safe on any file system, and different for one sampling point's files in different collections."""
    stem = re.sub(r"[^A-Za-z0-9_.-]", "_", listed_name(url).removesuffix(".parquet"))[:80].lstrip(".")
    return f"{stem}-{hashlib.sha256(url.encode()).hexdigest()[:10]}.parquet"


async def _save(connection: Connection, url: str, path: Path, is_whole: Callable[[Path], bool]) -> None:
    """A file gets its name only once it is known to be whole, so a bad answer never replaces a good copy."""
    draft = path.with_name(f".{path.name}.part")
    try:
        # Faults of the connection have become a Failure by the time that they reach `naming`.
        with naming(path), draft.open("wb") as file:
            async with connection.request("GET", url) as answer:
                async for chunk in answer.content.iter_any():
                    file.write(chunk)
                    limits.check_size(file.tell(), limits.MAX_FILE_BYTES, path.name)
        if not is_whole(draft):
            raise Failure(Fault("damaged"))
        draft.replace(path)
    finally:
        draft.unlink(missing_ok=True)


async def _is_current(connection: Connection, url: str, path: Path) -> bool:
    """Whether the server's file has the size of ours, and is no newer. In doubt it is not."""
    try:
        async with connection.request("HEAD", url, headers={"Accept-Encoding": "identity"}) as answer:
            size, changed = answer.content_length, parsedate_tz(answer.headers.get("Last-Modified", ""))
    except Failure as failure:
        if failure.fault.code == "status":  # not every server answers HEAD
            return False
        raise
    ours = path.stat()
    return size == ours.st_size and (changed is None or mktime_tz(changed) <= ours.st_mtime)


async def _update(connection: Connection, url: str, path: Path) -> None:
    if not (path.exists() and await _is_current(connection, url, path)):
        await _save(connection, url, path, _is_parquet)


async def _measurements(
    connection: Connection, urls: list[str], folder: Path, progress: Progress | None
) -> tuple[list[Path], list[str]]:
    paths = {url: folder / _file_name(url) for url in urls}
    for path in paths.values():
        if not _is_parquet(path):
            path.unlink(missing_ok=True)
    waiting = sorted(urls, key=lambda url: not paths[url].exists())  # the missing ones are taken first
    current: set[str] = set()
    gone: set[str] = set()
    faults: list[Fault] = []

    async def work() -> None:
        while waiting and len(faults) < MOST_FAILURES:
            url = waiting.pop()
            try:
                await connection.persist(listed_name(url), partial(_update, connection, url, paths[url]))
                current.add(url)
            except Failure as failure:
                if failure.fault.code == "status" and failure.fault.detail in GONE:
                    gone.add(url)
                else:
                    faults.append(failure.fault)
            if progress:
                progress(len(current) + len(gone), len(urls))

    await asyncio.gather(*(work() for _ in range(AT_ONCE)))
    held = {url for url in urls if paths[url].exists()}
    if lacking := set(urls) - held - gone:
        raise DataError(wording.files_failed(len(lacking), len(urls), faults[0], str(folder)))
    notes: list[str] = []
    if lost := gone - held:
        notes.append(wording.files_gone(sorted(map(listed_name, lost))))
    if not held:
        raise DataError(notes[0])
    if stale := held - current:
        fault = faults[0] if faults else Fault("status", GONE[0])
        notes.append(wording.files_not_refreshed(sorted(map(listed_name, stale)), fault))
    return [paths[url] for url in urls if url in held], notes


async def _metadata(connection: Connection, path: Path) -> tuple[Path | None, list[str]]:
    """Fetched on every run, since a kept list lacks the stations that have opened since."""
    try:
        save = partial(_save, connection, service.METADATA_URL, path, _is_metadata)
        await connection.persist(wording.STATION_LIST, save)
    except Failure as failure:
        kept = path.exists() and _is_metadata(path)
        if not kept:
            path.unlink(missing_ok=True)
        return path if kept else None, [wording.metadata_failed(failure.fault, kept)]
    return path, []


def fetch(
    queries: list[ParquetData],
    folder: Path,
    *,
    timeout_s: float,
    report: Report,
    ca_file: Path | None = None,
    progress: Progress | None = None,
) -> Fetched:
    """Bring the queries' files and the station list into `folder`, except files that are current there.

    `report` is told of each failed attempt as it happens.
    """

    async def run() -> Fetched:
        async with connect(ca_file, timeout_s, report) as connection:
            listing = await list_files(connection, queries)
            folder.mkdir(parents=True, exist_ok=True)
            measurements, lacking = await _measurements(connection, listing.urls, folder, progress)
            metadata, unlisted = await _metadata(connection, folder / METADATA)
        return Fetched(measurements, metadata, (*listing.notes, *lacking, *unlisted), listing.by_day)

    return asyncio.run(run())
