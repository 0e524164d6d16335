"""Chooses a smoothing parameter for each penalty."""

from collections.abc import Callable
from functools import partial

import numpy as np
from scipy.optimize import minimize

from tailcore.arrays import Floats
from tailcore.gam.design import Design
from tailcore.gam.fitting import RIDGE, STEADY_RIDGE, GamFit, Response, fit_at, inverse, warm_start
from tailcore.gam.model import Model

_ONE = np.zeros(1, dtype=np.intp)
_SPAN = (-14.0, 14.0)  # log smoothing parameters, around the one at which penalty and data weigh the same
_STRICTNESS = 2.0  # a one-column noise term is kept if χ²₁ passes this: one time in six, as under AIC
_ROUNDS = 2  # the scores' spread is taken at the stiffest fit, and again at the fit that this leads to
_LOOSE = -8.0  # on that scale, a penalty of 1/3000 of the data's weight: an all but free curve
# A slope of 0.002 in the criterion is far below its noise. The cap on evaluations bounds the time.
_SEARCH = {"maxfun": 80, "gtol": 2e-3, "ftol": 1e-9}


def fit_by_criterion(
    model: Model,
    design: Design,
    response: Response,
    criterion: str = "reml",
    dispersion: float = 1.0,
    *,
    steady: bool = False,
) -> GamFit:
    """Choose smoothness by ``reml`` or ``gcv``, taking the rows as independent.

    Each trial is a full refit, and the criterion's gradient follows the coefficients through it
    (Wood 2011), which holds up on the link's boundary, where a working linear model does not.
    A `steady` fit of curves has STEADY_RIDGE in its penalty, and is reached by the solver's steady steps.
    """
    penalties = _balanced(model, design, response)
    ridge = STEADY_RIDGE if steady else 0.0
    refit = partial(fit_at, model, design, response, steady=steady)
    if not len(penalties):
        return fit_at(model, design, response, np.zeros(model.size))
    penalised = penalties.any(axis=0)
    # From a stiff start, a straight line can run off along the link's flat end and never return.
    start = np.full(len(penalties), _LOOSE)
    best = refit(np.exp(start) @ penalties + ridge)
    lowest = np.inf

    def objective(log_weights: Floats) -> tuple[float, Floats]:
        """The criterion, and its gradient in the log smoothing parameters.

        With D the deviance, H the information, S the penalty and φ the dispersion, ``reml`` is
        (D + βᵀSβ) / φ + log |H + S| − log |S|₊, and ``gcv`` is n log(D / (n − edf)²).
        `direct` is its derivative in each diagonal entry of S at fixed β, and `by_coef` that in β.
        """
        nonlocal best, lowest
        parts = np.exp(log_weights)[:, None] * penalties
        roughness = parts.sum(axis=0)
        penalty = roughness + ridge
        # The likelihood has several peaks, and a trial that went too far may have left the best one.
        fit = refit(penalty, best.coef)
        coef, covariance = fit.coef, fit.covariance
        predictor = design.predict(coef[None])
        deviance = 2 * float(response.loss(predictor, _ONE)[0])
        above, below = response.information(predictor + 1e-4), response.information(predictor - 1e-4)
        weight_slope = (above - below) / 2e-4
        if criterion == "reml":
            value = (
                (deviance + (penalty + RIDGE) @ coef**2) / dispersion
                - np.linalg.slogdet(covariance)[1]
                - np.log(roughness[penalised]).sum()
            )
            prior_variance = np.divide(1, roughness, out=np.zeros(model.size), where=penalised)
            direct = coef**2 / dispersion + covariance.diagonal() - prior_variance
            by_coef = design.project(weight_slope * design.diagonal(covariance))[0]
        else:
            rows = response.rows
            deviance = max(deviance, 1e-8)
            residual_df = max(rows - fit.edf.sum(), 1e-3)
            value = rows * (np.log(deviance) - 2 * np.log(residual_df))
            direct = -2 * rows / residual_df * np.einsum("ij,ji->i", covariance @ fit.information, covariance)
            sandwich = (covariance * (penalty + RIDGE)) @ covariance
            by_edf = design.project(weight_slope * design.diagonal(sandwich))[0]
            by_coef = 2 * rows * (by_edf / residual_df - (penalty + RIDGE) * coef / deviance)
        if value < lowest:
            best, lowest = fit, value
        hessian = design.gram(response.derivatives(predictor, _ONE)[1])[0]
        return float(value), parts @ (direct - coef * (inverse(hessian, penalty) @ by_coef))

    _search(objective, start)
    return refit(best.penalty, best.coef)


