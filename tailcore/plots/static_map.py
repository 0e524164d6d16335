"""A station map as a plain x-y figure. It prints, and opens seconds sooner than a WebGL map without a GPU."""

from collections.abc import Collection, Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from tailcore.network.checks import UNKNOWN_TYPE
from tailcore.plots import map_labels
from tailcore.plots.outlines import Frame, land, rings_of
from tailcore.plots.quick import add_scatter
from tailcore.plots.theme import ACCENT, GREY, Plot, faint, new_figure, plain, station_labels

_LEAST_WIDTH, _WIDEST = 320, 900  # pixels, on a phone and on a large screen
_LEGEND, _FOOT = 60, 24  # pixels of the height that are not map, with the legend above it and beside it
_HALO = ", ".join(["0 0 2px Canvas"] * 4)  # CSS's name for the colour of the page, light or dark
_ACROSS, _UP = ("left", "center", "right"), ("bottom", "middle", "top")


def static_map(
    stations: pd.DataFrame,
    colours: Mapping[str, str],
    *,
    chosen: Collection[str] | None = None,
    height: int = 420,
    width: int | None = None,
    towns_only: bool = False,
    area: Any = None,
    pair: Sequence[str] = (),
    legend_beside: bool = False,
) -> Plot:
    """Stations by type over coasts and borders. Those not `chosen` are grey, and not among the numbers.

    A map that is given a `width` keeps it, and may be drawn taller than `height`. Others follow their page.
    `area` is a shapely shape to draw under the stations, and the two stations of a `pair` are ringed.
    """
    frame, figure = Frame.around(stations), new_figure(height=height)
    kept = stations if chosen is None else stations[stations["station_id"].isin(chosen)]
    if len(stations) < 100:
        size = 10
    elif len(stations) < 1000:
        size = 7
    else:
        size = 4
    map_height = height - (_FOOT if legend_beside else _LEGEND)
    room, widest = (_LEAST_WIDTH, _WIDEST) if width is None else (width, width)
    ringed = stations[stations["station_id"].isin(pair)]
    named = ringed if len(ringed) else kept
    names = map_labels.labels(
        stations,
        frame,
        room,
        map_height,
        named,
        radius=size / 2,
        widest=widest,
        taller=width is not None,
        towns_only=towns_only,
    )
    _add_surroundings(figure, frame, [label for label in names if label.town])
    if area is not None:
        _add_area(figure, area, frame)
    groups = [("not selected", GREY, stations.drop(kept.index))]
    for kind in kept["type"].value_counts().index:
        name = "stations" if kind == UNKNOWN_TYPE and kept["type"].nunique() == 1 else kind
        groups.append((name, colours[kind], kept[kept["type"] == kind]))
    for rank, (name, colour, rows) in enumerate(groups):
        if len(rows):
            add_scatter(
                figure,
                x=rows["longitude"].to_numpy(float),
                y=rows["latitude"].to_numpy(float),
                name=plain(f"{name} ({len(rows)})"),
                legendrank=rank or len(groups),
                text=list(map(plain, station_labels(rows).values())),
                customdata=rows["station_id"].tolist() if pair else None,
                mode="markers",
                marker={
                    "color": colour,
                    "opacity": 0.88 if rank else 0.35,  # not in the colour, which is parsed for every dot
                    "size": size,
                },
                unselected={"marker": {"opacity": 0.88 if rank else 0.35}},  # a click dims no other dot
                hoverinfo="text",
            )
    if len(ringed):
        _add_pair(figure, ringed, size)
    _add_names(figure, names)
    # A kilometre is as long eastwards as northwards.
    true_shape = {"scaleanchor": "x", "scaleratio": 111.2 / frame.km_per_degree_east}
    figure.update_layout(
        xaxis={"range": [frame.west, frame.east], "visible": False},
        yaxis={"range": [frame.south, frame.north], "visible": False, **true_shape},
        legend_itemsizing="constant",
        margin={"l": 0, "r": 0, "b": 16, "t": 44},
        showlegend=True,
    )
    if pair:  # stations in one town lie on top of each other until the visitor zooms in
        figure.update_layout(dragmode="zoom", uirevision=str(frame))
    if legend_beside:
        legend = {"orientation": "v", "x": 1.01, "y": 1, "yanchor": "top", "font": {"size": 12}}
        figure.update_layout(legend=legend, margin={"r": 135, "t": 0, "b": _FOOT})
        figure.update_annotations(xanchor="left", selector={"text": map_labels.CREDIT})
    return Plot(figure, kept)


