"""Refits a regression to resampled rows or blocks."""

from concurrent.futures import Executor
from functools import partial

import numpy as np

from tailcore.arrays import Floats, Ints
from tailcore.gam.fitting import GamFit, inverse, warm_start
from tailcore.gam.refitting import in_pieces, refit
from tailcore.inference.resampling import Resampling
from tailcore.parallel import Progress
from tailcore.regression.options import Options
from tailcore.regression.rate_model import moments
from tailcore.regression.tail_rows import TailRows

_DRAWS_AT_ONCE = 10**6


def replicates(
    gam: GamFit, tally: TailRows, options: Options, executor: Executor | None, progress: Progress | None
) -> Floats:
    """Coefficients (replicates, p); NaN where a refit did not converge.

    The draws depend only on the seed and the number of units, so every ω sees the same resamples.
    """
    seeds = np.random.default_rng(options.seed).integers(2**63, size=options.bootstrap + 1)
    penalty = np.where(gam.model.straight, 0.0, gam.penalty)
    refit_piece = partial(_refit, tally, warm_start(tally.design, gam.coef), penalty)
    coef = in_pieces(refit_piece, seeds[1:], executor, progress)
    if options.method == "published":
        return coef
    return coef + _hidden_by_smoothing(gam, tally, penalty, len(coef), int(seeds[0]))


def _hidden_by_smoothing(gam: GamFit, tally: TailRows, penalty: Floats, count: int, seed: int) -> Floats:
    """Draws (count, p) of the part of the Bayesian covariance that refits, all smoothed alike, cannot show.

    That part is φ (H + S)⁻¹ S (H + S)⁻¹, for the information H, the penalty S and the dispersion φ.
    """
    at = moments(tally, gam.coef)
    noise = np.random.default_rng(seed).standard_normal((count, gam.model.size))
    draws = (noise * np.sqrt(at.dispersion(gam.penalty) * penalty)) @ inverse(at.information, gam.penalty)
    # The covariance is a linear approximation, which fails past a unit or so of the link's scale.
    gram = tally.design.gram(np.ones((1, len(tally.threshold))))[0]
    mean_square = ((draws @ gram) * draws).sum(axis=1)
    return draws / np.sqrt(np.maximum(mean_square / len(tally.threshold), 1))[:, None]


def _refit(tally: TailRows, start: Floats, penalty: Floats, seeds: Ints) -> Floats:
    units = tally.units
    refits = []
    together = max(1, _DRAWS_AT_ONCE // len(tally.count))
    for first in range(0, len(seeds), together):
        some = seeds[first : first + together].tolist()
        counts = np.array([Resampling(1, 1, seed).draws(units.shape[0])[0] @ units for seed in some])
        refits.append(refit(tally.design, tally.response(counts), len(some), start, penalty))
    return np.vstack(refits)
