"""An alert rule's inputs, the stations against its limit, and how often it is met."""

from dataclasses import replace
from typing import Any

import streamlit as st

from tailcore.alerting import Alerts, alerts, preset_wording, tables
from tailcore.alerting import wording as words
from tailcore.alerting.assess import margin_options
from tailcore.alerting.presets import Preset, presets_for, usable_presets
from tailcore.alerting.rule import MOST_DAYS
from tailcore.choices import AlertRule
from tailcore.dashboard import display, inputs, shell, state, work
from tailcore.dashboard.cache import cached
from tailcore.dashboard.page_view import View
from tailcore.dashboard.panels import station_pickers
from tailcore.dashboard.panels.episodes import limit_input, usual_limit
from tailcore.dashboard.panels.maps import show_map
from tailcore.io.vocabulary import find_unit
from tailcore.network import Network
from tailcore.network.selection import groupings
from tailcore.plots.alerts import STATUS_COLOURS, alerts_figure, stations_deck
from tailcore.plots.maps import type_map
from tailcore.wording.notes import of_kind
from tailcore.wording.phrases import counted

_OWN = "own"
_OWN_INPUTS = ("limit", "allowed")
_SELECTED, _ON_MAP = "station_id", "latitude"  # no column of zones can have these names
_MAP_HEIGHT = 340
_MOST_CUT = 95

_alerts = cached(entries=16)(alerts)


def alert_rule(view: View) -> None:
    if view.network.daily is None:
        st.info(words.NO_DAYS, icon=":material/info:")
        return
    limit_row = st.container(horizontal=True, vertical_alignment="bottom")
    with limit_row:
        rule = _limit(view.network)
        zones = _zones(view.network)
    column = None if zones in (_SELECTED, _ON_MAP) else zones
    if zones == _ON_MAP:
        _zone_on_map(view)
    stations_part = st.container()
    st.subheader("How often would an alert trigger?", anchor=False)
    rule_row = st.container(horizontal=True, vertical_alignment="bottom")
    with rule_row:
        rule |= _trigger(view)

    options = margin_options(view.network, rule["preset"])
    with stations_part:
        margins = view.margins(**options)
        shell.name_values(replace(view, network=margins.network), by_day=True, paired=False)
        with st.spinner("Replaying the record's weather…"):
            answer = _alerts(margins, replace(view.settings, **options), zones=column, **rule)
        _verdict(answer)
        _stations(answer)
        _cautions(answer, view.network)
    zone = None
    if len(answer.zones) > 1:
        kept = inputs.kept("zone", answer.zones, answer.zones[0])
        zone = rule_row.selectbox("Zone", answer.zones, width=220, **kept)
    _rates(answer, zone or answer.zones[0])
    statistic = None if rule["preset"] else work.statistic_of(view)
    choice = AlertRule(
        **rule, zones=column, zone=zone, pollutant=work.pollutant_of(view), statistic=statistic
    )
    work.offer(limit_row, choice)
    display.notes([*answer.notes, *margins.notes])


def _limit(network: Network) -> dict[str, Any]:
    """The keywords ``limit``, ``preset`` and ``allowed`` of `alerts`."""
    presets = usable_presets(network)
    if presets and (name := _preset(presets)) != _OWN:
        inputs.write({name: [] for name in _OWN_INPUTS})  # a link with these would open on them
        return {"limit": None, "preset": name, "allowed": None}
    usual = float(next(iter(presets.values())).limit) if presets else usual_limit(network)
    limit = limit_input("Above", "limit", network, usual, width=150)
    allowed = st.number_input(
        "Allowed days a year",
        value=None,
        placeholder="Not set",
        width=150,
        help="The days on which each station may be above the limit.",
        **inputs.kept_number("allowed", None, 0, 364),
    )
    return {"limit": usual if limit is None else limit, "preset": None, "allowed": allowed}


def _preset(presets: dict[str, Preset]) -> str:
    """It opens on the first limit that suits the data, unless a link or a settings file has its own."""
    from_file = inputs.chosen("preset") is None and inputs.chosen("limit") is not None
    if (inputs.is_new(*_OWN_INPUTS) or from_file) and not inputs.asked("preset"):
        inputs.choose("preset", _OWN)
    labels = {name: preset_wording.label(preset) for name, preset in presets.items()} | {_OWN: "Your own"}
    kept = inputs.kept("preset", labels, next(iter(labels)))
    return st.selectbox("Limit", list(labels), format_func=labels.__getitem__, width=290, **kept)


