"""The distance model refitted by pygam, which shares no code with our solver, on the same cells.

The ``ad`` and ``ai`` likelihoods are Poisson ones with an exposure. pygam has nothing for ``ims``.
"""

import io
import threading
import warnings
from contextlib import redirect_stdout
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from tailcore.arrays import Floats
from tailcore.dependence.fit import Fit
from tailcore.diagnostics import wording as say
from tailcore.errors import FitError
from tailcore.gam.links import BoundedLink

_SPLINES = 6  # enough for a curve that falls and levels off
MIN_DISTANCES = _SPLINES  # one for each coefficient
_PENALTIES = 10.0 ** np.arange(-1, 4)  # two decades either side of 10; each costs a fit
_MOST_POINTS = 120  # enough for a curve to look smooth
_MAX_ITERATIONS = 30  # bounds the wait for a fit that is running off along the link's flat end
_START_MARGIN = 0.05  # of the link's range: a start this far inside is where the link still has a slope
# pygam prints and warns, and both can only be silenced for the whole process.
_QUIET = threading.Lock()


@dataclass(frozen=True, eq=False)
class SecondOpinion:
    """`table` has ``type, distance_km, link, estimate``, with pygam's values; `notes` are plain sentences."""

    table: pd.DataFrame
    notes: tuple[str, ...]


def second_opinion(fit: Fit) -> SecondOpinion:
    """Refit each type of a distance model with the bounded link, or with a log link where that fails."""
    if fit.model != "distance" or fit.settings.tail.censored:
        raise FitError("A second opinion needs pairs at several distances, in the ad or ai regime.")
    layout = fit.layout
    sums = fit.response.sums
    tables = []
    notes = []
    for name in (name for name in fit.types if name != fit.suite.leading):  # one station has no distances
        of_type = (layout.types == name) & (sums.exposure[0] > 0)
        seen, exposure = layout.distance_km[of_type], sums.exposure[0, of_type]
        if len(seen) < MIN_DISTANCES:
            notes.append(say.pygam_not_tried(name, MIN_DISTANCES))
            continue
        at = seen[np.unique(np.linspace(0, len(seen) - 1, _MOST_POINTS).round().astype(int))]
        scaled = np.sqrt if fit.settings.method == "calibrated" else np.asarray
        data = scaled(seen), sums.events[0, of_type] / exposure, exposure, scaled(at)
        link = "bounded"
        rate = _pygam_rates(*data, _bounded_link(fit.scale.link))
        if rate is None:
            link = "log"
            rate = _pygam_rates(*data, "log")
            notes.append(say.pygam_failed(name, log_link_worked=rate is not None))
            if rate is None:
                continue
        table = pd.DataFrame({"type": name, "distance_km": at, "link": link})
        table["estimate"] = fit.scale.from_rate(rate)
        ours = fit.curves(table.assign(year=np.nan), extrapolate=True)[0]
        gap = np.abs(table["estimate"] - ours)
        notes.append(say.pygam_gap(name, gap.max(), at[np.argmax(gap)]))
        tables.append(table)
    empty = pd.DataFrame(columns=["type", "distance_km", "link", "estimate"])
    return SecondOpinion(pd.concat(tables, ignore_index=True) if tables else empty, tuple(notes))


def _pygam_rates(x: Floats, rate: Floats, exposure: Floats, at: Floats, link: Any) -> Floats | None:
    """pygam's rates at `at`, with the penalty that its own criterion prefers; None unless it converged."""
    from pygam import GAM, s

    fits = []
    with _QUIET, redirect_stdout(io.StringIO()), warnings.catch_warnings(action="ignore"):
        for penalty in _PENALTIES:
            term = s(0, n_splines=_SPLINES, lam=penalty)
            gam = GAM(term, distribution="poisson", link=link, fit_intercept=False, max_iter=_MAX_ITERATIONS)
            try:
                fits.append(gam.fit(x[:, None], rate, weights=exposure))
            except (ValueError, AssertionError):  # how it reports divergence
                continue
        settled = [gam for gam in fits if gam.logs_["diffs"][-1] < gam.tol]
        if not settled:
            return None
        rates = min(settled, key=lambda gam: gam.statistics_["UBRE"]).predict(at[:, None])
    return rates if np.isfinite(rates).all() else None


def _bounded_link(bounded: BoundedLink) -> Any:
    from pygam.links import Link

    def inside(rate: Floats, margin: float) -> Floats:
        return np.clip(rate, bounded.low + margin, 1 - margin)

    class Bounded(Link):
        # pygam starts from the link of the observed rates, which chance carries past the bounds.
        def link(self, mu: Floats, dist: object) -> Floats:
            return bounded(inside(mu, _START_MARGIN * (1 - bounded.low)))

        def mu(self, lp: Floats, dist: object) -> Floats:
            return bounded.inverse(lp)

        def gradient(self, mu: Floats, dist: object) -> Floats:
            return 1 / (mu - bounded.low) + 1 / (1 - mu)

    return Bounded(name="bounded")
