"""The controls and tabs of Episodes."""

from dataclasses import replace

import numpy as np
import pandas as pd
import streamlit as st

from tailcore.dashboard import display, inputs
from tailcore.dashboard.cache import cached
from tailcore.dashboard.page_view import View
from tailcore.dashboard.panels.maps import show_map
from tailcore.dashboard.panels.picking import clickable_figure, rows_high
from tailcore.network import Network
from tailcore.plots import episodes as plots
from tailcore.plots.maps import value_map
from tailcore.reviewing import episode_patterns as patterns
from tailcore.reviewing.episode_days import (
    USUAL_SHARE,
    Episodes,
    Rule,
    limit_episodes,
    own_episodes,
    round_limit,
)
from tailcore.wording import episodes as words
from tailcore.wording import review_tables as tables
from tailcore.wording.phrases import counted

_KINDS = {"own": "High for itself", "limit": "Above a limit"}
_MANY = {str(count): Rule(at_least=count) for count in (1, 2, 3, 5, 10)} | {
    f"{percent}%": Rule(share=percent / 100) for percent in (5, 10, 25, 33, 50, 75, 90)
}
_DAYS_AROUND = 4

_own = cached(entries=4)(own_episodes)
_limited = cached(entries=4)(limit_episodes)
_round_limit = cached(entries=6)(round_limit)


def controls(view: View) -> Episodes:
    """The rule's widgets, and the episodes that it gives."""
    with st.container(horizontal=True, vertical_alignment="bottom"):
        kept = inputs.kept("extreme", _KINDS, "own")
        kind = st.segmented_control(
            "A station is extreme when", list(_KINDS), format_func=_KINDS.__getitem__, required=True, **kept
        )
        limit = _limit(view.network) if kind == "limit" else None
        many = st.selectbox(
            "At least",
            list(_MANY),
            format_func=lambda text: f"{text} of stations" if "%" in text else counted(int(text), "station"),
            width=170,
            **inputs.kept("many", _MANY, f"{USUAL_SHARE:.0%}"),
        )
    rule, settings = replace(_MANY[many], limit=limit), replace(view.settings, events="days")
    if limit is not None:
        return _limited(view.network, settings, rule)
    margins = view.margins(events="days", covariates=())
    return _own(margins, settings, rule)


def _limit(network: Network) -> float:
    usual = _round_limit(network)
    unit = f" ({display.escape(network.unit)})" if network.unit else ""
    # Any number may be typed, so the options are the one in the link, the one typed and the usual one.
    texts = [*st.query_params.get_all("limit"), st.session_state.get("limit", usual)]
    offered = [
        usual,
        *pd.to_numeric(pd.Series(texts), errors="coerce").astype(float).loc[lambda x: x.abs() < 1e9],
    ]
    return st.number_input(
        f"Limit{unit}",
        -1e9,
        1e9,
        step=float(10 ** np.floor(np.log10(abs(usual) or 1) - 0.5)),
        format="%g",
        width=150,
        **inputs.kept("limit", offered, usual),
    )


def listed(view: View, found: Episodes) -> None:
    table, session = found.table, st.session_state
    starts = table["start"].dt.strftime("%Y-%m-%d").tolist()
    kept = inputs.kept("episode", starts, starts[0] if starts else None)
    place = starts.index(session["episode"]) if starts else None
    clickable_figure(
        plots.calendar_figure(found.days, table, place),
        "calendar",
        lambda place: session.update(episode=starts[place]),
        alt="Calendar of the share of stations that were extreme on each day",
        caption="The share of stations that were extreme on each day."
        + " Click an episode to see it below." * bool(starts),
    )
    if place is None:
        return
    shown, episode = tables.episodes(table, view.labels, view.network.unit), table.iloc[place]
    names = {
        start: f"{rank}. {when}"
        for rank, (start, when) in enumerate(zip(starts, shown["When"], strict=True), 1)
    }
    st.selectbox(
        "Episode, the widest first", starts, format_func=names.__getitem__, filter_mode="contains", **kept
    )
    left, right = st.columns(2, gap="medium")
    with left:
        _day_map(found, _pick_day(found, episode), view.network.unit)
    with right:
        series = found.series(episode["start"], episode["end"], _DAYS_AROUND)
        some = f"The {plots.MOST_SERIES} highest of the" if episode["touched"] > plots.MOST_SERIES else "The"
        display.figure(
            *plots.series_figure(
                series, episode, view.labels, view.colours, view.network.unit, found.rule.limit
            ),
            "episode-series",
            alt="Daily values of the episode's stations, from a few days before it to a few days after",
            caption=f"{some} {counted(episode['touched'], 'station')} touched. Dots are extreme days.",
        )

    def picked() -> None:
        if rows := session["episode-row"]["selection"]["rows"]:
            session["episode"] = starts[rows[0]]

    display.table(
        table,
        "episodes",
        shown=shown,
        caption="The widest first, by extreme stations on the peak day. Tick a row to see it above.",
        height=rows_high(len(table), 390),
        key="episode-row",
        on_select=picked,
        selection_mode="single-row",
    )


