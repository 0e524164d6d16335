"""The public functions, each of which gives the table that its command prints."""

from collections.abc import Iterable, Sequence
from typing import Unpack

import pandas as pd

from tailcore.errors import SettingsError
from tailcore.keywords import SettingsKeywords
from tailcore.margins.matching import matched, takes_margins
from tailcore.margins.result import Margins
from tailcore.network import Network
from tailcore.reviewing.closure import closing
from tailcore.reviewing.episode_days import EpisodeRule, measured_episodes, need_days, own_episodes
from tailcore.reviewing.pair_estimates import estimate_pairs
from tailcore.reviewing.plans import plan_closing
from tailcore.reviewing.station_review import Review
from tailcore.reviewing.wording.closing import keep_needs_plan, nothing_to_close, plan_or_close
from tailcore.reviewing.wording.episodes import not_by_months
from tailcore.reviewing.wording.stations import ONE_INPUT, by_months
from tailcore.settings import Settings

_PAIR_COLUMNS = "station_a station_b distance_km chi lower upper chi_at_distance chi_counted extremes weight"


@takes_margins
def pairs(
    margins: Margins, settings: Settings | None = None, **options: Unpack[SettingsKeywords]
) -> pd.DataFrame:
    """Each pair's χ: the chance that one station is past ``level`` when the other is.

    A pair's own count is shrunk towards what its distance and types predict. Pairs are of any types.

    Parameters
    ----------
    margins : Margins
        From `fit_margins`.
    settings : Settings, optional
        Pairs follow ``level``, ``max_distance``, the selection of stations and years, and the options of
        the margins.
    **options
        Fields of `Settings`, which override it.

    Returns
    -------
    pandas.DataFrame
        A row for each pair. ``attrs["notes"]`` says what was left out.

        - ``station_a, station_b, distance_km``
        - ``chi, lower, upper``: the estimate, and its 95% interval
        - ``chi_at_distance``: what the distance and types predict
        - ``chi_counted``: the pair's own count, missing if it had no extreme while both reported
        - ``extremes``: those on which the count rests, the mean of the two stations'
        - ``weight``: that of the count in ``chi``

    Raises
    ------
    FitError
        If the selection leaves no pair, or no extreme.

    Examples
    --------
    >>> import tailcore as tc
    >>> margins = tc.fit_margins(tc.load("towns-simulated"), events="days", margins="rank")
    >>> table = tc.pairs(margins, station_ids=["SIM01", "SIM02", "SIM03"])
    >>> table[["station_a", "station_b", "chi_counted"]].round(1)
      station_a station_b  chi_counted
    0     SIM01     SIM02          0.5
    1     SIM01     SIM03          0.5
    2     SIM02     SIM03          0.5
    """
    estimates = estimate_pairs(*matched(margins, settings, options))
    return _noted(estimates.table()[_PAIR_COLUMNS.split()], estimates.notes)


@takes_margins
def review(
    margins: Margins,
    settings: Settings | None = None,
    *,
    close: Iterable[str] | None = None,
    faint_regions: bool = False,
    plan: int | None = None,
    keep: Iterable[str] | None = None,
    limit: float | None = None,
    **options: Unpack[SettingsKeywords],
) -> pd.DataFrame:
    """Each station's region, best stand-in and flag, or the stations that can best close together.

    Parameters
    ----------
    margins : Margins
        From `fit_margins`. With `close`, `plan` or `limit`, monthly margins are refitted by day where there
        are days, unless ``events="months"`` is given.
    settings : Settings, optional
        The review follows ``level``, ``max_distance``, ``seed``, the selection of stations and years, and
        the options of the margins.
    close : iterable of str, optional
        Ids of stations to close. Only they are listed, each with its best stand-in among the rest.
    faint_regions : bool, default False
        Number groups even where their borders take too little to make them regions.
    plan : int, optional
        As `close`, for so many stations that can best close together.
    keep : iterable of str, optional
        Ids of stations that must stay in a `plan`.
    limit : float, optional
        Judge stand-ins on days above this value, in measured units. Where it is passed too rarely, a `plan`
        goes by extreme days and says so.
    **options
        Fields of `Settings`, which override it.

    Returns
    -------
    pandas.DataFrame
        A row for each station, the most replaceable first. ``attrs["findings"]`` sums it up in sentences,
        with any reasons to keep a station, and ``attrs["notes"]`` says what was left out.

        - ``station_id, name, type, last_year``
        - ``open``: a station that has closed already has no stand-in, and is none
        - ``stand_in, caught, lower, upper``: the share of the station's ``extremes`` at which its stand-in
          was extreme too, in years that were not used to choose it, with a 95% interval
        - ``false_a_year``: the stand-in's false alarms
        - ``together``: the share that a regression on the best stand-ins catches, with as many alarms
        - ``distinct_for``: other pollutants for which the station lacks a good stand-in
        - ``region, region_stays``: missing where there is no region; the share of resamples that keep it
        - ``flag, flag_kind, flag_from, flag_to``: empty for a sound station

    Raises
    ------
    SettingsError
        For an unknown station, `plan` with `close`, or `keep` without `plan`.
    FitError
        If the selection leaves no pair, or too few stations can close.

    Examples
    --------
    >>> import tailcore as tc
    >>> margins = tc.fit_margins(tc.load("towns-simulated"), events="days", margins="rank")
    >>> table = tc.review(margins, plan=2, keep=["SIM01"])
    >>> table[["station_id", "stand_in", "caught"]].round(1)
      station_id stand_in  caught
    0      SIM33    SIM35     0.6
    1      SIM05    SIM01     0.6
    """
    closed, kept = _ids(close), _ids(keep)
    if plan is not None and closed:
        raise SettingsError(plan_or_close())
    if plan is None and kept:
        raise SettingsError(keep_needs_plan())
    if isinstance(margins, Margins) and goes_by_day(margins.network, plan, closed, limit):
        options.setdefault("events", "days")
    reviewed = Review(*matched(margins, settings, options), faint_regions, limit)
    notes: list[str] = []
    if reviewed.margins.events == "months":
        notes.append(by_months(reviewed.margins.network.daily is not None))
    if plan is None and not closed:
        findings = [reviewed.on_stand_ins(), reviewed.on_regions(), reviewed.on_flags()]
        findings += reviewed.on_other_pollutants()
        return _noted(reviewed.table(), (*notes, *reviewed.notes), *findings, ONE_INPUT)
    if plan is not None:
        planned = plan_closing(reviewed.network, plan, kept)
        closure = planned.closure
        findings = list(planned.findings())
        notes += planned.notes
    elif reviewed.network.rows(closed).size:
        closure = closing(reviewed.network, closed)
        findings = closure.findings()
    else:
        table = reviewed.table()
        return _noted(table[table["station_id"].isin(closed)].reset_index(drop=True), (), nothing_to_close())
    notes += [*reviewed.far, *reviewed.network.notes, *closure.notes]
    findings += [*closure.cautions(), *reviewed.on_other_pollutants(closure)]
    return _noted(reviewed.table(closure), tuple(notes), *findings, ONE_INPUT)


