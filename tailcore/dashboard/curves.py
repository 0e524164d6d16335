"""The figures of a fit that several pages show: curves at once, bands when they are ready."""

from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import replace
from typing import Any

import pandas as pd
import streamlit as st

from tailcore.dashboard import results, show, words
from tailcore.dashboard.view import View
from tailcore.dependence.coefficients import SYMBOLS
from tailcore.dependence.fit import Fit
from tailcore.errors import FitError
from tailcore.plots import dependence as plots
from tailcore.plots.theme import Plot


def regimes(view: View) -> tuple[str, str]:
    """A regime for θ and one for η, the sidebar's first."""
    chosen = view.settings.regime
    return chosen, "ai" if chosen == "ad" else "ad"


def pooled(view: View, regime: str) -> dict[str, Any]:
    """The changes to the settings that fit `regime` over all years together."""
    return {"regime": regime, "model": "constant" if view.settings.model == "constant" else "distance"}


def banded_figure(
    view: View, build: Callable[[Fit], Plot], name: str, about: str, band: str = "pointwise", **changes: Any
) -> None:
    """Show the figure that `build` makes of the fit, with the band's method beside it."""

    def draw(fit: Fit) -> None:
        if not fit.converged:
            st.warning("The fit did not converge: do not rely on these curves.", icon=":material/warning:")
        waiting = view.settings.bootstrap and not fit.settings.bootstrap
        method = f"{band.capitalize()} {fit.band_method}" if len(fit.replicates) else fit.band_method
        caption = "Bands are on their way." if waiting else show.escape(method)
        show.figure(*build(fit), name, alt=f"{SYMBOLS[fit.coefficient]} {about}", caption=caption)

    view.with_bands(draw, **changes)


def by_distance(
    view: View, extras: Callable[[dict[str, Any]], plots.Extras] = lambda _: plots.Extras()
) -> None:
    """θ and η against distance, side by side. `extras` is given each one's changes to the settings."""
    view.need_pair()
    for column, regime in zip(st.columns(2, gap="medium"), regimes(view), strict=True):
        with column, show.sentences():
            words.heading(view.settings, regime)
            changes = pooled(view, regime)
            _distance_figure(view, extras(changes), changes)


def _distance_figure(view: View, extras: plots.Extras, changes: dict[str, Any]) -> None:
    name = "distance-" + ("ad" if changes["regime"] == "ad" else "ai")
    about = "against distance, by station type"
    banded_figure(
        view,
        lambda fit: plots.distance_figure(fit, view.colours, extras),
        name,
        about,
        extras.band,
        **changes,
    )


def observed(view: View, **changes: Any) -> pd.DataFrame:
    """Closed-form values by distance band."""
    return results.band_estimates(view.margins(), replace(view.settings, **changes))


def pick_years(fit: Fit) -> Sequence[int]:
    return _pick("Years to show", fit.years, plots.typical_years(fit), "{}")


def pick_distances(fit: Fit) -> Sequence[float]:
    seen = sorted(set(fit.cells.pairs.distance_km.tolist()))
    return _pick("Distances to show", seen, plots.typical_distances(fit), "{:g} km")


def _pick(label: str, options: Sequence[Any], default: Sequence[Any], pattern: str) -> Sequence[Any]:
    # Without a key the choice lasts as long as the options do, and no longer.
    return sorted(st.multiselect(label, options, default, pattern.format, max_selections=6) or default)


def lacks_years(view: View) -> bool:
    """Whether the fit has no year term, in which case say why."""
    if view.curves().model == "full":
        return False
    asked = view.settings.model == "full"
    why = "the selection has too few years or extremes" if asked else "choose the full model under Advanced"
    st.info(f"This view needs a model that varies by year: {why}.", icon=":material/info:")
    return True


def fit_notes(view: View, *variants: dict[str, Any]) -> None:
    """The notes on the data, the margins and the fits with these changes, once their bands are in."""
    slot = st.container()

    def write() -> None:
        notes = [*view.network.notes, *view.margins().notes]
        with slot:
            for changes in variants:
                with suppress(FitError):  # already shown in place of the figure
                    notes += view.best(**changes).notes
            show.notes(notes, "Notes: what was left out, simplified or doubtful")

    view.later(write)
