"""The uncertainty of two stations' margins, as draws of each one's chance of passing a level.

Refits of the chosen margins would inherit their shrinkage, and could never show a trend or a season that
the tests had dropped. By months, the draws therefore come from the normal approximation to a fit with every
term in. Daily margins drop no term; see `alerting.margin_error`.
"""

from dataclasses import replace

import numpy as np
import pandas as pd
from scipy.special import betaincinv, ndtr, ndtri

from tailcore.alerting import margin_error
from tailcore.arrays import Floats, symmetric_root
from tailcore.covariates.lookup import in_margins, look_up
from tailcore.margins import gev, terms
from tailcore.margins.levels import monthly_steps
from tailcore.margins.likelihood import shape_of
from tailcore.margins.result import GevParameters, Margins
from tailcore.margins.scaling import station_loss
from tailcore.margins.selection import fit_every_term
from tailcore.risk.stations import StationPair
from tailcore.risk.steps import dates_of

# Prior precisions, 1 / spread², of each term's gentlest function. They are fixed, since a weight estimated
# from one record can shrink a term to nothing, and its uncertainty with it.
_LOCATION_BEND = 25.0  # a spread of 0.2 interquartile ranges
_SCALE_LINE = 10.0  # a trend or a sinusoid may move the scale by about 30%
_SCALE_BEND = 100.0  # and a rougher shape by about 10%
# In the order of terms.PENALTIES.
_SMOOTHING = np.array([[_LOCATION_BEND, _LOCATION_BEND, _SCALE_LINE, _SCALE_BEND, _SCALE_LINE, _SCALE_BEND]])
_DRAWS_A_REPLICATE = 10  # with one, a limit moves by a quarter from one seed to the next


def chance_draws(
    pair: StationPair, levels: tuple[float, ...], steps: pd.DataFrame, count: int
) -> Floats | None:
    """Each station's chance of passing its level on each of the `steps`, (2, count, steps, draws).

    Each of `count` replicates gets several draws, or one from daily laws, which resample the same months.
    None if the margins are given, or if a station's fuller fit fails.
    """
    if pair.margins.kind == "uniform" or not count:
        return None
    if pair.margins.laws:
        return _daily_draws(pair, levels, steps, count)[..., None]
    covariance = _score_covariance(pair)
    rng = np.random.default_rng([pair.settings.seed, 1])
    independent = rng.standard_normal((2, count * _DRAWS_A_REPLICATE, terms.SIZE))[pair.places]
    noise = np.tensordot(symmetric_root(covariance), independent, 1)
    if pair.margins.kind == "rank":
        return _by_replicate(_rank_draws(pair, levels, steps, covariance, noise[..., :1]))
    draws = []
    for side, row, level, station_noise in zip(pair.sides, pair.rows, levels, noise, strict=True):
        parameters = _parameter_draws(side, row, station_noise)
        if parameters is None:
            return None
        each_draw = np.arange(len(station_noise))[:, None]
        draws.append(1 - gev.cdf(level, *parameters.at(each_draw, steps["year"], steps["month"])))
    return _by_replicate(np.array(draws))


def _daily_draws(pair: StationPair, levels: tuple[float, ...], steps: pd.DataFrame, count: int) -> Floats:
    resampling = replace(pair.settings.resampling, replicates=count)
    draws = []
    for (weather, row), level, place in zip(pair.weathers, levels, pair.places, strict=True):
        rng = np.random.default_rng([resampling.seed, 2, place])
        draws.append(margin_error.chance_draws(weather, row, dates_of(steps), level, resampling, rng))
    return np.array(draws)


def _rank_draws(
    pair: StationPair, levels: tuple[float, ...], steps: pd.DataFrame, covariance: Floats, noise: Floats
) -> Floats:
    """From the beta law of an order statistic. A rank margin is the same on every step."""
    # Days come in runs, so many of them count as one. Noise that wide would leave the beta law's range.
    effective_share = np.ones((2, 1, 1))
    if pair.margins.events == "days":
        effective_share /= covariance.diagonal()[:, None, None].clip(1)
    lengths = [np.isfinite(side.uniform[row]).sum() for side, row in zip(pair.sides, pair.rows, strict=True)]
    places = effective_share * np.array(lengths)[:, None, None] + 1
    chances = pair.chances(steps[:1], levels)[:, None]
    drawn = betaincinv(places * chances, places * (1 - chances), ndtr(noise * np.sqrt(effective_share)))
    return np.broadcast_to(drawn, (*noise.shape[:2], len(steps)))


def _by_replicate(draws: Floats) -> Floats:
    """From (2, replicates × draws, steps) to (2, replicates, steps, draws)."""
    return draws.reshape(2, -1, _DRAWS_A_REPLICATE, draws.shape[-1]).swapaxes(2, 3)


def _score_covariance(pair: StationPair) -> Floats:
    """The covariance (2, 2) of the two stations' totals of scaled normal scores, from blocks of months.

    Noise drawn with it is as correlated between the stations as their records are. Its variance is about 1,
    and more where the steps within a block depend on each other.
    """
    scores = ndtri(pair.scores.T)
    scores = np.nan_to_num(scores - np.nanmean(scores, axis=0))
    starts = np.unique(pair.margins.months, return_index=True)[1]
    by_month = np.add.reduceat(scores / np.linalg.norm(scores, axis=0), starts)
    blocks = pair.settings.resampling.block_totals(by_month)
    return blocks.T @ blocks


def _parameter_draws(margins: Margins, row: int, noise: Floats) -> GevParameters | None:
    """A station's GEV parameters for each row of `noise` (draws, p), from the normal law of its fullest fit.

    The draws take the place of the stations in the result. None if that fit fails.
    """
    months = margins.months
    values = margins.values[[row]]
    steps = None
    names = in_margins(margins.network, margins.covariates)
    if names:
        covariates = look_up(margins.network, names, "months", margins.starts)
        steps = monthly_steps(covariates, margins.starts, values)
        shift, factor = steps
        values = (values - shift) / factor
    values = np.pad(values[0], (months[0] % 12, 11 - months[-1] % 12), constant_values=np.nan)
    loss, scaling = station_loss(values.reshape(1, -1, 12))
    coef, penalty, converged = fit_every_term(loss, _SMOOTHING)
    same = np.zeros(len(noise), dtype=int)  # every draw is of the one station
    _, hessian = loss.derivatives(coef, same[:1])
    curvatures, axes = np.linalg.eigh(hessian[0] + np.diag(penalty[0]))
    if not converged[0] or curvatures.min() <= 0:
        return None
    root = (axes / np.sqrt(curvatures)) @ axes.T
    coef = coef + noise @ root
    location, log_scale = loss.predictors(coef, same)
    # Maximum likelihood understates a scale by about half the share of the data that its terms use up.
    edf = (1 - (root**2).sum(axis=0) * penalty[0]).sum()
    log_scale += edf / (2 * loss.seen.sum())
    location, scale = scaling.measured(location, log_scale)
    drawn = GevParameters(int(months[0]) // 12, location, scale, shape_of(coef))
    return drawn.stepped(*steps, months) if steps else drawn
