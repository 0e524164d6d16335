"""How one group's χ follows the stations' own columns at equal distances: least squares across its pairs.

Each month has its own curve by distance, so pairs are compared in the same months only.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from tailcore.arrays import Floats, ratio
from tailcore.chi.distance_curve import LogDistance
from tailcore.chi.fading import Fading, crossed
from tailcore.chi.time_terms import Stated
from tailcore.inference.estimate import Coefficients
from tailcore.pairing.counts import Counts

# Like stations are often near ones, so the terms in distance must be free enough to leave them nothing.
_PAIRS_A_TERM = 12


@dataclass(frozen=True, eq=False)
class AcrossPairs:
    """The effects of some covariates, whose columns for the group's P pairs are `columns`.

    Attributes
    ----------
    by_distance
        The regression of the columns on the first functions of the `basis`: what is usual at a distance.
    information
        On the columns, beyond what distance and the month explain.
    sensitivity, residuals
        How far one more joint extreme of each pair would move the coefficients, (P, p), and how many it has
        beyond the fit.
    """

    columns: Stated
    basis: LogDistance
    fading: Fading
    by_distance: Floats
    information: Floats
    coefficients: Coefficients
    sensitivity: Floats
    residuals: Floats

    @classmethod
    def fit(
        cls,
        columns: Stated,
        distance_km: Floats,
        counts: Counts,
        curve: Floats,
        basis: LogDistance,
        fading: Fading,
    ) -> "AcrossPairs":
        """Regress the pairs' joint extremes beyond the `curve` (P,), their fitted χ, on the covariates.

        The design is each covariate's columns, less what is usual at the pair's distance, at each knot of the
        `fading`. Each month's own curve by distance is partialled out (Frisch, Waugh and Lovell).
        """
        one, both = counts.one.sum(axis=1, dtype=float), counts.both.sum(axis=1, dtype=float)
        distance_terms = len(one) // _PAIRS_A_TERM + 2
        held = basis(distance_km)[:, :distance_terms]
        given = np.hstack(list(columns.values()))
        by_distance = np.linalg.pinv(held.T * one @ held, rcond=1e-10, hermitian=True) @ held.T * one @ given
        design = crossed(given - held @ by_distance, fading(distance_km))

        # Weights go by who reports, since a pair's own extremes in a month are part of what is compared.
        expected = counts.shared * (one.sum() / counts.shared.sum(dtype=float))
        months = _MonthlyCurves(held, expected.astype(float))
        usual = months.of_columns(design)
        explained = np.einsum("mkp,mkq->pq", months.cross_products(design), usual)
        information = design.T * months.totals @ design - explained
        inverse = fading.inverse(information, len(one))

        def scores(by_month: Floats) -> Floats:
            """Σ over pairs of the values (P, months) times the design less its month's curve."""
            return by_month.T @ design - np.einsum("mk,mkp->mp", by_month.T @ held, usual)

        excess = counts.both - counts.one * curve[:, None]
        coef = scores(excess).sum(axis=0) @ inverse
        influence = scores(counts.both - counts.one * ratio(both, one)[:, None]) @ inverse
        unexplained = excess - months.weights * (design @ coef)[:, None]
        residuals = unexplained.sum(axis=1) - months.fitted_totals(months.of_values(unexplained))[:, 0]
        sensitivity = (design - ratio(months.fitted_totals(usual), months.totals[:, None])) @ inverse
        covariance = sensitivity.T * (one * variance_per_extreme(curve)) @ sensitivity
        coefficients = Coefficients(coef, influence, covariance)
        pooled = fading.pooled(information)
        return cls(columns, basis, fading, by_distance, pooled, coefficients, sensitivity, residuals)

    def departure(self, distance_km: Floats, stated: Stated) -> Floats:
        """(n, columns): the stated covariates less what is usual at each of n distances; 0 if not stated."""
        usual = self.basis(distance_km)[:, : len(self.by_distance)] @ self.by_distance
        given = [
            np.broadcast_to(stated.get(name, np.nan), (len(usual), columns.shape[1]))
            for name, columns in self.columns.items()
        ]
        return np.nan_to_num(np.hstack(given) - usual)

    def gradient(self, distance_km: Floats, stated: Stated) -> Floats:
        """The weights (n, p) on the coefficients that give the stated covariates' effect at n distances."""
        return crossed(self.departure(distance_km, stated), self.fading(distance_km))


@dataclass(frozen=True, eq=False)
class _MonthlyCurves:
    """For each month, a least squares curve in the distance terms `held` (P, k), by `weights` (P, months)."""

    held: Floats
    weights: Floats

    @cached_property
    def totals(self) -> Floats:
        return self.weights.sum(axis=1)

    def cross_products(self, columns: Floats) -> Floats:
        """heldᵀ diag(a month's weights) columns, for each month: (months, k, p) for columns (P, p)."""
        products = self.weights.T @ crossed(self.held, columns)
        return products.reshape(-1, self.held.shape[1], columns.shape[1])

    def of_columns(self, columns: Floats) -> Floats:
        """The curves' coefficients (months, k, p) for columns (P, p) that are the same in every month."""
        return self._inverse @ self.cross_products(columns)

    def of_values(self, totals: Floats) -> Floats:
        """The curves' coefficients (months, k, 1) for the rates `totals` / `weights`."""
        return self._inverse @ (totals.T @ self.held)[:, :, None]

    def fitted_totals(self, coef: Floats) -> Floats:
        """Each pair's weighted sum over the months of the curves with these coefficients, (P, p)."""
        by_pair = (self.weights @ coef.reshape(len(coef), -1)).reshape(-1, *coef.shape[1:])
        return np.einsum("nk,nkp->np", self.held, by_pair)

    @cached_property
    def _inverse(self) -> Floats:
        return np.linalg.pinv(self.cross_products(self.held), rcond=1e-10, hermitian=True)


def variance_per_extreme(chi: Floats) -> Floats:
    """The variance of a counted χ, times the extremes of one station, if steps are independent."""
    return chi * (1 - chi) * (1 - chi / 2)