def fit_by_units(
    model: Model,
    design: Design,
    response: Response,
    score_covariance: Callable[[Floats], Floats],
    strictness: float | Floats = _STRICTNESS,
) -> GamFit:
    """Choose smoothness to predict held-out units, each of which may hold many dependent rows.

    To first order, the deviance on a left-out unit, summed over units, is the fitted deviance plus
    2 trace((H + S)⁻¹ J), where J = `score_covariance(coef)` sums the outer products of the units' scores.
    `strictness`, one number or one a coefficient, multiplies that charge: at 1, one noise term in three
    would be kept.
    """
    penalties = _balanced(model, design, response)
    # The first fit has only the terms that cannot vanish, so a noise term cannot hide its own variance.
    fit = fit_at(model, design, response, np.exp(_SPAN[1]) * penalties.sum(axis=0))
    if not len(penalties):
        return fit
    for _ in range(_ROUNDS):
        predictor = design.predict(fit.coef[None])
        slope_by_row, _ = response.derivatives(predictor, _ONE)
        gradient = design.project(slope_by_row)[0]
        target = fit.information @ fit.coef - gradient
        spread = np.sqrt(np.outer(strictness, strictness)) * score_covariance(fit.coef)
        penalty = _held_out_penalty(fit.information, target, spread, penalties)
        fit = fit_at(model, design, response, penalty, warm_start(design, fit.coef))
    return fit


def _held_out_penalty(information: Floats, target: Floats, spread: Floats, penalties: Floats) -> Floats:
    """The penalty's diagonal S (p,), a weighted sum of the `penalties`, with the least held-out deviance.

    In the quadratic model with `information` H, the estimate is β = (H + S)⁻¹ `target`. Up to a constant that
    deviance is βᵀHβ − 2 βᵀ target + 2 trace((H + S)⁻¹ J), where J is the scores' covariance, `spread`.
    """
    dispersion = max(np.trace(spread) / max(np.trace(information), 1e-300), 1e-12)

    def objective(log_weights: Floats) -> tuple[float, Floats]:
        parts = np.exp(log_weights)[:, None] * penalties
        covariance = inverse(information, parts.sum(axis=0))
        coef = covariance @ target
        charged = covariance @ spread
        residual = target - information @ coef
        value = 2 * np.trace(charged) - coef @ (target + residual)
        slope = 2 * (coef * (covariance @ residual) - np.einsum("ij,ji->i", charged, covariance))
        return float(value / dispersion), parts @ slope / dispersion

    # The criterion is flat at both ends and may have two dips, so scan each axis before descending.
    start = np.full(len(penalties), _SPAN[1])
    for axis in range(len(start)):
        trials = [np.where(np.arange(len(start)) == axis, at, start) for at in (_SPAN[1], 3, 0, -3, -6)]
        start = min(trials, key=lambda trial: objective(trial)[0])
    return np.exp(_search(objective, start)) @ penalties


def _balanced(model: Model, design: Design, response: Response) -> Floats:
    """The penalties, each scaled so that its gentlest bend weighs as much as the data in mid-link."""
    mid_link = design.predict(np.zeros((1, model.size)))
    information = design.gram(response.information(mid_link))[0].diagonal()
    scales = [
        max(information[penalty > 0].mean(), 1e-6) / penalty[penalty > 0].min() for penalty in model.penalties
    ]
    return model.penalties * np.array(scales)[:, None]


def _search(objective: Callable[[Floats], tuple[float, Floats]], start: Floats) -> Floats:
    """The log smoothing parameters that minimise an objective, which gives its value and gradient."""
    return minimize(
        objective, start, jac=True, method="L-BFGS-B", bounds=[_SPAN] * len(start), options=_SEARCH
    ).x