def _add_surroundings(figure: go.Figure, frame: Frame, towns: list[map_labels.Label]) -> None:
    unlisted = {"mode": "lines", "hoverinfo": "skip", "showlegend": False}
    if rings := [point for polygon in land(frame) for point in (*polygon[0], [np.nan, np.nan])]:
        x, y = np.array(rings, dtype=np.float32).T
        line = {"color": faint(GREY, 0.6), "width": 0.7}
        add_scatter(figure, x=x, y=y, fill="toself", fillcolor=faint(GREY, 0.1), line=line, **unlisted)
    spots = {"x": [town.longitude for town in towns], "y": [town.latitude for town in towns]}
    add_scatter(figure, **spots, marker={"color": GREY, "size": 4}, **unlisted | {"mode": "markers"})
    km, west, east, south = frame.scale_bar()
    add_scatter(figure, x=[west, east], y=[south, south], line={"color": GREY, "width": 2}, **unlisted)
    place = {"x": west, "y": south, "xanchor": "left", "yanchor": "bottom"}
    figure.add_annotation(text=f"{km:g} km", showarrow=False, font={"color": GREY, "size": 12}, **place)


def _add_area(figure: go.Figure, area: Any, frame: Frame) -> None:
    gap = [np.nan, np.nan]
    outlines = [point for polygon in rings_of(area, frame) for point in (*polygon[0], gap)]
    holes = [point for polygon in rings_of(area, frame) for ring in polygon[1:] for point in (*ring, gap)]
    style = {
        "mode": "lines",
        "line": {"color": ACCENT, "width": 1.2},
        "hoverinfo": "skip",
        "showlegend": False,
    }
    # Plotly would fill a hole too, so an area that has any is only outlined.
    fill = {} if holes else {"fill": "toself", "fillcolor": faint(ACCENT, 0.08)}
    x, y = np.reshape([*outlines, *holes], (-1, 2)).T
    add_scatter(figure, x=x, y=y, name="area", **style, **fill)


def _add_pair(figure: go.Figure, pair: pd.DataFrame, size: float) -> None:
    add_scatter(
        figure,
        x=pair["longitude"].to_numpy(float),
        y=pair["latitude"].to_numpy(float),
        name="the pair",
        mode="lines+markers",
        line={"color": ACCENT, "width": 2},
        marker={"symbol": "circle-open", "size": size + 7, "color": ACCENT, "line": {"width": 2.5}},
        unselected={"marker": {"opacity": 1}},
        hoverinfo="skip",
        legendrank=1000,
    )


def _add_names(figure: go.Figure, labels: list[map_labels.Label]) -> None:
    add_scatter(
        figure,
        x=[label.longitude for label in labels],
        y=[label.latitude for label in labels],
        text=[plain(label.text) if label.town else f"<b>{plain(label.text)}</b>" for label in labels],
        textposition=[f"{_UP[label.side[1] + 1]} {_ACROSS[label.side[0] + 1]}" for label in labels],
        textfont={"size": map_labels.SIZE - 1, "shadow": _HALO},
        name="names",
        unselected={"textfont": {"color": GREY}},
        mode="markers+text",
        # An unseen dot holds the name at its distance.
        marker={"color": faint(GREY, 0), "size": [2 * label.gap for label in labels], "line": {"width": 0}},
        hoverinfo="skip",
        showlegend=False,
    )
    if any(label.town for label in labels):
        corner = {"x": 1, "y": 0, "xref": "paper", "yref": "paper", "xanchor": "right", "yanchor": "top"}
        figure.add_annotation(
            text=map_labels.CREDIT, showarrow=False, font={"color": GREY, "size": 10}, **corner
        )
