"""What a fit shows, in plain sentences. An effect is stated only if the calibrated tests support it."""

from dataclasses import dataclass
from itertools import combinations

import numpy as np
import pandas as pd

from tailcore.dependence.fit import Fit
from tailcore.dependence.pairs.selection import MIXED
from tailcore.dependence.significance.contrasts import Contrast, ContrastTests
from tailcore.dependence.significance.tables import MARGINAL_TREND, year_tests
from tailcore.dependence.significance.trend import SIGNIFICANCE
from tailcore.tail.likelihood import free_rate
from tailcore.wording.phrases import SYMBOLS


@dataclass(frozen=True)
class Finding:
    """`topic` is ``strength``, ``distance``, ``year`` or ``type``. `text` is plain text, not Markdown."""

    topic: str
    text: str
    supported: bool


def findings(fit: Fit) -> list[Finding]:
    if not fit.converged:
        return [Finding("strength", "The fit did not converge, so there are no findings.", False)]
    tests = fit.calibrated_tests()
    found = [
        strength_finding(fit),
        _distance(tests[tests["effect"] == "distance"], SYMBOLS[fit.coefficient]),
        trend_finding(fit),
    ]
    between = tests[tests["effect"] == "type"]
    return [*found, _type(fit, between.iloc[0])] if len(between) else found


def in_months(coefficient: str, value: float, level: float) -> str:
    """What θ or η means in months; empty for A and λ, which have no such simple reading."""
    if coefficient not in ("theta", "eta") or not np.isfinite(value):
        return ""
    rare = 1 - level
    if coefficient == "theta":
        together = (1 - 2 * level + level**value) / rare
        return (
            f"θ = {value:.2f}: when one station has a month among its worst {100 * rare:.3g}%, the other "
            f"does too about {100 * together:.0f} times in 100. Chance alone would give {100 * rare:.3g}."
        )
    return (
        f"η = {value:.2f}: when a level is 10 times rarer at each station, passing it at both is about "
        f"{10 ** (1 / value):.0f} times rarer. Unrelated stations would give 100, and identical ones 10."
    )


