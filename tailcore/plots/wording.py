"""What a figure leaves out."""

from collections.abc import Sequence

from tailcore.wording.phrases import and_list, listing


def out_of_sight(rare_types: Sequence[str], reach_km: float | None, share: float) -> str:
    """What a focused figure hides; empty if nothing."""
    parts = [f"types with few pairs ({listing(rare_types)})"] if rare_types else []
    if reach_km:
        parts.append(f"the farthest {share:.0%} of pairs, beyond {reach_km:g} km")
    return f"Not shown: {', and '.join(parts)}." if parts else ""


def lone_start(types: Sequence[str], fewest: int) -> str:
    return f"Not drawn: {and_list(types)} at 0 km, with under {fewest} pairs."
