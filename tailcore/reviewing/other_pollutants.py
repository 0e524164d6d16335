"""Stations that have no stand-in for another of the dataset's pollutants.

Each pollutant is judged by itself: one never stands in for another.
"""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from tailcore.errors import TailcoreError
from tailcore.margins.result import Margins
from tailcore.margins.shared import shared_margins
from tailcore.reviewing.open_network import OpenNetwork, open_network
from tailcore.reviewing.stand_ins import REPLACEABLE, by_station, judge
from tailcore.reviewing.wording import closing as words
from tailcore.settings import Settings
from tailcore.wording.notes import Note


@dataclass(frozen=True, eq=False)
class OtherPollutants:
    """The open network of each by name, and `notes` on those that could not be judged."""

    networks: dict[str, OpenNetwork]
    notes: tuple[Note, ...]

    def distinct(self, station_ids: list[str], *, closed_together: bool) -> dict[str, pd.DataFrame]:
        """By pollutant, those of these stations whose stand-in clearly catches under half, or is lacking."""
        tables = {}
        for pollutant, network in self.networks.items():
            chosen = network.stations["station_id"].isin(station_ids).to_numpy()
            if not chosen.any():
                continue
            rows = np.flatnonzero(chosen)
            remaining = ~chosen if closed_together else np.ones_like(chosen)
            table = by_station(network, rows, judge(network, rows, remaining))
            distinct = ((table["upper"] < REPLACEABLE) | (table["stand_in"] == "")).to_numpy()
            if distinct.any():
                tables[pollutant] = network.stations.iloc[rows[distinct]]
        return tables


def other_pollutants(margins: Margins, settings: Settings) -> OtherPollutants:
    networks = {}
    notes = []
    for name in margins.network.pollutants if margins.network.others else ():
        if name == margins.network.pollutant:
            continue
        try:
            fitted = shared_margins(margins.network, **(margins.options | {"pollutant": name}))
            networks[name] = open_network(fitted, replace(settings, pollutant=name))
        except TailcoreError as error:
            notes.append(words.pollutant_not_judged(name, str(error)))
    return OtherPollutants(networks, tuple(notes))


def distinct_for(station_ids: pd.Series, distinct: dict[str, pd.DataFrame]) -> list[str]:
    """For each station, the pollutants under which `distinct` lists it."""
    members = {pollutant: set(stations["station_id"]) for pollutant, stations in distinct.items()}
    return [", ".join(name for name in members if station_id in members[name]) for station_id in station_ids]
