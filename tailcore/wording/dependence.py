"""Notes on a network's fit: what was left out or simplified, and how bands and tests were made."""

from collections.abc import Sequence

import pandas as pd

from tailcore.wording.notes import Note, worded
from tailcore.wording.phrases import listing, named

DIRECTIONS = {1: "stronger", -1: "weaker", 0: ""}
_LEFT_OUT = {
    "margin": "no fitted margin",
    "place": "no coordinates",
    "years": "no usable value in the chosen years",
    "partner": "no partner of the same type in range and at the same time",
}
_VERDICTS = {
    "few": "Too few months have an extreme.",
    "no_limits": "Too many resamples have no extreme to give limits.",
    "chi_holds": "η is below 1, but 2 − θ does not fall as the level rises.",
    "fades": "η is clearly below 1, and 2 − θ is small or falls as the level rises.",
    "lasts": "η is near 1, and 2 − θ is clearly above 0 and holds up as the level rises.",
    "milder_high": "η is below 1 here, but too high at the milder level to be sure.",
    "near_last": "η is below 1, but near stations suggest a lasting link, which may only be weak here.",
    "near_fade": "η is near 1, but a very strong link that fades would look the same.",
    "open": "η is not clearly below 1, nor do the data show that 2 − θ stays above 0.",
}


@worded
def left_out(lacking: str, stations: pd.DataFrame) -> str:
    return f"Left out, with {_LEFT_OUT[lacking]}: {named(stations)}."


def too_few_stations(count: int) -> str:
    return f"The selection has {'one' if count else 'no'} usable station; at least two are needed."


@worded
def no_mixed_pairs() -> str:
    return "There are no traffic-background pairs: the selection lacks one of the two types."


@worded
def types_left_out(types: Sequence[str], needed: int) -> str:
    return f"Left out, with fewer than {needed} months with an extreme: pairs of type {listing(types)}."


@worded
def few_extremes(type: str, months: int) -> str:
    return f"The “{type}” pairs have only {months} months with an extreme: a rough estimate."


@worded
def no_distance_term(type: str) -> str:
    return f"No distance term for “{type}” pairs: they all lie at one distance."


@worded
def too_short_for_year_term(type: str, years: int, needed: int) -> str:
    return f"No year term of their own for “{type}” pairs: it needs {needed} years, and they have {years}."


@worded
def too_sparse_for_year_term(type: str, needed: int) -> str:
    return f"No year term of their own for “{type}” pairs: it needs {needed} months with an extreme."


@worded
def not_converged() -> str:
    return "The fit did not converge: do not rely on these estimates. Try a simpler model."


@worded
def refits_lost(lost: int, asked: int) -> str:
    return f"{lost} of {asked} bootstrap refits did not converge and were left out."


@worded
def few_replicates(asked: int) -> str:
    return f"{asked} bootstrap replicates give only rough bands; 300 is usual."


@worded
def block_shortened(asked: int, used: int) -> str:
    return f"The record is too short for blocks of {asked} months; used {used}."


@worded
def thin_record(steps: int, events: str, level: float) -> str:
    return (
        f"In {steps:,} {events} a station has only about {steps * (1 - level):.1f} extremes at this level, "
        "so the bands are wide however many stations report. Lower the level, or select more years."
    )


@worded
def bands(replicates: int, block: int, method: str, events: str) -> str:
    if not replicates:
        return "No bands: the bootstrap is switched off."
    if method == "published":
        return (
            f"95% percentile bands from {_resamples(replicates, block)}, extended where need be to hold the "
            "estimate, and never narrower than their few events allow."
        )
    lacking = "big episodes" if events == "days" else "big months"
    return (
        f"95% bands from {_resamples(replicates, block)}, centred on the estimate. They allow for a "
        "straight trend and for thin data, and are wider towards stronger dependence, since a record can "
        f"lack a few {lacking}."
    )


def bands_in_brief(made: Note, band: str) -> str:
    """A caption for the bands that `made`, a result of `bands`, describes in full."""
    if not made.facts["replicates"]:
        return made
    return f"{band.capitalize()} 95% bands from {_resamples(made.facts['replicates'], made.facts['block'])}."


def _resamples(replicates: int, block: int) -> str:
    units = "whole months" if block == 1 else f"blocks of {block} consecutive months"
    return f"{replicates} resamples of {units}"


@worded
def turnover(type: str, staying: float) -> str:
    return (
        f"Only {staying:.0%} of the stations in {type} pairs report both early and late in the period, so "
        "station turnover could pass for a trend in θ and η. Changes in χ compare each pair with itself."
    )


@worded
def of_one_type(type: str) -> str:
    return f"This is for {type} pairs, with the allowance for having tested several types."


@worded
def chi_not_converged() -> str:
    return "The curve of χ by distance did not converge: do not rely on it."


@worded
def marginal_trend() -> str:
    return (
        "Each station's own extremes also trend with the year, which can pass for a change in dependence; "
        "try fitted margins."
    )


@worded
def too_few_years(years: int, needed: int) -> str:
    return f"The test needs {needed} years with stations in common; there are {years}."


@worded
def too_few_joint(needed: int) -> str:
    return f"The test needs {needed} months in which near stations are extreme together."


@worded
def no_far_pairs() -> str:
    return "There are too few pairs to set far ones against near ones."


@worded
def never_together(first: str, second: str) -> str:
    return f"The {first} pairs never report in the same month as {second} ones."


@worded
def marginal_bend() -> str:
    return (
        "Each station's own extremes bend in the same way, which can pass for a change in dependence; "
        "try fitted margins."
    )


@worded
def of_the_shape() -> str:
    return "The two sides in sizes.csv do not differ clearly, but the curve between them has another shape."


@worded
def no_common_distances() -> str:
    return "The types share no range of distances."


@worded
def assumes_independence() -> str:
    return (
        "These p-values assume independent rows. Pairs share months and stations, so they are far too small."
    )


@worded
def verdict_reason(reason: str) -> str:
    return _VERDICTS[reason]


def out_of_sight(rare_types: Sequence[str], reach_km: float | None, share: float) -> str:
    """What a focused figure hides; empty if nothing."""
    parts = [f"types with few pairs ({listing(rare_types)})"] * bool(rare_types)
    if reach_km:
        parts.append(f"the farthest {share:.0%} of pairs, beyond {reach_km:g} km")
    return f"Not shown: {', and '.join(parts)}." if parts else ""
