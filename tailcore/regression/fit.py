"""Fits tail dependence to a table's columns, and answers questions about the result."""

import os
from collections.abc import Mapping, Sequence
from concurrent.futures import Executor
from dataclasses import dataclass, field, replace
from functools import cached_property, partial
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from tailcore import plotting
from tailcore.arrays import Bools, Floats
from tailcore.checks import check_choice
from tailcore.errors import SettingsError
from tailcore.gam.fitting import GamFit, fit_at, inverse
from tailcore.gam.terms import Smooth
from tailcore.parallel import Progress, map_pieces, one_blas_thread
from tailcore.regression import cautions
from tailcore.regression import wording as say
from tailcore.regression.bootstrap import replicates
from tailcore.regression.covariate_groups import as_data, factors_of, model_matrix
from tailcore.regression.dates import as_levels, as_years
from tailcore.regression.options import Options
from tailcore.regression.partial_effects import sections
from tailcore.regression.rate_model import STEEP, fit_tally
from tailcore.regression.sample import UsableRows, prepare, tidy
from tailcore.regression.scores import margin_warnings
from tailcore.regression.significance import term_table
from tailcore.regression.tail_rows import TailRows, tally_rows
from tailcore.regression.terms import holds_numbers
from tailcore.showing import Shown, Summary
from tailcore.tail.bands import BANDS, percentile_band
from tailcore.tail.coefficients import Coefficient
from tailcore.wording.phrases import SYMBOLS, and_list, p_text

if TYPE_CHECKING:
    from plotly.graph_objects import Figure

_ROWS_AT_ONCE = 5000
_FEW_REPLICATES = 100  # with fewer, each end of a 95% band rests on two refits or so


def regress(
    table: pd.DataFrame | str | os.PathLike[str],
    columns: Sequence[str],
    formula: str = "1",
    *,
    executor: Executor | None = None,
    progress: Progress | None = None,
    **options: Any,
) -> "Regression":
    """Regress the tail dependence of two or more columns on covariates.

    Parameters
    ----------
    table
        A DataFrame, or the path of a CSV, xlsx or Parquet file.
    formula
        Such as ``"g + s(t, by=g)"``. It is never evaluated.
    regime, level, method, smoothing, bootstrap, seed
        As in `Settings`.
    omega
        A weight for each column, or the first of two. The centre by default.
    margins
        ``rank`` (the default), ``gev`` (first remove the formula's effect on each column's location,
        scale and shape) or ``uniform`` (the values are scores already).
    block
        A column whose equal values mark rows that depend on each other, and are resampled together.
    varying_threshold
        Let the threshold follow the formula, so that the same share of rows passes it everywhere.
    executor, progress
        Where the bootstrap runs, and a function called with (pieces done, pieces in all).
    """
    chosen = Options.of(**options)
    if not isinstance(table, pd.DataFrame):
        from tailcore.io.tabular.tables import read_table

        table = read_table(table)
    names = [columns] if isinstance(columns, str) else list(columns)
    with one_blas_thread:
        sample = prepare(table, names, formula, chosen.margins, chosen.block)
    return fit_sample(sample, chosen).with_bootstrap(chosen.bootstrap, executor=executor, progress=progress)


@one_blas_thread
def fit_sample(sample: UsableRows, options: Options, penalty: Floats | None = None) -> "Regression":
    """The fit without bands. Its smoothness is chosen from the data, unless a `penalty` is given."""
    tally, thresholds = tally_rows(sample.uniform, sample.cells, sample.block, options)
    if penalty is None:
        gam = fit_tally(sample.cells.model, tally, options)
    else:
        gam = fit_at(sample.cells.model, tally.design, tally.observed, penalty)
    return Regression(
        replace(options, bootstrap=0), sample, tally, thresholds, gam, np.zeros((0, gam.model.size))
    )


def _as_table(at: pd.DataFrame | Mapping[str, Any]) -> pd.DataFrame:
    if isinstance(at, pd.DataFrame):
        return at
    return pd.DataFrame(at, index=[0] if all(np.ndim(value) == 0 for value in at.values()) else None)


