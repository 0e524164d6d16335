"""The one scale on which GEVs are fitted, so that starts, priors and tolerances suit any unit."""

from dataclasses import dataclass

import numpy as np

from tailcore.arrays import Bools, Floats
from tailcore.margins import terms
from tailcore.margins.likelihood import GevLoss

_WILDEST = 1e9  # interquartile ranges: stray under any fit, and far from overflowing when squared


def quartiles(values: Floats) -> Floats:
    """(3, rows): each row's quartiles among its own values, ignoring NaN."""
    last = np.count_nonzero(~np.isnan(values), axis=1) - 1
    places = np.rint(np.outer([0.25, 0.5, 0.75], last)).astype(int)
    return np.sort(values, axis=1)[np.arange(len(values)), places]


@dataclass(frozen=True, eq=False)
class Scaling:
    """Values less their median, over their interquartile range: wild values move neither."""

    centre: Floats
    spread: Floats

    @classmethod
    def of(cls, low: Floats, centre: Floats, high: Floats) -> "Scaling":
        return cls(centre, high - low)

    def scaled(self, values: Floats) -> Floats:
        return np.clip((values - self.centre) / self.spread, -_WILDEST, _WILDEST)

    def measured(self, location: Floats, log_scale: Floats) -> tuple[Floats, Floats]:
        """A fit's location and scale, in the values' own unit."""
        return self.centre + self.spread * location, self.spread * np.exp(log_scale)


def station_loss(values: Floats, on_floor: Bools | None = None) -> tuple[GevLoss, Scaling]:
    """The loss of (stations, years, 12) maxima, NaN where missing, and the scaling that it is in."""
    seen = ~np.isnan(values)
    scaling = Scaling.of(*quartiles(values.reshape(len(values), -1))[..., None, None])
    scaled = np.where(seen, scaling.scaled(values), 0.0)
    years = terms.year_basis(seen.sum(axis=2) > 0)
    if on_floor is not None and not on_floor.any():
        on_floor = None
    return GevLoss(scaled, seen.astype(float), years, terms.MONTH_BASIS, on_floor), scaling
