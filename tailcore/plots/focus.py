"""Which types and distances of a fit are worth showing first."""

from collections.abc import Collection
from dataclasses import dataclass

import numpy as np
import pandas as pd

from tailcore.dependence.chi_curves import ChiCurves
from tailcore.dependence.curves import Curves
from tailcore.memory import remembered
from tailcore.pairing.selection import MIXED, SAME_STATION
from tailcore.plots.wording import lone_start, out_of_sight

_NEAR = 0.97
_FEWEST_STATIONS = 4  # three make three pairs, whose band fills any panel
# χ is fitted in log distance, where one or two very close pairs have a stretch of the curve to themselves.
_FEWEST_NEAREST, _MANY_PAIRS = 3, 30


@dataclass(frozen=True)
class Focus:
    """The bulk of a fit's pairs. Rare types and the farthest pairs have bands so wide that they hide it.

    `lone_starts` are the types whose χ at 0 km rests on a pair or two.
    """

    types: tuple[str, ...]
    rare_types: tuple[str, ...]
    reach_km: float | None
    lone_starts: tuple[str, ...] = ()

    @staticmethod
    @remembered(kept=1)
    def of(fit: Curves) -> "Focus":
        counts = fit.row_counts()
        rows = counts["rows"]
        shares = (rows.groupby(counts["type"]).sum() / rows.sum())[list(fit.types)]
        common = {*shares.drop(MIXED, errors="ignore").nlargest(2).index, *shares.index[shares >= 0.05]}
        sizes = {kind: fit.station_count(kind) for kind in common}
        common = {kind for kind in common if sizes[kind] >= min(_FEWEST_STATIONS, max(sizes.values()))}
        common |= set(fit.main_types)
        within = rows.groupby(counts["distance_km"]).sum().cumsum() / rows.sum()
        reach = float((within >= _NEAR).idxmax())
        return Focus(
            tuple(kind for kind in fit.types if kind in common),
            tuple(kind for kind in fit.types if kind not in common),
            reach if 0 < reach < 0.85 * within.index[-1] else None,
            _lone_starts(fit, [kind for kind in fit.types if kind in common])
            if isinstance(fit, ChiCurves)
            else (),
        )

    def without_lone_starts(self, table: pd.DataFrame) -> pd.DataFrame:
        """Of a table by ``type`` and ``distance_km``, the rows to draw."""
        return table[~(table["type"].isin(self.lone_starts) & (table["distance_km"] == 0))]

    def about_starts(self, types: Collection[str] | None = None) -> str:
        """For these types or all, in plain text; empty if every curve is whole."""
        lone = [kind for kind in self.lone_starts if types is None or kind in types]
        return lone_start(lone, _FEWEST_NEAREST) if lone else ""

    def sentence(self, *, by_distance: bool = True) -> str:
        """What is out of sight, in plain text; empty if nothing is."""
        hidden = out_of_sight(self.rare_types, self.reach_km if by_distance else None, 1 - _NEAR)
        return f"{hidden} {self.about_starts()}".strip() if by_distance else hidden


def _lone_starts(chi: ChiCurves, types: list[str]) -> tuple[str, ...]:
    lone = []
    for kind in types:
        apart = chi.pair_distances(kind)
        nearest = np.count_nonzero(apart < chi.resolution / 2)  # those that are rounded to 0 km
        if kind != SAME_STATION and 0 < nearest < _FEWEST_NEAREST and len(apart) >= _MANY_PAIRS:
            lone.append(kind)
    return tuple(lone)
