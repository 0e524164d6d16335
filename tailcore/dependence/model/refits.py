"""Resamples whole months, so that pairs which share a month or a station stay together."""

from collections.abc import Callable
from concurrent.futures import Executor
from functools import partial

import numpy as np

from tailcore.arrays import Floats
from tailcore.dependence.model.cell_grid import CellGrid
from tailcore.gam.fitting import solve, warm_start
from tailcore.parallel import Progress, map_pieces
from tailcore.tail.likelihood import RateResponse, Sums

_PIECE = 25  # replicates refitted together: few enough for their arrays to stay in the processor's cache


def month_weights(months: int, replicates: int, block: int, seed: int) -> Floats:
    """How often each month is drawn, (replicates, months), in circular blocks of consecutive months.

    The draws depend on nothing else, so types and regimes are resampled together.
    """
    block = usable_block(months, block)
    starts = np.random.default_rng(seed).integers(months, size=(replicates, -(-months // block)))
    drawn = ((starts[:, :, None] + np.arange(block)) % months).reshape(replicates, -1)[:, :months]
    offsets = np.arange(replicates)[:, None] * months
    return (
        np.bincount((drawn + offsets).ravel(), minlength=replicates * months)
        .reshape(-1, months)
        .astype(float)
    )


def usable_block(months: int, block: int) -> int:
    """Blocks near the record's length would make every replicate the same, and bands of no width."""
    return max(1, min(block, months // 6))


def block_totals(by_month: Floats, block: int) -> Floats:
    """Rows whose outer products sum to the Bartlett covariance, which is what the block bootstrap draws."""
    block = usable_block(len(by_month), block)
    return sum((np.roll(by_month, lag, axis=0) for lag in range(1, block)), by_month) / np.sqrt(block)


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
    refit = partial(_refit, layout, respond, warm_start(layout.design, coef), penalty)
    pieces = [weights[start : start + _PIECE] for start in range(0, len(weights), _PIECE)]
    return np.vstack(map_pieces(refit, pieces, executor=executor, progress=progress))


def _refit(
    layout: CellGrid, respond: Callable[[Sums], RateResponse], start: Floats, penalty: Floats, weights: Floats
) -> Floats:
    response = respond(layout.totals(weights))
    solution = solve(layout.design, response, np.tile(start, (len(weights), 1)), penalty, tolerance=1e-5)
    return np.where(solution.converged[:, None], solution.coef, np.nan)
