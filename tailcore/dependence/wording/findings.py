"""What a fit shows, in plain sentences. Shares of extremes are given in times in 100."""

from collections.abc import Mapping, Sequence

from tailcore.dependence.wording.two_pollutants import between, sharers
from tailcore.inference.wording import Figures, Tested, figures
from tailcore.wording.notes import worded
from tailcore.wording.phrases import SYMBOLS, Interval, in_100

Spans = Sequence[tuple[float, float]]
TOPICS = {
    "share": "Shared extremes",
    "these_stations": "Do the types differ?",
    "type": "Is the type the reason?",
    "year": "Trend",
    "gap": "Gap between types",
    "distance": "Distance",
    "strength": "Rarer extremes",
    "season": "Season",
    "weekend": "Weekends",
    "step": "Before and after",
    "number": "Conditions",
    "text": "Conditions",
    "difference": "Like stations",
    "same": "Like stations",
}
_ALIKE = "the same months and distances"
_WIDEST = 0.5
_UNTESTED = {"distance": "Distance cannot be tested.", "year": "A trend cannot be tested."}


def too_wide(test: Tested) -> bool:
    """Whether an interval round no difference reaches over 50 in 100 each way, and so says nothing."""
    return not test.found and test.size is not None and test.size[2] - test.size[1] > 2 * _WIDEST


def cannot_tell(whether: str) -> str:
    return f"There are too few stations or extremes to tell whether {whether}."


def heading(topic: str, title: str = "") -> str:
    """What stands before a finding, with its full stop or question mark."""
    title = title or TOPICS[topic]
    return title if title.endswith("?") else f"{title}."


@worded
def no_extreme(events: str) -> str:
    return f"No station has extreme {events} while a near one reports; lower the level."


@worded
def shares(
    shares: Mapping[str, tuple[Interval, float]], events: str, level: float, alike: Sequence[str], typed: bool
) -> str:
    """The types that are `alike` have their shares for the same months and distances."""
    (name, (size, reach)), *others = shares.items()
    worst = f"its worst {100 * (1 - level):.3g}% of {events}"
    station = f"{name} station" if typed else "station"
    text = (
        f"When one {station} has one of {worst} for the time of year, so does another within "
        f"{reach:g} km, {in_100(size, ' times in 100')}."
    )
    for name, (size, own_reach) in others:
        if name in alike:
            text += f" For {name} stations as far apart it is {in_100(size)}."
        else:
            text += (
                f" For {name} stations within {own_reach:g} km it is {in_100(size)}, "
                "but in other months or at other distances."
            )
    return f"{text} Chance alone would give {100 * (1 - level):.3g}."


@worded
def few_joint_extremes(type: str) -> str:
    return f"Near {type} pairs have too few joint extremes at this level to say."


@worded
def strength(
    type: str,
    reach_km: float,
    coefficient: str,
    size: Interval,
    strongest: float,
    pollutants: Sequence[str] = (),
) -> str:
    value, lower, upper = size
    figure = f"{SYMBOLS[coefficient]} = {value:.2f}, {lower:.2f} to {upper:.2f}"
    kind = "records" if pollutants else "stations"
    if coefficient == "eta":
        kept, least, most = (f"{10 ** (3 - 1 / eta):.0f}" for eta in size)
        return (
            f"For extremes 10 times rarer, {sharers(type, pollutants)} keep {kept}% of their sharing "
            f"({least} to {most}). Identical {kind} would keep it all, and unrelated ones 10%."
        )
    who = sharers(type, pollutants) if pollutants else f"{type} stations within {reach_km:g} km"
    return (
        f"For {who}, {figure}. Identical {kind} would give "
        f"{strongest:.2g}, and unrelated ones {2 if coefficient == 'theta' else 1}."
    )


@worded
def untested(effect: str, why: Sequence[str]) -> str:
    return " ".join([_UNTESTED[effect], *why])


