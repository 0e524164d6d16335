"""95% bands from bootstrap replicates."""

import numpy as np

from tailcore.arrays import Floats
from tailcore.settings import check_choice

BANDS = ("pointwise", "simultaneous")
TAIL = 0.025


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
