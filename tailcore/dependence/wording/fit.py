"""Notes on a network's fit: what was left out or simplified, and how bands and tests were made."""

from collections.abc import Sequence

from tailcore.wording.notes import Note, worded
from tailcore.wording.phrases import and_list, listing, spoken

DIRECTIONS = {1: "stronger", -1: "weaker", 0: ""}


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
def of_one_type(type: str) -> str:
    return f"This is for {type} pairs, with the allowance for having tested several types."


@worded
def chi_not_converged() -> str:
    return "The curve of χ by distance did not converge: do not rely on it."


@worded
def assumes_independence() -> str:
    return (
        "These p-values assume independent rows. Pairs share months and stations, so they are far too small."
    )


@worded
def no_term(name: str, types: Sequence[str]) -> str:
    return (
        f"No term in “{name}” for {and_list(types)} pairs: too few extremes, or it does not vary among them."
    )


@worded
def averaged(names: Sequence[str]) -> str:
    return f"Curves are averaged over {spoken(names)}, unless a value is stated."
