"""Groups rows with equal covariates into cells, binning a covariate that has too many values."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from tailcore.arrays import Floats, Ints
from tailcore.errors import LimitError
from tailcore.gam.model import Data, Model, build_model
from tailcore.gam.terms import Factor, Term
from tailcore.regression import wording as say

# Bins are coarsened for speed down to _FINE, and beyond that only to keep the design matrix in memory.
_BINS = (256, 128, 64, 48, 32, 24, 16, 12, 8, 6)
_FINE = 24  # still several bins to each bend of a usual spline
_QUICK_CELLS = 10_000
_MAX_ENTRIES = 2 * 10**7  # 160 MB


@dataclass(frozen=True, eq=False)
class CovariateGroups:
    """`of_row` is each row's cell. `data` holds each cell's covariates: its rows' mean, where binned."""

    of_row: Ints
    data: Data
    model: Model
    notes: tuple[str, ...] = ()

    @cached_property
    def rows(self) -> Floats:
        return np.bincount(self.of_row).astype(float)

    @cached_property
    def matrix(self) -> Floats:
        return model_matrix(self.model, self.data, len(self.rows))

    def total(self, values: np.ndarray) -> Floats:
        """Values by row, summed by cell."""
        return np.bincount(self.of_row, values, len(self.rows)).astype(float)


def model_matrix(model: Model, data: Data, rows: int) -> Floats:
    """As ``model.matrix``, which cannot count the rows of a formula without covariates."""
    return model.matrix(data) if data else np.ones((rows, 1))


def factors_of(terms: Sequence[Term | None]) -> list[str]:
    return list(dict.fromkeys(term.variable for term in terms if isinstance(term, Factor)))


def as_data(covariates: pd.DataFrame, factors: Collection[str]) -> Data:
    return {
        name: column.to_numpy(object if name in factors else float) for name, column in covariates.items()
    }


def group_rows(covariates: pd.DataFrame, terms: Sequence[Term]) -> CovariateGroups:
    """The finest cells that are few enough to fit quickly."""
    factors = factors_of(terms)
    coded = {name: pd.factorize(column, sort=True) for name, column in covariates.items()}
    for bins in _BINS:
        binned = [name for name, (_, values) in coded.items() if name not in factors and len(values) > bins]
        of_row = np.zeros(len(covariates), dtype=np.intp)
        for name, (codes, values) in coded.items():
            place = _bin(values.to_numpy(float), codes, bins)[codes] if name in binned else codes
            of_row = pd.factorize(of_row * (place.max() + 1) + place, sort=True)[0]
        rows = np.bincount(of_row)
        if len(rows) > _QUICK_CELLS and bins > _FINE:
            continue
        member = np.empty(len(rows), dtype=np.intp)
        member[of_row] = np.arange(len(of_row))
        data = dict(as_data(covariates.iloc[member], factors))
        data |= {name: np.bincount(of_row, covariates[name].to_numpy(float)) / rows for name in binned}
        model = build_model(terms, data)
        if len(rows) * model.size <= _MAX_ENTRIES:
            notes = (say.values_binned(binned, bins, coarse=bins < _FINE),) if binned else ()
            return CovariateGroups(of_row, data, model, notes)
    raise LimitError("The covariates have too many combinations for a model of this size; use fewer terms.")


def _bin(values: Floats, codes: Ints, bins: int) -> Ints:
    """The bin of each distinct value. Half the edges go by rank and half by size, which suits any skew."""
    counts = np.bincount(codes)
    rank = (np.cumsum(counts) - counts / 2) / len(codes)
    size = (values - values[0]) / (values[-1] - values[0])
    return np.minimum((rank + size) / 2 * bins, bins - 1).astype(np.intp)
