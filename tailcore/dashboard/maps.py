"""How every page shows a map, and hears of a click on it."""

import html
from collections.abc import Callable, Mapping
from typing import Any

import pandas as pd
import pydeck as pdk
import streamlit as st

from tailcore.dashboard import show
from tailcore.plots.theme import STRENGTH


def show_map(
    deck: pdk.Deck,
    numbers: pd.DataFrame,
    name: str,
    *,
    alt: str,
    caption: str = "",
    scale: tuple[str, str] | None = None,
    on_click: Callable[[str, Mapping[str, Any]], None] | None = None,
    height: int = 460,
) -> None:
    """A map of `plots.maps`, with its numbers to download.

    `scale` labels the weak and strong ends of a value map's colours. `on_click` is a callback that takes
    the layer's id and the point.
    """
    # A new frame needs a new map, or the browser would keep the old view.
    view = deck.initial_view_state
    key = f"map-{name}-{view.longitude:.3f}-{view.latitude:.3f}"

    def clicked() -> None:
        picked = st.session_state[key]["selection"]["objects"]
        # A second click on the same point arrives as an empty selection.
        picked = st.session_state[f"{key}-last"] = picked or st.session_state.get(f"{key}-last", {})
        for layer, points in picked.items():
            if on_click and points:
                on_click(layer, points[0])

    with st.container(key=f"map-{name}", gap="xsmall"):
        st.pydeck_chart(deck, height=height, alt=alt, key=key, on_select=clicked if on_click else "ignore")
        if scale:
            weak, strong = map(html.escape, scale)
            ramp = f"flex:1;height:.55rem;border-radius:1rem;background:linear-gradient(90deg,{','.join(STRENGTH)})"
            row = "display:flex;gap:.6rem;align-items:center;font-size:.85rem"
            st.html(f'<div style="{row}">{weak}<div style="{ramp}"></div>{strong}</div>')
        show.footer(numbers, name, caption)
