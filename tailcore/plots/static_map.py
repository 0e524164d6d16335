"""A station map as a plain x-y figure, for pages that must print and may fetch nothing."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from tailcore.plots.outlines import Frame, land
from tailcore.plots.theme import GREY, Plot, faint, new_figure, plain


def static_map(stations: pd.DataFrame, colours: Mapping[str, str], *, height: int = 420) -> Plot:
    """Stations by type over coasts and borders, with a kilometre as long eastwards as northwards."""
    frame, figure = Frame.around(stations), new_figure("Longitude (°)", "Latitude (°)", height=height)
    if rings := [point for polygon in land(frame) for point in (*polygon[0], [np.nan, np.nan])]:
        x, y = np.array(rings, dtype=np.float32).T
        style = {
            "fill": "toself",
            "fillcolor": faint(GREY, 0.1),
            "line": {"color": faint(GREY, 0.6), "width": 0.7},
        }
        figure.add_scatter(x=x, y=y, mode="lines", hoverinfo="skip", showlegend=False, **style)
    for kind, count in stations["type"].value_counts().items():
        rows = stations[stations["type"] == kind]
        figure.add_scatter(
            x=rows["longitude"],
            y=rows["latitude"],
            name=plain(f"{kind} ({count})"),
            text=[plain(f"{name} ({id_})") for name, id_ in rows[["name", "station_id"]].to_numpy()],
            mode="markers",
            marker={"color": faint(colours[str(kind)], 0.85), "size": 8 if len(stations) < 100 else 5},
            hoverinfo="text",
        )
    figure.update_xaxes(range=[frame.west, frame.east], showgrid=False)
    ratio = 111.2 / frame.km_per_degree_east
    figure.update_yaxes(range=[frame.south, frame.north], showgrid=False, scaleanchor="x", scaleratio=ratio)
    return Plot(figure.update_layout(showlegend=True), stations)
