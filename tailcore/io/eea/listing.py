"""Asking the EEA which files each collection holds."""

from contextlib import suppress
from functools import partial
from urllib.parse import urlsplit

from airbase.parquet_api import ParquetData
from airbase.parquet_api import client as service

from tailcore.errors import DataError
from tailcore.io import limits
from tailcore.io.eea.connection import Connection, Failure
from tailcore.io.eea.queries import COLLECTIONS, PERIODS
from tailcore.wording import download as wording
from tailcore.wording.download import Fault


class NoFiles(DataError):
    """None of the collections holds a file."""


def _is_address(line: str) -> bool:
    try:
        return line.startswith(("http://", "https://")) and bool(urlsplit(line).hostname)
    except ValueError:
        return False


async def _urls(connection: Connection, query: ParquetData) -> set[str]:
    address = f"{service.API_BASE_URL}/ParquetFile/urls"
    async with connection.request("POST", address, json=query.payload()) as answer:
        text = (await answer.read()).decode("utf-8-sig", "replace").strip()
    if text.startswith(("<", "{")):  # an error page or a proxy's sign-in must not pass for an empty list
        raise Failure(Fault("not_a_list"))
    return set(filter(_is_address, map(str.strip, text.splitlines())))


async def _explain_empty(connection: Connection, query: ParquetData) -> str:
    """The other frequency is advised only once it is known to have files."""
    asked, other = sorted(PERIODS, key=lambda name: PERIODS[name] != query.frequency)
    others = None
    with suppress(Failure):
        others = len(await _urls(connection, query._replace(frequency=PERIODS[other])))
    pollutant = min(query.pollutant or [""])
    return wording.collection_empty(
        COLLECTIONS[query.dataset], query.country, pollutant, asked, other, others
    )


async def list_files(connection: Connection, queries: list[ParquetData]) -> tuple[list[str], list[str]]:
    """The files' addresses, and a note for each collection that has none."""
    urls: set[str] = set()
    notes = []
    for query in queries:
        try:
            found = await connection.persist(wording.FILE_LIST, partial(_urls, connection, query))
        except Failure as failure:
            raise DataError(wording.service_unusable(failure.fault)) from None
        urls |= found
        if not found:
            notes.append(await _explain_empty(connection, query))
    limits.check_count(len(urls), limits.MAX_FILES, "files")
    if not urls:
        raise NoFiles(" ".join(notes))
    return sorted(urls), notes
