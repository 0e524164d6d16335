"""What a fit shows. Each finding's words, interval and tick come from one outcome of the model of χ."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from tailcore.chi import profile
from tailcore.chi import wording as shapes
from tailcore.chi.contrasts import far_from_km
from tailcore.chi.suite import Suite
from tailcore.chi.turnover import changes_at
from tailcore.covariates.covariate import Covariate, Kind
from tailcore.dependence.closed_form import resampled_rates
from tailcore.dependence.fit import Fit
from tailcore.dependence.pollutants import SEASONS, unlike_seasons
from tailcore.dependence.sides import level_sentence, named, season_name, side_phrases
from tailcore.dependence.wording import effects, titles, two_pollutants
from tailcore.dependence.wording import effects as cautions
from tailcore.dependence.wording import findings as words
from tailcore.inference.joint import JointOutcome
from tailcore.inference.outcome import Outcome, Size, most_telling
from tailcore.network.checks import UNKNOWN_TYPE
from tailcore.tail.bands import ENOUGH_REPLICATES, percentiles
from tailcore.wording.notes import Note

_WHOLE_YEAR = 12  # months; a shorter side of a step has not seen every season
_MOST_MONTHS = 0.8  # a comparison on less of the record says which part it is


@dataclass(frozen=True)
class Finding:
    """`text` is plain text, not Markdown. The `cautions` bear on it, and must be shown beside it.

    `topic` is ``share``, ``these_stations``, ``type``, ``year``, ``gap``, ``distance``, ``strength``, or the
    kind of the `covariate` that it is about. `levels` then says how the stations' levels follow that.
    `title` is the finding in a few words, for its chart; it is empty where there is nothing to state.
    """

    topic: str
    text: Note
    supported: bool
    cautions: tuple[Note, ...] = ()
    covariate: str | None = None
    p_value: float = np.nan
    levels: Note | None = None
    title: str = ""

    def paragraph(self) -> str:
        """The heading, the finding and all that must go with it, as plain text."""
        sentences = [words.heading(self.topic), self.text, *self.cautions]
        if self.levels:
            sentences.append(self.levels)
        return " ".join(sentences)


def findings(fit: Fit) -> list[Finding]:
    """The summary, in the order in which to read it. None of it depends on the regime or the model."""
    summary = [share_finding(fit), *_types(fit), trend_finding(fit), *_gap(fit), distance_finding(fit)]
    return summary + [covariate_finding(fit, covariate) for covariate in fit.covariates]


def share_finding(fit: Fit) -> Finding:
    suite, settings = fit.suite, fit.settings
    shares = {name: (suite.share(name), suite.reach_km(name)) for name in suite.main_types}
    shares = {name: share for name, share in shares.items() if not np.isnan(share[0].estimate)}
    if not shares:
        return Finding("share", words.no_extreme(settings.events), False)
    if suite.pollutants:
        return _two_pollutants(fit, shares)
    clear = any(size.lower > 1 - settings.level for size, _ in shares.values())
    alike = suite.model.standard.types
    text = words.shares(shares, settings.events, settings.level, alike, list(shares) != [UNKNOWN_TYPE])
    return Finding("share", text, clear, _common_period(suite, *alike[:2]) if len(alike) > 1 else ())


def _two_pollutants(fit: Fit, shares: Mapping[str, tuple[Size, float]]) -> Finding:
    """It leads with the seasons where they differ so much that the year's figure describes neither."""
    suite, settings = fit.suite, fit.settings
    ranked = settings.margins == "rank"  # a season's extremes are then mostly its usual level
    said = suite.pollutants, shares, settings.events, settings.level, ranked
    if suite.leading in shares and not ranked and (seasons := unlike_seasons(suite)):
        most, least = (
            two_pollutants.Season(season_name(fit, SEASONS[name][1]), SEASONS[name], share)
            for name, share in seasons.items()
        )
        title = two_pollutants.by_season(suite.pollutants, most, least)
        return Finding("share", two_pollutants.linked(*said, (most, least)), True, title=title)
    notes = (two_pollutants.ranked_together(),) if ranked else ()
    linked = next(iter(shares.values()))[0].lower > 1 - settings.level
    return Finding("share", two_pollutants.linked(*said), linked, notes)


