"""One station's record, how well its margin describes it, and how all stations' extremes spread over time."""

from calendar import month_abbr
from collections.abc import Collection, Mapping

import numpy as np
import pandas as pd

from tailcore.margins import Margins
from tailcore.network.wording import measured
from tailcore.plots.curves import mark_missing_years
from tailcore.plots.theme import ACCENT, GREY, Plot, faint, new_figure, plain

_MOST_DAYS_IN_DETAIL = 800  # beyond, the weekly rhythm of the range is finer than a pixel
_MOST_USUAL_DAYS = 2000  # more dots inside the range only make a blot, and a slow one
_QQ_POINTS = 250  # so many at each end, and between them


def month_labels(year: pd.Series, month: pd.Series) -> list[str]:
    """``2005-03``, which plotly also reads as a date."""
    return [f"{y:04d}-{m:02d}" for y, m in zip(year, month, strict=True)]


def step_labels(table: pd.DataFrame) -> np.ndarray:
    """Each row's ``date`` as text, or its month if it has none."""
    if "date" in table:
        return np.datetime_as_string(table["date"].to_numpy(), "D")
    return np.array(month_labels(table["year"], table["month"]))


def evenly(rows: np.ndarray, most: int) -> np.ndarray:
    """At most so many of the `rows`, evenly spaced."""
    return rows[np.linspace(0, len(rows) - 1, min(len(rows), most)).round().astype(int)]


