"""An alert rule's inputs, and how often it is met."""

from contextlib import suppress
from dataclasses import replace
from typing import Any

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from tailcore.alerting import Alerts, alerts, preset_wording, tables
from tailcore.alerting import wording as words
from tailcore.alerting.assess import margin_options
from tailcore.alerting.presets import NAMES, presets_for, suitable_preset
from tailcore.alerting.rule import MOST_DAYS
from tailcore.choices import AlertRule
from tailcore.dashboard import display, inputs, state, work
from tailcore.dashboard.cache import cached
from tailcore.dashboard.page_view import View
from tailcore.dashboard.panels import station_pickers
from tailcore.dashboard.panels.episodes import limit_input, usual_limit
from tailcore.dashboard.panels.maps import show_map
from tailcore.errors import SettingsError
from tailcore.network import Network
from tailcore.network.selection import groupings
from tailcore.plots.alerts import alerts_figure
from tailcore.plots.maps import type_map
from tailcore.wording.notes import of_kind

_OWN = "own"
_SELECTED, _ON_MAP = "station_id", "latitude"  # no column of zones can have these names
_MAP_HEIGHT = 340
_MOST_CUT = 95

_alerts = cached(entries=16)(alerts)


def alert_rule(view: View) -> None:
    if view.network.daily is None:
        st.info(words.NO_DAYS, icon=":material/info:")
        return
    rows = [st.container(horizontal=True, vertical_alignment="bottom") for _ in range(2)]
    rule = _rule(view, *rows)
    zones = rule.pop("zones")
    column = None if zones in (_SELECTED, _ON_MAP) else zones
    asked = AlertRule(**rule, zones=column, pollutant=work.pollutant_of(view))
    work.note(rule=asked)
    if zones == _ON_MAP:
        _zone_on_map(view)
    margins = view.margins(**margin_options(view.network, rule["preset"]))
    with st.spinner("Replaying the record's weather…"):
        answer = _alerts(margins, view.settings, zones=column, **rule)
    zone = answer.zones[0]
    if len(answer.zones) > 1:
        zone = rows[1].selectbox("Zone", answer.zones, width=220, **inputs.kept("zone", answer.zones, zone))
        work.note(rule=replace(asked, zone=zone))
    _answer(answer, zone, from_preset=rule["preset"] is not None)
    work.offer(rows[1])
    display.notes([*answer.notes, *margins.notes])


def _rule(view: View, first_row: DeltaGenerator, second_row: DeltaGenerator) -> dict[str, Any]:
    """The keywords of `alerts`."""
    network, presets = view.network, presets_for(view.network)
    sources = {_OWN: "Your own"} | {name: NAMES[name] for name in presets}
    ways = {_SELECTED: "The selected stations", _ON_MAP: "On the map, or an area"}
    ways |= {name: f"By {name}" for name in ("type", *groupings(network.stations))}
    rule: dict[str, Any] = {"limit": None, "preset": None, "allowed": None}
    with first_row:
        rule["zones"] = st.selectbox(
            "Zones",
            list(ways),
            format_func=ways.__getitem__,
            width=220,
            **inputs.kept("zones", ways, _SELECTED),
        )
        rule["at_least"] = st.number_input(
            "Stations, at least",
            width=150,
            **inputs.kept_number("k", min(2, max(len(view.chosen()), 1)), 1, len(network.stations)),
        )
        rule["days"] = st.number_input(
            "Days running",
            width=150,
            help="Each day that ends such a run counts. Consecutive hours are approximated by the day.",
            **inputs.kept_number("days", 1, 1, MOST_DAYS),
        )
        cut = st.number_input(
            "Cut levels by (%)",
            step=5,
            width=150,
            help="What if every value were lower by this share?",
            **inputs.kept_number("cut", 0, -100, _MOST_CUT),
        )
    with second_row:
        source = _OWN
        if presets:
            kept = inputs.kept("preset", sources, _OWN)
            source = st.selectbox("Limit", list(sources), format_func=sources.__getitem__, width=220, **kept)
        if source != _OWN:
            return rule | {"preset": source, "scale": 1 - cut / 100}
        rule["limit"] = limit_input("Above", "limit", network, _first_limit(network), width=150)
        rule["allowed"] = st.number_input(
            "Allowed days a year",
            value=None,
            placeholder="Not set",
            width=150,
            help="The days on which each station may be above the limit.",
            **inputs.kept_number("allowed", None, 0, 364),
        )
    return rule | {"scale": 1 - cut / 100}


def _first_limit(network: Network) -> float:
    """The limit in force, where one suits the values."""
    with suppress(SettingsError):
        return float(suitable_preset(next(iter(NAMES)), network).limit)
    return usual_limit(network)


def _zone_on_map(view: View) -> None:
    stations, chosen = view.network.stations[view.network.measuring], view.chosen()
    left, right = st.columns([3, 2], gap="medium")
    with right:
        st.markdown("Click stations, or upload an area. The choice holds on every page.")
        area = station_pickers.pick_area(view)
        if view.settings.station_ids is not None:
            st.button("Use all stations", on_click=lambda: state.update(station_ids=None))
    with left:
        show_map(
            type_map(stations, view.colours, chosen=chosen["station_id"], area=area, height=_MAP_HEIGHT),
            chosen,
            "zone",
            alt="Map of the stations, with those of the zone in full colour",
            caption=f"{len(chosen)} of {len(stations)} stations are in the zone.",
            on_click=station_pickers.toggle,
            height=_MAP_HEIGHT,
        )


def _answer(answer: Alerts, zone: str, *, from_preset: bool) -> None:
    headline, *findings = answer.findings(zone)
    st.markdown(f"**{display.escape(headline)}**")
    left, right = st.columns([3, 2], gap="medium")
    with left:
        display.figure(
            *alerts_figure(answer, zone),
            "alerts",
            alt="Days on which the rule was met in each year, and the rate at each year's levels",
            caption="The line puts all recorded weather through each year's levels. It is no forecast.",
            help="The band is its 95% interval. A rule is for each year's stations, so the line can jump "
            "when they change. Unrelated stations spread their bad days, which can give more.",
        )
    with right:
        display.bullets(findings)
        if from_preset:
            st.caption(display.escape(" ".join(of_kind(answer.notes, preset_wording.preset))))
    if len(answer.zones) > 1:
        caption = "Days a year, at the levels of each zone's latest year."
        display.table(
            answer.table, "alerts-by-zone", shown=tables.zones_table(answer.latest), caption=caption
        )
