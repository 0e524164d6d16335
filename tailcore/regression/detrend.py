"""Takes the covariates' effect out of a column: a GEV whose location and log scale follow the formula,
and then the warp of daily margins, for a skew that follows it too.
"""

import numpy as np
from scipy.linalg import block_diag

from tailcore.arrays import Floats, Ints
from tailcore.errors import FitError
from tailcore.gam.fitting import inverse
from tailcore.gam.solver import minimise
from tailcore.margins.daily.warp_fitting import NetworkWarp, WarpTerms
from tailcore.margins.likelihood import GevLoss
from tailcore.margins.scaling import Scaling
from tailcore.regression.covariate_groups import CovariateGroups
from tailcore.regression.least_squares import light_penalty

_MOST_ROWS = 120_000  # for speed: these fix a location to well under 1% of the scale
_ROUNDS = 3  # a lightly penalised fit and two updates of its smoothness, as for a station's margin
_RIDGE = 0.01  # a prior spread of 10 interquartile ranges: it settles only what the data leave open
_TOLERANCE = 1e-4  # of log-likelihood, which leaves about a hundredth of a standard error
_MAX_STEP = 2.0  # longer steps can leave most values off the support, where the loss is flat
_LEAST_FREEDOM = 1e-3  # of a coefficient, so that no penalty is updated to 0
_RUN = 30  # rows whose noise is measured together, since neighbours in a table are often alike
_NEW_DIRECTION = 1e-6  # the least deviation of a column beyond those before it
_ONE = np.zeros(1, dtype=np.intp)


def gev_residuals(values: Floats, name: str, cells: CovariateGroups) -> Floats:
    """(value − location) / scale for each row, steadied. Their ranks are sound even if the law is no GEV."""
    low, centre, high = np.quantile(values, [0.25, 0.5, 0.75])
    if low == high:
        raise FitError(f"{name} is constant half the time or more, so no GEV fits it; use rank margins.")
    scaled = Scaling.of(low, centre, high).scaled(values)
    used = np.random.default_rng(0).permutation(len(values))[:_MOST_ROWS]
    loss = _packed(scaled[used], cells.of_row[used], cells.matrix)

    model = cells.model
    penalties = np.pad(block_diag(model.penalties, model.penalties), ((0, 0), (0, 1)))
    information = (cells.matrix.T * cells.rows) @ cells.matrix * len(used) / len(values)
    penalty = np.r_[np.tile(light_penalty(model, information), 2), 0.0]
    coef: Floats = np.zeros((1, len(penalty)))
    for turn in range(_ROUNDS):
        if turn and len(penalties):
            with np.errstate(all="ignore"):
                penalty = _updated(penalties, penalty, coef[0], loss.derivatives(coef, _ONE)[1][0])
        solution = minimise(loss, coef, penalty + _RIDGE, tolerance=_TOLERANCE, max_step=_MAX_STEP)
        coef = solution.coef
    if not solution.converged[0]:
        raise FitError(f"No GEV could be fitted to {name}; use rank margins.")
    location, log_scale = coef[0, :-1].reshape(2, -1) @ cells.matrix.T
    residual = (scaled - location[cells.of_row]) * np.exp(-log_scale)[cells.of_row]
    return _steadied(residual, np.sort(used), cells)


def _steadied(residual: Floats, used: Ints, cells: CovariateGroups) -> Floats:
    """The residuals with one shape in every cell, as far as the `used` rows show that it differs."""
    weights = cells.rows / cells.rows.sum()
    centred = cells.matrix - weights @ cells.matrix
    basis = np.zeros((len(centred), 0))
    for column in centred.T:  # Gram-Schmidt keeps the smooth terms apart from the rough ones
        column = column - basis @ (weights * column @ basis)
        size = np.sqrt(weights @ column**2)
        if size > _NEW_DIRECTION:
            basis = np.column_stack([basis, column / size])
    count = basis.shape[1]
    if not count:
        return residual
    design = basis[cells.of_row[used]].astype(np.float32)
    terms = WarpTerms(design, np.eye(count), np.arange(count), np.arange(0, len(used), _RUN))
    sample = residual[None, used], np.ones((1, len(used)), dtype=bool)
    warp, _ = NetworkWarp.fitted(terms, *sample).of_stations(*sample)
    return warp.steadied(basis, residual, cells.of_row)[0]


def _packed(values: Floats, cell: Ints, matrix: Floats) -> GevLoss:
    """The GEV loss of `values`, each in a `cell` whose covariates are that row of the design `matrix`.

    `GevLoss` takes a station's years of twelve months. So each cell's values are dealt out in dozens, the
    last padded, and each dozen passes for a year of one station with no season.
    """
    order = np.argsort(cell, kind="stable")
    counts = np.bincount(cell, minlength=len(matrix))
    dozens = -(-counts // 12)  # rounded up
    padding = 12 * dozens - counts
    padding_before = np.cumsum(padding) - padding
    place = np.arange(len(cell)) + padding_before[cell[order]]
    packed = np.zeros((2, 12 * dozens.sum()))
    packed[0, place] = values[order]
    packed[1, place] = 1.0
    dealt, seen = packed.reshape(2, 1, -1, 12)
    return GevLoss(dealt, seen, np.repeat(matrix, dozens, axis=0)[None], np.zeros((12, 0)))


def _updated(penalties: Floats, penalty: Floats, coef: Floats, hessian: Floats) -> Floats:
    """One step towards the REML smoothness: each penalty's degrees of freedom over its roughness."""
    shares = np.einsum("ij,ji->i", inverse(hessian, penalty + _RIDGE), hessian).clip(_LEAST_FREEDOM, 1)
    bent = penalties > 0
    freedom = (bent / np.maximum(bent.sum(axis=0), 1)) @ shares
    return (freedom / np.maximum(penalties @ coef**2, 1e-10)) @ penalties
