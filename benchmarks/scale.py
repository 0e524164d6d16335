"""Time and peak memory of the paper's job as the network grows to Europe's size. Linux only.

    python benchmarks/scale.py [--stations 625,1250,2500,5000] [--years 25]

Each simulated network covers 3,000 × 2,500 km, with 5% of months missing, and runs in a cold process.
"""

import argparse
import tempfile
from pathlib import Path

import numpy as np
from speed import cold_job

from tailcore.io.dataset.storage import save
from tailcore.simulate.networks import simulate_network, town_layout


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("--stations", default="625,1250,2500,5000")
    parser.add_argument("--years", type=int, default=25)
    parser.add_argument("--replicates", type=int, default=300)
    args = parser.parse_args()

    print("stations   pair-months  seconds  margins    fits   bands  ns/pair-month  peak MB")
    points = []
    for count in map(int, args.stations.split(",")):
        types = {"background": count - count // 4, "traffic": count // 4}
        stations = town_layout(types, towns=max(count // 6, 2), size_km=(3000, 2500))
        with tempfile.TemporaryDirectory() as scratch:
            folder = Path(scratch, "network")
            save(simulate_network(stations=stations, years=(2000, 1999 + args.years), gaps=0.05), folder)
            run = cold_job(folder, args.replicates)
        rows, seconds = run["pair_months"], run["seconds"]
        parts = (
            sum(t for step, t in run["steps"].items() if word in step) for word in ("margins", "fit", "bands")
        )
        split = "".join(f"{part:8.1f}" for part in parts)
        print(
            f"{count:8}{rows:14,.0f}{seconds:9.1f} {split}{1e9 * seconds / rows:15.1f}{run['peak_mb']:9.0f}",
            flush=True,
        )
        points.append((rows, seconds))
    if len(points) > 1:
        across, up = np.diff(np.log(points), axis=0).T
        print("Between sizes, time grows as pairs to the power", ", ".join(f"{p:.2f}" for p in up / across))


if __name__ == "__main__":
    main()
