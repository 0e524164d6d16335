"""The tests for year, distance and type as one table, by either method."""

from itertools import combinations

import numpy as np
import pandas as pd

from tailcore.arrays import Floats
from tailcore.dependence.pairs.selection import MIXED
from tailcore.dependence.pairs.sums import PairSums
from tailcore.dependence.significance.contrasts import Contrast, ContrastTests
from tailcore.dependence.significance.trend import MIN_STAYING, MIN_YEARS, Trend, Trends, staying_share
from tailcore.gam.fitting import GamFit
from tailcore.gam.model import Block
from tailcore.gam.terms import Factor, Smooth
from tailcore.tail.resampling import Resampling

COLUMNS = ["effect", "type", "p_value", "direction", "note"]
ASSUMES_INDEPENDENCE = (
    "These p-values assume independent rows. Pairs share months and stations, so they are far too small."
)
MARGINAL_TREND = (
    "Each station's own extremes also trend with the year, which can pass for a change in dependence; "
    "try GEV margins."
)
_CALIBRATED = (
    "Errors and p-values take whole months as the units. Each p-value is that of the test for its effect, "
    "which can find a change too small for the curve to show."
)
_WORDS = {1: "stronger", -1: "weaker", 0: ""}


def year_tests(cells: PairSums, trends: Trends) -> pd.DataFrame:
    rows = [
        ("year", name, *_trend_row(trend, turnover_note(cells, name))) for name, trend in trends.each.items()
    ]
    return pd.DataFrame([*rows, ("year", "all", *_trend_row(trends.overall, ""))], columns=COLUMNS)


def calibrated_tests(cells: PairSums, trends: Trends, resampling: Resampling) -> pd.DataFrame:
    """Tests that take whole months and years as the units. They do not depend on the fitted model."""
    types, rows = tuple(trends.each), list(year_tests(cells, trends).itertuples(index=False, name=None))
    tests = ContrastTests(cells, resampling)
    distance = {name: tests.distance(name) for name in types}
    rows += [
        ("distance", name, *_smallest([test], "The pairs lie at one distance."))
        for name, test in distance.items()
    ]
    rows.append(("distance", "all", *_smallest(list(distance.values()), "The pairs lie at one distance.")))
    if between := [tests.types(*two) for two in combinations([name for name in types if name != MIXED], 2)]:
        p_value, _, note = _smallest(between, "The types share no range of distances.")
        rows.append(("type", "all", p_value, "", note))
    return pd.DataFrame(rows, columns=COLUMNS)


def turnover_note(cells: PairSums, name: str) -> str:
    """A warning if so many of a type's stations changed that its curves by year compare different places."""
    share = staying_share(cells.pairs, name)
    if share >= MIN_STAYING:
        return ""
    return (
        f"Only {share:.0%} of the stations in {name} pairs report both early and late in the period, so "
        "station turnover could pass for a trend in the curves. The calibrated test compares like with like."
    )


def _trend_row(trend: Trend, turnover: str) -> tuple[float, str, str]:
    if np.isnan(trend.p_value):
        return (
            np.nan,
            "",
            f"The test needs {MIN_YEARS} years with stations in common; there are {trend.years}.",
        )
    notes = [turnover, MARGINAL_TREND if trend.marginal_p_value < 0.01 else ""]
    return trend.p_value, _WORDS[trend.direction], " ".join(filter(None, notes))


def _smallest(tests: list[Contrast], untestable: str) -> tuple[float, str, str]:
    """The smallest p-value, with Bonferroni's allowance for the number of tests."""
    done = [test for test in tests if not np.isnan(test.p_value)]
    if not done:
        return np.nan, "", untestable
    best = min(done, key=lambda test: test.p_value)
    return min(1.0, best.p_value * len(done)), _WORDS[best.direction], ""


def published_tests(gam: GamFit, types: tuple[str, ...]) -> pd.DataFrame:
    """Wald tests of all the terms that hold each effect, as the paper's software would give them."""
    rows = []
    for effect in ("year", "distance", "type"):
        for name in (*types, "all") if effect != "type" else ("all",):
            spans = [
                span
                for block, span in zip(gam.model.blocks, gam.model.columns, strict=True)
                if effect in effects_of(block) and name in ("all", block.level)
            ]
            if spans:
                rows.append((effect, name, gam.wald(np.r_[tuple(spans)]), "", ASSUMES_INDEPENDENCE))
    return pd.DataFrame(rows, columns=COLUMNS)


def term_table(
    gam: GamFit, covariance: Floats | None = None, tests: pd.DataFrame | None = None
) -> pd.DataFrame:
    """Table 1, with Wald p-values, or with those of the calibrated `tests` in their place."""
    table = gam.term_table(covariance)
    if tests is None:
        return table.assign(note=ASSUMES_INDEPENDENCE)
    found = tests.set_index(["effect", "type"])["p_value"]
    p_values = [
        found.get((effects[0], "all" if block.level is None else block.level), np.nan)
        if len(effects := effects_of(block)) == 1
        else np.nan
        for block in gam.model.blocks
    ]
    return table.assign(p_value=p_values, note=_CALIBRATED)


def effects_of(block: Block) -> list[str]:
    if isinstance(block.term, Smooth):
        return [spline.label or spline.variable for spline in block.term.splines]
    return ["type"] if isinstance(block.term, Factor) else []
