"""The uncertainty of two stations' margins, as draws of each one's chance of passing a level.

Refits of the chosen margins would inherit their shrinkage, and could never show a trend or a season that
the tests had dropped. The draws therefore come from the normal approximation to a fit with every term in.
"""

import numpy as np
from scipy.special import betaincinv, ndtr, ndtri

from tailcore.arrays import Floats
from tailcore.margins import gev, terms
from tailcore.margins.likelihood import shape_of
from tailcore.margins.result import GevParameters, Margins
from tailcore.margins.scaling import station_loss
from tailcore.margins.selection import fit_every_term
from tailcore.risk.stations import StationPair

# Prior precisions, 1 / spread², of each term's gentlest function. They are fixed, since a weight estimated
# from one record can shrink a term to nothing, and its uncertainty with it.
_LOCATION_BEND = 25.0  # a spread of 0.2 interquartile ranges
_SCALE_LINE = 10.0  # a trend or a sinusoid may move the scale by about 30%
_SCALE_BEND = 100.0  # and a rougher shape by about 10%
# In the order of terms.PENALTIES.
_SMOOTHING = np.array([[_LOCATION_BEND, _LOCATION_BEND, _SCALE_LINE, _SCALE_BEND, _SCALE_LINE, _SCALE_BEND]])


def chance_draws(pair: StationPair, levels: tuple[float, ...], year: int, count: int) -> Floats | None:
    """Each station's chance of passing its level in each month of `year`, (2, count, 12).

    None if the margins are given, or if a station's fuller fit fails.
    """
    margins = pair.margins
    if margins.kind == "uniform" or not count:
        return None
    noise = _noise(pair, count)
    if margins.kind == "rank":
        places = np.isfinite(margins.uniform[pair.rows]).sum(axis=1)[:, None, None] + 1
        chances = np.array(pair.chances(year, np.arange(1, 13), levels))[:, None]
        return betaincinv(places * chances, places * (1 - chances), ndtr(noise[..., :1]))
    draws = []
    for row, level, own in zip(pair.rows, levels, noise, strict=True):
        if (parameters := _parameter_draws(margins, row, own)) is None:
            return None
        draws.append(1 - gev.cdf(level, *parameters.at(np.arange(count)[:, None], year, np.arange(1, 13))))
    return np.array(draws)


def _noise(pair: StationPair, count: int) -> Floats:
    """Normal noise (2, count, terms.SIZE), as correlated between the stations as their records are, and
    wider than standard where months within a block depend on each other."""
    scores = ndtri(pair.margins.uniform[pair.rows].T)
    scores = np.nan_to_num(scores - np.nanmean(scores, axis=0))
    blocks = pair.settings.resampling.block_totals(scores / np.linalg.norm(scores, axis=0))
    rng = np.random.default_rng([pair.settings.seed, 1])
    return np.moveaxis(rng.multivariate_normal([0, 0], blocks.T @ blocks, (count, terms.SIZE)), -1, 0)


def _parameter_draws(margins: Margins, row: int, noise: Floats) -> GevParameters | None:
    """One set of parameters for each row of `noise`, where a network's would have one a station."""
    months = margins.months
    values = np.pad(margins.values[row], (months[0] % 12, 11 - months[-1] % 12), constant_values=np.nan)
    loss, scaling = station_loss(values.reshape(1, -1, 12))
    coef, penalty, converged = fit_every_term(loss, _SMOOTHING)
    same = np.zeros(len(noise), dtype=int)
    curvatures, axes = np.linalg.eigh(loss.derivatives(coef, same[:1])[1][0] + np.diag(penalty[0]))
    if not converged[0] or curvatures.min() <= 0:
        return None
    root = (axes / np.sqrt(curvatures)) @ axes.T
    coef = coef + noise @ root
    location, log_scale = loss.predictors(coef, same)
    # Maximum likelihood understates a scale by about half the share of the data that its terms use up.
    log_scale += (1 - (root**2).sum(axis=0) * penalty[0]).sum() / (2 * loss.seen.sum())
    location, scale = scaling.measured(location, log_scale)
    return GevParameters(int(months[0]) // 12, location, scale, shape_of(coef))
