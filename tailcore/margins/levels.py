"""How the stations' usual levels follow a time covariate, with the margins' other terms held still."""

from dataclasses import dataclass, replace

import numpy as np

from tailcore.arrays import Bools, Floats
from tailcore.covariates.covariate import Covariate, Kind
from tailcore.dates import Dates
from tailcore.margins.daily.calendar_terms import CalendarTerms, inverse_grams, regressed
from tailcore.margins.daily.fitting import transformed


@dataclass(frozen=True, eq=False)
class Levels:
    """Each station's least squares fit to its values or, where `root`, to their square roots."""

    terms: CalendarTerms
    dates: Dates
    design: Floats
    root: Bools
    inverse: Floats
    coef: Floats
    residual: Floats

    @classmethod
    def of(cls, terms: CalendarTerms, dates: Dates, values: Floats) -> "Levels":
        scaled, root, tame = transformed(values)
        design = terms.matrix(dates)
        (inverse,) = inverse_grams(design, tame, terms.penalty())
        coef = regressed(design, inverse, np.where(tame, scaled, 0))
        return cls(
            terms,
            dates,
            design,
            root,
            inverse,
            coef,
            np.where(tame, scaled - coef @ design.T, 0),
        )

    def row_at(self, covariate: Covariate, value: float) -> Floats:
        """The design's mean row had the covariate been at `value` throughout."""
        if covariate.adds_to_margins:
            held = self.terms.holding({covariate.option: value})
            return held.matrix(self.dates).mean(axis=0)
        season, weekday = self.terms.spans
        columns = weekday if covariate.kind == Kind.WEEKEND else season
        row = self.design.mean(axis=0)
        days = np.isin(covariate.on(self.dates), covariate.around(value))
        if days.any():
            row[columns] = self.design[days, columns].mean(axis=0)
        return row

    def change(self, covariate: Covariate, first: float, second: float, rows: Bools) -> tuple[float, Floats]:
        """The level at the covariate's `first` value against the `second`, and each step's influence on that.

        It is a mean over the stations in `rows`: the log of a ratio if they all take roots, and else a
        difference. A station weighs the inverse of its variance, so one that saw only one side counts for
        nothing.
        """
        high, low = self.row_at(covariate, first), self.row_at(covariate, second)
        sensitivity = self.inverse @ (high - low)
        weights = rows / np.maximum(sensitivity @ (high - low), 1e-12)
        weights /= weights.sum()
        influence = np.vecdot(self.residual.T @ (weights[:, None] * sensitivity), self.design)
        above, below = (float(weights @ self.coef @ row) for row in (high, low))
        if not self.root[rows].all():
            return above - below, influence
        if min(above, below) <= 0:
            return np.nan, influence
        return 2 * float(np.log(above / below)), 4 * influence / (above + below)


def monthly_steps(steps: tuple[Covariate, ...], dates: Dates, values: Floats) -> tuple[Floats, Floats]:
    """A shift and a factor (stations, months), such that (value − shift) / factor has no step.

    A concentration falls in proportion, spread and all. A scale with negative values is only shifted.
    """
    levels = Levels.of(replace(CalendarTerms.over(dates, by_day=False), covariates=steps), dates, values)
    shift = np.zeros_like(values)
    factor = np.ones_like(values)
    for step in steps:
        before, after = (levels.coef @ levels.row_at(step, side) for side in (0, 1))
        scales = levels.root & (before > 0) & (after > 0)
        later = step.on(dates) > 0
        factor[np.ix_(scales, later)] *= (after[scales] / before[scales])[:, None] ** 2
        shift[np.ix_(~levels.root, later)] += (after - before)[~levels.root, None]
    return shift, factor
