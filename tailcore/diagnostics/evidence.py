"""Every test and size behind the summary, each with the reading that the summary gives it."""

import numpy as np
import pandas as pd

from tailcore.dependence.covariate_findings import side_labels
from tailcore.dependence.findings import trend_finding
from tailcore.dependence.fit import Fit
from tailcore.dependence.significance.outcome import SIGNIFICANCE
from tailcore.dependence.significance.tables import calibrated_tests

_ORDER = ("share", "type", "year", "gap", "distance")


def evidence(fit: Fit) -> pd.DataFrame:
    """`Fit.sizes` with the calibrated tests' rows, their ``direction``, and a ``reading`` of each p-value.

    That is ``shown``, ``not_shown``, ``untested``, ``chance`` (small, but the summary goes by a test that
    allows for the others), ``doubted`` (it may be the margins' doing), or empty where there is no test.
    A covariate's ``at`` and ``minus`` are in words.
    """
    tests = fit.tests() if fit.settings.method == "calibrated" else calibrated_tests(fit.suite)
    sizes, keys = fit.sizes(), ["effect", "type"]
    sized = pd.MultiIndex.from_frame(tests[keys]).isin(pd.MultiIndex.from_frame(sizes[keys]))
    table = pd.concat(
        [sizes.merge(tests[[*keys, "direction"]], how="left"), tests[~sized]], ignore_index=True
    )
    table = table.fillna({"minus": "", "direction": "", "at": ""})
    effects = list(dict.fromkeys([*_ORDER, *table["effect"]]))
    table = table.iloc[np.lexsort((table["type"] != "all", table["effect"].map(effects.index)))]

    overall, small = table["type"] == "all", table["p_value"] <= SIGNIFICANCE
    # The two commonest types are compared whatever the data show, so their test stands by itself.
    planned = (table["type"] + "\n" + table["minus"]).isin(map("\n".join, fit.suite.comparisons[:1]))
    backed = table["effect"].isin(table.loc[overall & small, "effect"]) | (table["effect"] == "gap")
    # Any other two must bear Bonferroni's allowance, unless they are why the types are found to differ.
    bears = table["p_value"] * len(fit.suite.comparisons) <= SIGNIFICANCE
    kinds = table["effect"] == "type"
    explains = kinds & (not (kinds & planned & small).any())
    backed = planned | backed & ((table["minus"] == "") | bears | explains | ~table["effect"].isin(_ORDER))
    cases = {
        "": table["effect"] == "share",
        "untested": table["p_value"].isna(),
        "not_shown": ~small,
        "chance": ~backed,
        "doubted": (table["effect"] == "year") & (not trend_finding(fit).supported),
    }
    table = table.assign(reading=np.select(list(cases.values()), list(cases), "shown"))
    for own in fit.covariates:
        rows = (table["effect"] == own.name) & (table["at"] != "")
        for side in ("at", "minus"):
            table.loc[rows, side] = side_labels(fit, own, tuple(own.coded(table.loc[rows, side])))
    repeats_its_only_row = overall & (table.groupby("effect")["type"].transform("nunique") == 2)
    return table[~repeats_its_only_row].reset_index(drop=True)
