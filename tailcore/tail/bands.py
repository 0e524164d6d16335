"""95% bands from bootstrap replicates."""

from collections.abc import Sequence

import numpy as np

from tailcore.arrays import Floats
from tailcore.checks import check_choice
from tailcore.inference.estimate import TAIL

BANDS = ("pointwise", "simultaneous")
ENOUGH_REPLICATES = 100  # with fewer, each limit hangs on one or two of them
# With more than one replicate in twenty lost, a whole tail of the band could be among them.
_LEAST_USABLE = 0.95
# On the link's boundary one side of a band has no width, and would turn any step into an endless stretch.
# So a side counts as at least these shares of the band's width there, and of its greatest width.
_LEAST_SIDE_HERE, _LEAST_SIDE_ANYWHERE = 0.1, 0.02


def percentiles(
    replicates: Floats, shares: Sequence[float] = (TAIL, 1 - TAIL), *, outward: bool = False
) -> Floats:
    """Quantiles (len(shares), n) of replicates (b, n), NaN where too many of them are.

    `outward` takes the nearest replicate on the far side of each share, for values that may be infinite.
    """
    count = np.count_nonzero(~np.isnan(replicates), axis=0)
    if len(replicates) < 2:
        return np.full((len(shares), len(count)), np.nan)
    ordered = np.sort(replicates, axis=0)  # NaN sorts last
    place = np.multiply.outer(shares, np.maximum(count - 1, 0))
    if outward:
        tails = np.minimum(shares, np.subtract(1, shares))
        from_end = np.maximum(np.floor(np.multiply.outer(tails, count + 1)) - 1, 0)
        in_lower_half = place < (count - 1) / 2
        place = np.where(in_lower_half, from_end, np.maximum(count - 1 - from_end, 0))
    below = np.take_along_axis(ordered, np.floor(place).astype(int), axis=0)
    above = np.take_along_axis(ordered, np.ceil(place).astype(int), axis=0)
    with np.errstate(invalid="ignore"):
        between = np.where(below == above, below, below + (place % 1) * (above - below))
    return np.where(count >= max(_LEAST_USABLE * len(replicates), 2), between, np.nan)


def percentile_band(
    replicates: Floats, band: str = "pointwise", further: float = 1.0
) -> tuple[Floats, Floats]:
    """Lower and upper limits (n,) from replicates (b, n); NaN if there are none.

    A simultaneous band stretches the pointwise one about the median, by the one factor at which it holds
    the same share of whole replicate curves, and by `further` again.
    """
    check_choice("band", band, BANDS)
    lower, middle, upper = percentiles(replicates, (TAIL, 0.5, 1 - TAIL))
    if band == "pointwise" or np.isnan(middle).all():
        return lower, upper
    least = _LEAST_SIDE_HERE * (upper - lower) + _LEAST_SIDE_ANYWHERE * (upper - lower).max() + 1e-12
    below = np.maximum(middle - lower, least)
    above = np.maximum(upper - middle, least)
    stretch_at_point = np.maximum((middle - replicates) / below, (replicates - middle) / above)
    stretch_for_curve = np.fmax.reduce(stretch_at_point, axis=1)
    stretch_for_most = percentiles(stretch_for_curve[:, None], (1 - 2 * TAIL,))[0, 0]
    stretch = further * max(1.0, float(stretch_for_most))
    return middle - stretch * below, middle + stretch * above
