"""Fits GEV margins to a batch of stations, and chooses each one's terms by likelihood ratio tests."""

from dataclasses import dataclass, fields

import numpy as np
from scipy.special import chdtrc

from tailcore.arrays import Bools, Floats, Ints
from tailcore.gam.solver import minimise
from tailcore.margins import terms
from tailcore.margins.likelihood import STRAY_DENSITY, GevLoss, shape_of
from tailcore.margins.scaling import station_loss
from tailcore.margins.terms import CONSTANT, LINEAR, LOCATION, SCALE, SMOOTH

FULL_MONTHS = 48
"""With fewer months, the scale is constant and the location at most linear + sinusoid: the fullest model
has 25 coefficients, and this is about two values for each."""
TEST_LEVEL = 0.1  # lenient, since a missed season passes for dependence and a needless term only adds noise
_SMOOTHING_ROUNDS = 2  # each costs a fit, and the next model starts from the smoothing that this one reached
_FIRST_SMOOTHING = 400.0  # a stiff start: a prior spread of 0.05 interquartile ranges for the gentlest bend
_SMOOTHING_RANGE = (0.1, 1e6)  # from all but free to all but off
_ROUGH_TOLERANCE = 0.05  # of log-likelihood, for fits that only serve to update the smoothing
_TOLERANCE = 1e-5  # far below what could turn a test
_MAX_STEP = 1.0  # longer steps can leave most values off the support, where the loss is flat
_MAX_ITERATIONS = 40  # bounds the time spent on a fit that is collapsing
_MIN_SCALE = 1e-3  # of the interquartile range: below it the fit has collapsed on repeated values


@dataclass(frozen=True)
class GevFits:
    """A row per station. `location`, `scale` and `stray` have the (years, 12) shape of its values.

    `forms` indexes `terms.FORM_NAMES` for location and scale. `fell_back` marks the stations at which a
    richer model could not be fitted, and `stray` the values that the fit left aside.
    """

    location: Floats
    scale: Floats
    shape: Floats
    forms: Ints
    converged: Bools
    fell_back: Bools
    stray: Bools


@dataclass(frozen=True)
class _Models:
    """One fitted model per station. `loss` is unpenalised, and infinite where the fit failed."""

    forms: Ints
    smoothing: Floats
    coef: Floats
    loss: Floats
    df: Floats

    def put(self, rows: Ints, others: "_Models", chosen: Bools) -> None:
        """Overwrite `rows`, to which `others` belong, where `chosen`."""
        for field in fields(self):
            getattr(self, field.name)[rows[chosen]] = getattr(others, field.name)[chosen]


def fit_stations(values: Floats, on_floor: Bools | None = None) -> GevFits:
    """Fit (stations, years, 12) maxima, NaN where missing. Each needs a positive interquartile range.

    Those `on_floor` are censored: the maximum was at most the value given.
    """
    n = len(values)
    seen = ~np.isnan(values)
    with np.errstate(all="ignore"):  # trouble shows as a failed fit
        loss, scaling = station_loss(values, on_floor)
        start = np.zeros((n, terms.SIZE))  # a wide Gumbel law, under which only wild values are stray
        constant = np.full((n, 2), CONSTANT)
        smoothing = np.full((n, len(terms.PENALTIES)), _FIRST_SMOOTHING)
        best = _fit(loss, constant, smoothing, start)
        long = seen.sum(axis=(1, 2)) >= FULL_MONTHS
        fell_back = ~_challenge(loss, best, np.ones(n, dtype=bool), LOCATION, LINEAR)
        for predictor, form in ((LOCATION, SMOOTH), (SCALE, LINEAR), (SCALE, SMOOTH)):
            fell_back |= ~_challenge(loss, best, long, predictor, form)
        # Under a constant scale, a varying one can pass for a rough location: so that test is made again.
        doubtful = (best.forms[:, LOCATION] == SMOOTH) & (best.forms[:, SCALE] != CONSTANT)
        _challenge(loss, best, doubtful, LOCATION, LINEAR)

        location, scale = scaling.measured(*loss.predictors(best.coef, np.arange(n)))
        return GevFits(
            location=location,
            scale=scale,
            shape=shape_of(best.coef),
            forms=best.forms,
            converged=np.isfinite(best.loss),
            fell_back=fell_back,
            stray=seen & (loss.density(best.coef, np.arange(n)) < STRAY_DENSITY),
        )