@worded
def distance_effect(type: str | None, test: Tested, far_km: float, pollutants: Sequence[str] = ()) -> str:
    if too_wide(test):
        return cannot_tell("sharing changes with distance")
    said = figures(test, sides=False)
    pairs = (
        f"{f'Pairs of {type} stations' if type else 'Pairs'}{between(pollutants)} over {far_km:g} km apart"
    )
    near = f"those within {test.reach_km:g} km"
    if not test.found:
        fewer, more = said.reach
        return (
            "No clear change with distance. "
            f"{pairs} could share {fewer} fewer in 100 than {near}, or {more} more."
        )
    return f"{pairs} share {said.amount(' in 100')} than {near}."


@worded
def trend(first: int, last: int, type: str | None, test: Tested, pollutants: Sequence[str] = ()) -> str:
    if too_wide(test):
        return cannot_tell(f"sharing changed from {first} to {last}")
    said = figures(test)
    who = sharers(type, pollutants)
    if test.found:
        return (
            f"On a fitted straight line, {who} shared {said.second:g} extremes in 100 in {first}, "
            f"and {said.first:g} in {last}. That is {said.amount()}."
        )
    fall, rise = said.reach
    whose = f" for {who}" if type or pollutants else ""
    return (
        f"No clear change from {first} to {last}{whose}. "
        f"Sharing could have fallen by {fall} in 100, or risen by {rise}."
    )


@worded
def gap_trend(first: str, second: str, test: Tested) -> str:
    if too_wide(test):
        return cannot_tell(f"the gap between {first} and {second} stations changed")
    said = figures(test, sides=False)
    if not test.found:
        lost, gained = said.reach
        return (
            f"No clear change over the years. The {first} stations could have gained {gained} in 100 on the "
            f"{second} ones, or lost {lost}."
        )
    gainer, other = (first, second) if said.difference > 0 else (second, first)
    return f"Over the years, {gainer} stations gained on {other} ones, by {said.size()}."


@worded
def these_stations(first: str, second: str, test: Tested, pollutants: Sequence[str] = ()) -> str:
    """The difference is that of the two rounded shares, which the headline gives."""
    if too_wide(test):
        return cannot_tell(f"these {first} and {second} stations differ")
    said = figures(test)
    if test.found:
        leader, other = (first, second) if said.difference > 0 else (second, first)
        more = said.size(f" more extremes{between(pollutants)}" if pollutants else " more")
        return f"Over {_ALIKE}, {leader} stations share {more} than {other} ones."
    return f"No clear gap over {_ALIKE}: {_either_leads(first, second, said)}."


@worded
def type_itself(first: str, second: str, test: Tested) -> str:
    if too_wide(test):
        return f"Not settled. {cannot_tell('the types would differ at other sites')}"
    said = figures(test)
    if test.found:
        leader = first if said.difference > 0 else second
        return f"Yes. At other sites, expect {leader} to lead by {said.size()}."
    return f"Not settled. At other sites, {_either_leads(first, second, said)}."


def _either_leads(first: str, second: str, said: Figures) -> str:
    behind, ahead = said.reach
    return f"{first} could lead by {ahead} in 100, or {second} by {behind}"


@worded
def not_comparable(first: str, second: str, why: Sequence[str]) -> str:
    return " ".join([f"The {first} and {second} stations cannot be compared.", *why])


@worded
def where_different(first: str, coefficient: str, year: float | None, higher: Spans, lower: Spans) -> str:
    when = "The" if year is None else f"In {year:.0f}, the"
    parts = [f"{word} at {_spans(at)} km" for word, at in (("higher", higher), ("lower", lower)) if at]
    if not parts:
        return f"{when} simultaneous band singles out no distance."
    return f"{when} simultaneous band puts {SYMBOLS[coefficient]} for {first} pairs {' and '.join(parts)}."


def _spans(spans: Spans) -> str:
    return ", ".join(f"{low:g}–{high:g}" if high > low else f"{low:g}" for low, high in spans)
