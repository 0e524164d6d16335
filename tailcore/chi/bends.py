"""The part of a change in time that the plain contrast misses.

For the years it is every bend of the trend. For the season it is all but the wave from winter to summer, and
for a number all but the straight line.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from tailcore.arrays import Floats
from tailcore.chi import caution_wording as words
from tailcore.chi.model import ChiModel, Trend
from tailcore.chi.standard import MIN_JOINT_MONTHS, joint_months
from tailcore.chi.time_effects import WithinPairs
from tailcore.covariates.covariate import Covariate, Kind
from tailcore.inference.estimate import Coefficients, Linear, weighted_mean
from tailcore.inference.joint import JointOutcome, wald_test
from tailcore.inference.resampling import Resampling
from tailcore.wording.notes import Note

_SPARE_YEARS = 2  # beyond one for each knot: the least that can show the years' own scatter
_LEAST_AT_LEVEL = 0.5  # of a bend at the milder levels. With less, it may be no bend in the extremes.


@dataclass(frozen=True, eq=False)
class Bend:
    """The coefficients of these `columns` of the time terms, for the near pairs of the type `name`.

    `span` is that of a trend's knots, and None for a covariate. Only bends of one span can be pooled.
    """

    model: ChiModel
    name: str
    columns: range
    span: tuple[float, float] | None = None

    @property
    def weight(self) -> float:
        return self.model.near_extremes([self.name]).item()

    @property
    def design(self) -> WithinPairs:
        return self.model.within_pairs(self.name, Trend.BENDING)

    @property
    def contrasts(self) -> Floats:
        """(columns, terms): rows of the identity that pick the `columns` out of all the time terms."""
        return np.eye(self.design.terms.columns.shape[1])[self.columns]

    def measured_at(self, levels: tuple[float, ...]) -> Coefficients:
        """The coefficients of the `columns`, averaged over the near pairs, from counts at these levels."""
        fit = self.model.in_time_at(self.name, Trend.BENDING, levels)
        return fit.mapped(self.design.near_gradient(self.contrasts))

    def in_singles(self) -> Coefficients:
        """The same in each station's own extremes."""
        fit = self.model.singles_in_time(self.name, Trend.BENDING)
        return fit.mapped(self.design.near_gradient(self.contrasts))


def can_bend(covariate: Covariate) -> bool:
    return covariate.kind in (Kind.SEASON, Kind.NUMBER) and len(covariate.roughness) > 1


def in_years(model: ChiModel, name: str) -> Bend | Note:
    """The trend's columns beyond the straight line, or a note on why they cannot be tested."""
    design = model.within_pairs(name, Trend.BENDING)
    terms = design.terms
    years = len(design.years)
    if terms.trend is None or terms.knots < 3 or years < terms.knots + _SPARE_YEARS:
        return words.too_few_years(years, max(terms.knots + _SPARE_YEARS, terms.years_to_bend, years + 1))
    beyond_line = range(1, terms.knots - 1)  # the trend has knots − 1 columns, and the line is the first
    return _checked(Bend(model, name, beyond_line, (terms.trend.low, terms.trend.high)))


def in_covariate(model: ChiModel, name: str, covariate: Covariate) -> Bend | Note:
    """A covariate's columns beyond its first, or a note on why they cannot be tested."""
    columns = model.within_pairs(name, Trend.BENDING).terms.columns_of(covariate)
    return _checked(Bend(model, name, columns[1:]))


def _checked(bend: Bend) -> Bend | Note:
    model = bend.model
    if joint_months(model.counts, model.panel.near(bend.name)) < MIN_JOINT_MONTHS:
        return words.too_few_joint(MIN_JOINT_MONTHS)
    if not all(map(bend.design.separates, bend.contrasts)):
        return words.not_separable(model.selection.events)
    return bend


def in_sharing(bends: Sequence[Bend], resampling: Resampling) -> JointOutcome:
    """The Wald test that these types' mean bend in χ is 0.

    It borrows milder levels for power, but only if the curve as drawn bends their way: projected on the
    bend at those levels, its own bend must be at least half as large.
    """
    model = bends[0].model
    drawn = [bend.measured_at(model.levels(in_time=True)) for bend in bends]
    with_milder = [bend.measured_at(model.levels(bends=True)) for bend in bends]
    drawn_mean, milder_mean = _mean(bends, drawn), _mean(bends, with_milder)
    direction = np.linalg.pinv(milder_mean.covariance, hermitian=True) @ milder_mean.value
    agrees = drawn_mean.value @ direction >= _LEAST_AT_LEVEL * (milder_mean.value @ direction)
    return _tested(bends, with_milder if agrees else drawn, resampling)


def in_singles(bends: Sequence[Bend], resampling: Resampling) -> JointOutcome:
    """The same test on each station's own extremes, which sound margins leave level."""
    return _tested(bends, [bend.in_singles() for bend in bends], resampling)


def _tested(bends: Sequence[Bend], each: Sequence[Coefficients], resampling: Resampling) -> JointOutcome:
    """A trend is judged by whole years too, since a year can be unusual."""
    if bends[0].span is None:
        return wald_test(_mean(bends, each), resampling)
    by_year = [bend.design.by_year(part.influence) for bend, part in zip(bends, each, strict=True)]
    spare_years = max(len(bend.design.years) - bend.design.terms.knots for bend in bends)
    return wald_test(_mean(bends, each), resampling, _mean(bends, by_year), spare_years)


def _mean(bends: Sequence[Bend], each: Sequence[Linear]) -> Linear:
    return weighted_mean(each, np.array([bend.weight for bend in bends]))
