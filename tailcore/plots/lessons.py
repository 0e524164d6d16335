"""The figures of the Learn page."""

from typing import Any

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from tailcore.plots.curves import AXIS_TITLES, CHANCE, TOGETHER, add_curve, add_points
from tailcore.plots.quick import add_scatter
from tailcore.plots.theme import (
    ACCENT,
    BLUE,
    GREY,
    ORANGE,
    OVER_PANELS,
    Plot,
    faint,
    new_figure,
    new_panels,
    panel,
    plain,
)
from tailcore.study.covariate_lesson import Band
from tailcore.study.lessons import Projected
from tailcore.study.real_episode import RealEpisode, RealPair
from tailcore.study.station_lessons import DaysAndMonths, SeasonEffect
from tailcore.study.trend_lesson import TREND_DISTANCE_KM, YearEffect
from tailcore.tail.coefficients import Coefficient
from tailcore.tail.regimes import Regime
from tailcore.wording.phrases import SYMBOLS

_HEIGHT = 340
# A browser takes a second over six thousand dots, most of which would lie under others.
_SCORES_DRAWN = 600
_DOTS_ACROSS, _DOTS_UP = 90, 50  # a panel's size, in dots that about touch
_RANGES = {"theta": (2.05, 0.95), "eta": (0.45, 1.15)}  # stronger is up
_MARK = {"color": GREY, "width": 1, "dash": "dot"}
_SHARED = "Extremes shared, times in 100"
_EXPONENTIAL = ("First station, stretched", "Second station, stretched")


def episode_figure(worst: RealEpisode, pair: RealPair) -> Plot:
    """Two stations' values round the episode, and against each other on all their days."""
    days, figure = pair.days, _pair("The episode", f"All {len(pair.days):,} days")
    around = days[days["date"].between(*worst.shown)]
    sides = zip(("first", "second"), pair.ids, pair.thresholds, (BLUE, ORANGE), "xy", strict=True)
    for column, station, threshold, colour, axis in sides:
        name = f"{column.capitalize()} station, {plain(station)}"
        add_curve(figure, around.assign(estimate=around[column]), "date", name=name, colour=colour, width=1.8)
        line = {"type": "line", "line": _MARK | {"color": colour, "width": 1.4}}
        figure.add_shape(x0=0, x1=1, xref="x domain", y0=threshold, y1=threshold, yref="y", **line)
        other = "y" if axis == "x" else "x"
        at = {f"{axis}0": threshold, f"{axis}1": threshold, f"{axis}ref": f"{axis}2"}
        figure.add_shape(**at, **{f"{other}0": 0, f"{other}1": 1, f"{other}ref": f"{other}2 domain"}, **line)
    top = 1.05 * days[["first", "second"]].max(axis=None)
    both = (days[["first", "second"]] >= list(pair.thresholds)).all(axis=1)
    rest = _in_sight(days[~both], "first", "second", top, top)
    _dots(figure, rest["first"], rest["second"], GREY, 1, opacity=0.6)
    _dots(figure, days["first"][both], days["second"][both], ACCENT, 1, "Extreme at both")
    _axes(figure, 0, "", "Daily PM10 (µg/m³)")
    _axes(figure, 1, "First station", "Second station", range=[0, top])
    return Plot(figure.update_layout(xaxis={"type": "date", "tickformat": "%-d %b"}), days)


def copula_figure(sample: Projected, shares: pd.DataFrame) -> Plot:
    """A sample's scores, and the copula's χ at ever rarer levels."""
    figure, first = _pair("A dot a month", "χ at ever rarer levels"), sample.table.head(_SCORES_DRAWN)
    _dots(figure, first["uniform_a"], first["uniform_b"], BLUE, 0, opacity=0.6)
    for column, name, colour, dash in (
        ("chi", "χ", ACCENT, "solid"),
        ("limit", "Its limit, 2 − θ", ORANGE, "dash"),
        ("chance", CHANCE.capitalize(), GREY, "dot"),
    ):
        rows = shares.assign(estimate=100 * shares[column])
        add_curve(figure, rows, "one_in", name=name, colour=colour, dash=dash, **panel(1))
    _axes(figure, 0, "First station's score", "Second station's score", range=[0, 1])
    _axes(figure, 1, "The worst month in…", _SHARED)
    rarity = {"type": "log", "dtick": 1, "tickformat": ","}
    return Plot(figure.update_layout(xaxis2=rarity, yaxis2_range=[-3, 103]), shares)


