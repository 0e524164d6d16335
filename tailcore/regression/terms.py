"""Turns a parsed formula into model terms, by what its columns hold."""

import math
from collections.abc import Sequence

import numpy as np
import pandas as pd

from tailcore.errors import DataError, FitError, LimitError, SettingsError
from tailcore.gam.terms import Factor, Linear, Smooth, Spline, Term
from tailcore.regression import wording as say
from tailcore.regression.dates import instants
from tailcore.regression.formula import Axis, Curve, Plain, quote

# A fit's time grows as the cube of its coefficients. These keep a bootstrap within reach.
MAX_LEVELS = 100
MAX_COEFFICIENTS = 400


def variables_of(parsed: Sequence[Plain | Curve]) -> list[str]:
    """The columns that a formula uses, in order of appearance."""
    names: list[str | None] = []
    for term in parsed:
        names += [term.variable] if isinstance(term, Plain) else [*(a.variable for a in term.axes), term.by]
    return [name for name in dict.fromkeys(names) if name is not None]


def holds_numbers(column: pd.Series) -> bool:
    return pd.api.types.is_any_real_numeric_dtype(column)


def resolve_terms(parsed: Sequence[Plain | Curve], table: pd.DataFrame) -> tuple[list[Term], list[str]]:
    """The terms, and notes on what was added, dropped or assumed. `table` has no missing values."""
    curves = [term for term in parsed if isinstance(term, Curve)]
    plain = [term for term in parsed if isinstance(term, Plain)]
    groups = [curve.by for curve in curves if curve.by is not None]
    factors = {term.variable for term in plain if term.factor or not holds_numbers(table[term.variable])}
    factors.update(groups)
    distinct = {name: table[name].nunique() for name in table}
    _check(curves, factors, distinct, table)

    terms: list[Term] = []
    notes: list[str] = []
    lines = {c.axes[0].variable for c in curves if len(c.axes) == 1 and not c.axes[0].cyclic}
    for name in dict.fromkeys([term.variable for term in plain] + groups):
        if name in lines:
            notes.append(say.slope_dropped(name))
            continue
        terms.append(Factor(name) if name in factors else Linear(name))
        if all(term.variable != name for term in plain):
            notes.append(say.factor_added(name))
        elif name in factors and holds_numbers(table[name]) and Plain(name, True) not in plain:
            notes.append(say.taken_as_factor(name, distinct[name]))
    for curve in curves:
        splines = tuple(_spline(axis, table[axis.variable], notes) for axis in curve.axes)
        terms.append(Smooth(splines, curve.by, shrink=curve.shrink))

    size = 1 + sum(_width(term, distinct) for term in terms)
    if size > MAX_COEFFICIENTS:
        raise LimitError(
            f"The formula needs {size:,} coefficients, and the limit is {MAX_COEFFICIENTS}; "
            "lower k or use fewer terms."
        )
    return terms, notes


def _check(curves: list[Curve], factors: set[str], distinct: dict[str, int], table: pd.DataFrame) -> None:
    seen = set()
    for curve in curves:
        names = [axis.variable for axis in curve.axes]
        for name in names:
            if not holds_numbers(table[name]):
                raise DataError(
                    f"A smooth needs numbers or ISO dates, but {name} holds '{table[name].iloc[0]}'."
                )
            if name in factors:
                raise SettingsError(f"{name} cannot be both a factor and the variable of a smooth.")
        key = (frozenset(names), curve.by)
        if key in seen:
            raise SettingsError(f"The formula has two smooths of {' and '.join(names)}; keep one.")
        seen.add(key)
    for name, count in distinct.items():
        if count == 1:
            raise FitError(f"{name} has a single value in the usable rows, so it can have no effect.")
        if name in factors and count > MAX_LEVELS:
            hint = (
                f"; for a continuous effect use s({quote(name)}) or ti()"
                if holds_numbers(table[name]) or instants(table[name]) is not None
                else ""
            )
            raise LimitError(
                f"As a factor, {name} has {count:,} levels, and the limit is {MAX_LEVELS}{hint}."
            )


def _spline(axis: Axis, column: pd.Series, notes: list[str]) -> Spline:
    if not axis.cyclic:
        return Spline(axis.variable, axis.k)
    values = np.unique(column.to_numpy(float))
    length = axis.period or _cycle(values)
    if axis.period is None:
        notes.append(say.period_assumed(axis.variable, length))
    return Spline(axis.variable, axis.k, (float(values[0]), float(values[0] + length)))


def _cycle(values: np.ndarray) -> float:
    """Whole numbers count steps, so December is next to January. Otherwise the two ends are one point."""
    span = float(values[-1] - values[0])
    closed = values[0] == 0 and span in (24, 360)  # hours and degrees that give their start twice
    return span if closed or (values % 1).any() else span + float(np.diff(values).min())


def _width(term: Term, distinct: dict[str, int]) -> int:
    if not isinstance(term, Smooth):
        return distinct[term.variable] - 1 if isinstance(term, Factor) else 1
    width = math.prod(min(spline.k, distinct[spline.variable]) - 1 for spline in term.splines)
    return width * (1 if term.by is None else distinct[term.by])
