"""Joint risk for two stations and two levels in measured units."""

from collections.abc import Mapping
from concurrent.futures import Executor
from dataclasses import dataclass, field
from functools import cache
from typing import Any

import numpy as np
import pandas as pd

from tailcore.arrays import Floats
from tailcore.checks import check_number
from tailcore.errors import FitError, SettingsError
from tailcore.margins.matching import matched, takes_margins
from tailcore.margins.result import Margins
from tailcore.parallel import Progress
from tailcore.risk import cautions
from tailcore.risk.margin_draws import chance_draws
from tailcore.risk.model import JointModel, fit_joint_model
from tailcore.risk.stations import StationPair, station_pair
from tailcore.settings import Settings
from tailcore.tail.bands import percentiles

MONTHS = np.arange(1, 13)


@dataclass(frozen=True, eq=False)
class JointRisk:
    """The answer for one pair, two levels, a year and a month.

    Attributes
    ----------
    table
        ``estimate, lower, upper, independent``, indexed by quantity. ``first``, ``second``, ``both``,
        ``second_given_first`` and ``first_given_second`` are chances in the chosen month.
        ``return_years_this_month`` is the mean number of years between such events in that calendar month,
        and ``return_years_any_month`` between such months of any season, both under the chosen year's
        conditions. ``independent`` is the figure for independent stations with the same margins.
    by_month
        The chance of both in each month of the year: ``month, estimate, lower, upper, independent``.
    observed
        Over the months that the two share: ``period, event, months, observed, expected, independent``.
        The period is ``any month``, ``this month`` or ``this year``, and the event ``first``, ``second``
        or ``both``. Each month is expected with its own season and year.
    extrapolations
        Why the figures go beyond the data; empty if they do not.
    warnings
        Faults in the fits behind the figures; empty if none was found.
    notes
        How the figures were made and what they assume, as plain sentences.
    """

    table: pd.DataFrame
    by_month: pd.DataFrame = field(repr=False)
    observed: pd.DataFrame = field(repr=False)
    extrapolations: tuple[str, ...]
    warnings: tuple[str, ...]
    notes: tuple[str, ...]


@takes_margins
def joint_risk(
    margins: Margins,
    levels: Mapping[str, float],
    settings: Settings | None = None,
    *,
    year: int,
    month: int,
    executor: Executor | None = None,
    progress: Progress | None = None,
    **options: Any,
) -> JointRisk:
    """The chance that two stations' monthly maxima both exceed their levels, with 95% intervals.

    Dependence is that of all the selected pairs of their types at their distance, not the pair's own.

    Parameters
    ----------
    levels
        Two station ids, each with its level in measured units: ``{"A": 200, "B": 180}``.
    settings, **options, executor, progress
        As for `fit_dependence`. The levels fix the direction, so ``omega`` plays no part.
    """
    margins, settings = matched(margins, settings, options)
    if not isinstance(levels, Mapping) or len(levels) != 2:
        raise SettingsError('levels must give two station ids a level each, as in {"A": 200, "B": 180}.')
    (first, second), values = map(str, levels), tuple(levels.values())
    _check(values, year, month)

    @cache
    def source(pooled: bool) -> JointModel:
        model = fit_joint_model(margins, settings, pooled)
        return model.with_bootstrap(settings.bootstrap, executor=executor, progress=progress)

    pair = station_pair(margins, (first, second), settings, source)
    return assess(pair, values, year, month)


def assess(pair: StationPair, levels: tuple[float, ...], year: int, month: int) -> JointRisk:
    """`joint_risk` for a pair that a caller may keep. It has intervals if the pair's model has replicates."""
    _check(levels, year, month)
    for label, level, highest in zip(pair.labels, levels, pair.highest, strict=True):
        if pair.margins.kind == "rank" and level >= highest:
            raise FitError(
                f"Rank margins say nothing past the highest value at {label}, which is {highest:g}. "
                "Choose a lower level, or GEV margins."
            )
    law = pair.law(year, replicates=True)
    own = np.repeat(np.array(pair.chances(year, MONTHS, levels))[:, None], len(law.tail), axis=1)
    if (draws := chance_draws(pair, levels, year, len(law.tail) - 1)) is not None:
        own[:, 1:] = draws
    first, second = own
    both = law.both(first[:, None], second[:, None])[:, 0]
    whole = ~np.isnan(both + law.tail[:, 0, :1]).any(axis=1)
    first, second, both = first[whole], second[whole], both[whole]

    fitted, independent = (_quantities(first, second, joint, month) for joint in (both, first * second))
    table = _summary(fitted.to_numpy(), fitted.columns).assign(independent=independent.iloc[0])
    by_month = _summary(both, pd.Index(MONTHS, name="month")).assign(independent=first[0] * second[0])
    observed = _observed(pair, levels, year, month)
    chances = table["estimate"]
    return JointRisk(
        table.rename_axis("quantity"),
        by_month.reset_index(),
        observed,
        tuple(cautions.extrapolations(pair, law, levels, year, month, chances)),
        tuple(cautions.warnings(pair)),
        tuple(cautions.notes(pair, law, chances, len(both) - 1, draws is not None)),
    )


def _check(levels: tuple[float, ...], year: int, month: int) -> None:
    check_number("year", year, 1, 9999, whole=True)
    check_number("month", month, 1, 12, whole=True)
    for level in levels:
        check_number("A level", level, -1e15, 1e15)


def _quantities(first: Floats, second: Floats, both: Floats, month: int) -> pd.DataFrame:
    """A row per replicate, from chances (replicates, 12)."""
    a, b, joint = (chances[:, month - 1] for chances in (first, second, both))
    with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
        columns = {
            "first": a,
            "second": b,
            "both": joint,
            "second_given_first": joint / a,
            "first_given_second": joint / b,
            "return_years_this_month": 1 / joint,
            # Expected counts add up whether or not one month depends on the next.
            "return_years_any_month": 1 / both.sum(axis=1),
        }
    return pd.DataFrame(columns)


def _summary(values: Floats, index: pd.Index) -> pd.DataFrame:
    """The estimate in row 0, and percentile limits of the other rows that always hold it."""
    estimate, (lower, upper) = values[0], percentiles(values[1:], outward=True)
    limits = {"lower": np.minimum(lower, estimate), "upper": np.maximum(upper, estimate)}
    return pd.DataFrame({"estimate": estimate, **limits}, index=index)


def _observed(pair: StationPair, levels: tuple[float, ...], year: int, month: int) -> pd.DataFrame:
    shared, rows = pair.shared, []
    first, second = pair.chances(shared["year"], shared["month"], levels)
    both = pair.law(shared["year"]).both(first[:, None], second[:, None])[0, :, 0] if len(shared) else first
    a, b = shared["first"] > levels[0], shared["second"] > levels[1]
    events = {
        "both": (a & b, both, first * second),
        "first": (a, first, first),
        "second": (b, second, second),
    }
    periods = {
        "any month": shared["month"] > 0,
        "this month": shared["month"] == month,
        "this year": shared["year"] == year,
    }
    for period, kept in periods.items():
        for event, counts in events.items():
            rows.append((period, event, kept.sum(), *(count[kept].sum() for count in counts)))
    return pd.DataFrame(rows, columns=["period", "event", "months", "observed", "expected", "independent"])
