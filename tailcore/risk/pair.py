"""Joint risk for two stations and two levels in measured units."""

from collections.abc import Mapping
from concurrent.futures import Executor
from dataclasses import astuple, dataclass, field
from functools import cache
from typing import Unpack

import pandas as pd

from tailcore.checks import check_number
from tailcore.errors import FitError, SettingsError
from tailcore.keywords import SettingsKeywords
from tailcore.margins.matching import matched, takes_margins
from tailcore.margins.result import Margins
from tailcore.parallel import Progress
from tailcore.reviewing.pair_estimates import estimate_pairs
from tailcore.risk import cautions, tables
from tailcore.risk import wording as words
from tailcore.risk.counts import Basis, expected_counts
from tailcore.risk.model import JointModel, fit_joint_model
from tailcore.risk.record import PairRecord, Runs
from tailcore.risk.stations import StationPair, station_pair, without_stuck_days
from tailcore.settings import Settings
from tailcore.showing import Shown, Summary

LARGEST_LEVEL = 1e15


@dataclass(frozen=True, eq=False, repr=False)
class JointRisk(Shown):
    """What `joint_risk` found for one pair, two levels, a year and a month. Treat the frames as read-only.

    Attributes
    ----------
    table : pandas.DataFrame
        ``estimate, lower, upper, independent``, indexed by quantity. The limits are of a 95% interval, and
        ``independent`` is the figure for unrelated stations with the same margins. The quantities are:

        - ``first``, ``second``, ``both``, ``second_given_first``, ``first_given_second``: chances in the
          chosen month or, by day, on a day of it picked at random.
        - ``return_years_this_month``, ``return_years_any_month``: 1 over the expected number of such months
          or days a year, counting the chosen calendar month or all twelve. Days come in runs, so spells are
          further apart than that.
        - By day, ``days_a_year`` and ``days_this_month`` for both, then ``first_days_a_year``,
          ``second_days_a_year`` and ``second_given_first_all_year``.
    by_month : pandas.DataFrame
        The chance of both in each month of the year: ``month, estimate, lower, upper, independent``. By day,
        ``days, days_lower, days_upper, days_independent`` give the same as days in the month.
    observed : pandas.DataFrame
        Over the months that the two share: ``period, event, months, observed, expected, independent``.
        The period is ``any month``, ``this month`` or ``this year``, and the event ``first``, ``second``
        or ``both``. Each month is expected with its own season and year. By day, read days for months.
    extrapolations : tuple of str
        Why the figures go beyond the data; empty if they do not.
    warnings : tuple of str
        Faults in the fits behind the figures; empty if none was found.
    notes : tuple of str
        How the figures were made and what they assume.
    by_season : pandas.DataFrame
        The expected number of such months or days: ``season, estimate, lower, upper, independent``.
    by_year : pandas.DataFrame
        `observed` for ``both`` in each year: ``year, months`` or ``days, observed, expected, independent``.
    runs : Runs or None
        By day, how the observed days fell into spells: its ``days``, ``spells``, ``longest`` and ``cut``.
    basis : {"replay", "handover", "model"}
        Where the figures come from: the pair's own days, as in `alerts`; the tail model, from where those
        run out; or the network's model alone.
    headline : str
        The answer in plain text, as the dashboard gives it. Empty if the levels are past a fitted margin.
    title, stations, simulated
        The network, the two stations, and whether their values are invented.

    See Also
    --------
    joint_risk : Makes one.

    Examples
    --------
    >>> import tailcore as tc
    >>> margins = tc.fit_margins(tc.load("germany-pm10"), events="days")
    >>> risk = tc.joint_risk(margins, {"DEBE032": 50, "DENI060": 50}, year=2009, month=1, bootstrap=0)
    >>> risk.runs.days, risk.runs.spells
    (58, 29)
    """

    table: pd.DataFrame
    by_month: pd.DataFrame = field(repr=False)
    observed: pd.DataFrame = field(repr=False)
    extrapolations: tuple[str, ...]
    warnings: tuple[str, ...]
    notes: tuple[str, ...]
    by_season: pd.DataFrame = field(default_factory=pd.DataFrame, repr=False)
    by_year: pd.DataFrame = field(default_factory=pd.DataFrame, repr=False)
    runs: Runs | None = None
    basis: Basis = "model"
    headline: str = ""
    title: str = ""
    stations: tuple[str, ...] = ()
    simulated: bool = False

    def _summary(self) -> Summary:
        facts = [f"{' and '.join(self.stations)}, with basis {self.basis!r}."]
        findings = [self.headline or words.TOO_RARE, *self.warnings]
        if self.extrapolations:
            findings.append(" ".join(["This is an extrapolation.", *self.extrapolations]))
        if self.runs:
            findings.append(words.in_runs(*astuple(self.runs)))
        return Summary(
            f"JointRisk: {self.title}", facts, list(filter(None, findings)), self.notes, self.simulated
        )


