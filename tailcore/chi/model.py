"""The model of χ: a curve by distance in the same months for every type, plus effects of time and of columns.

χ = P(both pass the level | one does), counted as joint extremes over the mean of the two stations' own, on
the steps when both report. Every curve, size and test of χ comes from this model.
"""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from enum import Enum
from functools import cached_property

import numpy as np

from tailcore.arrays import Bools, Floats, Ints
from tailcore.chi import gaussian
from tailcore.chi.distance_curve import DistanceCurve, fit_curve
from tailcore.chi.fading import Fading, crossed
from tailcore.chi.pair_effects import AcrossPairs, variance_per_extreme
from tailcore.chi.panel import Panel, panel_of
from tailcore.chi.standard import Standard, Standards
from tailcore.chi.time_effects import WithinPairs
from tailcore.chi.time_terms import Stated, TimeTerms, time_terms
from tailcore.covariates.covariate import Covariate
from tailcore.inference.estimate import Coefficients, Estimate, jackknife_factor, weighted_mean
from tailcore.margins.result import Margins
from tailcore.memory import remembered
from tailcore.pairing.bins import pair_values, station_covariates
from tailcore.pairing.counts import Counts, Units, count_pairs
from tailcore.pairing.selection import Selection, select
from tailcore.pairing.sides import select_sides
from tailcore.settings import Settings

MILDER_POWERS = (2, 4, 8)
"""Where the level has too few extremes, a difference is measured at these powers of it too, and converted.

For 0.95 they are 0.90, 0.81 and 0.66. The level alone finds the benchmarks' step seven times in ten, and
their trend by months eight times.
"""
_MILDEST = 0.5  # below the median there are no extremes


class Trend(Enum):
    """The straight trend gives the overall rise or fall. Everything else lets the years bend."""

    STRAIGHT = "straight"
    BENDING = "bending"


def chi_model(margins: Margins, settings: Settings) -> "ChiModel":
    """The same for every regime, direction, method and model, so fits of θ and η share it."""
    return _model(margins, select(margins, settings), settings.level)


def paired_model(margins: Margins, settings: Settings) -> "ChiModel":
    """`chi_model` keeps to one pollutant. This pairs it with the settings' second, if they have one."""
    return _model(margins, select_sides(margins, settings), settings.level)


@remembered(kept=4)
def _model(margins: Margins, selection: Selection, level: float) -> "ChiModel":
    return ChiModel(selection, level)


