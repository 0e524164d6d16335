"""The sidebar of every page: what to analyse, how, and what to take away."""

from collections.abc import Callable, Collection, Sequence
from functools import partial
from typing import Any

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from tailcore.dashboard import display, state
from tailcore.dashboard.page_settings import followed
from tailcore.dashboard.page_view import View
from tailcore.dashboard.panels import covariate_controls, export
from tailcore.io.importing.wording.days import STATISTIC_NAMES
from tailcore.margins.wording import no_daily_values
from tailcore.settings import MARGINS, MAX_BOOTSTRAP, METHODS, MODELS, REGIMES, SMOOTHING

_LEVELS = (0.8, 0.85, 0.9, 0.91, 0.92, 0.93, 0.94, 0.95, 0.96, 0.97, 0.98, 0.99)
_OMEGAS = tuple(step / 20 for step in range(1, 20))
_MOST_PILLS = 8
TOOLBAR_PAGE = "dependence"
"""It has the level, the regime and ω above its figures, where they are always in view."""
_SYMBOLS = {"ad": "θ", "ai": "η", "ims": "η inverted"}
EVENT_NAMES = {"days": "Daily values", "months": "Monthly maxima"}
_EVENTS_EXPLAINED = {
    "days": "Compares values on the same day.",
    "months": "Compares each month's highest values, even if weeks apart: vaguer than daily values.",
}
_WORDS = {
    "ad": "Stay linked (θ)",
    "ai": "Drift apart (η)",
    "ims": "Drift apart, inverted max-stable (η)",
    "calibrated": "Calibrated",
    "published": "As published",
    "constant": "Type only",
    "distance": "Type and distance",
    "full": "Type, distance and year",
    "gev": "Fitted, with trend and season",
    "rank": "Ranks",
    "uniform": "The values are uniform scores",
    "reml": "REML",
    "gcv": "GCV",
}


def draw(view: View, page: str = "") -> None:
    """The controls that the page at this URL path uses. Learn has its own, and Regression its own Export."""
    used = followed(page)
    if not used:
        return
    folds: list[tuple[str, str, Callable[[View], None]]]
    with st.sidebar:
        if page == "regression":
            _extremes(view, used, "rows", "The Verdict tab")
            folds = [("Advanced", "tune", _advanced_for_tables)]
        else:
            _data(view, used)
            folds = [("Advanced", "tune", partial(_advanced, used=used)), ("Export", "download", export.draw)]
            if "covariates" in used:
                groups = "group_by" in used
                covariate_controls.remind(view, groups=groups)
                fill = partial(covariate_controls.draw, mirror=mirror, groups=groups)
                folds.insert(0, ("Covariates and groups" if groups else "Covariates", "air", fill))
            if page != TOOLBAR_PAGE:
                _extremes(
                    view, used, _rows(view.settings.events if "events" in used else "days"), "Diagnostics"
                )
        # Only when open: the browser would redraw their folded widgets at every change.
        for label, icon, unfold in folds:
            folded = st.expander(label, icon=f":material/{icon}:", key=f"sidebar_{icon}", on_change="rerun")
            if folded.open:
                with folded:
                    unfold(view)


def mirror(
    name: str, shown: Any = ..., stored: Callable[[Any], Any] = lambda value: value, *, key: str = ""
) -> dict[str, Any]:
    """The arguments that tie a widget to the field `name` of the settings.

    `shown` is the widget's value where it differs from the field's, and `stored` turns it back.
    """
    key = key or f"sidebar_{name}"
    _preset(key, getattr(state.settings(), name) if shown is ... else shown)
    return {"key": key, "on_change": lambda: state.update(**{name: stored(st.session_state[key])})}


def _offered(view: View, chosen: tuple[str, ...] | None) -> list[str]:
    """The stations that measure the pollutant, and any that were chosen under another."""
    return sorted(
        {*view.network.measuring_stations["station_id"], *(chosen or ())}, key=view.labels.__getitem__
    )


def station_search(view: View, label: str, *, key: str, **options: Any) -> None:
    """Choose stations by name or id. With none chosen, all are used."""
    st.multiselect(
        label,
        _offered(view, view.settings.station_ids),
        format_func=view.labels.__getitem__,
        placeholder=f"All {view.network.measuring.sum()}, or search by name"
        if view.settings.station_ids is None
        else "None",
        filter_mode="contains",
        **mirror("station_ids", list(view.settings.station_ids or ()), lambda ids: ids or None, key=key),
        **options,
    )


