"""How the selected stations' levels follow each time covariate, with intervals from blocks of months."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from tailcore.arrays import totals_by
from tailcore.chi.suite import SEASON_MONTHS, compared
from tailcore.covariates.covariate import Covariate
from tailcore.dates import months_of
from tailcore.dependence.cells.slots import Pairs
from tailcore.dependence.cells.split import split_of
from tailcore.inference.estimate import Estimate, jackknife_factor, leverage
from tailcore.inference.outcome import Size
from tailcore.inference.resampling import Resampling
from tailcore.margins.daily.calendar_terms import CalendarTerms
from tailcore.margins.levels import Levels
from tailcore.margins.result import Margins
from tailcore.memory import remembered
from tailcore.parallel import one_blas_thread

COLUMNS = ["effect", "type", "at", "minus", "unit", "estimate", "lower", "upper"]


@dataclass(frozen=True)
class LevelChange:
    """The level at `first` against that at `second`, in ``%`` or the data's unit. No `type` means all."""

    covariate: Covariate
    type: str | None
    first: float
    second: float
    unit: str
    size: Size


@dataclass(frozen=True)
class LevelChanges:
    changes: tuple[LevelChange, ...]


@remembered(kept=4)
def level_changes(margins: Margins, pairs: Pairs, block: int) -> LevelChanges:
    """None where the values are scores already, or those of two pollutants."""
    if pairs.ordered:
        return LevelChanges(())
    in_time = margins.kind == "gev" and not all(covariate.of_pairs for covariate in pairs.covariates)
    return LevelChanges(tuple(_changes(margins, pairs, block)) if in_time else ())


def level_table(changes: Sequence[LevelChange]) -> pd.DataFrame:
    rows = []
    for change in changes:
        values = change.covariate.public([change.first, change.second])
        rows.append((change.covariate.name, change.type or "all", *values, change.unit, *change.size))
    return pd.DataFrame(rows, columns=COLUMNS, dtype=object).astype(dict.fromkeys(COLUMNS[-3:], float))


@one_blas_thread
def _changes(margins: Margins, pairs: Pairs, block: int) -> list[LevelChange]:
    steps = np.arange(pairs.steps[0], pairs.steps[-1] + 1)
    dates = margins.starts[steps]
    by_day = margins.events == "days"
    terms = replace(
        CalendarTerms.over(dates, by_day=by_day),
        falls=margins.laws[0].terms.falls if margins.laws else (),
        covariates=tuple(covariate for covariate in pairs.covariates if covariate.adds_to_margins),
    )
    rows = pd.Index(margins.stations["station_id"]).get_indexer(pairs.stations["station_id"])
    levels = Levels.of(terms, dates, margins.values[rows, steps[0] : steps[-1] + 1].astype(np.float32))
    relative = bool(levels.root.mean() >= 0.5)  # stations on the other scale cannot be averaged with these
    month = months_of(dates) - pairs.months[0]
    months = len(pairs.months)
    resampling = Resampling(0, max(block, SEASON_MONTHS), 0)
    kinds = pairs.stations["type"]
    changes = []
    lengths = np.bincount(month).astype(float)
    monthly_terms = (
        totals_by(month, np.delete(levels.design, terms.spans[1], axis=1), months) / lengths[:, None]
    )
    jackknife = jackknife_factor(leverage(lengths, monthly_terms))
    for binned in split_of(pairs).in_time:
        covariate = binned.covariate
        seen = binned.values.round()
        for first, second in compared(covariate):
            sides_seen = all(np.isin(covariate.around(side), seen).any() for side in (first, second))
            if len(seen) < 2 or not (covariate.numeric or sides_seen):
                continue
            for name in (*kinds.unique(), None):
                chosen = (levels.root == relative) & (name is None or (kinds == name).to_numpy())
                if not chosen.any():
                    continue
                change, errors = levels.change(covariate, first, second, chosen)
                estimate = Estimate(
                    np.array([change]), (totals_by(month, errors, months) * jackknife)[:, None]
                )
                limits = change + np.array([0, -1, 1]) * estimate.uncertainty(resampling).half_width()
                if np.isfinite(limits).all():
                    size = Size(*(100 * np.expm1(limits.clip(max=10)) if relative else limits).tolist())
                    unit = "%" if relative else margins.network.unit
                    changes.append(LevelChange(covariate, name, first, second, unit, size))
    return changes