@dataclass(frozen=True, eq=False)
class ChiModel:
    """Each part is fitted when it is first needed. `name` is always a type, or ``traffic-background``."""

    selection: Selection = field(repr=False)
    level: float

    @property
    def panel(self) -> Panel:
        return panel_of(self.selection)

    @property
    def terms(self) -> TimeTerms:
        return time_terms(self.selection)

    @cached_property
    def counts(self) -> Counts:
        """The panel's, by month."""
        return count_pairs(self.selection, self.panel.first, self.panel.second, self.level)

    @cached_property
    def extremes(self) -> Floats:
        """How many of one station's extremes each pair of the panel stands for."""
        return self.counts.one.sum(axis=1, dtype=float) * self.panel.represents

    @cached_property
    def curve(self) -> DistanceCurve:
        """With each pair in its own months: what a single pair's count is held against."""
        return fit_curve(self.panel, self.counts, self.level)

    @cached_property
    def standards(self) -> Standards:
        return Standards(self.selection, self.panel, self.counts, self.level)

    @property
    def standard(self) -> Standard:
        """That of the main types, on which every curve and share is given."""
        return self.standards.main

    @property
    def converged(self) -> bool:
        return self.standard.curve.converged

    @cached_property
    def station_covariates(self) -> tuple[list[Covariate], float]:
        return station_covariates(self.selection)

    @cached_property
    def covariates(self) -> tuple[Covariate, ...]:
        scaled = {covariate.name: covariate for covariate in self.station_covariates[0]}
        return tuple(scaled.get(covariate.name, covariate) for covariate in self.selection.covariates)

    def count(self, pairs: Ints, level: float, units: Units | None = None) -> Counts:
        """The counts at a level for these pairs of the panel, by month or by `units`."""
        return count_pairs(
            self.selection, self.panel.first[pairs], self.panel.second[pairs], level, units=units
        )

    def counted(
        self, pairs: Ints, level: float | None = None, months: Bools | Floats | None = None
    ) -> Estimate:
        """χ = Σ joint / Σ single extremes of these pairs of the panel together. NaN without extremes.

        `months` marks or weights the months: (months,) for all the pairs, or (pairs, months).
        Month m's influence is (both_m − χ one_m) / Σ one, over 1 − its share of the single extremes.
        """
        counts = self.count(pairs, level or self.level)
        singles, joint = counts.one, counts.both
        if months is not None:
            singles, joint = singles * months, joint * months
        represents = self.panel.represents[pairs]
        one, both = represents @ singles, represents @ joint
        trials = singles.sum(dtype=float)
        if not trials:
            return Estimate(np.full(1, np.nan), np.zeros((len(one), 1)))
        chi = both.sum() / one.sum()
        influence = (both - chi * one) / one.sum() * jackknife_factor(one / one.sum())
        smoothed = (chi * trials + 0.5) / (trials + 1)  # so that a count of 0 still has a variance
        return Estimate(np.array([chi]), influence[:, None], smoothed * (1 - smoothed) / trials)

    def counted_in_same_months(self, pairs: Ints) -> Estimate:
        return self.counted(pairs, months=self.standard.months.weights[pairs])

    def share(self, name: str) -> Estimate:
        """The near pairs' χ. Types that are compared get the same months and distances."""
        if name in self.standard.types and len(self.standard.types) > 1:
            return self.standard.share(self.panel.names.index(name))
        return self.counted_in_same_months(self.panel.near(name))

    def at(
        self,
        name: str,
        distance_km: Floats,
        year: Floats,
        stated: Stated,
        trend: Trend = Trend.BENDING,
        standard: Standard | None = None,
    ) -> Estimate:
        """χ of a type at n distances and n years, and the stated covariates: its curve plus the `effects`.

        Distances that are all NaN give the mean over the type's pairs. A year of NaN stands for the
        standard's months.
        """
        curve = (standard or self.standard).curve
        group = self.panel.names.index(name)
        pairs = self.panel.of_type(name)
        if np.isnan(distance_km).all():
            usual = curve.mean(group, self.panel.distance_km[pairs], self.extremes[pairs] + 1e-9)
        else:
            usual = curve.at(group, distance_km)
        return usual + self.effects(name, distance_km, year, stated, trend, standard)

    def effects(
        self,
        name: str,
        distance_km: Floats,
        year: Floats,
        stated: Stated,
        trend: Trend = Trend.BENDING,
        standard: Standard | None = None,
        minus: Stated | None = None,
    ) -> Estimate:
        """What n years and the stated covariates add to a type's χ at n distances, on the scale of χ.

        It is 0 in the mean over the `standard`'s months, and a NaN year adds nothing. Given `minus`, other
        values of the same covariates, it is the effect of `stated` less theirs. Distances that are all NaN
        stand for the type's usual one: the squared mean of √distance, weighted by extremes.
        """
        pairs = self.panel.of_type(name)
        total = self.nothing(len(year))
        if np.isnan(distance_km).all():
            roots = np.sqrt(self.panel.distance_km[pairs])
            distance_km = np.full(len(year), np.average(roots, weights=self.extremes[pairs] + 1e-9) ** 2)
        in_time = any(binned.covariate.name in stated for binned in self.terms.binned)
        if in_time or not np.isnan(year).all():
            departure = self.departure(name, year, stated, trend, standard)
            if minus is not None:
                departure -= self.departure(name, year, minus, trend, standard)
            fading = self.within_pairs(name, trend).fading(distance_km)
            total += self.in_time(name, trend).combined(crossed(departure, fading))
        if any(covariate.name in stated for covariate in self.station_covariates[0]):
            across = self.across_pairs(name)
            gradient = across.gradient(distance_km, stated)
            if minus is not None:
                gradient -= across.gradient(distance_km, minus)
            total += across.coefficients.combined(gradient)
        return total

    def near(self, name: str, year: Floats, stated: Stated, trend: Trend = Trend.BENDING) -> Estimate:
        """The near pairs' χ in each year, at the stated time covariates."""
        gradient = self.within_pairs(name, trend).near_gradient(self.departure(name, year, stated, trend))
        return self.share(name) + self.in_time(name, trend).combined(gradient)

    def near_together(
        self, names: Sequence[str], year: Floats, stated: Stated, trend: Trend = Trend.BENDING
    ) -> Estimate:
        """The mean of `near` over types."""
        return weighted_mean(
            [self.near(name, year, stated, trend) for name in names], self.near_extremes(names)
        )

    def near_extremes(self, names: Sequence[str]) -> Floats:
        """The weights by which types are pooled."""
        return np.array([self.extremes[self.panel.near(name)].sum() for name in names])

    def departure(
        self, name: str, year: Floats, stated: Stated, trend: Trend, standard: Standard | None = None
    ) -> Floats:
        """The time terms in each year, less their mean over the standard's months."""
        design = self.within_pairs(name, trend)
        weights = (standard or self.standard).months.weights[self.panel.near(name)]
        return design.terms.departure(design.usual(weights), year, stated)

    def nothing(self, count: int) -> Estimate:
        """An estimate of `count` zeros with no uncertainty, to start a sum from."""
        return Estimate(np.zeros(count), np.zeros((len(self.selection.calendar), count)))

    def levels(self, *, in_time: bool = False, bends: bool = False) -> tuple[float, ...]:
        """The levels at which a difference is measured: the model's own, and then any milder ones.

        Milder ones lend power. Months always borrow them. Days do so only for `bends`, or for a change
        `in_time` in a model with time covariates. By day, two pollutants borrow none: their link can be quite
        another in the tail than below it.
        """
        needs_power = bends or (in_time and bool(self.terms.binned))
        if self.selection.events == "days" and (self.selection.pollutants or not needs_power):
            return (self.level,)
        milder = (self.level**power for power in MILDER_POWERS)
        mildest = max(_MILDEST, self.selection.floor_score)  # scores under a floor are only drawn by lot
        return (self.level, *(level for level in milder if level >= mildest))

    @remembered(kept=64)
    def within_pairs(self, name: str, trend: Trend) -> WithinPairs:
        """The design of a type's regression on the time terms, in which each pair is its own control."""
        if trend is Trend.BENDING:
            straight = self.within_pairs(name, Trend.STRAIGHT)
            return replace(straight, terms=self.terms.bending(straight.reporting > 0))
        distance = self.panel.distance_km[self.panel.of_type(name)]
        reach = self.panel.reach_km[name]
        fading = Fading.over(distance, reach)
        shared = self._by_unit(name, self.level).shared.astype(float)
        near = distance < reach
        return WithinPairs(self.terms, fading, fading(distance), shared, near, self.selection.calendar)

    def in_time(self, name: str, trend: Trend) -> Coefficients:
        """The effects of the time terms on a type's χ, at the usual levels."""
        return self.in_time_at(name, trend, self.levels(in_time=True))

    @remembered(kept=96)
    def in_time_at(self, name: str, trend: Trend, levels: tuple[float, ...]) -> Coefficients:
        """The effects of the time terms on a type's χ, measured at these levels and converted."""
        chi = self.standard.curve.fitted[self.panel.of_type(name)]
        variance = variance_per_extreme(chi) / (len(levels) * (1 - self.level))
        return self.within_pairs(name, trend).fit(self._net_joint(name, levels), variance)

    @remembered(kept=64)
    def singles_in_time(self, name: str, trend: Trend) -> Coefficients:
        """The effects of the time terms on each station's own rate of extremes, as a share of 1 − level.

        Sound margins leave them at 0.
        """
        one = self._by_unit(name, self.level).one.astype(float)
        variance = np.full(len(one), 0.5 / (1 - self.level))
        return self.within_pairs(name, trend).fit(one / (1 - self.level), variance)

    @remembered(kept=32)
    def across_pairs(self, name: str) -> AcrossPairs:
        """The least squares regression on station covariates of each pair's χ, less the curve by distance.

        A pair's covariate is the gap between its stations' numbers, or whether their labels are the same.
        Each effect is on the scale of χ, and is a broken line in √distance: the `Fading`.
        """
        panel = self.panel
        covariates, reach = self.station_covariates
        pairs = panel.of_type(name)
        columns = {
            covariate.name: covariate.columns(
                pair_values(self.selection.stations, covariate, panel.first[pairs], panel.second[pairs])
            )
            for covariate in covariates
        }
        distance = panel.distance_km[pairs]
        curve = self.standard.curve
        fading = Fading.over(distance, reach)
        return AcrossPairs.fit(
            columns, distance, self.counts.of(pairs), curve.fitted[pairs], curve.basis, fading
        )

    @remembered(kept=3)
    def _net_joint(self, name: str, levels: tuple[float, ...]) -> Floats:
        """Joint extremes net of single ones, (pairs, units), scaled so that their mean a step moves as χ.

        It is the mean over the levels of c (both − s × one) / (1 − the model's level). s counts the joint
        extremes that one more single brings, and c converts to the model's level, as for a Gaussian pair.
        """
        chi = self.standard.curve.fitted[self.panel.of_type(name)]
        correlation = gaussian.tetrachoric(chi, self.level)[:, None]
        total = np.zeros((len(chi), len(self.terms.time)))
        for level in levels:
            counts = self._by_unit(name, level)
            net = counts.one * -gaussian.joint_per_single(correlation, level)
            net += counts.both
            net *= gaussian.joint_at_level(correlation, self.level, level)
            total += net
        return total / (len(levels) * (1 - self.level))

    def _by_unit(self, name: str, level: float) -> Counts:
        return self.count(self.panel.of_type(name), level, self.terms.units)
