import numpy as np
import pandas as pd
import pytest


@pytest.fixture(scope="session")
def simulate():
    """A table of scores a, b, ... from `copula(t, g)`, with t uniform (or on a grid) and g a factor."""

    def make(copula, rows=20_000, seed=0, values=None):
        rng = np.random.default_rng(seed)
        t = rng.random(rows) if values is None else rng.choice(np.linspace(0, 1, values), rows)
        g = rng.choice(["x", "y"], rows)
        scores = copula(t, g).sample(rows, rng)
        return pd.DataFrame(scores, columns=list("abcde")[: scores.shape[1]]).assign(t=t, g=g)

    return make
