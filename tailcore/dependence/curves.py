"""The tables of a coefficient by type, year, distance and covariate. χ, θ and η all give the same ones."""

from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from tailcore.arrays import Bools, Floats
from tailcore.chi.suite import Suite
from tailcore.covariates.covariate import Covariate
from tailcore.dependence.cells.floors import above_floor, floor_notes
from tailcore.dependence.cells.sums import PairSums
from tailcore.dependence.model.cell_grid import CellGrid
from tailcore.dependence.model.covariate_fit import CovariateFit
from tailcore.dependence.model.prediction import crossed, has_pairs, prediction_grid
from tailcore.errors import SettingsError
from tailcore.settings import Settings
from tailcore.tail.coefficients import Scale
from tailcore.wording.notes import Note

_ROWS_AT_ONCE = 2048  # of a table with covariates, whose replicates could otherwise fill the memory


@dataclass(frozen=True, eq=False, repr=False)
class Curves(ABC):
    """`layout` has the cells without covariates, and `adjusted` those with them."""

    settings: Settings
    cells: PairSums = field(repr=False)
    layout: CellGrid = field(repr=False)
    suite: Suite = field(repr=False)
    adjusted: CovariateFit | None = field(repr=False)

    @property
    @abstractmethod
    def scale(self) -> Scale: ...

    @abstractmethod
    def _values(self, grid: pd.DataFrame, band: str, extrapolate: bool) -> Floats:
        """The estimate and its limits, (3, n), at rows of ``type, year, distance_km`` and any covariates."""

    @abstractmethod
    def _differences(self, first: pd.DataFrame, second: pd.DataFrame, band: str) -> Floats:
        """The same for the rows of one grid minus those of another."""

    @property
    def coefficient(self) -> str:
        """``chi``; ``theta`` or ``eta`` at the centre, else ``A`` or ``lambda``."""
        return self.scale.name

    @property
    def covariates(self) -> tuple[Covariate, ...]:
        return self.suite.model.covariates

    @property
    def model(self) -> str:
        """The model fitted, which is simpler than the one asked for if the data are few."""
        return self.layout.name

    @property
    def types(self) -> tuple[str, ...]:
        """The groups of pairs that were fitted: station types, or the values of ``group_by``."""
        return self.layout.type_names

    @property
    def years(self) -> tuple[int, ...]:
        """The years in which pairs report."""
        return tuple(np.unique(self.cells.pairs.months[self.layout.monthly.rows.any(axis=1)] // 12).tolist())

    @property
    def resolution(self) -> float:
        """Distances are rounded to multiples of this, in km."""
        return self.cells.pairs.resolution

    @property
    def main_types(self) -> list[str]:
        """The types that a summary names, commonest first. The others have too few stations to matter."""
        return self.suite.main_types

    @property
    def leading_type(self) -> str | None:
        """The type that findings are about: two pollutants at one station, or else None for all types."""
        return self.suite.leading

    @property
    def comparisons(self) -> list[tuple[str, str]]:
        """Every two types, the rarer first, beginning with the two commonest."""
        return self.suite.comparisons

    @property
    def stations(self) -> pd.DataFrame:
        """The stations in the analysis, each once."""
        return self.cells.pairs.stations.drop_duplicates("station_id")

    def station_count(self, type: str) -> int:
        """How many stations the pairs of this `type` have."""
        return self.suite.stations(type)

    def distances(self, type: str | None = None) -> Floats:
        """The rounded distances in km, rising, at which there are pairs of this `type`, or of any."""
        pairs = self.cells.pairs
        return np.unique(pairs.distance_km if type is None else pairs.distance_km[pairs.types == type])

    def row_counts(self) -> pd.DataFrame:
        """``type, distance_km, rows``: how much data each has. A row is one pair in one month or day."""
        pairs = self.cells.pairs
        rows = self.cells.sums.rows.sum(axis=0)
        return pd.DataFrame({"type": pairs.types, "distance_km": pairs.distance_km, "rows": rows})

    def estimates(self) -> pd.DataFrame:
        """The coefficient in every cell of type, year and distance that has pairs.

        Returns
        -------
        pandas.DataFrame
            ``type, year, distance_km, coefficient, estimate, lower, upper``, with a pointwise 95% band. Each
            covariate adds a last column, and the cells repeat at those of its usual values that they saw.

        Examples
        --------
        >>> import tailcore as tc
        >>> margins = tc.fit_margins(tc.load("france-simulated"))
        >>> fit = tc.fit_dependence(margins, bootstrap=0)
        >>> fit.estimates()[["type", "year", "coefficient"]].head(1)
                 type  year coefficient
        0  background  1999         eta
        """
        grid = self.layout.cell_table().sort_values(["type", "year", "distance_km"], ignore_index=True)
        if not self.adjusted:
            return self._table(grid, self._values(grid, "pointwise", False))
        grid = crossed(grid, self.covariates, dict.fromkeys(self.settings.covariates))
        seen = grid[self.adjusted.has_pairs(grid, every_term=False) & self._above_floor(grid)]
        parts = (
            seen.iloc[start : start + _ROWS_AT_ONCE] for start in range(0, max(len(seen), 1), _ROWS_AT_ONCE)
        )
        tables = [self._table(part, self._values(part, "pointwise", True)) for part in parts]
        return pd.concat(tables, ignore_index=True)

    def predict(
        self,
        *,
        year: ArrayLike | None = None,
        distance_km: ArrayLike | None = None,
        type: str | ArrayLike | None = None,
        band: str = "pointwise",
        extrapolate: bool = False,
        covariates: Mapping[str, Any] | None = None,
    ) -> pd.DataFrame:
        """The coefficient at every combination of the values given.

        Parameters
        ----------
        year, distance_km : float or array_like, optional
            By default all that were observed.
        type : str or list of str, optional
            Some of `types`. By default all.
        band : {"pointwise", "simultaneous"}, default "pointwise"
            A simultaneous 95% band holds for all of a type's rows at once.
        extrapolate : bool, default False
            Give an estimate also where no pair lies near. Otherwise it is NaN there.
        covariates : mapping, optional
            Values by name, as in ``{"season": [1, 7]}``. The curves are averaged over those left out.

        Returns
        -------
        pandas.DataFrame
            The columns of `estimates`.

        Examples
        --------
        >>> import tailcore as tc
        >>> margins = tc.fit_margins(tc.load("france-simulated"))
        >>> fit = tc.fit_dependence(margins, bootstrap=0)
        >>> table = fit.predict(year=2005, distance_km=[10, 5000], type="background")
        >>> table[["distance_km", "estimate"]].round(1)
           distance_km  estimate
        0         10.0       0.8
        1       5000.0       NaN
        """
        grid = crossed(prediction_grid(self.layout, type, year, distance_km), self.covariates, covariates)
        return self._table(grid, self._values(grid, band, extrapolate))

    def difference(
        self,
        first: str = "traffic",
        second: str = "background",
        *,
        year: ArrayLike | None = None,
        distance_km: ArrayLike | None = None,
        band: str = "pointwise",
        covariates: Mapping[str, Any] | None = None,
    ) -> pd.DataFrame:
        """One station type's coefficient minus another's. Both rest on the same months.

        Parameters
        ----------
        first, second : str, default "traffic" and "background"
            Two of `types`.
        year, distance_km : float or array_like, optional
            By default all that were observed.
        band : {"pointwise", "simultaneous"}, default "pointwise"
            A simultaneous 95% band holds for all of a type's rows at once.
        covariates : mapping, optional
            Values by name, as in ``{"season": [1, 7]}``. The curves are averaged over those left out.

        Returns
        -------
        pandas.DataFrame
            The columns of `predict`, without the type.

        Examples
        --------
        >>> import tailcore as tc
        >>> margins = tc.fit_margins(tc.load("france-simulated"))
        >>> fit = tc.fit_dependence(margins, bootstrap=0)
        >>> fit.difference(year=2005, distance_km=10)[["coefficient", "estimate"]].round(1)
          coefficient  estimate
        0         eta      -0.2
        """
        if first == second:
            raise SettingsError("A difference needs two different station types.")
        grid = prediction_grid(self.layout, [first, second], year, distance_km)
        grid = crossed(grid, self.covariates, covariates)
        one, other = grid.iloc[: len(grid) // 2], grid.iloc[len(grid) // 2 :]
        return self._table(one, self._differences(one, other, band)).drop(columns="type")

    def effect(
        self,
        covariate: str,
        first: Any = None,
        second: Any = None,
        *,
        year: ArrayLike | None = None,
        distance_km: ArrayLike | None = None,
        type: str | ArrayLike | None = None,
        band: str = "pointwise",
    ) -> pd.DataFrame:
        """The coefficient at one value of a covariate minus that at another.

        Parameters
        ----------
        covariate : str
            One that the fit has.
        first, second : optional
            Its two values. By default: January minus July, after minus before, weekend minus weekday, high
            minus low, same minus different.
        year, distance_km : float or array_like, optional
            By default all that were observed, but a step is taken in its own year.
        type : str or list of str, optional
            Some of `types`. By default all.
        band : {"pointwise", "simultaneous"}, default "pointwise"
            A simultaneous 95% band holds for all of a type's rows at once.

        Returns
        -------
        pandas.DataFrame
            The columns of `predict`.

        Examples
        --------
        >>> import tailcore as tc
        >>> margins = tc.fit_margins(tc.load("france-simulated"))
        >>> fit = tc.fit_dependence(margins, covariates="season", model="constant", bootstrap=0)
        >>> fit.effect("season", 1, 7, year=2005, distance_km=10)["type"].tolist()
        ['background', 'traffic']
        """
        about = next((known for known in self.covariates if covariate in (known.name, known.option)), None)
        if about is None:
            raise SettingsError(f"The fit has no covariate {covariate}.")
        if about.date is not None and year is None and self.model == "full":
            year = about.year
        grid = prediction_grid(self.layout, type, year, distance_km)
        one, other = (
            grid.assign(**{about.name: about.public([usual] if given is None else about.coded(given))[0]})
            for given, usual in zip((first, second), about.sides, strict=True)
        )
        return self._table(grid, self._differences(one, other, band))

    def adjusted_for(self, grid: pd.DataFrame) -> CovariateFit | None:
        """The model with covariates, if the grid states any."""
        return self.adjusted if any(covariate.name in grid for covariate in self.covariates) else None

    def _has_pairs(self, grid: pd.DataFrame) -> Bools:
        adjusted = self.adjusted_for(grid)
        seen = adjusted.has_pairs(grid) if adjusted else has_pairs(self.cells, grid)
        return seen & self._above_floor(grid)

    @property
    def threshold(self) -> float:
        """The threshold that `level` gives, on the scale of the regime's projection."""
        return self.cells.threshold

    @property
    def threshold_score(self) -> float:
        """The uniform score past which a station's values count."""
        return self.cells.threshold_score

    @property
    def floor_notes(self) -> list[Note]:
        """Where the curves are blank because too few values lie above a floor."""
        return floor_notes(self.cells.pairs, self.threshold_score, self.coefficient)

    def years_above_floor(self, names: Sequence[str], years: ArrayLike) -> Bools:
        """The years in which enough values of all these types lie above their floor."""
        grids = (pd.DataFrame({"type": name, "year": years}) for name in names)
        return np.all([self._above_floor(grid) for grid in grids], axis=0)

    def _above_floor(self, grid: pd.DataFrame) -> Bools:
        return above_floor(self.cells.pairs, self.threshold_score, grid)

    def _table(self, grid: pd.DataFrame, values: Floats) -> pd.DataFrame:
        table = grid.assign(
            coefficient=self.coefficient, estimate=values[0], lower=values[1], upper=values[2]
        )
        last = [covariate.name for covariate in self.covariates if covariate.name in grid]
        table = table[[*table.columns.drop(last), *last]] if last else table
        years = grid["year"].to_numpy(float)
        return table.assign(year=years.astype(int)) if (years % 1 == 0).all() else table