def difference_sentence(fit: Fit, first: str, second: str, year: float | None = None) -> str:
    """Where two types differ in a year (the middle one by default), or that the data cannot tell."""
    test = ContrastTests(fit.cells, fit.settings.resampling).types(first, second)
    if np.isnan(test.p_value):
        return f"The {first} and {second} pairs share no range of distances, so they cannot be compared."
    if test.p_value > SIGNIFICANCE:
        return (
            f"The data cannot tell {first} from {second} pairs at equal distances ({_p(test.p_value)}). "
            "That does not show that they are alike."
        )
    overall = (
        f"Over the whole period, {_stronger(test, first, second)} at equal distances ({_p(test.p_value)})."
    )
    if not len(fit.replicates) or fit.model == "constant":
        return overall
    if fit.model == "full" and year is None:
        year = fit.years[len(fit.years) // 2]
    table = fit.difference(first, second, year=year, band="simultaneous").dropna(subset="estimate")
    when = f"In {year:.0f}, the" if fit.model == "full" else "The"
    parts = [
        f"{word} at {_ranges(table['distance_km'], where)} km"
        for word, where in (("higher", table["lower"] > 0), ("lower", table["upper"] < 0))
        if where.any()
    ]
    if not parts:
        return f"{overall} {when} simultaneous band singles out no distance."
    where = f"{SYMBOLS[fit.coefficient]} for {first} pairs {' and '.join(parts)}"
    return f"{overall} {when} simultaneous band puts {where}."


def strength_finding(fit: Fit) -> Finding:
    """Describes the nearest twentieth of the commonest type's pairs, from its sums and not from a curve."""
    pairs, sums = fit.cells.pairs, fit.cells.sums
    rows = sums.rows.sum(axis=0)
    name = max(fit.types, key=lambda kind: rows[pairs.types == kind].sum() * (kind != MIXED))
    own = np.flatnonzero(pairs.types == name)
    near = own[: np.searchsorted(np.cumsum(rows[own]), 0.05 * rows[own].sum()) + 1]
    total = sums.map(lambda part: part[:, near].sum(keepdims=True).ravel())
    rate = free_rate(total.calibrated(), fit.settings.tail, fit.threshold).clip(fit.scale.lowest_rate, 1)
    value = float(fit.scale.from_rate(rate)[0])
    if np.isnan(value):
        return Finding("strength", f"The nearest {name} pairs have no joint extreme at this level.", False)
    reading = in_months(fit.coefficient, value, fit.settings.level) or (
        f"{SYMBOLS[fit.coefficient]} = {value:.2f}, between {fit.scale.fully_dependent:.2f} for identical "
        "stations and 1 for unrelated ones."
    )
    reach = pairs.distance_km[near[-1]] + fit.resolution / 2
    return Finding("strength", f"For {name} stations up to {reach:g} km apart, {reading}", True)


def _distance(tests: pd.DataFrame, symbol: str) -> Finding:
    overall = tests.iloc[-1]
    if np.isnan(overall["p_value"]):
        return Finding("distance", f"Distance cannot be tested. {overall['note']}", False)
    if overall["p_value"] > SIGNIFICANCE:
        text = f"There is no evidence that {symbol} changes with distance ({_p(overall['p_value'])})."
        return Finding("distance", text + " A change may still be hidden by the few extreme months.", False)
    return Finding("distance", f"With distance, dependence gets {_by_type(tests)}.", True)


def trend_finding(fit: Fit) -> Finding:
    tests = year_tests(fit.cells, fit.year_trends())
    overall, period = tests.iloc[-1], f"{fit.years[0]} to {fit.years[-1]}"
    if np.isnan(overall["p_value"]):
        return Finding("year", f"A trend cannot be tested. {overall['note']}", False)
    if overall["p_value"] > SIGNIFICANCE:
        text = f"There is no evidence of a trend from {period} ({_p(overall['p_value'])})."
        return Finding("year", text + " That is not proof of no trend: a small one would go unseen.", False)
    if tests["note"].str.contains(MARGINAL_TREND, regex=False)[tests["p_value"] <= SIGNIFICANCE].any():
        return Finding(
            "year", f"Joint extremes change from {period}, but the cause is unclear. {MARGINAL_TREND}", False
        )
    text = f"From {period}, nearby stations' tendency to be extreme together got {_by_type(tests)}."
    return Finding("year", text + " The test says nothing of the cause.", True)


def _type(fit: Fit, overall: pd.Series) -> Finding:
    if np.isnan(overall["p_value"]):
        return Finding("type", f"Station types cannot be compared. {overall['note']}", False)
    if overall["p_value"] > SIGNIFICANCE:
        symbol = SYMBOLS[fit.coefficient]
        text = f"The data cannot tell the station types apart by {symbol} ({_p(overall['p_value'])})."
        return Finding("type", text + " That does not show that they are alike.", False)
    tests = ContrastTests(fit.cells, fit.settings.resampling)
    results = {
        two: tests.types(*two) for two in combinations([name for name in fit.types if name != MIXED], 2)
    }
    two = min(results, key=lambda key: np.nan_to_num(results[key].p_value, nan=1.0))
    return Finding(
        "type", f"At equal distances, {_stronger(results[two], *two)} ({_p(overall['p_value'])}).", True
    )


def _stronger(test: Contrast, first: str, second: str) -> str:
    more, less = (first, second) if test.direction > 0 else (second, first)
    return f"{more} pairs are more strongly dependent than {less} pairs"


def _by_type(tests: pd.DataFrame) -> str:
    """The direction for each type whose own test is significant, or else over all of them."""
    each, overall = tests.iloc[:-1], tests.iloc[-1]
    clear = each[each["p_value"] <= SIGNIFICANCE]
    if clear.empty or len(each) == 1:
        return f"{overall['direction']} ({_p(overall['p_value'])})"
    parts = [
        f"{direction} for "
        + " and ".join(f"{row.type} pairs ({_p(row.p_value)})" for row in rows.itertuples())
        for direction, rows in clear.groupby("direction")
    ]
    return ", but ".join(parts) + ("; for the others the data cannot tell" if len(clear) < len(each) else "")


def _ranges(distance: pd.Series, where: pd.Series) -> str:
    runs = distance[where].groupby((~where).cumsum()[where])
    return ", ".join(f"{run.min():g}" + (f"–{run.max():g}" if len(run) > 1 else "") for _, run in runs)


def _p(p_value: float) -> str:
    return "p < 0.001" if p_value < 0.001 else f"p = {p_value:.{3 if p_value < 0.1 else 2}f}"
