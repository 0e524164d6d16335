"""Each month's share of the log-likelihood's gradient, from which errors and smoothness follow."""

from tailcore.arrays import Floats
from tailcore.dependence.model.cell_grid import CellGrid
from tailcore.inference.resampling import Resampling
from tailcore.tail.likelihood import RateResponse, Sums, rate_scores


def rate_residuals(layout: CellGrid, response: RateResponse, rate: Floats) -> Floats:
    """Each month's share of the log-likelihood's derivative in the cells' rates, (months, columns)."""
    monthly = layout.monthly
    exposure = monthly.exposure_shares(monthly.map(lambda part: part.sum(axis=0)))
    by_month = rate.reshape(layout.observed.shape)[layout.period]
    return rate_scores(
        Sums(monthly.rows, monthly.events, exposure), by_month, response.regime, response.threshold
    )


def month_scores(layout: CellGrid, response: RateResponse, predictor: Floats) -> Floats:
    """Each month's share of the log-likelihood's gradient in the coefficients, (months, p)."""
    rate, slope, _ = response.link.derivatives(predictor)
    scores = rate_residuals(layout, response, rate) * slope.reshape(layout.observed.shape)[layout.period]
    return layout.by_month(layout.design.project_within(scores, layout.period))


def score_covariance(
    layout: CellGrid, response: RateResponse, resampling: Resampling, coef: Floats
) -> Floats:
    """The covariance (p, p) of the log-likelihood's gradient at `coef`, from blocks of months."""
    return resampling.covariance(month_scores(layout, response, layout.design.predict(coef[None])))
