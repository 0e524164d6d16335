"""What two pollutants do together, in plain sentences. `names` are the two, the first side's first."""

from calendar import month_name
from collections.abc import Mapping, Sequence
from typing import NamedTuple

from tailcore.pairing.wording import SAME_STATION
from tailcore.wording.notes import worded
from tailcore.wording.phrases import Interval, and_list, in_100


class Season(NamedTuple):
    """Its `name`, such as summer, its `months` from 1 to 12, and what two pollutants share in them."""

    name: str
    months: Sequence[int]
    share: Interval


def sharers(type: str | None, names: Sequence[str], *, opening: bool = False) -> str:
    """Who shares extremes: "near traffic stations", or "O3 and PM10 at the same station"."""
    stations = f"{type} stations" if type else "stations"
    if not names:
        return f"{'Near' if opening else 'near'} {stations}"
    return f"{and_list(names)} at " + ("the same station" if type == SAME_STATION else f"near {stations}")


def between(names: Sequence[str]) -> str:
    """What follows the word "extremes"; nothing for one pollutant."""
    return f" of {and_list(names)}" if names else ""


@worded
def linked(
    names: Sequence[str],
    shares: Mapping[str, tuple[Interval, float]],
    events: str,
    level: float,
    ranked: bool,
    seasons: tuple[Season, Season] | None = None,
) -> str:
    """`seasons` are those that share the most and the least, where the whole year's figure would mislead."""
    places = {
        type: "the same station" if type == SAME_STATION else f"another {type} station within {reach:g} km"
        for type, (_, reach) in shares.items()
    }
    (type, (size, _)), *others = shares.items()
    chance = f"{100 * (1 - level):.3g}"
    when = "" if ranked else " for the time of year"
    worst = f"one of its worst {chance}% of {events}{when}"
    text = f"When {names[0]} has {worst}, so does {names[1]} at {places[type]}"
    if seasons:
        most, least = seasons
        return (
            f"{and_list(names)} peak together far more in {most.name} than in {least.name}. "
            f"{text}, {in_100(most.share, ' times in 100')} {_during(most)}, "
            f"but {in_100(least.share)} {_during(least)}. "
            f"Over the whole year it is {in_100(size)}. Chance alone would give {chance}."
        )
    text += f", {in_100(size, ' times in 100')}."
    for type, (share, _) in others[:1]:
        text += f" At {places[type]} it is {in_100(share)}."
    avoid = ", so the two avoid each other" if size[2] < 1 - level else ""
    return f"{text} Chance alone would give {chance}{avoid}."


def by_season(names: Sequence[str], most: Season, least: Season) -> str:
    """A chart's title."""
    return (
        f"{and_list(names)} share {100 * most.share[0]:.0f} in 100 in {most.name}, "
        f"and {100 * least.share[0]:.0f} in {least.name}"
    )


def _during(season: Season) -> str:
    return f"from {month_name[season.months[0]]} to {month_name[season.months[-1]]}"


@worded
def ranked_together() -> str:
    return "Rank margins keep season and trend in, so two pollutants that share only those look linked."


@worded
def below_chance(names: Sequence[str], seasons: Sequence[str]) -> str:
    """Without `seasons`, it holds over the whole year."""
    when = f" in {and_list(seasons)}" if seasons else ""
    return (
        f"{and_list(names)} shared fewer extremes than chance would give{when}. θ and η cannot go below "
        "chance, so they stay at or near that bound. That is no fault of the fit."
    )
