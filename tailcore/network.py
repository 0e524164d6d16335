"""A monitoring network: its stations and their monthly maxima."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, Literal

import pandas as pd

from tailcore.arrays import digest_of


@dataclass(frozen=True, eq=False)
class Network:
    """Stations and monthly maxima. Treat the frames as read-only.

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

    @cached_property
    def digest(self) -> str:
        """A hash of the whole content, for use as a cache key."""
        described = (self.title, self.pollutant, self.unit, self.frequency, self.source)
        return digest_of(self.stations, self.maxima, described, self.simulated, self.truth, self.notes)
