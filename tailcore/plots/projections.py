"""The paper's six-panel figure, for one pair of stations. Each panel is a figure, so that they can stack."""

from collections.abc import Sequence

import numpy as np
import plotly.graph_objects as go
from numpy.typing import ArrayLike

from tailcore.dependence.one_pair import PairView
from tailcore.plots.margins import evenly, step_labels
from tailcore.plots.quick import add_scatter, set_axes
from tailcore.plots.theme import ACCENT, GREY, faint, new_figure, new_panels, plain
from tailcore.tail.regimes import Regime
from tailcore.wording.phrases import STEP

MOST_ORDINARY = 700
"""A panel draws every extreme, and at most this many other steps, evenly spaced: more make a blot."""
RAY = "#338C96"
_LONGEST_NAME = 24  # letters that fit beside a small figure
_TITLES = (
    "Fréchet scale",
    "Max-projection",
    "Min-projection (1 / max)",
    "Exponential scale",
    "Max-projection",
    "Min-projection",
)
_LINE = {"color": ACCENT, "width": 1.2}
_MEAN = {"color": GREY, "width": 1.2, "dash": "dash"}


def projection_panels(pair: PairView) -> list[go.Figure]:
    """Three for when either station is extreme, which gives θ; then three for when both are, for η."""
    table, dates = pair.table, step_labels(pair.table)
    deficit, excess = pair.thresholds[Regime.AD], pair.thresholds[Regime.AI]
    weighted = table[["exponential_a", "exponential_b"]].to_numpy() * [pair.omega, 1 - pair.omega]
    figures = [new_panels([title], height=290).update_layout(showlegend=False) for title in _TITLES]
    frechet, max_ad, min_ad, exponential, max_ai, min_ai = figures

    names = pair.pollutants or ("First station", "Second station")
    _scatter(frechet, pair, Regime.AD, names)
    _scatter(exponential, pair, Regime.AI, names)
    _dots(max_ad, pair, Regime.AD, dates, table["max_projection"])
    _dots(min_ad, pair, Regime.AD, dates, table["m_ad"])
    _dots(max_ai, pair, Regime.AI, dates, weighted.max(axis=1))
    _dots(min_ai, pair, Regime.AI, dates, table["m_ai"])
    max_ad.update_yaxes(type="log", dtick=1)
    for figure, y, name, line in (
        (max_ad, 1 / deficit, "threshold", _LINE),
        (min_ad, deficit, "threshold", _LINE),
        (min_ai, excess, "threshold", _LINE),
        (min_ad, table["m_ad"].mean(), "mean", _MEAN),
        (min_ai, table["m_ai"].mean(), "mean", _MEAN),
        (min_ai, table["m_ai"][table["extreme_ai"]].mean(), "mean of extremes", _LINE | {"dash": "dash"}),
    ):
        style = {"mode": "lines", "line": line, "hovertemplate": "%{y:.3~g}"}
        add_scatter(figure, x=dates[[0, -1]], y=[y, y], name=name, **style)
    return figures


def scatter_figure(
    pair: PairView, regime: Regime, stations: Sequence[str], level: float, height: int
) -> go.Figure:
    """The one scatter that a regime sees, with its ray and its region labelled where they lie."""
    figure = new_figure(height=height)
    names = [name if len(name) <= _LONGEST_NAME else f"{name[: _LONGEST_NAME - 1]}…" for name in stations]
    if pair.pollutants:
        names = [f"{pollutant}, {name}" for pollutant, name in zip(pair.pollutants, names, strict=True)]
    _scatter(figure, pair, regime, names, standoff=8)
    corner = {"x": 1, "y": 1, "xref": "x domain", "yref": "y domain", "xanchor": "right", "yanchor": "bottom"}
    scale = "Fréchet" if regime.linked else "Exponential"
    region = f"{'either' if regime.linked else 'both'} high: the top {100 * (1 - level):.3g}%"
    key = (
        f'{scale} scale &#8195;<span style="color:{RAY}">━ ω = {pair.omega:g}</span> '
        f'&#8195;<span style="color:{ACCENT}">■ {region}</span>'
    )
    figure.add_annotation(text=key, showarrow=False, font={"color": GREY, "size": 12}, **corner)
    return figure.update_layout(showlegend=False, margin={"l": 62, "r": 8, "t": 20, "b": 44})


def _scatter(
    figure: go.Figure, pair: PairView, regime: Regime, names: Sequence[str], standoff: int = 12
) -> None:
    """max ω·Z passes 1 / u outside a rectangle, and min E / ω passes u inside a corner."""
    weights, threshold = np.array([pair.omega, 1 - pair.omega]), pair.thresholds[regime]
    scale = "frechet" if regime.linked else "exponential"
    points = pair.table[[f"{scale}_a", f"{scale}_b"]].to_numpy()
    _dots(figure, pair, regime, *points.T)
    if regime.linked:
        a, b = 1 / (threshold * weights)
        low, high = points.min() / 1.3, max(2 * points.max(), 1.5 * a, 1.5 * b)
        _region(figure, [a, a, low, low, high, high, a], [low, b, b, high, high, low, low])
        _ray(figure, np.array([low, high]), weights[0] / weights[1])
        axis = {"type": "log", "dtick": 1, "range": np.log10([low, high]).tolist()}
    else:
        a, b = threshold * weights
        high = 1.08 * points.max()
        _region(figure, [a, a, high, high, a], [high, b, b, high, high])
        _ray(figure, np.array([0, high]), weights[1] / weights[0])
        axis = {"range": [0, high]}
    for letter, name in zip("xy", names, strict=True):
        set_axes(figure, letter, title={"text": plain(name), "standoff": standoff}, **axis)


def _dots(figure: go.Figure, pair: PairView, regime: Regime, x: ArrayLike, y: ArrayLike) -> None:
    extreme, dates = pair.table[f"extreme_{regime}"].to_numpy(), step_labels(pair.table)
    size = 3.5 if len(extreme) > MOST_ORDINARY else 5
    for name, rows, marker in (
        (
            "ordinary",
            evenly(np.flatnonzero(~extreme), MOST_ORDINARY),
            {"color": faint(GREY, 0.65), "size": size},
        ),
        ("extreme", extreme, {"color": ACCENT, "size": 1.5 * size}),
    ):
        add_scatter(
            figure,
            x=np.asarray(x)[rows],
            y=np.asarray(y)[rows],
            text=dates[rows],
            name=f"{name} {STEP[pair.events]}",
            mode="markers",
            marker=marker,
            hovertemplate="%{text}: %{y:.3~g}<extra></extra>",
        )


def _region(figure: go.Figure, x: list[float], y: list[float]) -> None:
    fill = {"fill": "toself", "fillcolor": faint(ACCENT, 0.09), "line": _LINE}
    add_scatter(figure, x=x, y=y, name="past the threshold", mode="lines", hoverinfo="skip", **fill)


def _ray(figure: go.Figure, x: np.ndarray, slope: float) -> None:
    line = {"color": RAY, "width": 1.6}
    add_scatter(figure, x=x, y=slope * x, name="direction ω", mode="lines", hoverinfo="skip", line=line)
