"""The table of tests and sizes, as the page and the report show it."""

from typing import Any

import pandas as pd

from tailcore.wording.findings import TOPICS
from tailcore.wording.phrases import in_100, p_text

CAPTION = (
    "Sizes are in times in 100, with 95% intervals: how often a near station shares another's extreme, the "
    "difference in that between types, and its change from the first year to the last. A row for all types "
    "allows for having tested several."
)
TERMS = (
    "The paper's Table 1. Estimates are on the link scale, where higher is less dependent. A term with 0 "
    "effective degrees of freedom (edf) has vanished; the more it has, the more it bends. A test can find a "
    "change too small for a curve to show."
)
TREND_AND_ETA = (
    "The trend is tested on the extremes shared at this level, which θ follows. These curves say how fast "
    "the link fades beyond it, and need not move the same way."
)
BANDS_AND_TEST = (
    "The bands describe these very stations, point by point. The test asks whether the type matters beyond "
    "the differences between single stations, so a band can miss zero where the test cannot tell."
)
_READINGS = {
    "": "",
    "shown": "Shown",
    "not_shown": "Not shown",
    "chance": "May be chance: one of several tests",
    "doubted": "Cause unclear: single stations' extremes trend too",
    "untested": "Not tested",
}
_WAYS = {"stronger": "more shared", "weaker": "fewer shared"}
_WHERE = {"year": " in later years", "distance": " further apart"}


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
    if getattr(row, "at", ""):
        return f"{row.at[:1].upper()}{row.at[1:]} minus {row.minus}"
    return TOPICS.get(row.effect, row.effect)


def _pairs(row: Any) -> str:
    if row.type == "all":
        return "any two types" if row.effect == "type" else "all types"
    within = f", within {row.within_km:g} km" if pd.notna(row.estimate) and row.within_km > 0 else ""
    return row.type + f" minus {row.minus}" * bool(row.minus and not getattr(row, "at", "")) + within


def _size(row: Any) -> str:
    size = (row.estimate, row.lower, row.upper)
    return "" if any(map(pd.isna, size)) else in_100(size, signed=row.effect != "share")


def _p_value(p_value: float) -> str:
    return "" if pd.isna(p_value) else p_text(p_value).removeprefix("p ").removeprefix("= ")


def _reading(row: Any) -> str:
    text = _READINGS[row.reading]
    if row.reading == "untested":
        return f"{text}. {row.note}".strip()
    if row.reading == "shown" and row.direction:
        return f"{text}: {_WAYS.get(row.direction, row.direction)}{_WHERE.get(row.effect, '')}"
    return text
