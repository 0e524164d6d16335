"""One browser's uploaded files, reading options and corrections, which its tabs share."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from typing import Any

import pandas as pd
import streamlit as st

from tailcore.dashboard import keeping
from tailcore.io import limits
from tailcore.io.covariates import read_covariates, with_covariates
from tailcore.io.importing.importer import Imported, import_sources
from tailcore.io.options import ALL, LIMITS, ImportOptions
from tailcore.io.tabular.sources import Source
from tailcore.io.vocabulary import clean, type_of
from tailcore.network import Network
from tailcore.network.checks import UNKNOWN_TYPE
from tailcore.parallel import Progress


@dataclass
class Uploads:
    """`revision` counts changes to the files, so that widgets keyed on it start afresh."""

    files: dict[str, bytes] = field(default_factory=dict)
    options: ImportOptions = field(default_factory=lambda: ImportOptions(pollutant=ALL, daily=LIMITS))
    corrections: dict[str, dict[str, Any]] = field(default_factory=dict)
    title: str = ""
    revision: int = 0
    choices: dict[str, set[str]] = field(default_factory=dict)
    """The pollutants and units met so far. Once one is chosen, the others are no longer read."""
    readings: int = 0
    covariates: tuple[str, bytes] | None = None
    _outcome: Imported | None = None
    _covariates_read: tuple[pd.DataFrame, list[str]] | None = None

    def add(self, dropped: Iterable[tuple[str, bytes]]) -> None:
        """A file replaces an earlier one of its name. Namesakes dropped together are all kept."""
        new: dict[str, bytes] = {}
        for name, content in dropped:
            new[name if new.get(name, content) == content else f"{len(new) + 1}/{name}"] = content
        self.revision += 1
        files = self.files | new
        limits.check_size(sum(map(len, files.values())), limits.MAX_UPLOAD_BYTES, "The upload as a whole")
        self.files, self._outcome = files, None

    def remove(self, names: Iterable[str]) -> None:
        for name in names:
            self.files.pop(name, None)
        self.revision += 1
        self.choices, self._outcome = {}, None

    def read_with(self, **options: Any) -> None:
        self.options, self._outcome = replace(self.options, **options), None
        self._covariates_read = None

    def choose_header(self, row: int | None) -> None:
        """Choices about columns go with the header that named them."""
        self.read_with(header_row=row, columns={}, ignore=(), where={}, headers=None)
        self.revision += 1

    def give_role(self, name: str, role: str) -> None:
        """Say what a column holds; "" leaves it out. Taking it back in lets the reader find its role."""
        columns = {other: column for other, column in self.options.columns.items() if column != name}
        ignore = tuple(column for column in self.options.ignore if column != name)
        restored = role == "value" and name in self.options.ignore and self._is_wide(name)
        if role and not restored:
            columns[role] = name
        self.read_with(columns=columns, ignore=ignore if role else (*ignore, name))
        self.revision += 1

    def _is_wide(self, name: str) -> bool:
        previews = self.outcome().previews.values()
        return any(name in preview.names and preview.roles.count("value") > 1 for preview in previews)

    def set_covariates(self, file: tuple[str, bytes] | None) -> None:
        self.covariates, self._covariates_read = file, None
        self.revision += 1

    def with_covariates(self, network: Network) -> Network:
        if self.covariates is None:
            return network
        if self._covariates_read is None:
            (name, content), notes = self.covariates, list[str]()
            options = self.options if self.files else None  # the controls come with the measurements
            self._covariates_read = read_covariates(Source.of(content, name), notes, options), notes
        return with_covariates(network, *self._covariates_read)

    @property
    def is_empty(self) -> bool:
        return not self.files and self.covariates is None

    @property
    def size(self) -> int:
        """The bytes of the files and of what was read from them."""
        contents = [*self.files.values(), self.covariates[1] if self.covariates else b""]
        network = self._outcome.network if self._outcome else None
        covariates = self._covariates_read[0] if self._covariates_read else None
        return sum(map(len, contents)) + keeping.size_of(network, covariates)

    @property
    def is_read(self) -> bool:
        return self._outcome is not None

    def outcome(self, progress: Progress | None = None) -> Imported:
        while self._outcome is None:
            files, options = dict(self.files), self.options
            # Only ever bytes: an upload's name is never used as a path on the server.
            sources = [Source.of(content, name) for name, content in files.items()]
            outcome = import_sources(sources, options, title="Your data", progress=progress, previews=True)
            if (files, options) != (self.files, self.options):
                continue  # another tab changed them meanwhile
            self._outcome = outcome
            self.readings += 1
            for option, found in (("pollutant", self._outcome.pollutants), *self._outcome.needed.items()):
                self.choices.setdefault(option, set()).update(found)
        return self._outcome

    def correct(self, station_id: str, cells: Mapping[str, Any]) -> None:
        """Remember edited cells of the stations table. They outlast a new reading of the files."""
        kept = self.corrections.setdefault(station_id, {})
        for column, cell in cells.items():
            if column == "name":
                kept[column] = clean(str(cell or "")) or station_id
            elif column == "type":
                kept[column] = type_of(clean(str(cell or "")), by_keyword=False) or UNKNOWN_TYPE
            elif column == "area":
                kept[column] = clean(str(cell or "")) or None
            elif column == "altitude":
                kept[column] = float(cell) if isinstance(cell, int | float) else math.nan
            elif column in ("latitude", "longitude"):
                possible = isinstance(cell, int | float) and abs(cell) <= (
                    90 if column == "latitude" else 180
                )
                kept[column] = float(cell) if possible else math.nan

    def corrected(self, network: Network) -> Network:
        stations = network.stations.set_index("station_id")
        for station_id in stations.index.intersection(list(self.corrections)):
            for column, cell in self.corrections[station_id].items():
                if column in stations:
                    stations[column] = stations[column].mask(stations.index == station_id, cell)
        return self.titled(replace(network, stations=stations.reset_index()))

    def titled(self, network: Network) -> Network:
        """The whole dataset with the visitor's title, if they gave one."""
        title = clean(self.title)
        return network.with_each(lambda each: replace(each, title=title)) if title else network


def current() -> Uploads:
    """This session's files; if it has none, those that its browser left."""
    mine = st.session_state.setdefault(keeping.FILES, Uploads())
    if mine.is_empty:
        mine = st.session_state[keeping.FILES] = keeping.find(keeping.FILES) or mine
    keep(mine)
    return mine


def keep(mine: Uploads) -> bool:
    """Put them by for a reload, at their present size. Returns False if they are too large."""
    if mine.is_empty and keeping.find(keeping.FILES) is not mine:
        return True
    return keeping.keep(keeping.FILES, "", mine, mine.size)


def forget() -> None:
    """Start again with no files, options or corrections."""
    mine = current()
    vars(mine).update(vars(Uploads(revision=mine.revision + 1)))  # in place, for the other tabs too
