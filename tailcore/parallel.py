"""Runs independent pieces of a heavy step, here or on a caller's executor."""

import os
import sys
import threading
from collections.abc import Callable, Sequence
from concurrent.futures import Executor, ThreadPoolExecutor
from contextlib import ContextDecorator, ExitStack
from functools import cache, partial
from typing import TypeVar

from threadpoolctl import ThreadpoolController

Piece = TypeVar("Piece")
Result = TypeVar("Result")
Progress = Callable[[int, int], None]
"""Called in the caller's thread with (pieces done, pieces in all)."""


@cache
def _blas_libraries(scipy_loaded: bool) -> ThreadpoolController:
    """The search is slow, so it is repeated only once SciPy has brought its own copy of BLAS."""
    return ThreadpoolController().select(user_api="blas")


class _OneBlasThread(ContextDecorator):
    """Our matrices are small: BLAS threads would only compete with the pieces for cores.

    The limit is process-wide, so it holds while any thread is inside and is then put back as it was.
    """

    def __init__(self) -> None:
        self._lock, self._inside, self._limits = threading.Lock(), 0, ExitStack()
        self._limited: ThreadpoolController | None = None

    def __enter__(self) -> None:
        with self._lock:
            libraries = _blas_libraries("scipy.linalg" in sys.modules)
            if libraries is not self._limited:
                self._limits.enter_context(libraries.limit(limits=1))
            self._limited = libraries
            self._inside += 1

    def __exit__(self, *error: object) -> None:
        with self._lock:
            self._inside -= 1
            if not self._inside:
                self._limits.close()
                self._limited = None


one_blas_thread = _OneBlasThread()
"""Use as ``with one_blas_thread:`` or ``@one_blas_thread``."""


def map_pieces(
    function: Callable[[Piece], Result],
    pieces: Sequence[Piece],
    *,
    executor: Executor | None = None,
    progress: Progress | None = None,
) -> list[Result]:
    """Apply `function` to each piece and return the results in order.

    Callers cut the work into pieces without regard to the executor, so results do not depend on it.
    Without an executor, threads use the machine's cores. For other processes, `function` and the pieces
    must be picklable.
    """
    if executor is None:
        cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
        with one_blas_thread, ThreadPoolExecutor(min(cores, 8)) as threads:
            return map_pieces(function, pieces, executor=threads, progress=progress)
    # Wrapped whole, a piece is not searched or rebuilt by Dask.
    futures = [executor.submit(partial(_run, function, piece)) for piece in pieces]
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


def _run(function: Callable[[Piece], Result], piece: Piece) -> Result:
    with one_blas_thread:
        return function(piece)
