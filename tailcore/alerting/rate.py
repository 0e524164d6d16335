"""How sure a replay's rate is, and how far a single year may lie from it."""

from dataclasses import replace

import numpy as np
from scipy.special import ndtri, stdtrit

from tailcore.alerting.margin_error import shift_half_width
from tailcore.alerting.replay import FEWEST_SPELLS, Replay
from tailcore.arrays import Floats, Ints, ratio
from tailcore.inference.estimate import MOST_LEVERAGE, Estimate, jackknife_factor
from tailcore.inference.exact import Z
from tailcore.inference.resampling import Resampling
from tailcore.inference.shares import share_limits
from tailcore.margins.daily.calendar_terms import YEARS_A_KNOT
from tailcore.wording.phrases import Interval

_LEAST_BLOCK = 3  # months: a season's weather hangs together
_DECIDING_DAYS = 100  # those nearest to meeting the rule, which show whose margins matter
_USUAL_SPELL = 2.0  # days, where the replay has too few spells to say
_SHORT_RECORD = 48  # months; under this, one of them is over a quarter of its season's mean
_FEWEST_YEARS = 5  # with fewer, a trend leaves too little to show how years differ
_RANGE_QUANTILE = 0.95  # the upper end of a range for nine years in ten


def days_a_year(replay: Replay, resampling: Resampling) -> Interval:
    """The rate, and a 95% interval that allows for the weather and for the year's margins."""
    resampling = replace(resampling, block=max(resampling.block, _LEAST_BLOCK))
    rate = replay.rate()
    limits = [_weather_limits(replay, resampling), _margin_limits(replay, resampling)]
    # The errors are all but uncorrelated. They add on the cube root's scale, where counts are normal.
    down, up = np.linalg.norm(np.cbrt(limits) - np.cbrt(rate), axis=0)
    lower = max(np.cbrt(rate) - down, 0) ** 3
    upper = min((np.cbrt(rate) + up) ** 3, replay.weights.sum())
    return rate, min(lower, rate), max(upper, rate)


def single_year_range(replay: Replay, rate: Interval) -> tuple[float, float]:
    """Whole days that nine years in ten stay between, at the replay's levels. NaN for a short record.

    It is Student's prediction interval from the years' counts, widened by the error of the `rate`.
    """
    counts = replay.single_years()
    length = replay.weights.sum()
    if len(counts) < _FEWEST_YEARS:
        return np.nan, np.nan

    def angle(days: Floats | Ints) -> Floats:
        """On this scale, a count of independent days has the variance 1 / (4 length) at any rate."""
        return np.arcsin(np.sqrt(np.clip(days / length, 0, 1)))

    centre, lower, upper = angle(np.array(rate))
    # The margins' trend has taken up part of the difference between the years.
    fitted_terms = 1 + round(len(counts) / YEARS_A_KNOT)
    deviation = max(angle(counts).std(ddof=fitted_terms), 0.5 / np.sqrt(length))
    by_weather = stdtrit(len(counts) - fitted_terms, _RANGE_QUANTILE) * deviation
    by_rate = np.array([centre - lower, upper - centre]) * ndtri(_RANGE_QUANTILE) / Z
    down, up = np.hypot(by_weather, by_rate)
    low, high = length * np.sin(np.clip([centre - down, centre + up], 0, np.pi / 2)) ** 2
    return float(np.rint(low)), float(np.rint(high))


def _weather_limits(replay: Replay, resampling: Resampling) -> Floats:
    """Lower and upper 95% limits of the days a year, from the scatter between the record's months alone."""
    weather = replay.weather
    length = replay.weights.sum()
    met = (replay.room > 0) & replay.replayed
    influence = np.add.reduceat(replay.weights * _residuals(replay), weather.month_starts) / length
    influence /= np.sqrt(1 - replay.drawn_share)  # a drawn score adds no knowledge
    recorded = np.logical_or.reduceat(replay.replayed, weather.month_starts)
    share = Estimate(np.array([replay.rate() / length]), influence[recorded, None])
    trials = float(replay.replayed.sum())
    if replay.spells < FEWEST_SPELLS:  # too few to show their own scatter, so each counts as one event
        trials /= min((met.sum() + _USUAL_SPELL) / (replay.spells + 1), FEWEST_SPELLS)
    return length * share_limits(share.value, share.uncertainty(resampling), trials)[:, 0]


def _residuals(replay: Replay) -> Floats:
    """Whether each day meets the rule, less the share of days that do in its month of the year."""
    weather = replay.weather
    met = (replay.room > 0) & replay.replayed
    month = weather.months % 12
    days = np.bincount(month, replay.replayed)
    residuals = met - ratio(np.bincount(month, met), days)[month]
    by_month = np.add.reduceat(replay.replayed, weather.month_starts, dtype=int)
    if np.count_nonzero(by_month) >= _SHORT_RECORD:
        return residuals
    # A month is part of its own season's mean, which hides much of its residual in a short record. If it
    # is nearly all of that mean, it is held against the whole year's.
    leverage = ratio(by_month[weather.months - weather.months[0]], days[month])
    from_year = met - replay.rate() / replay.weights.sum()
    return np.where(leverage > MOST_LEVERAGE, from_year, residuals * jackknife_factor(leverage))


def _margin_limits(replay: Replay, resampling: Resampling) -> Floats:
    """Lower and upper 95% limits of the days a year, from the error in the year's margins alone.

    That error is taken on the days that come nearest to meeting the rule, at the station that decides each.
    """
    days = np.flatnonzero(replay.replayed)
    days = days[np.argsort(np.abs(replay.deciding[days]), kind="stable")[:_DECIDING_DAYS]]
    stations = replay.stations[(replay.excess[:, days] == replay.deciding[days]).argmax(axis=0)]
    scores = replay.weather.scores[stations, days].astype(float)
    shift = shift_half_width(replay.weather, stations, replay.days[days], replay.replayed, scores, resampling)
    return np.array([replay.rate(shift), replay.rate(-shift)])
