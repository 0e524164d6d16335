"""Holds each of the paper's conclusions against a full study, by a rule that is stated with it."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from tailcore.study.designs import LEVELS
from tailcore.study.run import DUMMY_CASES, Study

NOTICEABLE = 1.1
"""One error differs from another if it is this many times as large."""
_RARELY = 0.1
_THIRDS = ((0.1, 0.4), (0.4, 0.7), (0.7, 1.0))


def check_conclusions(study: Study) -> pd.DataFrame:
    """``conclusion, method, recurs, evidence``. The study must have every design and level."""
    rows = [
        (order, conclusion, method, "yes" if recurs else "no", evidence)
        for method, curves in study.curves.groupby("method", sort=False)
        for order, (conclusion, recurs, evidence) in enumerate(
            _checks(curves, study.dummy.loc[study.dummy["method"] == method, "p_value"])
        )
    ]
    table = pd.DataFrame(rows, columns=["order", "conclusion", "method", "recurs", "evidence"])
    return table.sort_values("order", kind="stable", ignore_index=True).drop(columns="order")


def _checks(curves: pd.DataFrame, p_values: pd.Series) -> Iterator[tuple[str, bool, str]]:
    def error(case: str, levels: tuple[float, ...] = LEVELS, t: tuple[float, float] = (0, 1)) -> float:
        rows = (curves["case"] == case) & curves["level"].isin(levels) & curves["t"].between(*t)
        return float(np.sqrt((curves.loc[rows, "rmse"] ** 2).mean()))

    def by_level(case: str) -> tuple[list[float], str]:
        errors = [error(case, (level,)) for level in LEVELS]
        return errors, f"RMSE {_listed(errors)} at levels {', '.join(map(str, LEVELS))}"

    def falls(case: str) -> tuple[bool, str]:
        errors, evidence = by_level(case)
        return errors[0] > NOTICEABLE * errors[-1], evidence

    def level(case: str) -> tuple[bool, str]:
        errors, evidence = by_level(case)
        return max(errors) < NOTICEABLE * min(errors), evidence

    dummy = curves[curves["case"].isin(DUMMY_CASES)]
    inside = dummy["truth"].between(dummy["lower"], dummy["upper"])
    evidence = f"the middle 95% of estimates hold the truth at {inside.sum()} of {len(inside)} points"
    yield "A dummy factor does not stop θ from being recovered", inside.mean() >= 0.95, evidence
    share = (p_values < 0.05).mean()
    yield "The dummy factor is not significant", share <= _RARELY, f"p < 0.05 in {share:.1%} of repetitions"

    yield "Archimedean: the error falls as the threshold gets more extreme", *falls("archimedean")
    weak, everywhere = error("archimedean", LEVELS[1:], (0.2, 0.4)), error("archimedean", LEVELS[1:])
    evidence = f"RMSE {weak:.3f} for t from 0.2 to 0.4 and {everywhere:.3f} overall, at levels above 0.9"
    yield "Archimedean: the error dips where dependence is weak", NOTICEABLE * weak < everywhere, evidence

    yield "Logistic: the threshold hardly matters", *level("logistic")
    exact, approximate = error("logistic"), error("archimedean")
    evidence = f"RMSE {exact:.3f} against {approximate:.3f} over all levels"
    yield "Logistic: the error is lower than the Archimedean's", NOTICEABLE * exact < approximate, evidence

    yield "Gaussian: the error falls as the threshold gets more extreme", *falls("gaussian")
    thirds = [error("gaussian", t=third) for third in _THIRDS]
    rises = thirds == sorted(thirds) and thirds[-1] > NOTICEABLE * thirds[0]
    yield "Gaussian: the error grows with ρ", rises, f"RMSE {_listed(thirds)} for low, middle and high ρ"
    yield "Inverted logistic: the threshold hardly matters", *level("inverted-logistic")


def _listed(errors: list[float]) -> str:
    return ", ".join(f"{error:.3f}" for error in errors)
