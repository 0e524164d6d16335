"""Runs independent pieces of a heavy step, here or on a caller's executor."""

import os
from collections.abc import Callable, Sequence
from concurrent.futures import Executor, ThreadPoolExecutor
from functools import cache
from typing import TypeVar

from threadpoolctl import threadpool_limits

Piece = TypeVar("Piece")
Result = TypeVar("Result")
Progress = Callable[[int, int], None]
"""Called in the caller's thread with (pieces done, pieces in all)."""


@cache
def use_one_blas_thread() -> None:
    """Our matrices are small: BLAS threads would only compete with the pieces for cores."""
    threadpool_limits(1, user_api="blas")


def map_pieces(
    function: Callable[[Piece], Result],
    pieces: Sequence[Piece],
    *,
    executor: Executor | None = None,
    progress: Progress | None = None,
) -> list[Result]:
    """Apply `function` to each piece and return the results in order.

    Callers cut the work into pieces without regard to the executor, so results do not depend on it.
    Without an executor, threads use the machine's cores.
    """
    use_one_blas_thread()
    if executor is None:
        with ThreadPoolExecutor(min(os.cpu_count() or 1, 8)) as threads:
            return map_pieces(function, pieces, executor=threads, progress=progress)
    futures = [executor.submit(function, piece) for piece in pieces]
    results = []
    try:
        for future in futures:
            results.append(future.result())
            if progress:
                progress(len(results), len(futures))
    finally:
        for future in futures[len(results) :]:
            future.cancel()
    return results
