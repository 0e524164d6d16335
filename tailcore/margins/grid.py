"""Lays a network's maxima on a station × month grid, without the months that are too incomplete."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from tailcore.arrays import Bools, Floats, Ints
from tailcore.network import Network, check_network
from tailcore.wording.importing import empty_rows, repeated_rows, unlisted_rows
from tailcore.wording.notes import of_kind


@dataclass(frozen=True)
class Grid:
    """`values` has a row per station of the network and a column per month, NaN where unusable."""

    months: Ints
    values: Floats
    notes: tuple[str, ...]


def usable_grid(network: Network, min_coverage: float) -> Grid:
    """Keep the months of which at least the share `min_coverage` was observed."""
    check_network(network)
    maxima = network.maxima
    rows = pd.Index(network.stations["station_id"]).get_indexer(maxima["station_id"])
    months = maxima["year"].to_numpy(np.int64) * 12 + maxima["month"].to_numpy(np.int64) - 1
    values = maxima["value"].to_numpy(float, na_value=np.nan)

    keep = np.ones(len(maxima), dtype=bool)
    notes: list[str] = [*of_kind(network.notes, empty_rows, repeated_rows, unlisted_rows)]
    # Only frames that were edited in place can still fail the first two.
    for passes, fault in (
        (rows >= 0, "their station is not in the station table"),
        (np.isfinite(values), "they have no finite value"),
        (_covered(network, months, min_coverage), f"under {100 * min_coverage:g}% of the month was observed"),
    ):
        if lost := np.count_nonzero(keep & ~passes):
            notes.append(f"{lost:,} of {len(maxima):,} monthly maxima are left out because {fault}.")
        keep &= passes

    rows, months, values = rows[keep], months[keep], values[keep]
    first, last = (months.min(), months.max()) if months.size else (0, -1)
    grid = np.full((len(network.stations), last - first + 1), np.nan)
    np.fmax.at(grid, (rows, months - first), values)
    if repeats := len(values) - np.count_nonzero(~np.isnan(grid)):
        notes.append(f"{repeats:,} rows repeat a station and month; the largest value is used.")
    return Grid(np.arange(first, last + 1), grid, tuple(notes))


def days_in(months: Ints) -> Ints:
    """The length of each month, given as year * 12 + month − 1."""
    start = (months - 1970 * 12).astype("datetime64[M]")
    return ((start + 1).astype("datetime64[D]") - start.astype("datetime64[D]")).astype(np.int64)


def _covered(network: Network, months: Ints, min_coverage: float) -> Bools:
    """A month with no count passes: there is nothing to hold against it."""
    if "n_obs" not in network.maxima:
        return np.ones(len(months), dtype=bool)
    counts = network.maxima["n_obs"].to_numpy(float, na_value=np.nan)
    hourly = network.frequency == "hourly" if network.frequency else bool((counts > 31).any())
    return ~(counts < min_coverage * days_in(months) * (24 if hourly else 1) - 1e-9)
