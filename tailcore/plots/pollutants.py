"""A dataset's pollutants side by side, in times in 100."""

from collections.abc import Sequence
from itertools import combinations, cycle, product

import numpy as np
import pandas as pd

from tailcore.dependence.chi_curves import ChiScale
from tailcore.dependence.pollutants import SEASONS
from tailcore.plots.curves import AXIS_TITLES, add_curve, add_limits, layer_bands
from tailcore.plots.theme import NOT_TYPES, STRENGTH, Plot, new_figure, plain

_SHARES = ["estimate", "lower", "upper"]
_HEIGHT = 340
_DASHES = ("solid", "dash", "dot")


def matrix_figure(counts: pd.DataFrame, pollutants: Sequence[str], level: float) -> Plot:
    """A table of `shared_by_season`. Two pollutants that are never measured together keep a blank row."""
    table, twos = counts.assign(**100 * counts[_SHARES]), list(combinations(pollutants, 2))
    estimate, lower, upper = (
        table.pivot(index=["first", "second"], columns="season", values=name).reindex(
            twos, columns=[*SEASONS]
        )
        for name in _SHARES
    )
    chance, figure = 100 * (1 - level), new_figure(height=max(_HEIGHT, 60 + 28 * len(twos)))
    figure.add_heatmap(
        x=[season.replace("-", "–") for season in SEASONS],
        y=[plain(" and ".join(two)) for two in twos],
        z=estimate.to_numpy(),
        customdata=(lower.map("{:.0f} to ".format) + upper.map("{:.0f}".format)).to_numpy(),
        hovertemplate="%{y}, %{x}: %{z:.0f} in 100 (%{customdata})<extra></extra>",
        hoverongaps=False,
        colorscale=STRENGTH[:3],
        zmin=chance,
        zmax=max(chance + 30, table["estimate"].max()),
        showscale=False,
        xgap=3,
        ygap=3,
    )
    # As annotations, the figures take the page's own text colour, which suits both themes.
    for (row, column), share in np.ndenumerate(estimate.to_numpy()):
        if not np.isnan(share):
            figure.add_annotation(x=column, y=row, text=f"<b>{share:.0f}</b>", showarrow=False, font_size=14)
    figure.update_xaxes(side="top", showgrid=False, tickangle=0)
    return Plot(figure.update_yaxes(autorange="reversed", showgrid=False), table)


def reach_figure(curves: pd.DataFrame, pollutants: Sequence[str], level: float) -> Plot:
    """A table of `reach_by_distance`."""
    table = curves.assign(**100 * curves[_SHARES])
    styles = dict(zip(pollutants, cycle(product(_DASHES, NOT_TYPES))))
    figure = new_figure(AXIS_TITLES["distance_km"], AXIS_TITLES["chi_in_100"], height=_HEIGHT)
    for name, rows in table.groupby("pollutant", sort=False):
        dash, colour = styles[str(name)]
        add_curve(figure, rows, "distance_km", name=str(name), colour=colour, dash=dash)
    layer_bands(figure)
    add_limits(figure, ChiScale("chi_in_100", 100 * (1 - level), 100), values=table["upper"], zoom=True)
    return Plot(figure.update_layout(showlegend=True), table)