def record_years(margins: Margins, station_id: str) -> list[int]:
    """The years in which the station has a usable value."""
    return np.unique(margins.months[~np.isnan(margins.uniform[margins.row(station_id)])] // 12).tolist()


def _record(margins: Margins, station_id: str, level: float, year: int | None) -> pd.DataFrame:
    """Every step from the station's first to its last, with the quantiles of its margin."""
    row = margins.row(station_id)
    seen = np.flatnonzero(~np.isnan(margins.uniform[row]) & (year is None or margins.months // 12 == year))
    span = slice(seen[0], seen[-1] + 1)
    table = pd.DataFrame({"year": margins.months[span] // 12, "month": margins.months[span] % 12 + 1})
    day = None
    if margins.dates is not None:
        table["date"] = margins.dates[span]
        day = table["date"].dt.day.to_numpy()
    table = table.assign(value=margins.values[row, span], uniform=margins.uniform[row, span])
    for name, p in (("low_quantile", 1 - level), ("median", 0.5), ("high_quantile", level)):
        table[name] = margins.quantile(station_id, table["year"], table["month"], p, day=day)
    return table


def series_figure(
    margins: Margins, station_id: str, level: float, colour: str, year: int | None = None
) -> Plot:
    """The values, of one `year` or all, over the margin's median and its quantile at `level`.

    Those above it stand out. Over many years of days, the quantiles are drawn as weekly means, and only a
    sample of the days between them.
    """
    table, network = _record(margins, station_id, level, year), margins.network
    dates, usual = step_labels(table), table[["low_quantile", "median", "high_quantile"]]
    usual = usual.where(table.groupby("year")["uniform"].transform("count") > 0, axis=0)
    if crowded := "date" in table and len(table) > _MOST_DAYS_IN_DETAIL:
        usual = usual.rolling(7, center=True).mean().iloc[3:-3:7]
    unit = f" ({network.unit})" if network.unit else ""
    title = measured(margins.events, network.pollutant, network.daily_statistic)
    figure = new_figure("", plain(title + unit), height=360)
    edge = {"x": dates[usual.index], "mode": "lines", "line": {"width": 0}, "hovertemplate": "%{y:.4~g}"}
    name = f"{100 * (1 - level):.3g}–{100 * level:g}%"
    # A fill would run across a gap, so each stretch of years has its own.
    known = usual["median"].notna()
    for index, (_, stretch) in enumerate(usual[known].groupby((~known).cumsum()[known])):
        part = edge | {"x": dates[stretch.index], "legendgroup": name}
        figure.add_scatter(y=stretch["low_quantile"], name="low", showlegend=False, **part)
        fill = {"fill": "tonexty", "fillcolor": faint(colour, 0.2), "showlegend": index == 0}
        figure.add_scatter(y=stretch["high_quantile"], name=name, **fill, **part)
    median = {"line": {"color": colour, "width": 1.5}, "zorder": int(crowded)}
    figure.add_scatter(y=usual["median"], name="median", **edge | median)
    extreme = (table["uniform"] > level).to_numpy()
    inside = np.flatnonzero(table["uniform"].between(1 - level, level))
    drawn = (table["uniform"] < 1 - level).to_numpy(copy=True)
    drawn[evenly(inside, _MOST_USUAL_DAYS)] = True
    observed = "observed (a sample)" if len(inside) > _MOST_USUAL_DAYS else "observed"
    for name, rows, marker in (
        (
            observed,
            drawn,
            {"color": faint(GREY, 0.55) if crowded else GREY, "size": 2.2 if crowded else 4.5},
        ),
        ("extreme", extreme, {"color": ACCENT, "size": 4.5 if crowded else 8}),
    ):
        date_format = "%e %b %Y" if "date" in table else "%b %Y"
        hover = "%{x|" + date_format + "}: %{y:.4~g}"
        figure.add_scatter(
            x=dates[rows],
            y=table["value"][rows],
            name=name,
            mode="markers",
            marker=marker,
            hovertemplate=hover,
        )
    mark_missing_years(figure, table.loc[table["uniform"].notna(), "year"].unique().tolist(), dates=True)
    return Plot(figure.update_layout(legend_traceorder="normal", legend_itemsizing="constant"), table)


def qq_figure(margins: Margins, station_id: str, colour: str) -> Plot:
    """The ordered scores against what a right margin would give, with a 95% envelope."""
    whole = margins.qq(station_id)
    ranks = np.arange(len(whole))
    ends = np.minimum(ranks, ranks[::-1]) < _QQ_POINTS
    table = whole[ends | (ranks % -(-len(whole) // _QQ_POINTS) == 0)]  # the rest overlap
    figure = new_figure("Expected (Gumbel scale)", "Observed (Gumbel scale)", height=360)
    edge = {"x": table["theoretical"], "mode": "lines", "line": {"width": 0}, "hoverinfo": "skip"}
    figure.add_scatter(y=table["lower"], **edge)
    figure.add_scatter(y=table["upper"], fill="tonexty", fillcolor=faint(GREY), **edge)
    figure.add_scatter(y=table["theoretical"], **edge | {"line": {"color": GREY, "width": 1, "dash": "dot"}})
    figure.add_scatter(
        x=table["theoretical"],
        y=table["observed"],
        text=step_labels(table),
        mode="markers",
        marker={"color": colour, "size": 5},
        hovertemplate="%{text}<extra></extra>",
    )
    return Plot(figure.update_layout(showlegend=False), whole)


def evenness_figures(
    table: pd.DataFrame, by: str, level: float, colours: Mapping[str, str], rare: Collection[str] = ()
) -> list[Plot]:
    """The share of extremes, then their mean excess, by ``month`` or ``year``. `rare` types start hidden."""
    table, plots = table[table["by"] == by], []
    for measure, title, sound, digits in (
        ("share", "Share that is extreme", 1 - level, ".1%"),
        ("mean_excess", "Mean excess", 1.0, ".2f"),
    ):
        figure = new_figure(by.capitalize(), title, height=250)
        for kind, known in table.groupby("type"):
            rows = known.set_index("period").reindex(range(known["period"].min(), known["period"].max() + 1))
            figure.add_scatter(
                x=rows.index,
                y=rows[measure],
                name=plain(kind),
                mode="lines+markers",
                line={"color": colours[str(kind)], "width": 1.6},
                marker={"size": 5},
                customdata=rows["extremes"],
                hovertemplate=f"%{{x}}: %{{y:{digits}}}, from %{{customdata:,}} extremes",
                visible="legendonly" if kind in rare else True,
            )
        figure.add_hline(sound, line={"color": GREY, "width": 1, "dash": "dot"})
        top = np.fmax(2 * sound, 1.05 * table.loc[~table["type"].isin(rare), measure].max())
        figure.update_yaxes(range=[0, top], tickformat=".3~%" if measure == "share" else "")
        if by == "month":
            figure.update_xaxes(tickvals=list(range(1, 13)), ticktext=month_abbr[1:])
        else:
            figure.update_xaxes(tickformat="d", dtick=-(-table["period"].nunique() // 8))
            mark_missing_years(figure, np.unique(table["period"]).tolist())
        plots.append(Plot(figure, table[["type", "period", "values", "extremes", measure]]))
    return plots
