from itertools import product

import numpy as np
import pandas as pd

from tailcore.study import Study
from tailcore.study.conclusions import check_conclusions
from tailcore.study.designs import COPULAS, LEVELS
from tailcore.study.run import DUMMY_CASES


def verdicts(errors, truth, p_value):
    rows = product([*COPULAS, *DUMMY_CASES], LEVELS, np.linspace(0.1, 1, 10))
    curves = pd.DataFrame(rows, columns=["case", "level", "t"])
    curves["rmse"] = [errors.get(case, lambda *_: 0.05)(level, t) for case, level, t in curves.to_numpy()]
    curves = curves.assign(method="published", truth=truth, lower=1.4, upper=1.6)
    dummy = pd.DataFrame({"method": "published", "p_value": [p_value]})
    return set(check_conclusions(Study(1, 0, curves, dummy, 0))["recurs"])


def test_errors_shaped_as_the_paper_says_recur():
    errors = {
        "archimedean": lambda level, t: (1.1 - level) * (0.5 if 0.15 < t < 0.45 else 1),
        "gaussian": lambda level, t: (1.1 - level) * t,
    }
    assert verdicts(errors, truth=1.5, p_value=0.5) == {"yes"}


def test_other_shapes_do_not():
    errors = dict.fromkeys(["logistic", "inverted-logistic"], lambda level, t: 1.1 - level)
    assert verdicts(errors, truth=1.7, p_value=0.01) == {"no"}
