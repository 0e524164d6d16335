"""P(m > t | covariates) at one point of one direction, from counts and with no tail model.

The point is a level for each station. Among the rows in which the rarer level is passed, the share in
which the other is too gets a logistic regression on the terms of the dependence fit. That share hardly
depends on how many extremes a period happened to have, and cannot break the upper Fréchet bound.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy import sparse
from scipy.special import expit, ndtri

from tailcore.arrays import Floats
from tailcore.chi.panel import panel_of
from tailcore.dependence.cells.slots import Pairs
from tailcore.dependence.fit import Fit
from tailcore.dependence.model.allowances import leverage_factors
from tailcore.dependence.model.cell_grid import by_column
from tailcore.gam.binomial import Binomial
from tailcore.gam.fitting import GamFit, inverse
from tailcore.gam.smoothing import fit_by_units
from tailcore.inference.estimate import TAIL
from tailcore.pairing.counts import Units, count_pairs
from tailcore.tail.regimes import Regime
from tailcore.tail.widening import Widening, student_factor, widened


@dataclass(frozen=True, eq=False)
class Anchor:
    """`chances` are those of passing each level, the smaller first; `influence` (months, p) is how far one
    more copy of each month would move the coefficients, and `covariance` is theirs if rows were
    independent."""

    regime: Regime
    total: float
    chances: tuple[float, float]
    gam: GamFit
    influence: Floats
    covariance: Floats
    by_day: bool
    fit: Fit

    def rates(self, grid: pd.DataFrame, copies: Floats, noise: Floats) -> Floats:
        """The rates −log P(m > t) / t at the rows of the `grid`, (1 + replicates, rows), the estimate first.

        `copies` (replicates, months) says how many more copies of each month a replicate has. Its fit is one
        Newton step from the plain one, which is close since the loss is convex. Where the draws scatter less
        than independent rows would, standard normal `noise` makes up the rest.
        """
        place = self.fit.layout.place(grid)
        if self.fit.adjusted:
            place = self.fit.adjusted.data(place, grid)
        matrix = self.gam.model.matrix(place)
        logits = (matrix @ self.gam.coef)[None]
        if len(copies):
            by_month = self.influence @ matrix.T
            factor = student_factor(by_month) if self.by_day else np.ones(len(matrix))
            least = ndtri(1 - TAIL) * np.sqrt(np.vecdot(matrix @ self.covariance, matrix).clip(0))
            moved = widened(copies @ by_month, Widening(factor, factor), np.array([least, least]), noise)
            logits = np.vstack([logits, logits + moved])
        rarer, commoner = self.chances
        both = rarer * np.maximum(expit(logits), commoner)
        neither = 1 - rarer - commoner + both
        return -np.log(neither if self.regime.linked else both) / self.total


def slot_counts(
    pairs: Pairs, first_chance: float, second_chance: float, turns: Sequence[bool] = (False, True)
) -> tuple[Floats, Floats]:
    """Rows (months, slots) whose first station passes its level, and those in which both pass theirs.

    The panel's pairs stand for all. Each enters once for each of the `turns`: as it is, or turned round.
    """
    selection = pairs.selection
    slots = len(pairs.types)
    panel = panel_of(selection)
    place = np.full(len(selection.stations), -1)
    place[pairs.kept] = np.arange(len(pairs.kept))
    rows, columns = place[panel.first], place[panel.second]
    panel_slots = pairs.slot[rows, columns]
    used = np.flatnonzero((rows >= 0) & (columns >= 0) & (panel_slots < slots))
    first, second = panel.first[used], panel.second[used]
    counts = count_pairs(
        selection,
        np.concatenate([second if turned else first for turned in turns]),
        np.concatenate([first if turned else second for turned in turns]),
        1 - first_chance,
        second_level=1 - second_chance,
        units=Units.of(selection, pairs.steps - selection.steps.start, pairs.month_of),
    )
    slot = np.tile(panel_slots[used], len(turns))
    weight = np.tile(panel.represents[used] / len(turns), len(turns))
    by_slot = sparse.csr_array((weight, (slot, np.arange(len(slot)))), (slots, len(slot)))
    return (by_slot @ counts.of_first).T, (by_slot @ counts.both).T


def fit_anchor(fit: Fit, total: float) -> Anchor:
    """Fit the share of joint extremes at the point where the projection m is `total`, in `fit`'s direction.

    The two stations' scores there are total × ω and total × (1 − ω).
    """
    settings = fit.settings
    layout = (fit.adjusted or fit).layout
    pairs = fit.cells.pairs
    scores = total * np.array([settings.omega, 1 - settings.omega])
    chances = settings.tail.chance_of_score(scores)
    rarer, commoner = sorted(chances)
    turns: tuple[bool, ...] = (False, True)
    if pairs.ordered and not settings.centred:
        turns = (chances[1] < chances[0],)  # the rarer level comes first
    counts = slot_counts((fit.adjusted or fit).cells.pairs, rarer, commoner, turns)
    trials, successes = (by_column(layout.column, count) for count in counts)

    def month_scores(coef: Floats) -> Floats:
        share = expit(layout.design.predict(coef[None])).reshape(layout.observed.shape)
        residuals = successes - trials * share[layout.period]
        return layout.by_month(layout.design.project_within(residuals, layout.period))

    def score_covariance(coef: Floats) -> Floats:
        return settings.resampling.covariance(month_scores(coef))

    periods = np.arange(len(layout.years))[:, None] == layout.period
    response = Binomial((periods @ trials).reshape(1, -1), (periods @ successes).reshape(1, -1))
    gam = fit_by_units(layout.model, layout.design, response, score_covariance)
    # A trend that was shrunk away is still uncertain, so resampling leaves straight lines free.
    free = np.where(layout.model.straight, 0.0, gam.penalty)
    covariance = inverse(gam.information, free)
    influence = month_scores(gam.coef) @ covariance
    by_day = pairs.events == "days"
    if by_day:  # as for the bands of the tail fits
        influence *= leverage_factors(layout)[:, None]
    return Anchor(
        settings.tail, total, (float(rarer), float(commoner)), gam, influence, covariance, by_day, fit
    )
