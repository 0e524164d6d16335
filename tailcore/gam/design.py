"""Products with a design matrix X, for a batch of coefficient or weight vectors."""

from typing import Protocol

import numpy as np

from tailcore.arrays import Floats, Ints


class Design(Protocol):
    def predict(self, coef: Floats) -> Floats:
        """X β: (b, p) to (b, n)."""

    def project(self, values: Floats) -> Floats:
        """Xᵀ v: (b, n) to (b, p)."""

    def gram(self, weights: Floats) -> Floats:
        """Xᵀ diag(w) X: (b, n) to (b, p, p)."""

    def diagonal(self, middle: Floats) -> Floats:
        """diag(X M Xᵀ): (p, p) to (n,)."""


class DenseDesign:
    """Any matrix."""

    def __init__(self, matrix: Floats) -> None:
        self.matrix = matrix

    def predict(self, coef: Floats) -> Floats:
        return coef @ self.matrix.T

    def project(self, values: Floats) -> Floats:
        return values @ self.matrix

    def gram(self, weights: Floats) -> Floats:
        return np.stack([(self.matrix.T * w) @ self.matrix for w in weights])

    def diagonal(self, middle: Floats) -> Floats:
        return ((self.matrix @ middle) * self.matrix).sum(axis=1)


class GridDesign:
    """Rows on a grid, with ``X[i · len(inner) + j] = outer[i] · inner[j]``.

    Few columns of either factor are distinct, so products go through those and never form X.
    """

    def __init__(self, outer: Floats, inner: Floats) -> None:
        self._factors = outer, inner
        # The distinct columns of each factor, and which of them each of the p coefficients has.
        self._outer, outer_column = np.unique(outer, axis=1, return_inverse=True)
        self._inner, inner_column = np.unique(inner, axis=1, return_inverse=True)
        outer_column, inner_column = outer_column.ravel(), inner_column.ravel()
        # Each coefficient's place in the flattened table of distinct outer by distinct inner columns.
        self._column = outer_column * self._inner.shape[1] + inner_column
        self._spread = np.eye(self._outer.shape[1] * self._inner.shape[1])[self._column]
        # The same for each entry (p, p) of XᵀWX, in the table of products of two columns.
        self._outer_pairs, outer_pair = _column_products(self._outer, outer_column)
        self._inner_pairs, inner_pair = _column_products(self._inner, inner_column)
        self._entry = outer_pair * self._inner_pairs.shape[1] + inner_pair

    def predict(self, coef: Floats) -> Floats:
        core = (coef @ self._spread).reshape(len(coef), self._outer.shape[1], -1)
        return ((self._outer @ core).reshape(-1, core.shape[2]) @ self._inner.T).reshape(len(coef), -1)

    def project(self, values: Floats) -> Floats:
        return _contract(values, self._outer, self._inner)[:, self._column]

    def project_within(self, values: Floats, outer_row: Ints) -> Floats:
        """Xᵀ v for vectors (b, len(inner)) that are each zero outside one outer row."""
        outer, inner = self._factors
        return (values @ inner) * outer[outer_row]

    def gram(self, weights: Floats) -> Floats:
        return _contract(weights, self._outer_pairs, self._inner_pairs).take(self._entry, axis=1)

    def diagonal(self, middle: Floats) -> Floats:
        shape = self._outer_pairs.shape[1], self._inner_pairs.shape[1]
        core = np.bincount(self._entry.ravel(), middle.ravel(), shape[0] * shape[1]).reshape(shape)
        return (self._outer_pairs @ core @ self._inner_pairs.T).ravel()


def _column_products(matrix: Floats, column: Ints) -> tuple[Floats, Ints]:
    """The non-zero products of two columns of `matrix`, and which one each two coefficients need, (p, p).

    `column` (p,) is each coefficient's column. Product 0 is all zeros, and stands for every one that is.
    """
    first, second = np.triu_indices(matrix.shape[1])
    products = matrix[:, first] * matrix[:, second]
    used = products.any(axis=0)  # columns of different factor levels never meet
    place = np.empty((matrix.shape[1],) * 2, dtype=np.intp)
    place[first, second] = place[second, first] = np.where(used, np.cumsum(used), 0)
    return np.column_stack([np.zeros(len(matrix)), products[:, used]]), place[np.ix_(column, column)]


def _contract(values: Floats, outer: Floats, inner: Floats) -> Floats:
    """outerᵀ V inner, flattened, for each row of `values` laid out as a grid V (len(outer), len(inner))."""
    half = (values.reshape(-1, len(inner)) @ inner).reshape(len(values), len(outer), -1)
    return (outer.T @ half).reshape(len(values), -1)
