"""Penalised fits of one linear predictor at given smoothness, and their term tables."""

from dataclasses import dataclass
from functools import cached_property
from typing import Protocol

import numpy as np
import pandas as pd
from scipy.special import chdtrc

from tailcore.arrays import Floats, Ints
from tailcore.gam.design import Design
from tailcore.gam.model import Model
from tailcore.gam.solver import Solution, minimise
from tailcore.gam.terms import Smooth

# Far too weak to move an interior estimate, but it keeps one on the link's boundary finite.
RIDGE = 1e-7
# A likelihood that takes dependent rows for independent ones gains by ever sharper steps between the link's
# two ends, and rounding would decide where they fall. This gives each coefficient a prior spread of 32.
STEADY_RIDGE = 1e-3
_MAX_STEP = 6.0  # from the link's middle, a longer step would land where it is flat
_FLAT_PREDICTOR = 8.0  # here the link's slope is about a thousandth of that at its middle
_EDF_SLACK = 0.05  # a term that is all but straight is tested on one degree of freedom, not two


class Response(Protocol):
    """A batch of data sets on the same n rows. Predictors have shape (b, n)."""

    def loss(self, predictor: Floats, members: Ints) -> Floats:
        """Half the deviance, (b,)."""

    def derivatives(self, predictor: Floats, members: Ints) -> tuple[Floats, Floats]:
        """Each row's first and second derivative of the loss in its predictor."""

    def information(self, predictor: Floats) -> Floats:
        """Each row's Fisher information about its predictor."""

    @property
    def rows(self) -> int:
        """How many rows hold any data."""


@dataclass(frozen=True)
class _Loss:
    design: Design
    response: Response

    def value(self, coef: Floats, members: Ints) -> Floats:
        return self.response.loss(self.design.predict(coef), members)

    def derivatives(self, coef: Floats, members: Ints) -> tuple[Floats, Floats]:
        first, second = self.response.derivatives(self.design.predict(coef), members)
        return self.design.project(first), self.design.gram(second)


def solve(
    design: Design,
    response: Response,
    start: Floats,
    penalty: Floats,
    tolerance: float = 1e-10,
    *,
    steady: bool = False,
) -> Solution:
    """Fit each data set of the batch from its row of `start`, with the penalty's diagonal given."""
    loss = _Loss(design, response)
    return minimise(
        loss,
        start,
        penalty + RIDGE,
        tolerance=tolerance,
        max_step=_MAX_STEP,
        max_iterations=200,
        steady=steady,
    )


def warm_start(design: Design, coef: Floats) -> Floats:
    """`coef`, shrunk until no predictor lies where the link is so flat that other data could not move it."""
    return coef * _FLAT_PREDICTOR / max(np.abs(design.predict(coef[None])).max(), _FLAT_PREDICTOR)


@dataclass(frozen=True, eq=False)
class GamFit:
    """Coefficients, the penalty's diagonal, and the Fisher information XᵀWX at the estimate."""

    model: Model
    coef: Floats
    penalty: Floats
    information: Floats
    converged: bool

    @cached_property
    def covariance(self) -> Floats:
        """(H + S)⁻¹: the posterior covariance if rows are independent."""
        return inverse(self.information, self.penalty)

    @property
    def edf(self) -> Floats:
        """Each coefficient's share of trace((H + S)⁻¹ H)."""
        return np.einsum("ij,ji->i", self.covariance, self.information)

    def term_table(self, covariance: Floats | None = None) -> pd.DataFrame:
        """``term, estimate, se, edf, p_value``, with Wald tests under `covariance` (default: the fit's)."""
        covariance = self.covariance if covariance is None else covariance
        shares = self.edf
        rows = []
        for block, span in zip(self.model.blocks, self.model.columns, strict=True):
            estimate = se = np.nan
            if not isinstance(block.term, Smooth):
                at = span.start
                estimate = self.coef[at] / block.unit
                se = np.sqrt(covariance[at, at]) / block.unit
            edf = max(float(shares[span].sum()), 0.0)
            rows.append((block.name, estimate, se, edf, self.wald(np.r_[span], covariance)))
        return pd.DataFrame(rows, columns=["term", "estimate", "se", "edf", "p_value"])

    def wald(self, columns: Ints, covariance: Floats | None = None) -> float:
        """The p-value of a Wald test that the coefficients β of these columns are all 0 (after Wood, 2013).

        With RᵀR their information, R β is tested in the r directions in which it varies most, against χ²_r.
        r is their edf, rounded up. NaN if one of those directions has no variance.
        """
        covariance = self.covariance if covariance is None else covariance
        square = np.ix_(columns, columns)
        values, vectors = np.linalg.eigh(self.information[square])
        root = (vectors * np.sqrt(np.maximum(values, 0))).T
        variances, directions = np.linalg.eigh(root @ covariance[square] @ root.T)
        rank = int(np.clip(np.ceil(self.edf[columns].sum() - _EDF_SLACK), 1, len(columns)))
        if variances[-rank] <= 0:
            return np.nan
        largest = slice(-rank, None)  # eigh sorts upwards
        components = directions[:, largest].T @ root @ self.coef[columns]
        statistic = (components**2 / variances[largest]).sum()
        return float(chdtrc(rank, statistic))


def fit_at(
    model: Model,
    design: Design,
    response: Response,
    penalty: Floats,
    start: Floats | None = None,
    *,
    steady: bool = False,
) -> GamFit:
    """Fit one data set at a given penalty."""
    start = np.zeros(model.size) if start is None else start
    solution = solve(design, response, start[None], penalty, steady=steady)
    information = design.gram(response.information(design.predict(solution.coef)))[0]
    return GamFit(model, solution.coef[0], penalty, information, bool(solution.converged[0]))


def inverse(matrix: Floats, penalty: Floats) -> Floats:
    """(matrix + diag(penalty + RIDGE))⁻¹, scaled first because penalties span many powers of ten."""
    total = matrix + np.diag(penalty + RIDGE)
    scale = 1 / np.sqrt(np.abs(total.diagonal()))
    scales = np.outer(scale, scale)
    return np.linalg.inv(total * scales + 1e-14 * np.eye(len(total))) * scales
