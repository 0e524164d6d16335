"""How far one station's extreme months or days reach: the chance that each other station has one too."""

import numpy as np
import pandas as pd

from tailcore.reviewing.pair_estimates import PairEstimates


def chance_elsewhere(estimates: PairEstimates, station_id: str) -> pd.DataFrame:
    """For each other selected station, the chance of an extreme month given one at `station_id`.

    That is the pair's χ over the whole period, so chance alone gives 1 − level.

    Returns
    -------
    The stations' columns, then ``distance_km, chance, extrapolated, chance_at_distance``, and what was
    counted: the chosen station's ``extreme_months`` in which the other reported, and
    in how many of them ``both`` were. A chance is `extrapolated` if the two never report together.
    By day, read days for months, and ``extreme_days``.
    """
    record = estimates.record
    row = record.row(station_id)
    others = np.delete(np.arange(len(record.stations)), row)
    counts = estimates.counts_with(row, others)
    columns = estimates.against(row, others)
    table = record.stations.iloc[others].assign(
        distance_km=columns["distance_km"],
        chance=columns["chi"],
        extrapolated=counts.shared.sum(axis=1) == 0,
        chance_at_distance=columns["chi_at_distance"],
    )
    table[f"extreme_{record.events}"] = counts.of_first.sum(axis=1).astype(int)
    table["both"] = counts.both.sum(axis=1).astype(int)
    return table.sort_values("distance_km", kind="stable", ignore_index=True)
