"""Shows an estimate at once, and again with its intervals when the rest of the page is drawn."""

from collections.abc import Callable
from typing import TypeVar

import streamlit as st

from tailcore.dashboard import show
from tailcore.dashboard.view import View

Result = TypeVar("Result")


def in_two_steps(
    view: View, draw: Callable[[Result], None], draft: Result, final: Callable[..., Result], *, ready: bool
) -> None:
    """Draw `draft`, then what ``final(progress=...)`` returns; only the latter if it is `ready`.

    As it may run twice, `draw` makes no widgets other than those of `show.figure` and `show.table`.
    """
    slot, bar = st.empty(), st.empty()

    def finish() -> None:
        with bar, show.sentences():
            result = final(progress=lambda done, total: bar.progress(done / total, "Resampling months…"))
            bar.empty()
            with slot.container():
                draw(result)

    if ready:
        finish()
    else:
        with slot.container(), show.drafting():
            draw(draft)
        view.later(finish)
