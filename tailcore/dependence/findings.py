"""What a fit shows. An effect is stated only if the calibrated tests support it, and always with its size."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from tailcore.covariates.covariate import Covariate
from tailcore.dependence.closed_form import resampled_rates
from tailcore.dependence.covariate_findings import account
from tailcore.dependence.fit import Fit
from tailcore.dependence.significance.outcome import Outcome, Size
from tailcore.dependence.significance.trend import held_against_trend
from tailcore.dependence.significance.turnover import turnover_notes
from tailcore.tail.bands import ENOUGH_REPLICATES, percentiles
from tailcore.wording import findings as words
from tailcore.wording.covariates import held_still
from tailcore.wording.dependence import marginal_trend
from tailcore.wording.notes import Note, of_kind


@dataclass(frozen=True)
class Finding:
    """`text` is plain text, not Markdown. The `cautions` bear on it, and must be shown beside it.

    `topic` is ``share``, ``type``, ``year``, ``gap``, ``distance``, ``strength``, or the kind of the
    `covariate` that it is about.
    """

    topic: str
    text: Note
    supported: bool
    cautions: tuple[Note, ...] = ()
    covariate: str | None = None


def findings(fit: Fit) -> list[Finding]:
    """The summary, in the order in which to read it. None of it depends on the regime or the model."""
    found = [share_finding(fit), _type(fit), trend_finding(fit), _gap(fit), _distance(fit)]
    return [finding for finding in found if finding] + [_covariate(fit, own) for own in fit.covariates]


def _covariate(fit: Fit, covariate: Covariate) -> Finding:
    told = account(fit, covariate)
    text = words.together([told.sharing, told.levels] if told.levels else [told.sharing])
    return Finding(str(covariate.kind), text, told.supported, told.cautions, covariate.name)


def share_finding(fit: Fit) -> Finding:
    suite, settings = fit.suite, fit.settings
    shares = {name: (suite.share(name), suite.near(name).reach_km) for name in suite.main_types}
    shares = {name: share for name, share in shares.items() if not np.isnan(share[0].estimate)}
    if not shares:
        return Finding("share", words.no_extreme(settings.events), False)
    clear = any(size.lower > 1 - settings.level for size, _ in shares.values())
    return Finding("share", words.shares(shares, settings.events, settings.level), clear)


def strength_finding(fit: Fit) -> Finding:
    """The coefficient of the commonest type's near pairs, from their sums and not from a curve."""
    pairs, name, scale = fit.cells.pairs, fit.suite.main_types[0], fit.scale
    reach = fit.suite.near(name).reach_km
    near = (pairs.types == name) & (pairs.distance_km < reach)
    monthly = fit.cells.sums.map(lambda part: part[:, near].sum(axis=1, keepdims=True))
    settings = replace(fit.settings, method="calibrated", bootstrap=3 * ENOUGH_REPLICATES)
    values = scale.from_rate(resampled_rates(monthly, fit.cells, settings).clip(scale.lowest_rate, 1))
    size = Size(float(values[0, 0]), *percentiles(values[1:])[:, 0].tolist())
    if np.isnan(size).any():
        return Finding("strength", words.few_joint_extremes(name), False)
    text = words.strength(name, reach, fit.coefficient, size, scale.fully_dependent)
    return Finding("strength", text, not np.isclose(size[1:], scale.independent).any())


def trend_finding(fit: Fit) -> Finding:
    suite, first, last = fit.suite, fit.years[0], fit.years[-1]
    overall, each = suite.year.overall, suite.year.each
    changed = [note.facts for name in suite.main_types for note in turnover_notes(suite.pairs, name)]
    staying = {facts["type"]: facts["staying"] for facts in changed}
    cautions: tuple[Note, ...] = (words.stations_changed(staying),) if staying else ()
    if overall.tested and (held := held_against_trend(suite.pairs)):
        cautions += (held_still(held),)
    if not overall.tested:
        return Finding("year", words.untested("year", overall.notes), False, cautions)
    found = {name: test for name, test in each.items() if test.found}
    notes = (note for test in (overall, *found.values()) for note in test.notes)
    if overall.found and (doubts := of_kind(notes, marginal_trend)):
        return Finding("year", words.unclear_trend(first, last, doubts[0]), False, cautions)
    shown = dict.fromkeys([*suite.main_types, *found])
    sizes = {name: size for name in shown if (size := each[name].size)}
    if overall.found:
        return Finding("year", words.trend(first, last, overall.p_value, sizes), True, cautions)
    # With intervals wider than all that stations share, even the loss of all of it could go unseen.
    blind = all(size.upper - size.estimate > suite.share(name).estimate for name, size in sizes.items())
    text = words.no_trend(first, last, overall.p_value, sizes, list(found), blind)
    return Finding("year", text, False, cautions)


def difference_sentences(fit: Fit, first: str, second: str, years: Sequence[float] = ()) -> list[Note]:
    """Whether two types differ and, if so, where in each of `years` (the middle one by default)."""
    test = fit.suite.between(first, second)
    sentences = [_comparison(first, second, test)]
    if not (test.found and len(fit.replicates)) or fit.model == "constant":
        return sentences
    for year in (years or [fit.years[len(fit.years) // 2]]) if fit.model == "full" else [None]:
        table = fit.difference(first, second, year=year, band="simultaneous").dropna(subset="estimate")
        spans = (_spans(table["distance_km"], where) for where in (table["lower"] > 0, table["upper"] < 0))
        sentences.append(words.where_different(first, fit.coefficient, year, *spans))
    return sentences


def _comparison(first: str, second: str, test: Outcome) -> Note:
    if test.size is None:
        return words.not_comparable(first, second, test.notes)
    if not test.found:
        return words.no_difference(first, second, test.size, test.p_value)
    if test.direction < 0:
        return _comparison(second, first, test.reversed())
    return words.difference(first, second, test.size, test.p_value)


def _type(fit: Fit) -> Finding | None:
    """The two commonest types, with the test that Compare shows; and any others, if they stand out."""
    suite = fit.suite
    if suite.type is None:
        return None
    main, *others = suite.comparisons
    sentences = [_comparison(*main, suite.between(*main))]
    if suite.type.found and not suite.between(*main).found:
        sentences += [_comparison(*two, test) for two in others if (test := suite.between(*two)).found]
    return Finding("type", words.together(sentences), suite.type.found or suite.between(*main).found)


def _gap(fit: Fit) -> Finding | None:
    if not fit.suite.comparisons:
        return None
    first, second = fit.suite.comparisons[0]
    test = fit.suite.gap_trend(first, second)
    if test.size is None:
        return None  # the finding on the trend says why
    return Finding("gap", words.gap_trend(first, second, test.size, test.p_value, test.found), test.found)


def _distance(fit: Fit) -> Finding:
    overall, each = fit.suite.distance.overall, fit.suite.distance.each
    if not overall.tested:
        return Finding("distance", words.untested("distance", overall.notes), False)
    if not overall.found:
        return Finding("distance", words.no_distance_effect(overall.p_value), False)
    ways = {name: test.direction for name, test in each.items() if test.found}
    unclear = [name for name in fit.suite.main_types if name not in ways]
    return Finding("distance", words.distance_effect(overall.p_value, ways, unclear), True)


def _spans(distance: pd.Series, where: pd.Series) -> words.Spans:
    return [(run.min(), run.max()) for _, run in distance[where].groupby((~where).cumsum()[where])]
