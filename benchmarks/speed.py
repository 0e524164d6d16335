"""The paper's job from a cold start, beside mgcv on the same data. Linux only.

    python benchmarks/speed.py [DATASET] [--peer FOLDER] [--mgcv-stations N] [--mgcv-replicates N]

The job: GEV margins, then the full model in the ad and ai regimes with 300 bootstrap replicates of each.
tailcore's time is the whole process. mgcv's is only its margins and its replicates at fixed smoothing:
reading, pairing, reducing to cells and choosing the smoothing are left out, in its favour.
mgcv is timed only with --peer, and needs Rscript. docs/real-data.md says what that folder holds.
"""

import argparse
import json
import os
import re
import shutil
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

REGIMES = ("ad", "ai")


def job(dataset: str, replicates: int, events: str) -> None:
    """Runs in the cold process, and prints its own account as JSON."""
    steps, last = {}, time.perf_counter()

    def done(step: str) -> None:
        nonlocal last
        steps[step], last = time.perf_counter() - last, time.perf_counter()

    from tailcore.dependence import fit_dependence
    from tailcore.io.dataset.storage import load
    from tailcore.margins import fit_margins

    done("imports")
    network = load(dataset)
    done("reading")
    margins = fit_margins(network, events=events)
    done("margins")
    for regime in REGIMES:
        fit = fit_dependence(margins, regime=regime, bootstrap=0)
        done(f"{regime} fit")
        fit = fit.with_bootstrap(replicates)
        fit.estimates()
        done(f"{regime} bands")
        if fit.model != "full" or not fit.converged:
            raise SystemExit(f"The full {regime} model was not fitted: {' '.join(fit.notes)}")
        pair_months = float(fit.cells.sums.rows.sum())
    # Unlike getrusage, this peak does not start from the parent's.
    peak_kb = int(re.findall(r"VmHWM:\s*(\d+)", Path("/proc/self/status").read_text())[0])
    account = {"steps": steps, "peak_mb": peak_kb * 1024 / 1e6, "cpu": time.process_time()}
    print(json.dumps(account | {"pair_months": pair_months}))


def cold_job(
    dataset: str | Path, replicates: int, events: str = "months", checkout: Path | None = None
) -> dict:
    """`job` in a new process, with its wall time added as ``seconds``."""
    start = time.perf_counter()
    env = os.environ | {"PYTHONPATH": str(checkout)} if checkout else None
    command = [sys.executable, __file__, dataset, "--job", f"--replicates={replicates}", f"--events={events}"]
    account = json.loads(subprocess.run(command, check=True, stdout=subprocess.PIPE, env=env).stdout)
    return account | {"seconds": time.perf_counter() - start}


def rscript(*arguments: object) -> str:
    command = ["Rscript", *map(str, arguments)]
    return subprocess.run(command, check=True, stdout=subprocess.PIPE, text=True).stdout


