"""Compare types: do traffic and background differ, and where?"""

from collections.abc import Callable, Sequence
from typing import Any

import streamlit as st

from tailcore.dashboard import display, results, shell, sidebar
from tailcore.dashboard.panels import coefficient_help, curves
from tailcore.dependence.findings import difference_sentences
from tailcore.dependence.fit import Fit
from tailcore.errors import FitError
from tailcore.plots import dependence as plots

view = shell.begin(
    "Compare types", "Do stations of one type share their extremes more than those of another?"
)
settings = view.settings
types = view.curves(**results.pooled(settings)[0]).types
if len(types) < 2:
    raise FitError(f"Only {types[0]} pairs are in this selection. A comparison needs two station types.")


def pick(label: str, options: list[str], usual: str) -> str:
    return st.selectbox(label, options, options.index(usual) if usual in options else 0, width=170)


with st.container(horizontal=True):
    first = pick("Compare", list(types), "traffic")
    second = pick("With", [kind for kind in types if kind != first], "background")
    band = coefficient_help.band_choice("band")
    if {"traffic", "background"} <= set(types):
        st.pills(
            "Third group",
            [True],
            format_func=lambda _: "Mixed pairs",
            help="Pairs of one traffic and one background station. They join the two lists on the left.",
            **sidebar.mirror("mixed_pairs", settings.mixed_pairs or None, bool, key="mixed"),
        )


def difference(name: str, say: Callable[[Fit], Sequence[str]], changes: dict[str, Any], **at: Any) -> None:
    """The difference with its band, then what `say` makes of the fit once the bands are in."""
    coefficient_help.heading(settings, changes.get("regime", settings.tail), lead=f"{first} minus {second}")
    about = f"of {first} pairs minus that of {second} pairs"
    curves.banded_figure(
        view,
        lambda fit: plots.difference_figure(fit, first, second, band=band, **at),
        name,
        about,
        band,
        **changes,
    )
    slot = st.empty()

    def write() -> None:
        slot.markdown(display.escape(" ".join(say(view.banded(**changes)))))

    view.later(write)


def by_distance() -> None:
    for column, changes in zip(st.columns(2, gap="medium"), results.pooled(settings), strict=True):
        with column, display.sentences():
            name = "difference-" + changes["regime"].uncensored
            difference(name, lambda fit: difference_sentences(fit, first, second), changes)


def sections(held: str) -> None:
    if not curves.lacks_years(view):
        at = curves.pick_sections(view.curves(), held)
        years = at.get("years", [])
        difference(
            f"difference-at-{held}",
            lambda fit: difference_sentences(fit, first, second, years) if years else [],
            {},
            **at,
        )


showing = display.tabs(
    {
        "By distance": by_distance,
        "At chosen years": lambda: sections("years"),
        "At chosen distances": lambda: sections("distances"),
    }
)
st.caption(
    "The dotted line is no difference. Both types are refitted to the same resampled months. "
    + curves.about_years(view) * (showing != "By distance")
)
curves.fit_notes(view, *(results.pooled(settings) if showing == "By distance" else [{}]))