@dataclass(frozen=True, eq=False, repr=False)
class Regression(Shown):
    """A fitted regression. Its tables are new DataFrames, free to change."""

    options: Options
    sample: UsableRows = field(repr=False)
    tally: TailRows = field(repr=False)
    cell_thresholds: Floats = field(repr=False)
    gam: GamFit = field(repr=False)
    replicates: Floats = field(repr=False)

    @property
    def scale(self) -> Coefficient:
        return self.tally.scale

    @property
    def coefficient(self) -> str:
        """``theta`` or ``eta`` at the centre, else ``A`` or ``lambda``."""
        return self.scale.name

    @property
    def rows(self) -> int:
        """How many rows were used."""
        return len(self.sample.uniform)

    @property
    def events(self) -> int:
        """How many rows lie past the threshold."""
        return len(self.tally.extreme)

    @property
    def threshold(self) -> float | Floats:
        """On the projection's scale: one number, or one for each row used if it varies."""
        varying = self.options.varying_threshold
        return self.cell_thresholds[self.sample.cells.of_row] if varying else float(self.cell_thresholds[0])

    @property
    def converged(self) -> bool:
        return self.gam.converged

    @cached_property
    def warnings(self) -> tuple[str, ...]:
        """The notes that bear on whether to trust the estimates."""
        sample, options = self.sample, self.options
        margins = margin_warnings(
            sample.uniform, sample.columns, options.level, options.margins, sample.cells, sample.block
        )
        return (*cautions.fit_warnings(sample, self.tally, self.gam), *margins)

    @cached_property
    def notes(self) -> tuple[str, ...]:
        """The warnings, then what was left out or assumed, as plain sentences."""
        notes = [*self.warnings, *self.sample.notes, *cautions.fit_notes(self.sample, self.tally, self.gam)]
        asked = self.options.bootstrap
        if lost := asked - self._kept.sum():
            notes.append(say.refits_lost(int(lost), asked))
        if 0 < asked < _FEW_REPLICATES:
            notes.append(say.few_replicates(asked, Options.bootstrap))
        if self.options.method == "published" and self.options.block is not None:
            notes.append(say.tests_ignore_blocks())
        return tuple(dict.fromkeys(notes))

    @property
    def band_method(self) -> str:
        """How the bands were made, in a sentence."""
        if not len(self.replicates):
            return say.no_bands()
        noise_added = self.options.method == "calibrated" and len(self.gam.model.penalties) > 0
        return say.bands(int(self._kept.sum()), self.options.block, noise_added)

    @one_blas_thread
    def with_bootstrap(
        self, n: int, *, executor: Executor | None = None, progress: Progress | None = None
    ) -> "Regression":
        """The same fit, with bands from `n` replicates."""
        options = replace(self.options, bootstrap=n)
        coef = replicates(self.gam, self.tally, options, executor, progress) if n else self.replicates[:0]
        return replace(self, options=options, replicates=coef)

    def estimates(self) -> pd.DataFrame:
        """The covariates, then ``coefficient, estimate, lower, upper``: a row per distinct value."""
        return self.predict(self.sample.distinct())

    def predict(
        self, at: pd.DataFrame | Mapping[str, Any], *, band: str = "pointwise", extrapolate: bool = False
    ) -> pd.DataFrame:
        """The columns of `estimates` at the given rows of covariates.

        Outside a covariate's observed range the estimate is NaN, unless `extrapolate` is set. A
        ``simultaneous`` band holds for all the rows at once. A covariate that held dates takes dates, or
        years with a fraction.
        """
        check_choice("band", band, BANDS)
        given = _as_table(at)
        at = self._checked(given)
        size = _ROWS_AT_ONCE if band == "pointwise" else max(len(at), 1)
        pieces = [at.iloc[start : start + size] for start in range(0, max(len(at), 1), size)]
        bands = map_pieces(partial(self._band, band=band, extrapolate=extrapolate), pieces)
        estimate, lower, upper = np.hstack(bands)
        for name in self.sample.dated:
            if not holds_numbers(given[name]):
                at[name] = given[name].array
        return at.assign(coefficient=self.coefficient, estimate=estimate, lower=lower, upper=upper)

    def summary(self) -> pd.DataFrame:
        """``term, estimate, se, edf, p_value``.

        Estimates are on the link's scale, not the coefficient's: below 0 a term strengthens dependence.
        """
        return self._terms.copy()

    def effects(self, *, link: bool = False, band: str = "pointwise") -> pd.DataFrame:
        """Partial effects: ``term, covariate, curve, value, estimate, lower, upper``.

        Each is the coefficient along one covariate, with the others at their median or most common level.
        With `link`, it is the term's own centred part of the linear predictor.
        """
        tables = []
        for section in sections(self.sample):
            estimate, lower, upper = self._band(section.at, band, False, section.columns if link else None)
            labels = {"term": section.term, "covariate": section.covariate, "curve": section.curve}
            values = {"value": section.at[section.covariate].astype(object), "estimate": estimate}
            tables.append(pd.DataFrame(labels | values | {"lower": lower, "upper": upper}))
        names = ["term", "covariate", "curve", "value", "estimate", "lower", "upper"]
        return pd.concat(tables, ignore_index=True) if tables else pd.DataFrame(columns=names)

    def rates(self, at: pd.DataFrame) -> Floats:
        """A or λ at rows of covariates: the estimate, then each replicate, NaN where its refit failed."""
        at = self._checked(at)
        predictor = np.vstack([self.gam.coef, self.replicates]) @ self._matrix(at).T
        return np.where(self._supported(at, False), self.scale.link.inverse(predictor), np.nan)

    def influence(self, at: pd.DataFrame) -> Floats:
        """How far each row, or each block, moves the rate at one row of covariates, to first order."""
        tally = self.tally
        link = self.scale.link
        row = self._matrix(self._checked(at))[0]
        predictor = tally.design.predict(self.gam.coef[None])
        held = predictor.clip(-STEEP, STEEP)
        information = tally.design.gram(tally.observed.information(held))[0]
        reach = tally.design.matrix @ inverse(information, self.gam.penalty) @ row
        scores = tally.entry_scores(link.inverse(predictor[0]), link.derivatives(held[0])[1] * reach)
        return tally.units @ scores * link.derivatives(np.clip(row @ self.gam.coef, -STEEP, STEEP))[1]

    unit_pulls = influence  # its released name

    def plot(self, kind: str = "effects") -> "Figure":
        """A plotly figure for a notebook: the terms' ``effects``, or the ``threshold`` or ``qq`` plot."""
        return plotting.regression_plot(self, kind)

    @cached_property
    def factors(self) -> list[str]:
        """The covariates that are taken as factors."""
        return factors_of([block.term for block in self.gam.model.blocks])

    def _summary(self) -> Summary:
        facts = [
            f"{SYMBOLS[self.coefficient]} from the {self.events:,} most extreme of {self.rows:,} rows, "
            f"by the {self.options.method} method.",
            f"Formula: {self.sample.formula}",
            self.band_method,
        ]
        findings = [self._constant_in_words()] if self.sample.covariates.columns.empty else []
        for term in self._terms.dropna(subset="p_value").itertuples():
            reading = say.term_reading(term.estimate, term.p_value)
            findings.append(f"Dependence, term {term.term!r}: {reading} ({p_text(term.p_value)}).")
        return Summary(f"Regression: {and_list(self.sample.columns)}", facts, findings, self.notes)

    def _constant_in_words(self) -> str:
        estimate, lower, upper = self.estimates().iloc[0][["estimate", "lower", "upper"]]
        interval = "" if np.isnan(lower) else f" (95% interval: {lower:.2f} to {upper:.2f})"
        return (
            f"{SYMBOLS[self.coefficient]} is {estimate:.2f}{interval}. It is {self.scale.independent:.3g} by "
            f"chance alone, and {self.scale.fully_dependent:.3g} when extremes always come together."
        )

    @property
    def _kept(self) -> Bools:
        return ~np.isnan(self.replicates[:, 0])

    @cached_property
    def _terms(self) -> pd.DataFrame:
        with one_blas_thread:
            return term_table(self.gam, self.tally, self.options.method)

    @cached_property
    def _unsupported(self) -> dict[str, list[object]]:
        return cautions.unsupported_levels(self.sample, self.tally)

    @cached_property
    def _ranges(self) -> dict[str, tuple[float, float]]:
        smooths = [block.term for block in self.gam.model.blocks if isinstance(block.term, Smooth)]
        endless = [spline.variable for term in smooths for spline in term.splines if spline.period]
        bounded = self.sample.covariates.drop(columns=self.factors + endless)
        return {name: (column.min(), column.max()) for name, column in bounded.items()}

    def _checked(self, at: pd.DataFrame) -> pd.DataFrame:
        for name, known in self.sample.covariates.items():
            if name not in at.columns or at[name].isna().any():
                raise SettingsError(f"A prediction needs a value of {name} in every row.")
            column = as_years(at[name]) if name in self.sample.dated else at[name]
            if not holds_numbers(known):
                column = as_levels(column, known.drop_duplicates())
            elif not holds_numbers(column):
                raise SettingsError(f"{name} must be a number.")
            at = at.assign(**{name: tidy(column)})
            if name in self.factors:
                new = at[name][~at[name].isin(self.sample.cells.data[name])]
                if len(new):
                    raise SettingsError(f"The fit has not seen the level '{new.iloc[0]}' of {name}.")
        return at[list(self.sample.covariates.columns)].reset_index(drop=True)

    def _matrix(self, at: pd.DataFrame) -> Floats:
        return model_matrix(self.gam.model, as_data(at, self.factors), len(at))

    def _supported(self, at: pd.DataFrame, extrapolate: bool) -> Bools:
        good = np.ones(len(at), dtype=bool)
        for name, levels in self._unsupported.items():
            good &= ~at[name].isin(levels).to_numpy()
        for name, (low, high) in self._ranges.items():
            good &= at[name].between(low, high).to_numpy() | extrapolate
        return good

    def _band(self, at: pd.DataFrame, band: str, extrapolate: bool, only: Bools | None = None) -> Floats:
        """Estimate, lower and upper, (3, n). With `only`, those columns' part of the predictor."""
        good = self._supported(at, extrapolate)
        matrix = self._matrix(at[good])
        if only is not None:
            matrix = matrix * only
        estimate = matrix @ self.gam.coef
        curves = (matrix @ self.replicates[self._kept].T).T

        def shown(predictor: Floats) -> Floats:
            return self.scale.from_rate(self.scale.link.inverse(predictor)) if only is None else predictor

        if band == "pointwise":  # quantiles pass through the link, which saves applying it to every replicate
            limits = np.sort(shown(np.array(percentile_band(curves))), axis=0)
        else:
            limits = np.array(percentile_band(shown(curves), band))
            limits = limits.clip(*np.sort(shown(np.array([-np.inf, np.inf]))))
        middle = shown(estimate)
        values = np.full((3, len(at)), np.nan)
        values[:, good] = middle, np.minimum(limits[0], middle), np.maximum(limits[1], middle)
        return values
