"""Refits a model to many weightings of the months at once."""

from collections.abc import Callable
from concurrent.futures import Executor
from functools import partial

from tailcore.arrays import Floats
from tailcore.dependence.model.cell_grid import CellGrid
from tailcore.gam.fitting import warm_start
from tailcore.gam.refitting import in_pieces, refit
from tailcore.parallel import Progress
from tailcore.tail.likelihood import RateResponse, Sums


def refit_replicates(
    layout: CellGrid,
    respond: Callable[[Sums], RateResponse],
    coef: Floats,
    penalty: Floats,
    weights: Floats,
    executor: Executor | None = None,
    progress: Progress | None = None,
) -> Floats:
    """Coefficients (replicates, p) for each row of `weights`; NaN where a refit did not converge."""
    refit_piece = partial(_refit, layout, respond, warm_start(layout.design, coef), penalty)
    return in_pieces(refit_piece, weights, executor, progress)


def _refit(
    layout: CellGrid, respond: Callable[[Sums], RateResponse], start: Floats, penalty: Floats, weights: Floats
) -> Floats:
    response = respond(layout.totals(weights))
    return refit(layout.design, response, len(weights), start, penalty, steady=True)
