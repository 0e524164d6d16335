"""The terms in which a station's level, spread and shape may vary by day. All stations share them."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from tailcore.arrays import Floats, Ints
from tailcore.covariates.covariate import Covariate
from tailcore.dates import DAYS_A_YEAR, Dates, months_of, weekdays
from tailcore.gam.bases import SplineBasis, spline_basis

# Slow enough to leave a bad winter in the scores, where it belongs.
YEARS_A_KNOT = 4
HARMONICS = 3
# Penalties, in days of data that would weigh as much. They bridge gaps, unseen seasons and unsampled
# weekdays, and hardly move a whole record of a few years.
_BEND, _LINE, _WEEKDAY, _FALL = 30.0, 0.01, 1.0, 0.1
_WAVE = 0.25  # times the harmonic's roughness, which is its number to the fourth power
_SPREAD_STIFFER = 10.0  # a spread is harder to measure than a level, and varies less

# A network-wide fall, such as a lockdown, would drag the trend down and make the years round it look extreme
# at every station at once. The limits are in deviations; sound records seldom pass them.
_FALL_OVER_THREE_MONTHS, _FALL_IN_THE_MONTH = -4.2, -1.5
_FALL_NEEDS_STATIONS, _FALL_NEEDS_MONTHS = 3, 24
_DEVIATION_PER_MAD = 1.4826


@dataclass(frozen=True, eq=False)
class CalendarTerms:
    """A constant, trend, season and weekday, a level for each of the `falls` (first, last month), and the
    terms of the `covariates`. Unless `by_day`, dates stand for months, which have no weekday."""

    trend: SplineBasis
    falls: tuple[tuple[int, int], ...] = ()
    covariates: tuple[Covariate, ...] = ()
    by_day: bool = True

    @classmethod
    def over(cls, dates: Dates, *, by_day: bool = True) -> "CalendarTerms":
        knots = max(2, round(len(dates) / (DAYS_A_YEAR if by_day else 12) / YEARS_A_KNOT) + 1)
        return cls(spline_basis(dates.astype(float), knots), by_day=by_day)

    @property
    def spans(self) -> tuple[slice, slice]:
        """The columns of the season, and those of the weekday."""
        season_start = 1 + len(self.trend.roughness)  # after the constant and the trend
        weekday_start = season_start + 2 * HARMONICS
        return slice(season_start, weekday_start), slice(weekday_start, weekday_start + 7)

    @property
    def fall_columns(self) -> slice:
        return slice(self.spans[1].stop, self.spans[1].stop + len(self.falls))

    @property
    def groups(self) -> Ints:
        """Which columns change a law's shape together: a line, its bends, a harmonic, the weekdays.

        The constant and the falls, which do not, have −1.
        """
        waves = 2 + np.arange(HARMONICS)
        weekday = waves[-1] + 1
        groups = np.r_[-1, self.trend.roughness > 0, waves, waves, [weekday] * 7, [-1] * len(self.falls)]
        for covariate in self.covariates:
            bends = covariate.margin_penalty > covariate.margin_penalty.min()
            groups = np.r_[groups, groups.max() + 1 + bends]
        return groups.astype(int)

    def holding(self, values: Mapping[str, float]) -> "CalendarTerms":
        """These terms with some covariates, named by their options, at one value on every day."""
        held = (
            replace(covariate, held=values.get(covariate.option, covariate.held))
            for covariate in self.covariates
        )
        return replace(self, covariates=tuple(held))

    def matrix(self, dates: Dates, trend_dates: Dates | None = None) -> Floats:
        """The design (days, p). The trend is read at `trend_dates`, if they are given."""
        days = dates.astype(float)
        months = months_of(dates)
        angles = np.outer(2 * np.pi * days / DAYS_A_YEAR, np.arange(1, HARMONICS + 1))
        trend = self.trend(days if trend_dates is None else trend_dates.astype(float))
        falls = [(months >= first) & (months <= last) for first, last in self.falls]
        weekday = (weekdays(dates)[:, None] == np.arange(7)) & self.by_day
        calendar = [np.ones(len(days)), trend, np.cos(angles), np.sin(angles), weekday, *falls]
        return np.column_stack(
            [*calendar, *(covariate.margin_columns(dates) for covariate in self.covariates)]
        )

    def penalty(self, *, spread: bool = False) -> Floats:
        """The penalty's diagonal (p,) for a regression of the level, or a stiffer one for the `spread`."""
        bends = _BEND * self.trend.roughness / len(self.trend.roughness) ** 3 + _LINE
        waves = _WAVE * np.arange(1, HARMONICS + 1) ** 4
        weights = np.r_[0, bends, waves, waves, [_WEEKDAY] * 7, [_FALL] * len(self.falls)]
        weights = np.concatenate([weights, *(covariate.margin_penalty for covariate in self.covariates)])
        weights = weights if self.by_day else weights * 12 / DAYS_A_YEAR
        return weights * _SPREAD_STIFFER if spread else weights

    def with_falls(self, dates: Dates, means: Floats) -> "CalendarTerms":
        """These terms, with the runs of months in which the stations' `means` (stations, months) all fell.

        Each station's means are regressed on the terms. A month is in a fall if the median standardised
        residual is low in it, and very low over three months round it or round a neighbour.
        """
        months, starts = np.unique(months_of(dates), return_index=True)
        lengths = np.diff(np.r_[starts, len(dates)])[:, None]
        design = np.add.reduceat(self.matrix(dates), starts) / lengths
        means = means[np.isfinite(means).sum(axis=1) >= _FALL_NEEDS_MONTHS]
        enough = np.isfinite(means).sum(axis=0) >= _FALL_NEEDS_STATIONS
        if enough.sum() < _FALL_NEEDS_MONTHS:
            return self
        fell = np.zeros(len(months), dtype=bool)
        for _ in range(2):  # the first pass is itself dragged by a fall
            seen = np.isfinite(means) & ~fell
            (inverse,) = inverse_grams(design, seen, self.penalty() / lengths.mean())
            residual = means - regressed(design, inverse, np.where(seen, means, 0)) @ design.T
            residual /= np.sqrt(np.mean(residual**2, axis=1, where=seen, keepdims=True)) + 1e-12
            common = np.zeros(len(months))
            common[enough] = np.nanmedian(residual[:, enough], axis=0)
            deep = _deviations(np.convolve(common, np.ones(3), "same"), enough) < _FALL_OVER_THREE_MONTHS
            near = np.convolve(deep, np.ones(3), "same") > 0
            fell = near & (_deviations(common, enough) < _FALL_IN_THE_MONTH)
        runs = np.flatnonzero(np.diff(np.r_[False, fell, False])).reshape(-1, 2)
        return replace(self, falls=tuple((int(months[start]), int(months[end - 1])) for start, end in runs))


