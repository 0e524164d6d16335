"""The findings in a few words, as titles for charts. None says more than its test does."""

import math

from tailcore.chi import profile
from tailcore.dependence.findings import trend_finding
from tailcore.dependence.fit import Fit
from tailcore.inference.joint import JointOutcome
from tailcore.inference.outcome import Outcome

_VERBS = {1: "rose", 0: "held", -1: "fell"}


def distance_title(fit: Fit) -> str:
    test = fit.suite.distance.overall
    if not test.tested:
        return "By distance"
    if not test.found:
        return "No clear change with distance"
    return f"{_sharing(fit, test)} {'grows' if test.direction > 0 else 'weakens'} with distance"


def trend_title(fit: Fit) -> str:
    suite, finding = fit.suite, trend_finding(fit)
    trend, bend = suite.year.of(suite.leading), suite.bend.of(suite.leading)
    if not finding.supported:
        return "By year" if math.isnan(finding.p_value) else "No clear change over the years"
    if isinstance(bend, JointOutcome) and bend.found:
        legs = profile.legs_by_year(fit.chi.in_100.near_by_year(bend.types))[1]
        return f"{_sharing(fit, bend)} {', then '.join(_VERBS[leg.direction] for leg in legs)}"
    return f"{_sharing(fit, trend)} {_VERBS[trend.direction]} over the years"


def _sharing(fit: Fit, test: Outcome) -> str:
    return f"Sharing in {test.type} pairs" if test.type and len(fit.types) > 1 else "Sharing"
