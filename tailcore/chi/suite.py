"""The tests on a model of χ. None depends on the regime, the direction, the method or the seed."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, partial
from itertools import combinations

import numpy as np

from tailcore.arrays import Floats, Ints, ratio
from tailcore.chi import bends, contrasts
from tailcore.chi import caution_wording as words
from tailcore.chi.bends import Bend
from tailcore.chi.caution_wording import margins_follow
from tailcore.chi.contrasts import Contrast, PairContrast, SlowContrast, TimeContrast
from tailcore.chi.model import ChiModel, Trend
from tailcore.covariates.covariate import Covariate
from tailcore.inference.estimate import Estimate, Uncertainty, degrees_of_freedom
from tailcore.inference.joint import JointOutcome
from tailcore.inference.outcome import Outcome, Size, most_telling, with_allowance
from tailcore.inference.resampling import Resampling
from tailcore.inference.shares import share_limits
from tailcore.inference.stations import station_jackknife
from tailcore.memory import remembered
from tailcore.pairing.selection import MIXED, SAME_STATION, most_events
from tailcore.wording.notes import Note

SEASON_MONTHS = 3
"""A season's weather hangs together, and would pass for a trend, so changes in time take blocks this long."""
# Sound margins leave each station's own extremes level. A trend in them withholds a finding, so it must be
# plainer than the finding itself.
MARGINAL_SIGNIFICANCE = 0.01
_POOLED_WEIGHT = 2  # a change in every type shows best in their mean, which gets most of the allowance
# A smooth covariate is tested between its two usual sides, and for any other shape. They share the 5%.
_SHAPE_SHARE = 0.25


@dataclass(frozen=True)
class ByType:
    """A test for each type, and the `overall` one, which allows for having looked at several.

    That is of the types `together`, unless only one type by itself shows a difference.
    """

    each: dict[str, Outcome]
    overall: Outcome
    together: Outcome | None = None

    def of(self, name: str | None) -> Outcome:
        return self.overall if name is None else self.each[name]

    @property
    def shown_for(self) -> list[str]:
        """The types that show it, by themselves or with the others."""
        together = self.overall.found and self.overall.type is None
        return [name for name, test in self.each.items() if together or test.found]


