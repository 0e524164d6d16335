"""Fetching files from the EEA's download service, through the `airbase` package's client.

That package's own loop neither retries nor notices a half-written file, so only its requests are used.
"""

import asyncio
import hashlib
import re
import zipfile
from collections.abc import Awaitable, Callable
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import TypeVar

import aiohttp
import pyarrow as pa
import pyarrow.parquet
from airbase.parquet_api import AggregationType, Dataset, ParquetData
from airbase.parquet_api import client as service
from airbase.summary import DB

from tailcore.errors import DataError, SettingsError
from tailcore.io import limits
from tailcore.io.vocabulary import fold, pollutant_of
from tailcore.parallel import Progress
from tailcore.wording.importing import few
from tailcore.wording.phrases import counted

Result = TypeVar("Result")
PAUSES_S: tuple[float, ...] = (1, 4, 15, 45)
"""The wait before each new attempt."""
TIMEOUT_S = 600
AT_ONCE = 4
LAST_AIRBASE_YEAR = 2012
METADATA = "stations-metadata.zip"


@dataclass(frozen=True)
class Fetched:
    measurements: list[Path]
    metadata: Path
    notes: tuple[str, ...]


class _Failure(Exception):
    """A request that did not succeed, with the HTTP status if there was one."""

    def __init__(self, cause: str, status: int = 0) -> None:
        super().__init__(cause)
        self.status = status


def requests_for(
    country: str, pollutant: str, years: tuple[int, int], frequency: str, unverified: bool
) -> list[ParquetData]:
    """One request for each of the EEA's collections that covers some of the years."""
    if country.upper() not in DB.COUNTRY_CODES:
        known = ", ".join(sorted(DB.COUNTRY_CODES))
        raise SettingsError(f"{country!r} is not one of the EEA's country codes ({known}).")
    names = [name for name in sorted(DB.POLLUTANTS) if fold(name) == fold(pollutant_of(pollutant))]
    names = (
        [pollutant] if pollutant in DB.POLLUTANTS else ["NOX as NO2"] if fold(pollutant) == "nox" else names
    )
    if not names:
        raise SettingsError(f"The EEA lists no pollutant {pollutant!r}. Try NO2, O3, PM10, PM2.5 or SO2.")
    collections = [Dataset.Historical] if years[0] <= LAST_AIRBASE_YEAR else []
    if years[1] > LAST_AIRBASE_YEAR:
        collections += [Dataset.Verified, Dataset.Unverified] if unverified else [Dataset.Verified]
    period = AggregationType.Daily if frequency == "daily" else AggregationType.Hourly
    return [
        ParquetData(country.upper(), each, frozenset(names[:1]), frequency=period) for each in collections
    ]


async def _with_retries(request: Callable[[], Awaitable[Result]]) -> Result:
    for pause in (*PAUSES_S, None):
        try:
            return await request()
        except aiohttp.ClientResponseError as error:
            failure = _Failure(f"HTTP {error.status}", error.status)
            if error.status < 500 and error.status not in (408, 429):
                break  # asking again would not change the answer
        except (aiohttp.ClientError, TimeoutError, UnicodeError, _Failure) as error:
            failure = _Failure(str(error) or "no answer in time")
        if pause is not None:
            await asyncio.sleep(pause)
    raise failure


def _is_parquet(path: Path) -> bool:
    try:
        pyarrow.parquet.read_metadata(path)
    except (pa.ArrowException, OSError):
        return False
    return True


def _is_metadata(path: Path) -> bool:
    with path.open("rb") as file:
        return zipfile.is_zipfile(path) or b"Sampling Point" in file.readline(10_000)


async def _save(client: service.Client, url: str, path: Path, is_whole: Callable[[Path], bool]) -> None:
    """A file gets its name only once it is known to be whole, so a later run can trust it."""
    draft = path.with_name(f".{path.name}.part")
    try:
        await client.download_binary(url, draft)
        if not is_whole(draft):
            raise _Failure("the answer was not a whole file")
        draft.replace(path)
    finally:
        draft.unlink(missing_ok=True)


def _file_name(url: str) -> str:
    """Safe on any file system, and different for one sampling point's files in different collections."""
    stem = re.sub(r"[^A-Za-z0-9_.-]", "_", url.rpartition("/")[2].removesuffix(".parquet"))[:80].lstrip(".")
    return f"{stem}-{hashlib.sha256(url.encode()).hexdigest()[:10]}.parquet"


async def _listed_urls(client: service.Client, requests: list[ParquetData]) -> list[str]:
    lines = []
    for request in requests:
        lines += (await _with_retries(partial(client.download_urls, request.payload()))).splitlines()
    urls = sorted(
        {url for line in lines if (url := line.strip("\ufeff \t")).startswith(("http://", "https://"))}
    )
    limits.check_count(len(urls), limits.MAX_FILES, "files")
    if not urls:
        raise DataError("The EEA lists no files for this country, pollutant, frequency and years.")
    return urls


async def _fetch(requests: list[ParquetData], folder: Path, progress: Progress | None) -> Fetched:
    async with service.Client(timeout=TIMEOUT_S, max_concurrent=AT_ONCE) as client:
        try:
            paths = {url: folder / _file_name(url) for url in await _listed_urls(client, requests)}
            folder.mkdir(parents=True, exist_ok=True)
            if not (folder / METADATA).exists():
                await _with_retries(
                    partial(_save, client, service.METADATA_URL, folder / METADATA, _is_metadata)
                )
        except _Failure as failure:
            raise DataError(f"The EEA's service could not be used ({failure}). Try again later.") from None
        waiting = [url for url, path in paths.items() if not path.exists()]
        done = len(paths) - len(waiting)
        gone: list[str] = []
        failures: list[_Failure] = []

        async def work() -> None:
            nonlocal done
            # Several files that fail every attempt mean that the service is down: do not wait for the rest.
            while waiting and len(failures) < 2 * AT_ONCE:
                url = waiting.pop()
                try:
                    await _with_retries(partial(_save, client, url, paths[url], _is_parquet))
                except _Failure as failure:
                    if failure.status not in (404, 410):
                        failures.append(failure)
                        continue
                    gone.append(url.rpartition("/")[2])
                done += 1
                if progress:
                    progress(done, len(paths))

        await asyncio.gather(*(work() for _ in range(AT_ONCE)))
    if failures:
        raise DataError(
            f"{len(paths) - done:,} of {counted(len(paths), 'file')} could not be fetched ({failures[0]}). "
            f"The others are kept in {folder}: run the same command again to resume."
        )
    notes = [f"The EEA lists {counted(len(gone), 'file')} that it does not serve: {few(sorted(gone))}."]
    return Fetched(
        [path for path in paths.values() if path.exists()], folder / METADATA, tuple(notes * bool(gone))
    )


def fetch(requests: list[ParquetData], folder: Path, *, progress: Progress | None = None) -> Fetched:
    """Bring the requested files and the station metadata into `folder`, except those already there."""
    return asyncio.run(_fetch(requests, folder, progress))
