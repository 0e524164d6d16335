"""Daily scores of a Gaussian field with planted regions, or with features that could be mistaken for them."""

import numpy as np
import pandas as pd
from scipy.signal import lfilter
from scipy.special import ndtr

from tailcore.arrays import Floats, Ints
from tailcore.dates import DAYS_A_YEAR, days_of
from tailcore.network import Network
from tailcore.simulate.networks import KM_PER_DEGREE, ranges_between


def planted_regions(stations: pd.DataFrame, count: int, seed: int = 0) -> Ints:
    """Cut the map into `count` wedges with equally many stations. A border may run through a town."""
    east, north = _plane(stations)
    angle = (np.arctan2(north, east) + np.random.default_rng(seed).uniform(0, 2 * np.pi)) % (2 * np.pi)
    return np.argsort(np.argsort(angle)) * count // len(stations)


def simulate_regions(
    stations: pd.DataFrame,
    region: Ints | None = None,
    *,
    across: float = 0.4,
    strength: float | Floats = 0.7,
    range_km: float = 300.0,
    stretch: float = 1.0,
    swing: float | Floats = 0.0,
    years: tuple[int, int] = (2005, 2014),
    serial: float = 0.6,
    seed: int = 0,
) -> Network:
    """Daily scores with the correlation `strength` · exp(−d / `range_km`), times `across` at a border.

    `strength` may be given for each station. The range is `stretch` times longer from west to east. In
    summer a station loses the share `swing` of its strength.
    """
    rng, dates = np.random.default_rng(seed), days_of(years[0] * 12, years[1] * 12 + 11)
    squeezed = stations.assign(longitude=(stations["longitude"] - stations["longitude"].mean()) / stretch)
    correlation = np.exp(-ranges_between(squeezed, range_km))
    if region is not None:
        correlation *= np.where(region[:, None] == region, 1, across)
    shocks = rng.standard_normal((2, len(stations), len(dates)))
    shocks[..., 1:] *= np.sqrt(1 - serial**2)
    shared, own = lfilter([1], [1, -serial], shocks)
    shared = np.linalg.cholesky(correlation + 1e-9 * np.eye(len(stations))) @ shared
    summer = (1 - np.cos(2 * np.pi * dates.astype(float) / DAYS_A_YEAR)) / 2
    share = np.reshape(strength, (-1, 1)) * (1 - np.reshape(swing, (-1, 1)) * summer)
    scores = ndtr(np.sqrt(share) * shared + np.sqrt(1 - share) * own)
    ids = pd.Categorical(stations["station_id"]).repeat(len(dates))
    daily = pd.DataFrame({"station_id": ids, "date": np.tile(dates, len(stations)), "value": scores.ravel()})
    title, source = "Simulated daily network (regions)", "Simulated by tailcore."
    return Network(stations, None, title, frequency="daily", source=source, simulated=True, daily=daily)


def _plane(stations: pd.DataFrame) -> tuple[Floats, Floats]:
    """Kilometres east and north of the stations' centre."""
    latitude, longitude = stations[["latitude", "longitude"]].to_numpy(float).T
    east = (longitude - longitude.mean()) * np.cos(np.radians(latitude))
    return east * KM_PER_DEGREE, (latitude - latitude.mean()) * KM_PER_DEGREE
