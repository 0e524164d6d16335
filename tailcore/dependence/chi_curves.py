"""The model of χ, on the cells of a fit."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from importlib import import_module
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from scipy.special import ndtr

from tailcore.arrays import Floats, ratio
from tailcore.checks import check_choice
from tailcore.chi.contrasts import weighted_mean
from tailcore.chi.suite import compared
from tailcore.chi.time_terms import Stated
from tailcore.covariates.covariate import Covariate
from tailcore.dependence.cells.distance_bands import distance_bands
from tailcore.dependence.curves import Curves
from tailcore.errors import FitError
from tailcore.inference.estimate import TAIL, Estimate
from tailcore.pairing.selection import NEAREST_STEPS
from tailcore.tail.bands import BANDS


class ChiScale(NamedTuple):
    name: str
    independent: float
    fully_dependent: float


@dataclass(frozen=True, eq=False)
class ChiCurves(Curves):
    """χ at the fit's level, as a share of `out_of`. Neither the regime, ω nor the method changes it."""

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
        """A plotly figure for a notebook: by ``distance`` or ``year``, or their ``surface``."""
        return import_module("tailcore.plots.fits").curves_plot(self.in_100, kind)

    def near_by_year(self, names: Sequence[str]) -> pd.DataFrame:
        """``year, estimate, lower, upper, counted`` for these types' near pairs together."""
        model, years = self.suite.model, np.arange(self.suite.years[0], self.suite.years[1] + 1)
        weights = np.array([model.extremes[model.panel.near(name)].sum() for name in names])
        chi = weighted_mean([model.near(name, years.astype(float), {}) for name in names], weights)
        estimate, lower, upper = self.out_of * np.vstack(
            [chi.value.clip(0, 1), self.suite.limits(chi, in_time=True)]
        )
        counted = (
            pd.Series(*model.counted_by_year(tuple(names))[::-1]).reindex(years).to_numpy() * self.out_of
        )
        return pd.DataFrame(
            {"year": years, "estimate": estimate, "lower": lower, "upper": upper, "counted": counted}
        )

    def sides(self, covariate: Covariate, value: float) -> pd.DataFrame:
        """``type, value, estimate, lower, upper``: the shares that are compared. No type means all."""
        tests, values = self.suite.effect(covariate.name, value), (value, dict(compared(covariate))[value])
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
        """``type, distance_km, coefficient, estimate, lower, upper``: the counts in bands of distance."""
        model, bands = self.suite.model, distance_bands(self.cells.pairs)
        in_band = bands.in_panel(model.panel, self.resolution)
        chi = Estimate.joined([model.counted(pairs) for pairs in in_band])
        weights = model.extremes + 1e-9
        middle = [
            ratio(model.panel.distance_km[pairs] @ weights[pairs], weights[pairs].sum()) for pairs in in_band
        ]
        grid = bands.table[["type"]].assign(year=np.nan, distance_km=np.array(middle))
        return self._table(grid, self.out_of * np.vstack([chi.value, self.suite.limits(chi)]))

    def _values(self, grid: pd.DataFrame, band: str, extrapolate: bool) -> Floats:
        check_choice("band", band, BANDS)
        values, known = np.full((3, len(grid)), np.nan), extrapolate or self._has_pairs(grid)
        for name in self.types:
            if (rows := known & (grid["type"] == name).to_numpy()).any():
                distance, year, stated = self._place(grid[rows])
                chi, in_time = self.suite.model.at(name, distance, year, stated), self._in_time(year, stated)
                values[0, rows] = chi.value.clip(0, 1)
                if self.settings.bootstrap:
                    values[1:, rows] = self.suite.limits(
                        chi, in_time=in_time, tail=self._tail(chi, band, in_time)
                    )
        return self.out_of * values

    def _differences(self, first: pd.DataFrame, second: pd.DataFrame, band: str) -> Floats:
        check_choice("band", band, BANDS)
        model, values = self.suite.model, np.full((3, len(first)), np.nan)
        known = self._has_pairs(first) & self._has_pairs(second)
        for name in self.types:
            if not (rows := known & (first["type"] == name).to_numpy()).any():
                continue
            (distance, year, stated), other = self._place(first[rows]), second[rows]
            if (partner := other["type"].iloc[0]) == name:
                gap = model.effects(name, distance, year, stated, minus=self._place(other)[2])
            else:
                gap = model.at(name, distance, year, stated) - model.at(partner, distance, year, stated)
            values[0, rows], in_time = gap.value, self._in_time(year, stated)
            if self.settings.bootstrap:
                uncertainty = gap.uncertainty(self.suite.resampling(in_time=in_time))
                half = uncertainty.half_width(self._tail(gap, band, in_time))
                values[1:, rows] = gap.value - half, gap.value + half
        return self.out_of * values.clip(-1, 1)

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
