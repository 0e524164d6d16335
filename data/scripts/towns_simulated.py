"""Make data/towns-simulated: daily NO2, O3 and PM10 in ten invented towns, with a known Gaussian dependence.

That of NO2 is stronger in winter and on calm days, and weaker after a date. O3 and PM10 are linked in summer,
and neither is linked to NO2.

python data/scripts/towns_simulated.py
"""

from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
from scipy.special import ndtri

from tailcore.io.dataset.storage import save
from tailcore.network import Network
from tailcore.simulate.days import simulate_days
from tailcore.simulate.linked import Link
from tailcore.simulate.networks import KM_PER_DEGREE

# km east and north of the region's middle; altitude in m; background and traffic stations
TOWNS = {
    "Alder": (0, 0, 180, 6, 4),
    "Birch": (28, 14, 210, 3, 2),
    "Cedar": (-45, 30, 150, 3, 2),
    "Elm": (-20, -62, 320, 3, 1),
    "Hazel": (75, -35, 420, 3, 2),
    "Larch": (120, 40, 360, 2, 1),
    "Maple": (-115, -20, 90, 3, 2),
    "Oak": (-90, 85, 120, 2, 1),
    "Rowan": (35, 95, 160, 2, 1),
    "Willow": (135, -80, 540, 1, 0),
}
SPREAD_KM = {"background": 7.0, "traffic": 3.0}
URBAN_KM = 9
STEP = "2021-01-01", -0.14, 0.1  # the date, the change in strength, and the fall in levels
# Its effect on levels is small, so that the truth all but holds for margins that do not allow for it.
WIND = -0.03, 0.05
FAULTY = "Birch 2 (simulated)", ("2017-01-01", "2018-12-31")
SUMMER_LINK = Link(0.38, swing=-0.38, names=("PM10", "O3"))
# The median in µg/m³; on the log scale, what roads, midwinter and each year add to it, and the spread
LEVELS = {"PM10": (18, 0.2, 0.15, -0.025, 0.42), "O3": (68, -0.15, -0.38, 0.005, 0.22)}
SOURCE = "Simulated by tailcore. The towns, the stations and their values are invented."


def place_stations(rng: np.random.Generator) -> pd.DataFrame:
    rows = []
    for town, (x, y, altitude, *counts) in TOWNS.items():
        for number, kind in enumerate(np.repeat(list(SPREAD_KM), counts), start=1):
            east, north = rng.normal(0, SPREAD_KM[kind], 2)
            latitude = 47 + (y + north) / KM_PER_DEGREE
            rows.append(
                {
                    "station_id": f"SIM{len(rows) + 1:02d}",
                    "name": f"{town} {number} (simulated)",
                    "type": str(kind),
                    "latitude": latitude,
                    "longitude": 2.5 + (x + east) / KM_PER_DEGREE / np.cos(np.radians(latitude)),
                    "altitude": round(altitude + rng.normal(0, 25)),
                    "area": "urban" if np.hypot(east, north) < URBAN_KM else "rural",
                }
            )
    return pd.DataFrame(rows).round(4)


def concentrations(scores: Network, statistic: str, rng: np.random.Generator) -> Network:
    """Log-normal values for one pollutant's uniform scores."""
    assert scores.daily is not None
    median, by_road, in_winter, each_year, spread = LEVELS[scores.pollutant]
    days, stations = scores.daily, scores.stations
    local = by_road * (stations["type"] == "traffic").to_numpy() + rng.normal(0, 0.08, len(stations))
    years = (days["date"] - pd.Timestamp("2020-01-15")).dt.days / 365.25
    level = local[days["station_id"].cat.codes] + in_winter * np.cos(2 * np.pi * years) + each_year * years
    return replace(
        scores,
        maxima=None,
        daily=days.assign(value=(median * np.exp(level + spread * ndtri(days["value"]))).round(1)),
        title=f"Simulated daily {scores.pollutant} in ten towns, 2015-2024",
        unit="µg/m³",
        daily_statistic=statistic,
        source=SOURCE,
    )


def ozone_and_particles(stations: pd.DataFrame) -> list[Network]:
    scores = simulate_days(
        strength={"background": 0.9, "traffic": 0.8},
        range_km=600,
        stations=stations,
        years=(2015, 2024),
        gaps=0.03,
        second=SUMMER_LINK,
        margins="uniform",
        seed=1,
    )
    rng = np.random.default_rng(1)
    return [concentrations(scores.of("O3"), "max8h", rng), concentrations(scores, "mean", rng)]


def main() -> None:
    stations = place_stations(np.random.default_rng(0))
    network = simulate_days(
        strength={"background": 0.79, "traffic": 0.54},
        season=0.1,
        step=STEP,
        wind=WIND,
        range_km=250,
        stations=stations,
        years=(2015, 2024),
        gaps=0.03,
        faults={stations.set_index("name")["station_id"][FAULTY[0]]: FAULTY[1]},
    )
    assert network.daily is not None
    network = replace(
        network,
        maxima=network.maxima.round({"value": 1}),
        daily=network.daily.round({"value": 1}),
        title="Simulated daily NO2 in ten towns, 2015-2024",
        pollutant="NO2",
        daily_statistic="mean",
        source=SOURCE,
    )
    network = network.with_pollutants(ozone_and_particles(stations))
    save(network, Path(__file__).resolve().parents[1] / "towns-simulated", overwrite=True)


if __name__ == "__main__":
    main()
