"""A fitted dependence model against distance and year."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import reduce
from typing import Any

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from tailcore.arrays import Floats
from tailcore.dependence.chi_curves import ChiCurves
from tailcore.dependence.curves import Curves
from tailcore.dependence.fit import Fit
from tailcore.network.selection import among
from tailcore.plots.curves import (
    AXIS_TITLES,
    add_curve,
    add_limits,
    add_points,
    add_sides,
    difference_title,
    layer_bands,
    mark_missing_years,
    share_x_title,
    short_title,
)
from tailcore.plots.focus import Focus
from tailcore.plots.quick import add_scatter, set_axes
from tailcore.plots.theme import ACCENT, GREY, STRENGTH, Plot, faint, new_figure, new_panels, panel, plain
from tailcore.simulate.truth import true_chi, true_curve
from tailcore.wording.phrases import SYMBOLS

FITTED, _OBSERVED, _TRUE = "fitted", "observed, by distance band", "true"
_MOST_POINTS = 200
_MOST_COLUMNS = 4


@dataclass(frozen=True)
class Extras:
    """How to draw a fit, and what to draw with it.

    `other` is the same model by the other method, `truth` a simulated network's, and `observed` a table
    of `band_estimates`. With `zoom`, the axis follows the curves and need not reach full dependence.
    With `focus`, the figure opens on what `Focus` keeps; its numbers are complete either way.
    Against distance, `types` are the only ones drawn.
    """

    band: str = "pointwise"
    other: Fit | None = None
    truth: Mapping[str, Any] | None = None
    observed: pd.DataFrame | None = None
    zoom: bool = False
    focus: bool = False
    types: tuple[str, ...] | None = None


_NONE = Extras()


def distances(fit: Curves) -> Floats:
    """An even grid over the pairs' distances. It has points where there are no pairs, to show the gaps."""
    seen = fit.distances()
    count = round(np.ptp(seen) / fit.resolution) + 1
    return np.linspace(seen.min(), seen.max(), min(count, _MOST_POINTS)).round(6)


def _every_year(fit: Curves) -> list[int]:
    """Those without data too, so that they break the curves."""
    return list(range(fit.years[0], fit.years[-1] + 1))


