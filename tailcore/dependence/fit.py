"""Fits tail dependence to a network's margins, and answers questions about the result."""

from concurrent.futures import Executor
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from tailcore.arrays import Bools, Floats
from tailcore.dependence.model.cell_grid import CellGrid, covariates, lay_out
from tailcore.dependence.model.prediction import has_pairs, prediction_grid
from tailcore.dependence.model.replicates import Replicates, resample
from tailcore.dependence.model.smoothness import fit_cells, score_covariance
from tailcore.dependence.pairs.sums import PairSums, network_cells
from tailcore.dependence.significance.suite import Suite
from tailcore.dependence.significance.tables import (
    calibrated_tests,
    published_tests,
    size_table,
    term_table,
)
from tailcore.dependence.significance.turnover import turnover_notes
from tailcore.errors import SettingsError
from tailcore.gam.fitting import GamFit
from tailcore.margins.matching import matched, takes_margins
from tailcore.margins.result import Margins
from tailcore.parallel import Progress, one_blas_thread
from tailcore.settings import Settings
from tailcore.tail.bands import ENOUGH_REPLICATES, percentile_band
from tailcore.tail.coefficients import Coefficient
from tailcore.tail.likelihood import RateResponse
from tailcore.wording import dependence as words
from tailcore.wording.notes import Note

_FEW_EVENTS = 100  # with fewer, that limit is what decides the bands


@one_blas_thread
@takes_margins
def fit_dependence(
    margins: Margins,
    settings: Settings | None = None,
    *,
    executor: Executor | None = None,
    progress: Progress | None = None,
    **options: Any,
) -> "Fit":
    """Regress tail dependence on year, distance and station type.

    Parameters
    ----------
    settings, **options
        A `Settings`, and any of its fields by name, which override it: ``regime="ad", level=0.9``.
    executor, progress
        Where the bootstrap runs, and a function called with (pieces done, pieces in all).

    Raises
    ------
    FitError
        If the selection leaves no pair, or too few extremes.
    """
    margins, settings = matched(margins, settings, options)
    cells = network_cells(margins, settings, executor)
    layout = lay_out(cells, settings)
    link = Coefficient.of(settings.tail, settings.omega).link
    response = RateResponse(layout.totals(), settings.tail, cells.threshold, link)
    suite, trending = Suite(cells.pairs, layout.type_names, settings), []
    if settings.method == "calibrated" and layout.name == "full":
        trending = [name for name, test in suite.year.each.items() if test.found]
    gam = fit_cells(layout, response, settings, trending)
    fit = Fit(replace(settings, bootstrap=0), cells, layout, response, gam, suite)
    return fit.with_bootstrap(settings.bootstrap, executor=executor, progress=progress)


