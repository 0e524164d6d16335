"""Daily values of a network, drawn from a known dependence, with margins like those of NO2."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd
from scipy.special import exprel, ndtri

from tailcore.arrays import Bools, Floats
from tailcore.dates import DAYS_A_YEAR, Dates, days_of, months_of, weekdays
from tailcore.errors import SettingsError
from tailcore.network import Network
from tailcore.settings import Settings
from tailcore.simulate.fields import autoregress, sample_field
from tailcore.simulate.linked import Link
from tailcore.simulate.networks import (
    Strength,
    described,
    ranges_between,
    reporting,
    town_layout,
    with_effects,
)
from tailcore.simulate.planted import WIND_LOG_SPREAD, WIND_MEDIAN, season_wave, wind_effect, wind_score
from tailcore.simulate.truth import strength_in

_MID_JANUARY = 15  # days into the year
_WIND_SERIAL = 0.7  # calm spells last a few days


def simulate_days(
    family: str = "gaussian",
    *,
    strength: Strength | Mapping[str, Strength] = 0.6,
    range_km: float = 300.0,
    stations: pd.DataFrame | None = None,
    years: tuple[int, int] = (1999, 2012),
    gaps: float = 0.0,
    turnover: float = 0.0,
    serial: float = 0.6,
    fall: tuple[str, str, float] | None = None,
    faults: Mapping[str, tuple[str, str]] | None = None,
    season: float = 0.0,
    season_peaks: tuple[float, ...] = (1,),
    step: tuple[str, float, float] | None = None,
    wind: tuple[float, float] | None = None,
    wind_bend: float = 0.0,
    skew: tuple[str, float] | None = None,
    second: Link | None = None,
    margins: str = Settings.margins,
    seed: int = 0,
) -> Network:
    """Draw daily values, and their monthly maxima. The `truth` describes the days.

    The parameters are those of `simulate_network`, but `serial` links each day to the last, and half of the
    `gaps` are single days. `fall` is a first day, a last day, and the share by which every level falls then.
    `faults` gives stations a first and a last day between which they follow no other station.

    `season` is added to the strength in the evenly spaced months of `season_peaks`, and taken from it halfway
    between. `step` is a date, what is added to the strength from then on, and the share by which levels fall.
    `wind` adds that covariate: what one deviation more of it adds to the strength, and the share by which it
    lowers levels. A positive `wind_bend` makes the link strongest on both calm and windy days. The truth is
    that of margins which allow for the step and the wind.

    `skew` is ``year`` or ``season``, and how much more skewed values are on the first day, or in mid-January;
    on the last, or in mid-July, they are as much less. It leaves the dependence alone. A city's NO2 has 0.08.

    `second` adds a pollutant, with gaps of its own and no faults. The first stays as it is without it.
    """
    stations = town_layout() if stations is None else stations
    truth: dict[str, Any] = described(
        family, strength, range_km, stations, years, gaps, turnover, serial, margins
    )
    truth["events"] = "days"
    field_rng, margin_rng, gap_rng, fault_rng, wind_rng, second_rng = np.random.default_rng(seed).spawn(6)
    dates = days_of(years[0] * 12, years[1] * 12 + 11)
    months = months_of(dates)
    kinds, names = pd.factorize(stations["type"])
    strengths = np.column_stack([strength_in(truth, name, months // 12) for name in names])[:, kinds]
    shapes: dict[str, Any] = {}
    if tuple(season_peaks) != (1,):
        shapes["season_peaks"] = list(season_peaks)
    if wind_bend:
        shapes["wind_bend"] = float(wind_bend)
    added, levels, covariates = _planted(truth, dates, season, step, wind, shapes, wind_rng)
    strengths = with_effects(strengths, added)
    ranges, traffic = ranges_between(stations, range_km), (stations["type"] == "traffic").to_numpy()

    def measured(values: Floats, margin_rng: np.random.Generator, gap_rng: np.random.Generator) -> Network:
        if margins != "uniform":
            normal = _skewed(ndtri(values), dates, *skew) if skew else ndtri(values)
            values = _concentrations(normal, traffic, dates, margin_rng) * levels
            if fall:
                values[:, _between(dates, *fall[:2])] *= 1 - fall[2]
        seen = reporting((len(stations), months[-1] - months[0] + 1), gaps / 2, turnover, gap_rng)
        values[~seen[:, months - months[0]] | (gap_rng.random(values.shape) < gaps / 2)] = np.nan
        return Network(
            stations,
            None,
            title=f"Simulated daily network ({family})",
            unit="" if margins == "uniform" else "µg/m³",
            frequency="daily",
            source="Simulated by tailcore.",
            simulated=True,
            truth=dict(truth),
            daily=_daily(stations, dates, values),
            covariates=covariates,
        )

    scores = sample_field(family, strengths, ranges, serial, field_rng).T
    if second:
        independent = sample_field(family, strengths, ranges, serial, second_rng).T
        linked = second.scores(family, scores, independent, _time_of_year(dates))
        further = measured(linked, second_rng, second_rng)
    for station_id, period in (faults or {}).items():
        broken = _between(dates, *period)
        scores[pd.Index(stations["station_id"]).get_loc(station_id), broken] = fault_rng.random(broken.sum())
        truth.setdefault("faults", {})[station_id] = list(period)
    network = measured(scores, margin_rng, gap_rng)
    return second.joined(network, further) if second else network


def _planted(
    truth: dict[str, Any],
    dates: Dates,
    season: float,
    step: tuple[str, float, float] | None,
    wind: tuple[float, float] | None,
    shapes: dict[str, Any],
    rng: np.random.Generator,
) -> tuple[Floats, Floats, pd.DataFrame | None]:
    """Each day's addition to the strength and factor on the levels, and the covariates. Adds to `truth`."""
    effects = dict(shapes)
    added, levels, covariates = np.zeros(len(dates)), np.ones(len(dates)), None
    if season:
        effects["season"] = float(season)
        added += season * season_wave(_time_of_year(dates), shapes.get("season_peaks", (1,)))
    if step:
        after = dates >= np.datetime64(step[0])
        effects |= {"date": step[0], "after": float(step[1])}
        added, levels = added + step[1] * after, levels * (1 - step[2] * after)
    if wind:
        deviations = autoregress(rng.standard_normal(len(dates)), _WIND_SERIAL)
        speed = np.round(WIND_MEDIAN * np.exp(WIND_LOG_SPREAD * deviations), 2)
        effects["wind"], covariates = float(wind[0]), pd.DataFrame({"date": dates, "wind": speed})
        # Levels rise steeply on the calmest days, so that no straight line in the wind can take them out.
        levels = levels * (1 - wind[1]) ** deviations
        added += wind_effect(effects, wind_score(speed))
    if effects:
        truth["effects"] = effects
    return added, levels, covariates


