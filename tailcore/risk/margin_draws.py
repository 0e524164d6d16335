"""The uncertainty of two stations' margins: each is refitted to many records simulated from its own fit."""

from concurrent.futures import Executor
from dataclasses import dataclass

import numpy as np
import pandas as pd

from tailcore.arrays import Floats
from tailcore.dependence.bootstrap import usable_block
from tailcore.dependence.pair_view import station_row
from tailcore.margins import Margins, fit_margins
from tailcore.network import Network
from tailcore.settings import Settings

MAX_DRAWS = 200


@dataclass(frozen=True, eq=False)
class MarginDraws:
    """`refits` holds draw b of the k-th station under the id ``k/b``."""

    refits: Margins
    count: int

    def chances(self, station: int, year: int, level: float) -> Floats:
        """The chance of passing `level` in each month of the year, (count, 12); NaN if a refit failed."""
        fitted, chances = set(self.refits.stations["station_id"]), np.full((self.count, 12), np.nan)
        for draw in range(self.count):
            if (name := f"{station}/{draw}") in fitted:
                chances[draw] = 1 - self.refits.cdf(name, year, np.arange(1, 13), level)
        return chances


def draw_margins(
    margins: Margins, ids: tuple[str, str], settings: Settings, *, executor: Executor | None = None
) -> MarginDraws | None:
    """Refit both margins, choice of model included. None if they are given, or the bootstrap is off.

    Months are resampled in blocks for both stations at once, and each rank is then turned into a fresh
    score (the empirical beta copula). That keeps the pair's dependence, and lets a draw pass the record.
    """
    count = min(settings.bootstrap, MAX_DRAWS)
    if margins.kind == "uniform" or not count:
        return None
    rng = np.random.default_rng([settings.seed, 1])
    uniform = margins.uniform[[station_row(margins, id_) for id_ in ids]]
    either = ~np.isnan(uniform).all(axis=0)
    ranks, months = pd.DataFrame(uniform[:, either]).rank(axis=1).to_numpy(), margins.months[either]
    block = usable_block(len(months), settings.block)
    starts = rng.integers(len(months), size=(count, len(months)))
    position = np.arange(len(months))
    drawn = (starts[:, position // block] + position % block) % len(months)

    tables = []
    for station, (id_, own) in enumerate(zip(ids, ranks, strict=True)):
        seen = ~np.isnan(own)
        rank, year, month = own[drawn[:, seen]], months[seen] // 12, months[seen] % 12 + 1
        # A month in which only the other station reported gives Beta(1, 1), a plain uniform score.
        scores = rng.beta(np.nan_to_num(rank, nan=1), np.nan_to_num(seen.sum() + 1 - rank, nan=1))
        columns = {
            "station_id": np.repeat([f"{station}/{draw}" for draw in range(count)], len(year)),
            "year": np.tile(year, count),
            "month": np.tile(month, count),
            "value": margins.quantile(id_, year, month, scores).ravel(),
        }
        tables.append(pd.DataFrame(columns))
    maxima = pd.concat(tables, ignore_index=True)
    stations = maxima[["station_id"]].drop_duplicates(ignore_index=True)
    network = Network(stations.assign(name="", type="", latitude=np.nan, longitude=np.nan), maxima)
    return MarginDraws(fit_margins(network, margins=margins.kind, executor=executor), count)
