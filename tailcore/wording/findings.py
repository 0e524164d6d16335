"""What a fit shows, in plain sentences."""

from collections.abc import Mapping, Sequence

import numpy as np

from tailcore.wording.dependence import DIRECTIONS
from tailcore.wording.notes import worded
from tailcore.wording.phrases import SYMBOLS, p_text

Tested = tuple[float, int]
"""A p-value, and +1 for stronger dependence or −1 for weaker."""
Spans = Sequence[tuple[float, float]]
_UNTESTED = {
    "distance": "Distance cannot be tested.",
    "year": "A trend cannot be tested.",
    "type": "Station types cannot be compared.",
}


def in_plain_words(coefficient: str, value: float, level: float) -> str:
    """What θ or η means; empty for A and λ, which have no such simple reading."""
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


@worded
def no_findings() -> str:
    return "The fit did not converge, so there are no findings."


@worded
def no_joint_extreme(type: str) -> str:
    return f"The nearest {type} pairs have no joint extreme at this level."


@worded
def strength(
    type: str, reach_km: float, coefficient: str, value: float, strongest: float, level: float
) -> str:
    reading = in_plain_words(coefficient, value, level) or (
        f"{SYMBOLS[coefficient]} = {value:.2f}, between {strongest:.2f} for identical stations and 1 for "
        "unrelated ones."
    )
    return f"For {type} stations up to {reach_km:g} km apart, {reading}"


@worded
def untested(effect: str, why: Sequence[str]) -> str:
    return " ".join([_UNTESTED[effect], *why])


@worded
def no_distance_effect(coefficient: str, p_value: float) -> str:
    return (
        f"There is no evidence that {SYMBOLS[coefficient]} changes with distance ({p_text(p_value)}). "
        "A change may still be hidden by the few extreme months."
    )


@worded
def distance_effect(overall: Tested, clear: Mapping[str, Tested], others: bool) -> str:
    return f"With distance, dependence gets {_by_type(overall, clear, others)}."


@worded
def no_trend(first: int, last: int, p_value: float) -> str:
    return (
        f"There is no evidence of a trend from {first} to {last} ({p_text(p_value)}). "
        "That is not proof of no trend: a small one would go unseen."
    )


@worded
def unclear_trend(first: int, last: int, why: str) -> str:
    return f"Joint extremes change from {first} to {last}, but the cause is unclear. {why}"


@worded
def trend(first: int, last: int, overall: Tested, clear: Mapping[str, Tested], others: bool) -> str:
    return (
        f"From {first} to {last}, nearby stations' tendency to be extreme together got "
        f"{_by_type(overall, clear, others)}. The test says nothing of the cause."
    )


@worded
def no_type_effect(coefficient: str, p_value: float) -> str:
    return (
        f"The data cannot tell the station types apart by {SYMBOLS[coefficient]} ({p_text(p_value)}). "
        "That does not show that they are alike."
    )


@worded
def type_effect(more: str, less: str, p_value: float) -> str:
    return (
        f"Over the whole period, {more} pairs are more strongly dependent than {less} pairs at equal "
        f"distances ({p_text(p_value)})."
    )


@worded
def not_comparable(first: str, second: str) -> str:
    return f"The {first} and {second} pairs share no range of distances, so they cannot be compared."


@worded
def no_difference(first: str, second: str, p_value: float) -> str:
    return (
        f"The data cannot tell {first} from {second} pairs at equal distances ({p_text(p_value)}). "
        "That does not show that they are alike."
    )


@worded
def where_different(first: str, coefficient: str, year: float | None, higher: Spans, lower: Spans) -> str:
    when = "The" if year is None else f"In {year:.0f}, the"
    parts = [f"{word} at {_spans(at)} km" for word, at in (("higher", higher), ("lower", lower)) if at]
    if not parts:
        return f"{when} simultaneous band singles out no distance."
    return f"{when} simultaneous band puts {SYMBOLS[coefficient]} for {first} pairs {' and '.join(parts)}."


def _by_type(overall: Tested, clear: Mapping[str, Tested], others: bool) -> str:
    """The direction for each type whose own test is significant, or else over all of them."""
    if not clear or (len(clear) == 1 and not others):
        return f"{DIRECTIONS[overall[1]]} ({p_text(overall[0])})"
    parts = [
        f"{DIRECTIONS[way]} for "
        + " and ".join(f"{name} pairs ({p_text(p)})" for name, (p, own) in clear.items() if own == way)
        for way in sorted({way for _, way in clear.values()}, reverse=True)
    ]
    return ", but ".join(parts) + "; for the others the data cannot tell" * others


def _spans(spans: Spans) -> str:
    return ", ".join(f"{low:g}" + f"–{high:g}" * bool(high > low) for low, high in spans)
