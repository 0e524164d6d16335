"""One type's dependence at two values of a covariate, their difference, and the covariate's whole range."""

from calendar import month_abbr
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from tailcore.arrays import Floats
from tailcore.covariates.covariate import Covariate, Kind
from tailcore.dependence.curves import Curves
from tailcore.dependence.sides import side_labels
from tailcore.dependence.wording.effects import no_curves
from tailcore.errors import FitError
from tailcore.plots.curves import AXIS_TITLES, add_curve, add_limits, add_sides, difference_title, layer_bands
from tailcore.plots.dependence import distances, true_values
from tailcore.plots.focus import Focus
from tailcore.plots.theme import ACCENT, GREY, Plot, new_figure, plain

_POINTS = 41
_RANGE = (0.025, 0.975)  # beyond these the curve rests on a few days


@dataclass(frozen=True)
class Sides:
    """What is compared: a covariate's `first` value with its `second`, among the pairs of one `type`."""

    covariate: Covariate
    type: str
    first: float
    second: float
    band: str = "pointwise"
    truth: Mapping[str, Any] | None = None

    def at(self, fit: Curves, values: Any, **where: Any) -> pd.DataFrame:
        """Predictions, with the ``true`` values if known. Both sides of a step are taken in its year."""
        covariate = self.covariate
        year = covariate.year if covariate.date is not None and fit.model == "full" else None
        given = {covariate.name: covariate.public(values)}
        table = fit.predict(type=self.type, year=year, band=self.band, covariates=given, **where)
        if table["estimate"].isna().all():
            raise FitError(no_curves(covariate.name, self.type))
        if self.truth:
            planted = {
                "after" if covariate.date is not None else covariate.name: table[covariate.name].to_numpy()
            }
            table["true"] = true_values(fit, table, self.truth, covariates=planted)
        return table.dropna(axis="columns", how="all")


def sides_figure(fit: Curves, sides: Sides, colour: str) -> Plot:
    """The first side has the `colour`, and the second is grey."""
    figure, tables = new_figure(AXIS_TITLES["distance_km"], AXIS_TITLES[fit.coefficient]), []
    values = (sides.first, sides.second)
    for value, label, shade in zip(values, _labels(fit, sides), (colour, GREY), strict=True):
        tables.append(sides.at(fit, [value], distance_km=_distances(fit)))
        _draw(figure, Focus.of(fit).without_lone_starts(tables[-1]), "distance_km", label, shade)
    table = pd.concat(tables, ignore_index=True)
    layer_bands(figure)
    figure.layout.xaxis.rangemode = "tozero"
    add_limits(figure, fit.scale, values=_numbers(table), zoom=True)
    return _with_key(figure, table)


def effect_figure(fit: Curves, sides: Sides) -> Plot:
    """The first side minus the second, against distance."""
    covariate, along = sides.covariate, _distances(fit)
    table = fit.effect(
        covariate.name,
        *covariate.public([sides.first, sides.second]),
        type=sides.type,
        distance_km=along,
        band=sides.band,
    )
    if table["estimate"].isna().all():
        raise FitError(no_curves(covariate.name, sides.type))
    if sides.truth:
        first, second = (sides.at(fit, [value], distance_km=along) for value in (sides.first, sides.second))
        table["true"] = first["true"] - second["true"]
    figure = new_figure(AXIS_TITLES["distance_km"], difference_title(fit.coefficient), height=300)
    labels = _labels(fit, sides)
    _draw(figure, table, "distance_km", " − ".join(labels), ACCENT)
    up, down = (f"stronger: {label}" for label in labels)
    add_sides(figure, fit.scale, _numbers(table), up, down)
    return _with_key(figure, table.dropna(axis="columns", how="all"))


def range_figure(fit: Curves, sides: Sides, colour: str, distance_km: float) -> Plot:
    """Through the year, or along a number, at one distance."""
    covariate = sides.covariate
    if covariate.kind == Kind.SEASON:
        title, values = "Month", np.arange(1.0, 13)
    else:
        title = plain(f"Difference in {covariate.name}" if covariate.of_pairs else covariate.name)
        values = np.linspace(covariate.quantile(_RANGE[0]), covariate.quantile(_RANGE[1]), _POINTS)
    table = sides.at(fit, values, distance_km=distance_km)
    figure = new_figure(title, AXIS_TITLES[fit.coefficient])
    _draw(figure, table, covariate.name, f"{sides.type}, {distance_km:g} km", colour)
    add_limits(figure, fit.scale, values=_numbers(table), zoom=True)
    if covariate.kind == Kind.SEASON:
        figure.update_xaxes(tickvals=values[::2], ticktext=month_abbr[1::2])
    return _with_key(figure, table)


def _labels(fit: Curves, sides: Sides) -> list[str]:
    return side_labels(fit, sides.covariate, (sides.first, sides.second))


def _distances(fit: Curves) -> Floats | None:
    along = distances(fit)
    return along[along <= (Focus.of(fit).reach_km or np.inf)]


def _numbers(table: pd.DataFrame) -> Floats:
    return table.filter(["estimate", "lower", "upper", "true"]).to_numpy(float).ravel()


def _draw(figure: go.Figure, table: pd.DataFrame, x: str, name: str, colour: str) -> None:
    add_curve(figure, table, x, name=name, colour=colour)
    if "true" in table:
        true = table[[x]].assign(estimate=table["true"])
        add_curve(
            figure,
            true,
            x,
            name=f"{name}, true",
            colour=colour,
            dash="dot",
            width=1.8,
            legend=False,
            group=name,
        )


def _with_key(figure: go.Figure, table: pd.DataFrame) -> Plot:
    if "true" in table:
        figure.add_scatter(x=[None], y=[None], name="true", mode="lines", line={"color": GREY, "dash": "dot"})
    return Plot(figure.update_layout(showlegend=True), table)