@takes_margins
def joint_risk(
    margins: Margins,
    levels: Mapping[str, float] | Mapping[str, tuple[float, float]],
    settings: Settings | None = None,
    *,
    year: int,
    month: int,
    executor: Executor | None = None,
    progress: Progress | None = None,
    **options: Unpack[SettingsKeywords],
) -> JointRisk:
    """How often two stations pass their levels on the same day, or in the same month.

    By day, the days that the two share are replayed at the levels of `year`, which gives the same rate and
    interval as `alerts`. For levels that the replay passes in under five spells, the network's tail model
    carries the rate on. The model alone answers by months, for two pollutants, with covariates or rank
    margins, and where the two share no day in some month of the year.

    Parameters
    ----------
    margins : Margins
        From `fit_margins`. They are refitted if the settings ask for others, as ``events="days"`` may.
    levels : mapping
        Two station ids, each with its level in measured units: ``{"A": 200, "B": 180}``. Under
        ``with_pollutant`` the second level is that pollutant's, and one station may take both:
        ``{"A": (120, 50)}``.
    settings : Settings, optional
        By default, those that go with the margins.
    year : int
        The year whose levels the figures are for. Outside a station's record, its nearest year stands in.
    month : int
        From 1 to 12, for the figures that are of one month.
    executor : concurrent.futures.Executor, optional
        Runs the model's resamples side by side.
    progress : callable, optional
        Called as ``progress(done, total)`` while the model is resampled.
    **options
        Fields of `Settings`, which override it. Those that matter most are ``events``, ``years``,
        ``bootstrap`` (0 for no intervals) and ``seed``; and for the tail model ``regime``, ``level``,
        ``model`` and ``covariates``. The levels fix the direction, so ``omega`` plays no part.

    Returns
    -------
    JointRisk
        Chances, days a year and return periods with 95% intervals, beside what was observed.

    Raises
    ------
    SettingsError
        If a station is unknown or has no margin, or a level, the year or the month is out of range.
    FitError
        If a station has no coordinates, a level lies past a rank margin, or the answer needs a model that
        the network has too few extremes for.

    See Also
    --------
    alerts : One limit at any number of stations, and runs of days.

    Examples
    --------
    >>> import tailcore
    >>> margins = tailcore.fit_margins(tailcore.load("germany-pm10"), events="days")
    >>> risk = tailcore.joint_risk(margins, {"DEBE032": 50, "DENI060": 50}, year=2009, month=1)
    >>> risk.basis
    'replay'
    >>> print(f"{risk.table.loc['days_a_year', 'estimate']:.0f} days a year")
    3 days a year
    """
    margins, settings = matched(margins, settings, options)
    ids, values = _two_levels(levels, bool(settings.with_pollutant))
    _check(values, year, month)
    margins, left_out = without_stuck_days(margins, ids, settings)

    @cache
    def source(pooled: bool) -> JointModel:
        model = fit_joint_model(margins, settings, pooled)
        return model.with_bootstrap(settings.bootstrap, executor=executor, progress=progress)

    pair = station_pair(margins, ids, settings, source, estimate_pairs, left_out)
    return assess(pair, values, year, month)


def _two_levels(levels: object, two_pollutants: bool) -> tuple[tuple[str, str], tuple[float, ...]]:
    given = list(levels.items()) if isinstance(levels, Mapping) else []
    if two_pollutants and len(given) == 1:
        station_id, own_levels = given[0]
        if isinstance(own_levels, tuple | list):
            given = [(station_id, level) for level in own_levels]
    if len(given) != 2:
        one_station = ', or one station a level of each pollutant, as in {"A": (120, 50)}'
        raise SettingsError(
            'levels must give two station ids a level each, as in {"A": 200, "B": 180}'
            f"{one_station if two_pollutants else ''}."
        )
    (first_id, first_level), (second_id, second_level) = given
    return (str(first_id), str(second_id)), (first_level, second_level)


def assess(pair: StationPair, levels: tuple[float, ...], year: int, month: int) -> JointRisk:
    """`joint_risk` for a pair that a caller may keep.

    An answer that needs the pair's model has intervals only if the model has replicates.
    """
    _check(levels, year, month)
    for label, level, highest in zip(pair.labels, levels, pair.highest, strict=True):
        if pair.margins.kind == "rank" and level >= highest:
            raise FitError(
                f"Rank margins say nothing past the highest value at {label}, which is {highest:g}. "
                "Choose a lower level, or GEV margins."
            )
    counts = expected_counts(pair, levels, year, month)
    by_day = pair.margins.events == "days"
    table = tables.quantities(counts, month, by_day)
    record = PairRecord.of(pair, levels, counts.basis)
    return JointRisk(
        table=table,
        by_month=tables.by_month(counts, by_day),
        observed=record.totals(year, month),
        extrapolations=tuple(cautions.extrapolations(pair, counts, levels, year, month)),
        warnings=tuple(cautions.warnings(pair, counts, record)),
        notes=tuple(cautions.notes(pair, counts, year)),
        by_season=tables.by_season(counts),
        by_year=record.by_year(),
        runs=record.runs(),
        basis=counts.basis,
        headline=_headline(table, pair, levels, year, month),
        title=pair.margins.network.label,
        stations=tuple(pair.labels),
        simulated=any(side.network.simulated for side in pair.sides),
    )


def _headline(
    table: pd.DataFrame, pair: StationPair, levels: tuple[float, ...], year: int, month: int
) -> str:
    by_day = pair.margins.events == "days"
    figures = table.loc["days_a_year" if by_day else "both"].tolist()
    if not figures[0] > 0:
        return ""
    passing = ""
    if pair.settings.with_pollutant:
        passing = words.each_passes(
            [(side.network.pollutant, side.network.unit) for side in pair.sides], levels
        )
    return words.answer(levels, pair.margins.network.unit, year, None if by_day else month, figures, passing)


def _check(levels: tuple[float, ...], year: int, month: int) -> None:
    check_number("year", year, 1, 9999, whole=True)
    check_number("month", month, 1, 12, whole=True)
    for level in levels:
        check_number("A level", level, -LARGEST_LEVEL, LARGEST_LEVEL)
