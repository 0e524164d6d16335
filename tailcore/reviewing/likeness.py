"""How well each station could stand in for each other, alone or in a regression."""

from dataclasses import dataclass
from functools import cache

import numpy as np

from tailcore.arrays import Bools, Floats, Ints
from tailcore.chi.gaussian import chi_of

PARTNERS = 8
"""Stand-ins in a regression."""
_PRIOR_EXTREMES = 100  # as how many extremes a pair's correlation counts, beside its own
_RIDGE, _RIDGE_STEPS = 0.05, 16  # the penalty is the first, plus the second over the steps in the record
_FEWEST_SHARED = 6  # steps; any fewer are correlated by luck
_GRID = 1000


@dataclass(frozen=True, eq=False)
class Likeness:
    """(S, S), with the station in rows and its stand-in in columns.

    Attributes
    ----------
    correlation
        Of normal scores; NaN where the two hardly overlap.
    merit
        The χ that was counted, shrunk towards what the correlation implies. −1 where it cannot stand in.
    steps
        (S,): how many each station reported.
    """

    correlation: Floats
    merit: Floats
    steps: Floats

    def weights(self, rows: Ints, partners: Ints, usable: Bools) -> tuple[Floats, Floats]:
        """Each row's ridge regression on its `usable` partners, (n, K): weights, and its correlations."""
        with_station = np.where(usable, self.correlation[rows[:, None], partners], 0)
        among = self.correlation[partners[:, :, None], partners[:, None, :]]
        among = np.where(np.isnan(among), with_station[:, :, None] * with_station[:, None, :], among)
        among *= usable[:, :, None] & usable[:, None, :]
        diagonal = np.arange(partners.shape[1])
        among[:, diagonal, diagonal] = 1 + _RIDGE + _RIDGE_STEPS / np.maximum(self.steps[rows, None], 1)
        return np.linalg.solve(among, with_station[..., None])[..., 0], with_station


def gaussian_chi(correlation: Floats, level: float) -> Floats:
    """The χ of a normal pair. A negative correlation counts as none."""
    return _chi_table(level).take((_GRID * np.clip(correlation, 0, 1) + 0.5).astype(np.int32))


@cache
def _chi_table(level: float) -> Floats:
    return chi_of(np.linspace(0, 1, _GRID + 1), level).astype(np.float32)


def likenesses(
    scores: Floats, present: Bools, extreme: Bools, folds: list[slice], due: Floats, level: float
) -> list[Likeness]:
    """With each fold left out, and last with none. A stand-in must share the steps that are `due`, (S, S)."""
    sums = np.empty((len(folds), 5, len(scores), len(scores)), np.float32)
    for of_fold, fold in zip(sums, folds, strict=True):
        z, there, past = (np.ascontiguousarray(x[:, fold], np.float32) for x in (scores, present, extreme))
        products = ((there, there), (z, z), (z * z, there), (past, past), (past, there))
        for out, (first, second) in zip(of_fold, products, strict=True):
            np.matmul(first, second.T, out=out)
    total = sums.sum(axis=0)
    allowed = total[0] >= due
    np.fill_diagonal(allowed, False)
    return [*(_likeness(total - part, allowed, level) for part in sums), _likeness(total, allowed, level)]


def _likeness(sums: Floats, allowed: Bools, level: float) -> Likeness:
    """From five (S, S) sums over shared steps: 1, z z′, z², joint extremes, and the row's own extremes."""
    shared, products, squares, both, extremes = sums
    known = shared >= _FEWEST_SHARED
    correlation = np.clip(products / np.sqrt(np.maximum(squares * squares.T, 1e-6)), -1, 1)
    # Less its standard error, so that a short overlap does not win by luck.
    cautious = correlation - (1 - correlation**2) / np.sqrt(np.maximum(shared, 1))
    prior = _PRIOR_EXTREMES * gaussian_chi(cautious, level)
    merit = (both + prior) / ((extremes + extremes.T) / 2 + _PRIOR_EXTREMES)
    correlation[~known] = np.nan
    merit[~(allowed & known)] = -1
    return Likeness(correlation, merit, shared.diagonal().copy())
