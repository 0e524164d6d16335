"""The shape of a change that bends, in plain sentences. Shares are fitted values, out of 100."""

from calendar import month_name
from collections.abc import Mapping, Sequence

from tailcore.chi.profile import Leg
from tailcore.inference.wording import Tested, figures
from tailcore.wording.notes import worded
from tailcore.wording.phrases import and_list

_VERBS = {1: "rose", 0: "held level", -1: "fell"}
_BACK = {1: "rose", -1: "fell back"}


def story(legs: Sequence[Leg], years: Sequence[int]) -> str:
    """As "rose until about 2006, then fell back"."""
    steps = []
    moves = set[int]()
    for leg in legs:
        verb = _BACK[leg.direction] if leg.direction and -leg.direction in moves else _VERBS[leg.direction]
        steps.append(verb if leg is legs[-1] else f"{verb} until about {years[leg.end]}")
        moves.add(leg.direction)
    return ", then ".join(steps) if len(legs) > 1 else f"{steps[0]} at an uneven pace"


@worded
def bend(
    who: str, legs: Sequence[Leg], years: Sequence[int], shares: Sequence[float], overall: Tested
) -> str:
    """`overall` is the test of the straight trend."""
    later = [f"{shares[leg.end]:.0f} in {years[leg.end]}" for leg in legs]
    text = (
        f"Sharing {story(legs, years)}. On the fitted curve, {who} shared "
        f"{and_list([f'{shares[0]:.0f} extremes in 100 in {years[0]}', *later])}."
    )
    if overall.found:
        said = figures(overall, sides=False)
        way = "rises" if said.difference > 0 else "falls"
        text += f" A straight line through the years {way} by {said.size()}."
    return text


@worded
def season_shape(who: str, events: str, peaks: Mapping[int, float], lowest: tuple[int, float]) -> str:
    """`peaks` and `lowest` are months from 1 to 12, each with its share."""
    (month, share), *others = peaks.items()
    how_often = "" if not others else " twice a year,"
    months = and_list(month_name[peak] for peak in peaks)
    further = "".join(f", {other:.0f} in {month_name[peak]}" for peak, other in others)
    return (
        f"Sharing changes with the season, and peaks{how_often} in {months}. "
        f"On the fitted curve, {who} share {share:.0f} of 100 extreme {events} in {month_name[month]}"
        f"{further}, against {lowest[1]:.0f} in {month_name[lowest[0]]}."
    )


@worded
def number_shape(who: str, events: str, name: str, values: Sequence[float], shares: Sequence[float]) -> str:
    """At a usual low, middle and high value."""
    low, middle, high = shares[0], shares[len(shares) // 2], shares[-1]
    if middle < min(low, high):
        shape = f"is strongest when {name} is low and when it is high"
    elif middle > max(low, high):
        shape = f"is strongest when {name} is middling"
    else:
        shape = f"{'rises' if high > low else 'falls'} with {name}, but not in a straight line"
    further = [f"{share:.0f} at {value:g}" for value, share in zip(values[1:], shares[1:], strict=True)]
    first = f"{low:.0f} of 100 extreme {events} when {name} is {values[0]:g}"
    return f"Sharing {shape}. On the fitted curve, {who} share {and_list([first, *further])}."


@worded
def depends_on_years(first: str, second: str, halves: Mapping[tuple[int, int], Tested]) -> str:
    parts = []
    for (start, end), test in halves.items():
        said = figures(test, sides=False)
        leader = first if said.difference > 0 else second
        parts.append(f"{leader} stations led by {abs(said.difference):g} in 100 in {start}–{end}")
    return f"The answer depends on the years: {and_list(parts)}."


@worded
def common_period(first: str, second: str, years: tuple[int, int], share: float) -> str:
    span = f"{years[0]}" if years[0] == years[1] else f"{years[0]} to {years[1]}"
    return (
        f"The {first} and {second} pairs report together in only {share:.0%} of the months ({span}), "
        "and these figures are for those months."
    )
