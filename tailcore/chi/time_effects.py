"""How one group's χ changes over time: least squares with a fixed effect for each pair.

Each pair is compared with itself alone, so stations that open or close cannot pass for a change. The response
is joint extremes net of single ones, which a margin that is a little off leaves as they are.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from tailcore.arrays import Bools, Floats, Ints, ratio, totals_by
from tailcore.chi.fading import Fading, crossed, estimable
from tailcore.chi.time_terms import TimeTerms
from tailcore.inference.estimate import Coefficients, jackknife_factor, leverage

# Far pairs are many, and would otherwise decide the effect at the near pairs' reach.
_FAR_WEIGHT = 0.02


@dataclass(frozen=True, eq=False)
class WithinPairs:
    """The design for P pairs, with the `weights` of the knots of the `fading` at each one's distance.

    `shared` (P, units) counts the steps on which both stations report, and `calendar` has the months.
    There is a coefficient for each of the terms at each knot.
    """

    terms: TimeTerms
    fading: Fading
    weights: Floats
    shared: Floats
    near: Bools
    calendar: Ints

    @cached_property
    def reporting(self) -> Floats:
        """The near pairs' steps in each unit."""
        return self.shared[self.near].sum(axis=0)

    @cached_property
    def years(self) -> Ints:
        """Those in which near pairs report."""
        return np.unique(self.terms.time[self.reporting > 0].astype(int))

    def usual(self, month_weights: Floats) -> Floats:
        """The terms' mean over the near pairs' steps, with these weights (near pairs, months)."""
        steps = (self.shared[self.near] * month_weights[:, self.terms.units.month]).sum(axis=0)
        if not steps.any():
            steps = self.reporting
        return steps @ self.terms.columns / steps.sum()

    def near_gradient(self, departure: Floats) -> Floats:
        """The coefficients' weights (n, p) in the near pairs' mean effect of n departures of the terms."""
        steps = self._steps * self.near
        return crossed(departure, steps[None] @ self.weights / steps.sum())

    def fit(self, response: Floats, variance: Floats) -> Coefficients:
        """Regress response / shared on the terms at each knot, with an intercept for each pair.

        `response` (P, units) has totals over shared steps, whose mean a step moves as χ does. `variance`
        (P,) is that of one step. The weights are the shared steps, with far pairs counting for little.
        A month's influence is its score times the inverse information, over 1 − its leverage.
        """
        columns = self._columns
        weighted = self.weights * self._pair_weights[:, None]
        rates = ratio(response.sum(axis=1), self._steps)
        centred = response.T @ weighted - self.shared.T @ (weighted * rates[:, None])
        coef = self._inverse @ (columns.T @ centred).ravel()

        by_term_and_knot = coef.reshape(columns.shape[1], -1)
        slopes = self.weights @ by_term_and_knot.T  # (P, terms)
        intercepts = rates - np.vecdot(slopes, self._pair_means)
        fitted = np.column_stack([slopes, intercepts]) @ np.column_stack([columns, np.ones(len(columns))]).T
        fitted *= self.shared
        residuals = np.subtract(response, fitted, out=fitted).T

        scores = crossed(columns, residuals @ weighted) - residuals @ crossed(self._pair_means, weighted)
        influence = self._by_month(scores) @ self._inverse * self._jackknife[:, None]
        score_covariance = self._information(variance * self._pair_weights**2)
        return Coefficients(coef, influence, self._inverse @ score_covariance @ self._inverse)

    def by_year(self, influence: Floats) -> Floats:
        """From (months, n), each whole year's influence on a slow change, over √(1 − its leverage)."""
        year = self._year_of_month
        return totals_by(year, influence, int(year[-1]) + 1) * self._year_factors[:, None]

    def separates(self, contrast: Floats) -> bool:
        """Whether the near pairs show this contrast of the terms, apart from the other terms."""
        return estimable(self._near_information, contrast)

    @cached_property
    def _near_information(self) -> Floats:
        return self.fading.pooled(self._information(self.near.astype(float)))

    @cached_property
    def _year_of_month(self) -> Ints:
        """For each month of the calendar, its year, counted from 0."""
        return self.calendar // 12 - self.calendar[0] // 12

    @cached_property
    def _year_factors(self) -> Floats:
        """1 / √(1 − h) for each year, with h its leverage in a regression of years on the slow terms."""
        year_of_unit = self._year_of_month[self.terms.units.month]
        years = int(self._year_of_month[-1]) + 1
        steps = totals_by(year_of_unit, self.reporting, years)
        totals = totals_by(year_of_unit, self.terms.slow * self.reporting[:, None], years)
        return np.sqrt(jackknife_factor(leverage(steps, ratio(totals, steps[:, None]))))

    @cached_property
    def _columns(self) -> Floats:
        """The terms (units, terms), centred on their mean over the near pairs' steps."""
        return self.terms.columns - self.reporting @ self.terms.columns / self.reporting.sum()

    @cached_property
    def _pair_weights(self) -> Floats:
        return np.where(self.near, 1.0, _FAR_WEIGHT)

    @cached_property
    def _steps(self) -> Floats:
        return self.shared.sum(axis=1)

    @cached_property
    def _pair_means(self) -> Floats:
        """(P, terms): each pair's mean of the centred terms, over its own shared steps."""
        return ratio(self.shared @ self._columns, self._steps[:, None])

    @cached_property
    def _inverse(self) -> Floats:
        return self.fading.inverse(self._information(self._pair_weights), len(self.shared) / _FAR_WEIGHT)

    @cached_property
    def _jackknife(self) -> Floats:
        return jackknife_factor(self._by_month(leverage(self.reporting, self._columns)))

    def _by_month(self, by_unit: Floats) -> Floats:
        return totals_by(self.terms.units.month, by_unit, len(self.calendar))

    def _information(self, by_pair: Floats) -> Floats:
        """Σ by_pair × shared × z zᵀ, where z is the terms less the pair's mean of them, at each knot."""
        terms, knots = self._columns.shape[1], self.weights.shape[1]
        by_unit = self.shared.T @ crossed(self.weights * by_pair[:, None], self.weights)
        products = (crossed(self._columns, self._columns).T @ by_unit).reshape(terms, terms, knots, knots)
        uncentred = products.transpose(0, 2, 1, 3).reshape(terms * knots, -1)
        means = crossed(self._pair_means, self.weights)
        return uncentred - means.T * (by_pair * self._steps) @ means
