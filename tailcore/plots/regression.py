"""A regression's partial effects and its checks."""

from itertools import cycle
from typing import Any

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from tailcore.plots.curves import AXIS_TITLES, add_curve, add_limits, add_points, add_reference
from tailcore.plots.diagnostics import qq_figure
from tailcore.plots.theme import BLUE, GREY, SERIES, Plot, new_figure, new_panels, panel, plain
from tailcore.regression import Regression
from tailcore.regression.wording import LINK_AXIS
from tailcore.tail.coefficients import Coefficient
from tailcore.tail.regimes import Regime

_DASHES = ("solid", "dash", "dot", "dashdot")
_TICKS = (0.8, 0.9, 0.95, 0.98, 0.99)
_MARK = {"color": GREY, "width": 1, "dash": "dash"}


def effect_figure(effect: pd.DataFrame, scale: Coefficient | None, *, factor: bool) -> Plot:
    """One term's rows of `Regression.effects`. Without a `scale`, they are on the link's.

    A column ``truth`` is drawn beside the estimate.
    """
    y_title = LINK_AXIS if scale is None else AXIS_TITLES[scale.name]
    figure = new_figure(plain(effect["covariate"].iloc[0]), y_title, height=270)
    _add_effect(figure, effect, factor, 0)
    if "truth" in effect:
        _add_truth(figure, effect, factor)
    if scale is None:
        add_reference(figure, 0)
        figure.update_yaxes(autorange="reversed")  # stronger is up, as on the coefficient's scale
    else:
        add_limits(figure, scale)
    if "truth" in effect:  # plotly leaves out a legend of one entry
        figure.update_layout(showlegend=True, margin={"t": 34})
    else:
        figure.update_layout(margin={"t": 24})
    return Plot(figure, effect)


def effects_figure(fit: Regression) -> Plot:
    """Every term, a panel each. With no covariates, the one estimate."""
    effects = fit.effects()
    if effects.empty:
        effects = fit.estimates().assign(term="No covariates", covariate="", curve="", value="all rows")
    terms = effects.groupby("term", sort=False)
    figure = new_panels(
        effects["term"].unique().tolist(), "", AXIS_TITLES[fit.coefficient], columns=2, shared=False
    )
    for index, (_, rows) in enumerate(terms):
        name = rows["covariate"].iloc[0]
        _add_effect(figure, rows, not name or name in fit.factors, index)
        figure.layout["xaxis" + panel(index)["xaxis"][1:]].title.text = plain(name)
    add_limits(figure, fit.scale, panels=len(terms))
    return Plot(figure, effects)


def threshold_figure(fit: Regression, table: pd.DataFrame, regime: Regime) -> Plot:
    """One regime's rows of `diagnostics.regression.by_level`, with the fit's own level marked."""
    scale = Coefficient.of(regime, fit.options.omega, len(fit.sample.columns))
    table, colours = table[table["coefficient"] == scale.name], _colours(table)
    figure = new_figure("Threshold level", AXIS_TITLES[scale.name], height=400)
    for index, (name, colour) in enumerate(colours.items()):
        rows = table[table["group"] == name]
        rows = rows.assign(x=0.03 * (index - (len(colours) - 1) / 2) - np.log1p(-rows["level"]))
        add_curve(figure, rows[["x", "estimate"]], "x", name=name, colour=colour, width=2)
        add_points(figure, rows, "x", name=name, colour=colour, hovertemplate="%{y:.3f}")
    figure.update_traces(hoverinfo="skip", hovertemplate=None, selector={"mode": "lines"})
    add_limits(figure, scale, values=table["estimate"])
    here, levels = -np.log1p(-fit.options.level), np.array(_TICKS)
    figure.add_shape(type="line", x0=here, x1=here, y0=0, y1=1, yref="paper", line=_MARK, layer="below")
    figure.update_xaxes(tickvals=-np.log1p(-levels), ticktext=[f"{100 * level:g}%" for level in levels])
    return Plot(figure.update_layout(showlegend=True), table)


def residual_figure(table: pd.DataFrame) -> Plot:
    """A panel for each group of `diagnostics.regression.exponential_qq`."""
    return Plot(qq_figure(table.rename(columns={"group": "type"}), _colours(table)).figure, table)


def _colours(table: pd.DataFrame) -> dict[str, str]:
    return dict(zip(table["group"].unique(), cycle((*SERIES, GREY))))


def _add_effect(figure: go.Figure, effect: pd.DataFrame, factor: bool, index: int) -> None:
    where = panel(index)
    if factor:
        rows = effect.assign(value=effect["value"].map(plain))
        add_points(
            figure, rows, "value", name="estimate", colour=BLUE, hovertemplate="%{x}: %{y:.3f}", **where
        )
        figure.data[-1].update(marker={"symbol": "circle", "size": 9}, error_y={"thickness": 5})
        figure.layout["xaxis" + where["xaxis"][1:]].update(type="category", range=[-0.5, len(rows) - 0.5])
        return
    styles = cycle([(colour, dash) for dash in _DASHES for colour in SERIES])
    for (name, rows), (colour, dash) in zip(effect.groupby("curve", sort=False), styles, strict=False):
        style: dict[str, Any] = {
            "name": name or "estimate",
            "colour": colour,
            "dash": dash,
            "legend": bool(name),
        }
        add_curve(figure, rows.astype({"value": float}), "value", **style, **where)


def _add_truth(figure: go.Figure, effect: pd.DataFrame, factor: bool) -> None:
    truth = effect[["curve", "value"]].assign(estimate=effect["truth"])
    if factor:
        dash = {"symbol": "line-ew", "size": 26, "line": {"width": 2, "color": GREY}}
        style: dict[str, Any] = {"marker": dash, "showlegend": True, "hovertemplate": "%{x}: %{y:.3f}"}
        levels = truth.assign(value=truth["value"].map(plain))
        add_points(figure, levels, "value", name="Truth", colour=GREY, **style)
        return
    for index, (_, rows) in enumerate(truth.groupby("curve", sort=False)):
        rows = rows.astype({"value": float})
        add_curve(figure, rows, "value", name="Truth", colour=GREY, dash="dash", width=2, legend=index == 0)
