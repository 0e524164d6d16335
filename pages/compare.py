"""Compare: do extremes come together more for one type, season, period, group, pollutant or kind of day?"""

from collections.abc import Sequence
from typing import Any

import streamlit as st

from tailcore.dashboard import display, inputs, results, shell, sidebar, work
from tailcore.dashboard.panels import (
    coefficient_help,
    comparison_choice,
    covariate_comparison,
    curves,
    findings,
    pollutant_comparison,
)
from tailcore.dashboard.parts import Parts
from tailcore.dependence.curves import Curves
from tailcore.dependence.findings import type_findings, where_types_differ
from tailcore.dependence.fit import Fit
from tailcore.errors import FitError
from tailcore.plots import chi as chi_plots
from tailcore.plots import dependence as plots
from tailcore.plots.focus import Focus
from tailcore.plots.theme import Plot

view = shell.begin("Compare", "Who shares their extremes more, and when?")
view.need_pair()
controls = st.container(horizontal=True, vertical_alignment="bottom")
with controls:
    choice = comparison_choice.choose(view)
    settings, covariate = comparison_choice.settings_for(view, choice)
view = view.under(settings)
CUTS = Parts("Over the years", "cut", {"years": "At chosen years", "distances": "At chosen distances"})


def pick(label: str, name: str, options: list[str], usual: str) -> str:
    tie = inputs.kept(name, options, usual if usual in options else options[0])
    return st.selectbox(label, options, width=170, **tie)


def pick_groups(fit: Fit) -> tuple[str, str]:
    """The two commonest at first, as the summary compares them."""
    types = [kind for kind in fit.types if kind != fit.leading_type] or list(fit.types)
    usual = [*fit.comparisons, types][0]
    if len(types) < 2:
        what = f"groups by {settings.group_by}" if settings.group_by else "station types"
        raise FitError(
            f"Only {types[0]} pairs are in this selection. This comparison needs two {what}; seasons and "
            "dates need only one."
        )
    first = pick("Compare", "first", types, usual[0])
    others = [kind for kind in types if kind != first]
    second = pick("With", "second", others, usual[1] if usual[1] != first else usual[0])
    work.note_sides(first=first, second=second)
    if {"traffic", "background"} <= set(types):
        st.pills(
            "Third group",
            [True],
            format_func=lambda _: "Mixed pairs",
            help="Pairs of one traffic and one background station. They join the two lists on the left.",
            **sidebar.mirror("mixed_pairs", settings.mixed_pairs or None, bool, key="mixed"),
        )
    return first, second


def within_focus(plot: Plot) -> Plot:
    """A difference by distance, as far as the curves beside it."""
    if focused and (reach := Focus.of(pooled).reach_km):
        plot.figure.update_xaxes(range=[0, reach])
    return plot


def say_where(changes: dict[str, Any], years: Sequence[float] = ()) -> None:
    """Where the band puts the difference, once that is in."""
    slot = st.empty()
    view.later(
        lambda: slot.markdown(
            display.escape(" ".join(where_types_differ(view.banded(**changes), first, second, years)))
        )
    )


def by_distance() -> None:
    extras = plots.Extras(band=band, truth=truth, zoom=True, focus=focused, types=(first, second))
    about = f"against distance, for {first} and {second} pairs"

    variants, minus = results.pooled(settings), f"of {first} pairs minus that of {second} pairs"
    left, right = st.columns(2, gap="medium")
    with left:
        curves.chi_by_distance(view, extras, height=340)
    with right:
        coefficient_help.chi_heading(
            settings, None, found[0].title or f"The gap between {first} and {second}"
        )
        curves.chi_figure(
            view,
            lambda chi: within_focus(chi_plots.difference_figure(chi, first, second, band)),
            "difference-chi",
            minus,
            band,
            **variants[0],
        )

    def sides(fit: Fit) -> Plot:
        return plots.distance_figure(fit, view.colours, extras, height=340)

    def difference(fit: Fit) -> Plot:
        return within_focus(plots.difference_figure(fit, first, second, band=band))

    def fill(changes: dict[str, Any]) -> None:
        regime = changes["regime"].uncensored
        curves.banded_figure(view, sides, f"sides-{regime}", about, band, **changes)
        curves.banded_figure(view, difference, f"difference-{regime}", minus, band, **changes)
        say_where(changes)

    curves.side_by_side(view, variants, fill)


def over_the_years() -> None:
    if curves.lacks_years(view):
        return
    with st.container(horizontal=True):
        held = CUTS.pick()
        at, as_chi = curves.pick_sections(view.curves(), held), curves.pick_chi(view)

    def build(fit: Curves) -> Plot:
        return plots.difference_figure(fit, first, second, band=band, **at)

    minus = f"{first} minus {second}"
    curves.either_figure(view, as_chi, build, f"difference-at-{held}", f"of {minus}", band, minus)
    if held == "years" and not as_chi:
        say_where({}, at["years"])


if choice == comparison_choice.POLLUTANTS:
    pollutant_comparison.draw(view, controls)
elif covariate:
    covariate_comparison.draw(view, covariate, controls)
else:
    pooled = view.curves(**results.pooled(settings)[0])
    with controls:
        first, second = pick_groups(pooled)
    focused = {first, second} <= set(Focus.of(pooled).types)
    found = type_findings(pooled, first, second)
    with st.container(border=True, gap="xsmall", key="sentence"):
        for finding in found:
            findings.write(finding)
    with st.container(horizontal=True):
        band = coefficient_help.band_choice("band")
        truth = covariate_comparison.truth_choice(view) if view.truth and not settings.group_by else None
    showing = display.tabs({"By distance": by_distance, CUTS.tab: over_the_years}, CUTS.former)
    caption = "In a difference, the dotted line is none. Its band is for these stations. "
    if showing != "By distance":
        caption += curves.about_years(view)
    st.caption(caption)
    curves.fit_notes(view, *(results.pooled(settings) if showing == "By distance" else [{}]))
work.offer(controls)
