"""Joint risk: how often will both stations pass these levels in one month?"""

from calendar import month_name
from collections.abc import Callable
from dataclasses import replace
from functools import partial

import streamlit as st

from tailcore.dashboard import display, shell
from tailcore.dashboard.panels import risk, station_pickers
from tailcore.dashboard.panels.maps import show_map
from tailcore.plots import risk as plots
from tailcore.plots.maps import value_map
from tailcore.risk.pair import JointRisk, assess
from tailcore.risk.reach import chance_elsewhere
from tailcore.risk.return_curves import return_curves
from tailcore.risk.stations import station_pair

FORMULAS = r"""
Each station's margin turns its level into a chance $p_i$, and that into a score $e_i = -\log p_i$, or
$-\log(1 - p_i)$ in regime ad. These fix a direction $\omega = e_1 / t$ and a depth $t = e_1 + e_2$.
Past the threshold $u$, the chance of both is

| Regime | Chance of both |
|---|---|
| ad | $p_1 + p_2 - 1 + e^{-A(\omega) t}$ |
| ai | $P(m > u \mid \text{type, year, distance})\ e^{-\lambda(\omega)(t - u)}$ |
| ims | $e^{-\lambda(\omega) t}$ |

Short of the threshold, the rate in the exponent moves towards one counted at ordinary levels. The result
always lies between $p_1 p_2$ and $\min(p_1, p_2)$. The return period is $1 / P$ years for one calendar
month, and $1 / \sum P$ years, summed over the twelve months, for any month.
"""

view = shell.begin("Joint risk", "How often will two stations pass these levels in the same month?")
settings, unit = replace(view.settings, omega=0.5), view.network.unit
ids, margins = station_pickers.pick_pair(view), view.margins()
source = risk.source(margins, settings)
with st.spinner("Fitting every direction…"):
    pair = station_pair(margins, ids, settings, source)

years = pair.years
usual_year, usual_levels, step = risk.opening_question(pair)
first, second, when_month, when_year = st.columns(4)
levels = tuple(
    column.number_input(
        display.escape(f"Level at the {which} station" + (f" ({unit})" if unit else "")),
        value=usual,
        step=step,
        format="%g",
        key=f"level-{which}-{view.network.digest}",  # a limit value stays as the stations change
        persist_state="session",
    )
    for column, which, usual in zip((first, second), ("first", "second"), usual_levels, strict=True)
)
month = when_month.selectbox(
    "Month", range(1, 13), format_func=month_name.__getitem__, key="risk-month", persist_state="session"
)
year = when_year.selectbox("Year", years, years.index(usual_year))


def answered(draw: Callable[[JointRisk], None]) -> None:
    final = partial(risk.with_intervals, pair, levels, year, month)
    view.in_two_steps(draw, draft, final, ready=risk.has_intervals(pair))


def details(answer: JointRisk) -> None:
    left, right = st.columns(2, gap="medium")
    with left, st.container(gap="xsmall"):
        st.markdown(f"**Chances in {month_name[month]} {year}**")
        st.dataframe(risk.chances_in_words(answer), hide_index=True)
        display.footer(answer.table.reset_index(), "joint-risk")
    with right, st.container(gap="xsmall"):
        st.markdown("**What was observed in the months that both report**")
        st.dataframe(risk.observed_in_words(answer, year, month), hide_index=True)
        caption = "Each month is expected with its own season and year."
        display.footer(answer.observed, "observed", caption)
    st.caption(display.escape(" ".join(answer.notes)))


def seasons(answer: JointRisk) -> None:
    caption = f"Under the conditions of {year}." + " The band is a 95% interval." * bool(settings.bootstrap)
    display.figure(
        *plots.season_figure(answer.by_month, month), "seasons", alt="Joint risk by month", caption=caption
    )


def curves() -> None:
    with st.container(horizontal=True, gap="medium"):
        only = month if st.toggle("Count the chosen month only") else None
        moved = margins.kind == "gev" and st.toggle("Take the trend out of the dots", value=True)
    titles = [view.labels[id_] + (f" ({unit})" if unit else "") for id_ in ids]
    dots = pair.shared_as_in(year) if moved else pair.shared
    plot = plots.return_curves_figure(return_curves(pair, year, only), dots, levels, only, titles)
    caption = (
        f"In a year like {year}, the two levels at any point of a curve are passed together that often. "
    )
    caption += "Dashes are extrapolations. Dots are the observed months, " + (
        f"each moved to what would be equally rare in {year}." if moved else "as measured in their own years."
    )
    display.figure(*plot, "return-curves", alt="Joint return curves over the pair's months", caption=caption)


def elsewhere() -> None:
    share = 1 - settings.level
    st.markdown(
        f"When {display.escape(view.labels[ids[0]])} has a month among its worst {plots.percent(share)} for "
        "the season, how likely is each other station to have one too? Chance alone gives "
        f"{plots.percent(share)}."
    )
    with st.spinner("Fitting every direction…"):
        table = chance_elsewhere(margins, ids[0], year, settings, source)
    strongest = max(table["chance"].max(), min(2 * share, 1))
    texts = [
        f"{plots.percent(row.chance)}{' (extrapolated)' * row.extrapolated}; "
        f"observed {row.both} of {row.extreme_months}"
        for row in table.itertuples()
    ]
    chosen = margins.stations.iloc[pair.rows[:1]]
    left, right = st.columns(2, gap="medium")
    with left:
        show_map(
            value_map(table, table["chance"], share, strongest, texts=texts, marked=chosen),
            table,
            "elsewhere",
            alt="Map of the chance that each station has an extreme month when the ringed one does",
            caption=f"From the model for {year}, which goes by distance and type.",
            scale=(plots.percent(share), plots.percent(strongest)),
        )
    with right:
        caption = "Lines are the model. Dots are each station's own count, from only a few extreme months."
        if beyond := table["extrapolated"].sum():
            caption += f" For {beyond} stations no pair lies near that distance in {year}: an extrapolation."
        plot = plots.reach_figure(table, view.colours, share)
        display.figure(*plot, "reach", alt="The same chances against distance", caption=caption)


draft = assess(pair, levels, year, month)
answered(partial(risk.headline, year=year, month=month))
VIEWS: dict[str, Callable[[], None]] = {
    "Details": partial(answered, details),
    "Return curves": curves,
    "By season": partial(answered, seasons),
    "Map": elsewhere,
}
display.tabs(VIEWS)
display.notes([*view.network.notes, *margins.notes, *pair.model.directions.notes])
with st.expander("The formulas", icon=":material/function:"):
    st.markdown(FORMULAS)