def _time_of_year(dates: Dates) -> Floats:
    """In months, from 1 in mid-January."""
    return 1 + (dates.astype(float) - _MID_JANUARY) % DAYS_A_YEAR / DAYS_A_YEAR * 12


def _between(dates: Dates, first: str, last: str) -> Bools:
    return (dates >= np.datetime64(first)) & (dates <= np.datetime64(last))


def _skewed(normal: Floats, dates: Dates, by: str, size: float) -> Floats:
    """(exp(a z) − 1) / a of normal scores z, where a runs from `size` to −`size`."""
    if by not in ("year", "season"):
        raise SettingsError(f"The skew can change by year or by season, not by {by!r}.")
    wave = np.cos(2 * np.pi * (dates.astype(float) - _MID_JANUARY) / DAYS_A_YEAR)
    return normal * exprel(normal * size * (np.linspace(1, -1, len(dates)) if by == "year" else wave))


def _concentrations(normal: Floats, traffic: Bools, dates: Dates, rng: np.random.Generator) -> Floats:
    """Log-normal values: higher in winter, by roads and on working days, and falling along a bent trend."""

    def by_station(mean: float, spread: float) -> Floats:
        return rng.normal(mean, spread, (len(traffic), 1))

    time = np.linspace(-1, 1, len(dates)) * min(len(dates) / DAYS_A_YEAR / 14, 1)
    angle = 2 * np.pi * dates.astype(float) / DAYS_A_YEAR
    winter = np.cos(angle) + by_station(0, 0.2) * np.sin(angle)
    weekend = np.array([0, 0, 0, 0, 0, 0.6, 1])[weekdays(dates)]
    log_level = np.log(np.where(traffic, 55.0, 28.0))[:, None] + by_station(0, 0.2)
    log_level = log_level + by_station(-0.12, 0.06) * time + by_station(0, 0.03) * np.cos(np.pi * time)
    log_level += by_station(0.22, 0.05) * winter + by_station(-0.03, 0.03) * np.cos(2 * angle)
    log_level += by_station(-0.2, 0.05) * weekend
    spread = np.exp(by_station(-1.0, 0.1) + by_station(0.08, 0.04) * winter)
    return np.exp(log_level + spread * normal)


def _daily(stations: pd.DataFrame, dates: Dates, values: Floats) -> pd.DataFrame:
    rows, columns = np.nonzero(~np.isnan(values))
    ids = pd.Categorical.from_codes(rows, pd.Index(stations["station_id"]))
    return pd.DataFrame({"station_id": ids, "date": dates[columns], "value": values[rows, columns]})
