"""Joint risk: an alert rule by year, and a pair's return curves and chance by season and by year."""

from calendar import month_abbr, month_name
from collections.abc import Sequence

import numpy as np
import pandas as pd

from tailcore.plots.curves import add_curve, add_reference
from tailcore.plots.margins import month_labels
from tailcore.plots.theme import ACCENT, BLUE, GREY, Plot, faint, new_figure, plain
from tailcore.risk.steps import dates_of
from tailcore.wording.phrases import STEP, counted

_PERIOD_COLOURS = ("#3FA9B0", BLUE, "#9467BD")
MOST_DOTS = 1500  # more would slow the browser, and hide each other far below the curves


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
    """`risk.return_curves` over the highest steps of `shared`; with a `month`, the others are faint."""
    figure = new_figure(plain(titles[0]), plain(titles[1]), height=440)
    shared = shared.loc[shared[["first", "second"]].rank().sum(axis=1).nlargest(MOST_DOTS).index]
    events = "days" if "day" in shared else "months"
    dates = (
        dates_of(shared).astype(str)
        if events == "days"
        else np.array(month_labels(shared["year"], shared["month"]))
    )
    chosen = np.full(len(shared), True) if month is None else (shared["month"] == month).to_numpy()
    strong = (
        {"color": faint(GREY, 0.55), "size": 4}
        if events == "days"
        else {"color": faint(GREY, 0.85), "size": 6}
    )
    for name, rows, marker in (
        ("other months", ~chosen, {"color": faint(GREY, 0.2), "size": 4}),
        (f"observed {events}" if month is None else month_name[month], chosen, strong),
    ):
        if rows.any():
            points = {"x": shared["first"][rows], "y": shared["second"][rows], "text": dates[rows]}
            hover = "%{text}: %{x:.4~g} and %{y:.4~g}<extra></extra>"
            figure.add_scatter(name=name, mode="markers", marker=marker, hovertemplate=hover, **points)
    for colour, (years, rows) in zip(_PERIOD_COLOURS, curves.groupby("return_years"), strict=True):
        name, dashed = _how_often(years, events), rows["extrapolated"].to_numpy()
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


def _how_often(years: float, events: str) -> str:
    if events == "months":
        return f"once in {years:g} years"
    return f"{counted(round(1 / years), 'day')} a year" if years <= 1 else f"1 day in {years:g} years"


def season_figure(by_month: pd.DataFrame, month: int) -> Plot:
    """The chance of both in each month of the year, or its days, beside that for unrelated stations."""
    by_day = "days" in by_month
    shown = by_month
    if by_day:
        days = by_month.set_index("month").filter(like="days").rename(columns={"days": "estimate"})
        shown = days.rename(columns=lambda name: name.removeprefix("days_")).reset_index()
    figure = new_figure("", "Days on which both pass" if by_day else "Chance that both pass", height=380)
    add_curve(figure, shown, "month", name="expected", colour=ACCENT)
    alone = pd.DataFrame({"month": shown["month"], "estimate": shown["independent"]})
    add_curve(figure, alone, "month", name="if unrelated", colour=GREY, dash="dot", width=1.8)
    hover = "%{y:.2~r} days" if by_day else "%{y:.2~%}"
    figure.update_traces(hovertemplate=hover, selector=lambda trace: trace.name is not None)
    figure.add_vline(month, line={"color": faint(GREY, 0.6), "width": 1}, layer="below")
    figure.update_xaxes(tickvals=np.arange(1, 13), ticktext=month_abbr[1:], range=[0.7, 12.3], showgrid=False)
    return Plot(figure.update_yaxes(tickformat=".2~r" if by_day else ".2~p", rangemode="tozero"), by_month)


def years_figure(by_year: pd.DataFrame, events: str) -> Plot:
    """How often both passed in each year of the shared record, and how often that is expected."""
    figure = new_figure("", f"{events.capitalize()} on which both passed", height=380)
    figure.add_bar(
        x=by_year["year"],
        y=by_year["observed"],
        customdata=by_year[events],
        name="observed",
        marker_color=faint(GREY, 0.45),
        hovertemplate="%{x}: %{y} of %{customdata} " + events,
    )
    every = by_year.set_index("year").reindex(range(by_year["year"].min(), by_year["year"].max() + 1))
    for name, column, colour, dash in (
        ("expected", "expected", ACCENT, "solid"),
        ("if unrelated", "independent", GREY, "dot"),
    ):
        add_curve(
            figure, every[column].reset_index(name="estimate"), "year", name=name, colour=colour, dash=dash
        )
    figure.update_traces(hovertemplate="%{x}: %{y:.1f}", selector={"type": "scatter"})
    return Plot(figure.update_xaxes(tickformat="d", dtick=max(1, len(every) // 6), showgrid=False), by_year)


def reach_figure(table: pd.DataFrame, colours: dict[str, str], by_chance: float, events: str) -> Plot:
    """`risk.reach.chance_elsewhere` against distance: the model by type, over what each station counted."""
    figure = new_figure(
        "Distance from the chosen station (km)", f"Chance of an extreme {STEP[events]} too", height=460
    )
    counts = table.rename(columns={f"extreme_{events}": "extremes"})
    for kind, rows in counts.dropna(subset="chance").groupby("type"):
        colour, seen = colours[str(kind)], rows[rows["extremes"] > 0]
        figure.add_scatter(
            x=seen["distance_km"],
            y=seen["both"] / seen["extremes"],
            text=[plain(f"{row.name}: {row.both} of {row.extremes}") for row in seen.itertuples()],
            mode="markers",
            marker={"color": faint(colour, 0.35), "size": 5},
            hoverinfo="text",
            legendgroup=kind,
            showlegend=False,
        )
        add_curve(
            figure,
            rows.assign(estimate=rows["chance_at_distance"]),
            "distance_km",
            name=str(kind),
            colour=colour,
        )
    add_reference(figure, by_chance, "unrelated", below=True, left=True)
    figure.update_layout(yaxis={"tickformat": ".0%", "range": [-0.03, 1.03]}, xaxis_hoverformat=".3~g")
    return Plot(figure, table)
