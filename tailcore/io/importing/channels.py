"""A column of values with what qualifies it, and a table's set of them."""

from dataclasses import dataclass, field
from typing import NamedTuple


class Channel(NamedTuple):
    """A column of values, the columns that qualify it, and what its header says about every value."""

    column: int
    flag_column: int | None = None
    unit_column: int | None = None
    station: str = ""
    pollutant: str = ""
    unit: str = ""
    seconds: int = 0
    month: int | None = None
    day: int | None = None


@dataclass
class Arrangement:
    """A table's channels, with what its title rows say of each site and what was assumed or passed over."""

    channels: list[Channel]
    frequency: str = ""
    sites: dict[str, dict[str, str]] = field(default_factory=dict)
    other_pollutants: set[str] = field(default_factory=set)
    station_assumed: bool = False
    headed_by_stations: bool = False
    """Whether columns were taken for stations only because nothing else explains them."""
    guessed_pollutant: str = ""
    notes: list[str] = field(default_factory=list)
