"""The controls and tabs of Episodes."""

from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
import streamlit as st

from tailcore.checks import LARGEST_LIMIT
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
    EpisodeRule,
    Episodes,
    measured_episodes,
    own_episodes,
    round_limit,
)
from tailcore.reviewing.wording import episodes as words
from tailcore.reviewing.wording import tables
from tailcore.wording.phrases import counted

_KINDS = {"highest": "Highest values", "own": "Unusual for the season", "limit": "Above a limit"}
_MANY = {str(count): EpisodeRule(at_least=count) for count in (1, 2, 3, 5, 10)} | {
    f"{percent}%": EpisodeRule(share=percent / 100) for percent in (5, 10, 25, 33, 50, 75, 90)
}
_DAYS_AROUND = 4

_own = cached(entries=4)(own_episodes)
_measured = cached(entries=4)(measured_episodes)
usual_limit = cached(entries=6)(round_limit)


def controls(view: View) -> Episodes:
    """The rule's widgets, and the episodes that it gives."""
    if _names_a_seasonal_episode(view):
        inputs.choose("extreme", "own")
    with st.container(horizontal=True, vertical_alignment="bottom"):
        kept = inputs.kept("extreme", _KINDS, "highest")
        kind = st.segmented_control(
            "Episodes of", list(_KINDS), format_func=_KINDS.__getitem__, required=True, **kept
        )
        limit = None
        if kind == "limit":
            usual = usual_limit(view.network)
            typed = limit_input("Limit", "limit", view.network, usual, width=150)
            limit = usual if typed is None else typed
        many = st.selectbox(
            "At least",
            list(_MANY),
            format_func=lambda text: f"{text} of stations" if "%" in text else counted(int(text), "station"),
            width=170,
            **inputs.kept("many", _MANY, f"{USUAL_SHARE:.0%}"),
        )
    return _episodes(view, kind, replace(_MANY[many], limit=limit))


def _episodes(view: View, kind: str, rule: EpisodeRule) -> Episodes:
    rule = replace(rule, order="breadth" if kind == "own" else "severity")
    settings = replace(view.settings, events="days", covariates=())
    if kind != "own":
        return _measured(view.network, settings, rule)
    if settings.margins == "rank":  # ranks know no season
        settings = replace(settings, margins="gev")
    return _own(view.under(settings).margins(), settings, rule)


def _names_a_seasonal_episode(view: View) -> bool:
    """Links of earlier releases name an episode of the seasonal kind without saying so."""
    link = {name: texts[-1] for name, texts in inputs.link().items()}
    if "episode" not in link or "extreme" in link or "extreme" in st.session_state:
        return False
    highest = _episodes(view, "highest", _MANY.get(link.get("many", ""), EpisodeRule(share=USUAL_SHARE)))
    return link["episode"] not in highest.table["start"].dt.strftime("%Y-%m-%d").tolist()


def limit_input(label: str, name: str, network: Network, usual: float | None, **options: Any) -> float | None:
    """A number in the network's unit, kept in the URL as `name`."""
    unit = f" ({display.escape(network.unit)})" if network.unit else ""
    step = float(10 ** np.floor(np.log10(abs(usual or 10)) - 0.5))
    kept = inputs.kept_number(name, usual, -LARGEST_LIMIT, LARGEST_LIMIT)
    return st.number_input(f"{label}{unit}", value=None, step=step, format="%g", **options, **kept)


def listed(view: View, found: Episodes) -> None:
    table, session = found.table, st.session_state
    starts = table["start"].dt.strftime("%Y-%m-%d").tolist()
    kept = inputs.kept("episode", starts, starts[0] if starts else None)
    place = starts.index(session["episode"]) if starts else None
    shown = tables.episodes(table, view.labels, view.network.unit)

    def picked() -> None:
        if rows := session["episode-row"]["selection"]["rows"]:
            session["episode"] = starts[rows[0]]

    if starts:
        display.table(
            table,
            "episodes",
            shown=shown,
            caption=f"{words.SEVERITY} Tick a row to see it below.",
            height=rows_high(len(table), 215),
            key="episode-row",
            on_select=picked,
            selection_mode="single-row",
        )
    caption = "The share of stations that were extreme on each day. Blank days have no value."
    clickable_figure(
        plots.calendar_figure(found.days, table, place),
        "calendar",
        lambda place: session.update(episode=starts[place]),
        alt="Calendar of the share of stations that were extreme on each day",
        caption=f"{caption} Click an episode to see it below." if starts else caption,
    )
    if place is None:
        return
    episode = table.iloc[place]
    names = {
        start: f"{rank}. {when}"
        for rank, (start, when) in enumerate(zip(starts, shown["When"], strict=True), 1)
    }
    first = "worst" if found.rule.order == "severity" else "widest"
    st.selectbox(
        f"Episode, the {first} first", starts, format_func=names.__getitem__, filter_mode="contains", **kept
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
    texts = [_value_text(row.value, unit, row.extreme) for row in table.itertuples()]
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


def _value_text(value: float, unit: str, extreme: bool) -> str:
    if np.isnan(value):
        return "No value"
    return f"{value:.4g} {unit}, extreme" if extreme else f"{value:.4g} {unit}"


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