def _pick_day(found: Episodes, episode: pd.Series) -> pd.Timestamp:
    """One of the episode's days, or of the two beside it."""
    near = found.days["date"].iloc[
        max(found.place(episode["start"]) - 1, 0) : found.place(episode["end"]) + 2
    ]
    days = {f"{day:%Y-%m-%d}": day for day in near}
    kept = inputs.kept("day", days, f"{episode['peak']:%Y-%m-%d}")
    return days[
        st.select_slider(
            "Day on the map", list(days), format_func=lambda text: words.day_text(days[text]), **kept
        )
    ]


def _day_map(found: Episodes, day: pd.Timestamp, unit: str) -> None:
    table = found.on(day)
    if table[["latitude", "longitude"]].dropna().empty:
        st.info("The stations have no coordinates, so there is no map.", icon=":material/info:")
        return
    texts = [
        "No value" if np.isnan(row.value) else f"{row.value:.4g} {unit}" + ", extreme" * row.extreme
        for row in table.itertuples()
    ]
    # Not quite the weak end of the scale, which would hide that a station reported.
    strength = table["extreme"].astype(float).where(table["value"].notna()).clip(0.2)
    show_map(
        value_map(table, strength, 0, 1, texts=texts),
        table,
        "episode-day",
        alt="Map of the stations that were extreme on the chosen day",
        caption=f"**{words.day_text(day)}: {table['extreme'].sum()} of {table['value'].count()} stations "
        "extreme** (large dots). Grey ones have no value.",
    )


def how_often(view: View, found: Episodes) -> None:
    table = patterns.at_least(found)
    counts = table["k"].tolist()
    k = st.number_input(
        "Stations extreme on one day, at least",
        1,
        len(counts),
        width=260,
        **inputs.kept("k", counts, found.usual_count),
    )
    st.markdown(display.escape(words.frequency(table.iloc[k - 1])))
    rate = "its own rate" + " for the calendar month" * (found.rule.limit is not None)
    trend = " Years with high levels everywhere add to the gap." * (found.rule.limit is not None)
    display.figure(
        *plots.frequency_figure(table, k),
        "at-least",
        alt="Days a year with at least a given number of extreme stations, observed and under independence",
        caption=f"The band is a 95% interval. *If independent* keeps each station at {rate}, and counts only "
        f"those that reported each day.{trend}",
    )


def lengths_and_types(view: View, found: Episodes) -> None:
    if found.table.empty:
        return
    left, right = st.columns(2, gap="medium")
    with left:
        st.markdown(f"**How long they last.** {words.lengths(found.table['days'])}")
        display.figure(
            *plots.duration_figure(patterns.durations(found)),
            "durations",
            alt="Episodes by their length in days",
        )
    with right:
        table = patterns.by_type(found)
        st.markdown(f"**Which type is hit.** {display.escape(words.types_hit(table))}")
        if len(table) > 1:
            display.figure(
                *plots.type_figure(table, view.colours),
                "types-hit",
                alt="Share of each type's stations that are extreme in episodes",
            )
            caption = (
                "The mean time of a type's extreme days in an episode, with 95% intervals. Below 0 is later."
            )
            display.table(table, "types-first", shown=tables.types(table), caption=caption)
