"""A pair's joint risk: return curves over its months, and the chance by season."""

from calendar import month_abbr, month_name
from collections.abc import Sequence

import numpy as np
import pandas as pd

from tailcore.plots.curves import add_curve, add_reference
from tailcore.plots.margins import month_labels
from tailcore.plots.theme import ACCENT, BLUE, GREY, STRENGTH, Plot, faint, new_figure, plain

_PERIOD_COLOURS = (STRENGTH[2], BLUE, "#9467BD")


def percent(chance: float) -> str:
    """Two significant figures, but never a certainty that rounding made."""
    if np.isnan(chance):
        return "unknown"
    if 0 < chance < 1e-5 or 0.995 <= chance < 1:
        return "< 0.001%" if chance < 0.5 else "> 99%"
    return f"{float(f'{100 * chance:.2g}'):g}%"


def return_curves_figure(
    curves: pd.DataFrame,
    shared: pd.DataFrame,
    levels: Sequence[float],
    month: int | None,
    titles: Sequence[str],
) -> Plot:
    """`risk.return_curves` over the months of `shared`; with a `month`, the others are faint."""
    figure = new_figure(plain(titles[0]), plain(titles[1]), height=440)
    dates = np.array(month_labels(shared["year"], shared["month"]))
    counted = np.full(len(shared), True) if month is None else (shared["month"] == month).to_numpy()
    for name, rows, marker in (
        ("other months", ~counted, {"color": faint(GREY, 0.3), "size": 5}),
        (
            "observed months" if month is None else month_name[month],
            counted,
            {"color": faint(GREY, 0.85), "size": 6},
        ),
    ):
        if rows.any():
            points = {"x": shared["first"][rows], "y": shared["second"][rows], "text": dates[rows]}
            hover = "%{text}: %{x:.4~g} and %{y:.4~g}<extra></extra>"
            figure.add_scatter(name=name, mode="markers", marker=marker, hovertemplate=hover, **points)
    for colour, (years, rows) in zip(_PERIOD_COLOURS, curves.groupby("return_years"), strict=True):
        name, dashed = f"once in {years} years", rows["extrapolated"].to_numpy()
        # The dashed part takes one more point at each end, so that the two meet.
        parts = {"solid": ~dashed, "dash": np.convolve(dashed, np.ones(3), "same") > 0}
        for dash, kept in parts.items():
            figure.add_scatter(
                x=rows["first"].where(kept),
                y=rows["second"].where(kept),
                name=name,
                mode="lines",
                line={"color": colour, "dash": dash, "width": 2.2},
                hovertemplate="%{x:.4~g} and %{y:.4~g}",
                legendgroup=name,
                showlegend=bool(dashed.all()) == (dash == "dash"),
            )
    cross = {"symbol": "diamond", "size": 12, "color": ACCENT}
    figure.add_scatter(x=levels[:1], y=levels[1:], name="your levels", mode="markers", marker=cross)
    return Plot(figure, curves)


def season_figure(by_month: pd.DataFrame, month: int) -> Plot:
    """The chance of both in each month of the year, beside that for independent stations."""
    figure = new_figure("", "Chance that both are passed", height=380)
    add_curve(figure, by_month, "month", name="fitted", colour=ACCENT)
    alone = pd.DataFrame({"month": by_month["month"], "estimate": by_month["independent"]})
    add_curve(figure, alone, "month", name="if independent", colour=GREY, dash="dot", width=1.8)
    figure.update_traces(hovertemplate="%{y:.2~%}", selector=lambda trace: trace.name is not None)
    figure.add_vline(month, line={"color": faint(GREY, 0.6), "width": 1}, layer="below")
    figure.update_xaxes(tickvals=np.arange(1, 13), ticktext=month_abbr[1:], range=[0.7, 12.3], showgrid=False)
    return Plot(figure.update_yaxes(tickformat=".2~p", rangemode="tozero"), by_month)


def reach_figure(table: pd.DataFrame, colours: dict[str, str], by_chance: float) -> Plot:
    """`risk.reach.chance_elsewhere` against distance: the model by type, over what each station counted."""
    figure = new_figure("Distance from the chosen station (km)", "Chance of an extreme month too", height=460)
    for kind, rows in table.dropna(subset="chance").groupby("type"):
        colour, seen = colours[str(kind)], rows[rows["extreme_months"] > 0]
        figure.add_scatter(
            x=seen["distance_km"],
            y=seen["both"] / seen["extreme_months"],
            text=[plain(f"{row.name}: {row.both} of {row.extreme_months}") for row in seen.itertuples()],
            mode="markers",
            marker={"color": faint(colour, 0.35), "size": 5},
            hoverinfo="text",
            legendgroup=kind,
            showlegend=False,
        )
        add_curve(figure, rows.assign(estimate=rows["chance"]), "distance_km", name=str(kind), colour=colour)
    add_reference(figure, by_chance, "independent")
    figure.update_layout(yaxis={"tickformat": ".0%", "range": [-0.03, 1.03]}, xaxis_hoverformat=".3~g")
    return Plot(figure, table)
