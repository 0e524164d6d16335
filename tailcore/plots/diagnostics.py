"""The checks on a fit."""

from collections.abc import Collection, Mapping
from typing import Any

import numpy as np
import pandas as pd

from tailcore.dependence.fit import Fit
from tailcore.plots.curves import (
    AXIS_TITLES,
    CHANCE,
    TOGETHER,
    add_curve,
    add_limits,
    add_points,
    add_reference,
    mark_missing_years,
    share_x_title,
)
from tailcore.plots.dependence import Extras, distance_figure
from tailcore.plots.focus import Focus
from tailcore.plots.margins import month_labels
from tailcore.plots.theme import GREY, Plot, new_figure, new_panels, panel, plain
from tailcore.tail.coefficients import Coefficient
from tailcore.tail.regimes import Regime
from tailcore.tail.wording import VERDICT_WORDS
from tailcore.wording.phrases import SYMBOLS

_CHI_TITLES = {"chi": "Chance of one given the other, χ", "chi_bar": "Chi-bar"}
# Opaque, so that plotly picks a text colour that reads on either theme. Neither verdict is good news or bad.
_VERDICTS = {"independent": "#C9B8E8", "inconclusive": "#E3E6E8", "dependent": "#5B3A9B"}


def band_labels(table: pd.DataFrame) -> pd.Series:
    """``0–20 km`` for each row of a table by distance band."""
    edges = zip(table["distance_from_km"], table["distance_to_km"], strict=True)
    return pd.Series([f"{low:g}–{high:g} km" for low, high in edges], index=table.index)


def bands_of(table: pd.DataFrame) -> list[str]:
    """The labels of the bands that hold an estimate, nearest first."""
    return band_labels(table.dropna(subset="estimate").sort_values("distance_from_km")).unique().tolist()


def _main_types(table: pd.DataFrame, rare: Collection[str]) -> list[str]:
    kinds = table["type"].unique().tolist()
    return [kind for kind in kinds if kind not in rare] or kinds


def level_figure(
    table: pd.DataFrame,
    coefficient: str,
    band: str,
    colours: Mapping[str, str],
    omega: float,
    rare: Collection[str] = (),
) -> Plot:
    """One coefficient of `diagnostics.levels` against the level, in one distance band.

    The `rare` types wait in the legend. Each step along the axis makes extremes rarer by the same factor.
    """
    table = table[(table["coefficient"] == coefficient) & (band_labels(table) == band)]
    figure = new_figure("Threshold level", (AXIS_TITLES | _CHI_TITLES)[coefficient], height=360)
    known = table.dropna(subset="estimate")
    main, kinds = _main_types(known, rare), list(known.groupby("type"))
    # Bands of several types would hide each other, so each level gets whiskers, set a little apart.
    for index, (kind, rows) in enumerate(kinds):
        rows = rows.assign(rarity=0.03 * (index - (len(kinds) - 1) / 2) - np.log1p(-rows["level"]))
        style: dict[str, Any] = {"name": kind, "colour": colours[str(kind)]}
        add_curve(figure, rows[["rarity", "estimate"]], "rarity", width=2, **style)
        add_points(figure, rows, "rarity", hovertemplate="%{y:.3f}", **style)
        figure.update_traces(visible=kind in main or "legendonly", selector={"legendgroup": plain(kind)})
    levels = np.unique(table["level"])
    if coefficient == "chi":
        by_chance = pd.DataFrame({"rarity": -np.log1p(-levels), "estimate": 1 - levels})
        add_curve(figure, by_chance, "rarity", name=CHANCE, colour=GREY, dash="dot", width=1)
        add_reference(figure, 1, TOGETHER)
        figure.update_yaxes(range=[-0.05, 1.1])
    elif coefficient == "chi_bar":
        add_reference(figure, 0, CHANCE, below=True)
        add_reference(figure, 1, "extremes stay linked")
        figure.update_yaxes(range=[-0.25, 1.12])
    else:
        scale = Coefficient.of(Regime.AD if coefficient in ("theta", "A") else Regime.AI, omega)
        add_limits(figure, scale, values=known.loc[known["type"].isin(main), "estimate"])
    figure.update_traces(hoverinfo="skip", hovertemplate=None, selector={"mode": "lines"})
    figure.update_xaxes(tickvals=-np.log1p(-levels), ticktext=[f"{100 * level:g}%" for level in levels])
    return Plot(figure.update_layout(showlegend=True), table)


