"""The figures from which the findings' sentences can be read, in times in 100."""

from calendar import month_abbr
from collections.abc import Mapping, Sequence
from itertools import chain, repeat

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from tailcore.arrays import Floats
from tailcore.chi.profile import legs_by_year
from tailcore.covariates.covariate import Covariate, Kind
from tailcore.dependence.chi_curves import ChiCurves
from tailcore.dependence.sides import side_labels
from tailcore.errors import FitError
from tailcore.inference.joint import JointOutcome
from tailcore.plots import dependence
from tailcore.plots.curves import AXIS_TITLES, add_curve, add_limits, add_points
from tailcore.plots.quick import add_scatter, set_axes
from tailcore.plots.theme import ACCENT, GREY, Plot, new_figure, plain
from tailcore.wording.differences import figures

ALL = "all types"


def distance_figure(
    chi: ChiCurves, colours: Mapping[str, str], extras: dependence.Extras, *, height: int = 380
) -> Plot:
    """The curves by distance, with a bar across each main type's near pairs at their share."""
    plot = dependence.distance_figure(chi, colours, extras, height=height)
    headline = chi.suite.main_types[:2] if chi.suite.pollutants else chi.suite.main_types
    shares = {name: 100 * chi.suite.share(name).estimate for name in extras.types or headline}
    ranked = sorted((name for name in shares if not np.isnan(shares[name])), key=shares.__getitem__)
    # Curves fall to the right, so a label beside its dot is clear of them; the highest two must not meet.
    for name, side in zip(ranked[::-1], chain(["top", "middle"], repeat("bottom")), strict=False):
        _add_near(
            plot.figure, shares[name], f"{shares[name]:.0f}", chi.suite.reach_km(name), colours[name], side
        )
    return plot


def difference_figure(chi: ChiCurves, first: str, second: str, band: str = "pointwise") -> Plot:
    """`first` minus `second` by distance, with a bar at the near pairs' difference."""
    plot = dependence.difference_figure(chi, first, second, band=band)
    if (test := chi.suite.these_stations(first, second)).tested:
        text = f"{figures(test).difference:+g}".replace("-", "−")
        _add_near(plot.figure, 100 * test.difference, text, test.reach_km, ACCENT, "top")
    return plot


def trend_figure(chi: ChiCurves, colours: Mapping[str, str], *, height: int = 340) -> Plot:
    """The near pairs by year. The pairs that the finding is about get a band, and their counts."""
    suite = chi.suite
    trend, bend = suite.year.of(suite.leading), suite.bend.of(suite.leading)
    if not (trend.tested or bend.found):
        raise FitError(" ".join(trend.notes))
    tested = [name for name, test in suite.year.each.items() if test.tested]
    if isinstance(bend, JointOutcome) and bend.found:
        about, names = bend.type or ALL, list(bend.types)
    else:
        about, names = trend.type or ALL, [trend.type] if trend.type else tested

    figure = new_figure(AXIS_TITLES["year"], AXIS_TITLES[chi.coefficient], height=height)
    table, colour = chi.near_by_year(names), colours.get(about, GREY)
    add_curve(figure, table, "year", name=f"{about}, fitted", colour=colour, width=3)
    counted = table[["year", "counted", "counted_lower", "counted_upper"]]
    counted = counted.set_axis(["year", "estimate", "lower", "upper"], axis=1)
    add_points(figure, counted, "year", name="counted each year", colour=colour, showlegend=True)
    if bend.found:
        curve, legs = legs_by_year(table)
        _label(figure, table["year"], curve, [0, *(leg.end for leg in legs)], colour)
    elif trend.found:
        line = table[["year"]].assign(estimate=table["straight"])
        add_curve(figure, line, "year", name="straight trend", colour=colour, width=1.5, dash="dash")
        _label(figure, table["year"], line["estimate"].to_numpy(), [0, len(line) - 1], colour)

    tables = [table.assign(type=about)]
    for name in tested:
        if name in suite.main_types and [name] != names:
            own = chi.near_by_year([name])
            add_curve(figure, own[["year", "estimate"]], "year", name=name, colour=colours[name], width=1.5)
            tables.append(own.assign(type=name))
    shown = np.r_[table["upper"], table["counted_upper"], *(own["estimate"] for own in tables)]
    add_limits(figure, chi.scale, values=shown, zoom=True)
    set_axes(figure, "x", tickformat="d", dtick=dependence.year_step(chi))
    table = pd.concat(tables, ignore_index=True)
    return Plot(figure.update_layout(showlegend=True), table[["type", *table.columns.drop("type")]])


