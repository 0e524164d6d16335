"""The months and distances at which station types are compared: direct standardisation.

Sharing changes with the year and the season, so types that report at different times differ for that reason
alone. Each pair's months are therefore weighted until every type reports in the same months.
The weights go by who reports, never by what they report, so a complete record keeps its plain counts.
"""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from tailcore.arrays import Bools, Floats, Ints, ratio
from tailcore.chi import caution_wording as words
from tailcore.chi.distance_curve import DistanceCurve, fit_curve
from tailcore.chi.panel import Panel
from tailcore.inference.estimate import Estimate
from tailcore.memory import remembered
from tailcore.pairing.counts import Counts
from tailcore.pairing.selection import MIXED, SAME_STATION, Selection
from tailcore.wording.notes import Note

MIN_JOINT_MONTHS = 8  # with fewer, the months cannot show their own scatter
_LEAST_OVERLAP = 0.01  # of the extremes of the pairs that are compared
_MAIN_SHARE, _MAIN_STATIONS = 0.2, 4  # of the commonest type's stations, and in number
# Pairs that report in less of the reference months than this keep their own months.
_WEIGHTED_FROM = 0.5
# A further type joins a standard if it has pairs in this share of its months, and of its distances.
_COVERED = 0.9
_LIKE_DISTANCES = 0.35  # a deviation in log distance: pairs within a factor of 1.4 count as equally far apart
_BANDS = 40
_RIDGE = 1e-3


@dataclass(frozen=True, eq=False)
class SameMonths:
    """The `curve` by distance, with `weights` (P, months) that bring each pair to the `reference` months."""

    reference: Floats
    weights: Floats
    curve: DistanceCurve

    @classmethod
    def fit(
        cls, panel: Panel, counts: Counts, level: float, reference: Floats, reach_km: float
    ) -> "SameMonths":
        """Weight the months to the `reference` (months,), and fit the curve to the weighted counts.

        Each group's near, middling and far pairs are a stratum, whose pairs share their weights.
        """
        middle = max(float(np.median(panel.distance_km)), reach_km)
        bands = np.digitize(panel.distance_km, [reach_km, middle])
        group_and_band = 3 * panel.group + bands  # one code for each group and each of its three bands
        stratum = np.unique(group_and_band, return_inverse=True)[1]
        members = stratum == np.arange(stratum.max() + 1)[:, None]
        reporting = members.astype(np.float32) @ counts.shared
        by_stratum = np.array([month_weights(steps, reference) for steps in reporting.astype(float)])
        weights = by_stratum.astype(np.float32)[stratum]
        weights[panel.group == panel.same_station] = 1  # one station is compared with no other type
        by_timing = _owed_to_timing(counts, weights, bands, stratum)
        return cls(reference, weights, fit_curve(panel, counts, level, weights, by_timing))

    def covered_by(self, reporting: Floats) -> bool:
        """Whether pairs with so many steps a month report in months that hold 90% of the reference."""
        return bool(self.reference[reporting > 0].sum() >= _COVERED * self.reference.sum())


@dataclass(frozen=True, eq=False)
class Standard:
    """The χ of each of `types` is its curve's mean over `distance_km`, with these `weights`."""

    types: tuple[str, ...]
    months: SameMonths
    reach_km: float
    distance_km: Floats
    weights: Floats

    @property
    def curve(self) -> DistanceCurve:
        return self.months.curve

    def share(self, group: int) -> Estimate:
        return self.curve.mean(group, self.distance_km, self.weights)

    def gradient(self, group: int) -> Floats:
        """That of a group's share, in the curve's coefficients."""
        return self.weights @ self.curve.linearised(group, self.distance_km)[1] / self.weights.sum()

    def covered_by(self, distance_km: Floats) -> bool:
        """Whether pairs at these distances lie near those of the standard, so that none is extrapolated."""
        scaled = self.curve.basis.scaled
        available = np.unique(scaled(distance_km).round(2))
        nearest = np.abs(scaled(self.distance_km)[:, None] - available).min(axis=1)
        return bool(self.weights[nearest < 2 * _LIKE_DISTANCES].sum() >= _COVERED * self.weights.sum())


