"""Repeats the designs, and summarises the estimates against the truth."""

from collections.abc import Iterator, Sequence
from concurrent.futures import Executor
from dataclasses import dataclass, replace
from functools import cache, partial
from itertools import product
from typing import NamedTuple

import numpy as np
import pandas as pd

from tailcore.arrays import Floats, Ints
from tailcore.checks import check_choice, check_number
from tailcore.errors import SettingsError
from tailcore.gam.model import Data, Model, build_model
from tailcore.parallel import Progress, map_pieces
from tailcore.regression.covariate_groups import CovariateGroups, as_data
from tailcore.regression.formula import parse
from tailcore.regression.options import Options
from tailcore.regression.rate_model import fit_tally
from tailcore.regression.significance import term_table
from tailcore.regression.tail_rows import tally_rows
from tailcore.regression.terms import resolve_terms
from tailcore.settings import METHODS
from tailcore.study.designs import DESIGNS, DUMMY_LEVEL, EXTREMES, LEVELS, VALUES
from tailcore.tail.bands import percentiles

REPETITIONS = 500
MAX_REPETITIONS = 10_000
_ENOUGH = 100
DUMMY_CASES = ("archimedean, dummy level 1", "archimedean, dummy level 2")
KEYS = ["case", "coefficient", "method", "level", "rows"]


@dataclass(frozen=True, eq=False)
class Study:
    """The results. A case is one copula, or one level of the dummy factor.

    Attributes
    ----------
    curves
        ``case, coefficient, method, level, rows, t, truth, mean, lower, upper, rmse``. 95% of the
        repetitions lie from ``lower`` to ``upper``.
    dummy
        ``method, repetition, p_value``: the test of the dummy factor.
    failed
        How many fits did not converge.
    """

    repetitions: int
    seed: int
    curves: pd.DataFrame
    dummy: pd.DataFrame
    failed: int

    @property
    def notes(self) -> tuple[str, ...]:
        notes = []
        if self.failed:
            notes.append(f"{self.failed} fits did not converge; their estimates are counted as they stand.")
        if self.repetitions < _ENOUGH:
            notes.append(f"With under {_ENOUGH} repetitions, chance can decide a close comparison.")
        return tuple(notes)

    def summary(self) -> pd.DataFrame:
        """``case, coefficient, method, level, rows, repetitions, bias, rmse``, over all values of t."""
        errors = self.curves.assign(bias=lambda c: c["mean"] - c["truth"], rmse=lambda c: c["rmse"] ** 2)
        table = errors.groupby(KEYS, sort=False)[["bias", "rmse"]].mean().reset_index()
        table.insert(len(KEYS), "repetitions", self.repetitions)
        return table.assign(rmse=np.sqrt(table["rmse"]))


class _Outcome(NamedTuple):
    """One fit. `estimates` has a row for each of its cases."""

    cases: tuple[str, ...]
    coefficient: str
    method: str
    level: float
    rows: int
    estimates: Floats
    converged: bool
    p_value: float


def run_study(
    *,
    repetitions: int = REPETITIONS,
    seed: int = 0,
    methods: Sequence[str] = METHODS,
    designs: Sequence[str] = tuple(DESIGNS),
    levels: Sequence[float] = LEVELS,
    extremes: int = EXTREMES,
    only: str | None = None,
    executor: Executor | None = None,
    progress: Progress | None = None,
) -> Study:
    """Run the paper's simulation study, or a part of it.

    Within a repetition, all methods and levels share one sample, which sharpens their comparison.

    Parameters
    ----------
    designs
        Any of ``archimedean``, ``logistic`` and ``independence``.
    extremes
        Rows past the threshold for each value of the covariate, which sets the sample sizes.
    only
        One copula of the design, to fit by itself: without the other copula or the dummy factor.
    executor, progress
        Where the repetitions run, and a function called with (pieces done, pieces in all).
    """
    check_number("repetitions", repetitions, 1, MAX_REPETITIONS, whole=True)
    check_number("seed", seed, 0, 2**63, whole=True)
    check_number("extremes", extremes, 5, 1000, whole=True)
    if not (len(methods) and len(designs) and len(levels)):
        raise SettingsError("A study needs at least one method, one design and one level.")
    for method, name, level in product(methods, designs, levels):
        check_choice("method", method, METHODS)
        check_choice("design", name, tuple(DESIGNS))
        check_number("level", level, 0.5, 0.995)
        if only is not None:
            check_choice("only", only, DESIGNS[name].copulas)

    repeat = partial(_repeat, seed, tuple(methods), tuple(levels), extremes, only)
    pieces = list(product(designs, range(repetitions)))
    results = map_pieces(repeat, pieces, executor=executor, progress=progress)
    curves: list[pd.DataFrame] = []
    dummy, failed = [], 0
    for index, name in enumerate(designs):
        for fits in zip(*results[index * repetitions : (index + 1) * repetitions], strict=True):
            curves += _summarised(name, fits)
            failed += sum(not fit.converged for fit in fits)
            if fits[0].cases == DUMMY_CASES:
                dummy += [(fit.method, number, fit.p_value) for number, fit in enumerate(fits, 1)]
    table = pd.concat(curves).sort_values(["coefficient", "case"], ascending=[False, True], kind="stable")
    tests = pd.DataFrame(dummy, columns=["method", "repetition", "p_value"])
    return Study(repetitions, seed, table.reset_index(drop=True), tests, failed)


