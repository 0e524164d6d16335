import time
from concurrent.futures import ThreadPoolExecutor

import numpy  # noqa: F401  (loads a BLAS to limit)
import pytest
from threadpoolctl import threadpool_info, threadpool_limits

from tailcore.parallel import map_pieces, one_blas_thread


def blas_threads(_=None):
    return {found["num_threads"] for found in threadpool_info() if found["user_api"] == "blas"}


def test_results_and_progress_come_in_order():
    seen = []
    results = map_pieces(lambda x: time.sleep(x) or x, [0.03, 0, 0.01], progress=lambda *p: seen.append(p))
    assert results == [0.03, 0, 0.01] and seen == [(1, 3), (2, 3), (3, 3)]


def test_a_failure_is_raised_and_the_waiting_pieces_are_dropped():
    started = []

    def work(piece):
        started.append(piece)
        time.sleep(0.01)
        return 1 / piece

    with ThreadPoolExecutor(1) as one, pytest.raises(ZeroDivisionError):
        map_pieces(work, range(200), executor=one)
    assert len(started) < 200


def test_blas_is_limited_inside_and_put_back_afterwards():
    if not blas_threads():
        pytest.skip("this NumPy has no BLAS whose threads can be set")
    with threadpool_limits(2, user_api="blas"):
        with one_blas_thread:
            assert map_pieces(blas_threads, [0, 1]) == [{1}, {1}]
            assert blas_threads() == {1}
        assert blas_threads() == {2}
