"""What a fit shows, in plain sentences. Shares of extremes are given in times in 100."""

from collections.abc import Mapping, Sequence

from tailcore.wording.notes import worded
from tailcore.wording.phrases import SYMBOLS, Interval, and_list, in_100, p_text, signed_in_100

Spans = Sequence[tuple[float, float]]
TOPICS = {
    "share": "Shared extremes",
    "type": "Station type",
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
_UNTESTED = {"distance": "Distance cannot be tested.", "year": "A trend cannot be tested."}


@worded
def no_extreme(events: str) -> str:
    return f"No station has extreme {events} while a near one reports; lower the level."


@worded
def shares(shares: Mapping[str, tuple[Interval, float]], events: str, level: float) -> str:
    (name, (size, reach)), *others = shares.items()
    worst = f"its worst {100 * (1 - level):.3g}% of {events}"
    text = (
        f"When one {name} station has one of {worst} for the time of year, so does another within "
        f"{reach:g} km, {in_100(size, ' times in 100')}."
    )
    for name, (size, own) in others:
        text += f" For {name} stations{f' within {own:g} km' * (own != reach)} it is {in_100(size)}."
    return f"{text} Chance alone would give {100 * (1 - level):.3g}."


@worded
def few_joint_extremes(type: str) -> str:
    return f"Near {type} pairs have too few joint extremes at this level to say."


@worded
def strength(type: str, reach_km: float, coefficient: str, size: Interval, strongest: float) -> str:
    value, lower, upper = size
    figure = f"{SYMBOLS[coefficient]} = {value:.2f}, {lower:.2f} to {upper:.2f}"
    if coefficient == "eta":
        return (
            f"A level 10 times rarer at two {type} stations within {reach_km:g} km is passed at both "
            f"{10 ** (1 / value):.0f} times more rarely ({10 ** (1 / upper):.0f} to {10 ** (1 / lower):.0f}; "
            f"{figure}). Identical stations would give 10, and unrelated ones 100."
        )
    return (
        f"For {type} stations within {reach_km:g} km, {figure}. Identical stations would give "
        f"{strongest:.2g}, and unrelated ones {2 if coefficient == 'theta' else 1}."
    )


@worded
def untested(effect: str, why: Sequence[str]) -> str:
    return " ".join([_UNTESTED[effect], *why])


@worded
def no_distance_effect(p_value: float) -> str:
    return (
        f"The data cannot tell whether far stations share fewer extremes than near ones ({p_text(p_value)})."
    )


@worded
def distance_effect(p_value: float, ways: Mapping[str, int], unclear: Sequence[str]) -> str:
    parts = [
        f"{word} extremes among {and_list(names)} stations"
        for way, word in ((-1, "fewer"), (1, "more"))
        if (names := [name for name, own in ways.items() if own == way])
    ]
    rest = f" For {and_list(unclear)} stations the data cannot tell." if unclear else ""
    return f"Pairs further apart share {', but '.join(parts)} ({p_text(p_value)}).{rest}"


@worded
def no_trend(
    first: int, last: int, p_value: float, sizes: Mapping[str, Interval], alone: Sequence[str], blind: bool
) -> str:
    text = f"No change from {first} to {last} is shown ({p_text(p_value)})"
    if blind:
        return f"{text}, but the record is too thin to show even a large one."
    ranges = [
        f"{signed_in_100(lower)} to {signed_in_100(upper)} for {name}"
        for name, (_, lower, upper) in sizes.items()
    ]
    text += f". In times in 100, it could be anything from {and_list(ranges)} stations."
    if alone:
        text += f" The change for {and_list(alone)} stations may be chance, since several types were tested."
    return text


@worded
def stations_changed(staying: Mapping[str, float]) -> str:
    shares = and_list(f"{share:.0%} of {name}" for name, share in staying.items())
    return (
        f"Only {shares} stations report both early and late. This compares each pair with itself, but early "
        "and late curves describe different places."
    )


@worded
def unclear_trend(first: int, last: int, why: str) -> str:
    return f"Joint extremes change from {first} to {last}, but the cause is unclear. {why}"


@worded
def trend(first: int, last: int, p_value: float, sizes: Mapping[str, Interval]) -> str:
    changes = [f"{in_100(size, signed=True)} for {name}" for name, size in sizes.items()]
    return (
        f"From {first} to {last}, the extremes that near stations share changed ({p_text(p_value)}): "
        f"in times in 100, by {and_list(changes)} stations. The test says nothing of the cause."
    )


@worded
def gap_trend(first: str, second: str, size: Interval, p_value: float, found: bool) -> str:
    if not found:
        return (
            f"No change is shown in how {first} stations compare with {second} ones ({p_text(p_value)}); it "
            f"could be anything from {signed_in_100(size[1])} to {signed_in_100(size[2])} times in 100."
        )
    change = in_100(size, " times in 100", signed=True)
    return (
        f"Over the period, sharing among {first} stations changed by {change} "
        f"against that among {second} ones ({p_text(p_value)})."
    )


@worded
def difference(more: str, less: str, size: Interval, p_value: float) -> str:
    return (
        f"At equal distances, near {more} stations share their extremes {in_100(size, ' more times in 100')} "
        f"than {less} stations ({p_text(p_value)})."
    )


@worded
def not_comparable(first: str, second: str, why: Sequence[str]) -> str:
    return " ".join([f"The {first} and {second} pairs cannot be compared.", *why])


@worded
def no_difference(first: str, second: str, size: Interval, p_value: float) -> str:
    low, high = (
        f"{count} {way}" if (count := round(abs(100 * end))) else f"no {way}"
        for end, way in zip(size[1:], ("fewer", "more"), strict=True)
    )
    return (
        f"The data cannot tell {first} from {second} stations at equal distances ({p_text(p_value)}): near "
        f"{first} ones could share anything from {low} to {high} extremes in 100."
    )


@worded
def together(sentences: Sequence[str]) -> str:
    return " ".join(sentences)


@worded
def where_different(first: str, coefficient: str, year: float | None, higher: Spans, lower: Spans) -> str:
    when = "The" if year is None else f"In {year:.0f}, the"
    parts = [f"{word} at {_spans(at)} km" for word, at in (("higher", higher), ("lower", lower)) if at]
    if not parts:
        return f"{when} simultaneous band singles out no distance."
    return f"{when} simultaneous band puts {SYMBOLS[coefficient]} for {first} pairs {' and '.join(parts)}."


def _spans(spans: Spans) -> str:
    return ", ".join(f"{low:g}" + f"–{high:g}" * bool(high > low) for low, high in spans)
