"""A second pollutant, with a known link to the first.

Its normal score is r z + √(1 − r²) w, where z is the first pollutant's at that station and w is drawn
independently from the same law. So each pollutant alone has the same dependence, and the two have the
correlation r at one station, and r times that of one pollutant between two stations.
"""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import ndtr, ndtri

from tailcore.arrays import Floats
from tailcore.checks import check_choice, check_number
from tailcore.network import Network
from tailcore.simulate.copulas import open_unit
from tailcore.simulate.fields import MAX_STRENGTH
from tailcore.simulate.planted import season_wave


@dataclass(frozen=True)
class Link:
    """The correlation r of two pollutants at one station.

    `swing` is added to `strength` in mid-January, and taken from it in mid-July.
    """

    strength: float = 0.0
    swing: float = 0.0
    names: tuple[str, str] = ("A", "B")

    def __post_init__(self) -> None:
        check_number("The link with its swing", abs(self.strength) + abs(self.swing), 0, MAX_STRENGTH)

    def at(self, month: ArrayLike) -> Floats:
        return self.strength + self.swing * season_wave(month)

    def scores(self, family: str, first: Floats, independent: Floats, month: ArrayLike) -> Floats:
        """The second pollutant's uniform scores from two fields, (stations, steps), and each step's month."""
        check_choice("With a second pollutant, family", family, ("gaussian",))
        link = self.at(month)
        return open_unit(ndtr(link * ndtri(first) + np.sqrt(1 - link**2) * ndtri(independent)))

    def joined(self, first: Network, second: Network) -> Network:
        """One dataset of the two, with the link in the second's truth."""
        linked = {"to": self.names[0], "strength": float(self.strength), "swing": float(self.swing)}
        second = replace(second, pollutant=self.names[1], truth={**(second.truth or {}), "linked": linked})
        return replace(first, pollutant=self.names[0]).with_pollutants([second])


def truth_between(first: Network, second: Network) -> Mapping[str, Any] | None:
    """The truth for pairs of two simulated pollutants, which are unrelated unless one names the other."""
    if not (first.truth and second.truth):
        return None
    for one, other in ((first, second), (second, first)):
        truth = one.truth or {}
        linked = truth.get("linked")
        if isinstance(linked, Mapping) and linked.get("to") == other.pollutant:
            return {**truth, "between": linked}
    return {**first.truth, "between": {"strength": 0.0, "swing": 0.0}}
