"""What a covariate does to shared extremes and to levels, in plain sentences."""

from calendar import month_name
from collections.abc import Sequence
from datetime import date

from tailcore.wording.differences import Tested, figures
from tailcore.wording.findings import cannot_tell, too_wide
from tailcore.wording.notes import worded
from tailcore.wording.phrases import Interval, and_list
from tailcore.wording.two_pollutants import sharers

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
    test: Tested,
    events: str,
    type: str | None,
    step: bool,
    pollutants: Sequence[str] = (),
) -> str:
    said, who = figures(test), sharers(type, pollutants, opening=True)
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
    trend = ", beyond their slow trend" * beyond_trend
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
        "step": ["Both curves are those of the step's year, so the slow trend is held still."] * by_year,
        "number": ["The two values are a usual low and a usual high one."],
        "difference": ["The two values are a usual small and a usual large gap between two stations."],
    }.get(kind, [])
    parts += [f"The comparison holds {spoken(others)} still."] if others else []
    return " ".join(parts)
