"""The figures from which the findings' sentences can be read, in times in 100."""

from calendar import month_abbr
from collections.abc import Mapping
from dataclasses import replace

import numpy as np
import pandas as pd
import plotly.graph_objects as go
from numpy.typing import ArrayLike

from tailcore.arrays import Floats, Ints
from tailcore.chi.profile import cyclic_peaks, legs_by_year
from tailcore.covariates.covariate import Covariate, Kind
from tailcore.dependence.chi_curves import ChiCurves
from tailcore.dependence.sides import side_labels
from tailcore.errors import FitError
from tailcore.inference.joint import JointOutcome
from tailcore.inference.wording import figures
from tailcore.plots import dependence
from tailcore.plots.callouts import Callout, add_callouts, on_curve
from tailcore.plots.curves import AXIS_TITLES, add_curve, add_limits, add_points, mark_missing_years
from tailcore.plots.focus import Focus
from tailcore.plots.quick import add_scatter, set_axes
from tailcore.plots.theme import ACCENT, GREY, HALO, Plot, new_figure, plain

ALL = "all types"
_POINTS = 31
_MOST_YEAR_TICKS = 7  # that a phone has room for


def distance_figure(
    chi: ChiCurves, colours: Mapping[str, str], extras: dependence.Extras, *, height: int = 380
) -> Plot:
    """The curves by distance, with a dot where each main type's curve takes its near pairs' share."""
    figure, table = dependence.distance_figure(chi, colours, extras, height=height)
    fitted = table[table["series"] == dependence.FITTED].dropna(subset="estimate")
    if extras.focus:
        fitted = Focus.of(chi).without_lone_starts(fitted)
    named = extras.types or chi.headline_types
    shares = pd.Series({name: 100 * chi.share(name).estimate for name in named})
    callouts, said = [], set()
    for name in shares.dropna().sort_values(ascending=False).index:
        curve, reach = fitted[fitted["type"] == name], chi.reach_km(name)
        if len(curve):
            text = f"<b>{shares[name]:.0f}</b>" + ("" if reach in said else _where(reach))
            callouts.append(Callout(*on_curve(curve, shares[name], reach), text, colours[name], name))
            said.add(reach)
    add_callouts(figure, callouts, lines=(chi.scale.independent, chi.scale.fully_dependent))
    return Plot(figure, table)


def difference_figure(chi: ChiCurves, first: str, second: str, band: str = "pointwise") -> Plot:
    """`first` minus `second` by distance, with a dot where it takes the near pairs' difference."""
    figure, table = dependence.difference_figure(chi, first, second, band=band)
    test = chi.difference_test(first, second)
    if test.tested and "estimate" in table:
        size = f"{figures(test).difference:+g}".replace("-", "−")
        dot = on_curve(table, 100 * test.difference, test.reach_km)
        callout = Callout(*dot, f"<b>{size}</b>{_where(test.reach_km)}", ACCENT, f"{first} − {second}")
        # The text goes to the side away from the line at no difference.
        add_callouts(figure, [callout], lines=(0, np.inf) if test.difference > 0 else (-np.inf, 0))
    return Plot(figure, table)


def _where(reach_km: float) -> str:
    return f" on average within {reach_km:g} km" if reach_km else " at the same station, all year"


def trend_figure(chi: ChiCurves, colours: Mapping[str, str], *, height: int = 340) -> Plot:
    """The near pairs by year. The pairs that the finding is about get a band, and their counts."""
    trend, bend = chi.trend_test(), chi.bend_test()
    if not (trend.tested or bend.found):
        raise FitError(" ".join(trend.notes))
    tested = chi.trend_types()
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
    curve, labelled = table["straight"].to_numpy(), []
    if bend.found:
        curve, legs = legs_by_year(table)
        labelled = [0, *(leg.end for leg in legs)]
    elif trend.found:
        line = table[["year"]].assign(estimate=table["straight"].where(table["estimate"].notna()))
        add_curve(figure, line, "year", name="straight trend", colour=colour, width=1.5, dash="dash")
        labelled = [0, len(line) - 1]

    tables = [table.assign(type=about)]
    for name in tested:
        if name in chi.main_types and [name] != names:
            own = chi.near_by_year([name])
            add_curve(figure, own[["year", "estimate"]], "year", name=name, colour=colours[name], width=1.5)
            tables.append(own.assign(type=name))
    drawn = table.set_index("year")[["lower", "upper", "counted_lower", "counted_upper"]]
    drawn = pd.concat([drawn, *(own.set_index("year")["estimate"] for own in tables)], axis=1)
    add_limits(figure, chi.scale, values=drawn.to_numpy().ravel(), zoom=True)
    if labelled:
        _label_years(figure, table["year"].to_numpy()[labelled], curve[labelled], drawn, colour)
    mark_missing_years(figure, table.loc[table["year"].isin(chi.years), "year"].tolist())
    step = next((step for step in (1, 2, 5) if len(table) <= _MOST_YEAR_TICKS * step), 10)
    set_axes(figure, "x", tickformat="d", dtick=step)
    table = pd.concat(tables, ignore_index=True)
    return Plot(figure.update_layout(showlegend=True), table[["type", *table.columns.drop("type")]])


