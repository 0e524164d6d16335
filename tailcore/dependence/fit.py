"""Fits tail dependence to a network's margins, and answers questions about the result."""

from concurrent.futures import Executor
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, Unpack

import numpy as np
import pandas as pd

from tailcore import plotting
from tailcore.arrays import Bools, Floats
from tailcore.chi.model import paired_model
from tailcore.chi.suite import Suite
from tailcore.chi.turnover import turnover_notes
from tailcore.dependence.cells.sums import network_cells
from tailcore.dependence.chi_curves import ChiCurves
from tailcore.dependence.curves import Curves
from tailcore.dependence.level_changes import LevelChange, level_changes, level_table
from tailcore.dependence.model.cell_grid import lay_out
from tailcore.dependence.model.covariate_fit import fit_covariates
from tailcore.dependence.model.replicates import Replicates, resample
from tailcore.dependence.model.scores import score_covariance
from tailcore.dependence.model.smoothness import fit_cells
from tailcore.dependence.model.term_table import calibrated_terms, published_terms
from tailcore.dependence.pollutants import same_station_counts
from tailcore.dependence.tables import calibrated_tests, published_tests, size_table
from tailcore.dependence.wording import fit as words
from tailcore.dependence.wording import two_pollutants
from tailcore.gam.fitting import GamFit
from tailcore.keywords import SettingsKeywords
from tailcore.margins.matching import matched, takes_margins
from tailcore.margins.result import Margins
from tailcore.parallel import Progress, one_blas_thread
from tailcore.settings import Settings
from tailcore.showing import Shown, Summary
from tailcore.tail.bands import ENOUGH_REPLICATES, percentile_band
from tailcore.tail.coefficients import Coefficient
from tailcore.tail.likelihood import RateResponse
from tailcore.wording.notes import Note
from tailcore.wording.phrases import SYMBOLS, counted, listing

_FEW_EVENTS = 100  # with fewer, that limit is what decides the bands
_PLAIN_COUNT = 30  # joint extremes by chance; with fewer, half as many would be nothing to remark on
_SATURATED = 20  # a predictor this large leaves a rate within a billionth of its bound


