"""Station maps as pydeck decks, over outlines of our own: no tile is fetched."""

import json
import math
from collections.abc import Collection, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
import pydeck as pdk

from tailcore.plots.outlines import Frame, land
from tailcore.plots.theme import ACCENT, GREY, STRENGTH, rgb, station_label

_ASPECT = 0.92  # the least width of a map over its height; the server cannot know the real width
_PIXELS = pdk.types.String("pixels")  # pydeck would take a bare string for an expression
_GREY = rgb(GREY)
_TOOLTIP = {
    "color": "white",
    "fontSize": "13px",
    "padding": "4px 9px",
    "borderRadius": "6px",
    "margin": "10px",
}


class Click(NamedTuple):
    """Where a map was clicked, and on which station, if any."""

    latitude: float
    longitude: float
    station_id: str | None

    @classmethod
    def on(cls, point: Mapping[str, Any]) -> "Click":
        longitude, latitude = point["position"]
        return cls(latitude, longitude, point["id"][1:] if "id" in point else None)


class _Deck(pdk.Deck):
    def to_json(self) -> str:
        # pydeck gives every number an indented line of its own, which is slow and five times the size.
        from pydeck.bindings.json_tools import default_serialize

        return json.dumps(self, default=default_serialize, separators=(",", ":"))


def type_map(
    stations: pd.DataFrame,
    colours: Mapping[str, str],
    *,
    chosen: Collection[str] | None = None,
    circle: tuple[float, float, float] | None = None,
    places: bool = False,
    height: int = 460,
) -> pdk.Deck:
    """Stations coloured by type; those not `chosen` are faint.

    `circle` is (latitude, longitude, km). With `places`, the space between stations can be clicked too.
    """
    frame = Frame.around(stations)
    kept = np.ones(len(stations), bool) if chosen is None else stations["station_id"].isin(chosen).to_numpy()
    fills = [
        [*rgb(colours[kind]), 225 if on else 50] for kind, on in zip(stations["type"], kept, strict=True)
    ]
    # The commonest type goes underneath, and the chosen stations on top.
    order = np.lexsort((-stations["type"].map(stations["type"].value_counts()).to_numpy(), kept))
    under = [_places(frame)] * places + ([_circle(*circle)] if circle else [])
    return _deck(frame, height, [*under, _dots(stations, fills, list(stations["type"]), order)])


def value_map(
    stations: pd.DataFrame,
    values: Sequence[float] | pd.Series,
    weak: float,
    strong: float,
    *,
    texts: Sequence[str],
    marked: pd.DataFrame | None = None,
    height: int = 460,
) -> pdk.Deck:
    """Stations coloured by `values` on the scale STRENGTH, grey where missing; `marked` ones get a ring.

    `texts` are plain lines for the tooltips.
    """
    share = (np.asarray(values, dtype=float) - weak) / (strong - weak)
    scale, stops = np.array([rgb(colour) for colour in STRENGTH]), np.linspace(0, 1, len(STRENGTH))
    fills = [
        [*_GREY, 60] if math.isnan(s) else [*(round(np.interp(s, stops, part)) for part in scale.T), 240]
        for s in share
    ]
    # Size says the same as colour, since a dark page would otherwise show off the pale, weak dots.
    sizes = 0.65 + 0.85 * np.nan_to_num(share).clip(0, 1)
    layers = [_dots(stations, fills, texts, np.argsort(np.nan_to_num(share, nan=-np.inf)), sizes)]
    if marked is not None:
        centres = marked[["longitude", "latitude"]].dropna().to_numpy().tolist()
        ring = {"get_radius": 9, "radius_units": _PIXELS, "line_width_min_pixels": 3, "filled": False}
        layers.append(_rings("marked", centres, **ring))
    return _deck(Frame.around(pd.concat([stations, marked])), height, layers)


