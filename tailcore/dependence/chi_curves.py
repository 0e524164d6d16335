"""The model of χ, on the cells of a fit."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from scipy.special import ndtr

from tailcore import plotting
from tailcore.arrays import Floats, ratio
from tailcore.checks import check_choice
from tailcore.chi.caution_wording import never_together
from tailcore.chi.contrasts import held_still
from tailcore.chi.model import Trend
from tailcore.chi.suite import compared
from tailcore.chi.time_terms import Stated
from tailcore.covariates.covariate import Covariate, Kind
from tailcore.dependence.cells.distance_bands import distance_bands
from tailcore.dependence.curves import Curves
from tailcore.errors import FitError
from tailcore.inference.estimate import TAIL, Estimate, weighted_mean
from tailcore.inference.outcome import Outcome, Size
from tailcore.pairing.selection import NEAREST_STEPS
from tailcore.tail.bands import BANDS
from tailcore.wording.notes import Note


class ChiScale(NamedTuple):
    name: str
    independent: float
    fully_dependent: float


@dataclass(frozen=True, eq=False)
class ChiCurves(Curves):
    """χ at the fit's level, as a share of `out_of`. Neither the regime, ω nor the method changes it."""

    simulated: bool = False
    out_of: int = 1

    @property
    def scale(self) -> ChiScale:
        name = "chi" if self.out_of == 1 else f"chi_in_{self.out_of}"
        return ChiScale(name, self.out_of * (1 - self.settings.level), self.out_of)

    @property
    def threshold_score(self) -> float:
        return self.settings.level

    @property
    def in_100(self) -> "ChiCurves":
        return replace(self, out_of=100)

    def plot(self, kind: str = "distance") -> Any:
        """Draw χ, in times in 100.

        Parameters
        ----------
        kind : {"distance", "year", "surface"}, default "distance"
            The curves by distance or by year, or their surface.

        Returns
        -------
        plotly.graph_objects.Figure
            As from `Fit.plot`.
        """
        return plotting.curves_plot(self.in_100, kind, self.simulated)

    @property
    def headline_types(self) -> list[str]:
        """The types whose shares the first finding gives."""
        return self.main_types[:2] if self.suite.pollutants else self.main_types

    def share(self, type: str) -> Size:
        """χ of the near pairs of this `type`, from 0 to 1 whatever `out_of` is."""
        return self.suite.share(type)

    def reach_km(self, type: str) -> float:
        """The distance within which pairs of this `type` count as near."""
        return self.suite.reach_km(type)

    def pair_distances(self, type: str) -> Floats:
        """The distance in km of each pair of this `type` that χ rests on."""
        panel = self.suite.model.panel
        return panel.distance_km[panel.of_type(type)]

    def trend_test(self) -> Outcome:
        """The last year minus the first, as the finding has it."""
        return self.suite.year.of(self.leading_type)

    def trend_types(self) -> list[str]:
        """The types whose trend can be tested."""
        return [name for name, test in self.suite.year.each.items() if test.tested]

    def bend_test(self) -> Outcome:
        """Whether the change over the years is other than a straight line."""
        return self.suite.bend.of(self.leading_type)

    def difference_test(self, first: str, second: str) -> Outcome:
        """The near pairs of the `first` type minus those of the `second`, at these very stations."""
        return self.suite.these_stations(first, second)

    def effect_test(self, covariate: Covariate, value: float) -> Outcome:
        """A `covariate` at this `value` minus its usual other side, over all types."""
        return self.suite.effect(covariate.name, value).overall

    def clearest_effect(self, covariate: Covariate) -> tuple[float, Outcome]:
        """The value at which a `covariate` stands out most, and its test."""
        return self.suite.clearest(covariate)

    def shape_test(self, covariate: Covariate, type: str | None) -> Outcome:
        """Whether a `covariate` acts in a way that its two sides miss, for this `type` or for all."""
        return self.suite.shape(covariate.name).of(type)

    def near_by_year(self, names: Sequence[str]) -> pd.DataFrame:
        """These types' near pairs together, a row for each ``year`` from their first to their last.

        ``estimate, lower, upper`` are the fitted curve's, and ``straight`` is the straight trend.
        ``counted, counted_lower, counted_upper`` are from the year's own extremes.
        """
        model, suite = self.suite.model, self.suite
        seen = np.concatenate([model.within_pairs(name, Trend.BENDING).years for name in names])
        years = np.arange(seen.min(), seen.max() + 1)
        fits = [self._bent(name, partial(model.near, name, years.astype(float), {})) for name in names]
        weights = model.near_extremes(names)
        free = weighted_mean([fit for _, fit in fits], weights)
        shown = weighted_mean([value for value, _ in fits], weights)
        straight = model.near_together(names, years.astype(float), held_still(model), Trend.STRAIGHT)

        estimate, lower, upper = _holding(shown.clip(0, 1), suite.limits(free, slow=True))
        counted, counted_lower, counted_upper = suite.counted_by_year(names, years)
        shares = pd.DataFrame(
            {
                "estimate": estimate,
                "lower": lower,
                "upper": upper,
                "counted": counted,
                "counted_lower": counted_lower,
                "counted_upper": counted_upper,
                "straight": straight.value.clip(0, 1),
            },
            index=pd.Index(years, name="year"),
        )
        shares.loc[~np.isin(years, seen), ["estimate", "lower", "upper"]] = np.nan
        shares[~self.years_above_floor(names, years)] = np.nan
        return (self.out_of * shares).reset_index()

    def near_by_value(self, names: Sequence[str], covariate: Covariate) -> pd.DataFrame:
        """``value, estimate, lower, upper``: the near pairs in each month, or at a number's usual values."""
        values = np.arange(1.0, 13.0) if covariate.kind == Kind.SEASON else np.array(covariate.shown)
        year = np.full(len(values), np.nan)
        stated = {covariate.name: covariate.columns(values)}
        chi = self.suite.model.near_together(names, year, stated)
        shares = self.out_of * _holding(chi.value.clip(0, 1), self.suite.limits(chi, in_time=True))
        return pd.DataFrame({"value": values, "estimate": shares[0], "lower": shares[1], "upper": shares[2]})

    def sides(self, covariate: Covariate, value: float) -> pd.DataFrame:
        """``type, value, estimate, lower, upper``: the shares that are compared. No type means all."""
        tests = self.suite.effect(covariate.name, value)
        values = (value, dict(compared(covariate))[value])
        shown = [
            tests.each[name] for name in self.types if name in (*self.suite.main_types, tests.overall.type)
        ]
        rows = [
            (test.type, side, *self.out_of * np.clip([share, *limits], 0, 1))
            for test in ([] if tests.overall.type or self.suite.leading else [tests.overall]) + shown
            if test.tested
            for side, share, limits in zip(values, test.sides, test.side_limits, strict=True)
        ]
        if not rows:
            raise FitError(" ".join(tests.overall.notes))
        return pd.DataFrame(rows, columns=["type", "value", "estimate", "lower", "upper"])

    def by_band(self) -> pd.DataFrame:
        """``type, distance_km, coefficient, estimate, lower, upper``: counts in the curves' months."""
        model = self.suite.model
        bands = distance_bands(self.cells.pairs)
        in_band = bands.in_panel(model.panel, self.resolution)
        chi = Estimate.joined([model.counted_in_same_months(pairs) for pairs in in_band])
        weights = model.extremes + 1e-9
        middle = [
            ratio(model.panel.distance_km[pairs] @ weights[pairs], weights[pairs].sum()) for pairs in in_band
        ]
        grid = bands.table[["type"]].assign(year=np.nan, distance_km=np.array(middle))
        return self._table(grid, self.out_of * np.vstack([chi.value, self.suite.limits(chi)]))

    def _values(self, grid: pd.DataFrame, band: str, extrapolate: bool) -> Floats:
        check_choice("band", band, BANDS)
        values = np.full((3, len(grid)), np.nan)
        known = extrapolate or self._has_pairs(grid)
        for name in self.types:
            rows = known & (grid["type"] == name).to_numpy()
            if not rows.any():
                continue
            distance, year, stated = self._place(grid[rows])
            slow = not np.isnan(year).all()
            in_time = self._in_time(year, stated)
            shown, chi = self._bent(name, partial(self.suite.model.at, name, distance, year, stated), slow)
            values[0, rows] = shown.clip(0, 1)
            if self.settings.bootstrap:
                limits = self.suite.limits(
                    chi, in_time=in_time, slow=slow, tail=self._tail(chi, band, in_time)
                )
                values[:, rows] = _holding(values[0, rows], limits)
        return self.out_of * values

    def _differences(self, first: pd.DataFrame, second: pd.DataFrame, band: str) -> Floats:
        check_choice("band", band, BANDS)
        model = self.suite.model
        values = np.full((3, len(first)), np.nan)
        known = self._has_pairs(first) & self._has_pairs(second)
        for name in self.types:
            rows = known & (first["type"] == name).to_numpy()
            if not rows.any():
                continue
            distance, year, stated = self._place(first[rows])
            slow = not np.isnan(year).all()
            in_time = self._in_time(year, stated)
            partner = second["type"][rows].iloc[0]
            if partner == name:
                gap = model.effects(name, distance, year, stated, minus=self._place(second[rows])[2])
                shown = gap.value
            else:
                standard = model.standards.between(name, partner)
                if isinstance(standard, Note):
                    if standard.code == never_together.__name__:
                        continue
                    standard = model.standard
                (shown_one, one), (shown_other, other) = (
                    self._bent(kind, partial(model.at, kind, distance, year, stated, standard=standard), slow)
                    for kind in (name, partner)
                )
                shown, gap = shown_one - shown_other, one - other
            values[0, rows] = shown
            if self.settings.bootstrap:
                uncertainty = self.suite.uncertainty(gap, in_time=in_time, slow=slow)
                half = uncertainty.half_width(self._tail(gap, band, in_time))
                values[:, rows] = _holding(shown, np.array([gap.value - half, gap.value + half]))
        return self.out_of * values.clip(-1, 1)

    def _bent(
        self, name: str, fit: Callable[[Trend], Estimate], by_year: bool = True
    ) -> tuple[Floats, Estimate]:
        """The values to show, and the free fit that gives their band. Unproven bends are shrunk away."""
        free = fit(Trend.BENDING)
        kept = self.suite.bend_shown(name) if by_year else 1.0
        if kept == 1:
            return free.value, free
        return kept * free.value + (1 - kept) * fit(Trend.STRAIGHT).value, free

    def _place(self, grid: pd.DataFrame) -> tuple[Floats, Floats, Stated]:
        """The distances, years and covariates of a grid. What the fit's model lacks is averaged over."""
        distance, year = (grid[name].to_numpy(float) for name in ("distance_km", "year"))
        stated = {}
        for covariate in (covariate for covariate in self.covariates if covariate.name in grid):
            place, distinct = pd.factorize(grid[covariate.name], use_na_sentinel=False)
            stated[covariate.name] = covariate.columns(covariate.coded(distinct))[place]
        unstated = np.full(len(grid), np.nan)
        distance = np.maximum(distance, NEAREST_STEPS * self.resolution)
        return (
            unstated if self.model == "constant" else distance,
            year if self.model == "full" else unstated,
            stated,
        )

    def _in_time(self, year: Floats, stated: Stated) -> bool:
        timed = (covariate.name in stated for covariate in self.covariates if not covariate.of_pairs)
        return not np.isnan(year).all() or any(timed)

    def _tail(self, estimate: Estimate, band: str, in_time: bool) -> float:
        """A simultaneous band is the pointwise one at the tail that holds 95% of whole resampled curves."""
        if band == "pointwise":
            return TAIL
        block = self.suite.resampling(in_time=in_time).block
        moves = (
            replace(self.settings.resampling, block=block).draws(len(estimate.influence)) - 1
        ) @ estimate.influence
        widest = np.abs(ratio(moves, np.sqrt((moves**2).mean(axis=0)))).max(axis=1)
        return min(float(ndtr(-np.quantile(widest, 1 - 2 * TAIL))), TAIL)


def _holding(estimate: Floats, limits: Floats) -> Floats:
    """(3, n): the estimate and its limits, which are stretched if they miss it."""
    return np.array([estimate, np.minimum(limits[0], estimate), np.maximum(limits[1], estimate)])
