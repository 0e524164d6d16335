"""What only the report says, of the analyst's comparison, rule and plan."""

from collections.abc import Sequence

import pandas as pd

from tailcore.reviewing.wording.closing import MOST_NAMED, station_names
from tailcore.wording.phrases import and_list, listing

MARKS = "✓ The data show it. ? They cannot tell. Brackets hold 95% intervals."
UNCONVERGED = "A fit did not converge: do not rely on this report's curves."
ONE_GROUP = "The selection has pairs of one type or group, so there is nothing to compare."
ONE_POLLUTANT = "The dataset has one pollutant."
SIDES = "The near pairs' shared extremes on each side, with 95% intervals."
REPLAYED = (
    "Days on which the rule was met. The line puts all recorded weather through each year's levels, with a "
    "95% band. It is no forecast."
)


def same_caution(finding: str) -> str:
    return f"See also the caution under “{finding}”."


def unanswered(reason: str) -> str:
    return f"This cannot be answered from the chosen data. {reason}"


def no_pairs_of(groups: Sequence[str]) -> str:
    return f"The selection has no {' or '.join(groups)} pairs."


def no_label(column: str, label: str) -> str:
    return f"“{label}” is not among the values of “{column}” that are compared with its commonest."


def most_and_least_shared(counts: pd.DataFrame) -> str:
    """From `shared_by_season`, over all seasons."""
    totals = counts.groupby(["first", "second"], sort=False)[["both", "extremes"]].sum()
    shares = (100 * totals["both"] / totals["extremes"]).sort_values(ascending=False, kind="stable")
    most, least = (and_list(shares.index[end]) for end in (0, -1))
    if len(shares) == 1:
        return f"At one station, {most} shared {shares.iloc[0]:.0f} extremes in 100."
    return (
        f"At one station, {most} shared the most extremes: {shares.iloc[0]:.0f} in 100. "
        f"{least} shared the fewest: {shares.iloc[-1]:.0f} in 100."
    )


def own_choice(stations: pd.DataFrame) -> str:
    return f"Chosen to close: {station_names(stations)}."


def not_named(stations: pd.DataFrame) -> str:
    """Those that a sentence on the plan only counts."""
    rest = stations.iloc[MOST_NAMED:]
    return f"Also to close: {station_names(rest, 3 * MOST_NAMED)}." if len(rest) else ""


def must_stay(stations: pd.DataFrame) -> str:
    return f"Must stay: {station_names(stations)}." if len(stations) else ""


def closed_already(labels: Sequence[str]) -> str:
    return f"Closed already, and so not judged: {listing(labels)}."
