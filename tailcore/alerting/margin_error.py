"""How wrong daily margins may be: the one account for alert rules and joint risk.

An error is a shift in the normal score of a level. It comes from the modes in which a law can change (level,
spread, skew and so on), each times the margin's terms. A month's influence on their coefficients is
(XᵀX + penalty)⁻¹ x s / (1 − leverage), for its mean terms x and its total score s on the mode. Stations share
their weather and so their errors, which is why influences are summed by month before they are squared.
"""

from dataclasses import dataclass, replace

import numpy as np
from scipy.special import ndtr, ndtri

from tailcore.alerting.weather import Weather
from tailcore.arrays import Bools, Floats, Ints, ratio, symmetric_root, totals_by
from tailcore.dates import Dates
from tailcore.inference.estimate import Estimate, jackknife_factor
from tailcore.inference.resampling import Resampling
from tailcore.margins.daily.calendar_terms import inverse_grams
from tailcore.margins.daily.warp import CHANCES, SCORE_WEIGHTS, SKEW
from tailcore.memory import remembered
from tailcore.tail.widening import Widening, student_factor

_QUANTILES = ndtri(CHANCES)
# A day's score on each mode, by how many of the warp's quantiles the day passes.
_DAY_SCORES = (np.tri(len(CHANCES) + 1, len(CHANCES), -1) - (1 - CHANCES)) @ SCORE_WEIGHTS
# How far each mode moves each quantile.
_COVARIANCE = np.minimum.outer(CHANCES, CHANCES) - np.outer(CHANCES, CHANCES)
_DENSITIES = np.exp(-(_QUANTILES**2) / 2) / np.sqrt(2 * np.pi)
_EFFECTS = _COVARIANCE @ SCORE_WEIGHTS / _DENSITIES[:, None]
_FARTHEST = 4.0  # a score: the errors grow no further past one day in ninety years
_SHAPE_STEPS = np.linspace(-3, 3, 13)  # the standard errors at which a tail's shape is tried
_SMALLEST_SHAPE = 1e-9  # a Pareto tail's formula divides by its shape


@dataclass(frozen=True, eq=False)
class _Sums:
    """The sums by month of a zone's weather, which serve every level and year."""

    inverse: Floats  # of each station's normal equations
    design: Floats  # each month's mean terms
    seen_days: Floats  # (stations, months)
    measured: Floats  # s / (1 − leverage) over the days seen, (stations, modes, months)
    means: Floats  # the mean score over all the month's days, drawn ones too
    warp_error: Floats  # each station's


@remembered(kept=1)
def _sums(weather: Weather) -> _Sums:
    starts = weather.month_starts
    month = weather.months - weather.months[0]
    lengths = np.bincount(month)
    stations = len(weather.laws)
    months = len(starts)
    bands = len(_DAY_SCORES)
    passed = sum((weather.scores > quantile).astype(np.int8) for quantile in _QUANTILES.astype(np.float32))
    # Each day's place in a flattened table of stations by months by the number of quantiles passed.
    cells = (np.arange(stations)[:, None] * months + month) * bands + passed

    def total_scores(chosen: Ints) -> Floats:
        counts = np.bincount(chosen, minlength=stations * months * bands)
        return (counts.reshape(stations, months, bands) @ _DAY_SCORES).mT

    (inverse,) = inverse_grams(weather.design, weather.seen, weather.laws[0].terms.penalty())
    design = np.add.reduceat(weather.design, starts) / lengths[:, None]
    seen_days = np.add.reduceat(weather.seen, starts, axis=1, dtype=float)
    leverage = seen_days * np.vecdot(design @ inverse, design)
    measured = total_scores(cells[weather.seen]) * jackknife_factor(leverage)[:, None]
    warp_error = np.stack([law.warp_error for law in weather.laws])
    return _Sums(inverse, design, seen_days, measured, total_scores(cells.ravel()) / lengths, warp_error)


def _effects(scores: Floats) -> Floats:
    """How far each mode moves these scores, (scores, modes). The warp is straight between its quantiles."""
    band = np.searchsorted(_QUANTILES, scores).clip(1, len(CHANCES) - 1)
    along = ((scores - _QUANTILES[band - 1]) / np.diff(_QUANTILES)[band - 1])[:, None]
    return (1 - along) * _EFFECTS[band - 1] + along * _EFFECTS[band]


