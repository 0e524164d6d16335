"""The figures of a fit that several pages show: curves at once, bands when they are ready."""

from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import partial
from typing import Any

import pandas as pd
import streamlit as st

from tailcore.dashboard import display, inputs, results
from tailcore.dashboard.page_view import View
from tailcore.dashboard.panels import coefficient_help, findings, margin_faults
from tailcore.dependence.chi_curves import ChiCurves
from tailcore.dependence.curves import Curves
from tailcore.dependence.findings import distance_finding, trend_finding
from tailcore.dependence.fit import Fit
from tailcore.dependence.wording import fit as words
from tailcore.errors import FitError
from tailcore.plots import chi as chi_plots
from tailcore.plots import dependence as plots
from tailcore.plots.focus import Focus
from tailcore.plots.theme import Plot
from tailcore.wording.phrases import SYMBOLS

_MOST_SECTIONS = 6


def out_of_sight(view: View, advice: str, *, by_distance: bool = True) -> str:
    """Markdown that names what a focused figure hides, followed by `advice`; empty if it hides nothing."""
    with suppress(FitError):
        fit = view.curves(**results.pooled(view.settings)[0])
        if hidden := Focus.of(fit).sentence(by_distance=by_distance):
            return f"{display.escape(hidden)} {advice}"
    return ""


def rare_types(view: View) -> tuple[str, ...]:
    """The types with too few pairs to take a panel or set a scale."""
    with suppress(FitError):
        return Focus.of(view.curves(**results.pooled(view.settings)[0])).rare_types
    return ()


def banded_figure(
    view: View,
    build: Callable[[Fit], Plot],
    name: str,
    about: str,
    band: str = "pointwise",
    *,
    captioned: bool = True,
    **changes: Any,
) -> None:
    """Show the figure that `build` makes of the fit, with the band's method beside it if `captioned`."""

    def draw(fit: Fit) -> None:
        if not fit.converged:
            st.warning("The fit did not converge: do not rely on these curves.", icon=":material/warning:")
        caption, method = "Bands are on their way.", None
        if len(fit.replicates) and not captioned:
            caption = ""
        elif len(fit.replicates):
            method = display.escape(fit.band_method)
            caption = display.escape(words.bands_in_brief(fit.band_method, band))
        elif fit.settings.bootstrap == view.settings.bootstrap:
            caption = display.escape(fit.band_method)
        alt = f"{SYMBOLS[fit.coefficient]} {about}"
        display.figure(*build(fit), name, alt=alt, caption=caption, help=method)

    view.with_bands(draw, **changes)


def chi_figure(
    view: View,
    build: Callable[[ChiCurves], Plot],
    name: str,
    about: str,
    band: str = "pointwise",
    *,
    caption: str = "",
    **changes: Any,
) -> None:
    """Show the figure that `build` makes of χ in times in 100. Its bands need no replicates."""
    chi = view.curves(**changes).chi.in_100
    plot = build(replace(chi, settings=replace(chi.settings, bootstrap=view.settings.bootstrap)))
    display.figure(*plot, name, alt=f"χ {about}", caption=caption or about_bands(view, band))


def chi_by_distance(
    view: View, extras: plots.Extras, *, observed: bool = False, height: int = 380, caption: str = ""
) -> None:
    """All years together, under the finding on distance, with the near pairs' shares marked."""
    changes = results.pooled(view.settings)[0]
    fit = view.curves(**changes)
    coefficient_help.chi_heading(view.settings, None, distance_finding(fit).title)
    caption = caption or f"{coefficient_help.about_chi(view.settings)} {about_bands(view, extras.band)}"
    if extras.focus:
        caption += " " + display.escape(Focus.of(fit.chi).about_starts(extras.types))

    def build(chi: ChiCurves) -> Plot:
        drawn = replace(extras, zoom=True, other=None, observed=chi.by_band() if observed else None)
        return chi_plots.distance_figure(chi, view.colours, drawn, height=height)

    about = "against distance, by station type"
    chi_figure(view, build, "distance-chi", about, extras.band, caption=caption.strip(), **changes)


def about_bands(view: View, band: str) -> str:
    return f"{band.capitalize()} 95% bands." if view.settings.bootstrap else ""


def side_by_side(
    view: View,
    variants: list[dict[str, Any]],
    fill: Callable[[dict[str, Any]], None],
    *,
    captions: bool = True,
) -> None:
    """A headed column for each of two regimes. `fill` is given each one's changes to the settings."""
    for column, changes in zip(st.columns(2, gap="medium"), variants, strict=True):
        with column, display.sentences():
            coefficient_help.heading(view.settings, changes["regime"], captioned=captions)
            fill(changes)


