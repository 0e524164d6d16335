"""Joint risk: how often will an alert rule trigger, or two stations pass their levels together?"""

from calendar import month_name
from collections.abc import Callable
from functools import partial

import streamlit as st

from tailcore.dashboard import display, inputs, shell, sidebar
from tailcore.dashboard.panels import risk, risk_question
from tailcore.dashboard.panels.maps import show_map
from tailcore.dashboard.panels.partners import pair_estimates
from tailcore.dashboard.panels.risk_alerts import alert_rule
from tailcore.dashboard.panels.risk_question import Question
from tailcore.plots import risk as plots
from tailcore.plots.maps import value_map
from tailcore.risk.pair import JointRisk
from tailcore.risk.reach import chance_elsewhere
from tailcore.risk.stations import StationPair

RULE, PAIR, FURTHER = "Alert rule", "Two stations", "Return curves and map"
FORMER = {
    "Details": PAIR,
    "By season": PAIR,
    "By year": PAIR,
    "Return curves": FURTHER,
    "Map": FURTHER,
    "How often": RULE,
}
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
always lies between $p_1 p_2$ and $\min(p_1, p_2)$. Summed over the days or months of a year, these chances
give the expected number $N$ of such days or months, and the return period is $1 / N$ years.
"""

view = shell.begin("Joint risk", "How often will several stations be above a limit at the same time?")
events = view.settings.events


def details(question: Question, answer: JointRisk) -> None:
    year, month = question.year, question.month
    left, right = st.columns(2, gap="medium")
    with left, st.container(gap="xsmall"):
        st.markdown("**Chances on one day, and days a year**" if events == "days" else "**Chances**")
        st.dataframe(risk.chances_in_words(answer, events, year, month), hide_index=True)
        display.footer(answer.table.reset_index(), "joint-risk")
    with right, st.container(gap="xsmall"):
        st.markdown(f"**Observed and expected, over all the {events} that both report**")
        st.dataframe(risk.observed_in_words(answer, events, year, month), hide_index=True)
        display.footer(
            answer.observed, "observed", f"Each {view.step} is expected with its own season and year."
        )
        st.markdown(f"**Expected {events} with both past their levels, in each season of {year}**")
        st.dataframe(risk.seasons_in_words(answer, events), hide_index=True)
        display.footer(answer.by_season, "by-season")
    st.caption(display.escape(" ".join(answer.notes)))


def seasons(question: Question, answer: JointRisk) -> None:
    band = " The band is a 95% interval." if view.settings.bootstrap else ""
    plot = plots.season_figure(answer.by_month, question.month)
    display.figure(*plot, "seasons", alt="Joint risk by month", caption=f"At {question.year}'s levels.{band}")


def years(answer: JointRisk) -> None:
    if answer.by_year.empty:
        st.info(f"The two stations have no {view.step} in common.", icon=":material/info:")
        return
    display.figure(
        *plots.years_figure(answer.by_year, events),
        "years",
        alt="Observed and expected counts by year",
        caption=f"Over the {events} that both report, so a year with gaps has fewer.",
        help="The expected count follows the slow trend, and not each year's weather.",
    )


def two_stations() -> None:
    sidebar.draw(view, "risk")
    question = risk_question.ask(view)
    asked = pair, _, year, month = question.pair, question.levels, question.year, question.month
    with st.spinner("Learning how the stations go together…"):
        draft = risk.draft(*asked)

    def answered(draw: Callable[[JointRisk], None]) -> None:
        ready = risk.has_intervals(pair, draft)
        view.in_two_steps(draw, draft, partial(risk.with_intervals, *asked), ready=ready)

    answered(partial(risk.headline, pair=pair, year=year, month=month))
    left, right = st.columns(2, gap="medium")
    with left:
        years(draft)
    with right:
        answered(partial(seasons, question))
    with st.expander("Details", icon=":material/table:"):
        answered(partial(details, question))
    if draft.basis == "replay":
        display.notes(pair.margins.notes)
        return
    display.notes([*pair.margins.notes, *pair.model.notes])
    with st.expander("The tail model's formulas", icon=":material/function:"):
        st.markdown(FORMULAS)


def curves(question: Question) -> None:
    pair, levels, year = question.pair, question.levels, question.year
    with st.container(horizontal=True, gap="medium"):
        kept = inputs.kept("month_only", (False, True), False)
        only = question.month if st.toggle(f"Count {month_name[question.month]} only", **kept) else None
        moved = pair.margins.kind == "gev" and st.toggle(
            "Take the trend out of the dots", **inputs.kept("detrended", (False, True), True)
        )
    names = pair.labels if pair.settings.with_pollutant else [view.labels[id_] for id_ in pair.ids]
    titles = list(map(risk_question.with_unit, names, pair.sides))
    dots = pair.shared_as_in(year) if moved and len(pair.shared) else pair.shared
    with st.spinner("Learning how the stations go together…"):
        table = risk.curves(pair, year, only)
    plot = plots.return_curves_figure(table, dots, levels, only, titles)
    which = f"{plots.MOST_DOTS:,} highest" if len(dots) > plots.MOST_DOTS else "observed"
    caption = (
        f"In a year like {year}, the two levels at any point of a curve are passed together that often. "
        f"Dashes are extrapolations. Dots are the {which} {events}, "
    ) + (
        f"each moved to what would be equally rare in {year}." if moved else "as measured in their own years."
    )
    display.figure(*plot, "return-curves", alt="Joint return curves over the pair's record", caption=caption)


def elsewhere(pair: StationPair) -> None:
    margins, settings, ids = pair.margins, pair.settings, pair.ids
    share = 1 - settings.level
    st.markdown(
        f"When {display.escape(view.labels[ids[0]])} has a {view.step} among its worst "
        f"{plots.percent(share)} for the season, how likely is each other station to have one too? "
        f"Chance alone gives {plots.percent(share)}."
    )
    with st.spinner("Learning how the stations go together…"):
        table = chance_elsewhere(pair_estimates(margins, settings), ids[0])
    strongest = max(table["chance"].max(), min(2 * share, 1))
    cells = table[["chance", "extrapolated", "both", f"extreme_{events}"]].itertuples(index=False)
    texts = [
        f"{plots.percent(chance)}{' (extrapolated)' if beyond else ''}; observed {both} of {extremes}"
        for chance, beyond, both, extremes in cells
    ]
    chosen = margins.stations.iloc[pair.rows[:1]]
    left, right = st.columns(2, gap="medium")
    with left:
        show_map(
            value_map(table, table["chance"], share, strongest, texts=texts, marked=chosen),
            table,
            "elsewhere",
            alt=f"Map of the chance that each station has an extreme {view.step} when the ringed one does",
            caption="Each pair's χ over all the chosen years, as on Network review.",
            scale=(plots.percent(share), plots.percent(strongest)),
        )
    with right:
        caption = "Lines go by distance and type alone. Dots are each station's own count"
        caption += "." if events == "days" else ", from only a few extreme months."
        if beyond := table["extrapolated"].sum():
            caption += f" For {beyond} stations no pair lies near that distance: an extrapolation."
        plot = plots.reach_figure(table, view.colours, share, events)
        display.figure(*plot, "reach", alt="The same chances against distance", caption=caption)


def further() -> None:
    sidebar.draw(view, "risk")
    question = risk_question.ask(view)
    curves(question)
    if not view.settings.with_pollutant:  # the map is of one pollutant
        elsewhere(question.pair)
    display.notes([*question.pair.margins.notes, *question.pair.model.notes])


def rule() -> None:
    sidebar.draw(view, "risk/alert-rule")
    shell.name_values(view, by_day=True, paired=False)
    alert_rule(view)


VIEWS: dict[str, Callable[[], None]] = {RULE: rule, PAIR: two_stations, FURTHER: further}
if view.network.daily is None:
    VIEWS[RULE] = VIEWS.pop(RULE)  # it can only say that it needs days, so it goes last
# A link that names a pair's inputs and no tab asks about that pair.
if not inputs.asked(inputs.TAB) and inputs.is_new(*risk_question.NAMES):
    inputs.choose(inputs.TAB, PAIR)
if display.tabs(VIEWS, FORMER) == RULE:
    inputs.write({name: [] for name in risk_question.NAMES})