def projection_figure(sample: Projected) -> Plot:
    """The months that count as extreme, and the slope of their projections."""
    table, limit, experiment = sample.table, sample.threshold, sample.experiment
    deficits, top = experiment.regime.linked, _top(table)
    figure = _pair("Either is extreme" if deficits else "Both are extreme", "The slope")
    furthest = 1.5 * limit if deficits else table["projection"].max()
    ordinary, extreme = table[~table["extreme"]], table[table["extreme"]]
    rows = _in_sight(ordinary, "exponential_a", "exponential_b", top, top)
    _dots(figure, rows["exponential_a"], rows["exponential_b"], GREY, 0, "Ordinary", opacity=0.6)
    _dots(figure, extreme["exponential_a"], extreme["exponential_b"], ACCENT, 0, "Extreme")
    highest = furthest if deficits else table["rarity"].max()
    rows = _in_sight(ordinary, "projection", "rarity", furthest, highest)
    _dots(figure, rows["projection"], rows["rarity"], GREY, 1, opacity=0.6)
    _dots(figure, extreme["projection"], extreme["rarity"], ACCENT, 1)

    corner = limit * np.array([experiment.omega, 1 - experiment.omega])
    a, b = -np.log(-np.expm1(-corner)) if deficits else corner
    end = 0 if deficits else top
    edge = pd.DataFrame({"x": [a, a, end], "estimate": [end, b, b]})
    add_curve(figure, edge, "x", name="Threshold", colour=ACCENT, width=1.2, legend=False)

    start = (0.0, 0.0) if deficits else (limit, -np.log1p(-experiment.level))
    x = np.array([start[0], furthest])
    for name, rate, colour, dash in (
        ("Fitted", sample.rate, BLUE, "solid"),
        (CHANCE.capitalize(), 1.0, GREY, "dot"),
        (TOGETHER.capitalize(), experiment.scale.lowest_rate, GREY, "dash"),
    ):
        line = pd.DataFrame({"x": x, "estimate": start[1] + rate * (x - start[0])})
        add_curve(figure, line, "x", name=name, colour=colour, dash=dash, width=1.8, **panel(1))
    _axes(figure, 0, *_EXPONENTIAL, range=[0, top])
    _axes(figure, 1, "Projection m", "−log(share of months above m)")
    if deficits:
        figure.update_layout(xaxis2_range=[0, x[1]], yaxis2_range=[0, x[1]])
    return Plot(figure, table)


def growth_figure(table: pd.DataFrame, scale: Coefficient) -> Plot:
    """Several samples' estimates as they grow, and the two values that they might approach."""
    figure = new_figure("Months in the sample", AXIS_TITLES[scale.name], height=_HEIGHT)
    for number, rows in table.groupby("sample"):
        add_curve(
            figure, rows, "rows", name="One sample", colour=faint(BLUE, 0.55), width=1.4, legend=number == 1
        )
    _truths(figure, rows, "rows", 0)
    if scale.fully_dependent < scale.independent:
        figure.update_yaxes(autorange="reversed")
    return Plot(figure.update_xaxes(type="log", tickvals=rows["rows"], tickformat=","), table)


def regimes_figure(table: pd.DataFrame, suited: str) -> Plot:
    """θ and η by level. `suited` is the regime that the copula belongs to."""
    regimes = {Regime.AD: "θ", Regime.AI: "η"}
    figure = _pair(
        *(f"{title}: {'right' if key == suited else 'wrong'} regime" for key, title in regimes.items())
    )
    for index, regime in enumerate(regimes):
        rows = table[table["regime"] == regime].assign(x=lambda t: -np.log1p(-t["level"]))
        _truths(figure, rows, "x", index)
        style = {"showlegend": not index, "hovertemplate": "%{y:.3f}", **panel(index)}
        add_points(figure, rows, "x", name="Estimate", colour=BLUE, **style)
        _axes(figure, index, "Threshold level", AXIS_TITLES[Coefficient.of(regime, None).name])
    figure.update_xaxes(tickvals=rows["x"], ticktext=[f"{100 * level:g}%" for level in rows["level"]])
    return Plot(figure.update_layout(yaxis_range=_RANGES["theta"], yaxis2_range=_RANGES["eta"]), table)


