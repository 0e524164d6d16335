"""Make data/germany-pm10 from Debian's r-cran-spacetime. It needs Rscript (r-base-core).

apt-get download r-cran-spacetime && dpkg-deb -x r-cran-spacetime_*.deb spacetime
python data/scripts/germany_pm10.py spacetime/usr/lib/R/site-library/spacetime/data/air.rda
"""

import io
import subprocess
import sys
from pathlib import Path

import pandas as pd

from tailcore.io.dataset.storage import save
from tailcore.network import Network, monthly_maxima

# attr() reaches the coordinates without the sp package.
EXPORT = """
load(commandArgs(TRUE)[1]); xy <- attr(stations, "coords"); at <- which(!is.na(air), arr.ind = TRUE)
days <- data.frame(station_id = rownames(air)[at[, 1]], longitude = unname(xy[at[, 1], 1]),
                   latitude = unname(xy[at[, 1], 2]), date = dates[at[, 2]], value = air[at])
write.csv(days, row.names = FALSE)
"""


def main(rda: str) -> None:
    text = subprocess.run(["Rscript", "-e", EXPORT, rda], check=True, capture_output=True).stdout
    days = pd.read_csv(io.BytesIO(text), parse_dates=["date"])
    daily = days[["station_id", "date", "value"]].sort_values(["station_id", "date"])
    stations = days.groupby("station_id", as_index=False)[["latitude", "longitude"]].first().round(6)
    stations.insert(1, "name", stations["station_id"])
    stations.insert(2, "type", "background")
    network = Network(
        stations,
        monthly_maxima(daily),
        title="PM10 in rural Germany, 1998-2009",
        pollutant="PM10",
        unit="µg/m³",
        frequency="daily",
        source="European Environment Agency (AirBase), compiled by Benedikt Gräler for the R package "
        "spacetime (GPL 2 or later).",
        daily=daily,
        daily_statistic="mean",
    )
    save(network, Path(__file__).resolve().parents[1] / "germany-pm10", overwrite=True)


if __name__ == "__main__":
    main(sys.argv[1])
