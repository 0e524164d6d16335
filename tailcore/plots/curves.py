"""Curves with bands, points with intervals, and the reference lines of each coefficient."""

from collections.abc import Sequence
from itertools import pairwise
from typing import Any

import numpy as np
import pandas as pd
import plotly.graph_objects as go
from numpy.typing import ArrayLike

from tailcore.plots.quick import add_scatter, set_axes
from tailcore.plots.theme import GREY, HALO, faint, panel, plain
from tailcore.tail.coefficients import Scale
from tailcore.wording.phrases import SYMBOLS

AXIS_TITLES = {
    "chi_in_100": "Extremes shared, in 100 (χ)",
    "theta": "Extremal coefficient θ",
    "eta": "Tail dependence η",
    "A": "Pickands function A(ω)",
    "lambda": "Angular function λ(ω)",
    "distance_km": "Distance between stations (km)",
    "year": "Year",
}
CHANCE, TOGETHER = "chance alone", "always together"
_WIDEST_BRIDGE = 0.35  # of a curve's length: a wider gap in distance parts two groups of pairs
_CROWD = 3  # so many filled bands would blend into one grey
_ANCHORS = {0.0: "left", 1.0: "right", 0.5: "center"}
_LABEL = 0.3  # of the axis, on a phone
_Marks = tuple[list[dict[str, Any]], list[dict[str, Any]]]  # lines and their labels


def short_title(coefficient: str) -> str:
    return "Shared, in 100" if coefficient == "chi_in_100" else SYMBOLS[coefficient]


def difference_title(coefficient: str) -> str:
    return "Difference, in 100" if coefficient == "chi_in_100" else f"Difference in {SYMBOLS[coefficient]}"


def add_curve(
    figure: go.Figure,
    table: pd.DataFrame,
    x: str,
    *,
    name: str,
    colour: str,
    dash: str = "solid",
    width: float = 2.4,
    legend: bool = True,
    group: str | None = None,
    **where: str,
) -> None:
    """Draw ``estimate`` against the column `x`, over a band from ``lower`` to ``upper`` if there is one.

    Missing values leave gaps, except that a short gap in distance is crossed by the band and a thin line.
    `name` is plain text; `where` is a `theme.panel`. A click in the legend hides all the curves of a `group`.
    """
    along, estimate = table[x].to_numpy(), table["estimate"].to_numpy(float)
    shared: dict[str, Any] = {"legendgroup": plain(group or name), **where}
    hover = "%{y:.3f}"
    bridges = _short_gaps(along, np.isfinite(estimate)) if x == "distance_km" else []
    bridged = np.zeros(len(along), dtype=bool)
    for start, end in bridges:
        bridged[start + 1 : end] = True
    bounds = _bounds(table)
    if bounds is not None:
        hover += " (%{customdata[0]:.3f} to %{customdata[1]:.3f})"
        banded = np.isfinite(bounds).all(axis=1)
        for stretch in _runs(banded | bridged):
            run = stretch[banded[stretch]]
            add_scatter(
                figure,
                x=np.r_[along[run], along[run][::-1]],
                y=np.r_[bounds[run, 0], bounds[run, 1][::-1]],
                mode="lines",
                fill="toself",
                fillcolor=faint(colour, 0.13),
                line={"width": 0.6 if len(run) > 1 else 6, "color": faint(colour, 0.3)},
                hoverinfo="skip",
                showlegend=False,
                **shared,
            )
    if bridges:
        ends = np.array([(start, end, start + 1) for start, end in bridges]).ravel()  # the third is a break
        thin = {"color": colour, "dash": dash, "width": width / 2}
        unlisted = {"mode": "lines", "hoverinfo": "skip", "showlegend": False}
        add_scatter(figure, x=along[ends], y=estimate[ends], line=thin, **unlisted, **shared)
    # A value with no neighbour makes no line, so it gets a dot.
    alone = [run[0] for run in _runs(np.isfinite(estimate) | bridged) if len(run) == 1]
    dots = {"size": np.where(np.isin(np.arange(len(along)), alone), 6, 0), "opacity": 1, "line": {"width": 0}}
    add_scatter(
        figure,
        x=along,
        y=estimate,
        name=plain(name),
        mode="lines+markers" if alone else "lines",
        marker=dots if alone else None,
        line={"color": colour, "dash": dash, "width": width},
        customdata=bounds,
        hovertemplate=("%{x:.4~g}: " if along.dtype.kind == "f" else "%{x}: ") + hover,
        showlegend=legend,
        **shared,
    )


