"""Which pairs of stations are looked at, and sums over their shared steps."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy.spatial import KDTree

from tailcore.arrays import Floats, Ints
from tailcore.geo import great_circle_km

ALL_PAIRS_UP_TO = 1000  # stations: half a million pairs, whose yearly counts take some 100 MB
NEAR_PARTNERS = 100  # in a larger network, enough to reach well past a station's own town
_STRIP = 128


@dataclass(frozen=True, eq=False)
class Links:
    """P pairs of S stations, of any types.

    Attributes
    ----------
    a, b, distance_km
        Each pair's stations, with a < b, and how far apart they are.
    partner, pair
        (S, K): each station's partners, nearest first, and the place of each among the pairs.
    """

    a: Ints
    b: Ints
    distance_km: Floats
    partner: Ints
    pair: Ints
    _strips: list[tuple[Ints, Ints, Ints, Ints]]

    @classmethod
    def among(cls, stations: pd.DataFrame) -> "Links":
        latitude, longitude = stations[["latitude", "longitude"]].to_numpy(float).T
        count = len(stations)
        north = np.radians(latitude)
        east = np.radians(longitude)
        points = np.column_stack([np.cos(north) * np.cos(east), np.cos(north) * np.sin(east), np.sin(north)])
        tree = KDTree(points)
        itself = np.arange(count)[:, None]
        whole = count <= ALL_PAIRS_UP_TO
        nearest = tree.query(points, count if whole else NEAR_PARTNERS + 1)[1]
        # Among stations at one place, a station need not be its own nearest.
        partner = np.take_along_axis(nearest, np.argsort(nearest == itself, axis=1, kind="stable")[:, :-1], 1)
        codes = np.minimum(itself, partner) * count + np.maximum(itself, partner)
        linked = np.zeros(count**2, bool)
        linked[codes] = True
        a, b = np.divmod(np.flatnonzero(linked), count)  # a pair's code is a × count + b
        pair = linked.cumsum(dtype=np.int32)[codes] - 1
        strips: list[tuple[Ints, Ints, Ints, Ints]] = []
        for rows in [] if whole else np.array_split(tree.indices, -(-count // _STRIP)):
            rows, places = np.sort(rows), np.flatnonzero(np.isin(a, rows))
            columns, column = np.unique(b[places], return_inverse=True)
            strips.append((rows, columns, places, np.searchsorted(rows, a[places]) * len(columns) + column))
        distance = great_circle_km(latitude[a], longitude[a], latitude[b], longitude[b])
        return cls(a, b, distance, partner, pair, strips)

    @property
    def near_only(self) -> bool:
        return self.partner.shape[1] < len(self.partner) - 1

    def sums(self, first: np.ndarray, second: np.ndarray) -> Floats:
        """Σ first[a] · second[b] for each pair, from two arrays (stations, steps)."""
        first, second = first.astype(np.float32, copy=False), second.astype(np.float32, copy=False)
        if not self.near_only:
            return (first @ second.T).take(self.a * len(first) + self.b)
        totals = np.empty(len(self.a), np.float32)
        for rows, columns, places, cells in self._strips:
            totals[places] = (first[rows] @ second[columns].T).take(cells)
        return totals

    def by_station(self, values: Floats) -> Floats:
        """Each station's total over the pairs that it is in."""
        count = len(self.partner)
        return np.add(*(np.bincount(side, values, count) for side in (self.a, self.b)))
