"""What a fitted regression cannot support, found out and put into sentences."""

import numpy as np
import pandas as pd

from tailcore.gam.fitting import GamFit
from tailcore.regression.covariate_groups import factors_of
from tailcore.regression.sample import Sample
from tailcore.regression.tail_rows import TailRows
from tailcore.wording.phrases import SYMBOLS, listing

MIN_LEVEL_EVENTS = 5
_EVENTS_PER_FREEDOM = 15
_FEW_BLOCKS = 30
_ON_BOUND = 7.0


def unsupported_levels(sample: Sample, tally: TailRows) -> dict[str, list[object]]:
    """The levels of each factor that have too few extreme rows for any estimate."""
    found = {}
    for name in factors_of([block.term for block in sample.cells.model.blocks]):
        events = sample.covariates[name].iloc[tally.extreme].value_counts()
        events = events.reindex(pd.unique(sample.cells.data[name]), fill_value=0)
        if levels := events.index[events < MIN_LEVEL_EVENTS].tolist():
            found[name] = levels
    return found


def fit_warnings(sample: Sample, tally: TailRows, gam: GamFit) -> list[str]:
    warnings = []
    if not gam.converged:
        warnings.append("The fit did not converge: do not rely on these estimates. Try a simpler formula.")
    for name, levels in unsupported_levels(sample, tally).items():
        warnings.append(
            f"No estimate where {name} is {listing(levels)}: fewer than {MIN_LEVEL_EVENTS} rows there pass "
            "the threshold. A lower level or a varying threshold may help."
        )
    if (events := len(tally.extreme)) < _EVENTS_PER_FREEDOM * max(gam.edf.sum(), 3):
        warnings.append(
            f"Only {events:,} rows pass the threshold, so the estimates, bands and tests are rough."
        )
    if sample.block is not None and (blocks := len(np.unique(sample.block[tally.extreme]))) < _FEW_BLOCKS:
        warnings.append(f"The extreme rows lie in only {blocks} blocks, so the bands may be too narrow.")
    return warnings


def fit_notes(sample: Sample, tally: TailRows, gam: GamFit) -> list[str]:
    notes, cells, scale = [], sample.cells, tally.scale
    lines = cells.matrix[:, gam.model.straight]
    if np.linalg.matrix_rank(lines.T @ lines, hermitian=True, rtol=1e-10) < lines.shape[1]:
        notes.append("Some terms overlap entirely. The estimates stand, but those terms' own effects do not.")
    predictor = cells.matrix @ gam.coef
    for sign, meaning in ((1, "independence"), (-1, "full dependence")):
        if (share := cells.rows @ (sign * predictor > _ON_BOUND) / cells.rows.sum()) > 0.05:
            notes.append(
                f"For {share:.0%} of rows, {SYMBOLS[scale.name]} lies on its bound ({meaning}). "
                "The link is flat there, so the terms' coefficients and standard errors say little."
            )
    return notes
