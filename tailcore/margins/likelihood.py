"""The GEV likelihood of a batch of stations on a year × month grid, in the form the solver takes.

A station's coefficients are those of its location, those of its log scale, and one for its shape. Both
predictors are a sum of year functions and month functions, so nothing as large as a design matrix is built.
"""

from dataclasses import dataclass

import numpy as np

from tailcore.arrays import Bools, Floats, Ints

MAX_SHAPE = 0.5  # below −0.5 maximum likelihood is not regular, and above 0.5 the variance is infinite
STRAY_DENSITY = 1e-5
"""Added to the density of values scaled by their interquartile range. It bounds what one wild value can
cost, so the fit leaves that value aside rather than bend to it, and the loss is finite off the support."""


def shape_of(coef: Floats) -> Floats:
    """ξ from the last coefficient. It steps over 0, where the derivatives would cancel to noise."""
    shape = MAX_SHAPE * np.tanh(coef[:, -1])
    return np.where(np.abs(shape) < 1e-5, 1e-5, shape)


@dataclass(frozen=True, eq=False)
class GevLoss:
    """−Σ log(GEV density + STRAY_DENSITY) for each station.

    Attributes
    ----------
    values
        (stations, years, 12), with 0 where `seen` is 0.
    year_basis
        (stations, years, a), starting with the constant.
    month_basis
        (12, m).
    on_floor
        The values that are censored, and so enter by the distribution function and not the density.
    """

    values: Floats
    seen: Floats
    year_basis: Floats
    month_basis: Floats
    on_floor: Bools | None = None

    def subset(self, members: Ints) -> "GevLoss":
        on_floor = None if self.on_floor is None else self.on_floor[members]
        years = self.year_basis[members]
        return GevLoss(self.values[members], self.seen[members], years, self.month_basis, on_floor)

    def predictors(self, coef: Floats, members: Ints) -> Floats:
        """Location and log scale, (2, b, years, 12)."""
        year_terms = self.year_basis.shape[2]
        without_shape = coef[:, :-1]
        by_predictor = without_shape.reshape(len(coef), 2, -1).swapaxes(0, 1)  # (2, b, terms)
        by_year = self.year_basis[members] @ by_predictor[..., :year_terms, None]
        by_month = by_predictor[..., year_terms:] @ self.month_basis.T
        return by_year + by_month[:, :, None]

    def density(self, coef: Floats, members: Ints) -> Floats:
        """The GEV density of every value, (b, years, 12)."""
        return self._evaluate(coef, members)[0]

    def value(self, coef: Floats, members: Ints) -> Floats:
        """The loss (b,) of the stations `members`, each at its row of `coef` (b, p)."""
        return -np.einsum(
            "bym,bym->b", np.log(self.density(coef, members) + STRAY_DENSITY), self.seen[members]
        )

    def derivatives(self, coef: Floats, members: Ints) -> tuple[Floats, Floats]:
        """The loss's gradient (b, p) and Hessian (b, p, p) for the stations `members`.

        A name such as l_zx is the derivative of one value's loss l in z and in ξ, which is written x.
        """
        density, z, y, e, precision = self._evaluate(coef, members)
        stray = STRAY_DENSITY / (density + STRAY_DENSITY)
        weight = (1 - stray) * self.seen[members]
        shape = shape_of(coef)
        xi = shape[:, None, None]
        d: Floats | float = 1.0
        if self.on_floor is not None:
            d = np.where(self.on_floor[members], 0.0, 1.0)
            weight[xi * z <= -1] = 0  # a floor above the support is certain
        counted = weight > 0  # the others may be off the support, where derivatives overflow
        z, y, e = z * counted, y * counted, e * counted

        # Derivatives of y, then of l = d (log scale + (1 + ξ) y) + exp(−y), in z and ξ. At a floor d is 0.
        y_z = 1 / (1 + xi * z)
        zy_z = z * y_z
        y_x = (zy_z - y) / xi
        l_y = d * (1 + xi) - e
        l_z = l_y * y_z
        l_zz = (e - l_y * xi) * y_z * y_z
        l_x = d * y + l_y * y_x
        l_zx = (d + e * y_x - l_y * zy_z) * y_z
        l_xx = (2 * d + e * y_x) * y_x - l_y * (zy_z * zy_z + 2 * y_x) / xi
        # Then in location (m) and log scale (s). The stray density takes stray × score² off each curvature.
        l_m = -l_z * precision
        l_s = d - z * l_z
        bend = z * l_zz + l_z
        stray_m, stray_s = stray * l_m, stray * l_s
        parts = (
            l_zz * precision * precision - stray_m * l_m,
            bend * precision - stray_m * l_s,
            bend * z - stray_s * l_s,
            l_m,
            l_s,
            -l_zx * precision - stray_m * l_x,
            -l_zx * z - stray_s * l_x,
            l_x,
            l_xx - stray * l_x * l_x,
        )
        fields = np.empty((len(parts), *weight.shape))
        for part, field in zip(parts, fields, strict=True):
            np.multiply(part, weight, out=field)
        return self._assemble(fields, self.year_basis[members], shape)

    def _evaluate(self, coef: Floats, members: Ints) -> tuple[Floats, Floats, Floats, Floats, Floats]:
        """The density, z, the Gumbel variate y, exp(−y) and 1 / scale."""
        location, log_scale = self.predictors(coef, members)
        xi = shape_of(coef)[:, None, None]
        precision = np.exp(-log_scale)
        z = (self.values[members] - location) * precision
        # The limits leave the density at nothing off the support, without infinities or slow underflows.
        tilt = xi * z
        y = np.clip(np.log1p(np.maximum(tilt, -1 + 1e-15)) / xi, -5.0, 200.0)
        e = np.exp(-y)
        density = np.exp(-(1 + xi) * y - e) * precision
        density *= tilt > -1
        if self.on_floor is not None:
            density = np.where(self.on_floor[members], np.exp(-e), density)
        return density, z, y, e, precision

    def _assemble(self, fields: Floats, years: Floats, shape: Floats) -> tuple[Floats, Floats]:
        """The gradient (b, p) and Hessian (b, p, p) in the coefficients, by the chain rule.

        `fields` (9, b, years, 12) has each value's derivatives in location m, log scale s and shape ξ, in the
        order mm, ms, ss, m, s, mξ, sξ, ξ, ξξ. `years` (b, years, a) is the basis in the year.
        """
        months = self.month_basis
        across = years.swapaxes(1, 2)
        b, n_years, a = years.shape
        k = a + months.shape[1]  # the coefficients of one predictor: a in the year, then those in the month
        need_two_bases, need_one_basis, need_no_basis = slice(0, 3), slice(3, 7), slice(7, 9)
        by_year = fields @ np.ones(12)
        by_month = np.ones(n_years) @ fields[: need_no_basis.start]

        blocks = np.empty((3, b, k, k))
        blocks[..., :a, :a] = (across * by_year[need_two_bases, :, None]) @ years
        blocks[..., :a, a:] = across @ fields[need_two_bases] @ months
        blocks[..., a:, :a] = blocks[..., :a, a:].swapaxes(2, 3)
        blocks[..., a:, a:] = (months.T * by_month[need_two_bases, :, None]) @ months
        mm, ms, ss = blocks
        in_year_terms = (across @ by_year[need_one_basis, ..., None])[..., 0]
        in_month_terms = by_month[need_one_basis] @ months
        m, s, mx, sx = np.concatenate([in_year_terms, in_month_terms], axis=2)
        x, xx = by_year[need_no_basis].sum(axis=2)

        slope = MAX_SHAPE - shape**2 / MAX_SHAPE  # of ξ in its coefficient, which is the last
        location, scale = slice(0, k), slice(k, 2 * k)
        hessian = np.empty((b, 2 * k + 1, 2 * k + 1))
        hessian[:, location, location] = mm
        hessian[:, scale, scale] = ss
        hessian[:, location, scale] = hessian[:, scale, location] = ms
        hessian[:, -1, :-1] = hessian[:, :-1, -1] = np.hstack([mx, sx]) * slope[:, None]
        hessian[:, -1, -1] = xx * slope**2 - 2 * x * slope * shape / MAX_SHAPE
        return np.column_stack([m, s, x * slope]), hessian
