"""Which types and distances of a fit are worth showing first."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pandas as pd

from tailcore.dependence.chi_curves import ChiCurves
from tailcore.dependence.curves import Curves
from tailcore.pairing.selection import MIXED, SAME_STATION
from tailcore.wording.dependence import out_of_sight
from tailcore.wording.findings import late_start

_NEAR = 0.97
_FEWEST_STATIONS = 4  # three make three pairs, whose band fills any panel
# χ is fitted in log distance, where one or two very close pairs have a stretch of the curve to themselves.
_FEWEST_NEAREST, _MANY_PAIRS = 3, 30


class Start(NamedTuple):
    """A curve is drawn from `distance_km`, since only so many `pairs` lie within half of that."""

    type: str
    distance_km: float
    pairs: int


@dataclass(frozen=True)
class Focus:
    """The bulk of a fit's pairs. Rare types and the farthest pairs have bands so wide that they hide it."""

    types: tuple[str, ...]
    rare_types: tuple[str, ...]
    reach_km: float | None
    starts: tuple[Start, ...] = ()

    @classmethod
    def of(cls, fit: Curves) -> "Focus":
        pairs, rows = fit.cells.pairs, pd.Series(fit.cells.sums.rows.sum(axis=0))
        shares = (rows.groupby(pairs.types).sum() / rows.sum())[list(fit.types)]
        common = {*shares.drop(MIXED, errors="ignore").nlargest(2).index, *shares.index[shares >= 0.05]}
        sizes = {kind: fit.suite.stations(kind) for kind in common}
        common = {kind for kind in common if sizes[kind] >= min(_FEWEST_STATIONS, max(sizes.values()))}
        common |= set(fit.suite.main_types)
        within = rows.groupby(pairs.distance_km).sum().cumsum() / rows.sum()
        reach = float((within >= _NEAR).idxmax())
        return cls(
            tuple(kind for kind in fit.types if kind in common),
            tuple(kind for kind in fit.types if kind not in common),
            reach if 0 < reach < 0.85 * within.index[-1] else None,
            _starts(fit, [kind for kind in fit.types if kind in common])
            if isinstance(fit, ChiCurves)
            else (),
        )

    def from_starts(self, table: pd.DataFrame) -> pd.DataFrame:
        """A table by ``type`` and ``distance_km``, without the rows that lie before a curve's start."""
        for start in self.starts:
            table = table[(table["type"] != start.type) | (table["distance_km"] >= start.distance_km)]
        return table

    def sentence(self, *, by_distance: bool = True) -> str:
        """What is out of sight, in plain text; empty if nothing is."""
        hidden = out_of_sight(self.rare_types, self.reach_km if by_distance else None, 1 - _NEAR)
        late = [late_start(*start) for start in self.starts] if by_distance else []
        return " ".join([hidden, *late]).strip()


def _starts(chi: ChiCurves, types: list[str]) -> tuple[Start, ...]:
    """The types whose pairs at 0 km, once distances are rounded, are too few to carry the curve."""
    panel, starts = chi.suite.model.panel, []
    for kind in types:
        apart = panel.distance_km[panel.of_type(kind)]
        nearest = int(np.count_nonzero(apart < chi.resolution / 2))
        if kind != SAME_STATION and 0 < nearest < _FEWEST_NEAREST and len(apart) >= _MANY_PAIRS:
            starts.append(Start(kind, chi.resolution, nearest))
    return tuple(starts)
