"""A dot on a curve with its figure in words, set where no curve or band runs through it."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from tailcore.plots.curves import drawn_points
from tailcore.plots.quick import add_scatter, set_axes
from tailcore.plots.theme import HALO, faint, plain

# As shares of the axes: a line of text on the smallest chart, its length on a phone, and its leader's run.
_LINE, _LENGTH, _ASIDE = 0.09, 0.6, 0.04


class Callout(NamedTuple):
    """`text` is plotly's markup. The dot is hidden with the curves of its legend `group`."""

    x: float
    y: float
    text: str
    colour: str
    group: str


def on_curve(curve: pd.DataFrame, value: float, reach_km: float) -> tuple[float, float]:
    """Where a curve by distance last takes this value within reach, or else comes nearest to it."""
    known = curve.dropna(subset="estimate")
    along, estimate = known["distance_km"].to_numpy(float), known["estimate"].to_numpy(float)
    within = max(int(np.count_nonzero(along <= reach_km)), 1)
    gap = estimate[: within + 1] - value
    crossings = np.flatnonzero(gap[:-1] * gap[1:] < 0)
    if not crossings.size:
        nearest = np.abs(gap[:within]).argmin()
        return along[nearest], estimate[nearest]
    last = crossings[-1]
    return along[last] + (along[last + 1] - along[last]) * gap[last] / (gap[last] - gap[last + 1]), value


def add_callouts(figure: go.Figure, callouts: Sequence[Callout], *, lines: tuple[float, float]) -> None:
    """Stack the texts above all that is drawn beside them, or below it if only there they fit.

    They keep between the two `lines`, a lower and an upper, if they can.
    The y axis must have its range, which grows to hold them.
    """
    if not callouts:
        return
    x, y = drawn_points(figure.data)
    left, right = figure.layout.xaxis.range or (x.min(), x.max())
    bottom, top = figure.layout.yaxis.range
    width, line = right - left, _LINE * (top - bottom)

    dots = [callout.x for callout in callouts]
    rightwards = max(dots) < left + width / 2 or not width
    if rightwards:
        start = max(dots) + _ASIDE * width
        beside = (x >= max(dots)) & (x <= start + _LENGTH * width)
    else:
        start = min(dots) - _ASIDE * width
        beside = x <= min(dots)
    taken = np.r_[y[beside], [callout.y for callout in callouts]]

    steps = line * (0.7 + np.arange(len(callouts)))
    above, below = taken.max() + steps, taken.min() - steps[::-1]
    only_below = above[-1] + line / 2 > lines[1] and below[0] - line / 2 > lines[0]
    heights = below if only_below else above
    for callout, height in zip(sorted(callouts, key=lambda callout: callout.y), heights, strict=True):
        add_scatter(
            figure,
            x=[callout.x, start],
            y=[callout.y, height],
            mode="lines+markers+text",
            line={"color": faint(callout.colour, 0.7), "width": 0.8},
            marker={"size": [9, 0], "color": callout.colour, "opacity": 1, "line": {"width": 0}},
            text=["", f" {callout.text} "],
            textposition="middle right" if rightwards else "middle left",
            textfont={"color": callout.colour, "size": 13, "shadow": HALO},
            cliponaxis=False,
            legendgroup=plain(callout.group),
            hoverinfo="skip",
            showlegend=False,
        )
    set_axes(figure, "y", range=[min(bottom, heights[0] - 1.3 * line), max(top, heights[-1] + 0.6 * line)])
