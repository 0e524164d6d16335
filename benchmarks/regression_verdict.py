"""How often a regression's verdict is right, wrong or withheld, by copula and number of rows.

python benchmarks/regression_verdict.py [REPETITIONS [SEED]]
"""

import sys

import numpy as np
import pandas as pd

from tailcore.diagnostics.regression import verdict
from tailcore.regression import regress
from tailcore.simulate.copulas import Archimedean, Gaussian, InvertedLogistic, Logistic

COPULAS = {
    "logistic 0.5": Logistic(0.5),
    "logistic 0.85": Logistic(0.85),
    "Archimedean 0.5": Archimedean(0.5),
    "Archimedean 0.85": Archimedean(0.85),
    "Gaussian 0.3": Gaussian(0.3),
    "Gaussian 0.7": Gaussian(0.7),
    "Gaussian 0.9": Gaussian(0.9),
    "inverted logistic 0.3": InvertedLogistic(0.3),
}


def main(repetitions=40, seed=1):
    found = []
    for name, copula in COPULAS.items():
        right = "dependent" if isinstance(copula, Logistic) else "independent"
        for rows in (300, 2000, 20_000):
            for repetition in range(repetitions):
                scores = copula.sample(rows, np.random.default_rng([seed, repetition]))
                word = verdict(regress(pd.DataFrame(scores, columns=["a", "b"]), ["a", "b"], bootstrap=0))[
                    "verdict"
                ][0]
                found.append((name, rows, {right: "right", "inconclusive": "cannot tell"}.get(word, "wrong")))
    table = pd.DataFrame(found, columns=["copula", "rows", "verdict"])
    print(pd.crosstab([table["copula"], table["rows"]], table["verdict"]).to_string())


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
