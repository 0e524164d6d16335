"""Whether stations' own extremes are as frequent and as large at all times, as sound margins make them.

An extreme's excess is its exponential score beyond the level's, and averages 1. η is such a mean excess, of
the lesser of two scores, so it rises and falls with the stations' own whatever the dependence does.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy.special import chdtrc

from tailcore.arrays import Floats, Ints
from tailcore.margins.result import Margins
from tailcore.network.selection import grouped, in_years, is_chosen
from tailcore.settings import Settings

_LEAST_FOR_MEAN = 10  # extremes; the mean excess of fewer is mostly chance


@dataclass(frozen=True, eq=False)
class Extremes:
    """One type's sums over its `stations` at each step: `values` seen, `extremes` and their `excess`."""

    type: str
    stations: int
    months: Ints
    values: Floats
    extremes: Floats
    excess: Floats

    def measures(self) -> dict[str, tuple[Floats, Floats]]:
        """Each measure's numerator and denominator."""
        return {"share": (self.extremes, self.values), "mean_excess": (self.excess, self.extremes)}


def extremes_by_type(margins: Margins, settings: Settings) -> Iterator[Extremes]:
    """For the selected stations. Steps outside the selected years hold nothing."""
    kept = is_chosen(margins.stations, settings)
    types = grouped(margins.stations[kept], settings)["type"]
    steps = in_years(margins.months, settings)
    for kind in sorted(types.dropna().unique()):
        rows = np.flatnonzero(kept)[(types == kind).to_numpy()]
        sums = np.zeros((3, len(steps)))
        for row in rows:  # one at a time, since a daily grid is large
            scores = margins.uniform[row]
            floor = margins.floors[row] if margins.floors else None
            if floor:
                # Where the floor hides the level, few extremes are no fault of the margin.
                scores = np.where(floor.chances > settings.level, np.nan, scores)
            extreme = np.flatnonzero(scores > settings.level)
            sums[0] += ~np.isnan(scores)
            sums[1, extreme] += 1
            sums[2, extreme] += np.log((1 - settings.level) / (1 - scores[extreme]))
        yield Extremes(kind, len(rows), margins.months, *(sums * steps))


def ratios(top: Floats, bottom: Floats, group: Ints) -> Floats:
    """Σ top / Σ bottom in each group, NaN where there is too little to go by."""
    totals = np.bincount(group, bottom)
    return np.bincount(group, top) / np.where(totals >= _LEAST_FOR_MEAN, totals, np.nan)


def equal_ratios_p_value(top: Floats, bottom: Floats, group: Ints, months: Ints) -> float:
    """The p-value of a score test that Σ top / Σ bottom is the same in every group. Arrays are by step.

    The statistic is Uᵀ (Σ u uᵀ)⁻¹ U, where u is one month's score and U their sum. So stations that share
    their weather, and days that come in spells, count as little as they should.
    """
    member = group[:, None] == np.unique(group[bottom > 0])[1:]
    if not member.shape[1]:
        return 1.0
    residual = top - bottom * top.sum() / bottom.sum()
    scores = (member - bottom @ member / bottom.sum()) * residual[:, None]
    by_month = np.add.reduceat(scores, np.unique(months, return_index=True)[1])
    # Regressing ones on the months' scores gives the statistic, even if they are collinear.
    explained = np.linalg.lstsq(by_month, np.ones(len(by_month)))[0] @ by_month.sum(axis=0)
    return float(chdtrc(member.shape[1], max(explained, 0)))


def extremes_by_period(margins: Margins, settings: Settings) -> pd.DataFrame:
    """``type, by, period, values, extremes, share, mean_excess``, by ``month`` and by ``year``."""
    tables = []
    for sums in extremes_by_type(margins, settings):
        for by, period in (("month", sums.months % 12 + 1), ("year", sums.months // 12)):
            periods, group = np.unique(period, return_inverse=True)
            counts = {
                "values": np.bincount(group, sums.values).astype(int),
                "extremes": np.bincount(group, sums.extremes).astype(int),
            }
            measures = {name: ratios(*parts, group) for name, parts in sums.measures().items()}
            table = pd.DataFrame({"type": sums.type, "by": by, "period": periods, **counts, **measures})
            tables.append(table[table["values"] > 0])
    return pd.concat(tables, ignore_index=True) if tables else pd.DataFrame()
