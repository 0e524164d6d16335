"""A monitoring network: its stations and their monthly maxima."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, Literal

import pandas as pd

from tailcore.arrays import digest_of
from tailcore.errors import DataError
from tailcore.network_checks import checked_maxima, checked_stations, unlisted_stations
from tailcore.wording.importing import unlisted_rows


@dataclass(frozen=True, eq=False)
class Network:
    """Stations and monthly maxima. Treat the frames as read-only.

    The tables are checked like those of a dataset folder, and a fault raises DataError. Rows with no
    value, repeated rows and rows of stations that are not listed are left out, as `notes` then says.

    Attributes
    ----------
    stations
        ``station_id, name, type, latitude, longitude``, a row per station. Ids are text;
        unknown coordinates are NaN.
    maxima
        ``station_id, year, month, value`` and optionally ``n_obs``, a row per station and month.
    frequency
        What ``n_obs`` counts, or None when that is unknown.
    truth
        For a simulated network, the parameters of the dependence it was drawn from.
    notes
        What was left out or assumed while reading, as plain sentences.
    daily
        ``station_id, date, value`` and optionally ``n_obs``, the day's valid hours; None if not kept.
    covariates
        ``date``, then columns with one value a day for the whole network; None if there are none.
    """

    stations: pd.DataFrame = field(repr=False)
    maxima: pd.DataFrame = field(repr=False)
    title: str = "Untitled network"
    pollutant: str = ""
    unit: str = ""
    frequency: Literal["hourly", "daily"] | None = None
    source: str = ""
    simulated: bool = False
    truth: Mapping[str, Any] | None = None
    notes: tuple[str, ...] = ()
    daily: pd.DataFrame | None = field(default=None, repr=False, kw_only=True)
    covariates: pd.DataFrame | None = field(default=None, repr=False, kw_only=True)

    def __post_init__(self) -> None:
        stations = checked_stations(self.stations)
        maxima, notes = checked_maxima(self.maxima)
        if unlisted := unlisted_stations(stations, maxima):
            lost = maxima["station_id"].isin(unlisted)
            notes.append(unlisted_rows(int(lost.sum()), unlisted))
            maxima = maxima[~lost].reset_index(drop=True)
        frequency = str(self.frequency or "").lower()
        if frequency not in ("", "hourly", "daily", "monthly"):
            raise DataError(f'frequency must be "hourly", "daily" or None, not {self.frequency!r:.60}.')
        if not isinstance(self.truth, Mapping | None):
            raise DataError(f"truth must be a dict or None, not {type(self.truth).__name__}.")
        given = [self.notes] if isinstance(self.notes, str) else self.notes or ()
        if not isinstance(given, Iterable):
            raise DataError(f"notes must be a list of sentences, not {type(given).__name__}.")
        checked: dict[str, Any] = {"stations": stations, "maxima": maxima, "notes": (*given, *notes)}
        checked["frequency"] = frequency if frequency in ("hourly", "daily") else None
        checked["simulated"] = bool(self.simulated)
        for name in ("title", "pollutant", "unit", "source"):
            checked[name] = getattr(Network, name) if (text := getattr(self, name)) is None else str(text)
        for name, value in checked.items():
            object.__setattr__(self, name, value)

    @cached_property
    def digest(self) -> str:
        """A hash of the whole content, for use as a cache key."""
        described = (self.title, self.pollutant, self.unit, self.frequency, self.source)
        return digest_of(
            self.stations,
            self.maxima,
            self.daily,
            self.covariates,
            described,
            self.simulated,
            self.truth,
            self.notes,
        )


def check_network(network: object) -> None:
    """Refuse anything else that is passed where a Network is needed."""
    if not isinstance(network, Network):
        raise DataError(
            f"A Network is needed, not {type(network).__name__}. "
            "Get one from load(folder), import_files(paths) or Network(stations, maxima)."
        )
