"""Your data: drop files, see what was understood, correct the stations, and go on."""

import streamlit as st

from tailcore.dashboard import datasets, display, shell, state, uploads
from tailcore.dashboard.panels import (
    covariates_upload,
    first_rows,
    import_controls,
    kept_work,
    maps,
    pollutants_found,
    what_was_read,
)
from tailcore.errors import LimitError
from tailcore.io.dataset import storage
from tailcore.io.importing.account import notes_of
from tailcore.io.importing.importer import Imported
from tailcore.io.importing.wording.reading import option_idle
from tailcore.io.importing.wording.tables import pollutant_left_out
from tailcore.io.vocabulary import DESCRIBING
from tailcore.margins.record_length import length_problem
from tailcore.network import Network
from tailcore.network.checks import UNKNOWN_TYPE
from tailcore.plots.coverage import coverage_figure
from tailcore.plots.maps import type_map
from tailcore.plots.theme import type_colours
from tailcore.wording.advice import few
from tailcore.wording.notes import of_kind
from tailcore.wording.phrases import counted

view = shell.begin("Your data", "How do I load my files?", about_network=False)
mine = uploads.current()
MOST_PROBLEMS = 3


def drop_zone() -> None:
    key = f"drop-{mine.revision}"

    def take() -> None:
        # Streamlit forgets an uploader's files on a change of page, so they move to the session.
        try:
            mine.add((file.name, file.getvalue()) for file in st.session_state[key])
        except LimitError as error:
            st.error(display.escape(error))

    label = "Add more files" if mine.files else "Drop measurements and station lists here, all at once"
    st.file_uploader(label, accept_multiple_files=True, key=key, on_change=take)


def introduction() -> None:
    agencies, tables = st.columns(2, border=True)
    agencies.markdown(
        "#### Agency downloads, as they come\n"
        "- **EEA**: Parquet or CSV, with the station metadata\n"
        "- **AirBase**: raw hourly files, with the station list\n"
        "- **National and city**: Geod'air, UK-AIR, UBA, Madrid, US EPA\n"
        "- **OpenAQ** and **openair**\n"
        "- A **dataset zip** saved from this page"
    )
    tables.markdown(
        "#### Or any table\n"
        "Hourly, daily or monthly values in CSV, Excel, ods, Parquet or NetCDF, zipped or not. "
        "A column per station works too, and so does a separate table of stations."
    )
    tables.code(
        "station,date,value,type,latitude,longitude\nA1,2024-01-31 08:00,41.5,traffic,48.83,2.33", None
    )
    st.caption(
        "For larger files, run `tailcore import`; to fetch a country from the EEA, `tailcore download`."
    )


def read() -> Imported:
    place = st.empty()

    def progress(done: int, total: int) -> None:
        place.progress(done / total, "Reading the files")

    if not mine.is_read:
        progress(0, 1)
    outcome = mine.outcome(progress)
    place.empty()
    if not uploads.keep(mine):
        with place:
            kept_work.too_large("these files")
    return outcome


def problems(outcome: Imported) -> None:
    if outcome.problem:
        st.error(display.escape(import_controls.for_page(outcome.problem)), icon=":material/error:")
    elif len(failed := outcome.files[outcome.files["problem"] != ""]):
        lines = [
            f"{row.file}: {import_controls.for_page(row.problem)}"
            for row in failed[:MOST_PROBLEMS].itertuples()
        ]
        bullets = "".join(f"\n- {display.escape(line)}" for line in lines)
        st.warning(
            f"Left out {counted(len(failed), 'file')}; the rest was read.{bullets}", icon=":material/warning:"
        )


def unanswered(network: Network) -> None:
    """A pollutant that waits for an answer, or a choice that changed nothing, is not to be folded away."""
    for note in of_kind(network.notes, pollutant_left_out, option_idle)[:MOST_PROBLEMS]:
        st.warning(display.escape(import_controls.for_page(note)), icon=":material/warning:")


