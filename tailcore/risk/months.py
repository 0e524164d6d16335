"""Shares a replay's days a year among the months, which have too few days to be replayed one by one."""

import numpy as np
from scipy.special import expit, logit

from tailcore.arrays import Floats, Ints, ratio

_NEARLY_ALL = 1 - 1e-12
_MOST_LOG_ODDS, _HALVINGS = 60.0, 50


def shared_out(totals: Floats, modelled: Floats, lengths: Ints) -> Floats:
    """Days (3, n, 12) for the first station, the second and both, which add up to their `totals` (3, n).

    They follow the `modelled` days, in months of these `lengths`. A station's days are a share of the
    month, and those of both a share of the rarer station's. One factor on a share's odds gives each total.
    """
    # A draw that rules out every day takes the months of the others.
    modelled = np.where(modelled.any(axis=-1, keepdims=True), modelled, modelled.mean(axis=1, keepdims=True))
    singles = _scaled(totals[:2], modelled[:2] / lengths, lengths)
    most = singles.min(axis=0)
    # The three totals are drawn apart, so that of both may need more room than the other two leave.
    rarer = modelled[:2].min(axis=0)
    room = np.where(most.any(axis=-1, keepdims=True), most, rarer)
    room = np.minimum(room * np.maximum(ratio(totals[2], room.sum(axis=-1)), 1)[:, None], lengths)
    both = _scaled(totals[2], ratio(modelled[2], rarer), room)
    return np.array([*np.maximum(singles, both), both])


def _scaled(totals: Floats, shares: Floats, wholes: Floats | Ints) -> Floats:
    """`shares` of the `wholes` (..., 12), with the odds times the factor at which they add up to `totals`."""
    log_odds = logit(shares.clip(0, _NEARLY_ALL))
    low, high = np.full(totals.shape, -_MOST_LOG_ODDS), np.full(totals.shape, _MOST_LOG_ODDS)
    for _ in range(_HALVINGS):
        middle = (low + high) / 2
        short = np.vecdot(expit(log_odds + middle[..., None]), wholes) < totals
        low, high = np.where(short, middle, low), np.where(short, high, middle)
    return np.where(totals[..., None] > 0, expit(log_odds + high[..., None]) * wholes, 0.0)
