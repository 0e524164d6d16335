"""False findings, power, error, coverage and verdicts on simulated networks, through fitted margins.

    python benchmarks/calibration.py days|months|thin [--networks 200] [--cases A,B] [--published]

A network has 70 background and 30 traffic stations in 25 towns over 14 years, or 28 and 12 where the case
says `small`. Only the cases named for them have a trend or a type effect.
"""

import argparse
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from itertools import product
from typing import Any

import numpy as np
import pandas as pd

from tailcore.dependence import Fit, fit_dependence, verdict
from tailcore.dependence.chi_curves import ChiCurves
from tailcore.dependence.curves import Curves
from tailcore.errors import FitError
from tailcore.margins import Margins, fit_margins
from tailcore.network import Network
from tailcore.parallel import one_blas_thread
from tailcore.simulate.days import simulate_days
from tailcore.simulate.networks import simulate_network, town_layout
from tailcore.simulate.truth import true_chi, true_curve

SMALL = {"counts": {"background": 28, "traffic": 12}}
ONE_PAIR = {"counts": {"background": 2}, "towns": 1}
MAX_STABLE, INVERTED = ({"family": name, "strength": 0.5} for name in ("max-stable", "inverted-max-stable"))
TURNOVER, TWO_YEARS, DAYS = {"turnover": 0.6, "gaps": 0.08}, {"years": (2011, 2012)}, {"events": "days"}
CASES: dict[str, dict[str, dict[str, Any]]] = {
    "months": {
        "gaussian": {},
        "trend": {"strength": (0.3, 0.9)},
        "turnover": TURNOVER,
        "serial": {"serial": 0.5, "block": 6},
        "inverted-max-stable": INVERTED,
        "max-stable": MAX_STABLE,
        "logistic": {"family": "logistic"},
    },
    "days": {
        "gaussian": DAYS | {"models": ("distance", "full")},
        "small-trend": DAYS | SMALL | {"strength": (0.5, 0.7)},
        "small-types": DAYS | SMALL | {"strength": {"background": 0.65, "traffic": 0.55}},
        "small-turnover": DAYS | SMALL | TURNOVER,
        "small-four-years": DAYS | SMALL | {"years": (2009, 2012)},
        "small-fall": DAYS | SMALL | {"fall": ("2011-03-01", "2011-05-31", 0.4)},
        "small-inverted-max-stable": DAYS | SMALL | INVERTED,
        "small-max-stable": DAYS | SMALL | MAX_STABLE,
    },
    "thin": {
        "one-pair": ONE_PAIR,
        "one-pair-max-stable": ONE_PAIR | MAX_STABLE,
        "small-two-years": SMALL | TWO_YEARS,
        "small-two-years-max-stable": SMALL | TWO_YEARS | MAX_STABLE,
        "small-five-years": SMALL | {"years": (2008, 2012)},
        "one-pair-days": DAYS | ONE_PAIR,
        "small-two-years-days": DAYS | SMALL | TWO_YEARS,
        "small-rare-level-days": DAYS | SMALL | TWO_YEARS | {"level": 0.998},
    },
}
# Published refits crawl along the link's boundary, so they get fewer replicates.
REPLICATES = {"calibrated": 300, "published": 100}
FIRST_SEED = 10_000  # the method's constants were chosen on seeds under 1,000


def true_values(fit: Curves, truth: dict[str, Any], table: pd.DataFrame) -> np.ndarray:
    cells = table[["type", "year", "distance_km"]].fillna({"distance_km": fit.cells.pairs.distance_km[0]})
    if all(first == last for first, last in truth["strength"].values()):
        cells = cells.assign(year=np.nan)  # so that each distance is worked out once
    once = cells.drop_duplicates()
    if isinstance(fit, ChiCurves):
        # A pair's rounded distance stands for its own.
        at = once.assign(distance_km=once["distance_km"].clip(lower=fit.resolution / 3))
        true = true_chi(truth, **at, level=fit.settings.level)
    else:
        true = true_curve(truth, **once, regime=fit.settings.regime, threshold=fit.cells.threshold)
        true = true.clip(*sorted((fit.scale.independent, fit.scale.fully_dependent)))
    return cells.merge(once.assign(true=true), how="left")["true"].to_numpy()


