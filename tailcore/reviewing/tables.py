"""The public functions, each of which gives the table that its command prints."""

from collections.abc import Iterable, Sequence
from typing import Any

import pandas as pd

from tailcore.errors import SettingsError
from tailcore.margins.matching import matched, takes_margins
from tailcore.margins.result import Margins
from tailcore.network import Network
from tailcore.reviewing.closure import closing
from tailcore.reviewing.episode_days import Rule, limit_episodes, need_days, own_episodes
from tailcore.reviewing.pair_estimates import estimate_pairs
from tailcore.reviewing.plans import plan_closing
from tailcore.reviewing.station_review import Review
from tailcore.reviewing.wording.closing import keep_needs_plan, nothing_to_close, plan_or_close
from tailcore.reviewing.wording.episodes import not_by_months
from tailcore.reviewing.wording.stations import ONE_INPUT, by_months
from tailcore.settings import Settings

_PAIR_COLUMNS = "station_a station_b distance_km chi lower upper chi_at_distance chi_counted extremes weight"


@takes_margins
def pairs(margins: Margins, settings: Settings | None = None, **options: Any) -> pd.DataFrame:
    """Each pair's χ: the chance that one station is past ``level`` when the other is.

    Pairs are of any types. `options` are fields of `Settings`. ``attrs["notes"]`` says what was left out.

    Returns
    -------
    ``station_a, station_b, distance_km, chi, lower, upper, chi_at_distance, chi_counted, extremes, weight``.
    `chi` gives that `weight` to the pair's own count, which rests on so many `extremes`, and the rest to what
    its distance and types predict. `lower` and `upper` are a 95% interval.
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
    **options: Any,
) -> pd.DataFrame:
    """Each station's region, best stand-in and flag, from the most replaceable to the most distinct.

    ``attrs["findings"]`` sums it up in sentences, and ``attrs["notes"]`` says what was left out.

    Parameters
    ----------
    close
        What if these stations close: only they are listed, each with its best stand-in among the rest.
    faint_regions
        Number groups even where their borders take too little to make them regions.
    plan, keep
        As `close`, for the `plan` stations that can best close together. Those in `keep` must stay.
    limit
        Judge stand-ins on days above this value. Monthly margins are refitted by day where there are days,
        unless ``events="months"`` is given.

    Returns
    -------
    ``station_id, region, stand_in, caught, lower, upper, flag``, then ``name, type, last_year, extremes,
    false_a_year, region_stays, flag_kind, flag_from, flag_to, open, together, distinct_for``. `caught` is the
    share of the station's `extremes` at which the stand-in was extreme too, in years that were not used to
    choose it. `together` is that of a regression on the best stand-ins, with as many alarms. A station that
    is not `open` has no stand-in and is none. `distinct_for` names other pollutants for which it lacks a good
    one. `region` is missing where there is none, and `flag` is empty for a sound station.
    """
    closed, kept = _ids(close), _ids(keep)
    if plan is not None and closed:
        raise SettingsError(plan_or_close())
    if plan is None and kept:
        raise SettingsError(keep_needs_plan())
    if isinstance(margins, Margins) and goes_by_day(margins.network, plan, closed, limit):
        options = {"events": "days"} | options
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
        closure, findings = planned.closure, list(planned.findings())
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
    **options: Any,
) -> pd.DataFrame:
    """Runs of days on which many stations are extreme. Monthly margins are refitted by day.

    Parameters
    ----------
    limit
        A station is extreme above this value, in measured units. Without one, it is extreme past ``level``.
    share, at_least
        The share of the reporting stations, and their number, that must be extreme. With neither, it is a
        quarter of them and at least two.
    order
        ``breadth`` puts the widest first, and ``severity`` the worst. For episodes of the highest values, and
        not of those that are unusual for the season, add ``margins="rank"``.

    Returns
    -------
    ``start, end, peak, days, stations, share, highest_value, highest_station, reporting, touched,
    severity``. The `peak` is the day with most extreme `stations`, which are that `share` of those
    `reporting`. `touched` were extreme on any of its days. `severity` grows with how high the values were,
    at how many stations and for how long. ``attrs`` has ``findings`` and ``notes``.
    """
    rule = Rule(limit, share, at_least, order)
    if options.get("events") == "months":
        raise SettingsError(not_by_months())
    if isinstance(margins, Margins):
        need_days(margins.network)
    margins, settings = matched(margins, settings, options | {"events": "days"})
    identified = (
        own_episodes(margins, settings, rule)
        if limit is None
        else limit_episodes(margins.network, settings, rule)
    )
    return _noted(identified.table, identified.notes, *identified.findings(margins.network.unit))


def _noted(table: pd.DataFrame, notes: tuple[str, ...], *findings: str) -> pd.DataFrame:
    table.attrs = {"notes": notes} | ({"findings": findings} if findings else {})
    return table