def _zones(network: Network) -> str:
    ways = {_SELECTED: "The selected stations", _ON_MAP: "On the map, or an area"}
    ways |= {name: f"By {name}" for name in ("type", *groupings(network.stations))}
    kept = inputs.kept("zones", ways, _SELECTED)
    return st.selectbox("Zones", list(ways), format_func=ways.__getitem__, width=200, **kept)


def _trigger(view: View) -> dict[str, Any]:
    """The keywords ``at_least``, ``days`` and ``scale`` of `alerts`."""
    at_least = st.number_input(
        "Stations, at least",
        width=150,
        **inputs.kept_number("k", min(2, max(len(view.chosen()), 1)), 1, len(view.network.stations)),
    )
    days = st.number_input(
        "Days running",
        width=150,
        help="Each day that ends such a run counts. Consecutive hours are approximated by the day.",
        **inputs.kept_number("days", 1, 1, MOST_DAYS),
    )
    cut = st.number_input(
        "Cut levels by (%)",
        step=5,
        width=150,
        help="What if every value were lower by this share? The measured days stay as they were.",
        **inputs.kept_number("cut", 0, -100, _MOST_CUT),
    )
    return {"at_least": at_least, "days": days, "scale": 1 - cut / 100}


def _zone_on_map(view: View) -> None:
    stations, chosen = view.network.stations[view.network.measuring], view.chosen()
    left, right = st.columns([3, 2], gap="medium")
    with right:
        st.markdown("Click stations, or upload an area. The choice holds on every page.")
        station_pickers.pick_area(view)
        if view.settings.station_ids is not None:
            st.button("Use all stations", on_click=lambda: state.update(station_ids=None))
    with left:
        show_map(
            type_map(stations, view.colours, chosen=chosen["station_id"], height=_MAP_HEIGHT),
            chosen,
            "zone",
            alt="Map of the stations, with those of the zone in full colour",
            caption=f"{len(chosen)} of {len(stations)} stations are in the zone.",
            on_click=station_pickers.toggle,
            height=_MAP_HEIGHT,
        )


def _verdict(answer: Alerts) -> None:
    lead, *rest = answer.verdict()
    st.markdown(f"**{display.escape(lead)}**")
    if len(answer.zones) > 1:
        outside = of_kind(rest, words.in_no_zone, words.empty_zone)
        display.notes([sentence for sentence in rest if sentence not in outside], "The verdict on each zone")
        rest = list(outside)
    if rest:
        display.bullets(rest)


def _stations(answer: Alerts) -> None:
    stations, judged = answer.latest_by_station, answer.rule.allowed is not None
    left, right = st.columns([5, 4], gap="medium")
    with left:
        columns = {
            "Station": st.column_config.TextColumn(width=180),
            "Status": st.column_config.TextColumn(width=145),
            "Cut needed": st.column_config.TextColumn(help="For nine years in ten to stay within."),
            "Expected": st.column_config.NumberColumn(help="Days above in usual weather, after any cut."),
        }
        display.table(
            answer.by_station,
            "stations-by-year",
            shown=tables.stations_table(answer),
            caption="The worst first, with more columns to the right. The CSV has every year.",
            height=min(38 + 35 * len(stations), _MAP_HEIGHT + 48),
            column_config=columns,
        )
    with right, display.sentences():
        most = max(stations["observed"].fillna(0).max(), 1)
        counts = stations["status"].value_counts()
        legend = [
            f':color[&#9679;]{{foreground="{colour}"}} {status} ({counts[status]})'
            for status, colour in STATUS_COLOURS.items()
            if status in counts
        ]
        show_map(
            stations_deck(answer, height=_MAP_HEIGHT),
            stations,
            "stations",
            alt="Map of the stations by their " + ("status" if judged else "days above the limit"),
            caption=" ".join(legend) + (". Faint dots need no attention." if judged else ""),
            scale=None if judged else ("No day", counted(most, "day")),
            height=_MAP_HEIGHT,
        )


def _cautions(answer: Alerts, network: Network) -> None:
    usable = usable_presets(network)
    others = [preset for name, preset in presets_for(network).items() if name not in usable]
    sentences = [*answer.cautions(), preset_wording.not_usable(others, find_unit(network.unit))]
    if text := " ".join(sentences).strip():
        st.caption(display.escape(text))


def _rates(answer: Alerts, zone: str) -> None:
    headline, *findings = answer.rate_findings(zone)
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
    if len(answer.zones) > 1:
        caption = "Days a year, at the levels of each zone's latest year."
        shown = tables.zones_table(answer.latest)
        display.table(answer.table, "alerts-by-zone", shown=shown, caption=caption)
