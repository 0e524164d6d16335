"""An alert rule: a zone's days by year, and its stations as bars and on a map."""

import numpy as np
import pandas as pd
import pydeck as pdk

from tailcore.alerting import Alerts
from tailcore.alerting.status import BREACH, UNKNOWN, WITHIN
from tailcore.alerting.tables import status_text
from tailcore.plots.curves import add_curve
from tailcore.plots.maps import type_map, value_map
from tailcore.plots.static_map import static_map
from tailcore.plots.theme import ACCENT, GOLD, GREY, SKY, Plot, faint, new_figure, plain, station_label
from tailcore.wording.phrases import counted

STATUS_COLOURS = {BREACH: ACCENT, UNKNOWN: GOLD, WITHIN: SKY}
_ABOVE, _NEVER, _SILENT = "above the limit", "never above", "no values"
_COLOURS = STATUS_COLOURS | {_ABOVE: ACCENT, _NEVER: SKY, _SILENT: GOLD}


def alerts_figure(alerts: Alerts, zone: str) -> Plot:
    """The days on which a zone met the rule in each year, and the rate at that year's levels."""
    table, scale = alerts.table[alerts.table["zone"] == zone], alerts.rule.scale
    figure = new_figure("", "Days a year", height=380)
    whole = table["mostly_reported"]
    for name, rows, pattern in (
        ("observed", table[whole], ""),
        ("part reported", table[~whole], "/"),
    ):
        if len(rows):
            figure.add_bar(
                x=rows["year"],
                y=rows["observed"],
                customdata=rows[["days_reported", "stations"]],
                name=name,
                marker={"color": faint(GREY, 0.45), "pattern": {"shape": pattern}},
                hovertemplate="%{x}: %{y} of %{customdata[0]} days, %{customdata[1]} stations",
            )
    # The rate of a year that few stations reported would be theirs, and not the zone's.
    years = range(table["year"].min(), table["year"].max() + 1)
    every = table[whole].set_index("year").reindex(years).reset_index()
    name = "at that year's levels" + ("" if scale == 1 else f", {100 * (scale - 1):+.3g}%".replace("-", "−"))
    add_curve(figure, every.rename(columns={"expected": "estimate"}), "year", name=name, colour=ACCENT)
    hover = "%{x}: %{y:.3~r} (%{customdata[0]:.2~r} to %{customdata[1]:.3~r})"
    figure.update_traces(hovertemplate=hover, selector={"name": plain(name)})
    top = 1.06 * np.nanmax([1, table["observed"].max(), every["upper"].max()])
    if table["stations"].max() > 1:
        alone = every[["year"]].assign(estimate=every["independent"])
        label = "if unrelated" + (" (off the top)" if every["independent"].min() > top else "")
        add_curve(figure, alone, "year", name=label, colour=GREY, dash="dot", width=1.8)
        figure.update_traces(hovertemplate="%{x}: %{y:.3~r}", selector={"name": label})
    for year in sorted(set(years) - set(table["year"])):
        figure.add_annotation(
            x=year, y=0, text="no data", textangle=-90, yanchor="bottom", showarrow=False, font_color=GREY
        )
    figure.update_layout(barmode="overlay", yaxis_range=[0, top])
    figure.update_xaxes(tickformat="d", dtick=max(1, len(every) // 8), showgrid=False)
    return Plot(figure, table)


def stations_figure(alerts: Alerts, most: int = 15, *, longest: int = 34) -> Plot:
    """The days above the limit at the `most` stations that have the most, against the allowed days.

    Their labels are cut to the `longest` number of letters.
    """
    rule, stations = alerts.rule, _kinds(alerts)
    stations["days"] = stations["averaged"].fillna(stations["observed"].astype(float))
    shown = stations.dropna(subset="days").nlargest(most, "days")
    title = f"Days above {rule.limit:g} {plain(alerts.unit)}"
    if rule.years > 1:
        title += f", mean of {rule.years} years"
    figure = new_figure(title, height=110 + 20 * len(shown))
    places = pd.Series(range(len(shown)), shown.index)
    for kind, rows in shown.groupby("type"):
        figure.add_bar(
            x=rows["days"],
            y=places[rows.index],
            orientation="h",
            name=str(kind),
            marker_color=_COLOURS[str(kind)],
            text=rows["days"].round(1),
            textposition="outside",
            cliponaxis=False,
            hovertext=list(map(plain, _tips(rows, alerts))),
            hoverinfo="text",
        )
    end = 1.3 * max(shown["days"].max(), rule.allowed or 1)
    if rule.allowed:
        figure.add_vline(rule.allowed, line={"color": GREY, "width": 1.5, "dash": "dot"})
        allowed = f"{counted(rule.allowed, 'hour' if rule.hourly else 'day')} allowed"
        side = "right" if rule.allowed > end / 2 else "left"
        place = {"x": rule.allowed, "y": 0, "yref": "paper", "xanchor": side, "yanchor": "bottom"}
        figure.add_annotation(text=allowed, showarrow=False, font_color=GREY, **place)
    names = [plain(_label(row.station_id, row.name, longest)) for row in shown.itertuples()]
    figure.update_yaxes(tickvals=places, ticktext=names, range=[len(shown) + 0.5, -0.6], showgrid=False)
    figure.update_xaxes(range=[0, end])
    return Plot(figure.update_layout(barmode="overlay", showlegend=True), alerts.latest_by_station)


def status_map(alerts: Alerts, *, height: int = 420) -> Plot:
    """The stations by status, as a figure that prints."""
    stations = _kinds(alerts).drop_duplicates("station_id")
    return Plot(static_map(stations, _COLOURS, height=height).figure, alerts.latest_by_station)


def stations_deck(alerts: Alerts, *, height: int) -> pdk.Deck:
    """The stations by status, faint where nothing is amiss; with no allowed days, by their days above."""
    stations = _kinds(alerts).drop_duplicates("station_id")
    texts = _tips(stations, alerts)
    if alerts.rule.allowed is not None:
        clear = (stations["status"] == WITHIN) & (stations["doubt"] == "") & ~(stations["cut_needed"] > 0)
        chosen = None if clear.all() else stations["station_id"][~clear]
        return type_map(stations, STATUS_COLOURS, chosen=chosen, texts=texts, height=height)
    days = stations["observed"].astype(float)
    return value_map(stations, days, 0, np.nanmax([1, *days]), texts=texts, height=height)


def _kinds(alerts: Alerts) -> pd.DataFrame:
    """The stations with their status as ``type``; with no allowed days, whether they were ever above."""
    stations = alerts.latest_by_station
    if alerts.rule.allowed is not None:
        return stations.assign(type=stations["status"])
    days = stations["observed"].fillna(-1).to_numpy(int)
    return stations.assign(type=np.select([days > 0, days == 0], [_ABOVE, _NEVER], _SILENT))


def _tips(stations: pd.DataFrame, alerts: Alerts) -> list[str]:
    tips = []
    for row in stations.itertuples():
        days = f"above on {row.observed} of {row.days_reported} days" if row.days_reported else _SILENT
        status = "" if alerts.rule.allowed is None else f"; {status_text(row.status, row.doubt)}"
        tips.append(f"{row.year}: {days}{status}")
    return tips


def _label(station_id: str, name: object, longest: int) -> str:
    """With the id, if there is room."""
    label = station_label(station_id, name)
    if len(label) > longest and isinstance(name, str) and name:
        label = name
    return label if len(label) <= longest else f"{label[: longest - 1]}…"
