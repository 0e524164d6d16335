"""The public functions, each of which gives the table that its command prints."""

from typing import Any

import pandas as pd

from tailcore.margins.matching import matched, takes_margins
from tailcore.margins.result import Margins
from tailcore.reviewing.pair_estimates import estimate_pairs
from tailcore.settings import Settings

_PAIR_COLUMNS = "station_a station_b distance_km chi lower upper chi_at_distance chi_counted extremes weight"


@takes_margins
def pairs(margins: Margins, settings: Settings | None = None, **options: Any) -> pd.DataFrame:
    """Each pair's χ: the chance that one station is past ``level`` when the other is.

    Pairs are of any types. `options` are fields of `Settings`. ``attrs["notes"]`` says what was left out.

    Returns
    -------
    ``station_a, station_b, distance_km, chi, lower, upper, chi_at_distance, chi_counted, extremes, weight``.
    `chi` gives that `weight` to the pair's own count, which rests on so many `extremes`, and the rest to what
    its distance and types predict. `lower` and `upper` are a 95% interval.
    """
    estimates = estimate_pairs(*matched(margins, settings, options))
    return _noted(estimates.table()[_PAIR_COLUMNS.split()], estimates.notes)


def _noted(table: pd.DataFrame, notes: tuple[str, ...]) -> pd.DataFrame:
    table.attrs["notes"] = notes
    return table
