"""A figure whose points can be clicked."""

from collections.abc import Callable

import streamlit as st

from tailcore.dashboard import charts, display
from tailcore.plots.theme import Plot


def clickable_figure(
    plot: Plot, name: str, on_click: Callable[[int], None], *, alt: str, caption: str
) -> None:
    """Like `display.figure`. `on_click` is a callback, and gets the point's place in its trace."""
    key = f"chart-{name}"

    def clicked() -> None:
        if points := st.session_state[key]["selection"]["points"]:
            on_click(points[0]["point_index"])

    with st.container(key=f"figure-{name}", gap=None):
        config = {"displayModeBar": False}
        charts.show(plot.figure, config=config, alt=alt, key=key, on_select=clicked, selection_mode="points")
        display.footer(plot.numbers, name, caption)


def rows_high(rows: int, most: int = 460) -> int:
    """The height in pixels of a table with so many rows."""
    return min(most, 38 + 35 * rows)
