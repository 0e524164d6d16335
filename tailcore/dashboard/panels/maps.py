"""How every page shows a map, and hears of a click on it."""

import html
from collections.abc import Callable, Mapping, Sequence
from typing import Any

import pandas as pd
import pydeck as pdk
import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from tailcore.dashboard import basemaps, display, state
from tailcore.dashboard.cache import cached
from tailcore.dashboard.page_view import View
from tailcore.dashboard.panels.station_pickers import uploaded_area
from tailcore.plots import map_labels
from tailcore.plots.maps import WIDTH, Click, add_area, add_streets, ink_names, type_map
from tailcore.plots.static_map import static_map
from tailcore.plots.theme import STRENGTH, Plot

_SCALE = (
    '<div style="display:flex;gap:.6rem;align-items:center;font-size:.85rem">{}<div style="flex:1;'
    f'height:.55rem;border-radius:1rem;background:linear-gradient(90deg,{",".join(STRENGTH)})">'
    "</div>{}</div>"
)
# A deck cannot fit itself to its box, so on a phone it is drawn at its own width and shrunk whole.
_SHRINK = """<style>@media (max-width: 540px) {{
.st-key-map-{name} {{container-type: inline-size}}
.st-key-deck-{name} {{
    --shrink: tan(atan2(100cqw, {width}px));
    min-width: {width}px; max-width: {width}px; transform: scale(var(--shrink)); transform-origin: 0 0;
    margin-bottom: calc({height}px * (var(--shrink) - 1))
}}}}</style>"""
_STREETS = "Street map (online)"
_STREETS_HELP = (
    "Your browser fetches the streets from {}, which then learns your address on the internet and the "
    "area that you look at. No measurements are sent. While this is off, the map asks for nothing outside. "
    f"{map_labels.CREDIT}, CC BY 4.0."
)


def show_map(
    deck: pdk.Deck,
    numbers: pd.DataFrame,
    name: str,
    *,
    alt: str,
    caption: str = "",
    scale: tuple[str, str] | None = None,
    on_click: Callable[[Click], None] | None = None,
    height: int = 460,
    title: str = "",
) -> None:
    """A map of `plots.maps`, with its numbers to download.

    `scale` labels the weak and strong ends of a value map's colours. `on_click` is run as a callback.
    """
    key, clicks = f"deck-{name}", f"deck-{name}-clicks"

    def clicked() -> None:
        st.session_state[clicks] = st.session_state.get(clicks, 0) + 1
        for points in st.session_state[key]["selection"]["objects"].values():
            if on_click and points:
                on_click(Click.on(points[0]))

    # The browser dims all but the last point clicked, and ignores a second click on it, until the
    # layer's id changes. A new key would do too, but would lose the visitor's zoom.
    for layer in deck.layers:
        if getattr(layer, "pickable", False):
            layer.id += f"-{st.session_state.get(clicks, 0)}"
    dark = st.context.theme.type == "dark"
    ink_names(deck, dark=dark)
    area = uploaded_area()
    if area is not None:
        add_area(deck, area, state.network().stations)
    basemap = basemaps.chosen(dark=dark)
    # Never in the URL, or a link could make its reader's browser call outside.
    if streets := st.session_state.get(f"streets-{name}", False):
        add_streets(deck, basemap.style)
    st.html(_SHRINK.format(name=name, width=WIDTH, height=height))
    with st.container(key=f"map-{name}", gap=None if title else "xsmall"):
        if title:
            display.header(numbers, name, title)
        with _frame(name):
            # Only a deck that hears clicks gets the class by which it is shrunk to fit a phone.
            st.pydeck_chart(deck, height=height, alt=alt, key=key, on_select=clicked)
        if streets and basemap.credit:
            st.caption(basemap.credit)
        if scale:
            st.html(_SCALE.format(*map(html.escape, scale)))
        if not title:
            display.footer(numbers, name, caption)
        elif caption:
            st.caption(caption)
        if streets and map_labels.invented(numbers):
            st.caption("The streets are real, but these stations are simulated and stand in none of them.")


def station_map(
    view: View,
    name: str,
    *,
    height: int,
    title: str,
    caption: str = "",
    pair: Sequence[str] = (),
    on_click: Callable[[str], None] | None = None,
) -> None:
    """The chosen stations by type, under a Markdown `title`. `on_click` gets the id of a chosen station.

    It is a plain figure, which opens far sooner than a deck, until the visitor asks for streets.
    """
    stations, chosen = view.network.measuring_stations, view.reporting["station_id"]
    alt = "Map of the stations, coloured by type"

    def clicked(station_id: Any) -> None:
        if on_click and station_id in set(chosen):
            on_click(station_id)

    def point_clicked(point: Mapping[str, Any]) -> None:
        clicked(point.get("customdata"))

    if st.session_state.get(f"streets-{name}", False):
        deck = type_map(stations, view.colours, chosen=chosen, pair=pair, height=height)
        show_map(
            deck,
            view.reporting,
            name,
            alt=alt,
            caption=caption,
            title=title,
            on_click=lambda click: clicked(click.station_id),
            height=height,
        )
        return
    colours = tuple(view.colours.items())
    figure, numbers = _plain_map(stations, colours, chosen.tolist(), height, uploaded_area(), list(pair))
    with st.container(key=f"figure-{name}", gap=None):
        display.header(numbers, name, title)
        with _frame(name):
            display.chart(figure, name, alt=alt, on_click=point_clicked if on_click else None, tools=False)
        if caption:
            st.caption(caption)


@cached(entries=16)
def _plain_map(
    stations: pd.DataFrame,
    colours: Sequence[tuple[str, str]],
    chosen: Sequence[str],
    height: int,
    area: Any,
    pair: Sequence[str],
) -> Plot:
    """Placing the names is slow, and most settings leave the map as it is."""
    return static_map(
        stations, dict(colours), chosen=chosen, height=height, area=area, pair=pair, legend_beside=True
    )


def _frame(name: str) -> DeltaGenerator:
    """A box for a map, with the street switch in it. Under a plain map, the shell's style finds it room."""
    provider = basemaps.chosen(dark=st.context.theme.type == "dark").provider
    frame = st.container(key=f"frame-{name}", gap=None)
    frame.toggle(_STREETS, key=f"streets-{name}", help=_STREETS_HELP.format(display.escape(provider)))
    return frame
