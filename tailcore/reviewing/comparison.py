"""Two regions side by side: how often pairs share their extremes in each and between them, by distance."""

import numpy as np
import pandas as pd

from tailcore.arrays import Floats, Ints, ratio
from tailcore.inference.estimate import Uncertainty
from tailcore.reviewing.pair_estimates import PairEstimates

_BANDS = 5  # each twice as far as the last
_FEWEST_EXTREMES = 20  # over a band's pairs


def compare_regions(
    estimates: PairEstimates, label: Ints, first: int, second: int
) -> tuple[pd.DataFrame, Floats]:
    """Counted χ by band of distance, and the first region's lead over the second at like distances.

    Returns
    -------
    ``pairs_of, distance_km, pairs, chi, lower, upper``, where `pairs_of` is ``first``, ``second`` or
    ``between``; and the lead with its 95% limits, NaN if the regions have no distances in common.
    """
    links = estimates.record.links
    a = label[estimates.record.links.a]
    b = label[estimates.record.links.b]
    groups = {"first": (a == first) & (b == first), "second": (a == second) & (b == second)}
    groups["between"] = (np.minimum(a, b) == min(first, second)) & (np.maximum(a, b) == max(first, second))
    reach = links.distance_km[groups["first"] | groups["second"]].max()
    band = np.digitize(links.distance_km, reach * 2.0 ** np.arange(1 - _BANDS, 1), right=True)
    rows = []
    by_band = {}
    for name, members in groups.items():
        for at in range(_BANDS + 1):
            in_band = members & (band == at) & (estimates.columns["extremes"] > 0)
            both, extremes = (
                part[:, in_band].sum(axis=1, dtype=float) for part in (estimates.both, estimates.extremes)
            )
            if extremes.sum() >= _FEWEST_EXTREMES:
                chi = both.sum() / extremes.sum()
                by_band[name, at] = np.r_[chi, (both - chi * extremes) / extremes.sum()], in_band.sum()
                limits = _interval(by_band[name, at][0]).clip(0, 1)
                rows.append((name, links.distance_km[in_band].mean(), in_band.sum(), *limits))
    lead = np.zeros(len(estimates.both) + 1)
    weights = 0.0
    for at in range(_BANDS):
        if ("first", at) in by_band and ("second", at) in by_band:
            (one, many), (other, more) = by_band["first", at], by_band["second", at]
            weight = np.sqrt(
                min(many, more)
            )  # pairs share stations, so their effective number is about the root
            lead, weights = lead + weight * (one - other), weights + weight
    table = pd.DataFrame(rows, columns=["pairs_of", "distance_km", "pairs", "chi", "lower", "upper"])
    return table, _interval(ratio(lead, np.array(weights), np.nan))


def _interval(parts: Floats) -> Floats:
    """An estimate and its limits, from the estimate followed by each period's influence on it."""
    periods = len(parts) - 1
    error = np.sqrt(parts[1:] @ parts[1:] * periods / (periods - 1))
    half = Uncertainty(error, np.array(periods - 1)).half_width()
    return parts[0] + np.array([0, -half, half])
