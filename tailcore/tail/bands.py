"""95% bands from bootstrap replicates."""

import numpy as np

from tailcore.arrays import Floats
from tailcore.settings import check_choice
from tailcore.tail.likelihood import ratio

BANDS = ("pointwise", "simultaneous")
TAIL = 0.025


def stretch_factor(by_month: Floats, regime: str) -> Floats:
    """How far to stretch replicates towards stronger dependence, from each month's score (months, k).

    Joint extremes come in a few big months. A record that happens to lack them understates both the
    dependence and its spread, and no resample can bring them back. The skewness of the months' scores
    shows how much hangs on such months. The multipliers were set by simulation; ``ad`` needs more, since
    max-stable networks, for which it is meant, have the rarest and largest of these months.
    """
    centred = by_month - by_month.mean(axis=0)
    skewness = ratio(-(centred**3).sum(axis=0), (centred**2).sum(axis=0) ** 1.5)
    return 1 + (4 if regime == "ad" else 2) * np.maximum(skewness, 0)


def stretched(centre: Floats, replicates: Floats, factor: Floats | float) -> Floats:
    """Log rates (b, n) moved so that their median is `centre`, with those below it `factor` times as far."""
    ordered = np.sort(replicates, axis=0)  # NaN sorts last
    middle = np.isfinite(replicates).sum(axis=0, keepdims=True) // 2
    deviation = replicates - np.take_along_axis(ordered, middle, axis=0)
    return centre + np.where(deviation < 0, factor * deviation, deviation)


def percentile_band(replicates: Floats, band: str = "pointwise", tail: float = TAIL) -> tuple[Floats, Floats]:
    """Lower and upper limits (n,) from replicates (b, n); NaN if there are none.

    A simultaneous band stretches the pointwise one about the median, by the one factor at which it holds
    the same share of whole replicate curves.
    """
    check_choice("band", band, BANDS)
    if len(replicates) < 2 or not replicates.size:
        return np.full(replicates.shape[1], np.nan), np.full(replicates.shape[1], np.nan)
    lower, middle, upper = np.quantile(replicates, [tail, 0.5, 1 - tail], axis=0)
    if band == "pointwise":
        return lower, upper
    # On the link's boundary one side has no width, and would turn any step into an endless stretch.
    least = 0.1 * (upper - lower) + 0.02 * (upper - lower).max() + 1e-12
    below, above = np.maximum(middle - lower, least), np.maximum(upper - middle, least)
    reach = np.maximum((middle - replicates) / below, (replicates - middle) / above).max(axis=1)
    stretch = max(1.0, float(np.quantile(reach, 1 - 2 * tail)))
    return middle - stretch * below, middle + stretch * above