def qq_figure(
    table: pd.DataFrame, colours: Mapping[str, str], rare: Collection[str] = (), *, height: int = 380
) -> Plot:
    """A panel for each type of `diagnostics.qq.exponential_qq` that is not `rare`."""
    kinds = _main_types(table, rare)
    shown = table[table["type"].isin(kinds)]
    columns = 3 if len(kinds) == 3 else 2
    height = height if len(kinds) <= columns else round(0.75 * height)
    figure = new_panels(kinds, "", "Observed", columns=columns, height=height)
    share_x_title(figure, "Expected by the model")
    for index, kind in enumerate(kinds):
        rows = table[table["type"] == kind]
        ends = [0, shown["theoretical"].max()]
        diagonal = {"line": {"color": GREY, "width": 1.2, "dash": "dash"}, "hoverinfo": "skip"}
        figure.add_scatter(x=ends, y=ends, mode="lines", showlegend=False, **diagonal, **panel(index))
        add_curve(figure, rows, "theoretical", name=kind, colour=colours[kind], legend=False, **panel(index))
    top = 1.1 * shown[["theoretical", "estimate"]].to_numpy().max()
    return Plot(figure.update_xaxes(hoverformat=".2f").update_yaxes(range=[0, top]), table)


def verdict_figure(table: pd.DataFrame) -> Plot:
    """A tile for each type and distance band, with its verdict written on it."""
    kinds = table["type"].unique().tolist()
    bands = band_labels(table.sort_values("distance_from_km")).unique().tolist()
    figure = new_figure(AXIS_TITLES["distance_km"], height=90 + 50 * len(kinds))
    for word, rows in table.groupby("verdict"):
        figure.add_bar(
            x=np.ones(len(rows)) * 0.96,
            base=band_labels(rows).map(bands.index) - 0.48,
            y=rows["type"].map(kinds.index),
            width=0.88,
            orientation="h",
            marker={"color": _VERDICTS[str(word)], "line": {"width": 0}},
            text=[VERDICT_WORDS[str(word)].replace(" ", "<br>")] * len(rows),
            textposition="inside",
            textangle=0,
            insidetextanchor="middle",
            hovertext=rows["reason"],
            hoverinfo="text",
        )
    axis = {"showgrid": False, "fixedrange": True, "ticklabeloverflow": "allow"}
    figure.update_xaxes(tickvals=np.arange(len(bands)), ticktext=[band[:-3] for band in bands], **axis)
    figure.update_yaxes(
        tickvals=np.arange(len(kinds)), ticktext=list(map(plain, kinds)), autorange="reversed", **axis
    )
    return Plot(figure.update_layout(barmode="overlay", showlegend=False, margin_t=4), table)


def influence_figure(
    table: pd.DataFrame, colours: Mapping[str, str], rare: Collection[str] = (), *, height: int = 230
) -> Plot:
    """What each month adds to the average coefficient, a panel for each type that is not `rare`."""
    kinds = _main_types(table, rare)
    symbol = SYMBOLS[table["coefficient"].iloc[0]]
    figure = new_panels(kinds, "", f"Change in {symbol}", columns=1 if len(kinds) < 3 else 2, height=height)
    for index, kind in enumerate(kinds):
        rows = table[table["type"] == kind]
        figure.add_bar(
            x=month_labels(rows["year"], rows["month"]),
            y=rows["change"],
            customdata=rows["share"],
            name=plain(kind),
            marker={"color": colours[kind], "line": {"width": 0}},
            hovertemplate="%{x|%b %Y}: %{y:.4f}<br>%{customdata:.1%} of the extremes",
            showlegend=False,
            **panel(index),
        )
    mark_missing_years(figure, np.unique(table["year"]).tolist(), dates=True)
    return Plot(figure.update_layout(bargap=0.05), table)


def second_opinion_figure(fit: Fit, theirs: pd.DataFrame, colours: Mapping[str, str]) -> Plot:
    """Our distance curves, with pygam's as dots along them."""
    figure, ours = distance_figure(fit, colours, Extras(focus=True))
    shown = theirs[theirs["type"].isin(Focus.of(fit).types)]
    for kind, rows in theirs.groupby("type"):
        rows = rows.iloc[:: -(-len(rows) // 30)]
        figure.add_scatter(
            x=rows["distance_km"],
            y=rows["estimate"],
            name=plain(f"{kind}, pygam"),
            mode="markers",
            marker={"symbol": "x-thin", "size": 7, "line": {"color": colours[str(kind)], "width": 1.6}},
            hovertemplate="%{x:.4~g}: %{y:.3f}",
            legendgroup=plain(kind),
            visible=kind in set(shown["type"]) or "legendonly",
            showlegend=False,
        )
    if len(shown):
        bottom, top = figure.layout.yaxis.range  # a log link may carry pygam past the limits
        low, high = sorted((bottom, top))
        values = shown["estimate"].clip(low - 0.25, high + 0.25)
        ends = [min(low, values.min() - 0.02), max(high, values.max() + 0.02)]
        figure.update_yaxes(range=ends if bottom < top else ends[::-1])
        cross = {"symbol": "x-thin", "size": 7, "line": {"color": GREY, "width": 1.6}}
        figure.add_scatter(x=[None], y=[None], name="pygam", mode="markers", marker=cross)
    numbers = pd.concat([ours.assign(series="tailcore"), theirs.assign(series="pygam")], ignore_index=True)
    return Plot(figure, numbers[["series", "type", "distance_km", "link", "estimate"]])
