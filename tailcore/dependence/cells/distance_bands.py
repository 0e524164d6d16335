"""Groups a selection's slots into bands of distance."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from tailcore.arrays import Floats, Ints
from tailcore.chi.panel import Panel
from tailcore.dependence.cells.slots import Pairs
from tailcore.errors import SettingsError
from tailcore.tail.likelihood import Sums

_EDGES_IN_STEPS = np.array([2, 5, 10, 20, 40, 80, 160, 320, 640])
_LEAST_LAST_BAND = 1.15  # a last band that ends sooner after its start would hold too few pairs


@dataclass(frozen=True, eq=False)
class Bands:
    """`table` has ``type, distance_from_km, distance_to_km``; `member` (slots, bands) is 1 or 0."""

    table: pd.DataFrame
    member: Floats
    nearest_km: float

    def monthly(self, sums: Sums) -> Sums:
        return sums.map(lambda part: part @ self.member)

    def in_panel(self, panel: Panel, resolution: float) -> list[Ints]:
        """Each band's pairs among those on which χ is counted."""
        rounded = np.round(np.rint(panel.distance_km / resolution) * resolution, 6)
        bands = []
        for name, start, end in self.table.itertuples(index=False):
            pairs = panel.of_type(name)
            past_start = rounded[pairs] >= start if start == self.nearest_km else rounded[pairs] > start
            bands.append(pairs[past_start & (rounded[pairs] <= end)])
        return bands


def distance_bands(pairs: Pairs, edges: ArrayLike | None = None) -> Bands:
    """Group slots by type and rounded distance. A band holds its upper edge, and the first its lower too."""
    try:
        limits = _default_edges(pairs) if edges is None else np.asarray(edges, dtype=float)
    except (TypeError, ValueError):
        limits = np.zeros(0)
    if limits.ndim != 1 or len(limits) < 2 or not (np.diff(limits) > 0).all():
        raise SettingsError("Band edges must be two or more distances in increasing order.")
    band = np.searchsorted(limits, pairs.distance_km) - 1 + (pairs.distance_km == limits[0])
    keys = [
        key for key in dict.fromkeys(zip(pairs.types, band, strict=True)) if 0 <= key[1] < len(limits) - 1
    ]
    if not keys:
        raise SettingsError(
            f"No pair lies between {limits[0]:g} and {limits[-1]:g} km; the selected pairs lie "
            f"{pairs.distance_km.min():g} to {pairs.distance_km.max():g} km apart."
        )
    member = np.array([(pairs.types == name) & (band == i) for name, i in keys], dtype=float)
    rows = [(name, limits[i], limits[i + 1]) for name, i in keys]
    table = pd.DataFrame(rows, columns=["type", "distance_from_km", "distance_to_km"])
    return Bands(table, member.reshape(len(keys), len(band)).T, float(limits[0]))


def _default_edges(pairs: Pairs) -> Floats:
    """Round edges that roughly double, so that short distances are seen in detail."""
    farthest = max(pairs.distance_km.max(), pairs.resolution)
    steps = _EDGES_IN_STEPS * pairs.resolution
    return np.round([0, *steps[steps * _LEAST_LAST_BAND < farthest], farthest], 6)
