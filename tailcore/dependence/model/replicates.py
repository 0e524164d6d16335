"""The bootstrap replicates behind a fit's bands."""

from collections.abc import Mapping
from concurrent.futures import Executor
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from tailcore.arrays import Bools, Floats
from tailcore.dependence.model.cell_grid import CellGrid, effects_of
from tailcore.dependence.model.refits import refit_replicates
from tailcore.dependence.model.smoothness import fit_cells, rate_residuals
from tailcore.gam.fitting import GamFit, fit_at
from tailcore.gam.links import Link, LogLink
from tailcore.parallel import Progress
from tailcore.settings import Settings
from tailcore.tail.bands import stretch_factor, stretched
from tailcore.tail.likelihood import RateResponse

# Stops a refit from sharpening a step between the link's two ends long after the curve has ceased to move.
_RIDGE = 1e-4


@dataclass(frozen=True, eq=False)
class Resamples:
    """`coef` holds the replicates that converged, which `kept` marks among those drawn.

    Under ``calibrated`` they scatter about `centre`, the free model's fit, and each type has a `stretch`.
    """

    link: Link
    coef: Floats
    kept: Bools
    centre: Floats
    stretch: Mapping[str, float] | None

    def rates(self, matrix: Floats, types: np.ndarray | None) -> Floats:
        """Rates (replicates, n) at rows of the design matrix; stretched if their `types` are given."""
        predictor: Floats = self.coef @ matrix.T
        if self.stretch is not None and len(predictor):
            factor = 1.0 if types is None else np.array([self.stretch[name] for name in types])
            predictor = stretched(matrix @ self.centre, predictor, factor)
        return self.link.inverse(predictor)


def resample(
    layout: CellGrid,
    response: RateResponse,
    gam: GamFit,
    settings: Settings,
    executor: Executor | None,
    progress: Progress | None,
) -> Resamples:
    """Refit to resampled months: the same model under ``published``, a freer one under ``calibrated``."""
    stretch = None
    if settings.method == "calibrated":
        response = replace(response, link=LogLink())
        gam = _free_fit(layout, response, settings)
        residuals = rate_residuals(
            layout, response, response.link.inverse(layout.design.predict(gam.coef[None]))
        )
        names = np.unique(layout.types)
        factors = stretch_factor(residuals @ (layout.types[:, None] == names), settings.tail)
        stretch = dict(zip(names, factors.tolist(), strict=True))
    weights = settings.resampling.draws(len(layout.period))
    respond = partial(RateResponse, regime=response.regime, threshold=response.threshold, link=response.link)
    coef = refit_replicates(layout, respond, gam.coef, gam.penalty + _RIDGE, weights, executor, progress)
    kept = ~np.isnan(coef[:, 0])
    return Resamples(response.link, coef[kept], kept, gam.coef, stretch)


def _free_fit(layout: CellGrid, response: RateResponse, settings: Settings) -> GamFit:
    """A fit with no bound on the rate, and no penalty on distance or on straight trends.

    Refits of the model itself would inherit its shrinkage: they could never show a trend that it had
    smoothed away, nor leave the link's boundary.
    """
    model = layout.model
    free = model.straight.copy()
    for block, span in zip(model.blocks, model.columns, strict=True):
        free[span] |= "year" not in effects_of(block)
    penalty = 0.0 if free.all() else fit_cells(layout, response, settings, set(layout.types)).penalty
    return fit_at(model, layout.design, response, np.where(free, 0.0, penalty))