def strength_finding(fit: Fit) -> Finding:
    """The coefficient of the commonest type's near pairs, from their sums and not from a curve."""
    pairs = fit.cells.pairs
    name = fit.suite.main_types[0]
    scale = fit.scale
    reach = fit.suite.reach_km(name)
    near = (pairs.types == name) & (pairs.distance_km < fit.suite.model.panel.reach_km[name])
    monthly = fit.cells.sums.map(lambda part: part[:, near].sum(axis=1, keepdims=True))
    settings = replace(fit.settings, method="calibrated", bootstrap=3 * ENOUGH_REPLICATES)
    values = scale.from_rate(resampled_rates(monthly, fit.cells, settings).clip(scale.lowest_rate, 1))
    size = Size(float(values[0, 0]), *percentiles(values[1:])[:, 0].tolist())
    if np.isnan(size).any():
        return Finding("strength", words.few_joint_extremes(name), False)
    text = words.strength(name, reach, fit.coefficient, size, scale.fully_dependent, fit.suite.pollutants)
    return Finding("strength", text, not np.isclose(size[1:], scale.independent).any())


def trend_finding(fit: Fit) -> Finding:
    """A bend is worded where there is one, and else the straight trend."""
    suite = fit.suite
    if not fit.chi.years_above_floor(suite.main_types[:1], fit.years).all():
        return Finding("year", words.untested("year", fit.chi.floor_notes), False)
    test, bend = suite.year.of(suite.leading), suite.bend.of(suite.leading)
    held = [about.option for about in fit.covariates if not about.of_pairs and about.kind != Kind.SEASON]
    notes: tuple[Note, ...] = (cautions.held_still(held),) if held else ()
    if isinstance(bend, JointOutcome) and bend.found:
        table = fit.chi.in_100.near_by_year(bend.types)
        curve, legs = profile.legs_by_year(table)
        who = two_pollutants.sharers(_named_type(suite, bend), suite.pollutants)
        overall = test if test.type == bend.type else Outcome()  # only if it is about the same pairs
        years = table["year"].tolist()
        text = shapes.bend(who, legs, years, curve.tolist(), overall)
        return _finding("year", text, bend, notes, titles.bend(shapes.story(legs, years), who))
    if not test.tested:
        return _finding("year", words.untested("year", test.notes), test)
    name = _named_type(suite, test)
    title = titles.trend(test, two_pollutants.sharers(name, suite.pollutants), *suite.years)
    return _finding("year", words.trend(*suite.years, name, test, suite.pollutants), test, notes, title)


def distance_finding(fit: Fit) -> Finding:
    suite = fit.suite
    test = suite.distance.overall
    if not test.tested:
        return _finding("distance", words.untested("distance", test.notes), test)
    name = _named_type(suite, test)
    far_km = far_from_km(suite.model, test.type or suite.model.standards.main_types(suite.types)[0])
    text = words.distance_effect(name, test, far_km, suite.pollutants)
    return _finding("distance", text, test, title=titles.distance(test, name, fit.settings.events))


def type_findings(fit: Fit, first: str, second: str, allowance: float = 1.0) -> list[Finding]:
    """Whether these stations of two types differ, and then whether their type is the reason."""
    here, anywhere = (
        replace(test(first, second), allowance=allowance)
        for test in (fit.suite.these_stations, fit.suite.between)
    )
    if not here.tested:
        return [_finding("these_stations", words.not_comparable(first, second, here.notes), here)]
    if here.direction < 0:
        return type_findings(fit, second, first, allowance)
    halves = fit.suite.by_halves(first, second) if here.found else {}
    if any(half.found and half.direction != here.direction for half in halves.values()):
        return [Finding("these_stations", shapes.depends_on_years(first, second, halves), False)]
    text = words.these_stations(first, second, here, fit.suite.pollutants)
    title = titles.these_stations(here, first, second)
    return [
        _finding("these_stations", text, here, _common_period(fit.suite, first, second), title),
        _finding("type", words.type_itself(first, second, anywhere), anywhere),
    ]


def covariate_finding(
    fit: Fit, covariate: Covariate, name: str | None = None, value: float | None = None
) -> Finding:
    """For one type or all; for a text, about one `value` or else the one that stands out most."""
    suite = fit.suite
    about = effects.subject(*named(covariate))
    name = name or suite.leading
    if covariate.of_pairs and name == suite.leading:
        name = None  # one station has no two values of a column
    value = suite.clearest(covariate, name)[0] if value is None else value
    test = suite.effect(covariate.name, value).of(name)
    shape = suite.shape(covariate.name).of(name)
    notes: tuple[Note, ...] = ()
    if isinstance(shape, JointOutcome) and shape.found:
        test = shape
        text, title = _shape_in_words(fit, covariate, shape)
    elif test.tested:
        group = _named_type(suite, test)
        step = covariate.kind == Kind.STEP
        sides = side_phrases(fit, covariate, value)
        text = effects.effect(about, sides, test, fit.settings.events, group, step, suite.pollutants)
        title = titles.effect(test, group, about, sides, step)
        notes = test.notes
        notes += _about_date(fit, covariate) if step else ()
    else:
        text = effects.untested(about, test.notes)
        title = ""
    finding = _finding(str(covariate.kind), text, test, notes, title)
    return replace(finding, covariate=covariate.name, levels=level_sentence(fit, covariate, name, value))


