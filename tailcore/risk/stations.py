"""Two stations, with the model that speaks for them and the months or days that they share."""

from collections.abc import Callable, Hashable
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from tailcore.alerting.measured import margins_without
from tailcore.alerting.weather import Weather, weather_of
from tailcore.arrays import Floats, Ints
from tailcore.errors import FitError, SettingsError
from tailcore.geo import great_circle_km
from tailcore.margins.result import Margins
from tailcore.network.faults import stuck_notes, stuck_runs
from tailcore.network.selection import in_years
from tailcore.pairing.sides import sides_of, two_series
from tailcore.reviewing.pair_estimates import PairChi, PairEstimates
from tailcore.risk.conditions import Conditions, in_time, of_pair
from tailcore.risk.formula import JointLaw
from tailcore.risk.model import JointModel, ModelSource, model_for, same_station_model
from tailcore.risk.pair_replay import Link, PairReplay, pair_weather
from tailcore.risk.pair_shift import matching_shift, odds_shift
from tailcore.risk.steps import moved_to, steps_in, steps_of
from tailcore.settings import Settings
from tailcore.wording.phrases import named

Estimator = Callable[[Margins, Settings], PairEstimates]
"""Gives `estimate_pairs`'s result, perhaps from a cache."""


@dataclass(frozen=True, eq=False)
class StationPair:
    """`rows` are the two stations' places in their `sides`.

    The network's model and its pairs' χ are slow, so `source` and `estimator` are called only for a question
    that the `replay` cannot answer. Without an `estimator`, the model at their distance stands as it is.
    `left_out` has the notes of `without_stuck_days`.
    """

    margins: Margins
    settings: Settings
    ids: tuple[str, str]
    rows: list[int]
    distance_km: float
    source: ModelSource
    estimator: Estimator | None = None
    left_out: tuple[str, ...] = ()

    @property
    def digest(self) -> Hashable:
        """All that the pair was made from, for use as a cache key."""
        return self.margins.digest, self.settings, self.ids

    @cached_property
    def sides(self) -> tuple[Margins, Margins]:
        """The margins of each of the two, which differ if they are of two pollutants."""
        return sides_of(self.margins, self.settings)

    @cached_property
    def stations(self) -> pd.DataFrame:
        return _stations(self.sides, self.rows)

    @cached_property
    def places(self) -> Ints:
        """0 and 1, in an order that does not depend on which station is named first."""
        return np.lexsort(([str(side.network.pollutant) for side in self.sides], self.ids))

    @cached_property
    def weathers(self) -> list[tuple[Weather, int]]:
        """For daily laws: each station's weather, and its row there."""
        seed = self.settings.seed
        if self.sides[0] is self.sides[1]:
            weather = pair_weather(self.margins, self.rows, seed)
            return [(weather, 0), (weather, 1)]
        return [(weather_of(side, (row,), seed), 0) for side, row in zip(self.sides, self.rows, strict=True)]

    @cached_property
    def replay(self) -> PairReplay | None:
        """None where only the model can answer."""
        if not self.margins.laws or self.settings.covariates or self.sides[0] is not self.sides[1]:
            return None
        weather = self.weathers[0][0]
        replay = PairReplay(weather, weather.seen.all(axis=0) & in_years(weather.months, self.settings))
        return replay if replay.has_every_month else None

    @cached_property
    def _model_and_group(self) -> tuple[JointModel, str]:
        if self.ids[0] == self.ids[1]:
            return same_station_model(self.source)
        return model_for(self.source, *self.stations["type"])

    @property
    def model(self) -> JointModel:
        return self._model_and_group[0]

    @property
    def group(self) -> str:
        """Their kind of pair in the `model`."""
        return self._model_and_group[1]

    @cached_property
    def _estimates(self) -> PairEstimates | None:
        """They are of one pollutant, so they play no part for two."""
        if self.estimator is None or self.sides[0] is not self.sides[1]:
            return None
        with suppress(FitError):  # the record is too thin for pairs; the notes say what the answer rests on
            return self.estimator(self.margins, self.settings)
        return None

    @cached_property
    def estimate(self) -> PairChi | None:
        """The pair's χ, or None if the selection does not hold both stations."""
        with suppress(FitError, SettingsError):
            return self._estimates.pair(*self.ids) if self._estimates else None
        return None

    @property
    def converged(self) -> bool:
        """Whether the model did, and the curve that the pair's χ is shrunk towards."""
        return self.model.converged and (
            self._estimates is None or self._estimates.record.model.curve.converged
        )

    @cached_property
    def scores(self) -> Floats:
        """(2, the steps of `margins`)."""
        return two_series(self.sides, self.rows, "uniform")

    @property
    def records(self) -> list[Floats]:
        """Each one's values over its whole record."""
        return [side.values[row] for side, row in zip(self.sides, self.rows, strict=True)]

    @cached_property
    def labels(self) -> list[str]:
        names = [named(self.stations.iloc[[place]]) for place in (0, 1)]
        if self.sides[0] is self.sides[1]:
            return names
        return [f"{side.network.pollutant} at {name}" for side, name in zip(self.sides, names, strict=True)]

    @cached_property
    def shared(self) -> pd.DataFrame:
        """The selected steps on which both report, with the values ``first`` and ``second``.

        The index is each step's column in the margins.
        """
        margins = self.margins
        first, second = two_series(self.sides, self.rows, "values")
        table = steps_of(margins.months, margins.dates).assign(first=first, second=second)
        return table[in_years(margins.months, self.settings)].dropna()

    def shared_as_in(self, year: int) -> pd.DataFrame:
        """`shared` without the trend: each value becomes the equally rare one at that time of `year`."""
        scores = self.scores[:, self.shared.index]
        first, second = self.levels(moved_to(self.shared, year), scores)
        return self.shared.assign(first=first, second=second)

    def steps_in(self, year: int) -> pd.DataFrame:
        """The months or days over which a year's figures are summed."""
        return steps_in(year, self.margins.events)

    @property
    def years(self) -> list[int]:
        """The selected years, within the network's record."""
        return np.unique(self.margins.months[in_years(self.margins.months, self.settings)] // 12).tolist()

    @property
    def highest(self) -> Floats:
        """Each station's record."""
        return np.array([np.nanmax(values) for values in self.records])

    def chances(self, steps: pd.DataFrame, levels: ArrayLike) -> Floats:
        """Each station's own chance of passing its level on each of the `steps`, (2, ..., steps).

        `levels` has one entry, or array, a station.
        """
        return 1 - self._on_steps(Margins.cdf, steps, levels)

    def levels(self, steps: pd.DataFrame, scores: ArrayLike) -> Floats:
        """The levels that each station stays under with these chances: the inverse of 1 − `chances`."""
        return self._on_steps(Margins.quantile, steps, scores)

    def _on_steps(self, function: Callable[..., Floats], steps: pd.DataFrame, given: ArrayLike) -> Floats:
        each = zip(self.sides, self.ids, np.asarray(given, dtype=float), strict=True)
        return np.array(
            [
                function(side, id_, steps["year"], steps["month"], x, day=steps.get("day"))
                for side, id_, x in each
            ]
        )

    def law(self, steps: pd.DataFrame, *, replicates: bool = False) -> JointLaw:
        """The pair's dependence, with a row for each of the `steps`. Every figure for a pair gets it here."""
        law = self._at_distance(steps, replicates=replicates)
        if self.estimate is None:
            return law
        draws = np.r_[self.estimate.chi, self.estimate.replicates(len(law.tail) - 1, self.settings.seed + 1)]
        return replace(
            law, pair_shift=self._shift + odds_shift(draws, self.estimate.chi, self.settings.level)
        )

    def link(self, steps: pd.DataFrame) -> Link:
        """The estimate of `law`, for chances (..., steps)."""
        law = self.law(steps)

        def both(first: Floats, second: Floats) -> Floats:
            columns = (chances.reshape(-1, len(steps)).T for chances in (first, second))
            return law.both(*columns)[0].T.reshape(first.shape)

        return both

    def _at_distance(self, steps: pd.DataFrame, *, replicates: bool = False) -> JointLaw:
        conditions = in_time(self.model.directions.centre, steps) | self._of_pair
        return self.model.law(
            self.group, steps["year"], self.distance_km, replicates=replicates, conditions=conditions
        )

    @cached_property
    def _shift(self) -> float:
        """What makes the model give the pair's χ over the steps that they share, or else over all years."""
        assert self.estimate is not None
        share = 1 - self.settings.level
        steps = self.shared if len(self.shared) else pd.concat(map(self.steps_in, self.years))
        model_chi = self._at_distance(steps).both(share, share).ravel() / share
        shift = matching_shift(self.estimate.chi, model_chi, self.settings.level)
        # The curve knows no station covariates. The pair's count does, as far as it is trusted.
        return shift + (1 - self.estimate.weight) * self._shift_by_stations

    @cached_property
    def _of_pair(self) -> Conditions:
        return {} if self.ids[0] == self.ids[1] else of_pair(self.model.directions.centre, self.stations)

    @cached_property
    def _shift_by_stations(self) -> float:
        """How far the station covariates move the model's χ, as an `odds_shift`."""
        if not self._of_pair:
            return 0.0
        share = 1 - self.settings.level
        year = np.median(self.years)
        laws = (
            self.model.law(self.group, year, self.distance_km, conditions=given)
            for given in (self._of_pair, {})
        )
        adjusted, usual = (law.both(share, share).item() / share for law in laws)
        return float(odds_shift(adjusted, usual, self.settings.level))


def _stations(sides: tuple[Margins, Margins], rows: list[int]) -> pd.DataFrame:
    return pd.concat([side.stations.iloc[[row]] for side, row in zip(sides, rows, strict=True)])


def without_stuck_days(
    margins: Margins, ids: tuple[str, str], settings: Settings
) -> tuple[Margins, tuple[str, ...]]:
    """The margins that an alert rule would replay for these two stations, and a note if they are new."""
    if not margins.laws or settings.covariates or settings.with_pollutant:
        return margins, ()
    rows = [margins.row(id_) for id_ in ids]
    stations = margins.stations.iloc[rows]
    stuck = stuck_runs(stations, margins.starts, margins.values[rows], "days")
    if not stuck:
        return margins, ()
    return margins_without(margins, tuple(stuck)), tuple(stuck_notes(stations, stuck, "days"))


def station_pair(
    margins: Margins,
    ids: tuple[str, str],
    settings: Settings,
    source: ModelSource,
    estimator: Estimator | None = None,
    left_out: tuple[str, ...] = (),
) -> StationPair:
    sides = sides_of(margins, settings)
    if sides[0] is sides[1] and ids[0] == ids[1]:
        raise FitError("Choose two different stations.")
    rows = [side.row(id_) for side, id_ in zip(sides, ids, strict=True)]
    stations = _stations(sides, rows)
    places = stations[["latitude", "longitude"]].to_numpy(float)
    lost = np.isnan(places).any(axis=1)
    if lost.any():
        raise FitError(
            f"Joint risk goes by distance, and there are no coordinates for {named(stations[lost])}."
        )
    distance = float(great_circle_km(*places[0], *places[1]))
    return StationPair(margins, settings, ids, rows, distance, source, estimator, left_out)