def _repeat(
    seed: int,
    methods: Sequence[str],
    levels: Sequence[float],
    extremes: int,
    only: str | None,
    piece: tuple[str, int],
) -> list[_Outcome]:
    name, repetition = piece
    design = DESIGNS[name] if only is None else replace(DESIGNS[name], copulas=(only,), dummy=False)
    rng, dummy_rng = np.random.default_rng([seed, list(DESIGNS).index(name), repetition]).spawn(2)
    uniform = design.sample(design.rows(max(levels), extremes), rng)
    cell = np.arange(len(uniform)) % (VALUES * len(design.copulas))

    def layouts(level: float) -> Iterator[tuple[tuple[str, ...], Ints]]:
        own = cell[: design.rows(level, extremes)]
        yield design.copulas, own
        if design.dummy and level == DUMMY_LEVEL:
            yield DUMMY_CASES, own + VALUES * dummy_rng.integers(2, size=len(own))

    fits = [
        (level, cases, CovariateGroups(own, *_model(name, cases)))
        for level in levels
        for cases, own in layouts(level)
    ]
    return [
        _fit(uniform, cases, cells, Options(regime=design.regime, level=level, method=method))
        for method in methods
        for level, cases, cells in fits
    ]


@cache
def _model(name: str, cases: tuple[str, ...]) -> tuple[Data, Model]:
    """The cells' covariates and their model, which all repetitions share."""
    grid = pd.DataFrame({"t": np.tile(DESIGNS[name].t, len(cases)), "case": np.repeat(cases, VALUES)})
    formula, used = ("s(t)", ["t"]) if len(cases) == 1 else ("case + s(t, by=case)", ["t", "case"])
    data = as_data(grid[used], ["case"])
    return data, build_model(resolve_terms(parse(formula), grid[used])[0], data)


def _fit(uniform: Floats, cases: tuple[str, ...], cells: CovariateGroups, options: Options) -> _Outcome:
    rows = len(cells.of_row)
    tally = tally_rows(uniform[:rows], cells, None, options)[0]
    gam, scale = fit_tally(cells.model, tally, options), tally.scale
    estimates = scale.from_rate(scale.link.inverse(cells.matrix @ gam.coef)).reshape(len(cases), VALUES)
    p_value = term_table(gam, tally, options.method)["p_value"][1] if cases == DUMMY_CASES else np.nan
    return _Outcome(cases, scale.name, options.method, options.level, rows, estimates, gam.converged, p_value)


def _summarised(name: str, fits: Sequence[_Outcome]) -> Iterator[pd.DataFrame]:
    design, first = DESIGNS[name], fits[0]
    for case, estimates in zip(first.cases, np.stack([fit.estimates for fit in fits], axis=1), strict=True):
        truth = design.truth(case if case in design.copulas else design.copulas[0])
        lower, upper = percentiles(estimates)
        keys = {"case": case} | {key: getattr(first, key) for key in KEYS[1:]}
        spread = {"mean": estimates.mean(axis=0), "lower": lower, "upper": upper}
        rmse = np.sqrt(((estimates - truth) ** 2).mean(axis=0))
        yield pd.DataFrame({**keys, "t": design.t, "truth": truth, **spread, "rmse": rmse})
