"""What episodes have in common: how often many stations are extreme, for how long, and which types."""

import numpy as np
import pandas as pd

from tailcore.arrays import Floats, ratio
from tailcore.dates import DAYS_A_YEAR, months_of
from tailcore.inference.estimate import Estimate, Uncertainty
from tailcore.inference.shares import share_limits
from tailcore.parallel import one_blas_thread
from tailcore.reviewing.episode_days import Episodes

FEWEST_EPISODES = 5  # for an interval on a type's share or lead
_ROUNDING = 1e-12  # chances below this are lost in the Fourier transform


@one_blas_thread
def at_least(episodes: Episodes) -> pd.DataFrame:
    """How often at least k stations are extreme on one day.

    Returns
    -------
    ``k, days, a_year, lower, upper, independent``. The last four are days in a year of reporting. The
    interval allows for extreme days coming in runs, by the scatter between months.
    """
    count = episodes.days["stations"].to_numpy()
    reported = episodes.days["reporting"].to_numpy() > 0
    months = months_of(episodes.dates)
    size = len(episodes.stations) + 1
    months -= months[0]
    cell = (months * size + count)[reported]
    exactly = np.bincount(cell, minlength=(months[-1] + 1) * size).reshape(-1, size)  # (months, k)
    days = exactly.sum(axis=1, keepdims=True)
    hits = exactly[:, :0:-1].cumsum(axis=1)[:, ::-1]  # days with at least 1, 2, ...
    share = hits.sum(axis=0) / days.sum()
    estimate = Estimate(share, (hits - share * days) / days.sum(), share * (1 - share) / days.sum())
    limits = share_limits(share, estimate.uncertainty(episodes.settings.resampling), days.sum())
    shares = {"a_year": share, "lower": limits[0], "upper": limits[1], "independent": _independent(episodes)}
    table = pd.DataFrame({"k": np.arange(1, size), "days": hits.sum(axis=0)})
    return table.assign(**{name: DAYS_A_YEAR * part for name, part in shares.items()})


def _independent(episodes: Episodes) -> Floats:
    """The exact chance of at least k, if each day's reporting stations were extreme independently.

    Each keeps its own rate: for a limit, that of the calendar month, since a shared season is no link.
    """
    season = months_of(episodes.dates) % 12
    if episodes.rule.limit is None:
        season = np.zeros_like(season)
    size = len(episodes.stations) + 1 | 1  # odd, so that no factor of the characteristic function is 0
    turns = np.exp(-2j * np.pi * np.arange(size // 2 + 1) / size)
    total = np.zeros(size // 2 + 1, complex)
    reported = episodes.present.any(axis=0)
    for month in np.unique(season[reported]):
        present, extreme = (
            part[:, reported & (season == month)] for part in (episodes.present, episodes.extreme)
        )
        rate = ratio(extreme.sum(axis=1), present.sum(axis=1))[:, None]
        logs = present.T.astype(float) @ np.log(1 - rate + rate * turns).view(float)
        total += np.exp(logs.view(complex)).sum(axis=0)
    exactly = np.fft.irfft(total / reported.sum(), size)[: len(episodes.stations) + 1]
    chance = exactly[:0:-1].cumsum()[::-1]
    return np.where(chance > _ROUNDING, np.minimum(chance, 1), 0)


def durations(episodes: Episodes) -> pd.DataFrame:
    """``days, episodes``: how many lasted each number of days."""
    counts = np.bincount(episodes.table["days"])[1:]
    return pd.DataFrame({"days": np.arange(1, len(counts) + 1), "episodes": counts})


def by_type(episodes: Episodes) -> pd.DataFrame:
    """Which station type is hit most, and which first.

    Returns
    -------
    ``type, stations``, and with ``_lower`` and ``_upper`` for each: `hit`, the share of the type's stations
    that are extreme on a day of an episode; `more`, that share less the other types'; and `lead_days`, how
    much earlier its extreme days fall than theirs, from the day before an episode to the day after. A mean
    day is compared and not the first, since a type that is hit more often would be first by chance alone.
    """
    types = episodes.stations["type"]
    rows = []
    for kind in types.value_counts().index:
        of_type = (types == kind).to_numpy()
        hit, when = _share_and_time(episodes, of_type)
        their_hit, their_when = _share_and_time(episodes, ~of_type)
        more, lead = _mean(hit - their_hit), _mean(their_when - when)
        rows.append((kind, of_type.sum(), *_mean(hit).clip(0, 1), *more, *lead))
    names = [name + end for name in ("hit", "more", "lead_days") for end in ("", "_lower", "_upper")]
    return pd.DataFrame(rows, columns=["type", "stations", *names])


def _share_and_time(episodes: Episodes, members: np.ndarray) -> tuple[Floats, Floats]:
    """For each episode, the share of these stations that are extreme on its days, and their mean day."""
    count, reporting = (part[members].sum(axis=0) for part in (episodes.extreme, episodes.present))
    share = ratio(count, reporting)
    sums = np.pad(
        np.cumsum([count, reporting, share, share * np.arange(len(share))], axis=1), ((0, 0), (1, 0))
    )
    inside = np.diff(sums[:2, episodes.spans])[..., 0]
    weight, moment = np.diff(sums[2:, (episodes.spans + np.array([-1, 1])).clip(0, len(share))])[..., 0]
    extreme, reported = inside
    return ratio(extreme, reported, np.nan), ratio(moment, np.where(weight > 1e-9, weight, 0), np.nan)


def _mean(values: Floats) -> Floats:
    """The mean over episodes, and Student's limits."""
    values = values[~np.isnan(values)]
    if len(values) < FEWEST_EPISODES:
        return np.array([values.mean() if len(values) else np.nan, np.nan, np.nan])
    error = values.std(ddof=1) / np.sqrt(len(values))
    half = Uncertainty(error, np.array(len(values) - 1)).half_width()
    return values.mean() + np.array([0, -half, half])
