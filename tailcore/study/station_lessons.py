"""Small simulations of stations' records: what margins are for, and what days add to monthly maxima."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy.special import log_ndtr, ndtri

from tailcore.arrays import Bools
from tailcore.margins import fit_margins
from tailcore.network import Network
from tailcore.settings import Settings
from tailcore.simulate.copulas import Gaussian

LEVEL = Settings.level
STATIONS, YEARS = 6, 40  # 15 pairs of 24 extreme months each, so that chance moves a share by a few in 100
YEARS_SHOWN = 10
DAYS_A_MONTH = 30
RECORDS = 20
_USUAL, _SPREAD = 60.0, 10.0  # of a monthly maximum, in µg/m³


def true_share(rho: float) -> float:
    """The chance that one of a Gaussian pair passes its LEVEL when the other does."""
    return float(Gaussian(rho).upper_tail(1 - LEVEL, 1 - LEVEL)) / (1 - LEVEL)


def shared(extreme: Bools) -> float:
    """Of (stations, steps): how often another station is extreme when one is."""
    counts = extreme.sum(axis=0)
    return float(counts @ (counts - 1) / (counts.sum() * (len(extreme) - 1)))


@dataclass(frozen=True, eq=False)
class SeasonEffect:
    """`series` is one station's ``year, value`` with its ``fixed`` and ``seasonal`` thresholds.

    `shares` has the chance of a shared extreme by each threshold, and the ``truth``.
    """

    series: pd.DataFrame
    shares: dict[str, float]


def season_effect(season: float, rho: float, seed: int) -> SeasonEffect:
    """Stations with Gumbel maxima and correlation `rho`, all `season` µg/m³ higher in winter than summer."""
    noise = np.random.default_rng(seed).standard_normal((STATIONS + 1, 12 * YEARS))
    normal = np.sqrt(rho) * noise[0] + np.sqrt(1 - rho) * noise[1:]
    year, month = np.divmod(np.arange(12 * YEARS), 12)
    values = _USUAL + season / 2 * np.cos(2 * np.pi * month / 12) - _SPREAD * np.log(-log_ndtr(normal))
    ids = [f"S{number}" for number in range(STATIONS)]
    stations = pd.DataFrame({"station_id": ids, "name": ids, "type": "background"})
    months = pd.DataFrame({"year": 1981 + year, "month": month + 1})
    maxima = stations[["station_id"]].merge(months, how="cross").assign(value=values.ravel())
    margins = fit_margins(Network(stations.assign(latitude=np.nan, longitude=np.nan), maxima, simulated=True))
    fixed = np.quantile(values, LEVEL, axis=1, keepdims=True)
    seasonal = margins.quantile(ids[0], months["year"], months["month"], LEVEL)
    series = pd.DataFrame(
        {"year": year + month / 12, "value": values[0], "fixed": fixed[0, 0], "seasonal": seasonal}
    )
    shares = {
        "fixed": shared(values > fixed),
        "seasonal": shared(margins.uniform > LEVEL),
        "truth": true_share(rho),
    }
    return SeasonEffect(series.head(12 * YEARS_SHOWN), shares)


@dataclass(frozen=True, eq=False)
class DaysAndMonths:
    """RECORDS records of one pair.

    Attributes
    ----------
    shares
        ``record, days, months``: the chance of a shared extreme, counted on each.
    month
        ``day, first, second``: the month whose lower maximum is highest, among those with peaks on two days.
    same_day
        Of the months that are extreme at both stations, the share with both peaks on one day; NaN if none.
    """

    shares: pd.DataFrame
    month: pd.DataFrame
    same_day: float
    truth: float


def days_and_months(rho: float, years: int, seed: int) -> DaysAndMonths:
    """A Gaussian pair whose days are independent of each other."""
    months = 12 * years
    uniform = Gaussian(rho).sample(RECORDS * months * DAYS_A_MONTH, np.random.default_rng(seed))
    days = np.ascontiguousarray(uniform.T).reshape(2, RECORDS, months, DAYS_A_MONTH)
    maxima, together = days.max(axis=3), days[0].argmax(axis=2) == days[1].argmax(axis=2)
    extreme = {
        name: values > np.quantile(values, LEVEL, axis=2, keepdims=True)
        for name, values in (("days", days.reshape(2, RECORDS, -1)), ("months", maxima))
    }
    shares = pd.DataFrame({name: map(shared, flags.swapaxes(0, 1)) for name, flags in extreme.items()})
    record, month = divmod(int(np.where(together, 0, maxima.min(axis=0)).argmax()), months)
    first, second = _USUAL / 2 * np.exp(0.4 * ndtri(days[:, record, month]))
    both = extreme["months"].all(axis=0)
    return DaysAndMonths(
        shares.assign(record=np.arange(1, RECORDS + 1))[["record", *extreme]],
        pd.DataFrame({"day": np.arange(1, DAYS_A_MONTH + 1), "first": first, "second": second}),
        float(together[both].mean()) if both.any() else np.nan,
        true_share(rho),
    )
