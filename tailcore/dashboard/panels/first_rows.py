"""A file's first rows with each column's role, where a visitor can pick the header row and change roles."""

import pandas as pd
import streamlit as st

from tailcore.dashboard import display
from tailcore.dashboard.uploads import Uploads
from tailcore.io.importing.importer import Imported
from tailcore.io.importing.preview import Preview
from tailcore.wording.advice import COLUMN_CONTROLS, CONTROLS

_ROLES = {"": "Not used"} | {role: label.removesuffix(" column") for role, label in COLUMN_CONTROLS.items()}
_ROLES |= {
    "frequency": "Frequency",
    "point": "Sampling point",
    "alias": "Other code",
    "kept": "Kept as it is",
}
_OFFERED = ("", *COLUMN_CONTROLS, "frequency")
_MOST_CONTROLS = 16
_HEADER_STYLE = "background-color: rgba(51, 140, 150, 0.22); font-weight: 600"
_UNUSED_STYLE = "color: #8A8F98"


def _table(preview: Preview) -> None:
    rows = pd.DataFrame.from_dict(preview.rows, orient="index").rename(columns=str)
    styles = pd.DataFrame("", rows.index, rows.columns)
    styles.loc[:, [not role for role in preview.roles]] = _UNUSED_STYLE
    if preview.header is not None:
        styles.loc[styles.index < preview.header] = _UNUSED_STYLE
        styles.loc[preview.header] = _HEADER_STYLE
    labels = {str(column): _ROLES[role] if role else "–" for column, role in enumerate(preview.roles)}
    labels |= {str(column): f"Value: {series}" for column, series in preview.series.items()}
    st.dataframe(
        rows.style.apply(lambda _: styles, axis=None),
        column_config={"_index": st.column_config.Column("Row", width=50), **labels},
        placeholder="",
        row_height=28,
    )


def _header_row(uploads: Uploads, preview: Preview, scope: str) -> None:
    key = f"header-row-{scope}"
    numbers = list(preview.rows)
    st.selectbox(
        CONTROLS["header_row"],
        numbers,
        numbers.index(preview.header) if preview.header in numbers else None,
        lambda number: f"Row {number}",
        key=key,
        on_change=lambda: uploads.choose_header(st.session_state[key]),
        width=130,
    )


def _role(uploads: Uploads, name: str, role: str, key: str) -> None:
    offered = list(dict.fromkeys([*_OFFERED, role]))
    st.selectbox(
        display.escape(name[:22]),
        offered,
        offered.index(role),
        _ROLES.__getitem__,
        key=key,
        on_change=lambda: uploads.give_role(name, st.session_state[key]),
        width=160,
    )


def first_rows(uploads: Uploads, outcome: Imported) -> None:
    failed = set(outcome.files["file"][outcome.files["problem"] != ""])
    names = sorted(outcome.previews, key=lambda name: name not in failed)
    if not names:
        st.caption("There is nothing to choose: no file was read as a table of its own.")
        return
    with st.container(horizontal=True, vertical_alignment="bottom"):
        name = st.selectbox("File", names, key="first-rows-file", width=340) if len(names) > 1 else names[0]
        preview = outcome.previews[name]
        # A new key after each reading, so that the controls show what was understood.
        scope = f"{uploads.revision}-{uploads.readings}-{names.index(name)}"
        if not preview.fixed_header:
            _header_row(uploads, preview, scope)
        if uploads.options.columns or uploads.options.ignore or uploads.options.header_row:
            st.button("Undo my choices", on_click=uploads.choose_header, args=(None,), icon=":material/undo:")
    _table(preview)
    columns = {name: role for name, role in zip(preview.names, preview.roles, strict=True) if name}
    more = ""
    if preview.width > len(preview.roles):
        more = f" Only the first {len(preview.roles)} of {preview.width:,} columns are shown."
    st.caption(
        "Each column is headed by what it was taken for, and the header row is shaded. Change a role below; "
        "it applies to each file with a column of that name." + more
    )

    def draw(items: list[tuple[int, tuple[str, str]]]) -> None:
        with st.container(horizontal=True):
            for place, (column, role) in items:
                _role(uploads, column, role, f"role-{scope}-{place}")

    items = list(enumerate(columns.items()))
    draw(items[:_MOST_CONTROLS])
    if rest := items[_MOST_CONTROLS:]:
        with st.expander(f"More columns ({len(rest)})"):
            draw(rest)
