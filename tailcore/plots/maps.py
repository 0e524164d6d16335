"""Station maps as pydeck decks, over outlines of our own: no tile is fetched unless `add_streets` asks."""

import json
import math
from collections.abc import Collection, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
import pydeck as pdk

from tailcore.plots import map_labels
from tailcore.plots.map_labels import Label
from tailcore.plots.outlines import Frame, land, mercator, rings_of
from tailcore.plots.theme import ACCENT, GREY, STRENGTH, rgb, rgba, station_label

WIDTH = 440
"""The pixels across which a map's stations fit. The server cannot know the real width."""
_PIXELS = pdk.types.String("pixels")  # pydeck would take a bare string for an expression
_GREY = rgb(GREY)
_RING, _RING_LINE = 9, 3  # pixels
_OURS = ("land", "towns", "town-names")  # the layers that a street map replaces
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
    pair: Sequence[str] = (),
    texts: Sequence[str] | None = None,
) -> pdk.Deck:
    """Stations coloured by type; those not `chosen` are faint.

    `circle` is (latitude, longitude, km). With `places`, the space between stations can be clicked too.
    The two stations of a `pair` are ringed. `texts` take the place of the types in the tooltips.
    """
    frame = Frame.around(stations)
    kept = np.ones(len(stations), bool) if chosen is None else stations["station_id"].isin(chosen).to_numpy()
    fills = [
        [*rgb(colours[kind]), 225 if on else 50] for kind, on in zip(stations["type"], kept, strict=True)
    ]
    # The commonest type goes underneath, and the chosen stations on top.
    order = np.lexsort((-stations["type"].map(stations["type"].value_counts()).to_numpy(), kept))
    layers = [_places(frame)] if places else []
    if circle:
        layers.append(_circle(*circle))
    layers.append(_dots(stations, fills, texts or list(stations["type"]), order))
    if pair:
        layers.append(_marks(stations[stations["station_id"].isin(pair)]))
    names = map_labels.labels(stations, frame, WIDTH, height, stations[kept], radius=_radius(stations))
    return _deck(frame, height, layers, names)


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
    scale, stops = np.array([rgba(colour) for colour in STRENGTH]), np.linspace(0, 1, len(STRENGTH))
    fills = [
        [*_GREY, 60] if math.isnan(s) else [round(np.interp(s, stops, part)) for part in scale.T]
        for s in share
    ]
    # Size says the same as colour, for readers who cannot tell the colours apart.
    sizes = 0.65 + 0.85 * np.nan_to_num(share).clip(0, 1)
    layers = [_dots(stations, fills, texts, np.argsort(np.nan_to_num(share, nan=-np.inf)), sizes)]
    if marked is not None:
        layers.append(_marks(marked))
    everyone = pd.concat([stations, marked], ignore_index=True)
    frame = Frame.around(everyone)
    largest = max(_radius(stations) * sizes.max(initial=0), 0 if marked is None else _RING + _RING_LINE / 2)
    names = map_labels.labels(everyone, frame, WIDTH, height, marked, radius=largest)
    return _deck(frame, height, layers, names)


def ink_names(deck: pdk.Deck, *, dark: bool) -> None:
    """Make the grey names clearer on a page that is known to be dark or light."""
    ink, page = (rgb(colour) for colour in (("#C9D3D8", "#1B2227") if dark else ("#36444C", "#F2F3F4")))
    for layer in deck.layers:
        if layer.id in ("town-names", "station-names"):
            layer.get_color, layer.background, layer.get_background_color = ink, True, [*page, 150]


def add_area(deck: pdk.Deck, area: Any, stations: pd.DataFrame) -> None:
    """Draw a shapely shape, in degrees, over the land and under everything else."""
    rings = rings_of(area, Frame.around(stations))
    deck.layers.insert(1, _polygons("area", rings, [*rgb(ACCENT), 20], rgba(ACCENT), 1.5))


def add_streets(deck: pdk.Deck, style: str) -> None:
    """Put a street map in place of our outlines and towns. The browser fetches `style`, and its tiles."""
    deck.layers = [layer for layer in deck.layers if layer.id not in _OURS]
    deck.map_style = style


def _radius(stations: pd.DataFrame) -> float:
    if len(stations) < 100:
        return 6.5
    return 4.2 if len(stations) < 1000 else 2.5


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
        radius_scale=_radius(stations),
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
    east = np.linspace(frame.west, frame.east, math.ceil(wide / cell_km) + 1).round(4).tolist()
    north = np.linspace(frame.south, frame.north, math.ceil(tall / cell_km) + 1).round(4).tolist()
    points = [{"position": [x, y], "tip": "Centre here"} for x in east for y in north]
    unseen = {"get_radius": 760 * cell_km, "get_fill_color": [*_GREY, 0], "pickable": True}
    return pdk.Layer("ScatterplotLayer", points, id="places", get_position="position", **unseen)


