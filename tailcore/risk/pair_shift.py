"""Moves the chance of both from what a pair's distance and types predict to what the pair itself shows.

A chance of both lies some share of the way from independence to its upper bound. One shift in that share's
log odds makes the model give the pair's shrunken χ, at the fit's level and over the whole period. The same
shift is applied at every other level, so an unrelated pair stays unrelated and an identical one identical.
"""

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import expit, logit

from tailcore.arrays import Floats

_LEAST_SHARE = 0.01  # shares are not told apart below this, so that noise round chance is no large ratio


def odds_shift(chi: ArrayLike, chi_at_distance: ArrayLike, level: float) -> Floats:
    """logit(s(chi)) − logit(s(chi_at_distance)), where s runs from 0 at independence to 1 at χ = 1.

    s(χ) = (χ − (1 − level)) / level, kept a little inside those ends.
    """
    share, usual = (
        np.clip(1 - (1 - np.asarray(x)) / level, _LEAST_SHARE, 1 - _LEAST_SHARE)
        for x in (chi, chi_at_distance)
    )
    return logit(share) - logit(usual)


def matching_shift(chi: float, model_chi: Floats, level: float) -> float:
    """The shift after which the mean of the model's χ on some steps is `chi`.

    It is sought near the `odds_shift` of that mean, since no finite one moves a model off independence.
    """
    share = 1 - level
    shifts = odds_shift(chi, model_chi.mean(), level) + np.linspace(-1, 1, 81)
    means = shifted(model_chi * share, share, share, shifts[:, None]).mean(axis=1) / share
    return float(np.interp(chi, means, shifts))


def shifted(both: Floats, first: ArrayLike, second: ArrayLike, shift: Floats) -> Floats:
    """The chance of `both`, with `shift` added to the log odds of its share of the way between its bounds.

    Those are `first` × `second` and the smaller of the two, each station's own chance.
    """
    least = np.multiply(first, second)
    room = np.minimum(first, second) - least
    share = (both - least) / np.where(room > 0, room, 1)
    return least + room * expit(logit(share.clip(0, 1)) + shift)
