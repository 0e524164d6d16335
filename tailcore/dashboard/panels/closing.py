"""What if, on Network review: the best stations to close, or the visitor's own choice."""

from typing import Any

import streamlit as st

from tailcore.choices import ClosingPlan
from tailcore.dashboard import display, inputs, work
from tailcore.dashboard.cache import cached
from tailcore.dashboard.page_view import View
from tailcore.dashboard.panels.episodes import limit_input
from tailcore.dashboard.panels.maps import show_map
from tailcore.dashboard.panels.picking import clickable_figure
from tailcore.dashboard.panels.review import legend, other_pollutants, reviewed, wrapped_table
from tailcore.plots.maps import Click, type_map
from tailcore.plots.review import CLOSING_COLOURS, closing_marks, plan_figure
from tailcore.reviewing.closure import Closure, closing
from tailcore.reviewing.open_network import OpenNetwork
from tailcore.reviewing.plans import USUAL_COUNT, Plan, plan_closing
from tailcore.reviewing.station_review import Review
from tailcore.reviewing.wording import tables
from tailcore.reviewing.wording.closing import plan_caption
from tailcore.reviewing.wording.stations import ONE_INPUT

_plan = cached(entries=4)(plan_closing)


def _follow_plan() -> None:
    st.session_state["close"] = None


def what_if(view: View, review: Review) -> None:
    ids = review.network.ids.tolist()
    picker: dict[str, Any] = {"format_func": view.labels.__getitem__, "filter_mode": "contains"}
    controls = st.container(horizontal=True, vertical_alignment="bottom")
    with controls:
        kept = inputs.kept("plan", range(1, len(ids)), min(USUAL_COUNT, len(ids) - 1))
        count = st.number_input(
            "How many to close", 1, len(ids) - 1, width=150, on_change=_follow_plan, **kept
        )
        options = {"placeholder": "No limit", "width": 170, "on_change": _follow_plan}
        limit = limit_input("Limit", "above", view.network, None, **options)
        kept = inputs.kept("keep", ids, [])
        keep = st.multiselect("Must stay", ids, placeholder="None", on_change=_follow_plan, **picker, **kept)
    if limit is not None:
        review = reviewed(view, limit=limit)
    network, plan, planned = review.network, None, []
    with display.sentences():
        best = _plan(network, count, keep)
        plan, planned = best, best.closure.ids
    answer = st.container()
    kept = inputs.kept("close", ids, planned)
    closed = st.multiselect("Or choose your own", ids, placeholder="Choose stations", **picker, **kept)
    own = () if set(closed) == set(planned) else tuple(closed)
    left, right = st.columns(2, gap="medium")
    if closed:
        with answer, display.sentences():
            if plan is None or own:
                closure = closing(network, closed)
                _write("Your choice.", *closure.findings())
                if plan is not None:
                    st.button("Back to the best set", on_click=_follow_plan)
                cautions = closure.cautions()
            else:
                closure = plan.closure
                _write(*plan.findings())
                cautions = [*closure.cautions(), *plan.notes]
            if cautions:
                st.warning("  \n".join(map(display.escape, cautions)), icon=":material/warning:")
            other_pollutants(view, review, closure)
            with left:
                _tables(view, closure)
            asked = ClosingPlan(
                count=count,
                keep=tuple(keep),
                close=own,
                limit=limit,
                pollutant=work.pollutant_of(view),
                statistic=work.statistic_of(view),
            )
            work.offer(controls, asked)
    if plan is not None:
        with left:
            _chart(plan)
    if network.stations[["latitude", "longitude"]].notna().all(axis=1).any():
        with right:
            _map(network, closed)
    st.caption(ONE_INPUT)
    display.notes(network.notes)


def _write(lead: str, *rest: str) -> None:
    st.markdown("  \n".join([f"**{display.escape(lead)}**", *map(display.escape, rest)]))


def _tables(view: View, closure: Closure) -> None:
    caption = " ".join([f"Of each station's {closure.network.extremes_text}.", *closure.notes])
    shown = tables.stand_ins(closure.stations, view.labels)
    wrapped_table(closure.stations, shown, "closed", display.escape(caption))
    with st.expander("Other ways to raise an alarm"):
        wrapped_table(closure.rules, tables.rules(closure.rules), "closure")


def _chart(plan: Plan) -> None:
    def pick(place: int) -> None:
        st.session_state["plan"] = int(plan.curve["closed"][place])
        _follow_plan()

    what = plan.network.extremes_text
    clickable_figure(
        plan_figure(plan.curve, plan.count, what),
        "plan",
        pick,
        alt="What is missed against the number of stations closed",
        caption=display.escape(plan_caption(what, plan.network.period)),
    )


def _map(network: OpenNetwork, closed: list[str]) -> None:
    def tick(click: Click) -> None:
        if click.station_id:
            others = [station_id for station_id in closed if station_id != click.station_id]
            st.session_state["close"] = others if others != closed else [*closed, click.station_id]

    stations, colours = closing_marks(network.stations, closed), CLOSING_COLOURS
    show_map(
        type_map(stations, colours, chosen=closed or None),
        network.stations.assign(closed=network.stations["station_id"].isin(closed)),
        "closing",
        alt="Map of the stations to close and to keep",
        caption=f"{legend(colours)}\u2003Click a station to close or keep it.",
        on_click=tick,
    )
