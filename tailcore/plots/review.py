"""Figures of a network's review."""

from collections.abc import Mapping
from itertools import cycle

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from tailcore.dates import first_days
from tailcore.plots.static_map import static_map
from tailcore.plots.theme import ACCENT, GREY, STRENGTH, Plot, faint, new_figure, plain
from tailcore.reviewing.flags import Flag
from tailcore.reviewing.wording.episodes import rate_text
from tailcore.reviewing.wording.stations import region_name

# Apart from the station types' colours, and from each other for most kinds of colour blindness.
_REGIONS = ("#8E5BD9", "#D9A400", "#00A5B5", "#D1437B", "#6B8E23", "#A0714F", "#8FB8FF", "#FF9D8A")
CLOSING_COLOURS = {"To close": ACCENT, "To keep": GREY}
MOST_NUMBERED = 12
NAMED_UP_TO = 40
"""Rows of a matrix that have room for their names."""
_GOLDEN_ANGLE = np.pi * (3 - np.sqrt(5))
_LONGEST_NAME = 16
_LEAST_RANGE = 0.15  # of a colour scale, so that noise round chance is not painted as strong


def strongest(values: pd.Series | pd.DataFrame, chance: float) -> float:
    """The top of a colour scale that starts at `chance`."""
    return float(min(np.nanmax(np.asarray(values), initial=chance + _LEAST_RANGE), 1))


def region_colours(count: int, faint: bool = False) -> dict[str, str]:
    """By the regions' names, the last being that of stations in none."""
    names = [region_name(number, faint) for number in range(1, count + 1)]
    return dict(zip(names, cycle(_REGIONS))) | {region_name(0): GREY}


def colour_bar(suffix: str = "") -> dict[str, object]:
    """A thin bar under a figure, where it costs a phone no width."""
    place = {"orientation": "h", "y": 0, "yref": "container", "yanchor": "bottom", "x": 1, "xanchor": "right"}
    return place | {"thickness": 9, "len": 240, "lenmode": "pixels", "outlinewidth": 0, "ticksuffix": suffix}


def matrix_figure(
    chi: pd.DataFrame, labels: Mapping[str, str], chance: float, marked: str | None = None
) -> go.Figure:
    """The `marked` station's row is framed. A heatmap hears no click, so the diagonal has points."""
    names, count = [plain(labels[station_id]) for station_id in chi.index], len(chi)
    figure = new_figure(height=650 if count > 28 else min(540, 250 + 30 * count))
    named = count <= NAMED_UP_TO
    top = strongest(chi, chance) if named else strongest(pd.Series([np.nanquantile(chi, 0.995)]), chance)
    hover = "%{y}<br>%{x}<br>%{z:.0f} in 100<extra></extra>"
    figure.add_heatmap(
        z=(100 * chi.to_numpy()).astype(np.float32),
        x=names,
        y=names,
        zmin=100 * chance,
        zmax=100 * top,
        colorscale=list(STRENGTH),
        colorbar=colour_bar(),
        hovertemplate=hover,
        hoverongaps=False,
        texttemplate="%{z:.0f}" if count <= 10 else None,
        xgap=int(named),
        ygap=int(named),
    )
    figure.add_scatter(
        x=names,
        y=names,
        mode="markers",
        marker={"color": faint(GREY, 0.8 if named else 0.3), "size": 8 if named else 2},
        hovertemplate="%{y}<br>Click to show it on the map<extra></extra>",
        unselected={"marker": {"opacity": 1}},
        showlegend=False,
    )
    if marked in chi.index:
        row, half = chi.index.get_loc(marked), max(0.5, count / 200)
        figure.add_hrect(row - half, row + half, line={"color": GREY, "width": 1.5}, fillcolor=faint(GREY, 0))
    short = [plain(_shortened(labels[station_id])) for station_id in chi.index]
    axis = {"type": "category", "showgrid": False, "showticklabels": False, "ticks": "", "fixedrange": named}
    ticks = {"showticklabels": True, "tickvals": names, "ticktext": short, "tickfont": {"size": 11}}
    figure.update_layout(
        xaxis=axis | {"range": [-0.5, count - 0.5]},
        yaxis=axis | {"range": [count - 0.5, -0.5]} | (ticks if named else {}),
        margin={"t": 8, "b": 50},
        hoverdistance=6,
    )
    return figure


def _shortened(label: str) -> str:
    """The end is kept, since that is where like names differ."""
    half = _LONGEST_NAME // 2
    return label if len(label) <= _LONGEST_NAME + 2 else f"{label[: half + 2]}…{label[-half + 1 :]}"


