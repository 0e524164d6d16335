"""False findings, power, error, coverage and verdicts of both methods on simulated networks.

    python benchmarks/calibration.py [--networks 200] [--cases gaussian,...] [--workers 2]

Every network has 70 background and 30 traffic stations in 25 towns, and 14 years. It goes through fitted
GEV margins and the full model. No case has a type effect.
"""

import argparse
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from tailcore.dependence import Fit, fit_dependence, verdict
from tailcore.margins import Margins, fit_margins
from tailcore.simulate.networks import simulate_network, town_layout
from tailcore.simulate.truth import true_curve

CASES: dict[str, dict[str, Any]] = {
    "gaussian": {},
    "gaussian-trend": {"strength": (0.3, 0.9)},
    "gaussian-turnover": {"turnover": 0.6, "gaps": 0.08},
    "inverted-max-stable": {"family": "inverted-max-stable", "strength": 0.5},
    "max-stable": {"family": "max-stable", "strength": 0.5},
    "logistic": {"family": "logistic"},
    "gaussian-serial": {"serial": 0.5},
}
# Published refits crawl along the link's boundary, so they get fewer replicates.
REPLICATES = {"calibrated": 300, "published": 100}
FIRST_SEED = 10_000  # the method's constants were chosen on seeds under 1,000


def score_fit(fit: Fit, truth: dict[str, Any]) -> dict[str, float]:
    def true_values(table: pd.DataFrame) -> np.ndarray:
        where = {name: table[name] for name in ("type", "year", "distance_km")}
        values = true_curve(truth, **where, regime=fit.settings.regime, threshold=fit.threshold)
        return values.clip(*fit.scale.limits)

    def covered(table: pd.DataFrame, values: np.ndarray | float) -> pd.Series:
        return ((table["lower"] <= values + 1e-9) & (table["upper"] >= values - 1e-9))[
            table["estimate"].notna()
        ]

    cells = fit.estimates()
    values = true_values(cells)
    curve = fit.predict(year=2005, type="background", band="simultaneous")
    found = fit.tests().query("type == 'all'").set_index("effect")["p_value"] <= 0.05
    return {
        "year found": found["year"],
        "type found": found["type"],
        "distance found": found["distance"],
        "error": ((cells["estimate"] - values)[cells["distance_km"] <= 500] ** 2).mean(),
        "coverage": covered(cells, values).mean(),
        "width": (cells["upper"] - cells["lower"]).mean(),
        "whole curve covered": covered(curve, true_values(curve)).all(),
        "difference covered": covered(fit.difference(year=[1999, 2005]), 0.0).mean(),
        "converged": fit.converged,
    }


def score_verdict(margins: Margins, block: int) -> dict[str, float]:
    table = verdict(margins, block=block)
    far = table[table["distance_from_km"] >= 100]
    return {
        "independent": (table["verdict"] == "independent").mean(),
        "dependent": (table["verdict"] == "dependent").mean(),
        "independent past 100 km": (far["verdict"] == "independent").mean(),
    }


def run_network(case: str, methods: list[str], seed: int) -> tuple[list[dict[str, Any]], dict[str, Any]]:
    network = simulate_network(stations=town_layout(seed=seed), seed=seed, **CASES[case])
    margins, truth = fit_margins(network), dict(network.truth or {})
    block = 6 if truth["serial"] else 1
    rows = []
    for method in methods:
        for regime in ("ad", "ai"):
            fit = fit_dependence(
                margins, regime=regime, method=method, bootstrap=REPLICATES[method], block=block
            )
            rows.append(
                {"case": case, "method": method, "coefficient": fit.coefficient, **score_fit(fit, truth)}
            )
    return rows, {"case": case, **score_verdict(margins, block)}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--networks", type=int, default=200)
    parser.add_argument("--cases", default=",".join(CASES))
    parser.add_argument("--methods", default=",".join(REPLICATES))
    parser.add_argument("--first-seed", type=int, default=FIRST_SEED)
    parser.add_argument("--workers", type=int, default=2)
    args = parser.parse_args()
    seeds = range(args.first_seed, args.first_seed + args.networks)
    with ProcessPoolExecutor(args.workers) as pool:
        for case in args.cases.split(","):
            results = list(pool.map(partial(run_network, case, args.methods.split(",")), seeds))
            fits = pd.DataFrame([row for rows, _ in results for row in rows])
            table = fits.groupby(["case", "method", "coefficient"]).mean()
            table["error"] **= 0.5
            print(table.round(3).to_string())
            print(
                pd.DataFrame([row for _, row in results]).groupby("case").mean().round(3).to_string(),
                flush=True,
            )


if __name__ == "__main__":
    main()
