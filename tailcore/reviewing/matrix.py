"""Pairs' χ as a matrix, ordered so that stations which share their extremes stand together."""

import numpy as np
import pandas as pd
from scipy.cluster.hierarchy import leaves_list, linkage
from scipy.spatial.distance import squareform

from tailcore.reviewing.pair_estimates import PairEstimates

_POLISHED_UP_TO = 150  # stations; the best order of the tree's leaves costs their cube


def clustered(estimates: PairEstimates, station_ids: list[str] | None = None) -> pd.DataFrame:
    """For these stations or all, with ids as both index and columns. NaN where a pair was not estimated."""
    links = estimates.record.links
    ids = estimates.record.stations["station_id"]
    rows = np.arange(len(ids)) if station_ids is None else np.flatnonzero(ids.isin(station_ids))
    place = np.full(len(ids), -1)
    place[rows] = np.arange(len(rows))
    a, b = place[links.a], place[links.b]
    chi = np.full((len(rows),) * 2, np.nan)
    shown = (a >= 0) & (b >= 0)
    chi[a[shown], b[shown]] = chi[b[shown], a[shown]] = estimates.columns["chi"][shown]
    apart = 1 - np.nan_to_num(squareform(chi, checks=False))
    order = leaves_list(linkage(apart, "average", optimal_ordering=len(rows) <= _POLISHED_UP_TO))
    names = ids.to_numpy()[rows[order]]
    return pd.DataFrame(chi[np.ix_(order, order)], names, names)
