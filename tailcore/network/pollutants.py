"""The further pollutants of a dataset, and how a user's spelling finds one."""

import unicodedata
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING

from tailcore.digests import digest_of
from tailcore.errors import SettingsError
from tailcore.network import wording as words

if TYPE_CHECKING:
    from tailcore.network.network import Network

UNNAMED = "unnamed"
"""Stands for a pollutant with no name, where there are others to tell it from."""


@dataclass(frozen=True, eq=False)
class Pollutant:
    """One pollutant of a dataset, whose measurements are read when they are first needed.

    Attributes
    ----------
    read
        Gives the network of this pollutant alone.
    listed
        The dataset's station ids. Any other station that `read` gives is known from its measurements only.
    stamp
        Tells the content from any other without reading it. Empty if it is in memory.
    """

    name: str
    read: Callable[[], "Network"] = field(repr=False)
    listed: frozenset[str] = field(repr=False)
    stamp: str = field(default="", repr=False)

    @classmethod
    def holding(cls, network: "Network") -> "Pollutant":
        return cls(network.pollutant, _Held(network), frozenset(network.stations["station_id"]))

    @cached_property
    def network(self) -> "Network":
        return self.read()

    @property
    def in_memory(self) -> bool:
        return not self.stamp or "network" in vars(self)

    @property
    def digest(self) -> str:
        if self.stamp:
            return self.stamp
        statistics = [other.digest for other in self.network.other_statistics]
        return digest_of(self.network.own_digest, *statistics) if statistics else self.network.own_digest


@dataclass(frozen=True, eq=False)
class _Held:
    """Unlike a lambda, it can be sent to a cluster's workers."""

    network: "Network"

    def __call__(self) -> "Network":
        return self.network


def _letters_and_digits(name: str) -> str:
    return "".join(filter(str.isalnum, unicodedata.normalize("NFKD", name).casefold()))


def find_pollutant(asked: object, names: Sequence[str]) -> str:
    """The one of `names` that is meant, whatever its case or punctuation."""
    if not isinstance(asked, str):
        raise SettingsError(f"A pollutant must be given by its name, not as {asked!r:.60}.")
    if asked in names:
        return asked
    spellings: tuple[Callable[[str], str], ...] = (str, str.casefold, _letters_and_digits)
    for spelled in spellings:
        matches = [name for name in names if spelled(name) and spelled(name) == spelled(asked.strip())]
        if len(matches) == 1:
            return matches[0]
        if matches:
            raise SettingsError(words.ambiguous(asked, matches))
    raise SettingsError(words.not_held(asked, names))
