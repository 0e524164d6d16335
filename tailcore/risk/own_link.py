"""Moves the chance of both from what a pair's distance and types predict to what the pair itself shows.

A chance of both lies some share of the way from independence to its upper bound. The pair's shrunken χ and
χ at its distance each give that share at the fit's level. The gap between their log odds is applied at every
other level, so an unrelated pair stays unrelated and an identical one identical.
"""

from collections.abc import Callable
from contextlib import suppress

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import expit, logit

from tailcore.arrays import Floats
from tailcore.errors import FitError, SettingsError
from tailcore.margins.result import Margins
from tailcore.reviewing.pair_estimates import PairChi, PairEstimates, estimate_pairs
from tailcore.settings import Settings

_LEAST_SHARE = 0.01  # shares are not told apart below this, so that noise round chance is no large ratio


def pairs_if_any(
    margins: Margins,
    settings: Settings,
    estimate: Callable[[Margins, Settings], PairEstimates] = estimate_pairs,
) -> PairEstimates | None:
    """None where the record is too thin for pairs; the notes on a joint risk then say what it rests on."""
    with suppress(FitError):
        return estimate(margins, settings)
    return None


def own_chi(estimates: PairEstimates | None, ids: tuple[str, str]) -> PairChi | None:
    """None if the selection does not hold both stations."""
    with suppress(FitError, SettingsError):
        return estimates.pair(*ids) if estimates else None
    return None


def odds_shift(chi: ArrayLike, chi_at_distance: ArrayLike, level: float) -> Floats:
    own, usual = (
        np.clip(1 - (1 - np.asarray(x)) / level, _LEAST_SHARE, 1 - _LEAST_SHARE)
        for x in (chi, chi_at_distance)
    )
    return logit(own) - logit(usual)


def shifted(both: Floats, first: ArrayLike, second: ArrayLike, shift: Floats) -> Floats:
    least = np.multiply(first, second)
    room = np.minimum(first, second) - least
    share = (both - least) / np.where(room > 0, room, 1)
    return least + room * expit(logit(share.clip(0, 1)) + shift)
