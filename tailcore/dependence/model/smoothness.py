"""Fits the rate's GAM to a layout's cells, by either method."""

from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np

from tailcore.arrays import Floats, Ints
from tailcore.chi.model import Trend
from tailcore.chi.suite import Suite
from tailcore.dependence.model.cell_grid import CellGrid, effects_of
from tailcore.dependence.model.same_months import MonthEffects
from tailcore.dependence.model.scores import score_covariance
from tailcore.gam.fitting import GamFit, fit_at, warm_start
from tailcore.gam.model import Block
from tailcore.gam.smoothing import fit_by_criterion, fit_by_units
from tailcore.inference.joint import JointOutcome
from tailcore.settings import Settings
from tailcore.tail.likelihood import RateResponse

# What a term must gain on held-out months, in units of the gain that noise alone would give it. At 1 a noise
# term is kept one time in three. A term of z standard errors keeps about 1 − strictness / z² of its size.
# χ's tests are sharper than this criterion, so they say which applies. benchmarks/bends.py shows the result.
_SHOWN = 0.0
_USUAL = 2.0
_DOUBTED = 8.0
# Where a bend is shown, the penalty on the year spline's roughest function, against its information.
_ROUGHEST_PENALTY = 0.5
# Only the gentlest bends that hold this share of the one in χ are freed, and no more than so many.
# θ and η are noisier than χ, and in rougher bends they would draw chance.
_BEND_HELD, _MOST_BENDS = 0.97, 5
_HEAVY = 20.0  # times their information: the penalty on the rest
_STANDARDISING_ROUNDS = 2  # how far a month moves a type depends on its level, which the first round corrects


class CellFit(NamedTuple):
    """Under ``calibrated``, `layout` and `response` are standardised to the same months."""

    layout: CellGrid
    response: RateResponse
    gam: GamFit


def fit_cells(
    layout: CellGrid, response: RateResponse, settings: Settings, suite: Suite, year: Ints
) -> CellFit:
    """Choose the smoothness and fit. `year` is that of each month."""
    model, design = layout.model, layout.design
    if settings.method == "published":
        gam = fit_by_criterion(model, design, response, settings.smoothing, steady=True)
        return CellFit(layout, response, gam)

    by_block = [_strictness(block, layout, suite) for block in model.blocks]
    strictness = np.repeat(by_block, [len(block.straight) for block in model.blocks])
    spread = partial(score_covariance, layout, response, settings.resampling)
    pooled = fit_by_units(model, design, response, spread, strictness)
    penalty = pooled.penalty.copy()
    for block, span in zip(model.blocks, model.columns, strict=True):
        if "year" in effects_of(block) and _holds_a_bend(block, layout, suite):
            bending = _types_of(block, layout).intersection(suite.bending).pop()
            information = pooled.information.diagonal()[span]
            bends = _bends_needed(block, suite, bending)
            penalty[span] = _light_penalty(block, information, penalty[span], bends)

    gam = pooled
    for _ in range(_STANDARDISING_ROUNDS):
        standard = MonthEffects.of(layout, response, gam.coef, year).standardised()
        in_same_months = replace(response, sums=standard.totals())
        gam = fit_at(model, design, in_same_months, penalty, warm_start(design, gam.coef))
    return CellFit(standard, in_same_months, gam)


def _strictness(block: Block, layout: CellGrid, suite: Suite) -> float:
    """What a term must gain on held-out months to be kept, given what the tests on χ have shown.

    Nothing, for a shape that they show. More than usual, for a year term of types in which they show no
    change.
    """
    effects = effects_of(block)
    if effects == ["year"] and _holds_a_bend(block, layout, suite):
        return _SHOWN
    if "year" in effects:
        changing = [*suite.trending, *suite.bending]
        return _DOUBTED if _types_of(block, layout).isdisjoint(changing) else _USUAL
    for covariate in suite.model.covariates:
        if effects == [covariate.name] and block.level in suite.shape(covariate.name).shown_for:
            return _SHOWN
    return _USUAL


def _types_of(block: Block, layout: CellGrid) -> set[str]:
    """A year term without a level is the reference type's, and one with a level departs from that."""
    return {layout.reference} if block.level is None else {layout.reference, str(block.level)}


def _holds_a_bend(block: Block, layout: CellGrid, suite: Suite) -> bool:
    """Whether a bend that χ shows needs this year term. Two types that both bend may well bend alike."""
    return len(_types_of(block, layout).intersection(suite.bending)) == 1


def _bends_needed(block: Block, suite: Suite, name: str) -> int:
    """How many of a year term's bends, from the gentlest on, it takes to follow a type's curve of χ."""
    bend = suite.bend.overall
    names = bend.types if isinstance(bend, JointOutcome) and name in bend.types else (name,)
    years = suite.model.within_pairs(name, Trend.BENDING).years.astype(float)
    curve = suite.model.near_together(names, years, {}).value
    columns = np.column_stack([np.ones(len(years)), block.bases[0](years)])
    # In a QR decomposition each column adds what the earlier ones lack. The first two make the straight line.
    held = np.cumsum((np.linalg.qr(columns)[0].T @ curve)[2:] ** 2)
    return min(int(np.searchsorted(held, _BEND_HELD * held[-1])) + 1, _MOST_BENDS)


def _light_penalty(block: Block, information: Floats, chosen: Floats, bends: int) -> Floats:
    """Frees a term's first `bends` in the year, where it is straight in distance.

    The criterion has one weight for all bends, so the noise in rough ones would cost it the gentle ones too.
    """
    in_year, *in_distance = block.orders
    roughness = block.bases[0].roughness
    light = _ROUGHEST_PENALTY * information * roughness[in_year] / roughness.max()
    penalty = np.where(sum(in_distance) == 0, light, chosen)
    return np.where(in_year <= bends, penalty, np.maximum(chosen, _HEAVY * information))
