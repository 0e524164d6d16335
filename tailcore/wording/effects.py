"""What a covariate does to shared extremes and to levels, in plain sentences."""

from calendar import month_name
from collections.abc import Mapping, Sequence
from datetime import date

from tailcore.wording.notes import worded
from tailcore.wording.phrases import Interval, and_list, in_100, p_text, signed_in_100

_SEASONS = {1: "winter", 4: "spring", 7: "summer", 10: "autumn"}
_SUBJECTS = {"season": "with the season", "weekend": "at weekends"}


def date_text(day: str) -> str:
    when = date.fromisoformat(day)
    return f"{when.day} {month_name[when.month]} {when.year}"


def spoken(options: Sequence[str]) -> str:
    """Covariates in a list, with a step by its date."""
    steps = (option.partition("after:") for option in options)
    return and_list(
        f"the step at {date_text(day)}" if day and not lead else lead + mark + day
        for lead, mark, day in steps
    )


def side_label(kind: str, name: str, value: object, southern: bool = False) -> str:
    """A covariate's value in a legend. The `name` of a step is its date."""
    if kind == "season":
        month = round(float(str(value)))
        return _SEASONS.get((month + 6 * southern - 1) % 12 + 1, month_name[month])
    labels = {
        "weekend": "weekends" if value else "weekdays",
        "step": "after" if value else "before",
        "same": f"{value} {name}",
        "text": f"{name}: {value}",
    }
    return labels.get(kind) or f"{name} {value:g}" + " apart" * (kind == "difference")


def side_phrase(kind: str, name: str, value: object, southern: bool = False) -> str:
    """The same inside a sentence."""
    label = side_label(kind, name, value, southern)
    if kind in ("season", "weekend", "step"):
        return {"season": "in ", "weekend": "at " if value else "on ", "step": ""}[kind] + label
    if kind == "difference":
        return f"when {value:g} apart in {name}"
    if kind == "same":
        return f"when their {name} is {'the same' if value == 'same' else 'different'}"
    return f"when {name} is {value:g}" if kind == "number" else f"when {name} is “{value}”"


def subject(kind: str, name: str) -> str:
    """What follows the word "changes"."""
    return f"at {date_text(name)}" if kind == "step" else _SUBJECTS.get(kind, f"with {name}")


@worded
def untested(about: str, why: Sequence[str]) -> str:
    return " ".join([f"A change {about} cannot be tested.", *why])


@worded
def effect(
    about: str,
    sides: tuple[str, str],
    shares: tuple[float, float],
    size: Interval,
    p_value: float,
    found: bool,
    events: str,
    reach_km: float,
    group: str | None,
    beyond_trend: bool,
) -> str:
    who = f"{group} stations" if group else "stations"
    counts = (
        f"{who} within {reach_km:g} km share {100 * shares[0]:.0f} of 100 extreme {events} {sides[0]} and "
        f"{100 * shares[1]:.0f} {sides[1]}"
    )
    counts += ", with the slow trend held still" * beyond_trend
    if found:
        gap = in_100(size, signed=True)
        return f"Sharing changes {about} ({p_text(p_value)}): {counts}, a difference of {gap}."
    return (
        f"No change {about} is shown ({p_text(p_value)}): {counts}. The difference could be anything from "
        f"{signed_in_100(size[1])} to {signed_in_100(size[2])} times in 100."
    )


@worded
def too_thin(about: str, size: Interval, p_value: float) -> str:
    return (
        f"No change {about} is shown ({p_text(p_value)}), but even a large one could have been missed: "
        f"anything from {signed_in_100(size[1])} to {signed_in_100(size[2])} times in 100."
    )


@worded
def peak(month: int) -> str:
    return f"Sharing is highest around {month_name[month]}."


@worded
def test_and_size_differ(found: bool, several: bool) -> str:
    wider = "milder extremes" + ", and not these two values alone" * several
    if found:
        return f"That interval holds zero; the test sees more because it also counts {wider}."
    return f"That interval misses zero, but the test, which also counts {wider}, does not bear it out."


@worded
def by_type(sizes: Mapping[str, Interval]) -> str:
    each = and_list(f"{in_100(size, signed=True)} for {name}" for name, size in sizes.items())
    return f"The difference is {each} stations."


@worded
def one_type_only(types: Sequence[str]) -> str:
    return f"A change among {and_list(types)} stations alone may be chance, since several types were tested."


@worded
def level_change(sides: tuple[str, str], size: Interval, unit: str, beyond_trend: bool) -> str:
    unit = unit if unit == "%" else f" {unit}".rstrip()
    digits = ".0f" if unit == "%" and abs(size[0]) >= 3 else ".2g"
    sign = -1 if size[0] < 0 else 1
    value, *limits = (sign * number for number in size)
    lower, upper = (
        f"{number:.0f}" if abs(number) >= 10 else f"{number:{digits}}" for number in sorted(limits)
    )
    trend = ", beyond their slow trend" * beyond_trend
    if min(limits) <= 0:
        best, low, high = (
            f"{number:+{'.0f' if abs(number) >= 10 else digits}}".replace("-", "−") for number in size
        )
        change = f"{best}{unit} ({low} to {high})"
        return f"No change in levels is shown{trend}: {change} {sides[0]}, against the level {sides[1]}."
    way = "lower" if sign < 0 else "higher"
    return (
        f"Levels are {value:{digits}}{unit} {way} ({lower} to {upper}) {sides[0]} than {sides[1]}{trend}. "
        "That is taken out before sharing is counted."
    )


def about_curves(kind: str, others: Sequence[str], by_year: bool) -> str:
    """A caption for the curves of one covariate."""
    parts = {
        "season": [
            "The curves are those of January and July; the sentence compares three months round each."
        ],
        "step": ["Both curves are those of the step's year, so the slow trend is held still."] * by_year,
        "number": ["The two values are a usual low and a usual high one."],
        "difference": ["The two values are a usual small and a usual large gap between two stations."],
    }.get(kind, [])
    parts += [f"The comparison holds {spoken(others)} still."] if others else []
    return " ".join(
        [*parts, "The sentence counts near pairs' shared extremes. θ follows it within its band; η need not."]
    )
