"""Chooses the terms that a network can support, and lays its cells on a year × slot grid."""

from dataclasses import dataclass, field, replace
from functools import cached_property, partial
from math import ceil
from typing import NamedTuple

import numpy as np
import pandas as pd

from tailcore.arrays import Bools, Floats, Ints, ratio, totals_by
from tailcore.dependence.cells.sums import PairSums
from tailcore.dependence.wording import fit as words
from tailcore.errors import FitError
from tailcore.gam.design import GridDesign
from tailcore.gam.links import Link
from tailcore.gam.model import Block, Data, Model, build_model
from tailcore.gam.terms import Factor, Smooth, Spline, Term
from tailcore.pairing.selection import NEAREST_STEPS, SAME_STATION
from tailcore.settings import Settings
from tailcore.tail.likelihood import Sums
from tailcore.wording.notes import Note

MIN_EXTREME_MONTHS = 3  # fewer leave over one resample in twenty with no extreme at all
FEW_EXTREME_MONTHS = 15  # three for each knot of a year spline
MIN_YEARS = 3  # two would give a trend no error
# Knots this close show over 80% of a bump that lasts some six years, wherever in the record it falls.
_YEARS_A_KNOT, _MOST_YEAR_KNOTS = 2.5, 10


@dataclass(frozen=True, eq=False)
class CellGrid:
    """Cell ``i · len(types) + j`` is period i and column j.

    Attributes
    ----------
    name
        The model that is left after simplifying: ``constant``, ``distance`` or ``full``.
    years, period
        Each period's year (one NaN if years are pooled), and each month's period.
    types, distance_km
        Of each column. Distances are NaN if they are pooled.
    monthly
        Sums by month and column.
    observed
        Which cells hold pairs, (periods, columns).
    column
        Each slot's column, or −1 if its type is not fitted.
    nearest_km
        Shorter distances count as this one.
    reference
        Under ``calibrated``, the type whose year terms all types share; the others' own depart from them.
    month, when, where
        With covariates, `monthly` and `period` go by parts of months, and `month` says of which. `when` has
        the covariates' columns for each period, and `where` those for each column of the grid.
    """

    name: str
    years: Floats
    period: Ints
    types: np.ndarray
    distance_km: Floats
    monthly: Sums
    observed: Bools
    model: Model
    notes: tuple[str, ...]
    column: Ints
    nearest_km: float = 0.0
    reference: str = ""
    month: Ints | None = None
    when: Data = field(default_factory=dict)
    where: Data = field(default_factory=dict)

    @property
    def months(self) -> int:
        return len(self.period) if self.month is None else int(self.month[-1]) + 1

    @property
    def month_of_unit(self) -> Ints:
        """The month of each row of `monthly`."""
        return np.arange(self.months) if self.month is None else self.month

    def by_month(self, rows: Floats) -> Floats:
        """Totals by month of rows like those of `monthly`."""
        return rows if self.month is None else totals_by(self.month, rows, self.months)

    @property
    def type_names(self) -> tuple[str, ...]:
        return tuple(dict.fromkeys(self.types))

    def report_together(self, first: str, second: str) -> bool:
        """Whether two types have pairs in enough of the same months to be compared."""
        rows = self.by_month(self.monthly.rows)
        in_first, in_second = (rows[:, self.types == name].any(axis=1) for name in (first, second))
        return bool((in_first & in_second).sum() >= MIN_EXTREME_MONTHS)

    @cached_property
    def design(self) -> GridDesign:
        outer = self.model.matrix({"year": self.years, **self.when}, only=["year", *self.when])
        columns = {**covariates(self.types, np.nan, self.distance_km, self.nearest_km), **self.where}
        return GridDesign(
            outer, self.model.matrix(columns, only=[name for name in columns if name != "year"])
        )

    def totals(self, weights: Floats | None = None) -> Sums:
        """Sums by cell, (b, cells), for each row of month weights; every month once by default.

        Where there are marginal sums, exposure is calibrated over the whole period, then shared among
        the years by their marginal events. Calibrating twelve months alone would bias θ upwards.
        """
        weights = np.ones((1, self.months)) if weights is None else weights
        weights = weights if self.month is None else weights[:, self.month]
        months = [self.period == i for i in range(len(self.years))]
        monthly = self.monthly

        def by_cell(part: Floats) -> Floats:
            return np.hstack([weights[:, m] @ part[m] for m in months])

        if monthly.marginal_events is None or monthly.marginal_exposure is None:
            return monthly.map(by_cell)
        scale = ratio(weights @ monthly.exposure, weights @ monthly.marginal_exposure)
        exposure = by_cell(monthly.marginal_events) * np.tile(scale, len(months))
        return Sums(by_cell(monthly.rows), by_cell(monthly.events), exposure)

    def place(self, grid: pd.DataFrame) -> Data:
        """The model's data at rows of ``type, year, distance_km``."""
        year, distance = (grid[name].to_numpy(float) for name in ("year", "distance_km"))
        return covariates(grid["type"].to_numpy(object), year, distance, self.nearest_km)

    def factor_below_nearest(self, grid: pd.DataFrame, coef: Floats, link: Link) -> Floats:
        """The factor on each row's rate if it went on falling below `nearest_km`, where it is held level.

        A Gaussian link levels off there, and a max-stable one goes on as the root of distance.
        """
        factors = np.ones(len(grid))
        nearer = grid["distance_km"].to_numpy(float) < self.nearest_km
        if nearer.any():
            level = self.model.matrix(self.place(grid[nearer]))
            falling = self.model.matrix(replace(self, nearest_km=0.0).place(grid[nearer]))
            factors[nearer] = link.inverse(falling @ coef) / link.inverse(level @ coef)
        return factors

    def cell_table(self) -> pd.DataFrame:
        """``type, year, distance_km`` of the observed cells, indexed by cell number."""
        period, column = np.nonzero(self.observed)
        table = {
            "type": self.types[column],
            "year": self.years[period],
            "distance_km": self.distance_km[column],
        }
        return pd.DataFrame(table, index=np.flatnonzero(self.observed))


