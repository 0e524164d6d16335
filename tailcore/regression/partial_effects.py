"""Where to evaluate each term for its partial effect: along its variable, with the others held still."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import product
from typing import Any

import numpy as np
import pandas as pd

from tailcore.arrays import Bools
from tailcore.gam.terms import Factor, Smooth, Term
from tailcore.regression.covariate_groups import factors_of
from tailcore.regression.sample import UsableRows

_POINTS = 60  # enough for a curve to look smooth
_SECTIONS = (0.1, 0.5, 0.9)  # quantiles: low, typical and high, each with data on both sides


@dataclass(frozen=True, eq=False)
class Section:
    """One curve of a term: rows of covariates along which only `covariate` moves."""

    term: str
    covariate: str
    curve: str
    at: pd.DataFrame
    columns: Bools


def typical_values(sample: UsableRows) -> dict[str, Any]:
    """Each factor's most common level, and each other covariate's median."""
    factors = factors_of([block.term for block in sample.cells.model.blocks])
    return {
        name: column.mode().iloc[0] if name in factors else column.quantile(0.5, interpolation="nearest")
        for name, column in sample.covariates.items()
    }


def sections(sample: UsableRows) -> Iterator[Section]:
    """A curve for each term and level of its ``by``. An interaction gets several, cut across it."""
    model = sample.cells.model
    typical = typical_values(sample)
    owners = [block.term for block in model.blocks for _ in block.straight]
    for term in dict.fromkeys(owner for owner in owners if owner is not None):
        columns = np.array([owner == term for owner in owners])
        names = [s.variable for s in term.splines] if isinstance(term, Smooth) else [term.variable]
        by = term.by if isinstance(term, Smooth) else None
        groups = (
            [({}, sample.covariates)]
            if by is None
            else [({by: k}, g) for k, g in sample.covariates.groupby(by)]
        )
        for level, rows in groups:
            column = rows[names[0]]
            along = np.sort(column.unique()) if isinstance(term, Factor) else _spaced(column)
            cuts = [rows[name].quantile(_SECTIONS, interpolation="nearest").unique() for name in names[1:]]
            for cut in product(*cuts):
                fixed = level | dict(zip(names[1:], cut, strict=True))
                at = pd.DataFrame(typical | fixed | {names[0]: along})
                yield Section(_title(term, names), names[0], describe(fixed), at, columns)


def describe(values: dict[str, Any]) -> str:
    """Covariates' values as ``g = a, t = 0.5``."""
    return ", ".join(
        f"{name} = {value:.4g}" if isinstance(value, float) else f"{name} = {value}"
        for name, value in values.items()
    )


def _spaced(column: pd.Series) -> np.ndarray:
    return np.unique(np.linspace(column.min(), column.max(), _POINTS))


def _title(term: Term, names: list[str]) -> str:
    if not isinstance(term, Smooth):
        return term.variable
    by = "" if term.by is None else f", by={term.by}"
    return f"{'s' if len(names) == 1 else 'ti'}({', '.join(names)}{by})"
