"""A station map as a plain x-y figure. It prints, and opens seconds sooner than a WebGL map without a GPU."""

from collections.abc import Collection, Mapping

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from tailcore.network.checks import UNKNOWN_TYPE
from tailcore.plots import map_labels
from tailcore.plots.outlines import Frame, land
from tailcore.plots.quick import add_scatter
from tailcore.plots.theme import GREY, Plot, faint, new_figure, plain, station_labels

_LEAST_WIDTH, _WIDEST = 320, 900  # pixels, on a phone and on a large screen
_LEGEND = 60  # pixels of the height that are not map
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
) -> Plot:
    """Stations by type over coasts and borders. Those not `chosen` are grey, and not among the numbers.

    A map that is given a `width` keeps it, and may be drawn taller than `height`. Others follow their page.
    """
    frame, figure = Frame.around(stations), new_figure(height=height)
    kept = stations if chosen is None else stations[stations["station_id"].isin(chosen)]
    size = 10 if len(stations) < 100 else 7 if len(stations) < 1000 else 4
    room, widest = _LEAST_WIDTH, _WIDEST
    if width is not None:  # names that stay within the frame stay within the map as it grows
        room = int(frame.pixels_per_radian(width, height - _LEGEND) * np.radians(frame.east - frame.west))
        widest = width
    names = map_labels.labels(
        stations, frame, room, height - _LEGEND, kept, radius=size / 2, widest=widest, towns_only=towns_only
    )
    _add_surroundings(figure, frame, [label for label in names if label.town])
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
                mode="markers",
                marker={
                    "color": colour,
                    "opacity": 0.88 if rank else 0.35,  # not in the colour, which is parsed for every dot
                    "size": size,
                },
                hoverinfo="text",
            )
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


def _add_names(figure: go.Figure, labels: list[map_labels.Label]) -> None:
    add_scatter(
        figure,
        x=[label.longitude for label in labels],
        y=[label.latitude for label in labels],
        text=[plain(label.text) if label.town else f"<b>{plain(label.text)}</b>" for label in labels],
        textposition=[f"{_UP[label.side[1] + 1]} {_ACROSS[label.side[0] + 1]}" for label in labels],
        textfont={"size": map_labels.SIZE - 1, "shadow": _HALO},
        name="names",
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
