"""What a covariate does to shared extremes and to levels, in plain sentences."""

from calendar import month_name
from collections.abc import Sequence

from tailcore.dependence.wording.findings import cannot_tell, too_wide
from tailcore.dependence.wording.two_pollutants import sharers
from tailcore.inference.wording import Tested, figures
from tailcore.wording.notes import worded
from tailcore.wording.phrases import (
    Interval,
    date_text,
    spoken,
)

_SEASONS = {1: "winter", 4: "spring", 7: "summer", 10: "autumn"}
_SUBJECTS = {"season": "with the season", "weekend": "at weekends"}


def side_label(kind: str, name: str, value: object, southern: bool = False) -> str:
    """A covariate's value in a legend. The `name` of a step is its date."""
    if kind == "season":
        month = round(float(str(value)))
        northern_month = (month + 5) % 12 + 1 if southern else month  # half a year on
        return _SEASONS.get(northern_month, month_name[month])
    labels = {
        "weekend": "weekends" if value else "weekdays",
        "step": "after" if value else "before",
        "same": f"{value} {name}",
        "text": f"{name}: {value}",
    }
    if kind in labels:
        return labels[kind]
    return f"{name} {value:g} apart" if kind == "difference" else f"{name} {value:g}"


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
    test: Tested,
    events: str,
    type: str | None,
    step: bool,
    pollutants: Sequence[str] = (),
) -> str:
    said = figures(test)
    who = sharers(type, pollutants, opening=True)
    beyond = " beyond the slow trend" if step else ""
    if too_wide(test):
        return cannot_tell(f"sharing changes {about}{beyond}")
    if test.found:
        return (
            f"Sharing changes {about}{beyond}. {who} share {said.first:g} of 100 "
            f"extreme {events} {sides[0]}, against {said.second:g} {sides[1]}. That is {said.amount()}."
        )
    fewer, more = said.reach
    when = "afterwards" if step else f"{sides[0]} than {sides[1]}"
    return (
        f"No clear change {about}{beyond}. "
        f"{who} could share {fewer} fewer extreme {events} in 100 {when}, or {more} more."
    )


@worded
def level_change(sides: tuple[str, str], size: Interval, unit: str, beyond_trend: bool) -> str:
    unit = unit if unit == "%" else f" {unit}".rstrip()
    digits = ".0f" if unit == "%" and abs(size[0]) >= 3 else ".2g"
    sign = -1 if size[0] < 0 else 1
    value, *limits = (sign * number for number in size)
    lower, upper = (
        f"{number:.0f}" if abs(number) >= 10 else f"{number:{digits}}" for number in sorted(limits)
    )
    trend = ", beyond their slow trend" if beyond_trend else ""
    if min(limits) <= 0:
        fall, rise = (f"{abs(number):{'.0f' if abs(number) >= 10 else digits}}{unit}" for number in size[1:])
        return (
            f"No clear change in levels{trend}. "
            f"They could be {fall} lower {sides[0]} than {sides[1]}, or {rise} higher."
        )
    way = "lower" if sign < 0 else "higher"
    return (
        f"Levels are {value:{digits}}{unit} {way} ({lower} to {upper}) {sides[0]} than {sides[1]}{trend}. "
        "That is taken out before sharing is counted."
    )


def about_curves(kind: str, others: Sequence[str], by_year: bool) -> str:
    """A caption for the curves of one covariate."""
    parts = {
        "season": ["The curves by distance are those of January and July."],
        "step": ["Both curves are those of the step's year, so the slow trend is held still."]
        if by_year
        else [],
        "number": ["The two values are a usual low and a usual high one."],
        "difference": ["The two values are a usual small and a usual large gap between two stations."],
    }.get(kind, [])
    parts += [f"The comparison holds {spoken(others)} still."] if others else []
    return " ".join(parts)


@worded
def short_side(months: int) -> str:
    return f"One side of the date has only {months} months, so one unusual season could pass for a step."


@worded
def no_cause() -> str:
    return "A change at a date does not show its cause: weather, instruments or traffic may have changed too."


@worded
def held_still(names: Sequence[str]) -> str:
    return f"This is the trend that is left after allowing for {spoken(names)}."


def no_curves(name: str, type: str) -> str:
    return f"The {type} pairs have too few extremes, or too little variety in “{name}”, for these curves."
