"""Time and peak memory of the paper's job as the network grows to Europe's size. Linux only.

    python benchmarks/scale.py [--stations 625,1250,2500,5000] [--years 25] [--events days] [--dask]

Each simulated network covers 3,000 × 2,500 km, with 5% of months missing, and runs in a cold process.
"""

import argparse
import tempfile
import time
from concurrent.futures import Executor
from pathlib import Path

import numpy as np
import pandas as pd
from speed import cold_job

import tailcore as tc
from tailcore.commands.cluster import executor_from
from tailcore.io.dataset.storage import save
from tailcore.simulate.days import simulate_days
from tailcore.simulate.networks import simulate_network, town_layout


def on_dask(folder: Path, events: str) -> None:
    """Fit on two worker processes and here, and compare."""
    from distributed import LocalCluster

    network = tc.load(folder)

    def estimates(executor: Executor | None) -> pd.DataFrame:
        margins = tc.fit_margins(network, events=events, executor=executor)
        return tc.fit_dependence(margins, executor=executor).estimates()

    cluster = LocalCluster(n_workers=2, threads_per_worker=1, host="127.0.0.1", dashboard_address=None)
    with cluster, executor_from(argparse.Namespace(scheduler=cluster.scheduler_address)) as executor:
        start = time.perf_counter()
        there, seconds = estimates(executor), time.perf_counter() - start
    print(f"Margins and η on Dask: {seconds:.0f} s; the same as without: {there.equals(estimates(None))}")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("--stations", default="625,1250,2500,5000")
    parser.add_argument("--years", type=int, default=25)
    parser.add_argument("--replicates", type=int, default=300)
    parser.add_argument("--events", choices=("months", "days"), default="months")
    parser.add_argument(
        "--dask", action="store_true", help="check the last size on a cluster on loopback too"
    )
    args = parser.parse_args()

    print("stations          rows  seconds  margins    fits   bands         CPU s  peak MB")
    points, counts = [], [int(count) for count in args.stations.split(",")]
    simulate = simulate_days if args.events == "days" else simulate_network
    for count in counts:
        types = {"background": count - count // 4, "traffic": count // 4}
        stations = town_layout(types, towns=max(count // 6, 2), size_km=(3000, 2500))
        with tempfile.TemporaryDirectory() as scratch:
            folder = Path(scratch, "network")
            save(simulate(stations=stations, years=(2000, 1999 + args.years), gaps=0.05), folder)
            run = cold_job(folder, args.replicates, args.events)
            if args.dask and count == counts[-1]:
                on_dask(folder, args.events)
        rows, seconds = run["pair_months"], run["seconds"]
        parts = (
            sum(t for step, t in run["steps"].items() if word in step) for word in ("margins", "fit", "bands")
        )
        split = "".join(f"{part:8.1f}" for part in parts)
        print(
            f"{count:8}{rows:16,.0f}{seconds:9.1f} {split}{run['cpu']:14.1f}{run['peak_mb']:9.0f}",
            flush=True,
        )
        points.append((rows, run["cpu"]))
    if len(points) > 1:
        across, up = np.diff(np.log(points), axis=0).T
        print(
            "Between sizes, CPU time grows as pairs to the power", ", ".join(f"{p:.2f}" for p in up / across)
        )


if __name__ == "__main__":
    main()
