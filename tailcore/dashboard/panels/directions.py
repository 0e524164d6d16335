"""The Dependence page's view of every direction at once."""

from dataclasses import replace
from functools import partial

import streamlit as st

from tailcore.dashboard import display as shown
from tailcore.dashboard import inputs
from tailcore.dashboard.cache import cached
from tailcore.dashboard.page_view import View
from tailcore.dashboard.panels import coefficient_help
from tailcore.dependence.directions import Directions, fit_directions
from tailcore.errors import FitError
from tailcore.margins import Margins
from tailcore.parallel import Progress
from tailcore.plots.directions import directions_figure, true_directions
from tailcore.plots.focus import Focus
from tailcore.settings import Settings

_FORMULAS = r"""
With $E_i$ the two stations' scores on the exponential scale, the projection in direction $\omega$ is
$m = \min(E_1 / \omega,\ E_2 / (1 - \omega))$, and the curve is its rate in the tail. The model is fitted
at $\omega = 0.1, 0.2, \dots, 0.5$ and mirrored, since a pair has no order. For two pollutants it is fitted
up to 0.9, and $\omega$ is the first one's weight. The estimate and every replicate
then move, by least squares, to the nearest valid curve: $A$ is convex, and for $\lambda$,
$\omega / \lambda$ never falls and $(1 - \omega) / \lambda$ never rises.
"""


@cached(entries=6)
def fitted(margins: Margins, settings: Settings, *, progress: Progress | None = None) -> Directions:
    """Every direction's fit. Pass ω = 0.5, so that the sidebar's ω does not matter."""
    if not settings.bootstrap:
        return fit_directions(margins, settings)
    bare = fitted(margins, replace(settings, bootstrap=0))
    return bare.with_bootstrap(settings.bootstrap, progress=progress)


def show(view: View) -> None:
    """Curves for each type at a chosen year and distance, and their bands when they are ready."""
    margins, settings = view.margins(), replace(view.settings, omega=0.5)
    with st.spinner("Fitting every direction…"):
        bare = fitted(margins, replace(settings, bootstrap=0))
    centre, (year, distance) = bare.centre, bare.well_covered()
    with st.container(horizontal=True, gap="medium", vertical_alignment="bottom"):
        if centre.model != "constant":
            seen = centre.distances().tolist()
            distance = st.select_slider(
                "Distance", seen, format_func="{:g} km".format, **inputs.kept("at_distance", seen, distance)
            )
        if centre.model == "full":
            year = st.select_slider("Year", centre.years, **inputs.kept("at_year", centre.years, int(year)))
        band = coefficient_help.band_choice("band")
        wanted = view.truth and st.toggle("True curves", **inputs.kept("truth", (False, True), False))
    truth, focus = view.truth if wanted else None, Focus.of(centre)
    symbol = "A(ω)" if settings.tail.linked else "λ(ω)"
    with st.container(gap=None):
        st.markdown(f"#### When one station's level is rarer than the other's: {symbol}", anchors=False)
        st.caption(
            "Lower is more dependent. In the middle the two levels are equally rare; towards the ends, one "
            "is much rarer than the other."
        )
    truths = {name: true_directions(bare, truth, name, year, distance) for name in bare.types if truth}

    def draw(directions: Directions) -> None:
        curves = directions.curves(year, distance, band)
        main = {name: curve for name, curve in curves.items() if name in focus.types}
        if not curves:
            raise FitError(" ".join(centre.floor_notes) or "No pairs lie near this distance in this year.")
        if not directions.converged:
            st.warning("A fit did not converge: do not rely on these curves.", icon=":material/warning:")
        caption = f"{band.capitalize()} 95% bands, from the same resampled months at every ω."
        if not directions.centre.settings.bootstrap:
            caption = "Bands are on their way." if settings.bootstrap else centre.band_method
        if missing := [name for name in focus.types if name not in curves]:
            caption += f" Too few pairs here for a curve: {', '.join(missing)}."
        if main:
            caption += " " + focus.sentence(by_distance=False)
        plot = directions_figure(main or curves, view.colours, truths)
        shown.figure(
            *plot,
            "directions",
            alt=f"{symbol} in every direction",
            caption=shown.escape(caption),
            help=shown.escape(directions.centre.band_method),
        )

    ready = not settings.bootstrap or fitted.has(margins, settings)
    view.in_two_steps(draw, bare, partial(fitted, margins, settings), ready=ready)
    with st.expander("How these curves are made", icon=":material/function:"):
        st.markdown(_FORMULAS)
