"""Partial effects of a regression, a panel to a term."""

from itertools import cycle

import pandas as pd
import plotly.graph_objects as go

from tailcore.plots.curves import AXIS_TITLES, add_curve, add_limits, add_points, add_reference
from tailcore.plots.theme import BLUE, SERIES, Plot, new_figure, plain
from tailcore.tail.coefficients import Coefficient

_DASHES = ("solid", "dash", "dot", "dashdot")


def effect_figure(effect: pd.DataFrame, scale: Coefficient | None, *, factor: bool) -> Plot:
    """One term's rows of `Regression.effects`. Without a `scale`, they are on the link's."""
    y_title = "Part of the linear predictor" if scale is None else AXIS_TITLES[scale.name]
    figure = new_figure(plain(effect["covariate"].iloc[0]), y_title, height=270)
    if factor:
        _levels(figure, effect)
    else:
        styles = cycle([(colour, dash) for dash in _DASHES for colour in SERIES])
        for (name, rows), (colour, dash) in zip(effect.groupby("curve", sort=False), styles, strict=False):
            table = rows.astype({"value": float})
            add_curve(
                figure, table, "value", name=name or "estimate", colour=colour, dash=dash, legend=bool(name)
            )
    if scale is None:
        add_reference(figure, 0)
    else:
        add_limits(figure, scale)
    return Plot(figure.update_layout(margin={"t": 24}), effect)


def _levels(figure: go.Figure, effect: pd.DataFrame) -> None:
    rows = effect.assign(value=effect["value"].map(plain))
    add_points(figure, rows, "value", name="estimate", colour=BLUE, hovertemplate="%{x}: %{y:.3f}")
    figure.update_traces(marker={"symbol": "circle", "size": 9}, error_y={"thickness": 5})
    figure.update_xaxes(type="category", range=[-0.5, len(rows) - 0.5])