def layer_bands(figure: go.Figure) -> None:
    """Put a figure's bands under its curves. Three or more are told apart by their edges, not their fills."""
    figure.data = tuple(sorted(figure.data, key=lambda trace: trace.fill is None))
    bands = [trace for trace in figure.data if trace.fill and len(trace.x) > 2]
    if len({band.legendgroup for band in bands if band.visible != "legendonly"}) >= _CROWD:
        for band in bands:
            band.line = {"width": 0.8, "color": faint(band.fillcolor, 0.55)}
            band.fillcolor = faint(band.fillcolor, 0.045)


def mark_missing_years(figure: go.Figure, years: Sequence[int], *, dates: bool = False) -> None:
    """Write "no data" in each gap between the `years` that have some, on an axis of years or `dates`."""
    for before, after in pairwise(years):
        if after - before > 1:
            middle = (before + after) / 2
            day = f"{int(middle)}-07-01" if middle % 1 == 0 else f"{int(middle)}-12-31"
            place = {"x": day if dates else middle, "y": 0.5, "xref": "x", "yref": "y domain"}
            font = {"color": GREY, "size": 12, "shadow": HALO}
            figure.add_annotation(text="no data", textangle=-90, showarrow=False, font=font, **place)


def add_points(
    figure: go.Figure, table: pd.DataFrame, x: str, *, name: str, colour: str, **options: Any
) -> None:
    """Draw ``estimate`` as open circles, with whiskers to ``lower`` and ``upper`` if it has them."""
    estimate, whiskers = table["estimate"].to_numpy(float), None
    bounds = _bounds(table)
    if bounds is not None:
        whiskers = {
            "array": bounds[:, 1] - estimate,
            "arrayminus": estimate - bounds[:, 0],
            "color": faint(colour, 0.4),
            "thickness": 1,
            "width": 0,
        }
    defaults = {
        "mode": "markers",
        "marker": {"symbol": "circle-open", "size": 7, "color": faint(colour, 0.85), "line": {"width": 1.4}},
        "legendgroup": plain(name),
        "showlegend": False,
        "hovertemplate": "%{x:.4~g}: %{y:.3f}",
    }
    add_scatter(
        figure,
        x=table[x].to_numpy(),
        y=estimate,
        name=plain(name),
        error_y=whiskers,
        **defaults | options,
    )


def add_reference(
    figure: go.Figure, y: float, label: str = "", *, panels: int = 1, below: bool = False, left: bool = False
) -> None:
    """A dotted line across each of the first `panels` panels, labelled in the first."""
    _add_marks(figure, [_reference(y, label, panels, below=below, at=0 if left else 1)])


def _reference(y: float, label: str, panels: int, *, below: bool = False, at: float = 1) -> _Marks:
    """The label stands `at` one of `_ANCHORS`."""
    lines = []
    for index in reversed(range(panels)):
        xaxis, yaxis = panel(index).values()
        where: dict[str, Any] = {"xref": f"{xaxis} domain", "yref": yaxis}
        style = {"type": "line", "layer": "below", "line": {"color": GREY, "width": 1, "dash": "dot"}}
        lines.append({"x0": 0, "x1": 1, "y0": y, "y1": y} | where | style)
    if not label:
        return lines, []
    place = {"x": at, "xanchor": _ANCHORS[at], "y": y, "yanchor": "top" if below else "bottom"}
    return lines, [
        {"text": label, "showarrow": False, "font": {"color": GREY, "size": 12, "shadow": HALO}}
        | where
        | place
    ]


def _add_marks(figure: go.Figure, marks: list[_Marks]) -> None:
    """All at once, since plotly checks the earlier ones again at every addition."""
    figure.layout.shapes += tuple(line for lines, _ in marks for line in lines)
    figure.layout.annotations += tuple(label for _, labels in marks for label in labels)


