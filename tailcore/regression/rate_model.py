"""Fits the rate's GAM to a tally, by either method, and measures how much its scores really vary."""

from dataclasses import dataclass

import numpy as np

from tailcore.arrays import Floats
from tailcore.gam.fitting import GamFit, fit_at, inverse
from tailcore.gam.model import Model
from tailcore.gam.smoothing import fit_by_criterion, fit_by_units
from tailcore.regression.least_squares import light_penalty
from tailcore.regression.options import Options
from tailcore.regression.tail_rows import TailRows

STEEP = 4.0
"""Beyond this predictor the link is so flat that it would hide what the data there say."""
_LEAST_DISPERSION = 0.01  # scores that hardly vary, as at full dependence, must not switch smoothing off
_STRICTNESS = 1.0  # plain cross-validation over blocks; a stricter one flattens real bends out of their bands


@dataclass(frozen=True)
class Moments:
    """The log-likelihood's gradient, its covariance by the likelihood, and that seen between units."""

    gradient: Floats
    information: Floats
    spread: Floats

    def dispersion(self, penalty: Floats) -> float:
        """tr(C J) / tr(C H), for the `spread` J, the `information` H and C = (H + penalty)⁻¹.

        It is how many times more the scores vary than the likelihood says, in the directions that are free.
        """
        covariance = inverse(self.information, penalty)
        ratio = np.vdot(covariance, self.spread) / (np.vdot(covariance, self.information) + 1e-300)
        return max(float(ratio), _LEAST_DISPERSION)


def moments(tally: TailRows, coef: Floats, reach: float = STEEP) -> Moments:
    """At `coef`, with cells weighted as if their predictor went no further than ±`reach`."""
    predictor = tally.design.predict(coef[None])
    link = tally.scale.link
    held = predictor.clip(-reach, reach)
    gradient, spread = tally.scores(link.inverse(predictor[0]), link.derivatives(held[0])[1])
    return Moments(gradient, tally.design.gram(tally.observed.information(held))[0], spread)


def fit_tally(model: Model, tally: TailRows, options: Options) -> GamFit:
    """Fit the rate, choosing its smoothness by the options' criterion under ``published``.

    Under ``calibrated`` it is chosen on held-out blocks or, without blocks, by REML at a pilot fit's
    dispersion.
    """
    design, response = tally.design, tally.observed
    if options.method == "published" or not len(model.penalties):
        return fit_by_criterion(model, design, response, options.smoothing)
    if tally.block is not None:
        return fit_by_units(
            model, design, response, lambda coef: moments(tally, coef, np.inf).spread, _STRICTNESS
        )
    # Calibrated events vary far less than Poisson counts, and would be smoothed flat if taken for them.
    penalty = light_penalty(model, moments(tally, np.zeros(model.size)).information)
    pilot = fit_at(model, design, response, penalty)
    events = len(tally.extreme)
    dispersion = moments(tally, pilot.coef).dispersion(penalty) * events / max(events - pilot.edf.sum(), 1)
    return fit_by_criterion(model, design, response, "reml", dispersion)
