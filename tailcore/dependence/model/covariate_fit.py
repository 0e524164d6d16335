"""The model with covariates. It stands beside the one without, whose curves are their average."""

from collections.abc import Mapping
from concurrent.futures import Executor
from dataclasses import dataclass, replace
from functools import partial
from itertools import product

import numpy as np
import pandas as pd

from tailcore.arrays import Bools, Floats, Ints, totals_by
from tailcore.chi.suite import Suite
from tailcore.covariates.covariate import Covariate
from tailcore.dependence.cells.split import Split, split_of
from tailcore.dependence.cells.sums import PairSums
from tailcore.dependence.model.cell_grid import FEW_EXTREME_MONTHS, CellGrid, by_column, covariates
from tailcore.dependence.model.prediction import has_pairs
from tailcore.dependence.model.replicates import Replicates, resample
from tailcore.dependence.model.smoothness import fit_cells
from tailcore.dependence.wording.fit import no_term
from tailcore.gam.fitting import GamFit
from tailcore.gam.model import Data, build_model
from tailcore.gam.terms import Smooth, Spline, Term
from tailcore.pairing.bins import Binned, combined
from tailcore.settings import Settings
from tailcore.tail.likelihood import RateResponse

_FADING = Spline("root_distance", k=3, label="distance")  # an effect may fade with distance, and level off


def variable(covariate: Covariate) -> str:
    """Its name in the model's data, which no column of the user's can share with one of ours."""
    return f"covariate {covariate.name}"


@dataclass(frozen=True, eq=False)
class CovariateFit:
    """`types` names, for each covariate, the types that have a term in it. `cells` are the split's sums."""

    split: Split
    cells: PairSums
    layout: CellGrid
    types: Mapping[str, list[str]]
    response: RateResponse
    gam: GamFit
    resamples: Replicates | None = None

    def with_bootstrap(
        self, whole: PairSums, settings: Settings, executor: Executor | None
    ) -> "CovariateFit":
        if not settings.bootstrap:
            return replace(self, resamples=None)
        drawn = resample(whole, self.layout, self.response, self.gam, settings, executor, None)
        return replace(self, resamples=drawn)

    def data(self, place: Data, grid: pd.DataFrame) -> dict[str, np.ndarray]:
        """The model's data at a `place` and the grid's covariates.

        A covariate that the grid lacks is at its mean, except a step, which follows each row's year.
        """
        data = dict(place)
        for binned in self.split.binned:
            covariate, columns = binned.covariate, binned.centre
            if covariate.name in grid:
                columns = covariate.columns(_coded(binned, grid[covariate.name]))
            elif self._follows_year(covariate):
                columns = covariate.share_after(place["year"])[:, None]
            data[variable(covariate)] = np.broadcast_to(
                columns - binned.centre, (len(grid), len(binned.centre))
            )
        return data

    def _follows_year(self, covariate: Covariate) -> bool:
        return covariate.date is not None and self.layout.name == "full"

    def rates(self, place: Data, grid: pd.DataFrame) -> tuple[Floats, Floats]:
        """The rate at each row, averaged over the covariates that the grid lacks, and the design matrix."""
        data = self.data(place, grid)
        model, coef = self.gam.model, self.gam.coef
        matrix = model.matrix(data)
        predictor = matrix @ coef
        shares = []
        shifts = []
        for binned in self.split.binned:
            if binned.covariate.name in grid or self._follows_year(binned.covariate):
                continue
            units = (np.tile(unit, (len(grid), 1)) for unit in np.eye(len(binned.centre)))
            slopes = [
                model.matrix(data | {variable(binned.covariate): unit}) @ coef - predictor for unit in units
            ]
            shares.append(binned.shares)
            shifts.append((binned.columns - binned.centre) @ np.array(slopes))
        rates = np.zeros(len(grid))
        for share, shift in zip(product(*shares), product(*shifts), strict=True):
            rates += np.prod(share) * self.response.link.inverse(predictor + sum(shift))
        return rates, matrix

    def has_pairs(self, grid: pd.DataFrame, every_term: bool = True) -> Bools:
        """Whether pairs like each row's were seen: at its place and time, with its covariates' values.

        With `every_term`, its type must also have a term in each of those covariates.
        """
        stated = [binned for binned in self.split.binned if binned.covariate.name in grid]
        seen = np.ones(len(grid), dtype=bool)
        bins = {}
        for binned in stated:
            covariate = binned.covariate
            values = _coded(binned, grid[binned.covariate.name])
            seen &= grid["type"].isin(self.types[covariate.name]).to_numpy() | (not every_term)
            if covariate.numeric:
                seen &= (values >= covariate.points[0]) & (values <= covariate.points[-1])
            elif self._follows_year(covariate):
                # A step on New Year's Day still has two sides in its year.
                year = grid["year"].to_numpy(float).round()
                seen &= ~np.where(values > 0, year < covariate.year, year > covariate.year)
                seen &= len(binned.values) > 1 or values == binned.values[0]
            else:
                bins[binned] = pd.Index(binned.values.round()).get_indexer(values.round())
        pairs = self.cells.pairs
        kinds = combined(np.zeros(len(grid), dtype=int), *(place + 1 for place in bins.values()))
        for kind, first in enumerate(kinds[0]):
            units, slots = np.ones(len(pairs.months), dtype=bool), np.ones(len(pairs.types), dtype=bool)
            for binned, place in bins.items():
                (slots if binned.covariate.of_pairs else units)[binned.bin != place[first]] = False
            rows = kinds[1] == kind
            seen[rows] &= has_pairs(self.cells, grid[rows], units, slots)
        return seen


