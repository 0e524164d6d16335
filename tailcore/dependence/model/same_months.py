"""Compares types and distances in the same months, though their pairs may report in different ones.

What a fit leaves over is given a fixed effect β for each month, which all columns share. A cell whose months
are not the usual mix has a log rate that is off by δ = g Σ (its share of a month − the usual share) β, and
its exposure is scaled to take that out. Where every pair reports in every month, δ is all but 0.
This is indirect standardisation (Breslow and Day 1987, chapter 4).
"""

from dataclasses import dataclass, replace

import numpy as np

from tailcore.arrays import Floats, Ints, ratio, totals_by
from tailcore.dependence.model.cell_grid import CellGrid
from tailcore.dependence.model.scores import rate_residuals
from tailcore.gam.links import LogLink
from tailcore.tail.likelihood import RateResponse

# In units of a usual month's information. It settles β where two sets of months have hardly a pair in common.
_RIDGE = 0.002
_MOST_SHIFT = 0.7  # log 2, the whole range of a rate at the centre


@dataclass(frozen=True, eq=False)
class MonthEffects:
    """The months' effects on a fit's residuals. A unit is a row of `layout.monthly`.

    Attributes
    ----------
    sensitivity
        g: how far a step in the predictor moves each column's log rate. It is 0 on the link's boundary.
    information
        About each cell's log rate, (periods, columns).
    share, weight, residuals
        Of each month in each column, (months, columns): its share of the rows, its information about β,
        and its score for β.
    usual
        Each unit's weight in the usual mix of months.
    """

    layout: CellGrid
    rate: Floats
    sensitivity: Floats
    information: Floats
    share: Floats
    weight: Floats
    residuals: Floats
    usual: Floats

    @classmethod
    def of(cls, layout: CellGrid, response: RateResponse, coef: Floats, year: Ints) -> "MonthEffects":
        """For the fit with these coefficients. `year` is that of each month."""
        shape = layout.observed.shape
        rows = layout.by_month(layout.monthly.rows)
        rate, slope, _ = response.link.derivatives(layout.design.predict(coef[None]))
        information = replace(response, link=LogLink()).information(np.log(rate)).reshape(shape)
        total = information.sum(axis=0)
        sensitivity = ratio((information * (slope / rate).reshape(shape)).sum(axis=0), total)

        share = ratio(rows, rows.sum(axis=0))
        by_unit = rate_residuals(layout, response, rate) * rate.reshape(shape)[layout.period]
        return cls(
            layout=layout,
            rate=rate.reshape(shape),
            sensitivity=sensitivity,
            information=information,
            share=share,
            weight=share * total * sensitivity**2,  # by rows, since a month's own events are noise
            residuals=layout.by_month(by_unit) * sensitivity,
            usual=_usual_mix(layout, year),
        )

    def standardised(self) -> CellGrid:
        """The layout as if each cell's pairs had reported in the usual mix of months."""
        layout, monthly = self.layout, self.layout.monthly
        # Under ims the exposure holds only a part of the information, so it must move further.
        exposure = layout.totals().exposure.reshape(self.rate.shape)
        reach = ratio(self.information.sum(axis=0), (self.rate * exposure).sum(axis=0))
        factor = np.exp(reach * self.shifts().clip(-_MOST_SHIFT, _MOST_SHIFT))[layout.period]
        if monthly.marginal_events is None:
            return replace(layout, monthly=replace(monthly, exposure=monthly.exposure * factor))
        # Calibrated exposure is shared out in proportion to these.
        return replace(layout, monthly=replace(monthly, marginal_events=monthly.marginal_events * factor))

    def shifts(self) -> Floats:
        """δ, (periods, columns): for the months within a cell's period, and for the periods of its column."""
        layout = self.layout
        scores = self.residuals.sum(axis=1) - self.share @ self.residuals.sum(axis=0)
        effect = self._solved(scores[:, None])[layout.month_of_unit, 0]
        within = self._by_period(self._surplus() * effect[:, None])

        rows, usual = self._by_period(layout.monthly.rows), self._by_period(self.usual)
        of_period = ratio(self._by_period(self.usual * effect), usual)
        between = of_period @ (ratio(rows, rows.sum(axis=0)) - usual[:, None] / usual.sum())
        return self.sensitivity * (within + between)

    def taken_from_scores(self) -> Floats:
        """How much of each month's score for the log rate's coefficients δ takes back, (months, p).

        Bands leave the periods free, so only the part within them counts.
        """
        layout = self.layout
        by_unit = self._surplus() * (self.information * self.sensitivity)[layout.period]
        taken = self._solved(layout.by_month(layout.design.project_within(by_unit, layout.period)))
        return self.residuals.sum(axis=1, keepdims=True) * taken - self.residuals @ (self.share.T @ taken)

    def _solved(self, scores: Floats) -> Floats:
        """N⁻¹ `scores`, (months, k), where N is β's normal matrix beside a level for each column."""
        months, columns = self.share.shape
        diagonal = self.weight.sum(axis=1) + _RIDGE * self.weight.sum() / months + 1e-12
        if months <= columns:
            return np.linalg.solve(np.diag(diagonal) - self.weight @ self.share.T, scores)
        # Woodbury's identity spares a long record a system as large as its months.
        plain, weight = scores / diagonal[:, None], self.weight / diagonal[:, None]
        return plain + weight @ np.linalg.solve(np.eye(columns) - self.share.T @ weight, self.share.T @ plain)

    def _surplus(self) -> Floats:
        """Each unit's share of its cell's rows, less its usual share of the period, (units, columns)."""
        rows, period = self.layout.monthly.rows, self.layout.period
        in_cell = self._by_period(rows)[period]
        usual = ratio(self.usual, self._by_period(self.usual)[period])
        return np.where(in_cell > 0, ratio(rows, in_cell) - usual[:, None], 0.0)

    def _by_period(self, by_unit: Floats) -> Floats:
        return totals_by(self.layout.period, by_unit, len(self.layout.years))


def _usual_mix(layout: CellGrid, year: Ints) -> Floats:
    """Each unit's weight in the usual mix of months, given each month's `year`.

    Years count by their rows, and the months of a year alike, so that one type's short season does not set
    the mix.
    """
    by_unit = layout.monthly.rows.sum(axis=1)
    by_month = layout.by_month(by_unit)
    year_index = year - year.min()
    rows_a_month = ratio(np.bincount(year_index, by_month), np.bincount(year_index, by_month > 0))
    usual = rows_a_month[year_index]
    return by_unit * ratio(usual, by_month)[layout.month_of_unit]