def covariate_figure(chi: ChiCurves, covariate: Covariate, values: tuple[float, float]) -> Plot:
    """What a covariate's finding says: its two sides, or its whole curve where that has another shape."""
    shape = chi.suite.shape(covariate.name).of(chi.suite.leading)
    if not (isinstance(shape, JointOutcome) and shape.found):
        return _sides_figure(chi, covariate, values)
    table = chi.near_by_value(shape.types, covariate)
    figure = new_figure(plain(covariate.name.capitalize()), AXIS_TITLES[chi.coefficient], height=320)
    add_curve(figure, table, "value", name=shape.type or ALL, colour=ACCENT, legend=False)
    if covariate.kind == Kind.SEASON:
        set_axes(figure, "x", tickvals=list(range(1, 13)), ticktext=month_abbr[1:], title_text="Month")
    add_limits(figure, chi.scale, values=table[["lower", "upper"]].to_numpy().ravel(), zoom=True)
    return Plot(figure, table.rename(columns={"value": covariate.name}))


def _sides_figure(chi: ChiCurves, covariate: Covariate, values: tuple[float, float]) -> Plot:
    """The two shares that a covariate's test compares, for all types together and for each main one."""
    table = chi.sides(covariate, values[0])
    labels = dict(zip(values, side_labels(chi, covariate, values), strict=True))
    table = table.assign(type=table["type"].fillna(ALL), value=table["value"].map(labels))
    figure = new_figure("Near pairs", AXIS_TITLES[chi.coefficient], height=320)
    for label, colour, shift in zip(labels.values(), (ACCENT, GREY), (0.1, -0.1), strict=True):
        rows = table[table["value"] == label]
        add_points(
            figure,
            rows.assign(place=np.arange(len(rows)) + shift),
            "place",
            name=label,
            colour=colour,
            mode="markers+text",
            marker={"size": 10, "color": colour},
            texttemplate=" %{y:.0f} ",
            textposition="middle right" if shift > 0 else "middle left",
            hovertemplate="%{y:.1f}",
            showlegend=True,
        )
    names = [plain(name) for name in table["type"].unique()]
    set_axes(figure, "x", tickvals=list(range(len(names))), ticktext=names, range=[-0.5, len(names) - 0.5])
    add_limits(figure, chi.scale, values=table[["lower", "upper"]].to_numpy().ravel(), zoom=True)
    return Plot(figure.update_layout(showlegend=True), table.rename(columns={"value": covariate.name}))


def _add_near(figure: go.Figure, value: float, text: str, reach_km: float, colour: str, side: str) -> None:
    add_scatter(
        figure,
        x=[0, reach_km],
        y=[value, value],
        mode="lines+markers+text",
        line={"color": colour, "width": 1.5, "dash": "dash"},
        marker={"size": [0, 8], "color": colour, "opacity": 1, "line": {"width": 0}},
        text=["", f" <b>{text}</b>" + (f" within {reach_km:g} km" if side == "top" and reach_km else "")],
        textposition=f"{side} right",
        textfont={"color": colour, "size": 13},
        hoverinfo="skip",
        showlegend=False,
    )


def _label(figure: go.Figure, years: pd.Series, shares: Floats, points: Sequence[int], colour: str) -> None:
    """The values that the sentence gives: the ends beside the curve, and a turn on its outer side."""
    turns = ["top center" if shares[point] >= shares.mean() else "bottom center" for point in points[1:-1]]
    add_scatter(
        figure,
        x=years.to_numpy()[points],
        y=shares[points],
        mode="markers+text",
        marker={"size": 8, "color": colour},
        texttemplate="<b> %{y:.0f} </b>",
        textposition=["middle left", *turns, "middle right"],
        textfont={"size": 14},
        hoverinfo="skip",
        showlegend=False,
    )