def summary(network: Network) -> None:
    stations = network.stations
    figures = {"Stations": f"{len(stations):,}"}
    if network.others:
        figures["Pollutants"] = f"{len(network.pollutants)}"
    else:
        figures |= {
            "Years": pollutants_found.years_of(network),
            "Pollutant": network.pollutant or "not stated",
            "Unit": network.unit or "not stated",
            "Values": network.frequency or "monthly",
            **({} if network.daily is None else {"Daily values": f"{len(network.daily):,}"}),
            "Monthly maxima": f"{len(network.maxima):,}",
        }
    with st.container(horizontal=True, gap="medium"):
        for label, value in figures.items():
            st.metric(label, display.escape(value), width="content")
    if network.simulated:
        st.badge("Simulated data, not measurements", icon=":material/science:", color="violet")
    gaps = {
        "No coordinates, and so no pairs, for": stations[["latitude", "longitude"]].isna().any(axis=1),
        "No type for": stations["type"] == UNKNOWN_TYPE,
    }
    sentences = [
        f"{words} {counted(rows.sum(), 'station')} ({few(stations['station_id'][rows], 3)})."
        for words, rows in gaps.items()
        if rows.any()
    ]
    if sentences:
        sentences.append("Add a station list, or fill them in on the Stations tab below.")
        st.info(display.escape(" ".join(sentences)), icon=":material/info:")


def length_warning(network: Network) -> None:
    if sentence := length_problem(network, view.settings.min_coverage):
        st.warning(
            display.escape(f"{network.pollutant}: {sentence}" if network.others else sentence),
            icon=":material/warning:",
        )


def actions(network: Network) -> None:
    with st.container(horizontal=True, vertical_alignment="center"):
        if st.button("Analyse this dataset", type="primary", icon=":material/arrow_forward:"):
            state.open_upload(network)
            if not mine.files:
                mine.set_covariates(None)  # they are now part of the open dataset
            st.switch_page(shell.script("overview"))
        st.download_button(
            "Download dataset (zip)",
            lambda: storage.to_zip(network),
            "tailcore-dataset.zip",
            "application/zip",
            on_click="ignore",
            icon=":material/download:",
        )
        kept_work.save_button(network)
        key = f"title-{mine.revision}"
        st.text_input(
            "Title",
            mine.title,
            placeholder="Give it a title",
            label_visibility="collapsed",
            max_chars=80,
            width=240,
            key=key,
            on_change=lambda: setattr(mine, "title", st.session_state[key]),
        )
        if (
            view.dataset == datasets.UPLOAD
            and view.network.of(view.network.pollutants[0]).digest != network.digest
        ):
            st.caption("The other pages still show the earlier version.")
    kept_work.save_outcome(network)


def file_list(outcome: Imported) -> None:
    files = outcome.files.assign(problem=outcome.files["problem"].map(import_controls.for_page))
    headers = {
        "file": "File",
        "layout": "Read as",
        "pollutants": "Pollutants",
        "unit": "Unit",
        "period": "Period",
    }
    headers |= {
        "stations": "Stations",
        "kept": "Values kept",
        "rejected": "Values left out",
        "problem": "Problem",
    }
    filled = [name for name in headers if (files[name].notna() & (files[name].astype(str) != "")).any()]
    files = files.sort_values("problem", key=lambda problem: problem == "", kind="stable")
    files["layout"] = files["layout"].where(files["problem"] == "", "left out")
    display.table(files[filled], "files", column_config=headers)
    if len(outcome.rejected):
        st.markdown("**Values left out, and why**")
        display.table(
            outcome.rejected,
            "rejected",
            column_config={"file": "File", "reason": "Reason", "values": "Values"},
        )
    with st.container(horizontal=True, vertical_alignment="center"):
        key = f"remove-{mine.revision}"
        st.selectbox(
            "Remove a file",
            list(mine.files),
            index=None,
            placeholder="Remove a file",
            label_visibility="collapsed",
            width=320,
            key=key,
            on_change=lambda: mine.remove([st.session_state[key]]),
        )
        st.button("Start again", on_click=uploads.forget, icon=":material/delete:")


def files_tab(outcome: Imported) -> None:
    if outcome.previews:
        first_rows.first_rows(mine, outcome)
    file_list(outcome)
    if outcome.readings:
        what_was_read.command(mine)


def stations_tab(as_read: Network, network: Network) -> None:
    station_editor(as_read, network)
    st.markdown("#### When did each station report?")
    coverage_chart(network)