@dataclass(frozen=True, eq=False)
class Fit:
    """A fitted dependence model. Its tables are new DataFrames, free to change."""

    settings: Settings
    cells: PairSums = field(repr=False)
    layout: CellGrid = field(repr=False)
    response: RateResponse = field(repr=False)
    gam: GamFit = field(repr=False)
    suite: Suite = field(repr=False)
    resamples: Replicates | None = field(default=None, repr=False)

    @property
    def kept(self) -> Bools:
        """Which of the replicates asked for converged."""
        return self.resamples.kept if self.resamples else np.zeros(0, dtype=bool)

    @property
    def replicates(self) -> Floats:
        return self.resamples.coef if self.resamples else np.zeros((0, self.gam.model.size))

    @property
    def scale(self) -> Coefficient:
        return Coefficient.of(self.settings.tail, self.settings.omega)

    @property
    def coefficient(self) -> str:
        """``theta`` or ``eta`` at the centre, else ``A`` or ``lambda``."""
        return self.scale.name

    @property
    def model(self) -> str:
        """The model fitted, which is simpler than the one asked for if the data are few."""
        return self.layout.name

    @property
    def types(self) -> tuple[str, ...]:
        return self.layout.type_names

    @property
    def years(self) -> tuple[int, ...]:
        """The years in which pairs report."""
        return tuple(np.unique(self.cells.pairs.months[self.layout.monthly.rows.any(axis=1)] // 12).tolist())

    @property
    def resolution(self) -> float:
        return self.cells.pairs.resolution

    @property
    def threshold(self) -> float:
        return self.cells.threshold

    @property
    def converged(self) -> bool:
        return self.gam.converged

    @cached_property
    def notes(self) -> tuple[str, ...]:
        """What was left out or simplified, and what to be wary of, as plain sentences."""
        notes = [*self.cells.pairs.notes, *self.layout.notes]
        if self.model == "full":
            notes += [note for name in self.types for note in turnover_notes(self.cells.pairs, name)]
        asked = self.settings.bootstrap
        if not self.converged:
            notes.append(words.not_converged())
        if lost := asked - len(self.replicates):
            notes.append(words.refits_lost(lost, asked))
        if 0 < asked < ENOUGH_REPLICATES:
            notes.append(words.few_replicates(asked))
        if asked and self.cells.pairs.most_events(self.settings.level) < _FEW_EVENTS:
            steps = len(self.cells.pairs.uniform)
            notes.append(words.thin_record(steps, self.settings.events, self.settings.level))
        if self._block != self.settings.block:
            notes.append(words.block_shortened(self.settings.block, self._block))
        return tuple(notes)

    @property
    def _block(self) -> int:
        return self.settings.resampling.usable_block(len(self.layout.period))

    @property
    def band_method(self) -> Note:
        """How the bands were made, in a sentence."""
        return words.bands(len(self.replicates), self._block, self.settings.method, self.settings.events)

    @one_blas_thread
    def with_bootstrap(
        self, n: int, *, executor: Executor | None = None, progress: Progress | None = None
    ) -> "Fit":
        """The same fit, with bands from `n` replicates."""
        settings = replace(self.settings, bootstrap=n)
        drawn = (
            resample(self.cells, self.layout, self.response, self.gam, settings, executor, progress)
            if n
            else None
        )
        return replace(self, settings=settings, resamples=drawn)

    def summary(self) -> pd.DataFrame:
        """The paper's Table 1: ``term, estimate, se, edf, p_value, note``, on the scale of the link."""
        if self.settings.method == "published":
            return term_table(self.gam)
        spread = score_covariance(self.layout, self.response, self.settings.resampling, self.gam.coef)
        return term_table(self.gam, self.gam.covariance @ spread @ self.gam.covariance, self.tests())

    def tests(self) -> pd.DataFrame:
        """``effect, type, p_value, direction, note`` for year, distance and type, by the fit's method.

        `direction` says whether dependence grows ``stronger`` or ``weaker`` with the year or distance.
        """
        if self.settings.method == "published":
            return published_tests(self.gam, self.types)
        return calibrated_tests(self.suite)

    def sizes(self) -> pd.DataFrame:
        """``effect, type, minus, within_km, estimate, lower, upper, p_value, note``, in terms of χ.

        χ is the share of one station's extremes that another of its type, within that distance, has too.
        The effect is ``share`` (χ itself), ``year`` (its change from the first year to the last), ``type``
        (one type's χ `minus` another's, at equal distances) or ``gap`` (the change in that). Intervals are
        95% ones.
        """
        return size_table(self.suite)

    def estimates(self) -> pd.DataFrame:
        """``type, year, distance_km, coefficient, estimate, lower, upper``, a row per cell."""
        grid = self.layout.cell_table().sort_values(["type", "year", "distance_km"], ignore_index=True)
        return self._table(grid, self.curves(grid), "pointwise")

    def predict(
        self,
        *,
        year: ArrayLike | None = None,
        distance_km: ArrayLike | None = None,
        type: str | ArrayLike | None = None,
        band: str = "pointwise",
        extrapolate: bool = False,
    ) -> pd.DataFrame:
        """The columns of `estimates` at every combination of the values given; None means all observed.

        Where no pair lies near, the estimate is NaN unless `extrapolate` is set. A ``simultaneous`` band
        holds for all of a type's rows at once.
        """
        grid = prediction_grid(self.layout, type, year, distance_km)
        return self._table(grid, self.curves(grid, extrapolate), band)

    def difference(
        self,
        first: str = "traffic",
        second: str = "background",
        *,
        year: ArrayLike | None = None,
        distance_km: ArrayLike | None = None,
        band: str = "pointwise",
    ) -> pd.DataFrame:
        """`first` minus `second`, as `predict` without the type. Both use the same resampled months."""
        if first == second:
            raise SettingsError("A difference needs two different station types.")
        grid = prediction_grid(self.layout, [first, second], year, distance_km)
        one, other = np.hsplit(self.curves(grid, raw=True), 2)
        table = self._table(grid.iloc[: len(grid) // 2], one - other, band, difference=True)
        return table.drop(columns="type")

    def curves(self, grid: pd.DataFrame, extrapolate: bool = False, *, raw: bool = False) -> Floats:
        """The coefficient at rows of ``type, year, distance_km``: the estimate, then each replicate.

        `raw` replicates are not bounded, and are widened only for thin data. They suit a difference between
        types, from which the big months that both share drop out.
        """
        types = grid["type"].to_numpy(object)
        data = covariates(types, grid["year"].to_numpy(float), grid["distance_km"].to_numpy(float))
        matrix = self.gam.model.matrix(data)
        rates = self.response.link.inverse(matrix @ self.gam.coef)[None]
        if self.resamples:
            drawn = self.resamples.rates(rates[0], matrix, pd.Index(self.types).get_indexer(types), raw)
            rates = np.vstack([rates, drawn if raw else drawn.clip(self.scale.lowest_rate, 1)])
        values = self.scale.from_rate(rates)
        return values if extrapolate else np.where(has_pairs(self.cells, grid), values, np.nan)

    def _table(self, grid: pd.DataFrame, curves: Floats, band: str, difference: bool = False) -> pd.DataFrame:
        estimate, limits = curves[0], np.full((2, len(grid)), np.nan)
        for name in self.types:
            rows = (grid["type"] == name).to_numpy() & ~np.isnan(estimate)
            limits[:, rows] = percentile_band(curves[1:, rows], band)
        low, high = self.scale.limits
        limits = limits.clip(low - high, high - low) if difference else limits.clip(low, high)
        # Only the published method's percentiles can miss their estimate.
        lower, upper = np.minimum(limits[0], estimate), np.maximum(limits[1], estimate)
        table = grid.assign(coefficient=self.coefficient, estimate=estimate, lower=lower, upper=upper)
        whole = (grid["year"].dropna() % 1 == 0).all() and grid["year"].notna().all()
        return table.astype({"year": int}) if whole else table
