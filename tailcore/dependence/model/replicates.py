"""The bootstrap replicates behind a fit's bands."""

from concurrent.futures import Executor
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from tailcore.arrays import Bools, Floats, Ints
from tailcore.dependence.cells.sums import PairSums
from tailcore.dependence.model import allowances
from tailcore.dependence.model.cell_grid import CellGrid, effects_of
from tailcore.dependence.model.refits import refit_replicates
from tailcore.dependence.model.same_months import MonthEffects
from tailcore.dependence.model.scores import month_scores
from tailcore.gam.fitting import GamFit, inverse
from tailcore.gam.links import BoundedLink, Link, LogLink
from tailcore.parallel import Progress
from tailcore.settings import Settings
from tailcore.tail.bands import percentiles
from tailcore.tail.likelihood import RateResponse
from tailcore.tail.regimes import Regime
from tailcore.tail.widening import Widening, even_noise, exact_reach, widened

# Stops a refit from sharpening a step between the link's two ends long after the curve has ceased to move.
_RIDGE = 1e-4
# Bands leave at least this many of the year spline's gentlest bends free, whether or not the fit kept them.
# They are the fewest with which a hump that goes unfound is covered 90% of the time: see benchmarks/bends.py.
LEAST_BENDS = {"days": 2, "months": 1}
_YEARS_A_BEND = 5  # a shorter record has no room for as many


@dataclass(frozen=True, eq=False)
class Replicates:
    """`coef` holds the replicates that converged, which `kept` marks among those drawn.

    With a `link` they are refits. Without, they are steps of the log rate away from the estimate.

    Attributes
    ----------
    widening, further, noise
        For each type: its factors, one more for simultaneous bands, and a column of noise.
    covariance
        Of the log rate's coefficients if rows were independent, which says how many events a point rests on.
    """

    link: Link | None
    coef: Floats
    kept: Bools
    regime: Regime
    lowest_rate: float
    widening: Widening
    further: Floats
    noise: Floats
    covariance: Floats
    most_events: float

    def rates(self, estimate: Floats, matrix: Floats, kind: Ints, raw: bool) -> Floats:
        """Rates (replicates, n) at rows of the design matrix, whose types are the `kind`-th.

        `raw` ones are widened only for thin data.
        """
        if not len(self.coef):
            return np.zeros((0, len(estimate)))
        variance = np.maximum(np.vecdot(matrix @ self.covariance, matrix), 1e-12)
        events = np.minimum(1 / variance, self.most_events)
        least = exact_reach(estimate, events, self.regime, self.lowest_rate)
        steps = self.coef @ matrix.T
        if self.link is None:
            by = Widening.none(len(kind)) if raw else self.widening.of(kind)
            return estimate * np.exp(widened(steps, by, least, self.noise[:, kind]).clip(-30, 30))
        # The paper's percentiles stand, unless they are narrower than independent events could give.
        refits = self.link.inverse(steps)
        exact = estimate * np.exp(widened(0 * steps, self.widening.of(kind), least, self.noise[:, kind]))
        return np.where(_width(refits) < _width(exact.clip(self.lowest_rate, 1)), exact, refits)


def resample(
    cells: PairSums,
    layout: CellGrid,
    response: RateResponse,
    gam: GamFit,
    settings: Settings,
    executor: Executor | None,
    progress: Progress | None,
) -> Replicates:
    """Refits to resampled months under ``published``; under ``calibrated``, steps of a freer model.

    Refits inherit the model's shrinkage: they could never show a trend that it had smoothed away, nor leave
    the link's boundary. The freer model has a log link, and no penalty on distance, on covariates, or on
    trends and gentle bends over the years. Each replicate is its Newton step from the estimate.
    """
    assert isinstance(response.link, BoundedLink)
    design, months = layout.design, layout.months
    names = np.array(layout.type_names)
    rate = response.link.inverse(design.predict(gam.coef[None]))
    logged = replace(response, link=LogLink())
    weights = logged.information(np.log(rate))
    information = design.gram(weights)[0]
    published = settings.method == "published"
    kept_bends = _kept_bends(gam)
    room = max(len(np.unique(layout.years)) // _YEARS_A_BEND, 1)
    bends = 0 if published else max(kept_bends, min(LEAST_BENDS[settings.events], room))
    covariance = inverse(information, _free_penalty(layout, gam, information, bends) + _RIDGE)
    if published:
        respond = partial(
            RateResponse, regime=response.regime, threshold=response.threshold, link=response.link
        )
        drawn = settings.resampling.draws(months)
        coef = refit_replicates(layout, respond, gam.coef, gam.penalty + _RIDGE, drawn, executor, progress)
        link = response.link
        widening = Widening.none(len(names))
        further: Floats = np.ones(len(names))
    else:
        scores = month_scores(layout, logged, np.log(rate))
        scores -= MonthEffects.of(layout, response, gam.coef, cells.pairs.months // 12).taken_from_scores()
        if settings.events == "days":
            shifts = allowances.margin_shifts(cells, settings.level)
            scores += shifts @ design.project(weights * _hats(rate[0]))
        if settings.events == "days" or kept_bends:
            scores *= allowances.leverage_factors(layout, bends)[:, None]
        influence = (scores - scores.mean(axis=0)) @ covariance
        of_type = np.tile(layout.types == names[:, None], len(layout.years))
        by_type = influence @ design.project(weights * of_type).T
        link = None
        widening = allowances.widening(cells, by_type, kept_bends)
        further = allowances.for_whole_curves(cells, by_type, kept_bends)
        coef = (settings.resampling.draws(months) - 1) @ influence
        if progress:
            progress(1, 1)
    kept = ~np.isnan(coef[:, 0])
    noise = even_noise(int(kept.sum()), len(names), settings.seed)
    most = cells.pairs.most_events(settings.level)
    return Replicates(
        link, coef[kept], kept, response.regime, response.link.low, widening, further, noise, covariance, most
    )


def _hats(rate: Floats) -> Floats:
    """Weights (len(RATES), cells) that interpolate from `allowances.RATES` to each cell's rate."""
    return np.array([np.interp(rate, allowances.RATES, unit) for unit in np.eye(len(allowances.RATES))])


def _kept_bends(gam: GamFit) -> int:
    """The most degrees of freedom that any year term has beyond its line."""
    model, edf = gam.model, gam.edf
    kept = [
        round(edf[span].sum()) - 1
        for block, span in zip(model.blocks, model.columns, strict=True)
        if effects_of(block) == ["year"]
    ]
    return max([0, *kept])


def _free_penalty(layout: CellGrid, gam: GamFit, information: Floats, bends: int) -> Floats:
    """Only year terms stay penalised, as heavily against this `information` as in the fit.

    Of those, the line and the first `bends` are free, as is their straight change with distance.
    """
    model = layout.model
    free = np.ones(model.size, dtype=bool)
    for block, span in zip(model.blocks, model.columns, strict=True):
        if "year" in effects_of(block):
            in_year, *in_distance = block.orders
            free[span] = (in_year <= bends) & (sum(in_distance) == 0)
    return np.where(free, 0.0, gam.penalty * information.diagonal() / (gam.information.diagonal() + 1e-12))


def _width(rates: Floats) -> Floats:
    """The width (n,) of the 95% percentile interval of rates (replicates, n)."""
    return np.ptp(percentiles(rates), axis=0)
