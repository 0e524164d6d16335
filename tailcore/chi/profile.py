"""The plain shape of a fitted curve: where it rises, holds and falls, and where it peaks."""

from itertools import pairwise
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy.signal import find_peaks

from tailcore.arrays import Floats, Ints

# As shares of the curve's range: how far it may stray from a straight leg, and what a leg or a peak must gain
# to be named. Less could be the spline's own ripple.
_STRAY, _NOTABLE = 0.18, 1 / 3


class Leg(NamedTuple):
    """From point `start` to point `end`, the curve rises (+1), holds (0) or falls (−1)."""

    start: int
    end: int
    direction: int


def legs_by_year(table: pd.DataFrame) -> tuple[Floats, list[Leg]]:
    """From ``estimate, lower, upper`` a year: the curve with any gap bridged, and its legs."""
    curve = table["estimate"].interpolate(limit_direction="both").to_numpy()
    return curve, legs(curve, float((table["upper"] - table["lower"]).median()) / 2)


def legs(values: Floats, error: float) -> list[Leg]:
    """Evenly spaced values as a few legs, no two neighbours alike.

    A move must reach the `error`, which is first kept between one and two thirds of the values' range.
    A curve that both rises and falls is told by its turns alone.
    """
    span = float(np.ptp(values))
    least = np.clip(error, _NOTABLE * span, 2 * _NOTABLE * span)
    turns = _turns(values, least)
    if turns:
        corners = [0, *turns, len(values) - 1]
        return [
            Leg(start, end, int(np.sign(values[end] - values[start]))) for start, end in pairwise(corners)
        ]

    corners = [0, *_corners(values, 0, len(values) - 1, _STRAY * span), len(values) - 1]
    merged: list[Leg] = []
    for start, end in pairwise(corners):
        change = values[end] - values[start]
        direction = int(np.sign(change)) if abs(change) >= least else 0
        if merged and merged[-1].direction == direction:
            start = merged.pop().start
        merged.append(Leg(start, end, direction))
    if not any(leg.direction for leg in merged):
        return [Leg(0, len(values) - 1, int(np.sign(values[-1] - values[0])))]
    return merged


def _turns(values: Floats, least: float) -> list[int]:
    """The highs and lows that stand out by so much on both sides. Of a level top, its first point."""
    highs, lows = (
        find_peaks(sign * values, prominence=least, plateau_size=1)[1]["left_edges"] for sign in (1, -1)
    )
    return sorted([*highs.tolist(), *lows.tolist()])


def _corners(values: Floats, start: int, end: int, tolerance: float) -> list[int]:
    """The points between two that a broken line needs, to stay within the tolerance (Douglas-Peucker)."""
    chord = np.linspace(values[start], values[end], end - start + 1)
    strays = np.abs(values[start : end + 1] - chord)
    if strays.max() <= tolerance:
        return []
    corner = start + int(strays.argmax())
    return [*_corners(values, start, corner, tolerance), corner, *_corners(values, corner, end, tolerance)]


def cyclic_peaks(values: Floats) -> Ints:
    """The places of the notable peaks in values that go round, as months do. The highest is among them."""
    lowest = int(values.argmin())
    from_lowest = np.r_[np.roll(values, -lowest), values[lowest]]
    peaks = find_peaks(from_lowest, prominence=_NOTABLE * np.ptp(values))[0]
    return np.sort((peaks + lowest) % len(values))