@dataclass(frozen=True, eq=False)
class Suite:
    """For the pairs of these `types`, with months resampled in blocks of `block` or more."""

    model: ChiModel
    types: tuple[str, ...]
    block: int

    def resampling(self, *, in_time: bool) -> Resampling:
        return Resampling(0, max(self.block, SEASON_MONTHS) if in_time else self.block, 0)

    def reach_km(self, name: str) -> float:
        return 0.0 if name == SAME_STATION else self.model.standards.reach_km(name)

    def uncertainty(self, estimate: Estimate, *, in_time: bool = False, slow: bool = False) -> Uncertainty:
        """An estimate's standard errors from blocks of months, of at least a season for a change `in_time`.

        A `slow` estimate is one for given years. Its error is the larger of that and the one from whole
        years.
        """
        by_months = estimate.uncertainty(self.resampling(in_time=in_time or slow))
        if not slow:
            return by_months
        design = self.model.within_pairs(self.main_types[0], Trend.BENDING)
        return _by_years(by_months, design.by_year(estimate.influence))

    def limits(
        self, chi: Estimate, *, in_time: bool = False, slow: bool = False, tail: float | None = None
    ) -> Floats:
        """Lower and upper limits (2, n) for n values of χ, within [0, 1]. The flags are `uncertainty`'s."""
        steps = int(np.count_nonzero(self.model.selection.shared_steps))
        uncertainty = self.uncertainty(chi, in_time=in_time, slow=slow)
        return share_limits(chi.value, uncertainty, most_events(steps, self.model.level), tail)

    def share(self, name: str) -> Size:
        """χ of the type's near pairs."""
        chi = self.model.share(name)
        if np.isnan(chi.value).any():
            return Size(np.nan, 0.0, 1.0)
        return Size(chi.value.item(), *self.limits(chi)[:, 0].tolist())

    def counted_by_year(self, names: Sequence[str], years: Ints) -> Floats:
        """(3, years): these types' near pairs' counted χ and its limits. NaN in a year without extremes.

        Twelve months say little of their own scatter. So a year's variance is at least the whole record's,
        scaled to its extremes, and has the record's degrees of freedom.
        """
        model = self.model
        pairs = np.concatenate([model.panel.near(name) for name in names])
        in_year = model.selection.calendar // 12 == years[:, None]
        counted = Estimate.joined([model.counted(pairs, months=months) for months in in_year])
        whole = self.uncertainty(model.counted(pairs))
        extremes = in_year @ model.counts.one[pairs].sum(axis=0, dtype=float)
        typical = whole.error * np.sqrt(ratio(np.full(len(years), extremes.sum()), extremes))
        uncertainty = Uncertainty(np.maximum(self.uncertainty(counted).error, typical), whole.freedom)
        limits = share_limits(counted.value, uncertainty)
        return np.where(np.isnan(counted.value), np.nan, np.vstack([counted.value, limits]))

    @cached_property
    def years(self) -> tuple[int, int]:
        """The first and last in which pairs report."""
        pairs = np.concatenate([self.model.panel.of_type(name) for name in self.types])
        months = self.model.selection.calendar[self.model.counts.shared[pairs].any(axis=0)]
        return int(months[0]) // 12, int(months[-1]) // 12

    @cached_property
    def trends(self) -> dict[str, Contrast | Note]:
        """A trend that the stations' own extremes share cannot be told from a fault in the margins."""
        trends = {name: contrasts.trend(self.model, name, self.years) for name in self.types}
        return {
            name: words.marginal_trend() if self._singles_move(trend) else trend
            for name, trend in trends.items()
        }

    @cached_property
    def year(self) -> ByType:
        """The last year minus the first, on a straight trend."""
        return self._by_type(self.trends.__getitem__)

    @property
    def trending(self) -> list[str]:
        return self.year.shown_for

    @cached_property
    def bend(self) -> ByType:
        """Whether the change over the years is other than a straight line."""
        return self._bends(partial(bends.in_years, self.model))

    @property
    def bending(self) -> list[str]:
        return self.bend.shown_for

    def bend_shown(self, name: str) -> float:
        """The share of its bends that a type's curve keeps: all if they are significant, and else 1 − 1 / F².

        F is the larger of the type's own statistic and the pooled one, and at least 1. Bands never shrink
        with it. Beside a step the trend keeps every bend, as the step's test does.
        """
        if self.model.terms.has_step:
            return 1.0
        tests = [
            test
            for test in (self.bend.each[name], self.bend.together)
            if isinstance(test, JointOutcome) and name in test.types
        ]
        if any(test.found for test in tests):
            return 1.0
        statistic = max([1.0, *(test.statistic for test in tests)])
        return 1 - 1 / statistic**2

    @cached_property
    def distance(self) -> ByType:
        """Far pairs minus near ones."""
        return self._by_type(partial(contrasts.distance, self.model))

    @remembered(kept=64)
    def effect(self, covariate: str, value: float | None = None) -> ByType:
        """One `value` of a covariate minus its usual other side, by default the first of `compared`."""
        about = next(about for about in self.model.covariates if about.name == covariate)
        sides = compared(about)
        first, second = next(two for two in sides if value in (None, two[0]))
        build = contrasts.station_covariate if about.of_pairs else contrasts.time_covariate
        allowance = 1 / (1 - _SHAPE_SHARE) if bends.can_bend(about) else len(sides)
        return self._by_type(lambda name: build(self.model, name, about, first, second), allowance)

    @remembered(kept=8)
    def shape(self, covariate: str) -> ByType:
        """Whether a smooth covariate acts in a way that its two usual sides miss."""
        about = next(about for about in self.model.covariates if about.name == covariate)
        if not bends.can_bend(about):
            return ByType(dict.fromkeys(self.types, Outcome()), Outcome())
        return self._bends(lambda name: bends.in_covariate(self.model, name, about), 1 / _SHAPE_SHARE)

    def clearest(self, covariate: Covariate, name: str | None = None) -> tuple[float, Outcome]:
        """Of a text's labels, the one that stands out most. Each test allows for there being several."""
        outcomes = {first: self.effect(covariate.name, first).of(name) for first, _ in compared(covariate)}
        return min(outcomes.items(), key=lambda item: item[1].p_value if item[1].tested else np.inf)

    def any_change(self, covariate: Covariate, name: str | None = None) -> Outcome:
        """The clearest difference between two sides, unless only another shape is found."""
        _, sides = self.clearest(covariate, name)
        shape = self.shape(covariate.name).of(name)
        if shape.found and not sides.found:
            return replace(shape, notes=(*shape.notes, words.of_the_shape()))
        return sides

    @remembered(kept=64)
    def between(self, first: str, second: str) -> Outcome:
        """Whether the type explains a difference: it must stand out from how single stations differ too."""
        return self._outcome(contrasts.types(self.model, first, second))

    def these_stations(self, first: str, second: str) -> Outcome:
        """Whether these very stations differ, which is what the bands show: only the months could mislead."""
        outcome = self.between(first, second)
        return replace(outcome, uncertainties=outcome.uncertainties[:1])

    def by_halves(self, first: str, second: str) -> dict[tuple[int, int], Outcome]:
        """`these_stations` in the earlier and the later half of the years in which both types report."""
        standard = self.model.standards.between(first, second)
        if isinstance(standard, Note):
            return {}
        year = self.model.selection.calendar // 12
        reference = standard.months.reference
        middle = year[np.searchsorted(reference.cumsum(), reference.sum() / 2)]
        halves = {}
        for months in ((reference > 0) & (year <= middle), (reference > 0) & (year > middle)):
            if not months.any():
                return {}
            gap = contrasts.types_in(self.model, standard, first, second, months)
            if not np.isnan(gap.value).any():
                span = int(year[months][0]), int(year[months][-1])
                halves[span] = Outcome(gap.value.item(), (self.uncertainty(gap),))
        return halves

    def gap_trend(self, first: str, second: str) -> Outcome:
        """How `first` minus `second` changed from the first year to the last."""
        one, other = self.trends[first], self.trends[second]
        if isinstance(one, Note):
            return Outcome(notes=(one,))
        if isinstance(other, Note):
            return Outcome(notes=(other,))
        standard = self.model.standards.between(first, second)
        if isinstance(standard, Note):
            return Outcome(notes=(standard,))
        assert isinstance(one, SlowContrast) and isinstance(other, SlowContrast)
        gap = one.difference - other.difference
        last, earliest = (one.sides - other.sides).value.tolist()
        by_year = one.by_year - other.by_year
        error, freedom = _by_years(self.uncertainty(gap, in_time=True), by_year)
        # The weather that the types share drops out, and what is left can hang on a single odd year.
        spare_years = max(int(np.count_nonzero(by_year)) - 2, 1)
        freedom = np.minimum(freedom, degrees_of_freedom(by_year)).clip(max=spare_years)
        uncertainty = Uncertainty(error, freedom)
        reach = max(one.reach_km, other.reach_km)
        return Outcome(gap.value.item(), (uncertainty,), sides=(last, earliest), reach_km=reach)

    @cached_property
    def main_types(self) -> list[str]:
        """The types that a summary names, commonest first. The others have too few stations to matter."""
        main = self.model.standards.main_types(self.types)
        return [self.leading, *main] if self.leading else main

    @property
    def pollutants(self) -> tuple[str, ...]:
        """The two that are paired, or none."""
        return self.model.selection.pollutants

    @property
    def leading(self) -> str | None:
        """The type that sentences are about: two pollutants at one station, or else None for all types."""
        return SAME_STATION if SAME_STATION in self.types else None

    @cached_property
    def comparisons(self) -> list[tuple[str, str]]:
        """Every two types, the rarer first, beginning with the two commonest."""
        plain = (name for name in self.types if name not in (MIXED, SAME_STATION))
        ranked = sorted(plain, key=self.stations, reverse=True)
        rarer_first = [(rarer, commoner) for commoner, rarer in combinations(ranked, 2)]
        return sorted(rarer_first, key=lambda two: -self.stations(two[0]))

    def any_two(self, test: Callable[[str, str], Outcome]) -> dict[tuple[str, str], Outcome]:
        """A test for each of the `comparisons`, with the allowance for all of them."""
        weights = [self.stations(rarer) ** 2 for rarer, _ in self.comparisons]
        outcomes = with_allowance([test(*two) for two in self.comparisons], weights)
        return dict(zip(self.comparisons, outcomes, strict=True))

    def stations(self, name: str) -> int:
        """How many stations the type has."""
        return self.model.standards.stations[name]

    def _by_type(self, build: Callable[[str], Contrast | Note], allowance: float = 1.0) -> ByType:
        """Test the contrast that `build` gives for each type, and their mean if there are several."""
        built = {name: build(name) for name in self.types}
        usable = [contrast for contrast in built.values() if isinstance(contrast, Contrast)]
        together = self._outcome(contrasts.pooled(usable)) if len(usable) > 1 else None
        return self._gathered({name: self._outcome(built[name]) for name in self.types}, together, allowance)

    def _bends(self, build: Callable[[str], Bend | Note], allowance: float = 1.0) -> ByType:
        """Test the bend that `build` gives for each type, and the mean of those with the main type's span."""
        built = {name: build(name) for name in self.types}
        each = {
            name: self._bend_outcome([bend]) if isinstance(bend, Bend) else Outcome(notes=(bend,))
            for name, bend in built.items()
        }
        usable = [bend for name, bend in built.items() if isinstance(bend, Bend) and each[name].tested]
        usable.sort(key=lambda bend: -bend.weight)
        alike = [bend for bend in usable if bend.span == usable[0].span]
        return self._gathered(each, self._bend_outcome(alike) if len(alike) > 1 else None, allowance)

    def _gathered(self, by_name: dict[str, Outcome], together: Outcome | None, allowance: float) -> ByType:
        """The types' tests, each with the `allowance`, and the overall one, which allows for them all.

        For that one the 5% is shared out: to each type by its stations, and two thirds to the test
        `together`.
        """
        each = {name: replace(test, type=name, allowance=allowance) for name, test in by_name.items()}
        names = list(dict.fromkeys([*self.main_types, *each]))
        candidates = [each[name] for name in names]
        weights: list[float] = [self.stations(name) for name in names]
        if together:
            together = replace(together, allowance=allowance)
            candidates.insert(0, together)
            weights.insert(0, _POOLED_WEIGHT * sum(weights))
        return ByType(each, most_telling(with_allowance(candidates, weights)), together)

    def _bend_outcome(self, alike: list[Bend]) -> Outcome:
        """The joint test of these bends' mean. It is withheld if the stations' own extremes bend too."""
        resampling = self.resampling(in_time=True)
        test = replace(bends.in_sharing(alike, resampling), types=tuple(bend.name for bend in alike))
        if test.found and bends.in_singles(alike, resampling).p_value < MARGINAL_SIGNIFICANCE:
            return Outcome(notes=(words.marginal_bend(),))
        return test

    def _outcome(self, contrast: Contrast | Note) -> Outcome:
        """The test that a contrast is 0, or an untested outcome with the note that says why there is none.

        Its error comes from months. A slow one is judged by whole years too, and one between pairs by
        stations.
        """
        if isinstance(contrast, Note):
            return Outcome(notes=(contrast,))
        in_time = isinstance(contrast, TimeContrast)
        by_months = self.uncertainty(contrast.difference, in_time=in_time)
        uncertainties: tuple[Uncertainty, ...] = (by_months,)
        if isinstance(contrast, SlowContrast):
            uncertainties = (_by_years(by_months, contrast.by_year),)
        if isinstance(contrast, PairContrast):
            uncertainties = (by_months, self._by_stations(contrast, by_months))
        notes = (margins_follow(self.model.selection.events),) if self._singles_move(contrast) else ()
        first, second = contrast.sides.value.tolist()
        return Outcome(
            contrast.difference.value.item(),
            uncertainties,
            sides=(first, second),
            side_limits=tuple(map(tuple, self.limits(contrast.sides, in_time=in_time).T.tolist())),
            reach_km=contrast.reach_km,
            notes=notes,
        )

    def _by_stations(self, contrast: PairContrast, by_months: Uncertainty) -> Uncertainty:
        """The error from leaving out stations, with that from months: √(jackknife² + months²).

        Other stations would have other weather too, so the two variances add.
        """
        panel = self.model.panel
        station = self.model.selection.station
        information = contrast.sensitivity**2 * self.model.extremes / panel.represents
        jackknife = station_jackknife(
            station[panel.first], station[panel.second], contrast.influence, information
        )
        return jackknife._replace(error=np.hypot(jackknife.error, by_months.error))

    def _singles_move(self, contrast: Contrast | Note) -> bool:
        """Whether the stations' own extremes show this change in time too, which points to faulty margins."""
        if not isinstance(contrast, TimeContrast):
            return False
        uncertainty = self.uncertainty(contrast.singles, in_time=True)
        return uncertainty.p_value(contrast.singles.value).item() < MARGINAL_SIGNIFICANCE


def _by_years(by_months: Uncertainty, influence: Floats) -> Uncertainty:
    """`by_months`, with each error raised to at least √Σψ² over the years' influences ψ (years, n).

    In real records a whole year can be unusual, which blocks of months do not show.
    """
    return by_months._replace(error=np.maximum(by_months.error, np.linalg.norm(influence, axis=0)))


def compared(covariate: Covariate) -> list[tuple[float, float]]:
    """The values that are compared: every text with the commonest, and else the covariate's two sides."""
    return [(value, 0) for value in covariate.shown[1:]] if covariate.labels else [covariate.sides]
