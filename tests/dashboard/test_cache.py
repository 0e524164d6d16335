import threading
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pandas as pd
import pytest

from tailcore.dashboard.cache import cached


def test_the_least_recently_used_result_goes_first():
    square = cached(entries=2)(lambda x: x * x)
    assert [square(x) for x in (1, 2, 1, 3)] == [1, 4, 1, 9]
    assert [square.has(x) for x in (1, 2, 3)] == [True, False, True]


def test_one_changed_cell_of_a_large_frame_is_seen():
    total = cached(entries=4)(lambda frame: frame["x"].sum())
    frame = pd.DataFrame({"x": np.zeros(200_000)})
    assert total(frame) == 0
    frame.loc[123_456, "x"] = 1
    assert total(frame) == 1


def test_visitors_who_ask_together_share_one_computation_and_hold_up_no_other():
    started, release, calls = threading.Event(), threading.Event(), []

    @cached(entries=4)
    def compute(name, progress=None):
        calls.append(name)
        if name == "slow":
            started.set()
            release.wait(60)
        return name

    with ThreadPoolExecutor(4) as pool:
        waiting = [pool.submit(compute, "slow", progress=object()) for _ in range(4)]
        started.wait(60)
        assert compute("quick") == "quick"
        release.set()
    assert [future.result() for future in waiting] == ["slow"] * 4
    assert calls == ["slow", "quick"]


def test_an_interrupted_computation_is_taken_up_again():
    @cached(entries=1)
    def compute(progress):
        return progress()

    with pytest.raises(ZeroDivisionError):
        compute(progress=lambda: 1 / 0)
    assert compute(progress=lambda: 1) == 1