def _circle(latitude: float, longitude: float, km: float) -> pdk.Layer:
    disc = {"get_radius": 1000 * km, "get_fill_color": [*rgb(ACCENT), 20], "line_width_min_pixels": 1.5}
    return _rings("circle", [[longitude, latitude]], **disc)


def _marks(stations: pd.DataFrame) -> pdk.Layer:
    centres = stations[["longitude", "latitude"]].dropna().to_numpy().tolist()
    return _rings(
        "marked",
        centres,
        get_radius=_RING,
        radius_units=_PIXELS,
        line_width_min_pixels=_RING_LINE,
        filled=False,
    )


def _rings(name: str, centres: list[list[float]], **style: Any) -> pdk.Layer:
    points = [{"position": centre} for centre in centres]
    outline = {"get_position": "position", "stroked": True, "get_line_color": rgb(ACCENT)}
    return pdk.Layer("ScatterplotLayer", points, id=name, **outline, **style)


def _polygons(name: str, polygons: list[Any], fill: list[int], line: list[int], width: float) -> pdk.Layer:
    edge = {"get_line_color": line, "line_width_min_pixels": width, "line_width_max_pixels": width}
    rows = [{"rings": rings} for rings in polygons]
    return pdk.Layer("PolygonLayer", rows, id=name, get_polygon="rings", get_fill_color=fill, **edge)


def _names(name: str, labels: list[Label], weight: int) -> pdk.Layer:
    rows = [
        {
            "position": [label.longitude, label.latitude],
            "text": f" {label.text} ",  # see _dots
            "anchor": ("end", "middle", "start")[label.side[0] + 1],
            "offset": [label.gap * label.side[0], -(label.gap + map_labels.SIZE / 2) * label.side[1]],
        }
        for label in labels
    ]
    return _text(name, rows, get_size=map_labels.SIZE, font_weight=weight)


def _text(name: str, rows: list[dict[str, Any]], **style: Any) -> pdk.Layer:
    return pdk.Layer(
        "TextLayer",
        rows,
        id=name,
        get_position="position",
        get_text="text",
        get_text_anchor="anchor",
        get_pixel_offset="offset",
        get_color=_GREY,
        # Each letter is drawn into a font sheet, which is sharpest near the size that is shown.
        character_set=pdk.types.String("auto"),
        font_settings={"fontSize": 2 * map_labels.SIZE},
        font_family=pdk.types.String("sans-serif"),
        **style,
    )


def _deck(frame: Frame, height: int, layers: list[pdk.Layer], labels: list[Label]) -> pdk.Deck:
    towns = [label for label in labels if label.town]
    spots = [{"position": [town.longitude, town.latitude]} for town in towns]
    spot = {"get_position": "position", "get_radius": 2, "radius_units": _PIXELS, "get_fill_color": _GREY}
    under = [
        _polygons("land", land(frame), [*_GREY, 26], [*_GREY, 130], 0.8),
        pdk.Layer("ScatterplotLayer", spots, id="towns", **spot),
        *_scale_bar(frame),
    ]
    # Names lie under the dots, so that they hide none when the visitor zooms out.
    names = [
        _names("town-names", towns, 400),
        _names("station-names", [label for label in labels if not label.town], 700),
    ]
    middle = mercator([[frame.west, frame.south], [frame.east, frame.north]])[:, 1].mean()
    view = pdk.ViewState(
        longitude=(frame.west + frame.east) / 2,
        latitude=math.degrees(math.atan(math.sinh(middle))),
        # At zoom 0 the world is 512 pixels round.
        zoom=math.log2(frame.pixels_per_radian(WIDTH, height) * 2 * math.pi / 512),
    )
    # With map_style=None as well, the browser would put its default basemap back.
    return _Deck(
        [*under, *names, *layers],
        initial_view_state=view,
        map_provider=None,
        tooltip={"text": "{tip}", "style": _TOOLTIP},
    )


def _scale_bar(frame: Frame) -> list[pdk.Layer]:
    km, west, east, y = frame.scale_bar()
    bar = [{"path": [[west, y], [east, y]]}]
    line = {"get_path": "path", "get_color": _GREY, "width_min_pixels": 2, "width_max_pixels": 2}
    label = {"position": [west, y], "text": f"{km:g} km", "anchor": "start", "offset": [0, -10]}
    return [pdk.Layer("PathLayer", bar, id="bar", **line), _text("km", [label], get_size=13, font_weight=600)]
