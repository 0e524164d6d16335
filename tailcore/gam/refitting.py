"""Refits of one model to many resamples, for networks and tables alike."""

from collections.abc import Callable
from concurrent.futures import Executor
from typing import Any

import numpy as np
from numpy.typing import NDArray

from tailcore.arrays import Floats
from tailcore.gam.design import Design
from tailcore.gam.fitting import Response, solve
from tailcore.parallel import Progress, map_pieces

_PIECE = 25  # refitted together: few enough for their arrays to stay in the processor's cache
_TOLERANCE = 1e-5  # of log-likelihood: a refit is then within a hundredth of a standard error


def refit(
    design: Design, response: Response, count: int, start: Floats, penalty: Floats, *, steady: bool = False
) -> Floats:
    """Coefficients (count, p) for the data sets of a response, all from one start; NaN where one fails."""
    solution = solve(design, response, np.tile(start, (count, 1)), penalty, _TOLERANCE, steady=steady)
    return np.where(solution.converged[:, None], solution.coef, np.nan)


def in_pieces(
    refit_piece: Callable[[Any], Floats],
    resamples: NDArray[Any],
    executor: Executor | None,
    progress: Progress | None,
) -> Floats:
    """A row of coefficients for each resample. The pieces are the same wherever they run."""
    pieces = [resamples[start : start + _PIECE] for start in range(0, len(resamples), _PIECE)]
    return np.vstack(map_pieces(refit_piece, pieces, executor=executor, progress=progress))
