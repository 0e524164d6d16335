"""Figures of episodes."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from tailcore.plots.quick import add_scatter
from tailcore.plots.review import colour_bar, error_bars
from tailcore.plots.theme import ACCENT, GREY, STRENGTH, Plot, faint, new_figure, plain
from tailcore.reviewing.wording.episodes import span_text

MOST_SERIES = 25
"""Lines that can be told apart."""
_LEAP_YEAR = 2000  # every day of any year has a place in it
_DAY_MS = 86_400_000


def _in_leap_year(dates: pd.Series) -> pd.Series:
    return pd.to_datetime({"year": _LEAP_YEAR, "month": dates.dt.month, "day": dates.dt.day})


def calendar_figure(days: pd.DataFrame, table: pd.DataFrame, chosen: int | None = None) -> Plot:
    """A row per year. Each episode of `table` has a point at its peak, in the table's order."""
    years, place = days["date"].dt.year, _in_leap_year(days["date"]).dt.day_of_year
    rows = np.arange(years.min(), years.max() + 1)
    grid = np.full((len(rows), 366), np.nan, np.float32)
    grid[years - rows[0], place - 1] = 100 * days["share"]
    figure = new_figure(height=110 + min(max(20 * len(rows), 50), 380))
    figure.add_heatmap(
        z=grid,
        x0=f"{_LEAP_YEAR}-01-01",
        dx=_DAY_MS,
        y=rows,
        zmin=0,
        zmax=max(10, 100 * table["share"].quantile(0.9)) if len(table) else 100,
        colorscale=list(STRENGTH),
        colorbar=colour_bar("%"),
        ygap=2,
        hoverongaps=False,
        hovertemplate="%{x|%-d %b} %{y}: %{z:.0f}% of stations<extra></extra>",
    )
    if len(table):
        picked = np.arange(len(table)) == chosen
        add_scatter(
            figure,
            x=_in_leap_year(table["peak"]),
            y=table["peak"].dt.year,
            text=[f"{span_text(row.start, row.end)}: {row.stations} stations" for row in table.itertuples()],
            mode="markers",
            marker={
                "symbol": "circle-open",
                # Numbers on a scale, since plotly would parse a colour for every point.
                "color": picked.astype(int),
                "colorscale": [faint(GREY, 0), GREY],
                "cmin": 0,
                "cmax": 1,
                "size": 20,
                "line": {"width": 3},
            },
            unselected={"marker": {"opacity": 1}},
            hovertemplate="%{text}<extra></extra>",
            showlegend=False,
        )
    for year in rows[np.isnan(grid).all(axis=1)].tolist():
        gap = {"x": 0.5, "xref": "paper", "y": year, "showarrow": False}
        figure.add_annotation(text="no data", font={"color": GREY, "size": 11}, **gap)
    span = [f"{_LEAP_YEAR - 1}-12-31 12:00", f"{_LEAP_YEAR}-12-31 12:00"]
    across = {"type": "date", "tickformat": "%b", "range": span, "side": "top", "tickangle": 0}
    down = {"range": [rows[-1] + 0.5, rows[0] - 0.5], "dtick": -(-len(rows) // 16), "tickformat": "d"}
    plainly = {"showgrid": False, "fixedrange": True}
    figure.update_layout(
        xaxis=across | plainly, yaxis=down | plainly, margin={"t": 24, "b": 50}, hoverdistance=8
    )
    return Plot(figure, days)


def series_figure(
    series: pd.DataFrame,
    episode: pd.Series,
    labels: Mapping[str, str],
    colours: Mapping[str, str],
    unit: str,
    limit: float | None,
) -> Plot:
    """The first MOST_SERIES stations of `Episodes.series`, with a dot on each extreme day."""
    figure, seen = new_figure("", plain(unit) or "Value", height=380), set()
    shown = series[series["station_id"].isin(series["station_id"].unique()[:MOST_SERIES])]
    for (station_id, kind), rows in shown.groupby(["station_id", "type"], sort=False):
        add_scatter(
            figure,
            x=rows["date"].to_numpy(),
            y=rows["value"].to_numpy(),
            name=plain(kind),
            legendgroup=plain(kind),
            showlegend=kind not in seen,
            mode="lines+markers",
            line={"color": faint(colours[kind], 0.55), "width": 1.3},
            marker={"color": colours[kind], "size": 7 * rows["extreme"].to_numpy(int), "line": {"width": 0}},
            hovertemplate=plain(labels[station_id]) + "<br>%{x|%-d %b %Y}: %{y:.4~g}<extra></extra>",
        )
        seen.add(kind)
    half = pd.Timedelta(hours=12)
    figure.add_vrect(
        episode["start"] - half, episode["end"] + half, fillcolor=faint(GREY), line_width=0, layer="below"
    )
    if limit is not None:
        figure.add_hline(limit, line={"color": GREY, "dash": "dash", "width": 1.5})
    figure.update_layout(xaxis={"tickformat": "%-d %b"}, legend_itemsizing="constant", showlegend=True)
    return Plot(figure, series)


def duration_figure(table: pd.DataFrame) -> Plot:
    figure = new_figure("Days", "Episodes", height=300)
    figure.add_bar(
        x=table["days"],
        y=table["episodes"],
        marker_color=faint(ACCENT, 0.8),
        hovertemplate="%{x} days: %{y}<extra></extra>",
    )
    figure.update_xaxes(dtick=1 if len(table) <= 15 else None)
    return Plot(figure, table)


def type_figure(table: pd.DataFrame, colours: Mapping[str, str]) -> Plot:
    """From `by_type`."""
    figure = new_figure("Stations extreme on an episode's day, in 100", height=300)
    figure.add_bar(
        y=[plain(f"{row.type} ({row.stations})") for row in table.itertuples()],
        x=100 * table["hit"],
        error_x=error_bars(table, "hit", 100, "hit_") | {"color": GREY},
        orientation="h",
        width=0.6,
        marker_color=[faint(colours[kind], 0.8) for kind in table["type"]],
        hovertemplate="%{y}: %{x:.0f} in 100<extra></extra>",
    )
    figure.update_yaxes(autorange="reversed")
    return Plot(figure, table)
