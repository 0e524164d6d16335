"""Whether extremes stay joint at ever higher levels (dependent) or part ways (independent).

The link keeps θ < 2 and η < 1, so fitted curves can never reach either case. The verdict therefore rests
on closed forms by distance band, with whole months resampled.
"""

from dataclasses import replace
from typing import Any, Unpack

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from tailcore.arrays import Floats
from tailcore.chi.model import paired_model
from tailcore.chi.suite import Suite
from tailcore.dependence.cells.distance_bands import distance_bands
from tailcore.dependence.cells.slots import network_pairs
from tailcore.dependence.cells.sums import network_cells
from tailcore.dependence.closed_form import resampled_rates
from tailcore.dependence.model.allowances import may_last
from tailcore.inference.estimate import Estimate
from tailcore.keywords import SettingsKeywords
from tailcore.margins.matching import matched, takes_margins
from tailcore.margins.result import Margins
from tailcore.parallel import one_blas_thread
from tailcore.settings import Settings
from tailcore.tail import wording as words
from tailcore.tail.bands import percentiles
from tailcore.tail.regimes import Regime

MIN_EXTREME_MONTHS = 8  # fewer give a resample too few distinct values for a 5% limit
_MIN_REPLICATES = 100  # five beyond each limit
ONE_SIDED = (0.05, 0.95)  # each question is one-sided
# The cut-offs keep wrong verdicts rare in the cases of benchmarks/calibration.py, at the price of many
# inconclusive ones.
_NEGLIGIBLE_CHI = 0.05
CLEAR_CHI = 0.1
_HOLDS_UP = 0.85
_NEAR_ONE = 0.85
WELL_BELOW_ONE = 0.8
_MAY_LAST = 0.5  # halfway between what Gaussian and max-stable networks show
MILDER_POWER, MILDEST = 4, 0.3  # level⁴ leaves about four times as many extremes, but is still a tail


@one_blas_thread
@takes_margins
def verdict(
    margins: Margins,
    settings: Settings | None = None,
    *,
    edges: ArrayLike | None = None,
    **options: Unpack[SettingsKeywords],
) -> pd.DataFrame:
    """Whether the rarest extremes still come together, for each type and distance band.

    Always judged at ω = 1/2 by the calibrated method, with at least 100 replicates.

    Parameters
    ----------
    margins : Margins
        From `fit_margins`.
    settings : Settings, optional
        By default, those that go with the margins.
    edges : array_like, optional
        The bands' limits in km, in increasing order. A band holds its upper edge. By default they suit the
        network.
    **options
        Fields of `Settings`, which override it, such as ``level``, ``events`` and ``years``.

    Returns
    -------
    pandas.DataFrame
        A row for each type and band. ``attrs["notes"]`` says which stations were left out.

        - ``type, distance_from_km, distance_to_km``
        - ``verdict``: ``dependent``, ``independent`` or ``inconclusive``
        - ``eta`` and ``chi``, each with one-sided 95% limits ``_lower`` and ``_upper``
        - ``eta_milder, eta_milder_upper, chi_milder``: at a level with about four times as many extremes
        - ``pair_months, extreme_months, reason``
        - ``two_minus_theta`` with ``_lower`` and ``_milder``, by which the verdict goes: unlike χ, it is 0 at
          every level for unrelated stations

    Examples
    --------
    >>> import tailcore as tc
    >>> margins = tc.fit_margins(tc.load("france-simulated"))
    >>> tc.verdict(margins, edges=[300, 1000], types="background")[["type", "verdict"]]
             type      verdict
    0  background  independent
    """
    margins, settings = matched(margins, settings, options)
    settings = replace(settings, method="calibrated", bootstrap=max(settings.bootstrap, _MIN_REPLICATES))
    pairs = network_pairs(margins, settings)
    bands = distance_bands(pairs, edges)

    def rates(regime: Regime, level: float) -> tuple[Floats, Floats]:
        cells = network_cells(margins, replace(settings, regime=regime, omega=0.5, level=level))
        monthly = bands.monthly(cells.sums)
        return resampled_rates(monthly, cells, settings), (monthly.events > 0).sum(axis=0)

    decay, extreme_months = rates(Regime.AI, settings.level)
    table = bands.table.assign(verdict="")
    milder = max(settings.level**MILDER_POWER, MILDEST)
    eta = 1 / (2 * decay)
    table["eta"], (table["eta_lower"], table["eta_upper"]) = eta[0], percentiles(eta[1:], ONE_SIDED)
    suite = Suite(paired_model(margins, settings), (), settings.block)
    in_band = bands.in_panel(suite.model.panel, pairs.resolution)
    chi = Estimate.joined([suite.model.counted(members) for members in in_band])
    table["chi"], (table["chi_lower"], table["chi_upper"]) = chi.value, suite.limits(chi, tail=ONE_SIDED[0])
    eta = 1 / (2 * rates(Regime.AI, milder)[0])
    table["eta_milder"], table["eta_milder_upper"] = eta[0], percentiles(eta[1:], ONE_SIDED)[1]
    table["chi_milder"] = [suite.model.counted(members, milder).value.item() for members in in_band]
    table["pair_months"] = (pairs.rows.sum(axis=0) @ bands.member).round().astype(int)
    table["extreme_months"] = extreme_months
    table["reason"], surplus = "", 2 - 2 * rates(Regime.AD, settings.level)[0]
    table["two_minus_theta"], table["two_minus_theta_lower"] = (
        surplus[0],
        percentiles(surplus[1:], ONE_SIDED)[0],
    )
    table["two_minus_theta_milder"] = 2 - 2 * rates(Regime.AD, milder)[0][0]
    lasting = may_last(pairs) >= _MAY_LAST
    judged = [_confirmed(*judge(band), lasting) for band in table.itertuples()]
    table = table.assign(
        verdict=[word for word, _ in judged], reason=[words.verdict_reason(reason) for _, reason in judged]
    )
    table.attrs["notes"] = pairs.notes
    return table


def _confirmed(word: str, reason: str, lasting: bool) -> tuple[str, str]:
    """Near pairs must agree. By itself a weak lasting link seems to fade, and a strong fading one to last."""
    if word == ("independent" if lasting else "dependent"):
        return "inconclusive", "near_last" if lasting else "near_fade"
    return word, reason


def judge(band: Any) -> tuple[str, str]:
    if band.extreme_months < MIN_EXTREME_MONTHS:
        return "inconclusive", "few"
    if np.isnan([band.eta_upper, band.two_minus_theta_lower]).any():
        return "inconclusive", "no_limits"
    # Under max-stable dependence θ is the same at every level; otherwise it rises towards 2.
    holds_up = band.two_minus_theta >= max(_HOLDS_UP * band.two_minus_theta_milder, _NEGLIGIBLE_CHI)
    # A dependent network's few big months may all be missing from the record; its milder ones are not.
    if band.eta_upper < 1 and band.eta_milder_upper < WELL_BELOW_ONE:
        if holds_up and band.two_minus_theta_lower > _NEGLIGIBLE_CHI:
            return "inconclusive", "chi_holds"
        return "independent", "fades"
    near_one = band.eta_upper >= 1 and min(band.eta, band.eta_milder) > _NEAR_ONE
    if holds_up and band.two_minus_theta_lower > CLEAR_CHI and near_one:
        return "dependent", "lasts"
    if band.eta_upper < 1:
        return "inconclusive", "milder_high"
    return "inconclusive", "open"
