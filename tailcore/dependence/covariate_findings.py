"""What a fit shows about each covariate, and the cautions that must stand beside it."""

from dataclasses import dataclass

import numpy as np

from tailcore.covariates.covariate import Covariate, Kind
from tailcore.dependence.fit import Fit
from tailcore.dependence.significance.effects import Contrast
from tailcore.dependence.significance.turnover import changes_at
from tailcore.settings import AFTER
from tailcore.wording import covariates as cautions
from tailcore.wording import effects as words
from tailcore.wording.findings import together
from tailcore.wording.notes import Note

_TOO_WIDE = 0.5  # an interval over half the scale leaves the two shares not worth quoting
_WHOLE_YEAR = 12  # months; a shorter side of a step has not seen every season


@dataclass(frozen=True)
class Account:
    """Sentences on `sharing` and on `levels`. Those on sharing are `supported` if the test found a change."""

    sharing: Note
    levels: Note | None
    supported: bool
    cautions: tuple[Note, ...]


def model_for(option: str) -> str:
    """The model that shows a covariate. A step keeps the years, or a slow trend would be drawn as one."""
    return "full" if option.startswith(AFTER) else "distance"


def side_labels(fit: Fit, covariate: Covariate, values: tuple[float, ...]) -> list[str]:
    return [words.side_label(*_named(covariate), value, _southern(fit)) for value in covariate.public(values)]


def account(fit: Fit, covariate: Covariate, name: str | None = None, value: float | None = None) -> Account:
    """For one type or all together; for a text, about one `value` or else the one that stands out most."""
    effect, about = fit.suite.effect(covariate.name, name), words.subject(*_named(covariate))
    test = effect.outcome
    two = next((two for two in effect.contrasts if value in (None, two.first)), None)
    levels = _levels(fit, covariate, name, two.first if two else value)
    if two is None:
        return Account(words.untested(about, test.notes), levels, False, ())
    sides, events = _phrases(fit, covariate, two.first, two.second), fit.settings.events
    figures, step = (two.shares, two.size, test.p_value, test.found), covariate.kind == Kind.STEP
    sentences = [words.effect(about, sides, *figures, events, test.reach_km, name, step)]
    if not test.found and two.size.upper - two.size.lower > _TOO_WIDE:
        sentences = [words.too_thin(about, two.size, test.p_value)]
    if not covariate.of_pairs and test.found != _clear(two):
        sentences.append(words.test_and_size_differ(test.found, len(covariate.roughness) > 1))
    if name is None and len(fit.suite.main_types) > 1:
        sentences += _by_type(fit, covariate, two.first, test.found)
    if test.found and effect.peak:
        sentences.append(words.peak(effect.peak))
    at_date = _about_date(fit, covariate) if step else ()
    return Account(together(sentences), levels, test.found, (*test.notes, *at_date))


def _by_type(fit: Fit, covariate: Covariate, value: float, found: bool) -> list[Note]:
    """The types' own sizes where any has something to show, since a mean can hide that only one has."""
    each = {kind: fit.suite.effect(covariate.name, kind) for kind in fit.suite.main_types}
    sizes = {kind: two.size for kind, own in each.items() for two in own.contrasts if two.first == value}
    alone = [kind for kind, own in each.items() if own.outcome.found]
    if not (sizes and (found or alone)):
        return []
    return [words.by_type(sizes)] + ([] if found else [words.one_type_only(alone)])


def _clear(two: Contrast) -> bool:
    return not two.size.lower <= 0 <= two.size.upper


def _levels(fit: Fit, covariate: Covariate, name: str | None, value: float | None) -> Note | None:
    for change in fit.level_changes:
        if (change.covariate.name, change.type) == (covariate.name, name) and value in (None, change.first):
            sides = _phrases(fit, covariate, change.first, change.second)
            return words.level_change(sides, change.size, change.unit, covariate.kind == Kind.STEP)
    return None


def _about_date(fit: Fit, step: Covariate) -> tuple[Note, ...]:
    pairs = fit.cells.pairs
    assert step.date is not None
    after = pairs.starts >= step.date
    months = min(len(np.unique(pairs.month_of[side])) for side in (after, ~after))
    short = (cautions.short_side(months),) if months < _WHOLE_YEAR else ()
    return (*short, *changes_at(pairs, step.date), cautions.no_cause())


def _named(covariate: Covariate) -> tuple[str, str]:
    return covariate.kind, covariate.name if covariate.date is None else str(covariate.date)


def _southern(fit: Fit) -> bool:
    return bool(fit.cells.pairs.stations["latitude"].median() < 0)


def _phrases(fit: Fit, covariate: Covariate, first: float, second: float) -> tuple[str, str]:
    values = covariate.public([first, second])
    one, other = (words.side_phrase(*_named(covariate), value, _southern(fit)) for value in values)
    return one, other
