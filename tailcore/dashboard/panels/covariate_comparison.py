"""The Compare page for a covariate: the sentence, both sides' curves, and their difference."""

from functools import partial
from typing import Any

import streamlit as st

from tailcore.chi.suite import compared
from tailcore.covariates.covariate import Covariate, Kind
from tailcore.dashboard import display, inputs, results, work
from tailcore.dashboard.page_view import View
from tailcore.dashboard.panels import coefficient_help, curves, findings, margin_faults
from tailcore.dependence.findings import covariate_finding
from tailcore.dependence.fit import Fit
from tailcore.dependence.sides import model_for, side_labels
from tailcore.dependence.wording import effects as words
from tailcore.plots import chi as chi_plots
from tailcore.plots import covariates as plots
from tailcore.plots.dependence import typical_distances
from tailcore.plots.focus import Focus
from tailcore.plots.theme import ACCENT
from tailcore.simulate.planted import holds_for

_DRAWN = {"sides": "Each side", "difference": "Their difference"}


def draw(view: View, option: str, controls: Any) -> None:
    """`controls` is the row that takes this comparison's further inputs."""
    variants = [changes | {"model": model_for(option)} for changes in results.pooled(view.settings)]
    fit = view.curves(**variants[0])
    covariate = next(known for known in fit.covariates if known.option == option)
    with controls:
        first, second = _pick_values(fit, covariate)
    finding = covariate_finding(fit, covariate, value=first)
    left, right = st.columns(2, gap="medium")
    with left:
        with st.container(border=True, gap="xsmall", key="sentence"):
            findings.write(finding, "Shared extremes")
        margin_faults.flag(view, option)
        margin_faults.explain_blanks(fit)
    if fit.chi.effect_test(covariate, first).tested:
        with right:
            coefficient_help.chi_heading(view.settings, None, finding.title)
            plot = chi_plots.covariate_figure(fit.chi.in_100, covariate, (first, second))
            display.figure(*plot, "near-sides", alt="The near pairs' shared extremes on each side")

    ranged = covariate.kind == Kind.SEASON or len(covariate.points) > len(covariate.shown)
    # One station has no distances, so its only curve is that over a time covariate's range.
    drawn = [kind for kind in fit.types if kind != fit.leading_type or (ranged and not covariate.of_pairs)]
    with st.container(horizontal=True):
        kinds = sorted(
            drawn or fit.types,
            key=lambda kind: (
                kind != fit.leading_type,
                kind not in Focus.of(fit).types,
                -fit.station_count(kind),
            ),
        )
        kind = st.selectbox("Curves for", kinds, width=170, **inputs.kept("pairs", kinds, kinds[0]))
        band = coefficient_help.band_choice("band")
        truth = (
            truth_choice(view)
            if view.truth and holds_for(view.truth, covariate) and not view.settings.group_by
            else None
        )
    if len(fit.types) > 1 and kind != fit.leading_type:
        alone = covariate_finding(fit, covariate, kind, first).text
        st.markdown(f"**For {display.escape(kind)} pairs alone.** {display.escape(alone)}")
    sides = plots.Sides(covariate, kind, first, second, band, truth)
    views = {"By distance": partial(_by_distance, view, variants, sides)}
    if ranged:
        views["Through the year" if covariate.kind == Kind.SEASON else "Over its range"] = partial(
            _over_range, view, variants, sides
        )
        if kind == fit.leading_type:
            del views["By distance"]
    display.tabs(views)
    others = [name for name in view.settings.covariates if name != option]
    st.caption(display.escape(words.about_curves(covariate.kind, others, fit.model == "full")))
    curves.fit_notes(view, *variants)


def truth_choice(view: View) -> Any:
    """The simulated network's truth, if the visitor asks to see it."""
    tie = inputs.kept("truth", ["true"], [])
    shown = st.pills("Show", ["true"], selection_mode="multi", format_func=lambda _: "True curves", **tie)
    return view.truth if shown else None


def _pick_values(fit: Fit, covariate: Covariate) -> tuple[float, float]:
    choices = dict(
        zip(covariate.public([first for first, _ in compared(covariate)]), compared(covariate), strict=True)
    )
    if len(choices) == 1:
        return next(iter(choices.values()))
    label = display.escape(f"Against “{covariate.labels[0]}”")
    value = st.selectbox(label, choices, width=170, **inputs.kept("value", choices, next(iter(choices))))
    work.note_sides(value=str(value))
    return choices[value]


def _chi_heading(view: View, fit: Fit, sides: plots.Sides) -> None:
    """The finding is about near pairs, though the curves go farther."""
    title = covariate_finding(fit, sides.covariate, sides.type, sides.first).title
    if title and sides.type != fit.leading_type:
        title += f" (within {fit.chi.reach_km(sides.type):g} km)"
    coefficient_help.chi_heading(view.settings, title=title)


def _by_distance(view: View, variants: list[dict[str, Any]], sides: plots.Sides) -> None:
    labels = side_labels(view.curves(**variants[0]), sides.covariate, (sides.first, sides.second))
    tie = inputs.kept("draw", _DRAWN, "sides")
    name = st.segmented_control(
        "Draw",
        list(_DRAWN),
        format_func=_DRAWN.__getitem__,
        required=True,
        label_visibility="collapsed",
        **tie,
    )
    if name == "sides":
        build, joint = partial(plots.sides_figure, sides=sides, colour=ACCENT), " and "
    else:
        build, joint = partial(plots.effect_figure, sides=sides), " minus "
    about = f"against distance: {joint.join(labels)}"

    def fill(changes: dict[str, Any]) -> None:
        curves.banded_figure(
            view, build, f"{name}-{changes['regime'].uncensored}", about, sides.band, **changes
        )

    fit = view.curves(**variants[0])
    if fit.chi.shape_test(sides.covariate, sides.type).found:  # which two sides do not show
        coefficient_help.chi_heading(view.settings)
    else:
        _chi_heading(view, fit, sides)
    undrawn = Focus.of(fit.chi).about_starts([sides.type]) if name == "sides" else ""
    caption = f"{curves.about_bands(view, sides.band)} {display.escape(undrawn)}".strip()
    with display.sentences():
        curves.chi_figure(view, build, f"{name}-chi", about, sides.band, caption=caption, **variants[0])
    curves.side_by_side(view, variants, fill)


def _over_range(view: View, variants: list[dict[str, Any]], sides: plots.Sides) -> None:
    fit = view.curves(**variants[0])
    seen = fit.distances(sides.type).tolist()
    usual = min(seen, key=lambda distance: abs(distance - typical_distances(fit)[0]))
    tie = inputs.kept("at_distance", seen, usual)
    distance = st.selectbox("Distance", seen, format_func="{:g} km".format, width=170, **tie)
    build = partial(plots.range_figure, sides=sides, colour=view.colours[sides.type], distance_km=distance)
    _chi_heading(view, fit, sides)
    curves.chi_figure(view, build, "range-chi", f"against {sides.covariate.name}", sides.band, **variants[0])

    def fill(changes: dict[str, Any]) -> None:
        regime = changes["regime"].uncensored
        curves.banded_figure(
            view, build, f"range-{regime}", f"against {sides.covariate.name}", sides.band, **changes
        )

    curves.side_by_side(view, variants, fill)