def type_counts(view: View) -> str:
    """Markdown that counts the chosen stations of each type, and serves as a map's legend."""
    counts = view.reporting["type"].value_counts().head(_MOST_PILLS)
    return "  \n".join(f"{_type_label(view, kind)}: {count}" for kind, count in counts.items())


def _type_label(view: View, kind: str) -> str:
    """Markdown for a station type, with its colour."""
    # As an entity, since Streamlit loads its list of emoji for any label that is not ASCII.
    return f':color[&#9679;]{{foreground="{view.colours[kind]}"}} {display.escape(kind)}'


def _preset(key: str, value: Any) -> None:
    # Setting a value that is already there would pull a slider from under the pointer. A list starts empty,
    # and setting that would have the browser rebuild its hundreds of options at the next change.
    if st.session_state.get(key, []) != value:
        st.session_state[key] = value


def _data(view: View, used: Collection[str]) -> None:
    _preset("sidebar_dataset", view.dataset)
    st.selectbox(
        "Dataset",
        state.dataset_names(),
        format_func=state.dataset_labels().__getitem__,
        key="sidebar_dataset",
        on_change=lambda: state.open_dataset(st.session_state["sidebar_dataset"]),
    )
    if view.network.others:
        _pollutant(view, paired="with_pollutant" in used)
    if "events" in used:
        _events(view)
    if view.network.other_statistics:
        _statistic(view)
    if "station_ids" in used:
        _selection(view)


def _selection(view: View) -> None:
    kinds = sorted({*view.network.measuring_stations["type"], *(view.settings.types or ())})
    kept = kinds if view.settings.types is None else list(view.settings.types)
    tie = mirror("types", kept, lambda types: None if set(types) == set(kinds) else types)
    if len(kinds) > _MOST_PILLS:
        st.multiselect("Station types", kinds, **tie)
    else:
        labels = {kind: _type_label(view, kind) for kind in kinds}
        st.pills("Station types", kinds, selection_mode="multi", format_func=labels.__getitem__, **tie)

    count, measuring = len(view.reporting), view.network.measuring.sum()
    some = f" :gray[· {count} of {measuring}]" if count < measuring else ""
    station_search(view, "Stations" + some, key="sidebar_station_ids", wrap=False)
    st.multiselect(
        "Leave out",
        _offered(view, view.settings.exclude),
        format_func=view.labels.__getitem__,
        placeholder="No station",
        filter_mode="contains",
        wrap=False,
        **mirror("exclude", list(view.settings.exclude or ()), lambda ids: ids or None),
    )

    span = state.year_span(view.network)
    if span[0] < span[1]:
        tie = mirror("years", view.settings.years or span, lambda years: None if years == span else years)
        st.slider("Years", *span, **tie)


def _pollutant(view: View, *, paired: bool) -> None:
    _preset("sidebar_pollutant", view.network.pollutant)
    st.selectbox(
        "Pollutant",
        view.network.pollutants,
        key="sidebar_pollutant",
        on_change=lambda: state.open_pollutant(st.session_state["sidebar_pollutant"]),
    )
    if paired and view.settings.with_pollutant:
        others = [name for name in view.network.pollutants if name != view.network.pollutant]
        st.selectbox("Together with", others, None, placeholder="No other", **mirror("with_pollutant"))


def _statistic(view: View) -> None:
    st.selectbox(
        "A day's value",
        view.network.statistics,
        format_func=lambda name: STATISTIC_NAMES[name].capitalize(),
        help="What stands for a day wherever days are compared. Monthly maxima do not depend on it, and an "
        "official limit takes its own.",
        **mirror("statistic", view.network.daily_statistic),
    )


def _events(view: View) -> None:
    lacking = view.network.daily is None
    with st.container(gap="xsmall"):
        st.segmented_control(
            "Compare",
            list(EVENT_NAMES),
            format_func=EVENT_NAMES.__getitem__,
            required=True,
            disabled=lacking,
            label_visibility="collapsed",
            width="stretch",
            **mirror("events"),
        )
        st.caption(display.escape(no_daily_values()) if lacking else _EVENTS_EXPLAINED[view.settings.events])


def toolbar(view: View, places: Sequence[DeltaGenerator]) -> None:
    """The level, the regime and ω, each in one of three places on the page."""
    with places[0]:
        _level(view, _rows(view.settings.events))
    with places[1]:
        st.segmented_control(
            "Regime",
            REGIMES,
            format_func=_SYMBOLS.__getitem__,
            required=True,
            width="stretch",
            help=_regime_help("Diagnostics"),
            **mirror("regime", key="toolbar_regime"),
        )
    with places[2]:
        _omega(view)


