"""What a fitted regression cannot support."""

import numpy as np
import pandas as pd

from tailcore.gam.fitting import GamFit
from tailcore.regression import wording as say
from tailcore.regression.covariate_groups import factors_of
from tailcore.regression.sample import UsableRows
from tailcore.regression.tail_rows import TailRows

MIN_LEVEL_EVENTS = 5  # a rate from n events errs by about 1 / √n: with fewer, by half of itself or more
_EVENTS_PER_FREEDOM = 15  # the middle of the usual rule of thumb, 10 to 20 events for each parameter
_LEAST_FREEDOM = 3  # so that even a constant is called rough until its rate is known to about 15%
_FEW_BLOCKS = 30  # the usual rule of thumb, below which resampled clusters understate the spread
_ON_BOUND = 7.0  # a predictor past this is within a thousandth of the link's range from its end
_BOUND_SHARE = 0.05  # fewer rows than this on the bound are just the end of a curve
_OVERLAP = 1e-10  # relative eigenvalues this small are rounding error


def unsupported_levels(sample: UsableRows, tally: TailRows) -> dict[str, list[object]]:
    """The levels of each factor that have too few extreme rows for any estimate."""
    unsupported = {}
    for name in factors_of([block.term for block in sample.cells.model.blocks]):
        events = sample.covariates[name].iloc[tally.extreme].value_counts()
        events = events.reindex(pd.unique(sample.cells.data[name]), fill_value=0)
        if levels := events.index[events < MIN_LEVEL_EVENTS].tolist():
            unsupported[name] = levels
    return unsupported


def fit_warnings(sample: UsableRows, tally: TailRows, gam: GamFit) -> list[str]:
    warnings: list[str] = [] if gam.converged else [say.not_converged()]
    for name, levels in unsupported_levels(sample, tally).items():
        warnings.append(say.levels_unsupported(name, levels, MIN_LEVEL_EVENTS))
    events = len(tally.extreme)
    if events < _EVENTS_PER_FREEDOM * max(gam.edf.sum(), _LEAST_FREEDOM):
        warnings.append(say.few_events(events))
    if sample.block is not None:
        blocks = len(np.unique(sample.block[tally.extreme]))
        if blocks < _FEW_BLOCKS:
            warnings.append(say.few_blocks(blocks))
    return warnings


def fit_notes(sample: UsableRows, tally: TailRows, gam: GamFit) -> list[str]:
    notes: list[str] = []
    cells = sample.cells
    lines = cells.matrix[:, gam.model.straight]
    if np.linalg.matrix_rank(lines.T @ lines, hermitian=True, rtol=_OVERLAP) < lines.shape[1]:
        notes.append(say.terms_overlap())
    predictor = cells.matrix @ gam.coef
    for sign in (1, -1):
        share = cells.rows @ (sign * predictor > _ON_BOUND) / cells.rows.sum()
        if share > _BOUND_SHARE:
            notes.append(say.on_bound(share, tally.scale.name, independent=sign > 0))
    return notes
