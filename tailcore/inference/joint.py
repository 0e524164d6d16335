"""A test that several coefficients are all 0, as for the bends of a curve."""

from dataclasses import dataclass

import numpy as np
from scipy.special import fdtrc

from tailcore.arrays import Floats
from tailcore.inference.estimate import Coefficients, degrees_of_freedom
from tailcore.inference.outcome import Outcome, Size
from tailcore.inference.resampling import Resampling


@dataclass(frozen=True)
class JointOutcome(Outcome):
    """An F `statistic` on `terms` and `freedom` degrees of freedom. It has no size and no direction.

    `types` are those whose pairs it rests on.
    """

    statistic: float = np.nan
    terms: int = 0
    freedom: float = np.nan
    types: tuple[str, ...] = ()

    @property
    def tested(self) -> bool:
        return self.terms > 0

    @property
    def single_p_value(self) -> float:
        return float(fdtrc(self.terms, self.freedom, self.statistic))

    @property
    def size(self) -> Size | None:
        return None

    @property
    def direction(self) -> int:
        return 0


def wald_test(
    coefficients: Coefficients,
    resampling: Resampling,
    by_year: Floats | None = None,
    most_freedom: float = np.inf,
) -> JointOutcome:
    """F = βᵀ (c V)⁻¹ β / q for q coefficients β, where V is their covariance from blocks of months.

    c is the largest of 1 and tr(V⁻¹ W) / q, where W is their covariance from independent rows, or from
    whole years if those years' influences are given.
    """
    terms = len(coefficients.value)
    others = [coefficients.covariance]
    if by_year is not None:
        others.append(by_year.T @ by_year)
    # The trace of independent rows' covariance keeps V invertible where a record shows no scatter.
    precision = np.linalg.pinv(
        resampling.covariance(coefficients.influence) + 1e-6 * coefficients.covariance, hermitian=True
    )
    inflation = max(1.0, *(np.trace(precision @ other) / terms for other in others))
    statistic = coefficients.value @ precision @ coefficients.value / (inflation * terms)
    # Hotelling's law loses a degree of freedom for each further term.
    freedom = max(degrees_of_freedom(coefficients.influence).mean() - terms + 1, 1.0)
    return JointOutcome(statistic=float(statistic), terms=terms, freedom=min(freedom, most_freedom))