def fit_every_term(loss: GevLoss, smoothing: Floats) -> tuple[Floats, Floats, Bools]:
    """Coefficients, penalty and convergence with no term tested away, at a given smoothing."""
    n = len(loss.values)
    coef: Floats = np.zeros((n, terms.SIZE))
    for forms in ((CONSTANT, CONSTANT), (SMOOTH, CONSTANT), (SMOOTH, SMOOTH)):  # each starts the next
        penalty = terms.penalty(np.tile(forms, (n, 1)), smoothing)
        solution = minimise(loss, coef, penalty, tolerance=_TOLERANCE, max_step=_MAX_STEP)
        coef = solution.coef
    return coef, penalty, solution.converged


def _challenge(loss: GevLoss, best: _Models, allowed: Bools, predictor: int, form: int) -> Bools:
    """Refit the allowed stations with one predictor in another form, and keep in `best` the richer of
    the two models only if a likelihood ratio test rejects the simpler. Returns False where the fit failed.
    """
    rows = np.flatnonzero(allowed)
    succeeded = ~allowed
    if rows.size:
        forms = best.forms[rows]
        sign = np.sign(form - forms[:, predictor])  # +1 where the challenger is the richer model
        forms[:, predictor] = form
        warm = np.where(np.isfinite(best.loss[rows, None]) & terms.in_use(forms), best.coef[rows], 0.0)
        other = _fit(loss.subset(rows), forms, best.smoothing[rows], warm)
        likelihood_ratio = 2 * sign * (best.loss[rows] - other.loss)
        df = sign * (other.df - best.df[rows])
        simpler_rejected = chdtrc(np.maximum(df, 1), np.maximum(likelihood_ratio, 0)) < TEST_LEVEL
        challenger_wins = simpler_rejected == (sign > 0)
        best.put(rows, other, challenger_wins)
        succeeded[rows] = np.isfinite(other.loss)
    return succeeded


def _fit(loss: GevLoss, forms: Ints, smoothing: Floats, start: Floats) -> _Models:
    """Fit each station in its `forms` (stations, 2), from the coefficients `start` and this `smoothing`.

    Between fits, each penalty S gets the weight edf / βᵀSβ, where edf is that of its coefficients: the
    Fellner–Schall update (Wood and Fasiolo, 2017).
    """
    everyone = np.arange(len(forms))
    coef = start
    tuned = terms.in_use(forms) @ terms.PENALTIES.T > 0  # (stations, penalties)
    updates = _SMOOTHING_ROUNDS if tuned.any() else 0
    for rounds_left in range(updates, -1, -1):
        penalty = terms.penalty(forms, smoothing)
        tolerance = _ROUGH_TOLERANCE if rounds_left else _TOLERANCE
        solution = minimise(
            loss, coef, penalty, tolerance=tolerance, max_iterations=_MAX_ITERATIONS, max_step=_MAX_STEP
        )
        coef, hessian = solution.coef, solution.hessian
        unconverged = everyone[~solution.converged]
        if unconverged.size:
            hessian[unconverged] = np.nan_to_num(loss.derivatives(coef[unconverged], unconverged)[1])
            hessian[unconverged] += penalty[unconverged, None] * np.eye(terms.SIZE)
        variance = np.linalg.inv(hessian).diagonal(axis1=1, axis2=2)
        edf = np.clip(1 - variance * penalty, 0, 1)
        if rounds_left:
            update = edf @ (terms.PENALTIES > 0).T / (coef**2 @ terms.PENALTIES.T)
            smoothing = np.where(tuned & (update > 0), np.clip(update, *_SMOOTHING_RANGE), smoothing)

    log_scale = loss.predictors(coef, everyone)[SCALE]
    sound = solution.converged & (log_scale.min(axis=(1, 2)) > np.log(_MIN_SCALE))
    unpenalised = solution.objective - (penalty * coef**2).sum(axis=1) / 2
    # tr(2F − F²) suits a test better than tr F, since a shrunk term still gains likelihood from noise.
    test_df = (edf * (2 - edf)).sum(axis=1)
    return _Models(forms, smoothing, coef, np.where(sound, unpenalised, np.inf), test_df)
