"""Make data/france-simulated: invented stations round real towns, with a known Gaussian dependence.

python data/scripts/france_simulated.py
"""

from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
import shapely

from tailcore.dates import days_in
from tailcore.io.dataset.storage import save
from tailcore.simulate.networks import KM_PER_DEGREE, simulate_network

DATA = Path(__file__).resolve().parents[1]
# For each type: (stations, how strongly they favour large towns, spread in km round a town of size 100)
DESIGN = {"background": (440, 0.6, 5.0), "traffic": (129, 0.9, 1.5)}


def place_stations(rng: np.random.Generator) -> pd.DataFrame:
    towns = pd.read_csv(DATA / "scripts" / "french_towns.csv")
    countries = pd.read_parquet(DATA / "outlines" / "countries.parquet")
    france = shapely.union_all(shapely.from_wkb(countries.query("name == 'France'")["shape"]))
    rows = []
    for kind, (count, power, spread) in DESIGN.items():
        for town in towns.sample(
            count, replace=True, weights=towns["size"] ** power, random_state=rng
        ).itertuples():
            while True:
                east, north = rng.normal(0, spread * (town.size / 100) ** 0.3, 2) / KM_PER_DEGREE
                place = town.longitude + east / np.cos(np.radians(town.latitude)), town.latitude + north
                if shapely.contains_xy(france, *place):
                    break
            rows.append({"name": town.town, "type": kind, "latitude": place[1], "longitude": place[0]})
    stations = pd.DataFrame(rows).sort_values(["name", "type"], ignore_index=True).round(4)
    stations["name"] += " " + (stations.groupby("name").cumcount() + 1).astype(str) + " (simulated)"
    stations.insert(0, "station_id", [f"SIM{i + 1:03d}" for i in range(len(stations))])
    return stations


def main() -> None:
    rng = np.random.default_rng(0)
    network = simulate_network(
        "gaussian",
        strength={"background": 0.7, "traffic": 0.4},
        range_km=300,
        stations=place_stations(rng),
        years=(1999, 2012),
        gaps=0.03,
    )
    maxima = network.maxima.round({"value": 1})
    hours = 24 * days_in((maxima["year"] * 12 + maxima["month"] - 1).to_numpy())
    # A few months are too incomplete to use, as in a real network.
    lost = np.where(
        rng.random(len(hours)) < 0.01, rng.uniform(0.3, 0.9, len(hours)), rng.beta(1, 40, len(hours))
    )
    network = replace(
        network,
        maxima=maxima.assign(n_obs=np.rint(hours * (1 - lost)).astype(int)),
        title="Simulated NO2 in France, 1999-2012",
        pollutant="NO2",
        frequency="hourly",
        source="Simulated by tailcore. The stations and their values are invented.",
    )
    save(network, DATA / "france-simulated", overwrite=True)


if __name__ == "__main__":
    main()