def by_column(column: Ints, by_slot: Floats) -> Floats:
    """Totals (rows, columns) of values (rows, slots). See `CellGrid.column`."""
    used = np.flatnonzero(column >= 0)
    if np.array_equal(column[used], np.arange(len(used))):
        return by_slot[:, used]
    return totals_by(column[used], by_slot.T[used], int(column.max()) + 1).T


def covariates(types: np.ndarray, year: Floats | float, distance_km: Floats, nearest_km: float = 0.0) -> Data:
    years = np.broadcast_to(year, len(types))
    root = np.sqrt(np.maximum(distance_km, nearest_km))
    return {"type": types, "year": years, "distance": distance_km, "root_distance": root}


class _Support(NamedTuple):
    """The types that can be fitted at all, by distance and by year, and notes on the rest."""

    kept: list[str]
    with_distance: list[str]
    with_year: list[str]
    notes: list[Note]


def lay_out(cells: PairSums, settings: Settings) -> CellGrid:
    pairs = cells.pairs
    support = _support(cells, settings.model)
    if support.with_year:
        name = "full"
    elif support.with_distance:
        name = "distance"
    else:
        name = "constant"
    if name == "constant":
        types = np.array(support.kept, dtype=object)
        distance = np.full(len(support.kept), np.nan)
        column = pd.Index(support.kept).get_indexer(pairs.types)
    else:
        used = np.isin(pairs.types, support.kept)
        types, distance = pairs.types[used], pairs.distance_km[used]
        column = np.where(used, used.cumsum() - 1, -1)

    published = settings.method == "published"
    sums = cells.sums.uncalibrated() if published else cells.sums
    monthly = sums.map(partial(by_column, column))
    year = pairs.months // 12 if name == "full" else np.full(len(pairs.months), np.nan)
    years, period = np.unique(year, return_inverse=True)
    observed = totals_by(period, monthly.rows, len(years)) > 0

    if published:
        reference = ""
        terms = _published_terms(support)
    else:
        reference = _reference(cells, support)
        terms = _calibrated_terms(support, reference, int(observed.any(axis=1).sum()), pairs.events)
    # Days are sharp enough for the root's steep start to bias the pairs rounded to 0 km.
    nearest = NEAREST_STEPS * pairs.resolution if pairs.events == "days" else 0.0
    i, j = np.nonzero(observed)
    return CellGrid(
        name=name,
        years=years.astype(float),
        period=period,
        types=types,
        distance_km=distance,
        monthly=monthly,
        observed=observed,
        model=build_model(terms, covariates(types[j], years[i], distance[j], nearest)),
        notes=tuple(support.notes),
        column=column,
        nearest_km=nearest,
        reference=reference,
    )


