"""What was read from a visitor's files, with the highest values in their rows, and the command for it."""

from itertools import groupby

import pandas as pd
import streamlit as st

from tailcore.dashboard import display
from tailcore.dashboard.uploads import Uploads
from tailcore.io.importing.command_line import command_line
from tailcore.io.importing.importer import Imported
from tailcore.io.importing.peaks import SHOWN_COLUMNS
from tailcore.io.importing.reading import Cell

_MOST_NAMED = 20  # files; for more, the command takes their folder
_VALUE_STYLE = "background-color: rgba(230, 159, 0, 0.3); font-weight: 600"


def _in_their_rows(cells: list[Cell]) -> None:
    """Cells from files with the same headers, as those files have them."""
    headers = {column: header for cell in cells for column, (header, _) in cell.beside.items()}
    rows = pd.DataFrame(
        {"file": cell.file, "row": str(cell.row), "read": f"{cell.station}, {cell.when}"}
        | {str(column): cell.beside.get(column, ("", ""))[1] for column in sorted(headers)}
        for cell in cells
    )
    styles = pd.DataFrame("", rows.index, rows.columns)
    for place, cell in enumerate(cells):
        styles.loc[place, str(cell.place)] = _VALUE_STYLE
    labels = {"file": "File", "row": "Row", "read": "Read as"}
    labels |= {str(column): header or "–" for column, header in headers.items()}
    st.dataframe(
        rows.style.apply(lambda _: styles, axis=None), hide_index=True, column_config=labels, row_height=28
    )


def _highest(cells: list[Cell]) -> None:
    def opening_headers(cell: Cell) -> list[str]:
        return [header for column, (header, _) in cell.beside.items() if column < SHOWN_COLUMNS]

    for _, alike in groupby(cells, opening_headers):
        _in_their_rows(list(alike))


def draw(outcome: Imported) -> None:
    if not outcome.readings:
        return
    with st.container(border=True, gap="xsmall"):
        names = list(outcome.readings)
        name = st.selectbox("Check the reading of", names, width=190) if len(names) > 1 else names[0]
        reading = outcome.readings[name]
        placed = all(cell.row is not None for cell in reading.highest)
        st.markdown(display.escape(" ".join(reading.lines[:2] if placed else reading.lines)))
        if placed:
            st.caption("The highest values, as they stand in your files. Are they measurements?")
            _highest(reading.highest)


def command(uploads: Uploads) -> None:
    covariates = uploads.covariates[0] if uploads.covariates else ""
    apart = ", without your corrections to the stations" if uploads.corrections else ""
    st.caption(f"To repeat this import in the files' folder{apart}:")
    names = list(uploads.files) if len(uploads.files) <= _MOST_NAMED else ["."]
    st.code(command_line(names, uploads.options, covariates, uploads.title), None, wrap_lines=True)