def add_limits(
    figure: go.Figure,
    coefficient: Scale,
    *,
    panels: int = 1,
    values: ArrayLike = (),
    zoom: bool = False,
) -> None:
    """Mark chance alone and full dependence, and keep both in sight, or with `zoom` only the first.

    Stronger dependence is always up, so the axes of θ, A and λ run downwards. The axis also makes room for
    `values`, up to half its length beyond either end.
    """
    independent, dependent = coefficient.independent, coefficient.fully_dependent
    whole = dependent - independent
    shares = ((np.asarray(values, dtype=float) - independent) / whole).clip(-0.5, 1.5)
    weakest, strongest = np.nanmin([0, *shares]), np.nanmax([0.1 if zoom else 1, *shares])
    pad = (strongest - weakest) * 0.1
    marks = [_reference(independent, CHANCE, panels, below=True, at=_clear_place(figure, coefficient))]
    if strongest + pad > 1:
        marks.append(_reference(dependent, TOGETHER, panels))
    _add_marks(figure, marks)
    set_axes(figure, "y", range=(independent + whole * np.array([weakest - pad, strongest + pad])).tolist())


def _clear_place(figure: go.Figure, coefficient: Scale) -> float:
    """The first of `_ANCHORS` where no curve of the first panel dips under chance, and so into its label."""
    x, y = drawn_points([trace for trace in figure.data if trace.xaxis in (None, "x") and not trace.fill])
    if not x.size:
        return 0
    weaker = (y - coefficient.independent) / (coefficient.fully_dependent - coefficient.independent) < -1e-3
    dips = (x[weaker] - x.min()) / (np.ptp(x) or 1)
    return next((at for at in _ANCHORS if not (np.abs(dips - at) < _LABEL).any()), 0)


def add_sides(
    figure: go.Figure, coefficient: Scale, values: ArrayLike, up: str, down: str, *, panels: int = 1
) -> None:
    """Centre a difference on none, with room for `values`. The plain texts say what `up` and `down` mean."""
    add_reference(figure, 0, panels=panels)
    reach = 1.3 * np.nanmax([0.02, *np.abs(values).ravel()])
    reach *= np.sign(coefficient.fully_dependent - coefficient.independent)  # stronger is up, as everywhere
    set_axes(figure, "y", range=[-reach, reach])
    for text, y in ((f"↑ {plain(up)}", 1), (f"↓ {plain(down)}", 0)):
        place = {"x": 0, "y": y, "xref": "x domain", "yref": "y domain", "xanchor": "left"}
        figure.add_annotation(
            text=text, showarrow=False, font={"color": GREY, "size": 12, "shadow": HALO}, **place
        )


def share_x_title(figure: go.Figure, title: str) -> None:
    """One title under all the panels: on a phone, one for each would overlap."""
    place = {"x": 0.5, "y": 0, "xref": "paper", "yref": "paper", "yanchor": "top", "yshift": -26}
    set_axes(figure, "x", title_text="", tickangle=0)
    figure.layout.margin.b = 60
    figure.add_annotation(text=title, showarrow=False, font={"color": GREY, "size": 14}, **place)


def drawn_points(traces: Sequence[go.Scatter]) -> tuple[np.ndarray, np.ndarray]:
    """The x and y of every point in sight. Along names, x is a point's place in its trace."""
    points = [np.empty((0, 2))]
    for trace in traces:
        if trace.visible != "legendonly":
            x = np.asarray(trace.x)
            along = x if x.dtype.kind in "fiu" else np.arange(len(x))
            points.append(np.column_stack([along, np.asarray(trace.y, dtype=float)]))
    drawn = np.vstack(points)
    x, y = drawn[np.isfinite(drawn).all(axis=1)].T
    return x, y


def _bounds(table: pd.DataFrame) -> np.ndarray | None:
    """``lower`` and ``upper`` side by side, if the table has any."""
    if "lower" not in table:
        return None
    bounds = np.column_stack([table["lower"].to_numpy(np.float32), table["upper"].to_numpy(np.float32)])
    return None if np.isnan(bounds[:, 0]).all() else bounds


def _short_gaps(along: np.ndarray, known: np.ndarray) -> list[tuple[int, int]]:
    """The known positions on either side of each gap that is short enough to cross."""
    gaps = [(before[-1], after[0]) for before, after in pairwise(_runs(known))]
    return [
        (start, end)
        for start, end in gaps
        if along[end] - along[start] <= _WIDEST_BRIDGE * np.ptp(along[known])
    ]


def _runs(keep: np.ndarray) -> list[np.ndarray]:
    """The positions where `keep` holds, in unbroken runs."""
    positions = np.flatnonzero(keep)
    return np.split(positions, np.flatnonzero(np.diff(positions) > 1) + 1) if positions.size else []