def covariate_figure(chi: ChiCurves, covariate: Covariate, values: tuple[float, float]) -> Plot:
    """What a covariate's finding says: its two sides, or its whole curve where that has another shape."""
    shape = chi.shape_test(covariate, chi.leading_type)
    if not (isinstance(shape, JointOutcome) and shape.found):
        return _sides_figure(chi, covariate, values)
    figure = new_figure(plain(covariate.name), AXIS_TITLES[chi.coefficient], height=320)
    table = said = chi.near_by_value(shape.types, covariate)
    if covariate.kind == Kind.SEASON:
        shares = table["estimate"].to_numpy()
        said = table.iloc[np.unique([*cyclic_peaks(shares), shares.argmin()])]
        months = {"tickvals": list(range(1, 13)), "ticktext": month_abbr[1:], "range": [0.5, 12.5]}
        set_axes(figure, "x", title_text="Month", **months)
    else:
        between = np.linspace(said["value"].min(), said["value"].max(), _POINTS)
        finer = replace(covariate, shown=tuple(np.union1d(between, said["value"])))
        table = chi.near_by_value(shape.types, finer)
    add_curve(figure, table, "value", name=shape.type or ALL, colour=ACCENT, legend=False)
    add_limits(figure, chi.scale, values=table[["lower", "upper"]].to_numpy().ravel(), zoom=True)
    _label(figure, said["value"], said["estimate"], said["estimate"], ["top center"] * len(said), ACCENT)
    figure.update_layout(margin_t=16)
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
            textfont={"shadow": HALO},
            textposition="middle right" if shift > 0 else "middle left",
            hovertemplate="%{y:.1f}",
            showlegend=True,
        )
    names = [plain(name) for name in table["type"].unique()]
    set_axes(figure, "x", tickvals=list(range(len(names))), ticktext=names, range=[-0.5, len(names) - 0.5])
    add_limits(figure, chi.scale, values=table[["lower", "upper"]].to_numpy().ravel(), zoom=True)
    figure.update_layout(showlegend=True, legend_traceorder="reversed")  # as the dots stand
    return Plot(figure, table.rename(columns={"value": covariate.name}))


def _label_years(figure: go.Figure, years: Ints, shares: Floats, drawn: pd.DataFrame, colour: str) -> None:
    """The values that the sentence gives: the ends beside the curve, a turn beyond all that its year has."""
    heights, sides = shares.copy(), ["middle left", *[""] * (len(years) - 2), "middle right"]
    for turn in range(1, len(years) - 1):
        peak = shares[turn] >= (shares[turn - 1] + shares[turn + 1]) / 2
        in_year = drawn[drawn.index == years[turn]].to_numpy()
        heights[turn] = (np.nanmax if peak else np.nanmin)([shares[turn], *in_year.ravel()])
        sides[turn] = "top center" if peak else "bottom center"
    _label(figure, years, shares, heights, sides, colour)


def _label(
    figure: go.Figure, x: ArrayLike, shares: ArrayLike, heights: ArrayLike, sides: list[str], colour: str
) -> None:
    """A dot at each share, and its figure at that side of its height."""
    unlisted = {"x": x, "hoverinfo": "skip", "showlegend": False}
    add_scatter(figure, y=shares, mode="markers", marker={"size": 9, "color": colour}, **unlisted)
    add_scatter(
        figure,
        y=heights,
        mode="markers+text",
        marker={"size": 8, "opacity": 0},  # holds the text at its distance
        text=[f"<b> {share:.0f} </b>" for share in np.asarray(shares)],
        textposition=sides,
        textfont={"size": 14, "shadow": HALO},
        cliponaxis=False,
        **unlisted,
    )
