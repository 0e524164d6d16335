"""Response columns to uniform scores, and a check that the scores are uniform at every covariate value."""

from collections.abc import Sequence

import numpy as np
from scipy.special import chdtrc

from tailcore.arrays import Floats, Ints
from tailcore.errors import DataError
from tailcore.margins.scores import given_scores, rank_scores
from tailcore.regression import wording as say
from tailcore.regression.covariate_groups import CovariateGroups
from tailcore.regression.detrend import gev_residuals
from tailcore.regression.least_squares import smoothed

# These decide only when to warn. They are set wide, since a warning that is often idle gets ignored.
_TIED_SHARE = 0.25  # of a column's extremes at one value: more than ordinary rounding gives
_FEW_TIES = 5  # in a short column, this many can tie by rounding alone
_UNIFORM_FACTOR = 2  # a tail this many times too wide or too narrow is not uniform,
_UNIFORM_EVENTS = 50  # and with this many extremes, chance moves it by only about 14%
_DRIFT_LEVEL = 0.001  # strict, since every column of every fit is tested
_DRIFT_RANGE = (0.02, 0.98)  # the quantiles quoted, which leave out a smooth's loose ends
_DRIFT_SIZE = 0.1  # the spread of the share of extremes, over its mean, that is too small to matter


def uniform_scores(
    values: Floats, names: Sequence[str], margins: str, cells: CovariateGroups
) -> tuple[Floats, list[str]]:
    """Scores (n, d) from values (d, n), and notes."""
    notes: list[str] = []
    for name, column in zip(names, values, strict=True):
        if column.min() == column.max():
            raise DataError(f"The column {name} is constant, so it has no extremes.")
        if margins == "uniform" and (column.min() < 0 or column.max() > 1):
            raise DataError(
                f"Uniform margins need values from 0 to 1, but {name} has others; use rank or gev."
            )
    if margins == "uniform":
        scores = given_scores(values)
        if ends := scores.columns["outliers"].sum():
            notes.append(say.scores_at_ends(int(ends)))
        return scores.uniform.T, notes
    if margins == "gev":
        values = np.array(
            [gev_residuals(column, name, cells) for name, column in zip(names, values, strict=True)]
        )
    return np.ascontiguousarray(rank_scores(values).uniform).T, notes


def margin_warnings(
    uniform: Floats,
    names: Sequence[str],
    level: float,
    margins: str,
    cells: CovariateGroups,
    block: Ints | None,
) -> list[str]:
    """Ways in which a column's own behaviour would pass for dependence."""
    warnings: list[str] = []
    drifting = {}
    for name, column in zip(names, uniform.T, strict=True):
        cut = np.quantile(column, level)
        ties = np.unique(column[column >= cut], return_counts=True)[1].max()
        expected, width = (1 - level) * len(column), (1 - cut) / (1 - level)
        uneven = expected > _UNIFORM_EVENTS and not 1 / _UNIFORM_FACTOR < width < _UNIFORM_FACTOR
        if ties > max(_FEW_TIES, _TIED_SHARE * expected):
            warnings.append(say.tied_extremes(name, int(ties)))
        elif margins == "uniform" and uneven:
            warnings.append(say.not_uniform(name, level, cut))
        elif span := _drift(column > cut, cells, block):
            drifting[name] = span
    if drifting:
        warnings.append(say.margins_drift(drifting, margins))
    return warnings


def _drift(extreme: np.ndarray, cells: CovariateGroups, block: Ints | None) -> tuple[float, float] | None:
    """Low and high shares of extreme rows, if the covariates clearly move the share."""
    mean = extreme.mean()
    freedom = cells.model.size - 1
    if not freedom or not mean:
        return None
    fitted = smoothed(cells, cells.total(extreme) / cells.rows, cells.rows)
    variance = mean * (1 - mean)
    if block is not None:
        by_block = np.bincount(block, extreme - fitted[cells.of_row])
        variance = max(variance, by_block @ by_block / len(extreme) * (1 + freedom / len(by_block)))
    explained = cells.rows @ (fitted - mean) ** 2
    if (
        chdtrc(freedom, explained / variance) > _DRIFT_LEVEL
        or explained / len(extreme) < (_DRIFT_SIZE * mean) ** 2
    ):
        return None
    low, high = np.quantile(fitted, _DRIFT_RANGE, weights=cells.rows, method="inverted_cdf").clip(0, 1)
    return float(low), float(high)
