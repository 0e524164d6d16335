"""Faults that the margins leave in the selection: a flag for a curve, and the evidence behind it."""

import streamlit as st

from tailcore.dashboard import display
from tailcore.dashboard.cache import cached
from tailcore.dashboard.page_view import View
from tailcore.dependence.fit import Fit
from tailcore.diagnostics import evenness, margins
from tailcore.diagnostics import wording as words
from tailcore.plots.margins import evenness_figures

_faults = cached(entries=32)(margins.margin_faults)
_by_period = cached(entries=8)(evenness.extremes_by_period)


def flag(view: View, *by: str) -> bool:
    """Warn of the faults that touch curves by ``year`` or by these covariates; of all, if none is named."""
    faults = _faults(view.margins(), view.settings, by or None)
    if faults:
        st.warning("\n\n".join(map(display.escape, faults)), icon=":material/warning:")
    return bool(faults)


def explain_blanks(fit: Fit) -> None:
    """Say where the curves are blank because too few values lie above a floor."""
    if notes := [*fit.floor_notes, *fit.chi.floor_notes]:
        st.info("\n\n".join(map(display.escape, notes)), icon=":material/info:")


def evidence(view: View, rare: tuple[str, ...]) -> None:
    """The share of extremes and their mean excess, by month and by year."""
    table = _by_period(view.margins(), view.settings)
    if table.empty:
        return
    if not flag(view):
        st.markdown(words.EVEN_EXTREMES)
    for by in ("month", "year"):
        plots = evenness_figures(table, by, view.settings.level, view.colours, rare)
        names = {"share": "The share of extremes", "excess": "The mean excess of extremes"}
        for column, plot, name in zip(st.columns(2, gap="medium"), plots, names, strict=True):
            with column:
                display.figure(*plot, f"{name}-by-{by}", alt=f"{names[name]}, by {by} and station type")
