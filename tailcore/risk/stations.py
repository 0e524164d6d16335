"""Two stations, with the model that speaks for them and the months they share."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from tailcore.arrays import Floats
from tailcore.errors import FitError
from tailcore.geo import great_circle_km
from tailcore.margins.result import Margins
from tailcore.risk.formula import JointLaw
from tailcore.risk.model import JointModel, ModelSource, model_for
from tailcore.selection import in_years
from tailcore.settings import Settings
from tailcore.wording.phrases import named


@dataclass(frozen=True, eq=False)
class StationPair:
    """`rows` are the two stations' places in the margins; `group` is their kind of pair in the model."""

    margins: Margins
    settings: Settings
    ids: tuple[str, str]
    rows: list[int]
    distance_km: float
    model: JointModel
    group: str

    @cached_property
    def labels(self) -> list[str]:
        return [named(self.margins.stations.iloc[[row]]) for row in self.rows]

    @cached_property
    def shared(self) -> pd.DataFrame:
        """``year, month, first, second``: the maxima of the selected months in which both report."""
        values, months = self.margins.values[self.rows], self.margins.months
        table = {"year": months // 12, "month": months % 12 + 1, "first": values[0], "second": values[1]}
        return pd.DataFrame(table)[in_years(self.margins.months, self.settings)].dropna(ignore_index=True)

    def shared_as_in(self, year: int) -> pd.DataFrame:
        """`shared` without the trend: each value becomes the equally rare one in the same month of `year`."""
        shared = self.shared.copy()
        columns = np.searchsorted(self.margins.months, shared["year"] * 12 + shared["month"] - 1)
        for name, id_, scores in zip(
            ("first", "second"), self.ids, self.margins.uniform[self.rows], strict=True
        ):
            shared[name] = self.margins.quantile(id_, year, shared["month"], scores[columns])
        return shared

    @property
    def years(self) -> list[int]:
        """The selected years, within the network's record."""
        return np.unique(self.margins.months[in_years(self.margins.months, self.settings)] // 12).tolist()

    @property
    def highest(self) -> Floats:
        """Each station's record."""
        return np.nanmax(self.margins.values[self.rows], axis=1)

    def chances(self, year: ArrayLike, month: ArrayLike, levels: ArrayLike) -> list[Floats]:
        """Each station's own chance of passing its level. `levels` has one entry, or array, a station."""
        both = zip(self.ids, np.asarray(levels, dtype=float), strict=True)
        return [1 - self.margins.cdf(id_, year, month, level) for id_, level in both]

    def law(self, year: ArrayLike, *, replicates: bool = False) -> JointLaw:
        return self.model.law(self.group, year, self.distance_km, replicates=replicates)


def station_pair(
    margins: Margins, ids: tuple[str, str], settings: Settings, source: ModelSource
) -> StationPair:
    if ids[0] == ids[1]:
        raise FitError("Choose two different stations.")
    rows = [margins.row(id_) for id_ in ids]
    stations = margins.stations.iloc[rows]
    places = stations[["latitude", "longitude"]].to_numpy(float)
    if (lost := np.isnan(places).any(axis=1)).any():
        raise FitError(
            f"Joint risk goes by distance, and there are no coordinates for {named(stations[lost])}."
        )
    distance = float(great_circle_km(*places[0], *places[1]))
    return StationPair(margins, settings, ids, rows, distance, *model_for(source, *stations["type"]))
