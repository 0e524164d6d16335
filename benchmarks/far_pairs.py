"""How far sampling the far pairs moves η, in half-widths of the band from every pair.

    python benchmarks/far_pairs.py [DATASET...] [--seed 1]

Without a dataset, days are simulated at the stations of france-simulated. Every cell of `estimates` counts.
"""

import argparse
from unittest.mock import patch

import pandas as pd

import tailcore as tc
from tailcore.dependence.cells import sums
from tailcore.margins.result import Margins
from tailcore.network import Network
from tailcore.simulate.days import simulate_days

CASES = ({}, {"level": 0.9}, {"level": 0.98}, {"omega": 0.3}, {"regime": "ims"})


def france_by_day(seed: int = 0) -> Network:
    return simulate_days(stations=tc.load("france-simulated").stations, gaps=0.05, seed=seed)


def moves(margins: Margins, **options: object) -> dict[str, float]:
    sampled = tc.fit_dependence(margins, **options).estimates()
    with patch.object(sums, "worth_sampling", return_value=False):
        whole = tc.fit_dependence(margins, **options).estimates()
    width = whole["upper"] - whole["lower"]
    moved = (sampled["estimate"] - whole["estimate"]).abs() / (width / 2)
    return {
        "cells": len(moved),
        "median": moved.median(),
        "95th percentile": moved.quantile(0.95),
        "most": moved.max(),
        "past a fifth": (moved > 0.2).mean(),
        "band's width": ((sampled["upper"] - sampled["lower"]) / width).median(),
    }


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("datasets", nargs="*", default=[None])
    parser.add_argument("--seed", type=int, default=1)
    args = parser.parse_args()
    for dataset in args.datasets:
        margins = tc.fit_margins(tc.load(dataset) if dataset else france_by_day(args.seed), events="days")
        rows = [
            {"case": case or "default", "model": model, **moves(margins, model=model, **case)}
            for case in CASES
            for model in ("full", "distance")
        ]
        print(dataset or "simulated days", pd.DataFrame(rows).round(3).to_string(index=False), sep="\n")


if __name__ == "__main__":
    main()