def where_types_differ(fit: Fit, first: str, second: str, years: Sequence[float] = ()) -> list[Note]:
    """If these stations differ, where the bands of θ or η put that in each of `years`, or the middle one."""
    if not (fit.suite.these_stations(first, second).found and len(fit.replicates)) or fit.model == "constant":
        return []
    sentences = []
    for year in (years or [fit.years[len(fit.years) // 2]]) if fit.model == "full" else [None]:
        table = fit.difference(first, second, year=year, band="simultaneous").dropna(subset="estimate")
        spans = (_spans(table["distance_km"], where) for where in (table["lower"] > 0, table["upper"] < 0))
        sentences.append(words.where_different(first, fit.coefficient, year, *spans))
    return sentences


def _finding(topic: str, text: Note, test: Outcome, notes: tuple[Note, ...] = (), title: str = "") -> Finding:
    return Finding(topic, text, test.found, notes, p_value=test.p_value, title=title)


def _shape_in_words(fit: Fit, covariate: Covariate, test: JointOutcome) -> tuple[Note, str]:
    """The sentence and the title."""
    curve = fit.chi.in_100.near_by_value(test.types, covariate)
    values = curve["value"].tolist()
    shares = curve["estimate"].to_numpy()
    name = _named_type(fit.suite, test)
    who = two_pollutants.sharers(name, fit.suite.pollutants)
    if covariate.kind != Kind.SEASON:
        text = shapes.number_shape(who, fit.settings.events, covariate.name, values, shares.tolist())
        return text, titles.number_shape(name, covariate.name)
    peaks = {int(values[peak]): float(shares[peak]) for peak in profile.cyclic_peaks(shares)}
    lowest = int(values[shares.argmin()]), float(shares.min())
    return shapes.season_shape(who, fit.settings.events, peaks, lowest), titles.season_peaks(name, peaks)


def _common_period(suite: Suite, first: str, second: str) -> tuple[Note, ...]:
    standards = suite.model.standards
    standard = standards.between(first, second)
    if isinstance(standard, Note):
        return ()
    one, other = (standards.reporting(name, standard.reach_km) > 0 for name in (first, second))
    share = float((one & other).sum() / (one | other).sum())
    years = suite.model.selection.calendar[one & other] // 12
    span = int(years[0]), int(years[-1])
    return (shapes.common_period(first, second, span, share),) if share < _MOST_MONTHS else ()


def _named_type(suite: Suite, test: Outcome) -> str | None:
    """A sentence names the type only where there are others."""
    return test.type if len(suite.types) > 1 or suite.leading else None


def _types(fit: Fit) -> list[Finding]:
    """The two commonest types, as Compare shows them, unless only two others can be told apart."""
    suite = fit.suite
    if not suite.comparisons:
        return []
    if not suite.these_stations(*suite.comparisons[0]).found:
        tests = suite.any_two(suite.these_stations)
        best = most_telling(list(tests.values()))
        if best.found:
            return type_findings(fit, *next(two for two in tests if tests[two] is best), best.allowance)
    return type_findings(fit, *suite.comparisons[0])


def _gap(fit: Fit) -> list[Finding]:
    """Nothing without a test: the finding on the trend says why."""
    tests = {two: fit.suite.gap_trend(*two) for two in fit.suite.comparisons[:1]}
    return [_finding("gap", words.gap_trend(*two, test), test) for two, test in tests.items() if test.tested]


def _about_date(fit: Fit, step: Covariate) -> tuple[Note, ...]:
    pairs = fit.cells.pairs
    assert step.date is not None
    after = pairs.starts >= step.date
    months = min(len(np.unique(pairs.month_of[side])) for side in (after, ~after))
    short = (cautions.short_side(months),) if months < _WHOLE_YEAR else ()
    return (*short, *changes_at(pairs.selection, step.date), cautions.no_cause())


def _spans(distance: pd.Series, where: pd.Series) -> words.Spans:
    return [(run.min(), run.max()) for _, run in distance[where].groupby((~where).cumsum()[where])]
