"""The server's CPU seconds for whole pages at France's size, by day and by months, without a browser.

    python -m benchmarks.pages [--against CHECKOUT] [--dataset FOLDER] [--rounds 3]

Without a dataset, days are simulated at the stations of france-simulated. Each checkout runs in a process of
its own, and they take turns. The margins are fitted beforehand. A change is made on the open Dependence page,
to values not seen before. A page is opened with another station left out each time, so no fit is at hand.
"""

import argparse
import gc
import json
import logging
import os
import subprocess
import sys
import tempfile
import time
from dataclasses import replace
from pathlib import Path
from typing import Any
from unittest.mock import patch

import pandas as pd

EVENTS = ("days", "months")
PAGES = ("dependence", "risk", "episodes")
LEVELS, OMEGAS = (0.9, 0.97, 0.93, 0.98, 0.92), (0.3, 0.4, 0.2, 0.35, 0.25)
_SETTINGS = "tailcore.settings"  # the session's key


class Visitor:
    """Runs in a checkout's own process."""

    def __init__(self, dataset: str) -> None:
        from streamlit import config

        from tailcore.dashboard import datasets
        from tailcore.io.dataset.storage import load
        from tailcore.settings import Settings

        config.set_option("runner.postScriptGC", False)
        patch("streamlit.components.v2.manifest_scanner.scan_component_manifests", return_value=[]).start()
        self.network, self.apps = load(dataset), {}
        datasets.launch = datasets.Launch("timed", self.network, Settings())

    def open(self, events: str, page: str, left_out: int) -> float:
        from streamlit.testing.v1 import AppTest

        from tailcore.dashboard import shell
        from tailcore.resources import app_script

        app = self.apps[events] = AppTest.from_file(str(app_script()), default_timeout=600)
        app.query_params.update(events=events, exclude=self.network.stations["station_id"].iloc[left_out])
        seconds = timed(app.switch_page(shell.script(page)))
        if not left_out:
            gc.freeze()  # as the server does once its libraries are loaded
        assert app.session_state[_SETTINGS].events == events and app.session_state[_SETTINGS].exclude
        return seconds

    def change(self, events: str, **changes: Any) -> float:
        app = self.apps[events]
        wanted = app.session_state[_SETTINGS] = replace(app.session_state[_SETTINGS], **changes)
        seconds = timed(app)
        assert app.session_state[_SETTINGS] == wanted
        return seconds


def timed(app: Any) -> float:
    """This thread only waits for the script and parses what it sent, so its time is left out."""
    start = time.process_time() - time.thread_time()
    app.run()
    seconds = time.process_time() - time.thread_time() - start
    if app.exception or app.error:
        raise RuntimeError([part.value for part in (*app.exception, *app.error)])
    return seconds


def serve(dataset: str) -> None:
    logging.disable(logging.WARNING)  # AppTest warns of its own bare mode
    visitor = Visitor(dataset)
    for line in sys.stdin:
        action, arguments = json.loads(line)
        print(getattr(visitor, action)(**arguments), flush=True)


def steps(rounds: int) -> list[tuple[str, str, dict[str, Any]]]:
    """Each one's label, action and arguments. Those without a label only prepare the next."""
    plan: list[tuple[str, str, dict[str, Any]]] = [("", "open", {"page": "dependence", "left_out": 0})]
    for level, omega in zip(LEVELS[:rounds], OMEGAS, strict=False):
        plan += [
            ("a new level", "change", {"level": level, "regime": "ai", "omega": 0.5}),
            ("a new regime", "change", {"regime": "ad"}),
            ("a new ω, for θ", "change", {"omega": omega}),
            ("", "change", {"regime": "ai", "omega": 0.5}),
            ("a new ω, for η", "change", {"omega": 1 - omega}),
        ]
    for left_out, page in enumerate(PAGES * rounds, 1):
        plan.append((f"opening {page}", "open", {"page": page, "left_out": left_out}))
    return plan


def measure(checkouts: dict[str, Path], dataset: str, rounds: int) -> pd.DataFrame:
    command, rows = [sys.executable, "-P", __file__, "--serve", "--dataset", dataset], []
    pipes: dict[str, Any] = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
    workers = {
        name: subprocess.Popen(command, env=os.environ | {"PYTHONPATH": str(folder)}, **pipes)
        for name, folder in checkouts.items()
    }
    for label, action, arguments in steps(rounds):
        for events in EVENTS:
            for name, worker in workers.items():
                print(json.dumps([action, arguments | {"events": events}]), file=worker.stdin, flush=True)
                rows.append((label, name, events, float(worker.stdout.readline())))
    for worker in workers.values():
        worker.communicate()
    return pd.DataFrame(rows, columns=["step", "code", "events", "seconds"]).query("step != ''")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("--against", type=Path, metavar="CHECKOUT")
    parser.add_argument("--dataset", metavar="FOLDER")
    parser.add_argument("--rounds", type=int, default=3, choices=range(1, len(LEVELS) + 1))
    parser.add_argument("--serve", action="store_true", help=argparse.SUPPRESS)
    args = parser.parse_args()
    if args.serve:
        serve(args.dataset)
        return

    from benchmarks.far_pairs import france_by_day
    from tailcore.io.dataset.storage import save

    checkouts = {"this": Path(__file__).parents[1]} | ({"other": args.against} if args.against else {})
    with tempfile.TemporaryDirectory() as scratch:
        dataset = args.dataset or str(Path(scratch, "days"))
        if not args.dataset:
            save(france_by_day(), dataset)
        times = measure(checkouts, dataset, args.rounds)
    table = times.pivot_table("seconds", "step", ["code", "events"], "median", sort=False)
    for name in checkouts:
        table[name, "days / months"] = table[name, "days"] / table[name, "months"]
    if args.against:
        table["this / other", "months"] = table["this", "months"] / table["other", "months"]
    print(f"Medians of {args.rounds}", table.round(2).to_string(), sep="\n")
    slowest = times.query("code == 'this'").pivot_table("seconds", "step", "events", "max", sort=False)
    print("This checkout's slowest", slowest.round(2).to_string(), sep="\n")


if __name__ == "__main__":
    main()
