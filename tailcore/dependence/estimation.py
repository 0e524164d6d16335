"""Fits the rate's GAM to a layout's cells, by either method."""

from functools import partial

import numpy as np

from tailcore.arrays import Floats
from tailcore.dependence.bootstrap import block_totals
from tailcore.dependence.layout import Layout
from tailcore.dependence.likelihood import RateResponse, Sums, rate_scores
from tailcore.gam.fitting import GamFit
from tailcore.gam.smoothing import fit_by_criterion, fit_by_units
from tailcore.settings import Settings


def fit_cells(layout: Layout, response: RateResponse, settings: Settings) -> GamFit:
    if settings.method == "published":
        return fit_by_criterion(layout.model, layout.design, response, settings.smoothing)
    spread = partial(score_covariance, layout, response, settings.block)
    return fit_by_units(layout.model, layout.design, response, spread)


def rate_residuals(layout: Layout, response: RateResponse, rate: Floats) -> Floats:
    """Each month's share of the log-likelihood's derivative in the cells' rates, (months, columns)."""
    monthly = layout.monthly
    exposure = monthly.exposure_shares(monthly.map(lambda part: part.sum(axis=0)))
    by_month = rate.reshape(layout.observed.shape)[layout.period]
    return rate_scores(
        Sums(monthly.rows, monthly.events, exposure), by_month, response.regime, response.threshold
    )


def month_scores(layout: Layout, response: RateResponse, coef: Floats) -> Floats:
    """Each month's share of the log-likelihood's gradient in the coefficients, (months, p)."""
    rate, slope, _ = response.link.derivatives(layout.design.predict(coef[None]))
    scores = rate_residuals(layout, response, rate) * slope.reshape(layout.observed.shape)[layout.period]
    return layout.design.project_within(scores, layout.period)


def score_covariance(layout: Layout, response: RateResponse, block: int, coef: Floats) -> Floats:
    scores = month_scores(layout, response, coef)
    blocks = block_totals(scores - np.mean(scores, axis=0), block)
    return blocks.T @ blocks
