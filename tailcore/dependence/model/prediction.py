"""Where to predict, and whether any pairs lie there."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from tailcore.arrays import Bools, Floats
from tailcore.covariates.covariate import Covariate
from tailcore.dependence.cells.sums import PairSums
from tailcore.dependence.model.cell_grid import CellGrid
from tailcore.errors import SettingsError
from tailcore.wording.phrases import listing

# A curve bridges gaps up to this share of the type's range of distances, and half of it at the ends.
_GAP = 0.05


def prediction_grid(
    layout: CellGrid, types: ArrayLike | None, year: ArrayLike | None, distance_km: ArrayLike | None
) -> pd.DataFrame:
    """Every combination of ``type, year, distance_km``; None stands for the values that the model saw."""
    known = list(layout.type_names)
    names = known if types is None else np.atleast_1d(np.asarray(types, dtype=object)).tolist()
    if unknown := [name for name in names if name not in known]:
        raise SettingsError(f"The fit has no {listing(unknown)} pairs; it has {listing(known)}.")
    years = layout.years if year is None else _numbers("year", year)
    distances = np.unique(layout.distance_km) if distance_km is None else _numbers("distance_km", distance_km)
    columns = np.meshgrid(np.array(names, dtype=object), years, distances, indexing="ij")
    return pd.DataFrame(dict(zip(("type", "year", "distance_km"), map(np.ravel, columns), strict=True)))


def crossed(grid: pd.DataFrame, known: Sequence[Covariate], values: Mapping[str, Any] | None) -> pd.DataFrame:
    """Each row at every combination of the covariates' `values`; None stands for a covariate's usual ones."""
    if not isinstance(values, Mapping | None):
        raise SettingsError('covariates must give values by name, as in {"season": [1, 7]}.')
    by_name = {covariate.option: covariate for covariate in known} | {
        covariate.name: covariate for covariate in known
    }
    for name, given in (values or {}).items():
        covariate = by_name.get(name)
        if covariate is None:
            has = listing(covariate.name for covariate in known) or "none"
            raise SettingsError(f"The fit has no covariate {name}; it has {has}.")
        column = covariate.public(covariate.shown if given is None else covariate.coded(given))
        grid = grid.merge(pd.DataFrame({covariate.name: column}), how="cross")
    return grid


def has_pairs(
    cells: PairSums, grid: pd.DataFrame, units: Bools | bool = True, slots: Bools | bool = True
) -> Bools:
    """For each row, whether pairs of its type reported in its year near its distance. NaN matches any.

    Only the `units` of time and the `slots` that are marked count.
    """
    pairs = cells.pairs
    covered = np.zeros(len(grid), dtype=bool)
    distance = grid["distance_km"].to_numpy(float)
    types = grid["type"].to_numpy(object)
    years = np.nan_to_num(grid["year"].to_numpy(float).round(), nan=-1)
    for name, year in set(zip(types, years.tolist(), strict=True)):
        of_type = pairs.types == name
        rows = (types == name) & (years == year)
        months = ((pairs.months // 12 == year) | (year < 0)) & units
        seen = pairs.distance_km[of_type & slots & cells.sums.rows[months].any(axis=0)]
        if seen.size:
            reach = _GAP * np.ptp(pairs.distance_km[of_type]) + pairs.resolution
            at = distance[rows]
            inside = (at >= seen[0] - reach / 2) & (at <= seen[-1] + reach / 2)
            covered[rows] = np.isnan(at) | (inside & (np.abs(at[:, None] - seen).min(axis=1) <= reach))
    return covered


def _numbers(name: str, given: ArrayLike) -> Floats:
    try:
        values = np.asarray(given, dtype=float).ravel()
    except (TypeError, ValueError) as error:
        raise SettingsError(f"{name} must be a number or a list of numbers.") from error
    if not (np.isfinite(values) & (values >= 0)).all():
        raise SettingsError(f"{name} must be finite and not negative.")
    return values
