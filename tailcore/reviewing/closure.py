"""What closing some stations together would lose."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from tailcore.arrays import Bools, Ints, ratio
from tailcore.errors import FitError
from tailcore.reviewing.last_stations import last_stations
from tailcore.reviewing.open_network import OpenNetwork
from tailcore.reviewing.stand_ins import (
    ALONE,
    FEWEST_JUDGED,
    REPLACEABLE,
    TOGETHER,
    WATCHERS,
    Judged,
    by_station,
    clustering_of,
    judge,
    shares,
)
from tailcore.reviewing.wording import closing as closing_words
from tailcore.reviewing.wording import stations as words
from tailcore.wording.notes import Note

FEWEST_ABOVE = 20
"""Steps above a limit to judge by. Fewer leave a share unknown to 20 in 100."""


@dataclass(frozen=True, eq=False)
class Closure:
    """The open stations in `rows` close."""

    network: OpenNetwork
    rows: Ints

    @property
    def ids(self) -> list[str]:
        return self.network.ids[self.rows].tolist()

    @cached_property
    def remaining(self) -> Bools:
        return ~np.isin(np.arange(len(self.network.ids)), self.rows)

    @cached_property
    def judged(self) -> Judged:
        return judge(self.network, self.rows, self.remaining, every_rule=True)

    @cached_property
    def stations(self) -> pd.DataFrame:
        """`by_station`, the most replaceable first."""
        table = by_station(self.network, self.rows, self.judged)
        return table.sort_values("caught", ascending=False, kind="stable", ignore_index=True)

    @cached_property
    def rules(self) -> pd.DataFrame:
        """``rule, watchers`` and `shares` over all closed stations, indexed as the rules of `Judged`."""
        judged = self.judged
        hits, false_alarms = judged.hits.sum(axis=-1).T, judged.false_alarms.sum(axis=-1).T
        steps = judged.steps.sum(axis=-1, keepdims=True)
        extremes = np.broadcast_to(judged.extremes.sum(axis=-1, keepdims=True), hits.shape)
        clustering = clustering_of(hits, extremes, pooled=False)
        table = shares(self.network, steps, extremes, hits, false_alarms, clustering)
        if len(self.rows) == 1:  # the station's own row, which has the interval that it has everywhere
            table.loc[ALONE, ["lower", "upper"]] = self.stations.loc[0, ["lower", "upper"]]
        left = int(self.remaining.sum())
        table.insert(0, "watchers", [1, left, *WATCHERS, left])
        table.insert(0, "rule", ["alone", "together", *["best"] * len(WATCHERS), "any"])
        has_regression = left > 1 and self.network.limit is None
        fewer_than_all = [count < left for count in WATCHERS]
        return table[[True, has_regression, *fewer_than_all, left > 1]]

    @cached_property
    def rule(self) -> int:
        """The regression where it caught more in the held-out periods, else the best stand-in."""
        return TOGETHER if self.judged.hits[TOGETHER].sum() > self.judged.hits[ALONE].sum() else ALONE

    @property
    def missed_a_year(self) -> float:
        """Extremes that the `rule` misses, added up over the closed stations."""
        missed = (self.judged.extremes - self.judged.hits[self.rule]).sum(axis=0)
        return float(ratio(missed, self.judged.steps.sum(axis=0)).sum() * self.network.steps_a_year)

    @property
    def shown(self) -> tuple[int, int]:
        """All the closed stations' extremes, and those at which a remaining station had one too."""
        extreme = self.network.extreme
        closed = extreme[self.rows]
        return int(closed.sum()), int((closed & extreme[self.remaining].any(axis=0)).sum())

    def summary(self) -> Note:
        network = self.network
        best = self.rules.loc[self.rule]
        counts = len(self.rows), int(self.remaining.sum())
        caught = best["caught"], best["lower"], best["upper"]
        if network.limit is not None:
            # Stations pass a limit on the same days, and those days are the evidence.
            if network.extreme[self.rows].any(axis=0).sum() < FEWEST_ABOVE:
                caught = np.nan, np.nan, np.nan
            what = network.extremes_text
            return closing_words.above_limit(*counts, *self.shown, caught, what, network.years)
        alone = self.rules.loc[ALONE, "caught"] if self.rule == TOGETHER else None
        return closing_words.still_caught(*counts, caught, alone, best["false_share"], network.events)

    @cached_property
    def _without_limit(self) -> "Closure":
        return Closure(self.network.without_limit, self.rows)

    def findings(self) -> list[Note]:
        """What is lost. Few steps above a limit say little, so the stations' own extremes follow."""
        if self.network.limit is None or self._without_limit.judged.extremes.sum() < FEWEST_JUDGED:
            return [self.summary()]
        return [self.summary(), self._without_limit.summary()]

    def cautions(self) -> list[Note]:
        """Reasons to keep one of these stations, which the share over all of them hides."""
        network = self.network
        table = (self if network.limit is None else self._without_limit).stations
        distinct = table.loc[table["upper"] < REPLACEABLE, "station_id"]
        cautions = last_stations(network.stations, ~self.remaining, network.settings.group_by)
        if len(distinct):
            stations = network.stations.iloc[network.rows(distinct.tolist())]
            cautions.append(closing_words.distinct_here(stations, network.events))
        return cautions

    @property
    def notes(self) -> tuple[str, ...]:
        unseen = self.judged.steps.sum(axis=0) == 0
        return (words.not_judged(self.network.stations.iloc[self.rows[unseen]]),) if unseen.any() else ()


def closing(network: OpenNetwork, station_ids: list[str]) -> Closure:
    """Stations that have closed already are passed over. Raises FitError if nothing can be judged."""
    closure = Closure(network, network.rows(station_ids))
    if not closure.rows.size:
        raise FitError(closing_words.nothing_to_close())
    if not closure.remaining.any():
        raise FitError(closing_words.nothing_left())
    if network.limit is None and closure.judged.extremes.sum() < FEWEST_JUDGED:
        raise FitError(words.too_few_to_judge(network.events))
    return closure
