"""Monitoring networks drawn from a known dependence, with seasonal and trending GEV margins."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from tailcore.arrays import Bools, Floats, Ints
from tailcore.checks import check_choice, check_number
from tailcore.errors import SettingsError
from tailcore.geo import EARTH_RADIUS_KM, great_circle_km
from tailcore.margins import gev
from tailcore.network import Network
from tailcore.simulate.fields import FAMILIES, MAX_STRENGTH, sample_field
from tailcore.simulate.linked import Link
from tailcore.simulate.planted import season_wave
from tailcore.simulate.truth import strength_in

Strength = float | tuple[float, ...]
KM_PER_DEGREE = EARTH_RADIUS_KM * np.pi / 180


def town_layout(
    counts: Mapping[str, int] | None = None,
    *,
    towns: int = 25,
    size_km: tuple[float, float] = (800, 600),
    seed: int = 0,
) -> pd.DataFrame:
    """A station table with `counts` stations by type (70 background, 30 traffic), a few km from towns."""
    counts = counts or {"background": 70, "traffic": 30}
    rng = np.random.default_rng(seed)
    types = np.repeat(list(counts), list(counts.values()))
    town = rng.integers(towns, size=len(types))
    centres = rng.uniform(-0.5, 0.5, (towns, 2)) * size_km
    east, north = (centres[town] + rng.normal(0, 5, (len(types), 2))).T / KM_PER_DEGREE
    latitude = 47 + north
    return pd.DataFrame(
        {
            "station_id": [f"SIM{i + 1:04d}" for i in range(len(types))],
            "name": [f"Town {t + 1}, simulated station {i + 1}" for i, t in enumerate(town)],
            "type": types,
            "latitude": latitude,
            "longitude": 3 + east / np.cos(np.radians(latitude)),
        }
    )


def simulate_network(
    family: str = "gaussian",
    *,
    strength: Strength | Mapping[str, Strength] = 0.6,
    range_km: float = 300.0,
    stations: pd.DataFrame | None = None,
    years: tuple[int, int] = (1999, 2012),
    gaps: float = 0.0,
    turnover: float = 0.0,
    serial: float = 0.0,
    season: float = 0.0,
    second: Link | None = None,
    margins: str = "gev",
    seed: int = 0,
) -> Network:
    """Draw monthly maxima for a network. Its `truth` describes the dependence.

    Parameters
    ----------
    family, strength, range_km
        See `tailcore.simulate.fields`. Several strengths are spread evenly from the first year to the
        last and joined by straight lines, so two make a trend. A mapping gives each station type its own.
        The defaults are a Gaussian correlation of 0.6 exp(−d / 300 km), or θ = 1.4 for the logistic family.
    stations
        A station table; ``town_layout()`` by default.
    gaps
        Roughly the share of months lost, in outages that last three months on average.
    turnover
        The share of stations touched by a rebuild in mid-period: half of them close, and half open.
    serial
        The dependence between one month and the next, from 0 to 0.99.
    season
        Is added to the strength in January, and taken from it in July.
    second
        Adds a pollutant, whose levels have the same kind of season and trend.
    margins
        ``uniform`` gives the true scores of the very network that ``gev`` gives for the same seed.
    """
    stations = town_layout() if stations is None else stations
    truth = described(family, strength, range_km, stations, years, gaps, turnover, serial, margins)
    kinds, names = pd.factorize(stations["type"])
    field_rng, margin_rng, gap_rng, second_rng = np.random.default_rng(seed).spawn(4)
    months = np.arange(years[0] * 12, (years[1] + 1) * 12)
    ranges = ranges_between(stations, range_km)
    strengths = np.column_stack([strength_in(truth, name, months // 12) for name in names])[:, kinds]
    if season:
        truth["effects"] = {"season": float(season)}
        strengths = with_effects(strengths, season * season_wave(months % 12 + 1))

    def measured(values: Floats, margin_rng: np.random.Generator, gap_rng: np.random.Generator) -> Network:
        if margins == "gev":
            values = gev.quantile(
                values, *_margins((stations["type"] == "traffic").to_numpy(), months, margin_rng)
            )

        rows, columns = np.nonzero(reporting(values.shape, gaps, turnover, gap_rng))
        maxima = pd.DataFrame(
            {
                "station_id": stations["station_id"].array.take(rows),
                "year": months[columns] // 12,
                "month": months[columns] % 12 + 1,
                "value": values[rows, columns],
            }
        )
        return Network(
            stations,
            maxima,
            title=f"Simulated network ({family})",
            unit="µg/m³" if margins == "gev" else "",
            source="Simulated by tailcore.",
            simulated=True,
            truth=truth,
        )

    scores = sample_field(family, strengths, ranges, serial, field_rng).T
    network = measured(scores, margin_rng, gap_rng)
    if second is None:
        return network
    independent = sample_field(family, strengths, ranges, serial, second_rng).T
    linked = second.scores(family, scores, independent, months % 12 + 1)
    return second.joined(network, measured(linked, second_rng, second_rng))


def described(
    family: str,
    strength: Strength | Mapping[str, Strength],
    range_km: float,
    stations: pd.DataFrame,
    years: tuple[int, int],
    gaps: float,
    turnover: float,
    serial: float,
    margins: str,
) -> dict[str, Any]:
    """Check a simulation's parameters, and give its truth."""
    check_choice("family", family, FAMILIES)
    check_choice("margins", margins, ("gev", "uniform"))
    check_number("range_km", range_km, 0.001, 40_000)
    check_number("The last year", years[1], years[0], 9999, whole=True)
    for name, value, most in (("gaps", gaps, 0.7), ("turnover", turnover, 1), ("serial", serial, 0.99)):
        check_number(name, value, 0, most)
    return {
        "family": family,
        "range_km": float(range_km),
        "years": [int(years[0]), int(years[1])],
        "serial": float(serial),
        "strength": {name: _course(strength, name) for name in stations["type"].unique()},
    }


