"""Compare: do extremes come together more for one type, season, period, group or kind of day than another?"""

from typing import Any

import streamlit as st

from tailcore.dashboard import display, inputs, results, shell, sidebar
from tailcore.dashboard.panels import coefficient_help, comparison_choice, covariate_comparison, curves
from tailcore.dependence.findings import difference_sentences
from tailcore.dependence.fit import Fit
from tailcore.errors import FitError
from tailcore.plots import dependence as plots
from tailcore.plots.focus import Focus
from tailcore.plots.theme import Plot
from tailcore.wording.evidence import BANDS_AND_TEST

view = shell.begin("Compare", "Who shares their extremes more, and when?")
view.need_pair()
controls = st.container(horizontal=True)
with controls:
    settings, covariate = comparison_choice.choose(view)
view = view.under(settings)


def pick(label: str, name: str, options: list[str], usual: str) -> str:
    tie = inputs.kept(name, options, usual if usual in options else options[0])
    return st.selectbox(label, options, width=170, **tie)


def pick_groups(fit: Fit) -> tuple[str, str]:
    """The two commonest at first, as the summary compares them."""
    types, usual = list(fit.types), [*fit.suite.comparisons, fit.types][0]
    if len(types) < 2:
        what = f"groups by {settings.group_by}" if settings.group_by else "station types"
        raise FitError(
            f"Only {types[0]} pairs are in this selection. This comparison needs two {what}; seasons and "
            "dates need only one."
        )
    first = pick("Compare", "first", types, usual[0])
    others = [kind for kind in types if kind != first]
    second = pick("With", "second", others, usual[1] if usual[1] != first else usual[0])
    if {"traffic", "background"} <= set(types):
        st.pills(
            "Third group",
            [True],
            format_func=lambda _: "Mixed pairs",
            help="Pairs of one traffic and one background station. They join the two lists on the left.",
            **sidebar.mirror("mixed_pairs", settings.mixed_pairs or None, bool, key="mixed"),
        )
    return first, second


def difference(name: str, changes: dict[str, Any], **at: Any) -> None:
    """The difference with its band, then where the band puts it, once that is in."""
    about = f"of {first} pairs minus that of {second} pairs"

    def build(fit: Fit) -> Plot:
        plot = plots.difference_figure(fit, first, second, band=band, **at)
        if not at and focused and (reach := Focus.of(fit).reach_km):  # as far as the curves above it
            plot.figure.update_xaxes(range=[0, reach])
        return plot

    curves.banded_figure(view, build, name, about, band, **changes)
    slot = st.empty()

    def write() -> None:
        where = difference_sentences(view.banded(**changes), first, second, at.get("years", ()))[1:]
        slot.markdown(display.escape(" ".join(where)))

    if "distances_km" not in at:
        view.later(write)


def by_distance() -> None:
    extras = plots.Extras(band=band, truth=truth, zoom=True, focus=focused, types=(first, second))
    about = f"against distance, for {first} and {second} pairs"

    def build(fit: Fit) -> Plot:
        return plots.distance_figure(fit, view.colours, extras, height=340)

    def fill(changes: dict[str, Any]) -> None:
        regime = changes["regime"].uncensored
        curves.banded_figure(view, build, f"sides-{regime}", about, band, **changes)
        difference(f"difference-{regime}", changes)

    curves.side_by_side(view, results.pooled(settings), fill)


def sections(held: str) -> None:
    if not curves.lacks_years(view):
        at = curves.pick_sections(view.curves(), held)
        coefficient_help.heading(settings, settings.tail, lead=f"{first} minus {second}")
        difference(f"difference-at-{held}", {}, **at)


if covariate:
    covariate_comparison.draw(view, covariate, controls)
else:
    pooled = view.curves(**results.pooled(settings)[0])
    with controls:
        first, second = pick_groups(pooled)
    focused, found = {first, second} <= set(Focus.of(pooled).types), pooled.suite.between(first, second).found
    with st.container(border=True, key="sentence"):
        sentence = display.escape(difference_sentences(pooled, first, second)[0])
        st.markdown(f"{curves.MARKS[found]} **Shared extremes.** {sentence}")
    with st.container(horizontal=True):
        band = coefficient_help.band_choice("band")
        truth = covariate_comparison.truth_choice(view) if view.truth and not settings.group_by else None
    showing = display.tabs(
        {
            "By distance": by_distance,
            "At chosen years": lambda: sections("years"),
            "At chosen distances": lambda: sections("distances"),
        }
    )
    st.caption(
        "In a difference, the dotted line is none. Both sides are refitted to the same resampled months. "
        + f"{BANDS_AND_TEST} " * (not found)
        + curves.about_years(view) * (showing != "By distance")
    )
    curves.fit_notes(view, *(results.pooled(settings) if showing == "By distance" else [{}]))
