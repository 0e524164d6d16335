"""Hands a figure to the browser in the page's look, and in a form that is drawn only once.

Streamlit gives plotly every new chart twice, the second time as a copy. Plotly draws the copy all over again
unless it has a data revision, plain lists and no template. Streamlit's own theme is a template, so the look
is written into the layout here.
"""

from typing import Any

import numpy as np
import plotly.graph_objects as go
import streamlit as st

from tailcore.plots.theme import GREY, faint

_RGB = "29, 41, 48"
STYLE = f""".stPlotlyChart text[style*="rgb({_RGB})"] {{fill: currentColor !important}}
@media (max-width: 540px) {{.stPlotlyChart .modebar-container {{display: none}}}}"""
"""Gives the text the page's own colour, light or dark. On a phone, the tools would cover the titles."""

_FONT = '"Source Sans", sans-serif'
_TICKS = {"tickfont": {"size": 11.5}, "tickcolor": faint(GREY, 0.3)}
# Titles stand near enough to fit the margins that figures set: a margin that must grow means a new drawing.
_AXES = {
    "xaxis": _TICKS | {"showgrid": False, "title": {"standoff": 12, "font": {"size": 13}}},
    "yaxis": _TICKS | {"title": {"standoff": 14, "font": {"size": 13}}},
}
_LOOK = _AXES | {
    "datarevision": 1,
    "font": {"family": _FONT, "color": f"rgba({_RGB}, 0.75)"},
    "legend": {"valign": "top", "font": {"color": f"rgb({_RGB})"}},
    "hoverlabel": {
        "bgcolor": "#26343B",
        "bordercolor": GREY,
        "font": {"family": _FONT, "color": "#FFF"},
    },
    "modebar": {"bgcolor": faint(GREY, 0), "color": faint(GREY, 0.7), "activecolor": GREY},
    "margin": {"pad": 6},
}
_MOST_LISTED = 30_000  # values; more cost the browser longer to read as text than to draw again


class _Finished(go.Figure):
    """Streamlit would check a plain dict, and give it a template; a figure's own it takes as it is."""

    def __init__(self, spec: dict[str, Any]) -> None:
        super().__init__(layout={"template": {}})
        self._spec = spec

    def to_dict(self) -> dict[str, Any]:
        return self._spec


def show(chart: go.Figure, **options: Any) -> None:
    """Draw a figure of `tailcore.plots`. `options` go to ``st.plotly_chart``."""
    traces = [trace.to_plotly_json() for trace in chart.data]
    size = sum(value.size for trace in traces for value in trace.values() if isinstance(value, np.ndarray))
    data = list(map(_shortened, traces)) if size <= _MOST_LISTED else chart.to_dict()["data"]
    st.plotly_chart(_Finished({"data": data, "layout": _layout(chart)}), theme=None, **options)


def _shortened(trace: dict[str, Any]) -> dict[str, Any]:
    """Single precision would be written out with the digits of double."""
    for name, values in trace.items():
        if isinstance(values, np.ndarray) and values.dtype == np.float32:
            largest = np.abs(values).max(where=np.isfinite(values), initial=1e-30)
            trace[name] = values.astype(float).round(6 - int(np.floor(np.log10(largest))))
    return trace


def _layout(chart: go.Figure) -> dict[str, Any]:
    layout = chart.layout.to_plotly_json()
    usual = _over(_LOOK, layout.pop("template", {}).get("layout", {}))
    further = {name: usual[name[:5]] for name in layout if name[:5] in _AXES}
    return _over(usual | further, layout)


def _over(usual: dict[str, Any], own: dict[str, Any]) -> dict[str, Any]:
    """`own` laid over `usual`, at every depth."""
    return usual | {
        name: _over(usual[name], value) if isinstance(value, dict) and name in usual else value
        for name, value in own.items()
    }
