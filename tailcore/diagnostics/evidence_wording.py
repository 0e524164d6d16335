"""The table of tests and sizes, as the page and the report show it."""

from typing import Any

import pandas as pd

from tailcore.dependence.wording.findings import TOPICS
from tailcore.inference.wording import signed_interval
from tailcore.wording.phrases import in_100, p_text

CAPTION = (
    "Sizes are in times in 100, with 95% intervals: how often a near station shares another's extreme, and "
    "differences in that. Each row answers its own question, so among twenty with nothing to show, expect "
    "one to be shown. The summary goes by the rows for all types, which allow for that."
)
TERMS = (
    "The paper's Table 1. Estimates are on the link scale, where higher is less dependent. A term with 0 "
    "effective degrees of freedom (edf) has vanished; the more it has, the more it bends."
)
_READINGS = {"": "", "shown": "Shown", "not_shown": "Not shown", "untested": "Not tested"}
_QUESTIONS = {
    "year": "Last year minus first, on a straight line",
    "bend": "A bend over the years",
    "distance": "Far pairs minus near ones",
}


def evidence_in_words(table: pd.DataFrame) -> pd.DataFrame:
    """A table of `diagnostics.evidence` as text, under the titles to show."""
    rows = [
        (
            _question(row),
            _pairs(row),
            _size(row),
            _p_value(row.p_value),
            _reading(row),
        )
        for row in table.itertuples()
    ]
    return pd.DataFrame(rows, columns=["Question", "Pairs", "Times in 100", "p-value", "Reading"])


def _question(row: Any) -> str:
    if at := _side(row):
        return f"{at[:1].upper()}{at[1:]} minus {row.minus}"
    return _QUESTIONS.get(row.effect) or TOPICS.get(row.effect) or f"Another shape in {row.effect}"


def _side(row: Any) -> str:
    at = getattr(row, "at", "")
    return at if isinstance(at, str) else ""


def _pairs(row: Any) -> str:
    if row.type == "all":
        return "all types"
    within = f", within {row.within_km:g} km" if pd.notna(row.estimate) and row.within_km > 0 else ""
    minus = f" minus {row.minus}" if row.minus and not _side(row) else ""
    return f"{row.type}{minus}{within}"


def _size(row: Any) -> str:
    size = (row.estimate, row.lower, row.upper)
    if any(map(pd.isna, size)):
        return ""
    return in_100(size) if row.effect == "share" else signed_interval(size)


def _p_value(p_value: float) -> str:
    return "" if pd.isna(p_value) else p_text(p_value).removeprefix("p ").removeprefix("= ")


def _reading(row: Any) -> str:
    return f"{_READINGS[row.reading]}. {row.note}" if row.note else _READINGS[row.reading]
