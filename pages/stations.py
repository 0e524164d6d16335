"""Stations: which stations do I want, and are their margins sound?"""

import streamlit as st

from tailcore.dashboard import display, inputs, shell, sidebar, state
from tailcore.dashboard.panels import station_pickers
from tailcore.dashboard.panels.maps import show_map
from tailcore.plots.maps import Click, type_map
from tailcore.plots.margins import qq_figure, record_years, series_figure

RADII_KM = (1, 2, 3, 5, 7, 10, 15, 20, 30, 50, 75, 100, 150, 200, 300, 500, 750, 1000)
MAP_HEIGHT = 520
WHEN = {
    "months": ", in that season and year.",
    "days": ", for that season, year and weekday. Choose one year to see each weekday's own range.",
}
WAYS = {"click": "Click stations", "radius": "Within a radius", "area": "An area"}

view = shell.begin("Stations", "Which stations do you want, and is each one's record well described?")
network, settings, session = view.network, view.settings, st.session_state
CENTRE, RADIUS = f"centre-{network.digest}", f"radius-{network.digest}"


def recentre(click: Click | None = None) -> None:
    if click:
        session[CENTRE] = click.latitude, click.longitude
    if CENTRE in session:
        station_pickers.within(session[CENTRE], session[RADIUS])
        session["circled"] = state.settings().station_ids


def centre_on_station() -> None:
    if station_id := session["centre-station"]:
        session["centre-station"] = None  # a later click moves the centre, and the name would then mislead
        latitude, longitude = network.measuring_stations.set_index("station_id").loc[
            station_id, ["latitude", "longitude"]
        ]
        recentre(Click(latitude, longitude, station_id))


def radius_controls() -> tuple[float, float, float] | None:
    """The circle that made the selection, if one did."""
    st.selectbox(
        "Click any place on the map, or find one",
        network.measuring_stations.dropna(subset=["latitude", "longitude"])["station_id"].tolist(),
        None,
        view.labels.__getitem__,
        placeholder="Centre on a station",
        filter_mode="contains",
        key="centre-station",
        on_change=centre_on_station,
    )
    city = network.measuring_stations["latitude"].max() - network.measuring_stations["latitude"].min() < 2
    radius = st.select_slider(
        "Radius",
        RADII_KM,
        5 if city else 100,
        "{} km".format,
        RADIUS,
        on_change=recentre,
        persist_state="session",
    )
    return (
        (*session[CENTRE], radius)
        if CENTRE in session and session["circled"] == settings.station_ids
        else None
    )


def choose() -> None:
    left, right = st.columns([5, 3], gap="medium")
    chosen, circle = view.chosen(), None
    with right:
        way = st.segmented_control(
            "On the map",
            list(WAYS),
            wrap=True,
            required=True,
            format_func=WAYS.__getitem__,
            **inputs.kept("way", WAYS, "click"),
        )
        if way == "click":
            st.caption("Click a station to select it, and again to take it out.")
        elif way == "area":
            station_pickers.pick_area(view)
        else:
            circle = radius_controls()
        sidebar.station_search(view, "By name", key="search", wrap=len(settings.station_ids or ()) <= 12)
        st.markdown(
            f"**{len(view.reporting)} of {len(network.measuring_stations)} stations** are used on every page."
        )
        st.markdown(sidebar.type_counts(view))
        if len(chosen) < 2:
            st.info("Dependence needs at least two stations of one type.", icon=":material/info:")
        if len(chosen) < len(network.measuring_stations):
            st.button(
                "Use all stations", on_click=lambda: state.update(station_ids=None, types=None, exclude=None)
            )
    with left:
        deck = type_map(
            network.measuring_stations,
            view.colours,
            chosen=chosen["station_id"],
            circle=circle,
            places=way == "radius",
            height=MAP_HEIGHT,
        )
        unplaced = network.measuring_stations[["latitude", "longitude"]].isna().any(axis=1).sum()
        lacking = f" {unplaced} have no coordinates." if unplaced else ""
        show_map(
            deck,
            chosen,
            "stations",
            alt="Map of the stations, coloured by type",
            caption=f"Scroll to zoom, drag to move.{lacking}",
            on_click=recentre if way == "radius" else station_pickers.toggle,
            height=MAP_HEIGHT,
        )


def pick_year(years: list[int]) -> int | None:
    options = ["all", *years]
    year = st.selectbox(
        "Year",
        options,
        format_func=lambda year: "All years" if year == "all" else str(year),
        **inputs.kept("record_year", options, "all"),
    )
    return year if isinstance(year, int) else None


def one_station() -> None:
    margins, by_day = view.margins(), settings.events == "days"
    left, right = st.columns([5, 3], gap="medium")
    with left:
        usable = station_pickers.usable(view)
        inputs.kept("station", usable["station_id"], next(iter(usable["station_id"]), None))
        station_id = station_pickers.pick_station(view, "Station", usable, "station")
    with right:
        year = pick_year(record_years(margins, station_id)) if by_day else None
    about = margins.report.set_index("station_id").loc[station_id]
    reason = f" ({about['reason']})" if about["reason"] else ""
    record = f"Type: {about['type']}. Usable {settings.events}: {about[settings.events]:,}."
    st.markdown(display.escape(f"{record} Margin: {about['model']}{reason}."))
    if about["poor_fit"]:
        st.warning(
            "This margin fits badly. Consider leaving the station out, or rank margins under Advanced."
        )
    left, right = st.columns([5, 3], gap="medium")
    colour = view.colours[about["type"]]
    with left:
        display.figure(
            *series_figure(margins, station_id, settings.level, colour, year),
            "series",
            alt="The station's record, with its fitted median and usual range",
            caption=f"The margin expects the shaded range. A {view.step} above it is extreme for this station"
            + (WHEN[settings.events] if margins.kind == "gev" else "."),
        )
    with right:
        caption = "QQ plot: a sound margin keeps its dots in the band."
        if margins.kind == "rank":
            caption = "Ranks lie on the line by construction."
        elif by_day and margins.kind == "gev":
            caption += " Only the highest days are a test: the rest lie on the line by construction."
        display.figure(
            *qq_figure(margins, station_id, colour),
            "qq",
            alt="QQ plot of the station's margin",
            caption=caption,
        )


# Two tabs have moved to other pages.
if inputs.asked(inputs.TAB) == ["Dependence with one station"]:
    inputs.forward(shell.script("review"), view=["Pairs"], pairs_of=inputs.asked("station"), station=[])
if inputs.asked(inputs.TAB) == ["All margins"]:
    inputs.forward(shell.script("diagnostics"), view=["Margins"])
display.tabs({"Choose stations": choose, "One station's record": one_station})