def _coded(binned: Binned, column: pd.Series) -> Floats:
    place, distinct = pd.factorize(column, use_na_sentinel=False)
    return binned.covariate.coded(distinct)[place]


def fit_covariates(
    cells: PairSums, base: CellGrid, response: RateResponse, settings: Settings, suite: Suite
) -> CovariateFit:
    """Add the selection's covariates to the model that `base` lays out."""
    split = split_of(cells.pairs)
    finer = cells.finer
    assert finer is not None
    layout, types = _lay_out(split, finer, base, settings)
    response = replace(response, sums=layout.totals())
    fitted = fit_cells(layout, response, settings, suite, cells.pairs.months // 12)
    return CovariateFit(split, finer, fitted.layout, types, fitted.response, fitted.gam)


def _lay_out(
    split: Split, cells: PairSums, base: CellGrid, settings: Settings
) -> tuple[CellGrid, dict[str, list[str]]]:
    """Periods are cut by the time covariates, and columns by those of pairs."""
    pairs = cells.pairs
    sums = cells.sums.uncalibrated() if settings.method == "published" else cells.sums
    kind = pd.Index(base.type_names).get_indexer(pairs.types)
    used = np.flatnonzero(kind >= 0)
    pooled = base.name == "constant"
    distance = np.zeros(len(used)) if pooled else pairs.distance_km[used]
    place = np.unique(distance, return_inverse=True)[1]
    first, used_column = combined(kind[used], place, *(binned.bin[used] for binned in split.of_pairs))
    slot = used[first]
    column = np.full(len(kind), -1)
    column[used] = used_column
    monthly = sums.map(partial(by_column, column))
    types = pairs.types[slot]
    distance = np.full(len(slot), np.nan) if pooled else pairs.distance_km[slot]

    unit, period = combined(base.period[split.month], *(binned.bin for binned in split.in_time))
    years = base.years[base.period[split.month[unit]]]
    observed = totals_by(period, monthly.rows, len(unit)) > 0

    terms = list(dict.fromkeys(block.term for block in base.model.blocks if block.term))
    supported = {}
    notes = []
    for binned in split.binned:
        name = binned.covariate.name
        bins = binned.bin[slot if binned.covariate.of_pairs else unit]
        supported[name] = [
            kind for kind in base.type_names if _supports(base, kind, binned, bins, observed, types)
        ]
        terms += _terms(binned.covariate, supported[name], base)
        if lacking := [kind for kind in base.type_names if kind not in supported[name]]:
            notes.append(no_term(name, lacking))
    # Knots and centring go by the cells without covariates, which are far fewer.
    i, j = np.nonzero(base.observed)
    model = build_model(terms, covariates(base.types[j], base.years[i], base.distance_km[j], base.nearest_km))
    layout = replace(
        base,
        years=years,
        period=period,
        types=types,
        distance_km=distance,
        monthly=monthly,
        observed=observed,
        model=model,
        notes=tuple(notes),
        column=column,
        month=split.month,
        when={variable(binned.covariate): binned.centred[unit] for binned in split.in_time},
        where={variable(binned.covariate): binned.centred[slot] for binned in split.of_pairs},
    )
    return layout, supported


def _supports(
    base: CellGrid, name: str, binned: Binned, bins: Ints, observed: Bools, types: np.ndarray
) -> bool:
    seen = (observed & (types == name)).any(axis=0 if binned.covariate.of_pairs else 1)
    extreme_months = base.monthly.events[:, base.types == name].any(axis=1).sum()
    return len(np.unique(bins[seen])) > 1 and bool(extreme_months >= FEW_EXTREME_MONTHS)


def _terms(covariate: Covariate, types: list[str], base: CellGrid) -> list[Term]:
    given = Spline(variable(covariate), label=covariate.name, given=covariate.roughness)
    spread = [name for name in types if len(np.unique(base.distance_km[base.types == name])) > _FADING.k]
    smooths = [Smooth((given,), "type", tuple(types)), Smooth((given, _FADING), "type", tuple(spread), True)]
    return [smooth for smooth in smooths if smooth.levels]