def grams(design: Floats, weights: np.ndarray) -> Floats:
    """XᵀWX (rows, p, p) for the design X (n, p), and each row of `weights` (rows, n) as the diagonal of W."""
    first, second = np.triu_indices(design.shape[1])
    columns = np.ascontiguousarray(design.T)
    gram = np.empty((len(weights), len(columns), len(columns)))
    gram[:, first, second] = gram[:, second, first] = weights @ (columns[first] * columns[second]).T
    return gram


def inverse_grams(design: Floats, weights: np.ndarray, *penalties: Floats) -> list[Floats]:
    """For each penalty, (XᵀWX + penalty)⁻¹ for each row of `weights`."""
    gram = grams(design, weights)
    return [np.linalg.inv(gram + np.diag(penalty + 1e-9)) for penalty in penalties]


def regressed(design: Floats, inverse: Floats, values: Floats) -> Floats:
    """Least squares coefficients (rows, p) for `values` (rows, n), given each row's `inverse_grams`.

    The values must be 0 where they have no weight.
    """
    return (inverse @ (values @ design)[..., None])[..., 0]


def _deviations(values: Floats, used: np.ndarray) -> Floats:
    """Robust z-scores: less the median of the `used` values, over their scaled median absolute deviation."""
    centred = values - np.median(values[used])
    return centred / (_DEVIATION_PER_MAD * np.median(np.abs(centred[used])) + 1e-12)
