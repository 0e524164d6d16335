"""Checks a table against a formula, and keeps its usable rows as scores and cells."""

import difflib
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from tailcore.arrays import Bools, Floats, Ints
from tailcore.errors import DataError, FitError, SettingsError
from tailcore.regression import wording as say
from tailcore.regression.covariate_groups import CovariateGroups, group_rows
from tailcore.regression.dates import decimal_years
from tailcore.regression.formula import Curve, parse
from tailcore.regression.scores import uniform_scores
from tailcore.regression.terms import holds_numbers, resolve_terms, variables_of
from tailcore.wording.phrases import listing

RESULT_COLUMNS = ("coefficient", "estimate", "lower", "upper")
MIN_ROWS = 20  # twice the extreme rows that a fit needs, so that they are at most the upper half


@dataclass(frozen=True, eq=False)
class UsableRows:
    """The usable rows: scores (n, d), covariates, and each row's block, numbered from 0, if any."""

    columns: tuple[str, ...]
    uniform: Floats
    covariates: pd.DataFrame
    cells: CovariateGroups
    block: Ints | None = None
    notes: tuple[str, ...] = ()
    dated: tuple[str, ...] = ()
    """The covariates that were dates, and are held as years."""
    formula: str = "1"

    def distinct(self) -> pd.DataFrame:
        """Each combination of the covariates once, in order."""
        names = list(self.covariates.columns)
        return self.covariates.drop_duplicates().sort_values(names) if names else self.covariates.iloc[:1]


def prepare(
    table: pd.DataFrame, columns: Sequence[str], formula: str, margins: str, block: str | None
) -> UsableRows:
    parsed = parse(formula)
    names = variables_of(parsed)
    needed = list(dict.fromkeys([*columns, *names, *([] if block is None else [block])]))
    _check_names(table, columns, names, needed)
    for name in columns:
        if not holds_numbers(table[name]):
            raise DataError(f"The response column {name} must hold numbers.")

    usable, left_out = _usable(table[needed])
    if usable.sum() < MIN_ROWS:
        raise FitError(
            " ".join([f"Only {usable.sum()} rows are usable, and a fit needs {MIN_ROWS}.", *left_out])
        )
    kept = table.loc[usable, needed].reset_index(drop=True)
    covariates = pd.DataFrame({name: tidy(kept[name]) for name in names}, index=kept.index)
    dated = []
    for name in dict.fromkeys(
        axis.variable for term in parsed if isinstance(term, Curve) for axis in term.axes
    ):
        years = decimal_years(kept[name])
        if years is not None:
            covariates[name] = years
            dated.append(name)
    terms, assumed = resolve_terms(parsed, covariates)
    cells = group_rows(covariates, terms)
    values = np.array([kept[name].to_numpy(float) for name in columns])
    uniform, scored = uniform_scores(values, columns, margins, cells)
    blocks = None if block is None else pd.factorize(tidy(kept[block]), sort=True)[0]
    notes = (
        *table.attrs.get("notes", ()),
        *left_out,
        *map(say.dates_as_years, dated),
        *assumed,
        *cells.notes,
        *scored,
    )
    return UsableRows(tuple(columns), uniform, covariates, cells, blocks, notes, tuple(dated), formula)


def tidy(column: pd.Series) -> pd.Series:
    """A column without missing values as text, whole numbers or floats."""
    if not holds_numbers(column):
        return column.astype("str")
    if pd.api.types.is_integer_dtype(column):
        return column
    whole = ((column % 1 == 0) & (column.abs() < 2**53)).all()
    return column.astype(np.int64 if whole else float)


def _check_names(
    table: pd.DataFrame, columns: Sequence[str], covariates: list[str], needed: list[str]
) -> None:
    if len(set(columns)) < max(len(columns), 2):
        raise SettingsError("Name two or more response columns, each once.")
    known = [str(name) for name in table.columns]
    for name in needed:
        if name not in table.columns:
            close = difflib.get_close_matches(str(name), known, 1)
            hint = f"did you mean {close[0]!r}?" if close else f"its columns are {listing(known, 20)}."
            raise SettingsError(f"The table has no column {name!r}; {hint}")
        if known.count(name) > 1:
            raise DataError(f"The table has two columns named {name!r}.")
    for name in covariates:
        if name in columns:
            raise SettingsError(f"{name} cannot be both a response and a covariate.")
        if name in RESULT_COLUMNS:
            raise SettingsError(f"The results have a column called {name}, so rename that covariate.")


def _usable(table: pd.DataFrame) -> tuple[Bools, list[str]]:
    usable = np.ones(len(table), dtype=bool)
    counts = {}
    for name, column in table.items():
        numeric = holds_numbers(column)
        good = np.isfinite(column.to_numpy(float, na_value=np.nan)) if numeric else column.notna().to_numpy()
        if not good.all():
            counts[name] = int((~good).sum())
        usable &= good
    return usable, [say.rows_left_out(int((~usable).sum()), len(table), counts)] if counts else []
