"""The paper's six-panel figure, for one pair of stations."""

from typing import Any

import numpy as np
import plotly.graph_objects as go

from tailcore.dependence.one_pair import PairView
from tailcore.plots.margins import month_labels
from tailcore.plots.theme import ACCENT, GREY, Plot, faint, new_panels, panel
from tailcore.tail.regimes import Regime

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


def projections_figure(pair: PairView) -> Plot:
    """Top: months when either station is extreme, which give θ. Bottom: when both are, which give η."""
    table, weights = pair.table, np.array([pair.omega, 1 - pair.omega])
    dates = np.array(month_labels(table["year"], table["month"]))
    deficit, excess = pair.thresholds[Regime.AD], pair.thresholds[Regime.AI]
    exponential = table[["exponential_a", "exponential_b"]].to_numpy()
    panels = [
        (table["frechet_a"], table["frechet_b"]),
        (dates, table["max_projection"]),
        (dates, table["m_ad"]),
        (table["exponential_a"], table["exponential_b"]),
        (dates, (exponential * weights).max(axis=1)),
        (dates, table["m_ai"]),
    ]
    figure = new_panels(_TITLES, height=330, shared=False)
    for index, (x, y) in enumerate(panels):
        extreme = table["extreme_ad" if index < 3 else "extreme_ai"].to_numpy()
        for name, rows, marker in (
            ("ordinary month", ~extreme, {"color": faint(GREY, 0.65), "size": 5}),
            ("extreme month", extreme, {"color": ACCENT, "size": 8}),
        ):
            figure.add_scatter(
                x=np.asarray(x)[rows],
                y=np.asarray(y)[rows],
                text=dates[rows],
                name=name,
                legendgroup=name,
                showlegend=not index,
                mode="markers",
                marker=marker,
                hovertemplate="%{text}: %{y:.3~g}<extra></extra>",
                **panel(index),
            )

    # max ω·Z passes 1/u outside a rectangle; min E/ω passes u inside a corner.
    frechet = table[["frechet_a", "frechet_b"]].to_numpy()
    (a, b), low, high = 1 / (deficit * weights), frechet.min() / 1.3, 2 * frechet.max()
    high = max(high, 1.5 * a, 1.5 * b)
    _region(figure, [a, a, low, low, high, high, a], [low, b, b, high, high, low, low], 0)
    _ray(figure, np.array([low, high]), weights[0] / weights[1], 0)
    _square(figure, 0, {"type": "log", "dtick": 1, "range": np.log10([low, high]).tolist()})
    (a, b), high = excess * weights, 1.08 * exponential.max()
    _region(figure, [a, a, high, high, a], [high, b, b, high, high], 3)
    _ray(figure, np.array([0, high]), weights[1] / weights[0], 3)
    _square(figure, 3, {"range": [0, high]})

    figure.update_layout(yaxis2={"type": "log", "dtick": 1})
    beyond = table["m_ai"][table["extreme_ai"]]
    for index, y, name, line, listed in (
        (1, 1 / deficit, "threshold", _LINE, False),
        (2, deficit, "threshold", _LINE, False),
        (5, excess, "threshold", _LINE, False),
        (2, table["m_ad"].mean(), "mean", _MEAN, True),
        (5, table["m_ai"].mean(), "mean", _MEAN, False),
        (5, beyond.mean(), "mean of extremes", _LINE | {"dash": "dash"}, True),
    ):
        style = {"mode": "lines", "line": line, "showlegend": listed, "hovertemplate": "%{y:.3~g}"}
        figure.add_scatter(x=dates[[0, -1]], y=[y, y], name=name, legendgroup=name, **style, **panel(index))
    return Plot(figure, table)


def _region(figure: go.Figure, x: list[float], y: list[float], index: int) -> None:
    fill = {"fill": "toself", "fillcolor": faint(ACCENT, 0.09), "line": _LINE}
    _guide(figure, "past the threshold", index, x=x, y=y, **fill)


def _ray(figure: go.Figure, x: np.ndarray, slope: float, index: int) -> None:
    _guide(figure, "direction ω", index, x=x, y=slope * x, line={"color": "#338C96", "width": 1.6})


def _guide(figure: go.Figure, name: str, index: int, **trace: Any) -> None:
    listed = {"name": name, "legendgroup": name, "showlegend": not index}
    figure.add_scatter(mode="lines", hoverinfo="skip", **listed, **trace, **panel(index))


def _square(figure: go.Figure, index: int, axis: dict[str, Any]) -> None:
    for letter, title in zip(panel(index).values(), ("First station", "Second station"), strict=True):
        figure.layout[f"{letter[0]}axis{letter[1:]}"].update(axis, title={"text": title, "standoff": 12})
