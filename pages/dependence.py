"""Dependence: how do θ and η change with year and distance?"""

from typing import Any

import streamlit as st

from tailcore.dashboard import display, results, shell
from tailcore.dashboard.panels import coefficient_help, curves, directions
from tailcore.plots import dependence as plots

view = shell.begin("Dependence", "How does the sharing of extremes change with distance and over the years?")
view.need_pair()
settings = view.settings
other_method = "published" if settings.method == "calibrated" else "calibrated"
OVERLAYS = {
    "observed": "Observed values",
    "other": f"{other_method.capitalize()} method",
    "truth": "True curves",
    "zoom": "Zoom in",
    "all": "All pairs",
}
UNHIDE = "*All pairs* shows them."


def options(*offered: str) -> tuple[str, list[str]]:
    """The kind of band and the overlays that the visitor wants."""
    band = coefficient_help.band_choice("band")
    chosen = st.pills(
        "Show",
        [*offered, "other", *["truth"] * bool(view.network.truth), "zoom", "all"],
        selection_mode="multi",
        default=offered,
        format_func=OVERLAYS.__getitem__,
        key="-".join(["overlays", *offered]),
        persist_state="session",
    )
    return band, chosen


def compare_methods(chosen: list[str]) -> None:
    if "other" in chosen:
        st.info(
            "**Why the methods differ.** The published method takes every pair in every month as separate "
            "evidence, though one polluted month touches all pairs at once. Its curves therefore follow "
            "chance, above all from year to year. The calibrated method counts whole months as the evidence, "
            "and for θ it allows for how many extreme months each year happened to have."
        )


def extras(band: str, chosen: list[str], changes: dict[str, Any]) -> plots.Extras:
    return plots.Extras(
        band=band,
        other=view.curves(method=other_method, **changes) if "other" in chosen else None,
        truth=view.network.truth if "truth" in chosen else None,
        observed=curves.observed(view, **changes) if "observed" in chosen else None,
        zoom="zoom" in chosen,
        focus="all" not in chosen,
    )


def by_distance() -> None:
    view.curves(**results.pooled(settings)[0])  # one sentence, not two, if nothing can be fitted
    with st.container(horizontal=True):
        band, chosen = options("observed")
    curves.by_distance(view, lambda changes: extras(band, chosen, changes))
    notes = ["All years together. Curves stop where there are no pairs."]
    if "observed" in chosen:
        notes.append(
            "Circles are unsmoothed values by distance band, which chance can carry past the limits."
        )
    if "all" not in chosen:
        notes.append(curves.out_of_sight(view, UNHIDE))
    st.caption(" ".join(notes))
    compare_methods(chosen)


def sections(held: str) -> None:
    """Cross-sections with `held`, "years" or "distances", at chosen values."""
    if curves.lacks_years(view):
        return
    with st.container(horizontal=True):
        at = curves.pick_sections(view.curves(), held)
        band, chosen = options()
    drawn = extras(band, chosen, {})
    coefficient_help.heading(settings, settings.tail)
    curves.banded_figure(
        view,
        lambda fit: plots.sections_figure(fit, view.colours, drawn, **at),
        f"at-{held}",
        f"at chosen {held}",
        band,
    )
    hidden = curves.out_of_sight(view, UNHIDE, by_distance=held == "years") if drawn.focus else ""
    if caption := f"{curves.about_years(view)} {hidden}".strip():
        st.caption(caption)
    curves.write_trend(view)
    compare_methods(chosen)


def surface() -> None:
    if not curves.lacks_years(view):
        coefficient_help.heading(settings, settings.tail)
        caption = (
            "Darker is more dependent; blank means no pairs. See the cross-sections for the uncertainty."
        )
        plot = plots.surface_figure(view.curves())
        display.figure(
            *plot, "surface", alt="Dependence by distance and year, for each station type", caption=caption
        )
        curves.write_trend(view)


def model_table() -> None:
    fit = view.curves()
    coefficient_help.heading(settings, settings.tail, lead="the whole selection: the terms of its model")
    terms = fit.summary()
    number = st.column_config.NumberColumn
    columns = {
        "term": "Term",
        "estimate": number("Estimate", format="%.3f"),
        "se": number("Standard error", format="%.3f"),
        "edf": number("Flexibility (edf)", format="%.2f"),
        "p_value": number("p-value", format="%.3g"),
        "note": None,
    }
    caption = (
        "The paper's Table 1. Estimates are on the link scale, where higher is less dependent. A term with "
        "0 effective degrees of freedom has vanished; the more it has, the more it bends."
    )
    display.table(terms, "terms", caption=caption, column_config=columns, height="content")
    for note in terms["note"].dropna().unique():
        (st.warning if settings.method == "published" else st.caption)(display.escape(note))


VIEWS = {
    "By distance": by_distance,
    "At chosen years": lambda: sections("years"),
    "At chosen distances": lambda: sections("distances"),
    "Year × distance": surface,
    "Model table": model_table,
    "Every direction": lambda: directions.show(view),
}
showing = display.tabs(VIEWS)
curves.fit_notes(view, *(results.pooled(settings) if showing == "By distance" else [{}]))
coefficient_help.formulas()
