"""Dependence: how do χ, θ and η change with year and distance?"""

from dataclasses import replace
from functools import partial
from typing import Any

import streamlit as st

from tailcore.dashboard import display, inputs, results, shell, sidebar
from tailcore.dashboard.panels import coefficient_help, curves, directions, findings, screen
from tailcore.dashboard.parts import Parts
from tailcore.diagnostics import evidence_wording as words
from tailcore.plots import dependence as plots

view = shell.begin("Dependence", "")
with st.container(key="toolbar"):
    controls = st.columns([4, 5, 4, 5, 5], gap="small")
sidebar.toolbar(view, controls[:3])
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
CUTS = Parts(
    "Over the years",
    "cut",
    {"years": "At chosen years", "distances": "At chosen distances", "surface": "Year × distance"},
)
UNHIDE = "*All pairs* shows them."


def options(*offered: str) -> tuple[str, list[str]]:
    """The kind of band and the overlays that the visitor wants."""
    band = coefficient_help.band_choice("band")
    overlays = [*offered, "other", "truth", "zoom", "all"]
    if not view.truth:
        overlays.remove("truth")
    tie = inputs.kept("-".join(["overlays", *offered]), overlays, list(offered))
    chosen = st.pills(
        "Show", overlays, selection_mode="multi", format_func=OVERLAYS.__getitem__, wrap=True, **tie
    )
    return band, chosen


def compare_methods(chosen: list[str]) -> None:
    if "other" in chosen:
        st.info(
            f"**Why the methods differ.** The published method takes every pair's every {view.step} as "
            "separate evidence, though one polluted spell touches all pairs at once. Its curves follow "
            "chance, above all from year to year. The calibrated method counts whole months as the evidence, "
            f"and for θ it allows for how many extreme {settings.events} each year happened to have."
        )


def extras(band: str, chosen: list[str], changes: dict[str, Any]) -> plots.Extras:
    return plots.Extras(
        band=band,
        other=view.curves(method=other_method, **changes) if "other" in chosen else None,
        truth=view.truth if "truth" in chosen else None,
        observed=curves.observed(view, **changes) if "observed" in chosen else None,
        zoom="zoom" in chosen,
        focus="all" not in chosen,
    )


def by_distance() -> None:
    view.curves(**results.pooled(settings)[0])  # one sentence, not two, if nothing can be fitted
    with st.container(horizontal=True):
        band, chosen = options("observed")
    overlays = [overlay for overlay in chosen if overlay not in ("observed", "other")]
    curves.chi_by_distance(view, extras(band, overlays, {}), observed="observed" in chosen)
    curves.by_distance(view, lambda changes: extras(band, chosen, changes))
    notes = ["All years together. Curves are thin, or stop, where there are no pairs."]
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
    with st.container(horizontal=True):
        at = curves.pick_sections(view.curves(), held)
        as_chi = curves.pick_chi(view)
        band, chosen = options()
    drawn = extras(band, chosen, {})
    if as_chi:
        drawn = replace(drawn, other=None, zoom=True)
    build = partial(plots.sections_figure, colours=view.colours, extras=drawn, **at)
    curves.either_figure(view, as_chi, build, f"at-{held}", f"at chosen {held}", band)
    hidden = curves.out_of_sight(view, UNHIDE, by_distance=held == "years") if drawn.focus else ""
    if caption := f"{curves.about_years(view)} {hidden}".strip():
        st.caption(caption)
    compare_methods(chosen)


def surface() -> None:
    fit, lead = view.curves(), "each year and distance"
    if as_chi := curves.pick_chi(view):
        coefficient_help.chi_heading(settings, f"χ for {lead}.")
    else:
        coefficient_help.heading(settings, settings.tail, lead=lead)
    caption = "Red is the most dependent; blank means no pairs. See the cross-sections for the uncertainty. "
    caption += curves.out_of_sight(view, "Choose them alone in the sidebar.", by_distance=False)
    plot = plots.surface_figure(fit.chi.in_100 if as_chi else fit, focus=True)
    display.figure(
        *plot, "surface", alt="Dependence by distance and year, for each station type", caption=caption
    )


def over_the_years() -> None:
    if curves.lacks_years(view):
        return
    curves.trend(view)
    cut = CUTS.pick("Curves by year and distance")
    if cut == "surface":
        surface()
    else:
        sections(cut)


def model_table() -> None:
    fit, published = view.curves(), settings.method == "published"
    st.markdown("#### The tests and sizes behind the summary", anchors=False)
    findings.write_tests(fit)

    coefficient_help.heading(settings, settings.tail, lead="the whole selection: the terms of its model")
    terms = fit.summary()
    number = st.column_config.NumberColumn
    columns = {
        "term": "Term",
        "estimate": number("Estimate", format="%.3f"),
        "se": number("Standard error", format="%.3f"),
        "edf": number("Flexibility (edf)", format="%.2f"),
        "p_value": number("p-value", format="%.3g") if published else None,  # else they stand above
        "note": None,
    }
    display.table(terms, "terms", caption=words.TERMS, column_config=columns, height="content")
    for note in terms["note"].dropna().unique() if published else ():
        st.warning(display.escape(note))


VIEWS = {
    "Map and curves": lambda: screen.draw(view, controls[3:]),
    "By distance": by_distance,
    CUTS.tab: over_the_years,
    "Model table": model_table,
    "Every direction": lambda: directions.show(view),
}
if not inputs.asked(inputs.TAB) and inputs.is_new("overlays-observed", "band"):
    inputs.choose(inputs.TAB, "By distance")  # a link from when that tab came first
showing = display.tabs(VIEWS, CUTS.former)
pooled = results.pooled(settings)
curves.fit_notes(view, *{"Map and curves": [pooled[0], {}], "By distance": pooled}.get(showing, [{}]))
coefficient_help.formulas()
