"""Fits tail dependence to a table's columns, and answers questions about the result."""

import os
from collections.abc import Mapping, Sequence
from concurrent.futures import Executor
from dataclasses import dataclass, field, replace
from functools import cached_property, partial
from typing import TYPE_CHECKING, Any, Unpack

import numpy as np
import pandas as pd

from tailcore import plotting
from tailcore.arrays import Bools, Floats
from tailcore.checks import check_choice
from tailcore.errors import SettingsError
from tailcore.gam.fitting import GamFit, fit_at, inverse
from tailcore.gam.terms import Smooth
from tailcore.keywords import RegressionKeywords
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
    **options: Unpack[RegressionKeywords],
) -> "Regression":
    """Regress the tail dependence of two or more columns on covariates.

    Parameters
    ----------
    table : pandas.DataFrame or path
        A path is that of a CSV, xlsx or Parquet file. Rows with a gap are left out, as the notes then say.
    columns : list of str
        The two or more columns whose extremes are compared.
    formula : str, default "1"
        Such as ``"g + s(t, by=g)"``; docs/regression.md has the terms. It is never evaluated.
    executor : concurrent.futures.Executor, optional
        Runs the heavy steps. The result does not depend on it.
    progress : callable, optional
        Called as ``progress(done, total)``.
    regime : {"ai", "ad", "ims"}, default "ai"
        ``ad`` estimates θ or A(ω); the others estimate η or λ(ω).
    level : float, default 0.95
        0.95 keeps the most extreme 5% of rows.
    omega : float or list of float, optional
        A weight for each column, or the first of two. The centre by default.
    method : {"calibrated", "published"}, default "calibrated"
        The published tests take rows as independent.
    smoothing : {"reml", "gcv"}, default "reml"
        The criterion for smoothness, as in `Settings`.
    margins : {"rank", "gev", "uniform"}, default "rank"
        ``gev`` first removes the formula's effect on each column's location, scale and shape. ``uniform``
        takes the values as scores already.
    block : str, optional
        A column whose equal values mark rows that depend on each other, and are resampled together.
    varying_threshold : bool, default False
        Let the threshold follow the formula, so that the same share of rows passes it everywhere.
    bootstrap : int, default 300
        The replicates behind the bands; 0 for no bands.
    seed : int, default 0
        Of the resampling.

    Returns
    -------
    Regression
        The terms with their tests, and the coefficient at any value of the covariates.

    Raises
    ------
    SettingsError
        If a column is unknown, or the formula or an option makes no sense.
    DataError
        If the file cannot be read, or one of `columns` does not hold numbers.
    FitError
        If there are too few rows or extremes.

    Examples
    --------
    The columns' correlation grows with ``t``, and so does η:

    >>> import numpy as np, pandas as pd, tailcore as tc
    >>> a, noise = np.random.default_rng(0).normal(size=(2, 8000))
    >>> t = np.arange(8000) % 4
    >>> table = pd.DataFrame({"a": a, "b": (t * a + noise) / np.hypot(t, 1), "t": t})
    >>> fit = tc.regress(table, ["a", "b"], "t", bootstrap=0)
    >>> low, high = fit.predict({"t": [0, 3]})["estimate"]
    >>> low < high
    True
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
    """A fitted regression, from `regress`. Its tables are new DataFrames, free to change.

    Examples
    --------
    >>> import numpy as np, pandas as pd, tailcore as tc
    >>> a, noise = np.random.default_rng(0).normal(size=(2, 8000))
    >>> t = np.arange(8000) % 4
    >>> table = pd.DataFrame({"a": a, "b": (t * a + noise) / np.hypot(t, 1), "t": t})
    >>> fit = tc.regress(table, ["a", "b"], "t", bootstrap=0)
    >>> fit.coefficient, fit.converged
    ('eta', True)
    """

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
        """Whether the fit settled. If not, `notes` says so too."""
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
        """The same fit, with bands from `n` replicates.

        Parameters
        ----------
        n : int
            From 0, for no bands, to 5000.
        executor : concurrent.futures.Executor, optional
            Runs the heavy steps. The result does not depend on it.
        progress : callable, optional
            Called as ``progress(done, total)``.

        Returns
        -------
        Regression
            A new one, with the same estimates.

        Examples
        --------
        >>> import numpy as np, pandas as pd, tailcore as tc
        >>> a, noise = np.random.default_rng(0).normal(size=(2, 8000))
        >>> t = np.arange(8000) % 4
        >>> table = pd.DataFrame({"a": a, "b": (t * a + noise) / np.hypot(t, 1), "t": t})
        >>> fit = tc.regress(table, ["a", "b"], "t", bootstrap=0)
        >>> fit.with_bootstrap(100).band_method
        '95% percentile bands from 100 refits to resampled rows.'
        """
        options = replace(self.options, bootstrap=n)
        coef = replicates(self.gam, self.tally, options, executor, progress) if n else self.replicates[:0]
        return replace(self, options=options, replicates=coef)

    def estimates(self) -> pd.DataFrame:
        """The coefficient at each distinct value of the covariates.

        Returns
        -------
        pandas.DataFrame
            The covariates, then ``coefficient, estimate, lower, upper``, with a pointwise 95% band. Dates are
            years with a fraction, such as 2020.5.

        Examples
        --------
        >>> import numpy as np, pandas as pd, tailcore as tc
        >>> a, noise = np.random.default_rng(0).normal(size=(2, 8000))
        >>> t = np.arange(8000) % 4
        >>> table = pd.DataFrame({"a": a, "b": (t * a + noise) / np.hypot(t, 1), "t": t})
        >>> fit = tc.regress(table, ["a", "b"], "t", bootstrap=0)
        >>> fit.estimates()[["t", "estimate"]].round(1)
           t  estimate
        0  0       0.6
        1  1       0.7
        2  2       0.9
        3  3       1.0
        """
        return self.predict(self.sample.distinct())

    def predict(
        self, at: pd.DataFrame | Mapping[str, Any], *, band: str = "pointwise", extrapolate: bool = False
    ) -> pd.DataFrame:
        """The coefficient at given values of the covariates.

        Parameters
        ----------
        at : pandas.DataFrame or mapping
            A column for each covariate. One that held dates takes ISO text, Timestamps, dates or years with a
            fraction, and returns them as given.
        band : {"pointwise", "simultaneous"}, default "pointwise"
            A simultaneous 95% band holds for all the rows at once.
        extrapolate : bool, default False
            Give an estimate also outside a covariate's observed range. Otherwise it is NaN there.

        Returns
        -------
        pandas.DataFrame
            The columns of `estimates`, a row for each of `at`.

        Examples
        --------
        >>> import numpy as np, pandas as pd, tailcore as tc
        >>> a, noise = np.random.default_rng(0).normal(size=(2, 8000))
        >>> t = np.arange(8000) % 4
        >>> table = pd.DataFrame({"a": a, "b": (t * a + noise) / np.hypot(t, 1), "t": t})
        >>> fit = tc.regress(table, ["a", "b"], "t", bootstrap=0)
        >>> fit.predict({"t": [2, 10]})[["t", "estimate"]].round(1)
            t  estimate
        0   2       0.9
        1  10       NaN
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
        """The model's terms, with their tests.

        Returns
        -------
        pandas.DataFrame
            ``term, estimate, se, edf, p_value``. Estimates are on the link's scale, not the coefficient's:
            below 0 a term strengthens dependence.

        Examples
        --------
        >>> import numpy as np, pandas as pd, tailcore as tc
        >>> a, noise = np.random.default_rng(0).normal(size=(2, 8000))
        >>> t = np.arange(8000) % 4
        >>> table = pd.DataFrame({"a": a, "b": (t * a + noise) / np.hypot(t, 1), "t": t})
        >>> fit = tc.regress(table, ["a", "b"], "t", bootstrap=0)
        >>> fit.summary().query("estimate < 0 and p_value < 0.05")["term"].tolist()
        ['t']
        """
        return self._terms.copy()

    def effects(self, *, link: bool = False, band: str = "pointwise") -> pd.DataFrame:
        """Partial effects: the coefficient along each covariate in turn.

        The others stay at their median or most common level.

        Parameters
        ----------
        link : bool, default False
            Give instead each term's own centred part of the linear predictor.
        band : {"pointwise", "simultaneous"}, default "pointwise"
            A simultaneous 95% band holds for a whole curve at once.

        Returns
        -------
        pandas.DataFrame
            ``term, covariate, curve, value, estimate, lower, upper``. Dates are years with a fraction.

        Examples
        --------
        >>> import numpy as np, pandas as pd, tailcore as tc
        >>> a, noise = np.random.default_rng(0).normal(size=(2, 8000))
        >>> t = np.arange(8000) % 4
        >>> table = pd.DataFrame({"a": a, "b": (t * a + noise) / np.hypot(t, 1), "t": t})
        >>> fit = tc.regress(table, ["a", "b"], "t", bootstrap=0)
        >>> fit.effects()["estimate"].is_monotonic_increasing
        True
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
        """Draw the effects, or check the fit.

        Parameters
        ----------
        kind : {"effects", "threshold", "qq"}, default "effects"
            The terms' partial effects, the estimate at other thresholds, or a QQ plot of the excesses.

        Returns
        -------
        plotly.graph_objects.Figure
            A notebook shows it; elsewhere, call its ``show`` or ``write_html``.

        Examples
        --------
        >>> import numpy as np, pandas as pd, tailcore as tc
        >>> a, noise = np.random.default_rng(0).normal(size=(2, 8000))
        >>> t = np.arange(8000) % 4
        >>> table = pd.DataFrame({"a": a, "b": (t * a + noise) / np.hypot(t, 1), "t": t})
        >>> fit = tc.regress(table, ["a", "b"], "t", bootstrap=0)
        >>> type(fit.plot()).__name__
        'Figure'
        """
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
