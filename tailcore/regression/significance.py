"""The term table. Under ``calibrated`` its tests go by the variation seen between rows or blocks."""

import numpy as np
import pandas as pd
from scipy.special import chdtrc

from tailcore.arrays import Floats
from tailcore.gam.fitting import GamFit, fit_at, inverse, warm_start
from tailcore.gam.model import Block
from tailcore.regression.rate_model import moments
from tailcore.regression.tail_rows import TailRows

_PINNED = 1e12  # a penalty that holds a term at 0, whatever the data say
_HELD = 1e-8  # a term with less than this share of its variance left is rounding error
# A column's squared score counts as 1 / √roughness. At 0, the many rough columns would drown a gentle effect;
# at −0.5, the smoothing prior's own weights, little but the gentlest shape would count. This is halfway.
# The null law is worked out for the weights used, so the choice trades power, not the test's level.
_EMPHASIS_POWER = -0.25


def term_table(gam: GamFit, tally: TailRows, method: str) -> pd.DataFrame:
    """``term, estimate, se, edf, p_value``. The intercept has no test: 0 is just the link's middle."""
    if method == "published":
        table = gam.term_table()
    else:
        dispersion = moments(tally, gam.coef).dispersion(gam.penalty)
        middle = moments(tally, gam.coef, np.inf).spread + dispersion * np.diag(gam.penalty)
        table = gam.term_table(gam.covariance @ middle @ gam.covariance)
        terms = zip(gam.model.blocks[1:], gam.model.columns[1:], strict=True)
        table["p_value"] = [np.nan, *(_score_test(gam, tally, *term, dispersion) for term in terms)]
    table.loc[0, "p_value"] = np.nan
    return table


def _score_test(gam: GamFit, tally: TailRows, block: Block, span: slice, dispersion: float) -> float:
    """Refit without the term, and ask whether its score is larger than the units' noise would make it.

    Unlike a Wald test, this keeps its power when the term takes a curve to the link's bound, and it
    does not depend on the smoothness that the same data chose for the term.
    """
    inside = np.zeros(gam.model.size, dtype=bool)
    inside[span] = True
    start = warm_start(tally.design, np.where(inside, 0.0, gam.coef))
    null = fit_at(gam.model, tally.design, tally.observed, np.where(inside, _PINNED, gam.penalty), start)
    if not null.converged:
        return np.nan
    at = moments(tally, null.coef)
    penalty = np.where(inside, 0.0, gam.penalty)

    # Keep what the other terms cannot take up. Their smoothing bias counts as noise.
    unexplained = np.eye(len(inside))[inside]
    others = inverse(at.information[np.ix_(~inside, ~inside)], penalty[~inside])
    unexplained[:, ~inside] = -at.information[np.ix_(inside, ~inside)] @ others
    unexplained *= _emphasis(block)[:, None]
    score = unexplained @ (at.gradient - penalty * null.coef)
    variances = np.linalg.eigvalsh(unexplained @ (at.spread + dispersion * np.diag(penalty)) @ unexplained.T)
    if variances[-1] < _HELD * at.spread.diagonal()[inside].max() or variances[-1] <= 0:
        return np.nan  # the other terms hold this one
    return _tail(score @ score / variances[-1], variances.clip(0) / variances[-1])


def _emphasis(block: Block) -> Floats:
    """Weights for a term's columns that favour gentle shapes, which are the likely ones."""
    if not len(block.penalties):
        return np.ones(len(block.straight))
    roughness = sum(penalty / penalty[penalty > 0].min() for penalty in block.penalties)
    return np.maximum(roughness, 1) ** _EMPHASIS_POWER


def _tail(statistic: float, weights: Floats) -> float:
    """P(Σ weight χ²₁ > statistic), by the χ² law that has the same first three moments."""
    first, second, third = ((weights**power).sum() for power in (1, 2, 3))
    freedom = second**3 / third**2
    return float(chdtrc(freedom, max(freedom + (statistic - first) * second / third, 0)))