def by_distance(
    view: View,
    extras: Callable[[dict[str, Any]], plots.Extras] = lambda _: plots.Extras(focus=True),
    *,
    captions: bool = True,
) -> None:
    """θ and η against distance, side by side. `extras` is given each one's changes to the settings."""

    def fill(changes: dict[str, Any]) -> None:
        drawn = extras(changes)
        build = partial(plots.distance_figure, colours=view.colours, extras=drawn)
        name, about = "distance-" + changes["regime"].uncensored, "against distance, by station type"
        banded_figure(view, build, name, about, drawn.band, captioned=captions, **changes)
        if notes := view.curves(**changes).floor_notes:
            st.caption(display.escape(" ".join(notes)))

    view.need_pair()
    side_by_side(view, results.pooled(view.settings), fill, captions=captions)


def observed(view: View, **changes: Any) -> pd.DataFrame:
    """Closed-form values by distance band."""
    return results.band_estimates(view.margins(), replace(view.settings, **changes))


def pick_chi(view: View) -> bool:
    """Whether the visitor wants χ in place of the regime's coefficient."""
    options = {"regime": SYMBOLS[view.curves().coefficient], "chi": "χ, in 100"}
    tie = inputs.kept("measure", list(options), "regime")
    return (
        st.segmented_control("Measure", options, required=True, format_func=options.__getitem__, **tie)
        == "chi"
    )


def either_figure(
    view: View,
    as_chi: bool,
    build: Callable[[Curves], Plot],
    name: str,
    about: str,
    band: str,
    lead: str = "",
) -> None:
    """A headed figure of χ, or of the regime's coefficient."""
    if as_chi:
        coefficient_help.chi_heading(view.settings, lead and f"χ for {lead}.")
        chi_figure(view, build, name, about, band)
    else:
        coefficient_help.heading(view.settings, view.settings.tail, lead=lead)
        banded_figure(view, build, name, about, band)


def pick_sections(fit: Fit, held: str) -> dict[str, Any]:
    """A choice of "years" or "distances", as the keyword argument of a cross-section's figure."""
    if held == "years":
        return {"years": _pick("Years to show", "at_years", fit.years, plots.typical_years(fit), "{}")}
    seen = fit.distances().tolist()
    return {
        "distances_km": _pick(
            "Distances to show", "at_distances", seen, plots.typical_distances(fit), "{:g} km"
        )
    }


def _pick(
    label: str, name: str, options: Sequence[Any], default: Sequence[Any], pattern: str
) -> Sequence[Any]:
    tie = inputs.kept(name, options, list(default))
    if len(st.session_state[name]) > _MOST_SECTIONS:  # only a link can ask for more
        st.session_state[name] = st.session_state[name][:_MOST_SECTIONS]
    style: dict[str, Any] = {"max_selections": _MOST_SECTIONS, "width": 330, "wrap": True}
    return sorted(st.multiselect(label, options, format_func=pattern.format, **style, **tie) or default)


def trend(view: View) -> None:
    """The near pairs' χ by year, under the sentence that states its change."""
    fit = view.curves()
    finding = trend_finding(fit)
    findings.write_later(view, lambda: [finding])
    if finding.supported or fit.chi.trend_test().tested:
        lead = "Each near pair is compared with itself over the years. Bands and whiskers are 95% intervals."
        coefficient_help.chi_heading(view.settings, lead, finding.title)
        plot = chi_plots.trend_figure(fit.chi.in_100, view.colours)
        display.figure(*plot, "trend", alt="The share of extremes that near pairs have together, by year")


def lacks_years(view: View) -> bool:
    """Whether the fit has no year term, in which case say why."""
    if view.curves().model == "full":
        margin_faults.flag(view, "year")
        margin_faults.explain_blanks(view.curves())
        return False
    asked = view.settings.model == "full"
    why = "the selection has too few years or extremes" if asked else "choose the full model under Advanced"
    st.info(f"This view needs a model that varies by year: {why}.", icon=":material/info:")
    return True


def about_years(view: View) -> str:
    """Why calibrated curves by year may be flat."""
    if view.settings.method != "calibrated":
        return ""
    return (
        "θ and η change with the year only as far as the evidence requires; bands always allow for a trend."
    )


def fit_notes(view: View, *variants: dict[str, Any], further: Sequence[str] = ()) -> None:
    """The notes on the data, the margins and the fits with these changes, once their bands are in."""
    slot = st.container()

    def write() -> None:
        notes = [*view.margins().notes, *filter(None, further)]
        with slot:
            for changes in variants:
                with suppress(FitError):  # already shown in place of the figure
                    notes += view.best(**changes).notes
            display.notes(notes, "Left out or doubtful")

    view.later(write)
