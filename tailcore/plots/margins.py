"""One station's monthly maxima, and how well its margin describes them."""

import numpy as np
import pandas as pd

from tailcore.margins import Margins
from tailcore.plots.theme import ACCENT, GREY, Plot, faint, new_figure, plain


def month_labels(year: pd.Series, month: pd.Series) -> list[str]:
    """``2005-03``, which plotly also reads as a date."""
    return [f"{y:04d}-{m:02d}" for y, m in zip(year, month, strict=True)]


def series_figure(margins: Margins, station_id: str, level: float, colour: str) -> Plot:
    """The maxima over the margin's median and its quantile at `level`; months above that stand out."""
    table = margins.table().query("station_id == @station_id")[["year", "month", "value", "uniform"]]
    seen = table["year"] * 12 + table["month"] - 1
    months = np.arange(seen.min(), seen.max() + 1)
    table = pd.DataFrame({"year": months // 12, "month": months % 12 + 1}).merge(table, how="left")
    for name, p in (("low_quantile", 1 - level), ("median", 0.5), ("high_quantile", level)):
        table[name] = margins.quantile(station_id, table["year"], table["month"], p)

    network, dates = margins.network, np.array(month_labels(table["year"], table["month"]))
    unit = f" ({network.unit})" if network.unit else ""
    figure = new_figure("", plain(f"Monthly maximum {network.pollutant}".strip() + unit), height=360)
    edge = {"x": dates, "mode": "lines", "line": {"width": 0}, "hovertemplate": "%{y:.4~g}"}
    figure.add_scatter(y=table["low_quantile"], name="low", showlegend=False, **edge)
    usual = f"{100 * (1 - level):.3g}–{100 * level:g}%"
    figure.add_scatter(
        y=table["high_quantile"], name=usual, fill="tonexty", fillcolor=faint(colour, 0.2), **edge
    )
    figure.add_scatter(y=table["median"], name="median", **edge | {"line": {"color": colour, "width": 1.5}})
    extreme = (table["uniform"] > level).to_numpy()
    for name, rows, marker in (
        ("observed", ~extreme, {"color": GREY, "size": 4.5}),
        ("extreme", extreme, {"color": ACCENT, "size": 8}),
    ):
        hover = "%{x|%b %Y}: %{y:.4~g}"
        figure.add_scatter(
            x=dates[rows],
            y=table["value"][rows],
            name=name,
            mode="markers",
            marker=marker,
            hovertemplate=hover,
        )
    return Plot(figure.update_layout(legend_traceorder="normal"), table)


def qq_figure(margins: Margins, station_id: str, colour: str) -> Plot:
    """The ordered scores against what a right margin would give, with a 95% envelope."""
    table = margins.qq(station_id)
    figure = new_figure("Expected (Gumbel scale)", "Observed (Gumbel scale)", height=360)
    edge = {"x": table["theoretical"], "mode": "lines", "line": {"width": 0}, "hoverinfo": "skip"}
    figure.add_scatter(y=table["lower"], **edge)
    figure.add_scatter(y=table["upper"], fill="tonexty", fillcolor=faint(GREY), **edge)
    figure.add_scatter(y=table["theoretical"], **edge | {"line": {"color": GREY, "width": 1, "dash": "dot"}})
    figure.add_scatter(
        x=table["theoretical"],
        y=table["observed"],
        text=month_labels(table["year"], table["month"]),
        mode="markers",
        marker={"color": colour, "size": 5},
        hovertemplate="%{text}<extra></extra>",
    )
    return Plot(figure.update_layout(showlegend=False), table)
