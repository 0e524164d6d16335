"""What a regression found in a simulated example, beside the truth. These sentences are plain text."""

import numpy as np
import pandas as pd

from tailcore.regression import Regression
from tailcore.study.example_truth import causes_left_out, covariates_found, has_true_curves
from tailcore.study.examples import Example
from tailcore.wording.phrases import SYMBOLS, and_list

_LEVEL_CURVE = 1e-9


def finding(fit: Regression) -> str:
    """Which covariates the fit's tests pick out."""
    tested = covariates_found(fit)
    found = [name for name in tested if tested[name]]
    idle = [name for name in tested if not tested[name]]
    if not found:
        return f"The fit finds no clear change with {and_list(idle)}."
    text = f"The fit finds that dependence changes with {and_list(found)}"
    return f"{text}, but not clearly with {and_list(idle)}." if idle else f"{text}."


def about_true_curves(example: Example, fit: Regression) -> str:
    """Why they are missing or level; empty if they need no word."""
    if left_out := causes_left_out(example, fit):
        return f"No true curve is drawn, since the formula leaves out {and_list(left_out)}."
    if not has_true_curves(example, fit):
        return (
            f"True curves are known only for the columns {and_list(example.columns)}, with the covariates "
            f"{and_list(example.covariates)}."
        )
    if fit.tally.regime.linked != example.regime.linked:
        return "This is the wrong regime for these data, so the true curves are level, at the scale's end."
    return ""


def effect_beside_truth(effect: pd.DataFrame, coefficient: str) -> str:
    """One term's rows of `Regression.effects`, with ``truth``. Several curves are told by the first."""
    curve = effect[effect["curve"] == effect["curve"].iloc[0]].dropna(subset="estimate")
    if curve.empty:
        return ""
    symbol, estimate, truth = SYMBOLS[coefficient], curve["estimate"], curve["truth"]
    if np.ptp(truth) < _LEVEL_CURVE:
        text = (
            f"{symbol} lies between {estimate.min():.2f} and {estimate.max():.2f}. The truth is "
            f"{truth.iloc[0]:.2f} throughout."
        )
    else:
        first, last = (curve.loc[row] for row in sorted([truth.idxmin(), truth.idxmax()]))
        text = (
            f"{symbol} is {first['estimate']:.2f} {_place(first)} and {last['estimate']:.2f} {_place(last)}. "
            f"The truth is {first['truth']:.2f} and {last['truth']:.2f}."
        )
    name = curve["curve"].iloc[0]
    return f"Where {name}, {text}" if name else text


def _place(row: pd.Series) -> str:
    if isinstance(row["value"], str):
        return f"for {row['value']}"
    return f"at {row['covariate']} {row['value']:.0f}"
