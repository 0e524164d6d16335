"""Array types."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.floating[Any]]
Ints = NDArray[np.integer[Any]]
Bools = NDArray[np.bool_]


def ratio(top: NDArray[Any], bottom: NDArray[Any], empty: float = 0.0) -> Floats:
    """top / bottom, and `empty` where the bottom is not positive."""
    quotient = top / np.where(bottom > 0, bottom, np.inf)
    return quotient if empty == 0 else np.where(bottom > 0, quotient, empty)


def totals_by(group: Ints, rows: Floats, groups: int) -> Floats:
    totals = np.zeros((groups, *rows.shape[1:]))
    np.add.at(totals, group, rows)
    return totals


def symmetric_root(covariance: Floats) -> Floats:
    """Of a covariance. Unlike the axes themselves, it is the same however a solver turns them."""
    variances, axes = np.linalg.eigh(covariance)
    return (axes * np.sqrt(variances.clip(0))) @ axes.T
