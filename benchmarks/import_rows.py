"""Time and memory of importing many hourly rows, beside pyarrow reading the same columns.

    python benchmarks/import_rows.py --rows 100000000 --layout eea

Each measurement runs in a process of its own, and the fastest of --repeats is shown. Times leave out
Python's start. The import's maxima, days and counts are checked against those of the generated values.
"""

import argparse
import json
import resource
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
import pyarrow as pa
import pyarrow.csv
import pyarrow.parquet as pq

HOURS = np.arange("1999-01-01", "2013-01-01", dtype="M8[h]")
LAYOUTS = {
    "eea": "a Parquet file per sampling point, with the EEA's schema",
    "parquet": "one Parquet file of station_id, time and value, sorted by station",
    "parquet-by-time": "the same, sorted by time",
    "csv": "one CSV file of station_id, time and value, sorted by station",
}


def eea_table(station: str, values: np.ndarray) -> pa.Table:
    count, starts = len(values), pa.array(HOURS.astype("M8[ns]"))
    return pa.table(
        {
            "Samplingpoint": pa.repeat(f"XX/SPO-{station}_00008_100", count),
            "Pollutant": np.full(count, 8, np.int32),
            "Start": starts,
            "Value": pa.array(np.nan_to_num(values, nan=-999))
            .cast(pa.decimal128(9, 1))
            .cast(pa.decimal128(38, 18)),
            "Unit": pa.repeat("ug.m-3", count),
            "AggType": pa.repeat("hour", count),
            "Validity": np.where(np.isnan(values), -1, 1).astype(np.int32),
        }
    )


def long_table(ids: pa.Array, values: np.ndarray, hours: np.ndarray, *, by_time: bool = False) -> pa.Table:
    station, hour = np.indices(values.shape)
    order = "F" if by_time else "C"
    return pa.table(
        {
            "station_id": ids.take(station.ravel(order)),
            "time": hours.astype("M8[s]")[hour.ravel(order)],
            "value": pa.array(values.ravel(order), from_pandas=True),
        }
    )


def generate(folder: Path, layout: str, stations: int) -> dict[str, float]:
    """Write the files, and return what their import must add up to."""
    rng = np.random.default_rng(0)
    values = np.empty((stations, len(HOURS)))
    for row in values:
        row[:] = np.where(rng.random(len(HOURS)) < 0.03, np.nan, rng.gamma(3, 10, len(HOURS)).round(1))
    ids = pa.array([f"XX{number:05}" for number in range(stations)])
    if layout == "eea":
        for station, row in zip(ids.to_pylist(), values, strict=True):
            pq.write_table(
                eea_table(station, row), folder / f"{station}.parquet", use_deprecated_int96_timestamps=True
            )
    else:
        schema = long_table(ids, values[:1], HOURS).schema
        kind = pyarrow.csv.CSVWriter if layout == "csv" else pq.ParquetWriter
        with kind(folder / "all", schema) as writer:
            if layout == "parquet-by-time":
                for some in np.array_split(np.arange(len(HOURS)), stations // 8 + 1):
                    writer.write_table(long_table(ids, values[:, some], HOURS[some], by_time=True))
            else:
                for first in range(0, stations, 8):
                    writer.write_table(long_table(ids[first : first + 8], values[first : first + 8], HOURS))
    months = np.unique(HOURS.astype("M8[M]"), return_index=True)[1]
    count, days = np.isfinite(values).sum(), np.fmax.reduce(values.reshape(stations, -1, 24), axis=2)
    monthly = np.fmax.reduceat(values, months, axis=1).sum()
    return {"value": monthly, "n_obs": count, "daily value": np.nansum(days), "daily n_obs": count}


def peak_megabytes() -> float:
    status = Path("/proc/self/status")  # on Linux, ru_maxrss starts from the parent's
    if status.exists():
        return int(status.read_text().partition("VmHWM:")[2].split()[0]) * 1024 / 1e6
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1e6


def measure(reader: str, folder: Path, layout: str) -> dict[str, float]:
    import pyarrow.dataset

    from tailcore.io.importing.importer import import_files

    wall, cpu, sums = time.perf_counter(), time.process_time(), {}
    if reader == "tailcore":
        network = import_files(folder)
        for name in ("value", "n_obs"):
            sums |= {
                name: float(network.maxima[name].sum()),
                f"daily {name}": float(network.daily[name].sum()),
            }
    elif reader == "pyarrow, streamed":
        for _ in pyarrow.dataset.dataset(folder, format="csv" if layout == "csv" else "parquet").to_batches():
            pass
    elif layout == "csv":
        pyarrow.csv.read_csv(folder / "all")
    else:
        pq.read_table(folder)
    return sums | {
        "wall": time.perf_counter() - wall,
        "cpu": time.process_time() - cpu,
        "mb": peak_megabytes(),
    }


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("--rows", type=float, default=1e7)
    parser.add_argument("--layout", choices=LAYOUTS, nargs="+", default=list(LAYOUTS))
    parser.add_argument("--repeats", type=int, default=2)
    parser.add_argument("--measure", nargs=2, help=argparse.SUPPRESS)
    args = parser.parse_args()
    if args.measure:
        print(json.dumps(measure(args.measure[0], Path(args.measure[1]), args.layout[0])))
        return
    stations = int(np.ceil(args.rows / len(HOURS)))
    for layout in args.layout:
        print(f"{stations * len(HOURS):,} rows in {LAYOUTS[layout]}")
        with tempfile.TemporaryDirectory() as folder:
            expected, best = generate(Path(folder), layout, stations), {}
            # Reading everything at once takes over 100 bytes a row, and is slower than streaming.
            for reader in ["pyarrow, whole"] * (args.rows <= 2e7) + ["pyarrow, streamed", "tailcore"]:
                command = [sys.executable, __file__, "--layout", layout, "--measure", reader, folder]
                runs = [json.loads(subprocess.check_output(command)) for _ in range(args.repeats)]
                best[reader] = run = min(runs, key=lambda run: run["wall"])
                print(f"  {reader:18} {run['wall']:6.2f} s, {run['cpu']:6.2f} s of CPU, {run['mb']:6,.0f} MB")
        ours = best.pop("tailcore")
        if not all(np.isclose(ours[name], total, rtol=1e-12) for name, total in expected.items()):
            sys.exit(f"Wrong result: {ours} in place of {expected}")
        wall, cpu = (ours[key] / min(run[key] for run in best.values()) for key in ("wall", "cpu"))
        print(f"  against the faster pyarrow: {wall:.2f} times the time, {cpu:.2f} times the CPU", flush=True)


if __name__ == "__main__":
    main()
