"""Fits GEV margins to a batch of stations, and chooses each one's terms by likelihood ratio tests."""

from dataclasses import dataclass, fields

import numpy as np
from scipy.special import chdtrc

from tailcore.arrays import Bools, Floats, Ints
from tailcore.gam.solver import minimise
from tailcore.margins import terms
from tailcore.margins.likelihood import STRAY_DENSITY, GevLoss, shape_of
from tailcore.margins.terms import CONSTANT, LINEAR, LOCATION, SCALE, SMOOTH

FULL_MONTHS = 48
"""With fewer months, the scale is constant and the location at most linear + sinusoid."""
TEST_LEVEL = 0.1
_SMOOTHING_ROUNDS = 2
_FIRST_SMOOTHING = 400.0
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


def fit_stations(values: Floats) -> GevFits:
    """Fit (stations, years, 12) maxima, NaN where missing. Each needs a positive interquartile range."""
    n, seen = len(values), ~np.isnan(values)
    low, centre, high = quartiles(values.reshape(n, -1))[..., None, None]
    with np.errstate(all="ignore"):  # trouble shows as a failed fit
        scaled = np.where(seen, np.clip((values - centre) / (high - low), -1e9, 1e9), 0.0)
        loss = GevLoss(scaled, seen.astype(float), terms.year_basis(seen.sum(axis=2) > 0), terms.MONTH_BASIS)

        start = np.zeros((n, terms.SIZE))  # a wide Gumbel law, under which only wild values are stray
        best = _fit(
            loss, np.zeros((n, 2), dtype=int), np.full((n, len(terms.PENALTIES)), _FIRST_SMOOTHING), start
        )
        long = seen.sum(axis=(1, 2)) >= FULL_MONTHS
        fell_back = ~_challenge(loss, best, np.ones(n, dtype=bool), LOCATION, LINEAR)
        for predictor, form in ((LOCATION, SMOOTH), (SCALE, LINEAR), (SCALE, SMOOTH)):
            fell_back |= ~_challenge(loss, best, long, predictor, form)
        # Under a constant scale, a varying one can pass for a rough location: so that test is made again.
        doubtful = (best.forms[:, LOCATION] == SMOOTH) & (best.forms[:, SCALE] != CONSTANT)
        _challenge(loss, best, doubtful, LOCATION, LINEAR)

        location, log_scale = loss.predictors(best.coef, np.arange(n))
        return GevFits(
            location=centre + (high - low) * location,
            scale=(high - low) * np.exp(log_scale),
            shape=shape_of(best.coef),
            forms=best.forms,
            converged=np.isfinite(best.loss),
            fell_back=fell_back,
            stray=seen & (loss.density(best.coef, np.arange(n)) < STRAY_DENSITY),
        )


def quartiles(values: Floats) -> Floats:
    """(3, rows): each row's quartiles among its own values, ignoring NaN."""
    last = np.count_nonzero(~np.isnan(values), axis=1) - 1
    places = np.rint(np.outer([0.25, 0.5, 0.75], last)).astype(int)
    return np.sort(values, axis=1)[np.arange(len(values)), places]


def _challenge(loss: GevLoss, best: _Models, allowed: Bools, predictor: int, form: int) -> Bools:
    """Refit the allowed stations with one predictor in another form, and keep in `best` the richer of
    the two models only if a likelihood ratio test rejects the simpler. Returns False where the fit failed.
    """
    rows, succeeded = np.flatnonzero(allowed), ~allowed
    if rows.size:
        forms = best.forms[rows]
        sign = np.sign(form - forms[:, predictor])
        forms[:, predictor] = form
        warm = np.where(np.isfinite(best.loss[rows, None]) & terms.in_use(forms), best.coef[rows], 0.0)
        other = _fit(loss.subset(rows), forms, best.smoothing[rows], warm)
        gain, df = 2 * sign * (best.loss[rows] - other.loss), sign * (other.df - best.df[rows])
        rejected = chdtrc(np.maximum(df, 1), np.maximum(gain, 0)) < TEST_LEVEL
        best.put(rows, other, rejected == (sign > 0))
        succeeded[rows] = np.isfinite(other.loss)
    return succeeded


def _fit(loss: GevLoss, forms: Ints, smoothing: Floats, start: Floats) -> _Models:
    """Fit the given forms, with smoothing by the Fellner–Schall update (Wood and Fasiolo, 2017)."""
    everyone, coef = np.arange(len(forms)), start
    tuned = terms.in_use(forms) @ terms.PENALTIES.T > 0
    for rounds_left in range(_SMOOTHING_ROUNDS if tuned.any() else 0, -1, -1):
        penalty = terms.penalty(forms, smoothing)
        tolerance = 0.05 if rounds_left else 1e-5
        solution = minimise(loss, coef, penalty, tolerance=tolerance, max_iterations=40, max_step=1.0)
        coef = solution.coef
        hessian = np.nan_to_num(loss.derivatives(coef, everyone)[1])
        variance = np.linalg.inv(hessian + penalty[:, None] * np.eye(terms.SIZE)).diagonal(axis1=1, axis2=2)
        freedom = np.clip(1 - variance * penalty, 0, 1)
        if rounds_left:
            update = freedom @ (terms.PENALTIES > 0).T / (coef**2 @ terms.PENALTIES.T)
            smoothing = np.where(tuned & (update > 0), np.clip(update, 0.1, 1e6), smoothing)

    log_scale = loss.predictors(coef, everyone)[SCALE]
    sound = solution.converged & (log_scale.min(axis=(1, 2)) > np.log(_MIN_SCALE))
    unpenalised = solution.objective - (penalty * coef**2).sum(axis=1) / 2
    # tr(2F − F²) suits a test better than tr F, since a shrunk term still gains likelihood from noise.
    test_df = (freedom * (2 - freedom)).sum(axis=1)
    return _Models(forms, smoothing, coef, np.where(sound, unpenalised, np.inf), test_df)