def goes_by_day(network: Network, plan: int | None, close: Sequence[str] | None, limit: float | None) -> bool:
    """Whether a review takes days unasked. Months leave too few extremes to close a station on."""
    return network.daily is not None and (plan is not None or bool(close) or limit is not None)


def _ids(station_ids: Iterable[str] | None) -> list[str]:
    if isinstance(station_ids, str):
        return [station_ids]
    return [] if station_ids is None else list(map(str, station_ids))


@takes_margins
def episodes(
    margins: Margins,
    settings: Settings | None = None,
    *,
    limit: float | None = None,
    share: float | None = None,
    at_least: int | None = None,
    order: str = "breadth",
    **options: Unpack[SettingsKeywords],
) -> pd.DataFrame:
    """Runs of days on which many stations are extreme.

    Parameters
    ----------
    margins : Margins
        From `fit_margins`. Monthly margins are refitted by day. With ``margins="rank"``, episodes are of the
        highest values, and otherwise of values that are unusual for the season.
    settings : Settings, optional
        Episodes follow ``level``, the selection of stations and years, and the options of the margins.
    limit : float, optional
        A station is extreme above this value, in measured units. Without one, it is extreme past ``level``.
    share : float, optional
        The share of the reporting stations that must be extreme: 0.25, or 0 if `at_least` is given.
    at_least : int, optional
        The number of stations that must be extreme, by default 2.
    order : {"breadth", "severity"}, default "breadth"
        The widest first, or the worst.
    **options
        Fields of `Settings`, which override it.

    Returns
    -------
    pandas.DataFrame
        A row for each episode. ``attrs`` has ``findings`` and ``notes``.

        - ``start, end, days``
        - ``widest``: the day with most extreme ``stations``, which are that ``share`` of those ``reporting``
        - ``peak``: in episodes of the highest values, the day of the highest; otherwise the widest day
        - ``highest_value, highest_station``
        - ``touched``: the stations that were extreme on any of its days
        - ``severity``: grows with how high the values were, at how many stations and for how long

    Raises
    ------
    DataError
        If the dataset has no daily values.
    FitError
        If fewer stations are selected than must be extreme.

    Examples
    --------
    >>> import tailcore as tc
    >>> margins = tc.fit_margins(tc.load("towns-simulated"), events="days", margins="rank")
    >>> table = tc.episodes(margins, order="severity")
    >>> table[["start", "days", "stations"]].head(2)
           start  days  stations
    0 2015-12-14     5        39
    1 2016-01-25     5        35
    """
    rule = EpisodeRule(limit, share, at_least, order)
    if options.get("events") == "months":
        raise SettingsError(not_by_months())
    if isinstance(margins, Margins):
        need_days(margins.network)
    margins, settings = matched(margins, settings, {**options, "events": "days"})
    if limit is None:
        identified = own_episodes(margins, settings, rule)
    else:
        identified = measured_episodes(margins.network, settings, rule)
    return _noted(identified.table, identified.notes, *identified.findings(margins.network.unit))


def _noted(table: pd.DataFrame, notes: tuple[str, ...], *findings: str) -> pd.DataFrame:
    table.attrs = {"notes": notes} | ({"findings": findings} if findings else {})
    return table