@dataclass(frozen=True, eq=False)
class Standards:
    """Chooses the standard for a panel's main types, and one for any two that it does not suit."""

    selection: Selection
    panel: Panel
    counts: Counts
    level: float

    @cached_property
    def stations(self) -> dict[str, int]:
        station = self.selection.station
        return {name: len(np.unique(station[self.selection.members(name)])) for name in self.panel.reach_km}

    def main_types(self, names: Iterable[str]) -> list[str]:
        """Those of `names` that a summary gives, commonest first. The others have too few stations."""
        apart = [name for name in names if name != SAME_STATION]
        ranked = sorted(apart, key=lambda name: (name == MIXED, -self.stations[name]))
        if not ranked:
            return []
        least = max(_MAIN_STATIONS, _MAIN_SHARE * self.stations[ranked[0]])
        return [ranked[0], *(name for name in ranked[1:] if self.stations[name] >= least)]

    @cached_property
    def main(self) -> Standard:
        """That of the two commonest types, with each further main one that has pairs all over it.

        Where those two cannot be compared, the commonest stands alone.
        """
        names = self.main_types(self.panel.reach_km)
        if len(names) > 1 and names[1] != MIXED:
            standard = self._common(names[0], names[1])
            if isinstance(standard, Standard):
                further = [name for name in names[2:] if self._covers(name, standard)]
                return replace(standard, types=(*standard.types, *further))
        return self._alone(next(iter([*names, *self.panel.reach_km]), None))

    @remembered(kept=16)
    def between(self, first: str, second: str) -> Standard | Note:
        """A note says why two types cannot be compared."""
        if {first, second} <= set(self.main.types):
            return self.main
        return self._common(first, second, self.main.months)

    def reach_km(self, name: str) -> float:
        """How far apart the pairs behind a type's share may lie."""
        return self.main.reach_km if name in self.main.types else self.panel.reach_km[name]

    def within(self, name: str, reach_km: float) -> Ints:
        pairs = self.panel.of_type(name)
        return pairs[self.panel.distance_km[pairs] <= reach_km]

    def reporting(self, name: str, reach_km: float) -> Floats:
        """The steps of a type's pairs within reach, in each month."""
        pairs = self.within(name, reach_km)
        return self.panel.represents[pairs] @ self.counts.shared[pairs]

    def _alone(self, name: str | None) -> Standard:
        """Without a name, no type has a pair in range, and every pair keeps its own months."""
        reach = self.panel.reach_km[name] if name else 0.0
        reference = self.reporting(name, reach) if name else np.zeros(len(self.selection.calendar))
        months = SameMonths.fit(self.panel, self.counts, self.level, reference, reach)
        return Standard((name,) if name else (), months, reach, np.zeros(0), np.zeros(0))

    def _common(self, first: str, second: str, fitted: SameMonths | None = None) -> Standard | Note:
        """The standard of two types: the months and distances that both have. Or a note on why there is none.

        The months that are `fitted` already serve, if both types report in them.
        """
        panel = self.panel
        reach = min(max(panel.reach_km[first], panel.reach_km[second]), self.selection.max_distance)
        reporting = [self.reporting(name, reach) for name in (first, second)]
        reference = common_months(*reporting)
        if not reference.any():
            return words.never_together(first, second)
        if fitted and all(map(fitted.covered_by, reporting)):
            months = fitted
        else:
            months = SameMonths.fit(panel, self.counts, self.level, reference, reach)

        pairs = np.r_[self.within(first, reach), self.within(second, reach)]
        in_first = panel.group[pairs] == panel.names.index(first)
        extremes = months.curve.extremes[pairs] * panel.represents[pairs]
        weights = overlap_weights(months.curve.basis.scaled(panel.distance_km[pairs]), in_first, extremes)
        if weights.sum() <= _LEAST_OVERLAP * min(extremes[in_first].sum(), extremes[~in_first].sum()):
            return words.no_common_distances()
        if joint_months(self.counts, pairs, reference > 0) < MIN_JOINT_MONTHS:
            return words.too_few_joint(MIN_JOINT_MONTHS)
        return Standard((first, second), months, reach, panel.distance_km[pairs], weights)

    def _covers(self, name: str, standard: Standard) -> bool:
        in_time = standard.months.covered_by(self.reporting(name, standard.reach_km))
        return in_time and standard.covered_by(self.panel.distance_km[self.panel.of_type(name)])


