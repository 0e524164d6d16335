"""Asking the EEA which files each collection holds."""

from contextlib import suppress
from functools import partial
from typing import NamedTuple
from urllib.parse import urlsplit

from airbase.parquet_api import ParquetData
from airbase.parquet_api import client as service

from tailcore.errors import DataError
from tailcore.io import limits
from tailcore.io.eea import wording
from tailcore.io.eea.connection import Connection, Failure
from tailcore.io.eea.queries import COLLECTIONS, PERIODS
from tailcore.io.eea.wording import Fault

Found = dict[ParquetData, set[str]]
"""The addresses that each query gave."""


class Listing(NamedTuple):
    """The addresses to fetch, the pollutants with daily files among them, and notes on what they lack."""

    urls: list[str]
    by_day: frozenset[str]
    notes: list[str]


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


def listed_name(url: str) -> str:
    return url.rpartition("/")[2]


def _frequency(query: ParquetData) -> str:
    return next(name for name, period in PERIODS.items() if period == query.frequency)


def _pollutant(query: ParquetData) -> str:
    return min(query.pollutant or [""])


def _twin(query: ParquetData) -> ParquetData:
    """The same query for the other frequency."""
    return query._replace(frequency=next(period for period in PERIODS.values() if period != query.frequency))


def _empty_notes(queries: list[ParquetData], found: Found) -> list[str]:
    """The other frequency is advised only once it is known to have files."""
    notes: list[str] = []
    for query in queries:
        twin, others = _twin(query), found.get(_twin(query))
        if found[query] or (twin in queries and (others or _frequency(query) == "daily")):
            continue
        where = COLLECTIONS[query.dataset], query.country, _pollutant(query)
        count = None if others is None else len(others)
        notes.append(wording.collection_empty(*where, _frequency(query), _frequency(twin), count))
    return notes


def _unfetched_notes(queries: list[ParquetData], found: Found) -> list[str]:
    """On the sampling points that have only the frequency which is not fetched. A file is named after one."""
    notes: list[str] = []
    for pollutant in dict.fromkeys(map(_pollutant, queries)):
        own = [query for query in queries if _pollutant(query) == pollutant]
        twins = [_twin(query) for query in own if _twin(query) not in queries]
        fetched = {listed_name(url) for query in own for url in found[query]}
        if any(twin not in found for twin in twins):
            notes.append(wording.other_frequency_unknown(pollutant, _frequency(twins[0])))
        elif lost := {listed_name(url) for twin in twins for url in found[twin]} - fetched:
            points = sorted(name.removesuffix(".parquet") for name in lost)
            notes.append(wording.points_not_fetched(pollutant, _frequency(twins[0]), points))
    return notes


async def list_files(connection: Connection, queries: list[ParquetData]) -> Listing:
    found: Found = {}
    for query in queries:
        try:
            found[query] = await connection.persist(wording.FILE_LIST, partial(_urls, connection, query))
        except Failure as failure:
            raise DataError(wording.service_unusable(failure.fault)) from None
    for twin in map(_twin, queries):
        if twin not in found:
            with suppress(Failure):  # it serves only for advice
                found[twin] = await _urls(connection, twin)
    urls = sorted({url for query in queries for url in found[query]})
    limits.check_count(len(urls), limits.MAX_FILES, "files")
    empty = _empty_notes(queries, found)
    if not urls:
        raise NoFiles(" ".join(empty))
    by_day = {_pollutant(query) for query in queries if found[query] and _frequency(query) == "daily"}
    return Listing(urls, frozenset(by_day), [*empty, *_unfetched_notes(queries, found)])
