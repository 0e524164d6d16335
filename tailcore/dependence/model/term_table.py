"""The paper's Table 1: a row for each term of the model of θ or η."""

import numpy as np
import pandas as pd

from tailcore.arrays import Floats
from tailcore.dependence.wording.fit import assumes_independence
from tailcore.gam.fitting import GamFit

_NO_TESTS = (
    "Errors take whole months as the units. The terms have no p-values, since the same data chose their "
    "smoothness. tests.csv tests each effect, on χ."
)


def published_terms(gam: GamFit) -> pd.DataFrame:
    """With each term's Wald test, as the paper's software would give it."""
    return _with_note(gam.term_table(), assumes_independence())


def calibrated_terms(gam: GamFit, score_covariance: Floats) -> pd.DataFrame:
    """With sandwich errors, and no tests: a term that was kept for looking large would pass its own."""
    sandwich = gam.covariance @ score_covariance @ gam.covariance
    return _with_note(gam.term_table(sandwich).assign(p_value=np.nan), _NO_TESTS)


def _with_note(table: pd.DataFrame, note: str) -> pd.DataFrame:
    """The note is about the whole table, so it stands once, in the first row."""
    return table.assign(note=pd.Series({0: note}))