def score_fit(fit: Curves, truth: dict[str, Any]) -> dict[str, float]:
    def covered(table: pd.DataFrame, values: np.ndarray | float) -> pd.Series:
        inside = (table["lower"] <= values + 1e-9) & (table["upper"] >= values - 1e-9)
        return inside[table["estimate"].notna()]

    cells, year = fit.estimates(), fit.years[len(fit.years) // 2]
    values = true_values(fit, truth, cells)
    curve = fit.predict(year=year, type=fit.types[0], band="simultaneous")
    scores = {
        "error": ((cells["estimate"] - values)[~(cells["distance_km"] > 500)] ** 2).mean(),
        "coverage": covered(cells, values).mean(),
        "width": (cells["upper"] - cells["lower"]).mean(),
        "whole curve": covered(curve, true_values(fit, truth, curve)).all(),
    }
    if len(fit.types) == 2 and len({tuple(ends) for ends in truth["strength"].values()}) == 1:
        scores["difference covered"] = covered(fit.difference(year=[fit.years[0], year]), 0.0).mean()
    return scores


def score_tests(fit: Fit) -> dict[str, float]:
    p_values = fit.tests().query("type == 'all'").set_index("effect")["p_value"]
    scores = {f"{effect} found": p_value <= 0.05 for effect, p_value in p_values.items()}
    if len(fit.types) == 2:
        scores["gap found"] = fit.suite.gap_trend(*fit.types).found
    return scores


def score_verdict(margins: Margins, block: int) -> dict[str, float]:
    table = verdict(margins, block=block)
    far = table[table["distance_from_km"] >= 100]
    return {
        "independent": (table["verdict"] == "independent").mean(),
        "dependent": (table["verdict"] == "dependent").mean(),
        "independent past 100 km": (far["verdict"] == "independent").mean(),
    }


def simulated(case: dict[str, Any], seed: int) -> Network:
    """A case's network. Its `models`, `block` and `level` are the fit's, and play no part here."""
    options = {name: value for name, value in case.items() if name not in ("models", "block", "level")}
    stations = town_layout(options.pop("counts", None), towns=options.pop("towns", 25), seed=seed)
    simulate = simulate_days if options.pop("events", "months") == "days" else simulate_network
    return simulate(stations=stations, seed=seed, **options)


@one_blas_thread
def run_network(case: dict[str, Any], methods: list[str], judge: bool, seed: int) -> list[dict[str, Any]]:
    events, models = case.get("events", "months"), case.get("models", ["full"])
    options = {"block": case.get("block", 1), "level": case.get("level", 0.95)}
    network = simulated(case, seed)
    margins, rows = fit_margins(network, events=events), []
    for method, model, regime in product(methods, models, ("ad", "ai")):
        row = {"method": method, "model": model, "regime": regime}
        try:
            fit = fit_dependence(margins, **row, **options, bootstrap=REPLICATES[method])
        except FitError:
            rows.append(row | {"refused": 1.0})
        else:
            truth = dict(network.truth or {})
            tests = score_tests(fit) if regime == "ad" or method == "published" else {}
            rows.append(row | tests | score_fit(fit, truth) | {"refused": 0.0})
            if (method, regime) == ("calibrated", "ad"):
                rows.append(row | {"regime": "chi"} | score_fit(fit.chi, truth))
    return [row | score_verdict(margins, options["block"]) for row in rows[:1] if judge] + rows[judge:]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("group", choices=CASES)
    parser.add_argument("--networks", type=int, default=200)
    parser.add_argument("--cases", help="some of the group's cases, with commas between")
    parser.add_argument("--published", action="store_true", help="fit by the published method too")
    parser.add_argument("--verdict", action="store_true", help="count the verdicts too")
    parser.add_argument("--first-seed", type=int, default=FIRST_SEED)
    parser.add_argument("--workers", type=int, default=2)
    args = parser.parse_args()
    seeds, methods = (
        range(args.first_seed, args.first_seed + args.networks),
        list(REPLICATES)[: 1 + args.published],
    )
    with ProcessPoolExecutor(args.workers) as pool:
        for name in args.cases.split(",") if args.cases else CASES[args.group]:
            results = pool.map(partial(run_network, CASES[args.group][name], methods, args.verdict), seeds)
            fits = pd.DataFrame([row for rows in results for row in rows]).set_index(
                ["method", "model", "regime"]
            )
            table = fits.astype(float).groupby(fits.index.names).mean()
            table["error"] **= 0.5
            print(name, table.round(3).to_string(), sep="\n", flush=True)


if __name__ == "__main__":
    main()