def _published_terms(support: _Support) -> list[Term]:
    year, distance = Spline("year"), Spline("distance")
    with_both = [name for name in support.with_year if name in support.with_distance]
    return [
        Factor("type"),
        *_by_type((year,), support.with_year),
        *_by_type((distance,), support.with_distance),
        *_by_type((year, distance), with_both),
    ]


def _calibrated_terms(support: _Support, reference: str, years: int, events: str) -> list[Term]:
    """Types share the year terms, so one whose own are shrunk away still changes with the others."""
    # Months leave a trend so unsure that it is better dropped unless proven. Days pin it down.
    shrink = events == "months"
    year = Spline("year", k=min(max(ceil(years / _YEARS_A_KNOT) + 1, Spline.k), _MOST_YEAR_KNOTS))
    # Dependence falls fastest over the first kilometres, so more of the knots go there.
    distance = Spline("root_distance", label="distance")
    others = [name for name in support.with_year if name != reference]

    terms: list[Term] = [Factor("type")]
    if reference:
        terms += [Smooth((year,), shrink=shrink), *_by_type((year,), others, shrink)]
    terms += _by_type((distance,), support.with_distance)
    if reference in support.with_distance:
        with_both = [name for name in others if name in support.with_distance]
        terms += [Smooth((year, distance), shrink=shrink), *_by_type((year, distance), with_both, shrink)]
    return terms


def _by_type(splines: tuple[Spline, ...], types: list[str], shrink: bool = False) -> list[Term]:
    return [Smooth(splines, "type", tuple(types), shrink)] if types else []


def _reference(cells: PairSums, support: _Support) -> str:
    """Of the types with year terms, and distance terms if any has both, the one that reports longest."""

    def rank(name: str) -> tuple[bool, int, float]:
        rows = cells.sums.rows[:, cells.pairs.types == name].sum(axis=1)
        return name in support.with_distance, len(np.unique(cells.pairs.months[rows > 0] // 12)), rows.sum()

    return max(support.with_year, key=rank, default="")


def _support(cells: PairSums, model: str) -> _Support:
    pairs, sums = cells.pairs, cells.sums
    kept, with_distance, with_year, dropped, notes = [], [], [], [], []
    for name in dict.fromkeys(pairs.types):
        of_type = pairs.types == name
        extreme_months = int(sums.events[:, of_type].any(axis=1).sum())
        if extreme_months < MIN_EXTREME_MONTHS:
            dropped.append(name)
            continue
        kept.append(name)
        if extreme_months < FEW_EXTREME_MONTHS:
            notes.append(words.few_extremes(name, extreme_months))
        years = len(np.unique(pairs.months[sums.rows[:, of_type].any(axis=1)] // 12))
        if model != "constant":
            if of_type.sum() > 1:
                with_distance.append(name)
            elif name != SAME_STATION:
                notes.append(words.no_distance_term(name))
        if model == "full":
            if years < MIN_YEARS:
                notes.append(words.too_short_for_year_term(name, years, MIN_YEARS))
            elif extreme_months < FEW_EXTREME_MONTHS:
                notes.append(words.too_sparse_for_year_term(name, FEW_EXTREME_MONTHS))
            else:
                with_year.append(name)
    too_few = f"fewer than {MIN_EXTREME_MONTHS} months with an extreme"
    if not kept:
        raise FitError(f"The selection has {too_few}; lower the level or select more stations or years.")
    if dropped:
        notes.append(words.types_left_out(dropped, MIN_EXTREME_MONTHS))
    return _Support(kept, with_distance, with_year, notes)


def effects_of(block: Block) -> list[str]:
    if isinstance(block.term, Smooth):
        return [spline.label or spline.variable for spline in block.term.splines]
    return ["type"] if isinstance(block.term, Factor) else []
