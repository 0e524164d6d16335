"""A(ω) and λ(ω) as whole curves, inside the triangle that bounds them."""

from collections.abc import Mapping
from itertools import cycle
from typing import Any

import numpy as np
import pandas as pd

from tailcore.arrays import Floats
from tailcore.dependence.directions import Directions, as_rate
from tailcore.plots.curves import AXIS_TITLES, CHANCE, TOGETHER, add_curve, add_reference, share_x_title
from tailcore.plots.theme import GREY, NOT_TYPES, Plot, new_figure, new_panels, panel
from tailcore.simulate.truth import true_curve
from tailcore.tail.direction_curves import OMEGAS, whole_curves


def directions_figure(
    curves: Mapping[str, pd.DataFrame],
    colours: Mapping[str, str] | None = None,
    truths: Mapping[str, Floats] | None = None,
) -> Plot:
    """Tables of `shapes.direction_curve` by name. `truths` holds true values at the same directions."""
    colours, truths = colours or dict(zip(curves, cycle(NOT_TYPES))), truths or {}
    coefficient = next(iter(curves.values()))["coefficient"].iloc[0]
    titles = "Direction ω: the first one's weight", AXIS_TITLES[coefficient]
    apart = len(curves) > 2  # more bands than two would hide each other
    columns = 2 if len(curves) == 4 else 3
    figure = (
        new_panels(list(curves), *titles, columns=columns, height=300)
        if apart
        else new_figure(*titles, height=420)
    )
    bound = {"mode": "lines", "line": {"color": GREY, "width": 1, "dash": "dot"}, "hoverinfo": "skip"}
    panels, tables = len(curves) if apart else 1, []
    for index in range(panels):
        figure.add_scatter(x=[0, 0.5, 1], y=[1, 0.5, 1], showlegend=False, **bound, **panel(index))
    label = {"showarrow": False, "font": {"color": GREY, "size": 12}, "yanchor": "top"}
    figure.add_annotation(x=0.5, y=0.5, text=TOGETHER, **label)
    add_reference(figure, 1, CHANCE, panels=panels)
    for index, (name, table) in enumerate(curves.items()):
        style: dict[str, Any] = {"colour": colours[name], "legend": not apart, **panel(index * apart)}
        if name in truths:
            true = pd.DataFrame({"omega": table["omega"], "estimate": truths[name]})
            add_curve(figure, true, "omega", name=f"{name}, true", dash="dot", width=1.8, **style)
            table = table.assign(true=truths[name])
        add_curve(figure, table, "omega", name=name, **style)
        tables.append(table.assign(curve=name)[["curve", *table.columns]])
    if apart:
        share_x_title(figure, titles[0])
    figure.update_xaxes(range=[0, 1], dtick=0.5 if apart else 0.25).update_yaxes(range=[0.44, 1.07])
    return Plot(figure, pd.concat(tables, ignore_index=True))


def true_directions(
    directions: Directions, truth: Mapping[str, Any], kind: str, year: float, distance_km: float
) -> Floats:
    """The curve that a simulated network's fits tend to, at their thresholds."""
    at: dict[str, Any] = {"type": kind, "year": year, "distance_km": distance_km}
    regime, by_fit = directions.centre.settings.tail, []
    for fit in directions.fits:
        true = true_curve(truth, regime=regime, omega=fit.settings.omega, threshold=fit.threshold, **at)
        by_fit.append(as_rate(fit, true))
    return whole_curves(OMEGAS, directions.everywhere(np.array(by_fit)), regime)