def _dots(
    stations: pd.DataFrame,
    fills: list[list[int]],
    texts: Sequence[str],
    order: np.ndarray,
    sizes: np.ndarray | None = None,
) -> pdk.Layer:
    rows = stations[["station_id", "name", "longitude", "latitude"]].to_numpy()
    # deck.gl evaluates strings that begin with "@@", so users' text never comes first in one.
    points = [
        {"id": f" {id_}", "position": [round(x, 5), round(y, 5)], "fill": fills[i]}
        | {"tip": f" {station_label(id_, name)}\n{texts[i]}"}
        | ({} if sizes is None else {"size": round(sizes[i], 2)})
        for i, (id_, name, x, y) in zip(order, rows[order], strict=True)
        if not math.isnan(x + y)
    ]
    return pdk.Layer(
        "ScatterplotLayer",
        points,
        id="stations",
        get_position="position",
        get_fill_color="fill",
        get_radius=1 if sizes is None else "size",
        radius_scale=6.5 if len(points) < 100 else 4.2 if len(points) < 1000 else 2.5,
        radius_units=_PIXELS,
        stroked=True,
        get_line_color=[*_GREY, 90],
        line_width_min_pixels=0.6,
        line_width_max_pixels=0.6,
        pickable=True,
    )


def _places(frame: Frame, count: int = 2000) -> pdk.Layer:
    """An unseen grid, since only objects can be clicked."""
    wide, tall = (frame.east - frame.west) * frame.km_per_degree_east, (frame.north - frame.south) * 111.2
    cell_km = math.sqrt(wide * tall / count)
    east = np.linspace(frame.west, frame.east, math.ceil(wide / cell_km) + 1)
    north = np.linspace(frame.south, frame.north, math.ceil(tall / cell_km) + 1)
    points = [{"position": [round(x, 4), round(y, 4)], "tip": "Centre here"} for x in east for y in north]
    unseen = {"get_radius": 760 * cell_km, "get_fill_color": [*_GREY, 0], "pickable": True}
    return pdk.Layer("ScatterplotLayer", points, id="places", get_position="position", **unseen)


def _circle(latitude: float, longitude: float, km: float) -> pdk.Layer:
    disc = {"get_radius": 1000 * km, "get_fill_color": [*rgb(ACCENT), 20], "line_width_min_pixels": 1.5}
    return _rings("circle", [[longitude, latitude]], **disc)


def _rings(name: str, centres: list[list[float]], **style: Any) -> pdk.Layer:
    points = [{"position": centre} for centre in centres]
    outline = {"get_position": "position", "stroked": True, "get_line_color": rgb(ACCENT)}
    return pdk.Layer("ScatterplotLayer", points, id=name, **outline, **style)


def _deck(frame: Frame, height: int, layers: list[pdk.Layer]) -> pdk.Deck:
    outlines = pdk.Layer(
        "PolygonLayer",
        [{"rings": rings} for rings in land(frame)],
        id="land",
        get_polygon="rings",
        get_fill_color=[*_GREY, 26],
        get_line_color=[*_GREY, 130],
        line_width_min_pixels=0.8,
        line_width_max_pixels=0.8,
    )
    south, north = (
        math.asinh(math.tan(math.radians(np.clip(y, -85, 85)))) for y in (frame.south, frame.north)
    )
    # At zoom 0 the world is 512 pixels round.
    fit = min(_ASPECT * height / math.radians(frame.east - frame.west), height / max(north - south, 1e-6))
    view = pdk.ViewState(
        longitude=(frame.west + frame.east) / 2,
        latitude=math.degrees(math.atan(math.sinh((south + north) / 2))),
        zoom=math.log2(fit * 2 * math.pi / 512),
    )
    # With map_style=None as well, the browser would put its default basemap back.
    return _Deck(
        [outlines, *_scale_bar(frame), *layers],
        initial_view_state=view,
        map_provider=None,
        tooltip={"text": "{tip}", "style": _TOOLTIP},
    )


def _scale_bar(frame: Frame) -> list[pdk.Layer]:
    km, west, east, y = frame.scale_bar()
    bar = [{"path": [[west, y], [east, y]], "at": [west, y], "text": f"{km:g} km"}]
    label = {
        "get_text_anchor": pdk.types.String("start"),
        "get_pixel_offset": [0, -10],
        "get_size": 13,
        "font_weight": 600,
    }
    return [
        pdk.Layer(
            "PathLayer",
            bar,
            id="bar",
            get_path="path",
            get_color=_GREY,
            width_min_pixels=2,
            width_max_pixels=2,
        ),
        pdk.Layer(
            "TextLayer",
            bar,
            id="km",
            get_position="at",
            get_text="text",
            character_set=pdk.types.String("0123456789. km"),  # each is drawn into a font sheet
            get_color=_GREY,
            font_family=pdk.types.String("sans-serif"),
            **label,
        ),
    ]