def with_effects(strengths: Floats, added: Floats) -> Floats:
    """The strengths (times, stations), with what is `added` at each time."""
    strengths = strengths + added[:, None]
    if not 0 <= strengths.min() <= strengths.max() <= MAX_STRENGTH:
        raise SettingsError(f"With its effects, the strength must stay between 0 and {MAX_STRENGTH}.")
    return strengths


def ranges_between(stations: pd.DataFrame, range_km: float) -> Floats:
    latitude, longitude = stations[["latitude", "longitude"]].to_numpy(float).T
    return great_circle_km(latitude[:, None], longitude[:, None], latitude, longitude) / range_km


def _course(strength: Strength | Mapping[str, Strength], name: str) -> list[float]:
    if isinstance(strength, Mapping):
        if name not in strength:
            raise SettingsError(f"strength has no value for the station type {name!r}.")
        strength = strength[name]
    course = [float(value) for value in np.broadcast_to(strength, max(np.size(strength), 2))]
    for value in course:
        check_number("strength", value, 0, MAX_STRENGTH)
    return course


def _margins(traffic: Bools, months: Ints, rng: np.random.Generator) -> tuple[Floats, Floats, Floats]:
    """Location, scale and shape like those of hourly NO2: higher in winter and by roads, and falling.

    The trend bends and the season has a second harmonic, so no simple model is exactly right.
    """

    def by_station(mean: float, spread: float) -> Floats:
        return rng.normal(mean, spread, (len(traffic), 1))

    time = np.linspace(-1, 1, len(months) // 12).repeat(12)
    angle = 2 * np.pi * (months % 12) / 12 + by_station(0, 0.3)
    trend = by_station(-0.08, 0.06) * time + by_station(0, 0.03) * np.cos(np.pi * time)
    season = by_station(0.16, 0.05) * np.cos(angle) + by_station(-0.03, 0.03) * np.cos(2 * angle)
    level = np.where(traffic, 150.0, 90.0)[:, None] * np.exp(by_station(0, 0.2))
    log_spread = (
        by_station(-1.85, 0.12) + by_station(0.15, 0.08) * np.cos(angle) + by_station(-0.05, 0.05) * time
    )
    return level * (1 + trend + season), level * np.exp(log_spread), by_station(0, 0.07).clip(-0.2, 0.2)


def reporting(size: tuple[int, ...], gaps: float, turnover: float, rng: np.random.Generator) -> Bools:
    """Which station reports in which month."""
    sites, months = size
    draws = rng.random((months, sites))
    down = draws < gaps
    for t in range(1, months if gaps else 0):
        down[t] = draws[t] < np.where(down[t - 1], 2 / 3, gaps / (1 - gaps) / 3)

    fate = rng.random((sites, 1))
    rebuilt = np.arange(months) >= months // 2 + rng.integers(-6, 7, (sites, 1))
    absent = (fate < turnover) & (rebuilt == (fate < turnover / 2))
    return ~down.T & ~absent
