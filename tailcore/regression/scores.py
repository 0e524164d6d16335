"""Response columns to uniform scores, and a check that the scores are uniform at every covariate value."""

from collections.abc import Sequence

import numpy as np
from scipy.special import chdtrc

from tailcore.arrays import Floats, Ints
from tailcore.errors import DataError
from tailcore.margins.scores import given_scores, rank_scores
from tailcore.regression.covariate_groups import CovariateGroups
from tailcore.regression.detrend import gev_residuals
from tailcore.regression.least_squares import smoothed
from tailcore.wording.phrases import listing

_TIED_SHARE = 0.25
_DRIFT_LEVEL = 0.001
_DRIFT_SIZE = 0.1  # the spread of the share of extremes, over its mean, that is too small to matter


def uniform_scores(
    values: Floats, names: Sequence[str], margins: str, cells: CovariateGroups
) -> tuple[Floats, list[str]]:
    """Scores (n, d) from values (d, n), and notes."""
    notes = []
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
            notes.append(f"Scores of exactly 0 or 1 ({ends:,} in all) were taken as one in a million.")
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
    warnings, drifting = [], []
    for name, column in zip(names, uniform.T, strict=True):
        cut = np.quantile(column, level)
        ties = np.unique(column[column >= cut], return_counts=True)[1].max()
        if ties > max(5, _TIED_SHARE * (1 - level) * len(column)):
            warnings.append(
                f"{ties:,} of the highest values of {name} are tied, which distorts the estimates."
            )
        elif (
            margins == "uniform" and not 0.5 < (1 - cut) / (1 - level) < 2 and len(column) * (1 - level) > 50
        ):
            warnings.append(f"{name} is not uniform: its {level:g} quantile is {cut:.3g}. Use rank margins.")
        elif span := _drift(column > cut, cells, block):
            drifting.append(f"{name} ({span[0]:.0%} to {span[1]:.0%} of rows)")
    if drifting:
        cure = "Add terms" if margins == "gev" else "Use gev margins"
        warnings.append(
            f"The covariates change how often a column is extreme by itself: {listing(drifting, 6)}. "
            f"That can pass for a change in dependence. {cure}, or remove the pattern first."
        )
    return warnings


def _drift(extreme: np.ndarray, cells: CovariateGroups, block: Ints | None) -> tuple[float, float] | None:
    """Low and high shares of extreme rows, if the covariates clearly move the share."""
    mean, freedom = extreme.mean(), cells.model.size - 1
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
    low, high = np.quantile(fitted, [0.02, 0.98], weights=cells.rows, method="inverted_cdf").clip(0, 1)
    return float(low), float(high)
