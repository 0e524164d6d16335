"""CPU time to import a file a day, each with a column for 1,500 stations and a row for 15 pollutants an hour.

    python benchmarks/import_wide.py [--days 365] [--pollutant NO2] [--checkout FOLDER]

The days share their values, whose highest for each station is checked.
"""

import argparse
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
import pandas as pd

STATIONS = [f"{1001 + number}A" for number in range(1500)]
POLLUTANTS = "AQI PM2.5 PM2.5_24h PM10 PM10_24h SO2 SO2_24h NO2 NO2_24h O3 O3_24h O3_8h O3_8h_24h CO CO_24h"


def one_day() -> pd.DataFrame:
    rng = np.random.default_rng(0)
    index = pd.MultiIndex.from_product(
        [["DATE"], range(24), POLLUTANTS.split()], names=["date", "hour", "type"]
    )
    values = pd.DataFrame(rng.gamma(3, 12, (len(index), len(STATIONS))).round(), index, STATIONS)
    return values.mask(rng.random(values.shape) < 0.05)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--days", type=int, default=365)
    parser.add_argument("--pollutant", default="NO2")
    parser.add_argument("--checkout", type=Path, default=Path(__file__).parents[1], help="the code to time")
    args = parser.parse_args()
    sys.path.insert(0, str(args.checkout.resolve()))
    from tailcore.io.importing.importer import import_files

    day = one_day()
    text, highest = day.to_csv(float_format="%.0f"), day.xs(args.pollutant, level="type").max()
    with tempfile.TemporaryDirectory() as folder:
        for date in pd.date_range("2021-01-01", periods=args.days).strftime("%Y%m%d"):
            Path(folder, f"sites_{date}.csv").write_text(text.replace("DATE", date))
        start = time.process_time()
        # As every day is the same, so is its highest value.
        doubts = {"accept": "highest"} if args.checkout == parser.get_default("checkout") else {}
        network = import_files(folder, pollutant=args.pollutant, **doubts)
        seconds = time.process_time() - start
    if network.maxima.groupby("station_id")["value"].max().tolist() != highest.tolist():
        sys.exit("Wrong result.")
    print(f"{args.days} files in {seconds:.1f} s of CPU, {seconds / args.days:.3f} s a file")


if __name__ == "__main__":
    main()
