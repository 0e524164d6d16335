"""Each station's measured days above the limit in each year, and whether they were too many.

No model takes part, so a station without a margin is judged like any other.
"""

from calendar import monthrange
from typing import Any

import numpy as np
import pandas as pd

from tailcore.alerting.measured import Measured
from tailcore.alerting.rule import WHOLE_YEAR, Rule
from tailcore.arrays import Bools, Floats, Ints, ratio

BREACH, UNKNOWN, WITHIN = STATUSES = ("breach", "unknown", "within")
"""From the worst to the best."""
FEW_DAYS, HOURS, NO_VALUES = "few days", "hours", "no values"
"""Why a status is unknown."""
ROUNDING, STUCK, GAPS = "rounding", "stuck values", "missing days"
"""What a status of within hangs on."""
LEAST_COVERAGE = 0.85
"""The share of a year's days that an all-clear needs, as in Annex V of Directive (EU) 2024/2881."""


def station_years(measured: Measured, rule: Rule) -> pd.DataFrame:
    """A row for each station and year with a value, even a stuck one."""
    years = np.unique(measured.years).tolist()
    coverage = {year: _coverage(measured, rule, year) for year in years}
    tables = []
    for year in years:
        days = measured.years == year
        values = measured.values[:, days]
        month_starts = np.unique(measured.months[days], return_index=True)[1]
        columns = {
            "station_id": measured.ids,
            "year": year,
            "observed": (values > rule.threshold).sum(axis=1),
            "unrounded": (values > rule.limit).sum(axis=1),
            "days_reported": np.isfinite(values).sum(axis=1),
            "months_reported": np.logical_or.reduceat(np.isfinite(values), month_starts, axis=1).sum(axis=1),
            "covered": coverage[year] >= LEAST_COVERAGE,
        }
        if rule.allowed is not None:
            columns |= _judged(measured, rule, year, coverage)
        tables.append(pd.DataFrame(columns)[np.isfinite(measured.with_stuck[:, days]).any(axis=1)])
    return pd.concat(tables, ignore_index=True)


def _coverage(measured: Measured, rule: Rule, year: int) -> Floats:
    """The share of the rule's season that each station measured."""
    days = (measured.years == year) & np.isin(measured.months % 12 + 1, rule.season)
    return np.isfinite(measured.values[:, days]).sum(axis=1) / _length(year, rule.season)


def _length(year: int, months: range) -> int:
    return sum(monthrange(year, month)[1] for month in months)


def _judged(measured: Measured, rule: Rule, year: int, coverage: dict[int, Floats]) -> dict[str, Any]:
    """``averaged, status, doubt, cut_measured`` of every station."""
    assert rule.allowed is not None
    covered = {
        past: share >= LEAST_COVERAGE for past, share in coverage.items() if 0 <= year - past < rule.years
    }
    days, deciding = _averaged(measured.values, measured.years, covered, rule)
    breach = deciding > rule.threshold
    missing = _length(year, WHOLE_YEAR) - np.isfinite(measured.values[:, measured.years == year]).sum(axis=1)
    enough = covered[year] | (days + missing <= rule.allowed)
    hours_unknown = (24 * days > rule.allowed) & rule.hourly
    unknown = ~breach & (hours_unknown | ~enough)
    stuck_decides = np.zeros(len(days), bool)
    if measured.stuck:
        stuck_decides = _averaged(measured.with_stuck, measured.years, covered, rule)[1] > rule.threshold
    doubts = {
        "": breach,
        FEW_DAYS: ~enough,
        HOURS: hours_unknown,
        ROUNDING: deciding > rule.limit,
        STUCK: stuck_decides,
        GAPS: days > (rule.allowed + 0.5) * coverage[year],  # at the pace of the measured days
    }
    says_cut = breach if rule.hourly else ~unknown
    return {
        "averaged": days,
        "status": np.select([breach, unknown], [BREACH, UNKNOWN], WITHIN),
        "doubt": np.select(list(doubts.values()), list(doubts), ""),
        "cut_measured": np.where(says_cut, rule.cut_from(deciding), np.nan),
    }


def _averaged(values: Floats, years: Ints, covered: dict[int, Bools], rule: Rule) -> tuple[Floats, Floats]:
    """Days a year above the limit over the years of `covered`, and the highest value past the allowed days.

    The law averages the years that are covered. The others count too if that makes it worse, since their
    days above the limit were measured.
    """
    assert rule.allowed is not None
    blocks = [values[:, years == year] for year in covered]
    choices = [[np.isfinite(block).sum(axis=1) > 0 for block in blocks]]
    if len(blocks) > 1:
        choices.append(list(covered.values()))
    days, deciding = [], []
    for counted in choices:
        kept = [np.where(rows[:, None], block, np.nan) for rows, block in zip(counted, blocks, strict=True)]
        pooled = np.hstack(kept)
        year_count = np.sum(counted, axis=0)
        days.append(ratio((pooled > rule.threshold).sum(axis=1), year_count))
        deciding.append(highest_after(pooled, rule.allowed * year_count))
    return np.max(days, axis=0), np.max(deciding, axis=0)


def highest_after(values: Floats, allowed: Ints | int) -> Floats:
    """The highest value of each row once its `allowed` highest are set aside; −inf if none is left."""
    padded = np.pad(np.where(np.isnan(values), -np.inf, values), [(0, 0), (1, 0)], constant_values=-np.inf)
    places = np.maximum(values.shape[1] - np.asarray(allowed), 0)
    return np.sort(padded, axis=1)[np.arange(len(values)), places]