@one_blas_thread
@takes_margins
def fit_dependence(
    margins: Margins,
    settings: Settings | None = None,
    *,
    executor: Executor | None = None,
    progress: Progress | None = None,
    **options: Unpack[SettingsKeywords],
) -> "Fit":
    """Regress tail dependence on year, distance, station type and any covariates.

    Parameters
    ----------
    margins : Margins
        From `fit_margins`. They are refitted if the settings ask for others, as ``events="days"`` may.
    settings : Settings, optional
        By default, those that go with the margins.
    executor : concurrent.futures.Executor, optional
        Runs the heavy steps. The result does not depend on it.
    progress : callable, optional
        Called as ``progress(done, total)``.
    **options
        Fields of `Settings`, which override it: ``regime="ad", level=0.9``. Those that matter most are
        ``regime``, ``level``, ``model``, ``covariates``, ``types``, ``years`` and ``bootstrap``. Under
        ``with_pollutant``, a pair is the margins' pollutant at one station and that one at another, or at the
        same: the type ``same-station``.

    Returns
    -------
    Fit
        The findings, tests and curves, with notes on what was left out.

    Raises
    ------
    SettingsError
        If an option makes no sense.
    FitError
        If the selection leaves no pair, or too few extremes.

    Examples
    --------
    >>> import tailcore as tc
    >>> margins = tc.fit_margins(tc.load("france-simulated"))
    >>> fit = tc.fit_dependence(margins, regime="ad", model="distance", bootstrap=0)
    >>> fit.coefficient, fit.types
    ('theta', ('background', 'traffic'))
    """
    margins, settings = matched(margins, settings, options)
    cells = network_cells(margins, settings, executor)
    layout = lay_out(cells, settings)
    link = Coefficient.of(settings.tail, settings.omega).link
    response = RateResponse(layout.totals(), settings.tail, cells.threshold, link)
    suite = Suite(paired_model(margins, settings), layout.type_names, settings.block)
    adjusted = fit_covariates(cells, layout, response, settings, suite) if settings.covariates else None
    layout, response, gam = fit_cells(layout, response, settings, suite, cells.pairs.months // 12)
    fit = Fit(replace(settings, bootstrap=0), cells, layout, suite, adjusted, margins, response, gam)
    return fit.with_bootstrap(settings.bootstrap, executor=executor, progress=progress)


@dataclass(frozen=True, eq=False, repr=False)
class Fit(Curves, Shown):
    """A fitted dependence model, from `fit_dependence`. Its tables are new DataFrames, free to change.

    Attributes
    ----------
    settings : Settings
        Those that it was fitted with.
    margins : Margins
        Those that it was fitted to.

    Examples
    --------
    >>> import tailcore as tc
    >>> margins = tc.fit_margins(tc.load("france-simulated"))
    >>> fit = tc.fit_dependence(margins, bootstrap=0)
    >>> fit.coefficient, fit.model, fit.converged
    ('eta', 'full', True)
    >>> fit.chi.predict(year=2005, distance_km=10)[["type", "estimate"]].round(1)
             type  estimate
    0  background       0.4
    1     traffic       0.2
    """

    # `layout`, `gam` and `resamples` are those of the model without covariates, which gives the curves
    # averaged over them. `adjusted` is the model with them.
    margins: Margins = field(repr=False)
    response: RateResponse = field(repr=False)
    gam: GamFit = field(repr=False)
    resamples: Replicates | None = field(default=None, repr=False)

    @property
    def chi(self) -> ChiCurves:
        """χ at the same level, with the same `estimates`, `predict`, `difference`, `effect` and `plot`."""
        return ChiCurves(
            self.settings, self.cells, self.layout, self.suite, self.adjusted, self.margins.network.simulated
        )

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
    def converged(self) -> bool:
        """Whether the fit settled. If not, `notes` says so too.

        Off the centre, closely linked stations put the rate on its bound. The coefficients then grow without
        end, though the rate has settled, and that is no failure. Nor is it for two pollutants that avoid
        each other, at the other bound.
        """
        for part in (self, self.adjusted or self):
            saturated = np.abs(part.layout.design.predict(part.gam.coef[None])).max() > _SATURATED
            if not (
                part.gam.converged or (saturated and (self.suite.pollutants or not self.settings.centred))
            ):
                return False
        return True

    @cached_property
    def below_chance(self) -> tuple[Note, ...]:
        """A note if two pollutants avoid each other, all year or in some seasons."""
        suite = self.suite
        chance = 1 - self.settings.level
        if not suite.pollutants:
            return ()
        if suite.share(suite.main_types[0]).upper < chance:
            return (two_pollutants.below_chance(suite.pollutants, ()),)
        counts = same_station_counts(suite.model, suite.block)
        far_below = (counts["estimate"] < chance / 2) & (chance * counts["extremes"] >= _PLAIN_COUNT)
        seasons = counts.loc[far_below | (counts["upper"] < chance), "season"].tolist()
        return (two_pollutants.below_chance(suite.pollutants, seasons),) if seasons else ()

    @cached_property
    def notes(self) -> tuple[str, ...]:
        """What was left out or simplified, and what to be wary of, as plain sentences."""
        notes = [*self.cells.pairs.notes, *self.layout.notes]
        notes += [*self.floor_notes, *self.chi.floor_notes]
        notes += self.below_chance
        if self.adjusted:
            notes += [*self.adjusted.layout.notes, words.averaged(self.settings.covariates)]
        if self.model == "full":
            notes += [
                note for name in self.types for note in turnover_notes(self.cells.pairs.selection, name)
            ]
        if not self.suite.model.converged:
            notes.append(words.chi_not_converged())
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

    def findings(self) -> list[str]:
        """The answers in plain sentences, as the dashboard gives them.

        Returns
        -------
        list of str
            A paragraph for each question, with the cautions that bear on it: how often extremes are shared,
            whether station types differ, the trend, distance, and each covariate. They are in terms of χ.

        Examples
        --------
        >>> import tailcore as tc
        >>> margins = tc.fit_margins(tc.load("france-simulated"))
        >>> fit = tc.fit_dependence(margins, bootstrap=0)
        >>> fit.findings()[0].split(" for the time")[0]
        'Shared extremes. When one background station has one of its worst 5% of months'
        """
        return list(self._findings)

    @cached_property
    def _findings(self) -> tuple[str, ...]:
        from tailcore.dependence.findings import findings  # which imports this module

        with one_blas_thread:
            return tuple(finding.paragraph() for finding in findings(self))

    def _summary(self) -> Summary:
        settings, network = self.settings, self.margins.network
        stations = self.cells.pairs.stations["station_id"].nunique()
        facts = [
            f"{SYMBOLS[self.coefficient]} by {settings.events} at level {settings.level:g}: "
            f"regime {settings.regime}, {self.model} model, {settings.method} method.",
            f"{counted(stations, 'station')} ({listing(self.types)}), {self.years[0]} to {self.years[-1]}.",
        ]
        if settings.with_pollutant:
            facts.append(f"{network.pollutant} is paired with {settings.with_pollutant}.")
        if settings.covariates:
            facts.append(f"Covariates: {listing(settings.covariates)}.")
        facts.append(self.band_method)
        return Summary(f"Fit: {network.label}", facts, self._findings, self.notes, network.simulated)

    @property
    def _block(self) -> int:
        return self.settings.resampling.usable_block(self.layout.months)

    @property
    def band_method(self) -> Note:
        """How the bands were made, in a sentence."""
        return words.bands(len(self.replicates), self._block, self.settings.method, self.settings.events)

    @one_blas_thread
    def with_bootstrap(
        self, n: int, *, executor: Executor | None = None, progress: Progress | None = None
    ) -> "Fit":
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
        Fit
            A new one, with the same estimates.

        Examples
        --------
        >>> import tailcore as tc
        >>> margins = tc.fit_margins(tc.load("france-simulated"))
        >>> fit = tc.fit_dependence(margins, bootstrap=0)
        >>> fit.with_bootstrap(20).settings.bootstrap
        20
        """
        settings = replace(self.settings, bootstrap=n)
        drawn = (
            resample(self.cells, self.layout, self.response, self.gam, settings, executor, progress)
            if n
            else None
        )
        adjusted = self.adjusted and self.adjusted.with_bootstrap(self.cells, settings, executor)
        return replace(self, settings=settings, resamples=drawn, adjusted=adjusted)

    def summary(self) -> pd.DataFrame:
        """The model's terms, as in the paper's Table 1.

        Returns
        -------
        pandas.DataFrame
            ``term, estimate, se, edf, p_value, note``, on the scale of the link. Only the published method
            gives p-values here; `tests` has the calibrated ones.

        Examples
        --------
        >>> import tailcore as tc
        >>> margins = tc.fit_margins(tc.load("france-simulated"))
        >>> fit = tc.fit_dependence(margins, bootstrap=0)
        >>> fit.summary()["term"].head(2).tolist()
        ['intercept', 'type: traffic']
        """
        fullest = self.adjusted or self
        gam = fullest.gam
        if self.settings.method == "published":
            return published_terms(gam)
        spread = score_covariance(fullest.layout, fullest.response, self.settings.resampling, gam.coef)
        return calibrated_terms(gam, spread)

    def tests(self) -> pd.DataFrame:
        """Whether dependence changes with the year, distance, station type and each covariate.

        Returns
        -------
        pandas.DataFrame
            ``effect, type, p_value, direction, note``. `direction` says whether dependence grows ``stronger``
            or ``weaker`` with the year or distance. For a covariate, it is that of the first side of the
            comparison in `sizes`. The effect ``bend`` asks whether the change over the years is other than a
            straight line.

        Examples
        --------
        >>> import tailcore as tc
        >>> margins = tc.fit_margins(tc.load("france-simulated"))
        >>> fit = tc.fit_dependence(margins, bootstrap=0)
        >>> fit.tests().query("effect == 'distance'")[["type", "direction"]]
                 type direction
        3  background    weaker
        4     traffic    weaker
        5         all    weaker
        """
        if self.settings.method == "published":
            return published_tests(
                (self.adjusted or self).gam, self.types, [covariate.name for covariate in self.covariates]
            )
        return calibrated_tests(self.suite)

    def sizes(self) -> pd.DataFrame:
        """How large each effect is, in terms of χ.

        χ is the share of one station's extremes that another of its type, within that distance, has too.

        Returns
        -------
        pandas.DataFrame
            ``effect, type, minus, within_km, estimate, lower, upper, p_value, note``. Intervals are 95% ones,
            and miss 0 exactly when the p-value is 0.05 or less. The effects are:

            - ``share``: χ itself
            - ``year``: its change from the first year to the last
            - ``type``: one type's χ `minus` another's, at equal distances, at such sites in general
            - ``gap``: the change in that
            - ``these_stations``: the same difference at these very sites
            - ``distance``: far pairs minus near ones
            - a covariate: χ ``at`` one value (a last column) `minus` that at another

        Examples
        --------
        >>> import tailcore as tc
        >>> margins = tc.fit_margins(tc.load("france-simulated"))
        >>> fit = tc.fit_dependence(margins, bootstrap=0)
        >>> fit.sizes().query("effect == 'share'")[["type", "estimate"]].round(1)
                 type  estimate
        0  background       0.4
        1     traffic       0.2
        """
        return size_table(self.suite)

    @property
    def level_changes(self) -> tuple[LevelChange, ...]:
        return level_changes(self.margins, self.cells.pairs, self.settings.block).changes

    def levels(self) -> pd.DataFrame:
        """How the stations' levels follow each time covariate.

        Returns
        -------
        pandas.DataFrame
            ``effect, type, at, minus, unit, estimate, lower, upper``. The unit is ``%``, or the data's own if
            they go below zero.

        Examples
        --------
        >>> import tailcore as tc
        >>> margins = tc.fit_margins(tc.load("france-simulated"))
        >>> fit = tc.fit_dependence(margins, covariates="after:2006-01-01", model="constant", bootstrap=0)
        >>> fit.levels()[["type", "at", "minus", "unit"]].head(1)
                 type at minus unit
        0  background  1     0    %
        """
        return level_table(self.level_changes)

    def plot(self, kind: str = "distance") -> Any:
        """Draw the coefficient, or check the tail's shape.

        Parameters
        ----------
        kind : {"distance", "year", "surface", "qq"}, default "distance"
            The curves by distance or by year, their surface, or a QQ plot of the excesses.

        Returns
        -------
        plotly.graph_objects.Figure
            A notebook shows it; elsewhere, call its ``show`` or ``write_html``.

        Raises
        ------
        FitError
            For ``year`` or ``surface``, if the model does not change with the year.

        Examples
        --------
        >>> import tailcore as tc
        >>> margins = tc.fit_margins(tc.load("france-simulated"))
        >>> fit = tc.fit_dependence(margins, bootstrap=0)
        >>> type(fit.plot("year")).__name__
        'Figure'
        """
        return plotting.network_plot(self, kind)

    def curves(
        self, grid: pd.DataFrame, extrapolate: bool = False, *, raw: bool = False, turned: bool = False
    ) -> Floats:
        """The coefficient at rows of ``type, year, distance_km`` and any covariates: the estimate, then each
        replicate.

        `raw` replicates are not bounded, and are widened only for thin data. They suit a difference between
        types, from which the big months that both share drop out. If `turned`, what is added for thin data is
        drawn anew, so that it does not drop out of a difference within one type.
        """
        types = grid["type"].to_numpy(object)
        data = self.layout.place(grid)
        adjusted = self.adjusted_for(grid)
        if adjusted:
            estimate, matrix = adjusted.rates(data, grid)
        else:
            matrix = self.gam.model.matrix(data)
            estimate = self.response.link.inverse(matrix @ self.gam.coef)
        rates = estimate[None]
        if resamples := (adjusted or self).resamples:
            resamples = replace(resamples, noise=resamples.noise[::-1]) if turned else resamples
            drawn = resamples.rates(estimate, matrix, pd.Index(self.types).get_indexer(types), raw)
            # Below the nearest cell the rate may level off or go on falling: half the replicates do each.
            still_falling = np.arange(len(drawn)) % 2 == 0
            drawn[still_falling] *= self.layout.factor_below_nearest(grid, self.gam.coef, self.response.link)
            rates = np.vstack([rates, drawn if raw else drawn.clip(self.scale.lowest_rate, 1)])
        values = self.scale.from_rate(rates)
        return values if extrapolate else np.where(self._has_pairs(grid), values, np.nan)

    def _values(self, grid: pd.DataFrame, band: str, extrapolate: bool) -> Floats:
        return self._banded(grid, self.curves(grid, extrapolate), band, self.scale.limits)

    def _differences(self, first: pd.DataFrame, second: pd.DataFrame, band: str) -> Floats:
        one_type = np.array_equal(first["type"], second["type"])
        gaps = self.curves(first, raw=True) - self.curves(second, raw=True, turned=one_type)
        if not (one_type or self.layout.report_together(first["type"].iloc[0], second["type"].iloc[0])):
            gaps[:] = np.nan
        span = float(np.ptp(self.scale.limits))
        return self._banded(first, gaps, band, (-span, span))

    def _banded(self, grid: pd.DataFrame, curves: Floats, band: str, ends: tuple[float, float]) -> Floats:
        estimate = curves[0]
        limits = np.full((2, len(grid)), np.nan)
        types = grid["type"].to_numpy(object)
        for kind, name in enumerate(self.types):
            further = self.resamples.further[kind] if self.resamples else 1.0
            rows = (types == name) & ~np.isnan(estimate)
            limits[:, rows] = percentile_band(curves[1:, rows], band, further)
        lower, upper = limits.clip(*ends)
        # Only the published method's percentiles can miss their estimate.
        return np.array([estimate, np.minimum(lower, estimate), np.maximum(upper, estimate)])