def gaussian_figure(table: pd.DataFrame, q: int, rho: float) -> Plot:
    """θ of a Gaussian pair by correlation: every level faintly, level `q` by both formulas, `rho` marked."""
    columns = {"approximate": ("Approximation", ORANGE), "exact": ("Exact", BLUE)}
    titles = [title for title, _ in columns.values()]
    figure = new_panels(titles, "Correlation ρ", "θ seen at the level", height=_HEIGHT)
    figure.layout.margin.t = OVER_PANELS
    for index, own in enumerate(columns):
        faded: dict[str, Any] = {"colour": faint(GREY, 0.55), "width": 1.0, "legend": False}
        for power, rows in table.groupby("q"):
            add_curve(
                figure, rows.assign(estimate=rows[own]), "rho", name=f"q = {power}", **faded, **panel(index)
            )
        rows = table[table["q"] == q]
        for column, (_, colour) in columns.items():
            style: dict[str, Any] = {
                "colour": colour,
                "dash": "solid" if column == own else "dot",
                "legend": column == own,
            }
            name = f"{column.capitalize()}, q = {q}"
            add_curve(figure, rows.assign(estimate=rows[column]), "rho", name=name, **style, **panel(index))
        x, y = panel(index).values()
        figure.add_shape(type="line", x0=rho, x1=rho, xref=x, y0=0, y1=1, yref=f"{y} domain", line=_MARK)
    return Plot(figure.update_yaxes(range=[2.05, 0.3]), table)


def year_figure(effect: YearEffect) -> Plot:
    """How extreme each year happened to be, and each method's estimate by year."""
    table = effect.table
    figure = _pair("Each year's luck", f"{SYMBOLS[effect.coefficient]} at {TREND_DISTANCE_KM} km")
    bars = {
        "marker_color": faint(GREY, 0.6),
        "showlegend": False,
        "hovertemplate": "%{x}: %{y:.1%}<extra></extra>",
    }
    figure.add_bar(x=table["year"], y=table["extreme_share"], **bars)
    for column, colour, dash in (
        ("published", ORANGE, "solid"),
        ("calibrated", BLUE, "solid"),
        ("truth", GREY, "dash"),
    ):
        rows = table.assign(estimate=table[column])
        add_curve(figure, rows, "year", name=column.capitalize(), colour=colour, dash=dash, **panel(1))
    _axes(figure, 0, "Year", "Station-months in the top 5%")
    _axes(figure, 1, "Year", AXIS_TITLES[effect.coefficient])
    return Plot(figure.update_layout(yaxis_tickformat=".0%", yaxis2_range=_RANGES[effect.coefficient]), table)


def temperature_figure(dots: pd.DataFrame, by_rows: Band, by_months: Band) -> Plot:
    """One curve of θ beside the truth, with its band from single pair-months and from whole months."""
    figure = _pair("By pair-months", "By whole months")
    for index, band in enumerate((by_rows, by_months)):
        first, where = index == 0, panel(index)
        truth = band.table[["temperature"]].assign(estimate=band.table["truth"])
        fitted = "Fitted, with 95% band"
        add_curve(figure, band.table, "temperature", name=fitted, colour=BLUE, legend=first, **where)
        add_curve(figure, truth, "temperature", name="Truth", colour=GREY, dash="dash", legend=first, **where)
        alone = "One temperature alone"
        add_points(figure, dots, "temperature", name=alone, colour=ACCENT, showlegend=first, **where)
        _axes(figure, index, "Temperature (°C)", "θ (up is stronger)")
    figure.update_traces(marker_size=4.5, selector={"name": alone})  # on a phone, larger ones hide the band
    figure.update_yaxes(range=_RANGES["theta"])
    numbers = by_months.table.assign(
        lower_by_pair_months=by_rows.table["lower"], upper_by_pair_months=by_rows.table["upper"]
    )
    return Plot(figure, numbers)


def season_figure(effect: SeasonEffect) -> Plot:
    """One station's record with both thresholds, and how often extremes seem shared by each."""
    table, figure = effect.series, _pair("One station", "All pairs")
    add_curve(
        figure,
        table.assign(estimate=table["value"]),
        "year",
        name="Value",
        colour=GREY,
        width=1,
        legend=False,
    )
    ways = (("fixed", "One threshold", ORANGE, 12), ("seasonal", "The margin's", BLUE, 6))
    for column, name, colour, size in ways:
        add_curve(figure, table.assign(estimate=table[column]), "year", name=name, colour=colour, width=1.4)
        above = table[table["value"] > table[column]]
        dots = {"mode": "markers", "marker": {"color": colour, "size": size}, "hoverinfo": "skip"}
        add_scatter(figure, x=above["year"], y=above["value"], showlegend=False, legendgroup=name, **dots)
    shares = [100 * effect.shares[key] for key in ("fixed", "seasonal", "truth")]
    bars = {"marker_color": [ORANGE, BLUE, GREY], "texttemplate": "%{y:.0f}", "hoverinfo": "skip"}
    figure.add_bar(x=["One threshold", "Margins", "Truth"], y=shares, showlegend=False, **bars, **panel(1))
    _axes(figure, 0, "Year", "Monthly maximum (µg/m³)")
    _axes(figure, 1, "", _SHARED)
    figure.update_layout(xaxis_domain=[0, 0.6], xaxis2_domain=[0.66, 1])
    return Plot(figure, table.assign(**{f"share_{key}": share for key, share in effect.shares.items()}))


