"""The tests for year, distance, type and covariates as one table, by either method."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from tailcore.chi.suite import ByType, Suite, compared
from tailcore.dependence.model.cell_grid import effects_of
from tailcore.dependence.wording import fit as words
from tailcore.gam.fitting import GamFit
from tailcore.inference.outcome import Outcome
from tailcore.pairing.selection import SAME_STATION

COLUMNS = ["effect", "type", "p_value", "direction", "note"]
SIZE_COLUMNS = ["effect", "type", "minus", "within_km", "estimate", "lower", "upper", "p_value", "note"]


def calibrated_tests(suite: Suite) -> pd.DataFrame:
    tests = [*_by_type("year", suite.year), *_by_type("distance", suite.distance)]
    rows = [_test_row(*test) for test in tests]
    for effect, test in (("type", suite.between), ("these_stations", suite.these_stations)):
        if outcomes := list(suite.any_two(test).values()):
            least = min(outcomes, key=lambda outcome: outcome.p_value if outcome.tested else np.inf)
            rows.append((effect, "all", least.p_value, "", " ".join(least.notes)))
    rows += [
        _test_row(covariate.name, name or "all", suite.any_change(covariate, name))
        for covariate in suite.model.covariates
        for name in (*suite.types, None)
    ]
    rows += [_test_row(*test) for test in _by_type("bend", suite.bend)]
    return pd.DataFrame(rows, columns=COLUMNS)


def _by_type(effect: str, tests: ByType) -> list[tuple[str, str, Outcome]]:
    overall = tests.overall
    if overall.tested and overall.type and len(tests.each) > 1:
        overall = replace(overall, notes=(*overall.notes, words.of_one_type(overall.type)))
    return [(effect, name, test) for name, test in (*tests.each.items(), ("all", overall))]


def _test_row(effect: str, name: str, test: Outcome) -> tuple[str, str, float, str, str]:
    return effect, name, test.p_value, words.DIRECTIONS[test.direction], " ".join(test.notes)


def published_tests(gam: GamFit, types: tuple[str, ...], covariates: Sequence[str] = ()) -> pd.DataFrame:
    """Wald tests of all the terms that hold each effect, as the paper's software would give them."""
    rows = []
    for effect in ("year", "distance", "type", *covariates):
        for name in (*types, "all") if effect != "type" else ("all",):
            spans = [
                span
                for block, span in zip(gam.model.blocks, gam.model.columns, strict=True)
                if effect in effects_of(block) and name in ("all", block.level)
            ]
            if spans:
                rows.append((effect, name, gam.wald(np.r_[tuple(spans)]), "", words.assumes_independence()))
    return pd.DataFrame(rows, columns=COLUMNS)


def size_table(suite: Suite) -> pd.DataFrame:
    """See `Fit.sizes`."""
    rows: list[tuple[object, ...]] = [
        ("share", name, "", suite.reach_km(name), *suite.share(name), np.nan, "", "") for name in suite.types
    ]
    rows += [_size_row(*test) for test in _by_type("year", suite.year)]
    for effect, test in (
        ("type", suite.between),
        ("gap", suite.gap_trend),
        ("these_stations", suite.these_stations),
    ):
        rows += [_size_row(effect, first, test(first, second), second) for first, second in suite.comparisons]
    rows += [_size_row(*test) for test in _by_type("distance", suite.distance)]
    for covariate in suite.model.covariates:
        for values in compared(covariate):
            at, minus = map(str, covariate.public(values))
            tests = _by_type(covariate.name, suite.effect(covariate.name, values[0]))
            rows += [_size_row(*test, minus, at) for test in tests]
    table = pd.DataFrame(rows, columns=[*SIZE_COLUMNS, "at"])
    return table if suite.model.covariates else table[SIZE_COLUMNS]


def _size_row(effect: str, name: str, test: Outcome, minus: str = "", at: str = "") -> tuple[object, ...]:
    size = test.size or (np.nan,) * 3
    reach = 0.0 if name == SAME_STATION else test.reach_km
    return effect, name, minus, reach, *size, test.p_value, " ".join(test.notes), at
