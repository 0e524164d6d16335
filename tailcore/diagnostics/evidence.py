"""Every size behind the summary, with its p-value and its reading."""

import numpy as np
import pandas as pd

from tailcore.chi.bends import can_bend
from tailcore.dependence.fit import Fit
from tailcore.dependence.sides import side_labels
from tailcore.inference.outcome import SIGNIFICANCE

_ORDER = ("share", "these_stations", "type", "year", "bend", "gap", "distance")


def evidence(fit: Fit) -> pd.DataFrame:
    """`Fit.sizes` in the summary's order, with a covariate's ``at`` and ``minus`` in words.

    The tests of shape are added, as ``bend`` and as a covariate's rows without ``at``. They have no size.
    The ``reading`` of each p-value is ``shown``, ``not_shown``, ``untested``, or empty for a share.
    """
    table = pd.concat([fit.sizes(), _shapes(fit)], ignore_index=True)
    effects = list(dict.fromkeys([*_ORDER, *table["effect"]]))
    table = table.iloc[np.lexsort((table["type"] != "all", table["effect"].map(effects.index)))]
    cases = {
        "": table["effect"] == "share",
        "untested": table["p_value"].isna(),
        "not_shown": table["p_value"] > SIGNIFICANCE,
    }
    table = table.assign(reading=np.select(list(cases.values()), list(cases), "shown"))
    for covariate in fit.covariates:
        rows = (table["effect"] == covariate.name) & table["at"].fillna("").astype(bool)
        for side in ("at", "minus"):
            table.loc[rows, side] = side_labels(fit, covariate, tuple(covariate.coded(table.loc[rows, side])))
    repeats_the_only_type = (table["type"] == "all") & (len(fit.types) == 1)
    return table[~repeats_the_only_type].reset_index(drop=True)


def _shapes(fit: Fit) -> pd.DataFrame:
    tests = {"bend": fit.suite.bend}
    tests |= {about.name: fit.suite.shape(about.name) for about in fit.covariates if can_bend(about)}
    outcomes = [by_type.of(fit.suite.leading) for by_type in tests.values()]
    return pd.DataFrame(
        {
            "effect": list(tests),
            "type": fit.suite.leading or ("all" if len(fit.types) > 1 else fit.types[0]),
            "minus": "",
            "p_value": [test.p_value for test in outcomes],
            "note": [" ".join(test.notes) for test in outcomes],
        }
    )
