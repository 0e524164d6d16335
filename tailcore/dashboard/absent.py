"""What stands in place of a page when its link names a dataset that this browser does not have."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from urllib.parse import urlsplit

import streamlit as st

from tailcore.dashboard import datasets, display, keeping, url

_NEED_NO_DATASET = ("data", "learn", "regression")
WHY = (
    "An upload stays with the browser that loaded it, and a link does not carry it. It is kept until that "
    f"browser closes or stays away for {keeping.HOURS} hours, unless the server stops or runs out of room."
)


@dataclass(frozen=True)
class Absent:
    """`named` is the part of the link that names the dataset. `problem` is why it could not be read."""

    named: url.Query
    problem: str = ""


def _page() -> str:
    path = urlsplit(st.context.url or "").path.strip("/")
    return path.removeprefix(st.get_option("server.baseUrlPath").strip("/")).rpartition("/")[2]


def explain(absent: Absent, others: Mapping[str, str], open_dataset: Callable[[str], None]) -> None:
    """Say so, offer the `others` by their labels, and end the run if the page would show results."""
    if absent.named["dataset"] == [datasets.UPLOAD]:
        title, why = "This browser does not have that upload", WHY
    elif absent.problem:
        title, why = "That saved dataset cannot be read", display.escape(absent.problem)
    else:
        title, why = "That saved dataset is not here", "It was removed, or saved on another computer."
    if _page() == "data":
        st.info(f"{title}. Load its files below.", icon=":material/link_off:")
    if _page() in _NEED_NO_DATASET:
        return
    st.title(title, anchor=False)
    st.warning(why, icon=":material/link_off:")
    st.page_link("pages/data.py", label="Load its files on Your data", icon=":material/upload:")
    st.selectbox(
        "Or open another dataset",
        list(others),
        None,
        others.__getitem__,
        key="instead",
        on_change=lambda: open_dataset(st.session_state["instead"]),
        placeholder="Choose a dataset",
        width=360,
    )
    st.stop()