def shift_half_width(
    weather: Weather, stations: Ints, days: Ints, replayed: Bools, scores: Floats, resampling: Resampling
) -> float:
    """The half-width of a 95% interval for the margins' mean error, as a shift in the normal score.

    The mean is over n points, each one of the `stations`, on one of the `days`, at one of the `scores`.

    A replay moves each of the `replayed` days from its own year's levels to those of another, so an error
    that all years share drops out. What stays is the error in the trend between them.
    """
    sums = _sums(weather)
    rows, which = np.unique(stations, return_inverse=True)
    used = sums.seen_days[rows] * np.add.reduceat(replayed, weather.month_starts, dtype=int)
    sources = used @ sums.design / np.maximum(used.sum(axis=1, keepdims=True), 1)
    contrast = (weather.design[days] - sources[which]) / len(days)
    season, weekday = weather.laws[0].terms.spans
    contrast[:, season] = contrast[:, weekday] = 0  # a day keeps its season, and weekdays average out
    gradient = totals_by(which, _effects(scores)[:, :, None] * contrast[:, None], len(rows))
    weights = gradient @ sums.inverse[rows] @ sums.design.T

    # Every year's weather in the place of every other's, (modes, months, years).
    by_mode = (weights * sums.seen_days[rows, None]).transpose(1, 2, 0) @ sums.means[rows].transpose(1, 0, 2)
    month = np.arange(len(sums.design))
    whole_years = month[::12]
    month_years_later = (month[:, None] + whole_years) % len(month)
    rotated = by_mode[:, month[:, None], month_years_later]

    # The shape is shrunk, so its influences are scaled to the standard errors that it was fitted with.
    fitted = np.linalg.norm(np.einsum("skqp,skp->kq", sums.warp_error[rows], gradient), axis=1)
    unshrunk = np.sqrt((rotated**2).sum(axis=1).mean(axis=1))
    kept = np.r_[np.ones(SKEW), ratio(fitted, unshrunk)[SKEW:]]
    influence = np.einsum("k,skm,skm->m", kept, weights, sums.measured[rows])
    # A few calm last years would lower both the rate and its error, so the error is at least the usual one.
    usual = np.diagonal(resampling.covariance(np.tensordot(kept, rotated, 1))).mean()
    return Estimate(np.zeros(1), influence[:, None], usual).uncertainty(resampling).half_width().item()


def chance_draws(
    weather: Weather,
    station: int,
    dates: Dates,
    level: float,
    resampling: Resampling,
    rng: np.random.Generator,
) -> Floats:
    """The station's chance of passing `level` on each of the `dates`, (replicates, days).

    All stations resample the same months. `rng` draws what those months cannot show.
    """
    law = weather.laws[station]
    design = law.design(dates)
    coef = _coefficient_errors(weather, station, design.mean(axis=0), resampling, rng)
    scores = ndtri(law.cdf_on(design, np.array(level)))
    effects = _effects(scores.clip(-_FARTHEST, _FARTHEST))
    errors = np.einsum("rkd,dk->rd", coef @ design.T, effects)
    drawn = ndtr(errors - _scores_under_drawn_tails(weather, station, design, level, len(coef), rng))
    estimate = ndtr(-scores)
    passed = weather.seen[station] & (weather.scores[station] > -ndtri(estimate.mean()))
    return _skewed(drawn, estimate, np.add.reduceat(passed, weather.month_starts, dtype=float))


def _skewed(drawn: Floats, estimate: Floats, passed: Floats) -> Floats:
    """Stretch the draws above the estimate, by the skewness of how often so rare a score `passed` by month.

    A record short of big months understates both a chance and its error. The cube root is the scale on which
    a rare count is near normal, and holds at an estimate of 0.
    """
    counts = passed if passed.any() else np.eye(1, len(passed))[0]  # no month is as skewed as one
    factor = Widening.for_skewness(-counts[:, None]).stronger
    centre = np.cbrt(estimate)
    stretched = np.minimum(centre + factor * (np.cbrt(drawn) - centre), 1) ** 3
    return np.where(drawn > estimate, stretched, drawn)


def _coefficient_errors(
    weather: Weather, station: int, usual_terms: Floats, resampling: Resampling, rng: np.random.Generator
) -> Floats:
    """Draws (replicates, modes, terms) of the error in a station's margin."""
    sums = _sums(weather)
    inverse, seen_days, measured = sums.inverse[station], sums.seen_days[station], sums.measured[station]
    influence = np.einsum("km,mp->mkp", measured, sums.design @ inverse)
    # The shape has a free constant. Its other terms are shrunk, and have the errors they were fitted with.
    influence[:, SKEW:] = 0
    influence[:, SKEW:, 0] = measured[SKEW:].T / seen_days.sum()
    influence -= influence.mean(axis=0)
    # Few months, or a few that decide everything, leave the size of the error itself uncertain.
    student = student_factor(influence[:, 0] @ usual_terms[:, None])
    errors = student * np.tensordot(resampling.signed_draws(len(influence)), influence, 1)
    warp_error = sums.warp_error[station]
    errors += np.einsum("rkq,kqp->rkp", rng.standard_normal((len(errors), *warp_error.shape[:2])), warp_error)

    # Monthly sums cannot show the error in a weekday, nor in a season that only its penalty holds in place.
    between_months = sums.design.T * seen_days @ sums.design
    unseen = symmetric_root(inverse - inverse @ between_months @ inverse)
    errors[:, :SKEW] += rng.standard_normal((len(errors), SKEW, len(unseen))) @ unseen
    return errors


def _scores_under_drawn_tails(
    weather: Weather, station: int, design: Floats, level: float, count: int, rng: np.random.Generator
) -> Floats:
    """The level's score on each day under `count` draws of the Pareto tail.

    Its shape has the standard error of an exponential tail with one value a spell. The scale gives way, as
    it does in a fit.
    """
    law = weather.laws[station]
    tail = law.residuals
    tail_share = tail.tail_share * (1 - law.floor_share)
    in_tail = weather.scores[station, weather.seen[station]] > ndtri(1 - tail_share)
    spells = 1 + np.count_nonzero(in_tail[1:] & ~in_tail[:-1])
    chances = []
    for more in _SHAPE_STEPS / np.sqrt(spells):
        drawn = replace(tail, shape=tail.shape + more or _SMALLEST_SHAPE, scale=tail.scale * np.exp(-more))
        chances.append(replace(law, residuals=drawn).cdf_on(design, np.array(level)))
    nearest = np.abs(rng.standard_normal((count, 1)) - _SHAPE_STEPS).argmin(axis=1)
    return ndtri(chances)[nearest]
