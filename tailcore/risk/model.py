"""What a network says of any pair in it: the joint law at a type, a year and a distance."""

from collections.abc import Callable
from concurrent.futures import Executor
from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from tailcore.arrays import Floats
from tailcore.dependence.directions import Directions, fit_directions
from tailcore.dependence.wording.fit import averaged, not_converged
from tailcore.errors import FitError
from tailcore.margins.result import Margins
from tailcore.network.selection import chosen
from tailcore.pairing.selection import MIXED, SAME_STATION
from tailcore.pairing.sides import sides_of
from tailcore.parallel import Progress, map_pieces
from tailcore.risk.anchors import Anchor, fit_anchor
from tailcore.risk.conditions import Conditions
from tailcore.risk.formula import JointLaw
from tailcore.settings import Settings
from tailcore.tail.direction_curves import GRID, OMEGAS, whole_curves
from tailcore.tail.regimes import Regime
from tailcore.tail.widening import even_noise
from tailcore.wording.notes import of_kind

POOLED = "any-type"
_MEDIANS = 2 * np.log(2)  # the depth at which, in the centre, both levels are medians
_CLEAR = 2  # the body's anchor keeps this factor from every threshold, so that the two never coincide


@dataclass(frozen=True, eq=False)
class JointModel:
    """Every direction's tail fit, with its anchors: in the body, and for ``ai`` at the threshold."""

    directions: Directions
    body: tuple[Anchor, ...]
    at_threshold: tuple[Anchor, ...]

    @property
    def converged(self) -> bool:
        anchored = all(anchor.gam.converged for anchor in self.body + self.at_threshold)
        return anchored and self.directions.converged

    @property
    def notes(self) -> list[str]:
        """What the fits left out or simplified. `converged` speaks for their convergence."""
        notes = self.directions.notes
        told_elsewhere = of_kind(notes, not_converged, averaged)
        return [note for note in notes if note not in told_elsewhere]

    def with_bootstrap(
        self, n: int, *, executor: Executor | None = None, progress: Progress | None = None
    ) -> "JointModel":
        return replace(
            self, directions=self.directions.with_bootstrap(n, executor=executor, progress=progress)
        )

    def law(
        self,
        group: str,
        year: ArrayLike,
        distance_km: ArrayLike,
        *,
        replicates: bool = False,
        conditions: Conditions | None = None,
    ) -> JointLaw:
        """The law at each year, distance and value of the `conditions`: the estimate, then any replicates.

        No curve is carried past the group's own years and distances: the nearest stand in.
        """
        directions = self.directions if replicates else self.directions.with_bootstrap(0)
        settings, pairs = directions.centre.settings, directions.centre.cells.pairs
        in_group = pairs.types == group
        years = pairs.months[directions.centre.cells.sums.rows[:, in_group].any(axis=1)] // 12
        distances = pairs.distance_km[in_group]
        asked = np.broadcast_arrays(
            np.clip(np.atleast_1d(year), years.min(), years.max()),
            np.clip(distance_km, distances.min(), distances.max()),
            *(conditions or {}).values(),
        )
        distinct, row = np.unique(np.column_stack(asked), axis=0, return_inverse=True)
        grid = pd.DataFrame({"type": group, "year": distinct[:, 0], "distance_km": distinct[:, 1]})
        known = {covariate.name: covariate for covariate in directions.centre.covariates}
        for name, values in zip(conditions or (), distinct.T[2:], strict=True):
            grid[name] = known[name].public(values)
        copies = settings.resampling.signed_draws(len(pairs.months))
        noise = even_noise(len(copies), 1, settings.seed)

        def as_asked(curves: Floats) -> Floats:
            # A year of days is one row many times over, and needs no copies.
            shape = (len(curves), len(row), len(GRID))
            return np.broadcast_to(curves, shape) if len(distinct) == 1 else curves[:, row]

        def counted(anchors: tuple[Anchor, ...]) -> Floats:
            by_fit = np.stack([anchor.rates(grid, copies, noise) for anchor in anchors], axis=-1)
            rates = directions.everywhere(by_fit)
            return as_asked(whole_curves(OMEGAS, rates, Regime.AI))  # at a finite level, R need not be convex

        tail = as_asked(whole_curves(OMEGAS, directions.rates(grid, extrapolate=True), settings.tail))
        # At either end of the simplex the projection is one station's own score.
        end = settings.tail.score_of_chance(1 - settings.level)
        thresholds = directions.everywhere(np.array([fit.threshold for fit in directions.fits]))
        return JointLaw(
            settings.tail,
            np.interp(GRID, np.r_[0, OMEGAS, 1], np.r_[end, thresholds, end]),
            self.body[0].total,
            tail,
            counted(self.at_threshold) if self.at_threshold else tail,
            counted(self.body),
        )


ModelSource = Callable[[bool], JointModel]
"""Gives `fit_joint_model`'s result for a value of `pooled`, perhaps from a cache."""


def fit_joint_model(margins: Margins, settings: Settings, pooled: bool = False) -> JointModel:
    """Fit without replicates: by type, with traffic-background pairs too, or with all types `pooled`.

    It never goes by groups, which would leave most pairs of stations in none. By day, two pollutants always
    go by season: their link often lasts for half of the year, and so do the days above a level. The
    season then takes the place of the years, which would make the fits several times slower.
    """
    measuring = pd.concat([side.stations for side in sides_of(margins, settings)])
    stations = chosen(measuring.drop_duplicates("station_id"), settings)
    settings = replace(settings, group_by=None)
    if settings.with_pollutant and margins.events == "days" and "season" not in settings.covariates:
        model = "distance" if settings.model == "full" and not settings.covariates else settings.model
        settings = replace(settings, covariates=(*settings.covariates, "season"), model=model)
    if pooled:
        settings = replace(settings, types=None, station_ids=tuple(stations["station_id"]), mixed_pairs=False)
        margins = replace(
            margins, stations=margins.stations.assign(type=POOLED), report=margins.report.assign(type=POOLED)
        )
    else:
        settings = replace(settings, mixed_pairs={"traffic", "background"} <= set(stations["type"]))
    directions = fit_directions(margins, settings)
    thresholds = [fit.threshold for fit in directions.fits]
    if settings.tail.linked:
        depth = max(_MEDIANS, _CLEAR * max(thresholds))
    else:
        depth = min(_MEDIANS, min(thresholds) / _CLEAR)
    points = [(fit, depth) for fit in directions.fits]
    if not settings.tail.exponential_throughout:
        points += [(fit, fit.threshold) for fit in directions.fits]
    anchors = tuple(map_pieces(lambda point: fit_anchor(*point), points))
    return JointModel(directions, anchors[: len(thresholds)], anchors[len(thresholds) :])


def same_station_model(source: ModelSource) -> tuple[JointModel, str]:
    """The model and group that speak for two pollutants at one station."""
    model = source(False)
    if SAME_STATION not in model.directions.types:
        raise FitError("Too few selected stations measure both pollutants at the same time.")
    return model, SAME_STATION


def model_for(source: ModelSource, first_type: str, second_type: str) -> tuple[JointModel, str]:
    """The model and group that speak for a pair: its own kind where that is fitted, else all pairs."""
    kinds = {first_type, second_type}
    if len(kinds) == 1 or kinds == {"traffic", "background"}:
        group = first_type if len(kinds) == 1 else MIXED
        with suppress(FitError):  # the pooled fit has more pairs, and says why if it fails too
            model = source(False)
            if group in model.directions.types:
                return model, group
    return source(True), POOLED
