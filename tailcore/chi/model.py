"""The model of χ: a curve by distance, plus effects of time and of the stations' columns.

χ = P(both pass the level | one does), counted as joint extremes over the mean of the two stations' own, on
the steps when both report. Every curve, size and test of χ comes from this model.
"""

from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from tailcore.arrays import Bools, Floats, Ints, ratio, totals_by
from tailcore.chi import gaussian
from tailcore.chi.distance_curve import DistanceCurve, fit_curve
from tailcore.chi.fading import Fading, crossed
from tailcore.chi.pair_effects import AcrossPairs, variance_per_extreme
from tailcore.chi.panel import Panel, panel_of
from tailcore.chi.time_effects import WithinPairs
from tailcore.chi.time_terms import Stated, TimeTerms, time_terms
from tailcore.covariates.covariate import Covariate
from tailcore.inference.estimate import Coefficients, Estimate, jackknife_factor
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
        return fit_curve(self.panel, self.counts, self.level)

    @property
    def converged(self) -> bool:
        return self.curve.converged

    @cached_property
    def station_covariates(self) -> tuple[list[Covariate], float]:
        return station_covariates(self.selection)

    @cached_property
    def covariates(self) -> tuple[Covariate, ...]:
        scaled = {covariate.name: covariate for covariate in self.station_covariates[0]}
        return tuple(scaled.get(covariate.name, covariate) for covariate in self.selection.covariates)

    def count(self, pairs: Ints, level: float, units: Units | None = None) -> Counts:
        return count_pairs(
            self.selection, self.panel.first[pairs], self.panel.second[pairs], level, units=units
        )

    def counted(self, pairs: Ints, level: float | None = None, months: Bools | None = None) -> Estimate:
        """χ of these pairs of the panel together, counted in all or some `months`. NaN without extremes."""
        counts, weights = self.count(pairs, level or self.level), self.panel.represents[pairs]
        singles, joint = (count if months is None else count * months for count in (counts.one, counts.both))
        one, both, trials = weights @ singles, weights @ joint, singles.sum(dtype=float)
        if not trials:
            return Estimate(np.full(1, np.nan), np.zeros((len(one), 1)))
        chi = both.sum() / one.sum()
        influence = (both - chi * one) / one.sum() * jackknife_factor(one / one.sum())
        smoothed = (chi * trials + 0.5) / (trials + 1)  # so that a count of 0 still has a variance
        return Estimate(np.array([chi]), influence[:, None], smoothed * (1 - smoothed) / trials)

    def at(self, name: str, distance_km: Floats, year: Floats, stated: Stated) -> Estimate:
        """χ at n distances and years. NaN stands for all the type's pairs, or for the whole period."""
        group, pairs = self.panel.names.index(name), self.panel.of_type(name)
        if np.isnan(distance_km).all():
            pooled = self.curve.mean(group, self.panel.distance_km[pairs], self.extremes[pairs] + 1e-9)
        else:
            pooled = self.curve.at(group, distance_km)
        return pooled + self.effects(name, distance_km, year, stated)

    def effects(
        self, name: str, distance_km: Floats, year: Floats, stated: Stated, minus: Stated | None = None
    ) -> Estimate:
        """What the year and the stated covariates add to the curve by distance; less what `minus` would."""
        pairs, total = self.panel.of_type(name), self.nothing(len(year))
        if np.isnan(distance_km).all():
            roots = np.sqrt(self.panel.distance_km[pairs])
            distance_km = np.full(len(year), np.average(roots, weights=self.extremes[pairs] + 1e-9) ** 2)
        in_time = any(binned.covariate.name in stated for binned in self.terms.binned)
        if in_time or not np.isnan(year).all():
            design = self.within_pairs(name)
            departure = self.terms.departure(design.usual, year, stated)
            if minus is not None:
                departure -= self.terms.departure(design.usual, year, minus)
            total += self.in_time(name).combined(crossed(departure, design.fading(distance_km)))
        if any(covariate.name in stated for covariate in self.station_covariates[0]):
            across = self.across_pairs(name)
            gradient = across.gradient(distance_km, stated)
            if minus is not None:
                gradient -= across.gradient(distance_km, minus)
            total += across.coefficients.combined(gradient)
        return total

    def near(self, name: str, year: Floats, stated: Stated) -> Estimate:
        """The near pairs' χ in each year, at the stated time covariates."""
        departure = self.terms.departure(self.within_pairs(name).usual, year, stated)
        return self.counted(self.panel.near(name)) + self.near_change(name, departure)

    def near_change(self, name: str, departure: Floats, coefficients: Coefficients | None = None) -> Estimate:
        """What a departure in the time terms adds to χ, as a mean over the near pairs."""
        design = self.within_pairs(name)
        steps = design.shared.sum(axis=1) * design.near
        weights = steps[None] @ design.weights / steps.sum()
        return (coefficients or self.in_time(name)).combined(crossed(departure, weights))

    def nothing(self, count: int) -> Estimate:
        return Estimate(np.zeros(count), np.zeros((len(self.selection.calendar), count)))

    def levels(self, *, in_time: bool = False) -> list[float]:
        """Those at which a difference is measured. Milder ones lend power to months and covariates.

        By day, two pollutants borrow none: their link can be quite another in the tail than below it.
        """
        by_covariate = in_time and bool(self.terms.binned) and not self.selection.pollutants
        lent = by_covariate or self.selection.events == "months"
        milder = [self.level**power for power in MILDER_POWERS] if lent else []
        return [self.level, *(level for level in milder if level >= _MILDEST)]

    @remembered(kept=32)
    def within_pairs(self, name: str) -> WithinPairs:
        distance, reach = self.panel.distance_km[self.panel.of_type(name)], self.panel.reach_km[name]
        fading, shared = Fading.over(distance, reach), self._by_unit(name, self.level).shared.astype(float)
        months = len(self.selection.calendar)
        return WithinPairs(self.terms, fading, fading(distance), shared, distance < reach, months)

    @remembered(kept=32)
    def in_time(self, name: str) -> Coefficients:
        curve, levels = self.curve.fitted[self.panel.of_type(name)], self.levels(in_time=True)
        correlation = gaussian.tetrachoric(curve, self.level)[:, None]
        response = np.zeros(self.within_pairs(name).shared.shape)
        for level in levels:
            counts = self._by_unit(name, level)
            net = counts.one * -gaussian.joint_per_single(correlation, level)
            net += counts.both
            net *= gaussian.joint_at_level(correlation, self.level, level)
            response += net
        scale = len(levels) * (1 - self.level)
        return self.within_pairs(name).fit(response / scale, variance_per_extreme(curve) / scale)

    @remembered(kept=32)
    def singles_in_time(self, name: str) -> Coefficients:
        """The same for each station's own extremes, which sound margins leave level."""
        one = self._by_unit(name, self.level).one.astype(float)
        return self.within_pairs(name).fit(one / (1 - self.level), np.full(len(one), 0.5 / (1 - self.level)))

    @remembered(kept=32)
    def across_pairs(self, name: str) -> AcrossPairs:
        panel, (covariates, reach) = self.panel, self.station_covariates
        pairs = panel.of_type(name)
        columns = {
            covariate.name: covariate.columns(
                pair_values(self.selection.stations, covariate, panel.first[pairs], panel.second[pairs])
            )
            for covariate in covariates
        }
        distance, curve = panel.distance_km[pairs], self.curve
        fading = Fading.over(distance, reach)
        return AcrossPairs.fit(
            columns, distance, self.counts.of(pairs), curve.fitted[pairs], curve.basis, fading
        )

    def residuals(self) -> Floats:
        """Each pair's joint extremes beyond the curve by distance."""
        one, both = (count.sum(axis=1, dtype=float) for count in (self.counts.one, self.counts.both))
        return both - one * self.curve.fitted

    def counted_by_year(self, names: tuple[str, ...]) -> tuple[Ints, Floats]:
        """The years in which these types' near pairs have an extreme, and their counted χ in each."""
        counts = self.counts.of(np.concatenate([self.panel.near(name) for name in names]))
        years, year = np.unique(self.selection.calendar // 12, return_inverse=True)
        one, both = (totals_by(year, count.sum(axis=0), len(years)) for count in (counts.one, counts.both))
        return years[one > 0], ratio(both, one)[one > 0]

    def _by_unit(self, name: str, level: float) -> Counts:
        return self.count(self.panel.of_type(name), level, self.terms.units)
