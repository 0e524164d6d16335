"""Where a replay runs out of spells, and how a model carries its rate on from there.

The levels are lowered, by one shift in their normal scores, until the replay passes them in enough spells.
From there the return period T = 1 / rate grows as the model's does:

    T(levels) = T_replay(lowered) + T_model(levels) − T_model(lowered).

So the rate is the replay's where the record shows it, has no jump, and becomes the model's far beyond.
"""

from dataclasses import dataclass

import numpy as np

from tailcore.alerting.replay import FEWEST_SPELLS
from tailcore.arrays import Floats

_JUST_UNDER = 1e-4  # in normal scores, so that the last peak passes in spite of rounding


@dataclass(frozen=True, eq=False)
class Handover:
    """Scores lowered by `shift` are passed on `rate` days a year. It is 0 where the record shows the rate."""

    shift: Floats
    rate: Floats

    @classmethod
    def of(cls, room: Floats, weights: Floats) -> "Handover":
        """From `Replay.room` (..., days), for any number of levels, and `Replay.weights`."""
        room = np.where(weights > 0, room, -np.inf)
        # Peaks stand for spells: unlike spells, they never merge as the levels are lowered.
        rises = np.ones((*room.shape[:-1], room.shape[-1] + 1), bool)
        rises[..., 1:-1] = room[..., 1:] > room[..., :-1]
        rises[..., -1] = False
        peaks = np.where(rises[..., :-1] & ~rises[..., 1:], room, -np.inf)
        last_peak = np.sort(peaks)[..., -FEWEST_SPELLS]

        def rate(shift: Floats) -> Floats:
            return np.einsum("...d,d->...", room > -shift[..., None], weights)

        shown = (last_peak > 0) | (rate(np.zeros_like(last_peak)) >= FEWEST_SPELLS)
        shift = np.where(shown, 0, _JUST_UNDER - last_peak)
        return cls(shift.astype(float), rate(shift))

    def days_a_year(self, model: Floats, model_lowered: Floats) -> Floats:
        """1 / T(levels), given the model's days a year at the levels themselves and at the lowered ones.

        T(levels) = 1 / rate + max(1 / model − 1 / model_lowered, 0). With no shift it is the replay's `rate`.
        """
        with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
            further_years = np.where(model > 0, np.maximum(1 / model - 1 / model_lowered, 0), np.inf)
            return np.where(self.shift > 0, 1 / (1 / self.rate + further_years), self.rate)