def typical_years(fit: Curves) -> list[int]:
    """The first, middle and last years."""
    return sorted({fit.years[0], fit.years[len(fit.years) // 2], fit.years[-1]})


def typical_distances(fit: Curves) -> list[float]:
    """A short, a middling and a long distance, where the main types all have pairs if they ever do."""
    shared = reduce(np.intersect1d, (fit.distances(kind) for kind in _apart(fit, True)))
    seen = shared if len(shared) else fit.distances()
    return sorted({float(seen[round(share * (len(seen) - 1))]) for share in (0.02, 0.15, 0.4)})


def _apart(fit: Curves, focus: bool) -> Sequence[str]:
    """The types to draw along distance, of which pairs at one station have none."""
    types = Focus.of(fit).types if focus else fit.types
    return [kind for kind in types if kind != fit.leading_type] or types


def distance_figure(
    fit: Curves, colours: Mapping[str, str], extras: Extras = _NONE, *, height: int = 380
) -> Plot:
    """Every type against distance, for a model without years."""
    table = _series(fit, extras, distance_km=distances(fit), type=extras.types)
    if extras.observed is not None:
        observed = extras.observed[extras.observed["type"].isin(fit.types)]
        table = pd.concat([table, observed.assign(series=_OBSERVED)], ignore_index=True)
    figure = new_figure(AXIS_TITLES["distance_km"], AXIS_TITLES[fit.coefficient], height=height)
    drawn = Focus.of(fit).without_lone_starts(table) if extras.focus else table
    kinds = drawn["type"].to_numpy(object)
    for kind in extras.types or fit.types:
        _draw(figure, drawn[kinds == kind], "distance_km", colours[kind], legend=True)
    for kind in Focus.of(fit).rare_types if extras.focus else ():
        figure.update_traces(visible="legendonly", selector={"legendgroup": plain(kind)})
    layer_bands(figure)
    return _finish(figure, table.drop(columns="year"), fit, extras, "distance_km", panels=1)


def sections_figure(
    fit: Curves,
    colours: Mapping[str, str],
    extras: Extras = _NONE,
    *,
    years: Sequence[int] | None = None,
    distances_km: Sequence[float] | None = None,
) -> Plot:
    """Cross-sections: in distance at `years`, or in year at `distances_km`. Types stand side by side."""
    if years is not None:
        x, held, values = "distance_km", "year", list(map(float, years))
        table = _series(fit, extras, year=years, distance_km=distances(fit))
    else:
        x, held, values = "year", "distance_km", list(distances_km or typical_distances(fit))
        table = _series(fit, extras, year=_every_year(fit), distance_km=values)
    types = _apart(fit, extras.focus)
    if x == "year" and 0 in values:
        types = Focus.of(fit).types if extras.focus else fit.types
    sections = [(kind, value) for value in values for kind in types]
    unit = " km" if held == "distance_km" else ""
    columns = min(len(types), _MOST_COLUMNS) if len(types) > 1 else 3
    figure = new_panels(
        [f"{kind}, {value:g}{unit}" if columns == 2 else f"{value:g}{unit}" for kind, value in sections],
        "",
        short_title(fit.coefficient),
        columns=columns,
        height=360 if len(sections) <= columns else 235,
    )
    drawn = Focus.of(fit).without_lone_starts(table) if extras.focus and x == "distance_km" else table
    kinds, holding = drawn["type"].to_numpy(object), drawn[held].to_numpy()
    for index, (kind, value) in enumerate(sections):
        rows = drawn[(kinds == kind) & (holding == value)]
        # A phone has no room for the type in three titles, so there the legend names it.
        _draw(figure, rows, x, colours[kind], legend=columns > 2 and index < len(types), **panel(index))
        _say_if_empty(figure, rows, index)
    figure.layout.showlegend = True
    share_x_title(figure, AXIS_TITLES[x])
    if x == "year":
        _whole_years(figure, fit, columns)
    return _finish(figure, table, fit, extras, x, panels=len(sections))


def surface_figure(fit: Curves, *, focus: bool = False) -> Plot:
    """A heat map over distance and year for each type, on one scale of dependence."""
    along = distances(fit)
    table = fit.predict(distance_km=along)
    types = _apart(fit, focus)
    figure = new_panels(types, "", "Year", columns=2, height=380 if len(types) <= 2 else 270)
    share_x_title(figure, AXIS_TITLES["distance_km"])
    symbol, weak = SYMBOLS[fit.coefficient], fit.scale.independent
    for index, kind in enumerate(types):
        surface = table[table["type"] == kind].pivot(index="year", columns="distance_km", values="estimate")
        surface = surface.reindex(_every_year(fit))
        figure.add_heatmap(
            x=along,
            y=surface.index.to_numpy(),
            z=surface.to_numpy(np.float32),
            name=plain(kind),
            coloraxis="coloraxis",
            hoverongaps=False,
            hovertemplate=f"%{{y}}, %{{x:.4~g}} km: {symbol} = %{{z:.3f}}",
            **panel(index),
        )
    # A least range, so that noise about independence is not painted as structure.
    whole = fit.scale.fully_dependent - weak
    strong = weak + whole * max(
        0.2, ((table.loc[table["type"].isin(types), "estimate"] - weak) / whole).max()
    )
    bar = {"title": {"text": symbol}, "thickness": 12, "outlinewidth": 0, "len": 280, "lenmode": "pixels"}
    scale = {"colorscale": STRENGTH[:: 1 if whole > 0 else -1], "colorbar": bar}
    figure.update_layout(coloraxis=scale | {"cmin": min(weak, strong), "cmax": max(weak, strong)})
    figure.update_yaxes(tickformat="d", dtick=year_step(fit), showgrid=False)
    return Plot(figure, table)


def difference_figure(
    fit: Curves,
    first: str = "traffic",
    second: str = "background",
    *,
    years: Sequence[int] | None = None,
    distances_km: Sequence[float] | None = None,
    band: str = "pointwise",
) -> Plot:
    """`first` minus `second`, against year at `distances_km`, or else against distance at `years`."""
    if distances_km is not None:
        x, held = "year", "distance_km"
        table = fit.difference(first, second, year=_every_year(fit), distance_km=distances_km, band=band)
    else:
        x, held = "distance_km", "year"
        table = fit.difference(first, second, year=years, distance_km=distances(fit), band=band)
    sections = list(table.groupby(held, dropna=False))
    y_title = difference_title(fit.coefficient)
    unit = " km" if held == "distance_km" else ""
    if table[held].isna().all():
        figure = new_figure(AXIS_TITLES[x], y_title, height=320).update_layout(margin_t=8)
    else:
        titles = [f"{value:g}{unit}" for value, _ in sections]
        figure = new_panels(titles, "", y_title, height=300)
        share_x_title(figure, AXIS_TITLES[x])
    for index, (_, rows) in enumerate(sections):
        add_curve(figure, rows, x, name=f"{first} − {second}", colour=ACCENT, legend=False, **panel(index))
        _say_if_empty(figure, rows, index)
    values = table[["estimate", "lower", "upper"]].to_numpy(float)
    up, down = f"{first} stronger", f"{second} stronger"
    add_sides(figure, fit.scale, values, up, down, panels=len(sections))
    if x == "year":
        _whole_years(figure, fit, len(sections))
    return Plot(figure, table.dropna(axis="columns", how="all"))


def true_values(fit: Curves, table: pd.DataFrame, truth: Mapping[str, Any], **more: Any) -> Floats:
    """The truth wherever a table of predictions has an estimate. `more` goes to `true_curve`."""
    where = {name: table[name].to_numpy() for name in ("type", "year", "distance_km")} | more
    settings = fit.settings
    if isinstance(fit, ChiCurves):
        true = fit.out_of * true_chi(truth, level=settings.level, **where)
    else:
        true = true_curve(
            truth, regime=settings.regime, omega=settings.omega, threshold=fit.threshold, **where
        )
    return np.where(table["estimate"].isna(), np.nan, true)


def _series(fit: Curves, extras: Extras, **at: Any) -> pd.DataFrame:
    """Predictions, and the overlays at the same points, told apart by the column ``series``."""
    table = fit.predict(band=extras.band, **at)
    parts = [table.assign(series=FITTED)]
    if extras.other is not None:
        other = extras.other.predict(**at).drop(columns=["lower", "upper"])
        parts.append(other.assign(series=f"{extras.other.settings.method} method"))
    if extras.truth:
        bare = table.drop(columns=["lower", "upper"])
        parts.append(bare.assign(series=_TRUE, estimate=true_values(fit, table, extras.truth)))
    return pd.concat(parts, ignore_index=True)


def _dash(series: str) -> str:
    return {FITTED: "solid", _TRUE: "dot"}.get(series, "dash")


def _draw(figure: go.Figure, rows: pd.DataFrame, x: str, colour: str, *, legend: bool, **where: Any) -> None:
    """One type's series, the fitted curve on top."""
    names = rows["series"].to_numpy(object)
    for series in reversed(dict.fromkeys(names)):
        part, kind = rows[names == series], rows["type"].iloc[0]
        if series == FITTED:
            add_curve(figure, part, x, name=kind, colour=colour, legend=legend, **where)
        elif series == _OBSERVED:
            add_points(
                figure, part, x, name=f"{kind}, observed", colour=colour, legendgroup=plain(kind), **where
            )
        else:
            style: dict[str, Any] = {"dash": _dash(series), "width": 1.8, "legend": False, "group": kind}
            add_curve(figure, part, x, name=f"{kind}, {series}", colour=colour, **style, **where)


def _finish(
    figure: go.Figure, table: pd.DataFrame, fit: Curves, extras: Extras, x: str, *, panels: int
) -> Plot:
    """Add the reference lines, and a grey legend entry for each kind of overlay."""
    for series in table["series"].unique()[1:]:
        dots = {"mode": "markers", "marker": {"symbol": "circle-open", "color": GREY, "size": 7}}
        line = {"mode": "lines", "line": {"color": GREY, "dash": _dash(series), "width": 1.8}}
        style = dots if series == _OBSERVED else line
        add_scatter(
            figure,
            x=[None],
            y=[None],
            name="observed" if series == _OBSERVED else series,
            showlegend=True,
            **style,
        )
    seen = np.ones(len(table), dtype=bool)
    if extras.focus:
        focus = Focus.of(fit)
        seen = among(table["type"], focus.types)
        if focus.reach_km and x == "distance_km":
            seen &= table[x].to_numpy() <= focus.reach_km
            set_axes(figure, "x", range=[-0.015 * focus.reach_km, focus.reach_km])
    banded = seen & ~among(table["series"], [_OBSERVED])
    estimate, lower, upper = (table[name].to_numpy(float) for name in ("estimate", "lower", "upper"))
    shown = np.r_[estimate[seen], lower[banded], upper[banded]]
    add_limits(figure, fit.scale, panels=panels, values=shown, zoom=extras.zoom)
    return Plot(figure, table[["series", *table.columns.drop("series")]])


def _say_if_empty(figure: go.Figure, rows: pd.DataFrame, index: int) -> None:
    if rows["estimate"].isna().all():
        x, y = panel(index).values()
        place = {"x": 0.5, "y": 0.5, "xref": f"{x} domain", "yref": f"{y} domain"}
        figure.add_annotation(
            text="No pairs here", showarrow=False, font={"color": faint(GREY, 0.9)}, **place
        )


def year_step(fit: Curves) -> int:
    return next((step for step in (1, 2, 5) if fit.years[-1] - fit.years[0] <= 4 * step), 10)


def _whole_years(figure: go.Figure, fit: Curves, columns: int) -> None:
    """Few enough, and far enough from the next panel, to be read on a phone."""
    shares = (0.15, 0.5, 0.85) if columns < 3 else (0.2, 0.8)
    years = np.interp(shares, (0, 1), (fit.years[0], fit.years[-1])).round()
    figure.update_xaxes(tickformat="d", tickvals=np.unique(years))
    mark_missing_years(figure, fit.years)
