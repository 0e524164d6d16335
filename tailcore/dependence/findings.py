"""What a fit shows. An effect is stated only if the calibrated tests support it."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from tailcore.dependence.fit import Fit
from tailcore.dependence.pairs.selection import MIXED
from tailcore.dependence.significance.outcome import ByType, Outcome
from tailcore.tail.likelihood import free_rate
from tailcore.wording import findings as words
from tailcore.wording.dependence import marginal_trend
from tailcore.wording.notes import Note, of_kind

_NEAREST = 0.05  # the share of a type's pairs that stand for neighbours


@dataclass(frozen=True)
class Finding:
    """`topic` is ``strength``, ``distance``, ``year`` or ``type``. `text` is plain text, not Markdown."""

    topic: str
    text: Note
    supported: bool


def findings(fit: Fit) -> list[Finding]:
    if not fit.converged:
        return [Finding("strength", words.no_findings(), False)]
    found = [strength_finding(fit), _distance(fit), trend_finding(fit)]
    return [*found, _type(fit, fit.suite.type)] if fit.suite.type else found


def strength_finding(fit: Fit) -> Finding:
    """Describes the nearest of the commonest type's pairs, from its sums and not from a curve."""
    pairs, sums = fit.cells.pairs, fit.cells.sums
    rows = sums.rows.sum(axis=0)
    name = max(fit.types, key=lambda kind: rows[pairs.types == kind].sum() * (kind != MIXED))
    own = np.flatnonzero(pairs.types == name)
    near = own[: np.searchsorted(np.cumsum(rows[own]), _NEAREST * rows[own].sum()) + 1]
    total = sums.map(lambda part: part[:, near].sum(keepdims=True).ravel())
    rate = free_rate(total.calibrated(), fit.settings.tail, fit.threshold).clip(fit.scale.lowest_rate, 1)
    value = float(fit.scale.from_rate(rate)[0])
    if np.isnan(value):
        return Finding("strength", words.no_joint_extreme(name), False)
    reach = pairs.distance_km[near[-1]] + fit.resolution / 2
    text = words.strength(name, reach, fit.coefficient, value, fit.scale.fully_dependent, fit.settings.level)
    return Finding("strength", text, True)


def trend_finding(fit: Fit) -> Finding:
    tests, period = fit.suite.year, (fit.years[0], fit.years[-1])
    if not tests.overall.tested:
        return Finding("year", words.untested("year", tests.overall.notes), False)
    if not tests.overall.found:
        return Finding("year", words.no_trend(*period, tests.overall.p_value), False)
    found = [test for test in (*tests.each.values(), tests.overall) if test.found]
    if doubts := of_kind((note for test in found for note in test.notes), marginal_trend):
        return Finding("year", words.unclear_trend(*period, doubts[0]), False)
    return Finding("year", words.trend(period[0], period[1], *_clear(tests)), True)


def difference_sentences(fit: Fit, first: str, second: str, years: Sequence[float] = ()) -> list[Note]:
    """Whether two types differ and, if so, where in each of `years` (the middle one by default)."""
    test = fit.suite.between(first, second)
    if not test.tested:
        return [words.not_comparable(first, second)]
    if not test.found:
        return [words.no_difference(first, second, test.p_value)]
    more, less = (first, second)[:: test.direction]
    sentences = [words.type_effect(more, less, test.p_value)]
    if not len(fit.replicates) or fit.model == "constant":
        return sentences
    for year in (years or [fit.years[len(fit.years) // 2]]) if fit.model == "full" else [None]:
        table = fit.difference(first, second, year=year, band="simultaneous").dropna(subset="estimate")
        spans = (_spans(table["distance_km"], where) for where in (table["lower"] > 0, table["upper"] < 0))
        sentences.append(words.where_different(first, fit.coefficient, year, *spans))
    return sentences


def _distance(fit: Fit) -> Finding:
    tests = fit.suite.distance
    if not tests.overall.tested:
        return Finding("distance", words.untested("distance", tests.overall.notes), False)
    if not tests.overall.found:
        return Finding("distance", words.no_distance_effect(fit.coefficient, tests.overall.p_value), False)
    return Finding("distance", words.distance_effect(*_clear(tests)), True)


def _type(fit: Fit, overall: Outcome) -> Finding:
    if not overall.tested:
        return Finding("type", words.untested("type", overall.notes), False)
    if not overall.found:
        return Finding("type", words.no_type_effect(fit.coefficient, overall.p_value), False)
    two = min(fit.suite.comparisons, key=lambda two: np.nan_to_num(fit.suite.between(*two).p_value, nan=1.0))
    more, less = two[:: fit.suite.between(*two).direction]
    return Finding("type", words.type_effect(more, less, overall.p_value), True)


def _clear(tests: ByType) -> tuple[words.Tested, dict[str, words.Tested], bool]:
    """The overall result, those of the types whose own test found the effect, and whether any did not."""
    clear = {name: (test.p_value, test.direction) for name, test in tests.each.items() if test.found}
    return (tests.overall.p_value, tests.overall.direction), clear, len(clear) < len(tests.each)


def _spans(distance: pd.Series, where: pd.Series) -> words.Spans:
    return [(run.min(), run.max()) for _, run in distance[where].groupby((~where).cumsum()[where])]