def days_figure(result: DaysAndMonths) -> Plot:
    """A month whose two peaks lie apart, and each record's estimate by days and by months."""
    month, shares, figure = result.month, result.shares, _pair("One bad month", "A dot a record")
    for column, colour in (("first", BLUE), ("second", ORANGE)):
        rows, name = month.assign(estimate=month[column]), f"{column.capitalize()} station"
        add_curve(figure, rows, "day", name=name, colour=colour, width=1.8)
        add_points(figure, rows.nlargest(1, "estimate"), "day", name=name, colour=colour)
        figure.data[-1].update(marker={"size": 14, "line": {"width": 2}})
    for place, column in enumerate(("months", "days")):
        _dots(figure, place + (shares["record"] / len(shares) - 0.5) / 2, 100 * shares[column], ACCENT, 1)
        figure.data[-1].update(marker_size=7)
    truth = pd.DataFrame({"x": [0.6, 1.4], "estimate": 100 * result.truth})
    add_curve(figure, truth, "x", name="Truth by day", colour=GREY, dash="dash", width=1.6, **panel(1))
    _axes(figure, 0, "Day", "Daily value (µg/m³)")
    _axes(figure, 1, "", _SHARED)
    sides = {"tickvals": [0, 1], "ticktext": ["Months", "Days"], "range": [-0.5, 1.5], "showgrid": False}
    return Plot(figure.update_layout(xaxis2=sides, yaxis2_range=[-4, 104]), shares)


def _pair(*titles: str) -> go.Figure:
    figure = new_panels(titles, height=_HEIGHT, shared=False)
    figure.layout.margin = {"l": 58, "r": 62, "b": 56, "t": OVER_PANELS}
    # On a phone, an axis between the panels would run into the first.
    layout = figure.layout
    layout.xaxis.domain, layout.xaxis2.domain, layout.yaxis2.side = [0, 0.47], [0.53, 1], "right"
    return figure


def _axes(figure: go.Figure, index: int, x_title: str, y_title: str, **both: object) -> None:
    for axis, title in zip(panel(index).values(), (x_title, y_title), strict=True):
        for key, value in {"title": {"text": title, "standoff": 10}, **both}.items():
            figure.layout[f"{axis[0]}axis{axis[1:]}"][key] = value


def _top(table: pd.DataFrame) -> float:
    return 1.05 * float(table[["exponential_a", "exponential_b"]].max(axis=None))


def _in_sight(table: pd.DataFrame, x: str, y: str, width: float, height: float) -> pd.DataFrame:
    """One row for each dot's worth of a panel that starts at 0 and reaches `width` and `height`."""
    places = (table[[x, y]] / [width / _DOTS_ACROSS, height / _DOTS_UP]).round()
    return table[~places.duplicated() & (table[x] <= width)]


def _dots(
    figure: go.Figure, x: pd.Series, y: pd.Series, colour: str, index: int, name: str = "", opacity: float = 1
) -> None:
    marker = {"color": colour, "size": 5.5, "opacity": opacity}
    style = {"mode": "markers", "marker": marker, "hoverinfo": "skip"}
    points = {"x": x.to_numpy(np.float32), "y": y.to_numpy(np.float32)}
    add_scatter(figure, **points, name=name, showlegend=bool(name), **style, **panel(index))


def _truths(figure: go.Figure, rows: pd.DataFrame, x: str, index: int) -> None:
    for column, name, colour, dash in (
        ("at_level", "Exact at the threshold", ORANGE, "solid"),
        ("limit", "Truth in the limit", GREY, "dash"),
    ):
        line = rows.assign(estimate=rows[column])
        add_curve(figure, line, x, name=name, colour=colour, dash=dash, legend=not index, **panel(index))
