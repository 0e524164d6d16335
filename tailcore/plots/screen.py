"""θ or η by distance and by year, with the types overlaid, as Dependence's one screen shows them."""

from collections.abc import Mapping

import numpy as np
import plotly.graph_objects as go

from tailcore.dependence.fit import Fit
from tailcore.plots.curves import AXIS_TITLES, add_curve, add_limits, layer_bands, mark_missing_years
from tailcore.plots.dependence import Extras, distance_figure, year_step
from tailcore.plots.focus import Focus
from tailcore.plots.quick import set_axes
from tailcore.plots.theme import ACCENT, GREY, Plot, new_figure
from tailcore.wording.phrases import SYMBOLS


def _km_text(distance_km: float) -> str:
    return f"{distance_km:.2g} km" if distance_km < 10 else f"{distance_km:,.0f} km"


def by_distance(fit: Fit, colours: Mapping[str, str], pair_km: float, height: int) -> Plot:
    """A model without years, with a line at the pair's distance."""
    figure, table = distance_figure(fit, colours, Extras(focus=True, zoom=True), height=height)
    figure.layout.xaxis.title.text = f"{AXIS_TITLES['distance_km']}, all years together"
    if not np.isnan(pair_km):
        farthest = Focus.of(fit).reach_km or float(fit.distances().max())
        if pair_km > farthest:
            farthest = 1.05 * pair_km
            set_axes(figure, "x", range=[-0.015 * farthest, farthest])
        weakest, strongest = figure.layout.yaxis.range
        curves_high = (table["estimate"].median() - weakest) / (strongest - weakest) > 0.4
        place = {"xref": "x", "yref": "y domain"}
        line = {"color": ACCENT, "width": 1.5}
        figure.add_shape(type="line", x0=pair_km, x1=pair_km, y0=0.09, y1=1, line=line, **place)
        figure.add_annotation(
            text=f" the pair, {_km_text(pair_km)} ",
            x=pair_km,
            y=0.09 if curves_high else 0.9,
            xanchor="left" if pair_km < 0.7 * farthest else "right",
            yanchor="bottom" if curves_high else "top",
            showarrow=False,
            font={"color": ACCENT, "size": 12},
            **place,
        )
    return Plot(_compact(figure, fit), table)


def by_year(fit: Fit, colours: Mapping[str, str], pair_km: float, height: int) -> Plot:
    """A model with years, at the pair's distance. A year or a type without pairs there is left blank."""
    years = np.arange(fit.years[0], fit.years[-1] + 1)
    table = fit.predict(year=years, distance_km=pair_km, type=Focus.of(fit).types)
    figure = new_figure(
        f"Year, for pairs {_km_text(pair_km)} apart", AXIS_TITLES[fit.coefficient], height=height
    )
    drawn = table.groupby("type", sort=False).filter(lambda rows: rows["estimate"].notna().any())
    for kind, rows in drawn.groupby("type", sort=False):
        add_curve(figure, rows, "year", name=str(kind), colour=colours[str(kind)])
    layer_bands(figure)
    mark_missing_years(figure, fit.years)
    if drawn.empty:
        middle = {"x": 0.5, "y": 0.5, "xref": "x domain", "yref": "y domain"}
        text = "No pairs of one type lie this far apart."
        figure.add_annotation(text=text, showarrow=False, font={"color": GREY}, **middle)
    add_limits(figure, fit.scale, values=table[["estimate", "lower", "upper"]].to_numpy().ravel(), zoom=True)
    span = [years[0] - 0.3, years[-1] + 0.3]
    set_axes(figure, "x", tickformat="d", dtick=min(year_step(fit), 5), range=span)
    return Plot(_compact(figure.update_layout(showlegend=True), fit), table)


def _compact(figure: go.Figure, fit: Fit) -> go.Figure:
    """A quarter of a laptop's screen has no room for a long axis title."""
    figure.layout.margin = {"l": 62, "r": 8, "t": 26, "b": 44}
    figure.layout.xaxis.title.standoff = 4
    figure.layout.yaxis.title = {"text": f"{SYMBOLS[fit.coefficient]}, stronger →", "standoff": 12}
    return figure