def _extremes(view: View, used: Collection[str], rows: str, judge: str) -> None:
    if "level" in used:
        _level(view, rows)
    if "regime" in used:
        st.radio(
            "Regime: the rarest extremes…",
            REGIMES,
            format_func=_WORDS.__getitem__,
            help=_regime_help(judge),
            **mirror("regime"),
        )
    if "omega" in used:
        _omega(view)


def _rows(events: str) -> str:
    return f"{events}, once each station's own season and trend are allowed for"


def _level(view: View, rows: str) -> None:
    st.select_slider(
        "Threshold level",
        sorted({*_LEVELS, view.settings.level}),
        format_func=lambda level: f"{100 * level:g}%",
        help=f"What counts as extreme. 95% keeps the most extreme 5% of {rows}. "
        "Higher is closer to the true extremes, but noisier.",
        **mirror("level"),
    )


def _regime_help(judge: str) -> str:
    return (
        "**Stay linked** (asymptotic dependence, *ad*): however rare the event, stations still "
        "share some. θ measures how many.\n\n**Drift apart** (asymptotic independence, *ai*): the rarer "
        "the event, the fewer are shared. η measures how slowly the link fades. The *inverted "
        "max-stable* form (*ims*) assumes more, and is more precise if that holds."
        f"\n\n{judge} says which suits your data."
    )


def _omega(view: View) -> None:
    st.select_slider(
        "Direction ω",
        sorted({*_OMEGAS, view.settings.omega}),
        format_func=lambda omega: f"{omega:g}",
        help="At 0.5 both stations of a pair are equally extreme. Elsewhere one is more extreme than the "
        "other, and the pages show A(ω) and λ(ω) in place of θ and η.",
        **mirror("omega"),
    )


def _choice(label: str, name: str, options: tuple[str, ...], help: str) -> None:
    st.selectbox(label, options, format_func=_WORDS.__getitem__, help=help, **mirror(name))


def _method(view: View, help: str, *, smoothed: bool = True) -> None:
    _choice("Method", "method", METHODS, help)
    if smoothed and view.settings.method == "published":
        _choice(
            "Smoothing", "smoothing", SMOOTHING, "How the curves' smoothness is chosen. The paper uses GCV."
        )


def _bootstrap(units: str) -> None:
    help = f"How many times {units} are resampled for the bands. 0 draws no bands."
    st.number_input("Bootstrap size", 0, MAX_BOOTSTRAP, step=100, help=help, **mirror("bootstrap"))


def _advanced_for_tables(view: View) -> None:
    _method(
        view, "Calibrated goes by the variation seen between rows or blocks. Published is the paper's fit."
    )
    _bootstrap("rows or blocks")


def _advanced(view: View, used: Collection[str]) -> None:
    def kilometres(label: str, name: str, placeholder: str) -> None:
        st.number_input(label, 0.001, 40_000.0, None, 1.0, "%g", placeholder=placeholder, **mirror(name))

    if "method" in used:
        _method(
            view,
            "Calibrated allows for all pairs sharing the same weather. The published method does not, and "
            "finds trends where there are none.",
            smoothed="smoothing" in used,
        )
    if "model" in used:
        _choice("Model", "model", MODELS, "What dependence may vary with.")
    if "margins" in used:
        _choice("Margins", "margins", MARGINS, "How each station's values become scores between 0 and 1.")
    if "resolution" in used:
        kilometres("Distance resolution (km)", "resolution", "To suit the network")
    if "max_distance" in used:
        kilometres("Greatest distance (km)", "max_distance", "No limit")
    st.slider(
        "Coverage needed",
        0.0,
        1.0,
        step=0.05,
        format="percent",
        help=f"The share of a {view.step} that must be observed for the {view.step} to count.",
        **mirror("min_coverage"),
    )
    if "bootstrap" in used:
        _bootstrap("months")
    if "block" in used:
        st.number_input(
            "Block length (months)",
            1,
            60,
            help="Consecutive months that are resampled together. Raise it if one extreme month tends to "
            "follow another.",
            **mirror("block"),
        )
    if "mixed_pairs" in used:
        st.toggle(
            "Traffic-background pairs",
            help="Add pairs of one traffic and one background station, as a group of their own.",
            **mirror("mixed_pairs"),
        )