def coverage_chart(network: Network) -> None:
    if network.others:
        network = network.of(st.selectbox("Pollutant shown", network.pollutants, width=190))
    counts = "hours" if network.frequency == "hourly" else "days"
    share = f"{view.settings.min_coverage:.0%} of its {counts}"
    display.figure(
        *coverage_figure(network),
        "coverage",
        alt="Heat map of the share of each month that each station observed",
        caption=f"A month is analysed if at least {share} were observed." if network.frequency else "",
    )


def station_editor(as_read: Network, network: Network) -> None:
    # Ordered by the files' own gaps, so that a row stays put while it is being filled in.
    order = as_read.stations["latitude"].notna().sort_values(kind="stable").index
    stations = network.stations.loc[order].reset_index(drop=True)
    key = f"stations-{as_read.digest}"

    def keep() -> None:
        for row, cells in st.session_state[key]["edited_rows"].items():
            mine.correct(stations["station_id"][int(row)], cells)

    table, chart = st.columns(2)
    with table.container(key="station-editor", gap="xsmall"):
        st.data_editor(
            stations,
            key=key,
            on_change=keep,
            hide_index=True,
            disabled=[name for name in stations if name not in DESCRIBING],
            placeholder="",
            column_config={
                "station_id": "Station",
                "name": "Name",
                "type": "Type",
                "altitude": "Altitude",
                "area": "Area",
                "latitude": st.column_config.NumberColumn(
                    "Latitude", min_value=-90, max_value=90, format="%.4f"
                ),
                "longitude": st.column_config.NumberColumn(
                    "Longitude", min_value=-180, max_value=180, format="%.4f"
                ),
            },
        )
        display.footer(
            stations, "stations", "Double-click a cell to correct it, or paste from a spreadsheet."
        )
    placed = stations.dropna(subset=["latitude", "longitude"])
    if len(placed):
        with chart:
            colours = type_colours(stations["type"])
            legend = " &ensp; ".join(
                f':color[●]{{foreground="{colours[kind]}"}} {display.escape(kind)}'
                for kind in placed["type"].value_counts().index[:6]
            )
            deck = type_map(placed, colours, height=400)
            alt = "Map of the uploaded stations, by type"
            maps.show_map(deck, placed, "station-map", alt=alt, caption=legend, height=400)


def covariates_tab(network: Network) -> None:
    covariates_upload.uploader(mine)
    covariates_upload.overview(network)


def covariates_for_open_dataset() -> None:
    st.markdown(f"#### Or add covariates to {display.escape(view.network.title)}")
    covariates_upload.uploader(mine)
    dataset = view.network.of(view.network.pollutants[0])
    network = covariates_upload.added(mine, dataset)
    covariates_upload.overview(network)
    if network is not dataset:
        display.bullets(import_controls.for_page(note) for note in network.notes if note not in dataset.notes)
        actions(mine.titled(network))
    elif view.dataset == datasets.UPLOAD:
        kept_work.save_button(network)
        kept_work.save_outcome(network)


def details(outcome: Imported, as_read: Network, network: Network) -> None:
    display.notes(map(import_controls.for_page, notes_of(network)), "What was left out or assumed")
    views = {
        "Files": lambda: files_tab(outcome),
        "Stations": lambda: stations_tab(as_read, network),
        "Covariates": lambda: covariates_tab(network),
    }
    display.tabs(views, {"First rows": "Files", "Coverage": "Stations"})


drop_zone()
if mine.files:
    outcome = read()
    # Containers keep what follows in its place, and so open, whatever the outcome.
    with st.container():
        if outcome.network:
            corrected = covariates_upload.added(mine, mine.corrected(outcome.network))
            summary(corrected)
            pollutants_found.draw(mine, outcome, corrected, view.settings.min_coverage)
            what_was_read.draw(outcome)
            length_warning(corrected)
            actions(corrected)
            unanswered(corrected)
        problems(outcome)
    import_controls.controls(mine, outcome)
    if outcome.network:
        details(outcome, outcome.network, corrected)
    else:
        files_tab(outcome)
else:
    introduction()
    display.notes(
        map(import_controls.for_page, view.network.notes),
        f"What was left out or assumed in reading {display.escape(view.network.title)}",
    )
    covariates_for_open_dataset()
kept_work.footer()
