"""The terms in which χ may change over time: the year, the season and the time covariates."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import count

import numpy as np

from tailcore.arrays import Bools, Floats
from tailcore.covariates.covariate import Covariate, Kind
from tailcore.gam.bases import SplineBasis, spline_basis
from tailcore.margins.daily.calendar_terms import YEARS_A_KNOT
from tailcore.memory import remembered
from tailcore.pairing.bins import Binned, combined
from tailcore.pairing.counts import Units
from tailcore.pairing.selection import Selection

Stated = Mapping[str, Floats]
"""The columns of some covariates, by name: (n, k) each, or one row for all."""

# Types that start or stop within this many years of the whole record share its knots, and can be pooled.
_SAME_SPAN = 1.5
# Between knots. The paper's bump lasts some five years, and knots four years apart miss a fifth of one.
_YEARS_A_BEND, _MOST_KNOTS = 2.5, 9


@dataclass(frozen=True, eq=False)
class TimeTerms:
    """A row for each of the `units`, which are months cut by the `binned` covariates.

    `time` is each unit's middle, in years. The `trend` is a natural cubic spline, whose first column is the
    straight line. The season is always held still, so that a record that starts in summer and ends in winter
    shows no trend for it: `waves` has its columns, unless it is among the covariates.
    """

    units: Units
    binned: tuple[Binned, ...]
    time: Floats
    waves: Floats
    trend: SplineBasis | None

    @cached_property
    def columns(self) -> Floats:
        """The design matrix (units, terms): the trend's columns, then each covariate's, then the waves."""
        covariates = [binned.columns[binned.bin] for binned in self.binned]
        return np.hstack([self._trend_at(self.time), *covariates, self.waves])

    @property
    def knots(self) -> int:
        """Two for a straight trend."""
        return len(self.trend.roughness) + 1 if self.trend else 0

    @property
    def has_step(self) -> bool:
        return any(binned.covariate.kind == Kind.STEP for binned in self.binned)

    @property
    def slow(self) -> Floats:
        """The columns of the trend and of any step."""
        steps = [binned.centred for binned in self.binned if binned.covariate.kind == Kind.STEP]
        return np.hstack([self._trend_at(self.time), *steps])

    def columns_of(self, covariate: Covariate) -> range:
        """Which of the `columns` belong to a covariate."""
        start = self._trend_at(self.time[:1]).shape[1]
        for binned in self.binned:
            end = start + binned.columns.shape[1]
            if binned.covariate.name == covariate.name:
                return range(start, end)
            start = end
        raise KeyError(covariate.name)

    def knots_over(self, years: float) -> int:
        """The number of knots for a trend over so many years.

        Beside a step there are only as many as the margins have, or the trend could take its place.
        """
        stretches = round(years / (YEARS_A_KNOT if self.has_step else _YEARS_A_BEND))
        return min(max(stretches + 1, 2), _MOST_KNOTS)

    @property
    def years_to_bend(self) -> int:
        """The fewest whole years that get a third knot."""
        return next(years for years in count(1) if self.knots_over(years - 1 / 12) > 2)

    def bending(self, reporting: Bools) -> "TimeTerms":
        """These terms with a trend that is free to bend over the units in which some pairs are reporting."""
        times = self.time[reporting]
        starts_later = float(times[0] - self.time[0])
        ends_earlier = float(self.time[-1] - times[-1])
        if max(starts_later, ends_earlier) <= _SAME_SPAN:
            times = self.time
        knots = self.knots_over(float(np.ptp(times)))
        return replace(self, trend=spline_basis(times, knots)) if knots > 2 else self

    def departure(self, usual: Floats, year: Floats, stated: Stated) -> Floats:
        """The terms (n, terms) at the middle of n years and the stated covariates, less the `usual` (terms,).

        A year that is NaN, or a covariate that is left out, departs by 0. So do the season's waves.
        A step that is left out follows the year.
        """
        parts = [self._trend_at(year + 0.5)]
        for binned in self.binned:
            covariate = binned.covariate
            unstated = covariate.share_after(year)[:, None] if covariate.kind == Kind.STEP else np.nan
            shape = (len(year), binned.columns.shape[1])
            parts.append(np.broadcast_to(stated.get(covariate.name, unstated), shape))
        parts.append(np.full((len(year), self.waves.shape[1]), np.nan))
        return np.nan_to_num(np.hstack(parts) - usual)

    def _trend_at(self, time: Floats) -> Floats:
        return self.trend(time) if self.trend else np.zeros((len(time), 0))


@remembered(kept=1)
def time_terms(selection: Selection) -> TimeTerms:
    """The time terms of a selection, with a straight trend, or none in a record of one year.

    A unit is the steps of one month that fall in the same bin of every time covariate.
    """
    steps = np.flatnonzero(selection.shared_steps)
    covariates = [covariate for covariate in selection.covariates if not covariate.of_pairs]
    binned = [Binned.of(covariate, covariate.on(selection.starts[steps])) for covariate in covariates]
    month_of_step = selection.months[steps] - selection.months[0]
    first_step, unit = combined(month_of_step, *(part.bin for part in binned))
    binned = [replace(part, bin=part.bin[first_step]) for part in binned]
    months = selection.months[steps[first_step]]

    time = (months + 0.5) / 12
    trend = spline_basis(time, 2) if np.ptp(months) >= 12 else None
    if any(covariate.kind == Kind.SEASON for covariate in covariates):
        waves = np.zeros((len(months), 0))
    else:
        angle = 2 * np.pi * months / 12
        waves = np.column_stack([np.cos(angle), np.sin(angle)])
    return TimeTerms(Units.of(selection, steps, unit), tuple(binned), time, waves, trend)


def side(covariate: Covariate, value: float) -> Stated:
    """The covariate's columns (1, k) on one side of a comparison. A month stands for its season's mean."""
    return {covariate.name: covariate.columns(covariate.around(value)).mean(axis=0, keepdims=True)}
