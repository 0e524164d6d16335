"""Widens resampled log rates by what resampling cannot show: units that the record lacks, and few events."""

from dataclasses import dataclass

import numpy as np
from scipy.special import ndtri, stdtrit

from tailcore.arrays import Floats, ratio
from tailcore.inference.estimate import TAIL, degrees_of_freedom
from tailcore.inference.exact import Z, gamma_interval, wilson_interval
from tailcore.tail.regimes import Regime

# The first Edgeworth term of a studentised mean, for each unit of skewness (Hall 1992): about 0.74.
_PER_SKEWNESS = (2 * Z**2 + 1) / (6 * Z)
_LEAST_FREEDOM = 2.0  # as for the whole record


@dataclass(frozen=True, eq=False)
class Widening:
    """Factors for deviations towards `stronger` and towards `weaker` dependence, one a column."""

    stronger: Floats
    weaker: Floats

    @classmethod
    def none(cls, columns: int) -> "Widening":
        return cls(np.ones(columns), np.ones(columns))

    @classmethod
    def for_skewness(cls, by_unit: Floats, share: float = 1.0) -> "Widening":
        """From each unit's score (units, k), for an estimate that rests on a `share` of the units.

        With s the centred scores, γ = −Σ s³ / (Σ s²)^1.5 / √share. The stronger side's factor is
        1 + 0.74 max(γ, 0), and the weaker side's is 1.

        Joint extremes come in a few big units. A record that happens to lack them understates both the
        dependence and its spread, and the skewness of the scores shows how much hangs on such units.
        """
        centred = by_unit - by_unit.mean(axis=0)
        skewness = ratio(-(centred**3).sum(axis=0), (centred**2).sum(axis=0) ** 1.5) / np.sqrt(share)
        return cls(1 + _PER_SKEWNESS * np.maximum(skewness, 0), np.ones(len(skewness)))

    def times(self, stronger: Floats | float, weaker: Floats | float) -> "Widening":
        return Widening(self.stronger * stronger, self.weaker * weaker)

    def of(self, columns: np.ndarray) -> "Widening":
        return Widening(self.stronger[columns], self.weaker[columns])


def student_factor(by_unit: Floats, tail: float = TAIL, share: float = 1.0) -> Floats:
    """Student's quantile over the normal one, on Satterthwaite's degrees of freedom for scores (units, k).

    The estimate rests on a `share` of the units.
    """
    freedom = np.maximum(share * degrees_of_freedom(by_unit), _LEAST_FREEDOM)
    return stdtrit(freedom, 1 - tail) / ndtri(1 - tail)


def exact_reach(rate: Floats, events: Floats, regime: Regime, lowest_rate: float) -> Floats:
    """How far the log rate may lie below and above its estimate, (2, n), after this many independent events.

    Under ``ad`` each of a station's extremes is shared or not, which gives Wilson's interval. Otherwise the
    excesses are exponential, which gives a gamma one.
    """
    events = np.maximum(events, 0.5)
    if not regime.linked:
        return np.abs(np.log(gamma_interval(events)))
    span = 1 - lowest_rate
    shared = np.clip((1 - rate) / span, 0, 1)
    fewest, most = wilson_interval(shared, events / 2)  # either of two stations can make an event
    return np.abs(np.log((1 - span * np.array([most, fewest])) / (1 - span * shared)))


def widened(deviations: Floats, by: Widening, least: Floats, noise: Floats) -> Floats:
    """Deviations of the log rate (replicates, n), rescaled on each side of 0. Below 0 dependence is stronger.

    A side's new spread is the old one times its factor in `by`, or more if a 95% limit would then fall short
    of `least` (2, n), the reach below and above. Standard normal `noise` (replicates, n) fills in where the
    deviations scatter too little to be scaled, or not at all.
    """
    spread = np.sqrt(np.nanmean(deviations**2, axis=0))
    below, above = np.maximum(spread * np.array([by.stronger, by.weaker]), least / Z)
    filled_spread = np.maximum(spread, least.mean(axis=0) / Z)
    standardised = ratio(deviations + noise * np.sqrt(filled_spread**2 - spread**2), filled_spread)
    return standardised * np.where(standardised < 0, below, above)


def even_noise(replicates: int, columns: int, seed: int) -> Floats:
    """(replicates, columns): the normal law's evenly spaced quantiles, in another order for each column."""
    quantiles = ndtri((np.arange(replicates) + 0.5) / replicates)
    return np.random.default_rng([seed, 4]).permuted(np.tile(quantiles[:, None], columns), axis=0)