def history_figure(history: pd.DataFrame, flag: Flag | None, colour: str, events: str) -> Plot:
    """A station's agreement with its neighbours. Monthly maxima are noisy, so they are averaged."""
    table = history.assign(month=first_days(history["month"]))
    if events == "months":
        smooth = table[["observed", "usual"]].rolling(12, center=True, min_periods=6).mean()
        table = table.assign(**smooth.where(table["observed"].notna()))
    figure = new_figure("", "Correlation with neighbours", height=300)
    for column, name, line in (
        ("usual", "Expected", {"color": GREY, "dash": "dot", "width": 1.5}),
        ("observed", "Observed", {"color": colour, "width": 2}),
    ):
        figure.add_scatter(
            x=table["month"],
            y=table[column],
            name=name,
            line=line,
            mode="lines",
            hovertemplate="%{x|%b %Y}: %{y:.2f}",
        )
    if flag:
        start, end = map(str, first_days([flag.first, flag.last]))
        figure.add_vrect(start, end, fillcolor=faint(ACCENT), line_width=0, layer="below")
    figure.update_yaxes(zeroline=True, zerolinecolor=faint(GREY, 0.6), rangemode="tozero")
    return Plot(figure, table)


def closing_marks(stations: pd.DataFrame, closed: list[str]) -> pd.DataFrame:
    """The stations, with a key of CLOSING_COLOURS as their ``type``."""
    return stations.assign(type=np.where(stations["station_id"].isin(closed), *CLOSING_COLOURS))


def plan_map(stations: pd.DataFrame, closed: list[str], width: int, height: int) -> Plot:
    """A map that prints. The `closed` stations are numbered in that order, since names seldom all fit."""
    marked = closing_marks(stations, closed)
    plot = static_map(marked, CLOSING_COLOURS, width=width, height=height, towns_only=True)
    if len(closed) <= MOST_NUMBERED:
        places = stations.set_index("station_id").loc[closed, ["longitude", "latitude"]].to_numpy(float)
        for number, (longitude, latitude) in enumerate(places, 1):
            if np.isnan(longitude + latitude):
                continue
            angle = _GOLDEN_ANGLE * number  # so that the numbers of near stations point different ways
            plot.figure.add_annotation(
                x=longitude,
                y=latitude,
                ax=20 * np.cos(angle),
                ay=20 * np.sin(angle),
                text=f"<b>{number}</b>",
                font={"color": "white"},
                bgcolor=ACCENT,
                arrowcolor=ACCENT,
                arrowwidth=1,
            )
    return plot


def plan_figure(curve: pd.DataFrame, count: int, what: str) -> Plot:
    """From `Plan.curve`, with the bar for `count` stations marked. `what` is `OpenNetwork.extremes_text`."""
    figure = new_figure("Stations closed", f"{plain(what[0].upper() + what[1:])} missed a year", height=320)
    figure.add_bar(
        x=curve["closed"],
        y=curve["missed_a_year"],
        text=[rate_text(missed) if missed else "0" for missed in curve["missed_a_year"]],
        textposition="outside",
        cliponaxis=False,
        marker_color=[ACCENT if closed == count else faint(GREY, 0.5) for closed in curve["closed"]],
        unselected={"marker": {"opacity": 1}},
        hovertemplate="Closing the best %{x} misses %{text} a year<extra></extra>",
    )
    figure.update_xaxes(tickvals=curve["closed"], tickangle=0)
    figure.update_yaxes(range=[0, max(1.1 * curve["missed_a_year"].max(), 1)])
    return Plot(figure, curve)


def error_bars(table: pd.DataFrame, middle: str, scale: float = 1, prefix: str = "") -> dict[str, object]:
    """For a table with ``lower`` and ``upper``, after any `prefix`."""
    above, below = table[f"{prefix}upper"] - table[middle], table[middle] - table[f"{prefix}lower"]
    return {"array": scale * above, "arrayminus": scale * below, "thickness": 1.3, "width": 3}


def comparison_figure(table: pd.DataFrame, names: Mapping[str, str], colours: Mapping[str, str]) -> Plot:
    """From `compare_regions`. `names` gives those of the ``first`` and ``second`` regions."""
    figure = new_figure("Distance (km)", "Extremes shared, in 100")
    table = table.replace({"pairs_of": names})
    for name, rows in table.groupby("pairs_of", sort=False):
        figure.add_scatter(
            x=rows["distance_km"],
            y=100 * rows["chi"],
            error_y=error_bars(rows, "chi", 100),
            name=name if name in colours else "Between them",
            mode="lines+markers",
            line={"color": colours.get(name, GREY), "dash": "solid" if name in colours else "dot"},
            hovertemplate="%{x:.0f} km: %{y:.0f} in 100",
        )
    figure.update_yaxes(rangemode="tozero")
    return Plot(figure, table)