def _owed_to_timing(counts: Counts, weights: Floats, bands: Ints, stratum: Ints) -> Floats:
    """The weighted joint extremes that each pair has beyond its stratum's, only for the months it reports in.

    The weights balance a stratum as a whole. Within it, pairs that report only in winter would still pass
    for an effect of their distance.
    """
    steps = counts.shared * weights
    owed = np.zeros(len(steps))
    for band in np.unique(bands):
        pairs = bands == band
        owed[pairs] = steps[pairs] @ _month_effects(
            counts.shared[pairs], counts.one[pairs], counts.both[pairs]
        )
    totals = steps.sum(axis=1, dtype=float)
    return owed - totals * ratio(np.bincount(stratum, owed), np.bincount(stratum, totals))[stratum]


def _month_effects(shared: Floats, one: Floats, both: Floats) -> Floats:
    """Joint extremes a step, net of single ones: least squares with an effect for each pair and month."""
    net = both - one * np.float32(both.sum() / max(one.sum(), 1))
    shares = ratio(shared, shared.sum(axis=1, keepdims=True))
    information = np.diag(shared.sum(axis=0, dtype=float)) - shared.T.astype(float) @ shares
    score = net.sum(axis=0, dtype=float) - net.sum(axis=1, dtype=float) @ shares
    # The effects are known only up to a constant, which the ridge settles.
    ridge = _RIDGE * max(information.diagonal().mean(), 1) * np.eye(len(score))
    return np.linalg.solve(information + ridge, score)


def joint_months(counts: Counts, pairs: Ints, months: Bools | bool = True) -> int:
    """In how many of the `months` one of these pairs has a joint extreme."""
    return int(np.count_nonzero(counts.both[pairs].any(axis=0) & months))


def common_months(first: Floats, second: Floats) -> Floats:
    """The reference for two sets of pairs that report on so many steps a month: n₁n₂ / (n₁ + n₂)."""
    return ratio(first * second, first + second)


def month_weights(reporting: Floats, reference: Floats) -> Floats:
    """The weights w (months,) that make w × `reporting` proportional to the `reference`.

    They are scaled so that Σ w × reporting is Kish's effective number of steps. They are all 1 if the months
    that are reported hold under half of the reference.
    """
    covered = reference[reporting > 0].sum()
    needed = _WEIGHTED_FROM * reference.sum()
    if not (needed > 0 and covered >= needed):
        return np.ones(len(reporting))
    weights = ratio(reference, reporting)
    return weights * (weights @ reporting) / (weights**2 @ reporting)


def overlap_weights(place: Floats, in_first: Bools, extremes: Floats) -> Floats:
    """Each pair's extremes, times the other type's share of those at like distances (Li and others, 2018).

    All arguments have an entry a pair, and `place` is its log distance. The shares come from a Gaussian
    kernel over binned distances. So weighted, both types have about the same distances.
    """
    edges = np.linspace(place.min(), place.max() + 1e-9, _BANDS + 1)
    middles = (edges[1:] + edges[:-1]) / 2
    kernel = np.exp(-0.5 * ((place[:, None] - middles) / _LIKE_DISTANCES) ** 2)
    of_first = kernel @ np.histogram(place, edges, weights=extremes * in_first)[0]
    of_second = kernel @ np.histogram(place, edges, weights=extremes * ~in_first)[0]
    return extremes * ratio(np.where(in_first, of_second, of_first), of_first + of_second)
