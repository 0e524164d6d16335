"""How every page shows a figure, a table, a note or an error."""

import re
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager
from contextvars import ContextVar

import pandas as pd
import plotly.graph_objects as go
import streamlit as st

from tailcore.errors import FitError, TailcoreError
from tailcore.io.export import spreadsheet_csv

_suffix = ContextVar("suffix", default="")
_PLOTLY = {"displaylogo": False, "modeBarButtonsToRemove": ["select2d", "lasso2d", "autoScale2d"]}
_MOST_NOTES = 12


def escape(text: object) -> str:
    """Markdown that shows `text` as it is. Labels, captions, alerts and help all take Markdown."""
    # Streamlit finds links, emoji and icons after it has undone escapes; a word joiner hides them.
    hidden = re.sub(r"(:(?=\S)|@|www(?=\.))", "\\1\u2060", " ".join(str(text).split()), flags=re.IGNORECASE)
    return re.sub(r"([!-/:-@\[-`{-~])", r"\\\1", hidden)


def figure(
    chart: go.Figure,
    numbers: pd.DataFrame,
    name: str,
    *,
    alt: str,
    caption: str = "",
    help: str | None = None,
) -> None:
    """A figure, with its numbers to download as ``name.csv``.

    `name` is unique on the page, and of our own making. `alt` describes the figure to screen readers.
    `caption` and its tooltip `help` are Markdown.
    """
    with st.container(key=f"figure-{name}{_suffix.get()}", gap=None):
        config = {**_PLOTLY, "toImageButtonOptions": {"filename": name, "scale": 2}}
        st.plotly_chart(chart, config=config, alt=alt, key=f"chart-{name}{_suffix.get()}")
        footer(numbers, name, caption, help)


def table(numbers: pd.DataFrame, name: str, *, caption: str = "", **options: object) -> None:
    """A table with a download that is safe in spreadsheets. `options` go to ``st.dataframe``."""
    with st.container(key=f"table-{name}{_suffix.get()}", gap="xsmall"):
        st.dataframe(numbers, **{"hide_index": True, "placeholder": "", **options})  # type: ignore[call-overload]
        footer(numbers, name, caption)


def footer(numbers: pd.DataFrame, name: str, caption: str = "", help: str | None = None) -> None:
    """A caption and a CSV download on one line, to go under a figure or a map."""
    with st.container(horizontal=True, wrap=False, horizontal_alignment="right"):
        if caption:
            st.caption(caption, help=help)
        st.download_button(
            "CSV",
            lambda: spreadsheet_csv(numbers),
            f"{name}.csv",
            "text/csv",
            key=f"csv-{name}{_suffix.get()}",
            on_click="ignore",
            type="tertiary",
            icon=":material/download:",
        )


def tabs(views: Mapping[str, Callable[[], None]]) -> str:
    """Tabs of which only the open one is computed. Returns its title, which is also kept in the URL."""
    opened = st.tabs(list(views), key="view", on_change="rerun", bind="query-params")
    title, tab = next((title, tab) for title, tab in zip(views, opened, strict=True) if tab.open)
    with tab, sentences():
        views[title]()
    return title


def bullets(sentences: Iterable[str]) -> None:
    """Plain-text sentences as a list."""
    st.markdown("\n".join(f"- {escape(sentence)}" for sentence in sentences))


def notes(sentences: Iterable[str], label: str = "Notes: what was left out, simplified or doubtful") -> None:
    """Plain-text notes, folded away under their count."""
    if unique := list(dict.fromkeys(sentences)):
        folded = st.expander(f"{label} ({len(unique)})", icon=":material/info:")
        with folded.container(height=400 if len(unique) > _MOST_NOTES else "content", border=False):
            bullets(unique)


@contextmanager
def sentences() -> Iterator[None]:
    """Show our own errors as a sentence, and go on with what follows the block."""
    try:
        yield
    except FitError as error:
        st.info(escape(error), icon=":material/info:")
    except TailcoreError as error:
        st.error(escape(error), icon=":material/error:")


@contextmanager
def drafting() -> Iterator[None]:
    """Figures and tables in this block will be drawn again in the same run, so they take other keys."""
    token = _suffix.set("-draft")
    try:
        yield
    finally:
        _suffix.reset(token)
