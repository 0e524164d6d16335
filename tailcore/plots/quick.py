"""Quicker ways to fill a plotly figure, for those that are made anew at every change of a setting."""

from itertools import count
from typing import Any

import plotly.graph_objects as go


def add_scatter(figure: go.Figure, **trace: Any) -> None:
    """As the figure's own method, which checks every value twice."""
    figure.add_trace({"type": "scatter"} | {key: value for key, value in trace.items() if value is not None})


def set_axes(figure: go.Figure, letter: str, **values: Any) -> None:
    """As ``update_xaxes`` or ``update_yaxes`` with plain values, in a fraction of the time."""
    for index in count():
        name = f"{letter}axis{index + 1 if index else ''}"
        if name not in figure.layout:
            return
        for key, value in values.items():
            figure.layout[name][key] = value