def time_mgcv(args: argparse.Namespace, scratch: Path) -> tuple[float, float]:
    """The seconds of its margins, and of those with the replicates."""
    import numpy as np
    import pandas as pd

    from tailcore.dependence.cells.sums import network_cells
    from tailcore.io.dataset.storage import load, save
    from tailcore.margins import fit_margins
    from tailcore.network import Network
    from tailcore.settings import Settings

    def count(label: str, seconds: float, timed: int, wanted: int) -> float:
        how = f"all {wanted}" if timed == wanted else f"ESTIMATED from {timed} of {wanted}"
        print(f"  {label:<14}{seconds * wanted / timed:8.1f} s  ({how})", flush=True)
        return seconds * wanted / timed

    margins = fit_margins(load(args.dataset))
    ids = margins.report.query("months >= 48")["station_id"]  # the peer skips shorter records
    some = ids.sample(min(args.mgcv_stations or len(ids), len(ids)), random_state=0)
    maxima = margins.table().set_index("station_id").loc[some, ["year", "month", "value"]].reset_index()
    save(Network(margins.stations, maxima), scratch / "network")
    said = rscript(args.peer / "margins.R", scratch / "network", 0, scratch / "margins.csv")
    total = alone = count("margins", float(said.split()[-2]), len(some), len(ids))

    replicates = min(args.mgcv_replicates or args.replicates, args.replicates)
    for regime in REGIMES:
        cells = network_cells(margins, Settings(regime=regime))
        month, slot = np.nonzero(cells.sums.rows)
        table = {
            "month": month + 1,
            "year": cells.pairs.months[month] // 12,
            "type": cells.pairs.types[slot],
            "distance": cells.pairs.distance_km[slot],
            "events": cells.sums.events[month, slot],
            "exposure": cells.sums.exposure[month, slot],
        }
        pd.DataFrame(table).to_csv(scratch / "sums.csv", index=False)
        driver = Path(__file__).with_name("speed_replicates.R")
        peer = args.peer / "dependence.R"
        said = rscript(driver, peer, scratch / "sums.csv", replicates, args.mgcv_smoothing)
        first, seconds, failed = map(float, said.split())
        total += count(f"{regime} replicates", seconds, replicates, args.replicates)
        print(f"{'':16}{failed:.0f} failed; the first fit, not counted, took {first:.1f} s")
    return alone, total


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("dataset", nargs="?", default="france-simulated")
    parser.add_argument("--replicates", type=int, default=300)
    parser.add_argument("--runs", type=int, default=3, help="cold runs of tailcore; the median counts")
    parser.add_argument("--against", type=Path, metavar="CHECKOUT", help="its runs take turns with ours")
    parser.add_argument("--peer", type=Path, metavar="FOLDER", help="holds margins.R and dependence.R")
    parser.add_argument("--mgcv-stations", type=int, metavar="N", help="time N stations and scale up")
    parser.add_argument("--mgcv-replicates", type=int, metavar="N", help="time N replicates and scale up")
    parser.add_argument(
        "--mgcv-smoothing", default="100", help="every smoothing parameter, or REML (which can take minutes)"
    )
    parser.add_argument(
        "--events", choices=("months", "days"), default="months", help="mgcv is timed by months"
    )
    parser.add_argument("--no-mgcv", action="store_true", help="time tailcore alone, even with --peer")
    parser.add_argument("--job", action="store_true", help=argparse.SUPPRESS)
    args = parser.parse_args()
    if args.job:
        job(args.dataset, args.replicates, args.events)
        return

    if args.peer and not all((args.peer / name).is_file() for name in ("margins.R", "dependence.R")):
        parser.error(f"{args.peer} must hold margins.R and dependence.R.")
    if args.peer and not shutil.which("Rscript"):
        parser.error("--peer needs Rscript, with mgcv.")

    runs, other_runs = [], []
    for _ in range(args.runs):
        runs.append(cold_job(args.dataset, args.replicates, args.events))
        if args.against:
            other_runs.append(cold_job(args.dataset, args.replicates, args.events, args.against))
    seconds = statistics.median(run["seconds"] for run in runs)
    rows = f"{runs[0]['pair_months']:,.0f} pair-{args.events}"
    print(f"{args.dataset}: {rows}, {args.replicates} replicates a regime")
    print(
        f"tailcore: {seconds:.2f} s (median of {args.runs}), {max(r['peak_mb'] for r in runs):.0f} MB at most"
    )
    for step in runs[0]["steps"]:
        print(f"  {step:<14}{statistics.median(run['steps'][step] for run in runs):8.2f} s")
    cpu = statistics.median(run["cpu"] for run in runs)
    print(f"CPU time: {cpu:.2f} s")
    if other_runs:
        other_cpu = statistics.median(run["cpu"] for run in other_runs)
        print(f"That is {cpu / other_cpu:.2f} times the {other_cpu:.2f} s of {args.against}")
    if not args.peer or args.no_mgcv or args.events == "days":
        return
    print(f"mgcv, in one process, with smoothing {args.mgcv_smoothing}:", flush=True)
    with tempfile.TemporaryDirectory() as scratch:
        alone, theirs = time_mgcv(args, Path(scratch))
    print(f"  {'in all':<14}{theirs:8.1f} s")
    print(f"mgcv takes {theirs / seconds:.0f} times as long; its margins alone, {alone / seconds:.0f} times")


if __name__ == "__main__":
    main()
