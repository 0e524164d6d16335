"""Dependence that bends, and types that report at different times: what χ, θ and η make of them.

    python benchmarks/bends.py days|months [--networks 200] [--cases A,B] [--first-seed N]

A network has 15 background and 15 traffic stations in 8 towns, or 20 and 20 where types report at different
times, over 14 years. Its Gaussian correlation is s exp(−d / 300 km), and both types have the same s.
Margins are fitted, distances are rounded to 25 km, and bands rest on 100 replicates.

A swing is the mean over the two years (or the values of a covariate) where s is highest, less that over
the first and last year (or where s is lowest), at 50 km. `shown` is its mean over the mean true swing.
`cover` and `width` are of pointwise bands in every year (or at those values) at 50 and 200 km. `apart` is
the share of bands for traffic minus background that miss 0.
"""

import argparse
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
import pandas as pd
from calibration import FIRST_SEED, score_tests

from tailcore.dependence import fit_dependence
from tailcore.dependence.chi_curves import ChiCurves
from tailcore.dependence.curves import Curves
from tailcore.margins import Margins, fit_margins
from tailcore.network import Network
from tailcore.parallel import one_blas_thread
from tailcore.simulate.days import simulate_days
from tailcore.simulate.networks import simulate_network, town_layout
from tailcore.simulate.truth import true_chi, true_curve

YEARS = np.arange(1999, 2013)
TIME = np.linspace(0, 1, len(YEARS))
DISTANCES_KM = (50, 200)
OPTIONS: dict[str, Any] = {"resolution": 25, "bootstrap": 100}
MOVED = 14  # of each type's 20 stations


@dataclass(frozen=True)
class Case:
    """`high` and `low` are the years of the swing, or the values of the `covariate`.

    Under a `schedule` of ``years``, 14 traffic stations close and 14 background ones open in the seventh
    year. Under ``seasons``, they report from October to March and from April to September.
    """

    strength: Any = 0.6
    high: tuple[float, ...] = (2005, 2006)
    low: tuple[float, ...] = (1999, 2012)
    covariate: str = ""
    schedule: str = ""
    effects: dict[str, Any] = field(default_factory=dict)
    stations: int = 15
    towns: int = 8
    level: float = 0.95


def bell(centre: float) -> np.ndarray:
    return np.exp(-(((YEARS - centre) / 1.5) ** 2) / 2)


SHAPES = {
    "level": Case(),
    "straight": Case(0.5 + 0.25 * TIME, high=(2012,), low=(1999,)),
    "hump": Case(0.45 + 0.3 * np.sin(np.pi * TIME)),
    "mild-hump": Case(0.5 + 0.15 * np.sin(np.pi * TIME)),
    "late-rise": Case(np.interp(TIME, (0.7, 1), (0.5, 0.75)), high=(2012,), low=(2005, 2006)),
    "bump": Case(0.5 + 0.25 * bell(2005.5)),
    # No constant was chosen with this one in view.
    "early-dip": Case(
        np.interp(YEARS, (2000, 2003, 2008), (0.75, 0.45, 0.75)), low=(2003, 2004), high=(1999, 2012)
    ),
    "different-years": Case(0.5 + 0.25 * TIME, high=(2012,), low=(1999,), schedule="years", stations=20),
    "different-seasons": Case(schedule="seasons", effects={"season": 0.15}, stations=20),
}
# Monthly maxima are too few to show the swings above.
GREAT_HUMP = Case(0.35 + 0.6 * np.sin(np.pi * TIME), stations=30, towns=20)
CASES = {
    "days": SHAPES
    | {
        "spring": Case(0.6, (4,), (10,), "season", effects={"season": 0.12, "season_peaks": (4,)}),
        "twice-a-year": Case(
            0.6, (4, 10), (1, 7), "season", effects={"season": 0.12, "season_peaks": (4, 10)}
        ),
        "both-ends": Case(0.55, (1.5, 6), (3,), "wind", effects={"wind": (0, 0.1), "wind_bend": 0.15}),
    },
    "months": SHAPES | {"great-hump": GREAT_HUMP, "great-hump-at-0.8": replace(GREAT_HUMP, level=0.8)},
}


def on_schedule(network: Network, schedule: str) -> Network:
    """The network without the values that its moved stations would lack."""
    table = network.maxima if network.daily is None else network.daily
    if network.daily is None:
        year, month = table["year"], table["month"]
    else:
        year, month = table["date"].dt.year, table["date"].dt.month
    of_traffic = year < YEARS[6] if schedule == "years" else ~month.between(4, 9)
    moved = network.stations.groupby("type").head(MOVED).groupby("type")["station_id"]
    lacking = table["station_id"].isin(moved.get_group("traffic")) & ~of_traffic
    lacking |= table["station_id"].isin(moved.get_group("background")) & of_traffic
    if network.daily is None:
        return replace(network, maxima=table[~lacking])
    return replace(network, maxima=None, daily=table[~lacking])


def simulated(case: Case, events: str, seed: int) -> tuple[Margins, dict[str, Any]]:
    counts = dict.fromkeys(("background", "traffic"), case.stations)
    stations = town_layout(counts, towns=case.towns, seed=seed)
    simulate = simulate_days if events == "days" else simulate_network
    network = simulate(stations=stations, strength=case.strength, seed=seed, **case.effects)
    if case.schedule:
        network = on_schedule(network, case.schedule)
    return fit_margins(network, events=events, covariate=case.covariate or ()), dict(network.truth or {})


def score_curves(fit: Curves, truth: dict[str, Any], case: Case) -> dict[str, float]:
    along = case.covariate or "year"
    place: dict[str, Any] = {"year": YEARS}
    if case.covariate:
        place = {"year": YEARS[7], "covariates": {along: case.high + case.low}}
    table = fit.predict(distance_km=DISTANCES_KM, extrapolate=True, **place)
    cells: dict[str, Any] = {name: table[name] for name in ("type", "year", "distance_km")}
    if case.covariate:
        cells["covariates"] = {along: table[along].to_numpy()}
    if isinstance(fit, ChiCurves):
        table["true"] = true_chi(truth, **cells, level=fit.settings.level)
    else:
        table["true"] = true_curve(truth, **cells, regime=fit.settings.regime, threshold=fit.cells.threshold)

    near = table[table["distance_km"] == DISTANCES_KM[0]].groupby(along)[["estimate", "true"]].mean()
    swing = near.loc[list(case.high)].mean() - near.loc[list(case.low)].mean()
    return {
        "swing": swing["estimate"],
        "true swing": swing["true"],
        "swing error": (swing["estimate"] - swing["true"]) ** 2,
        "error": ((table["estimate"] - table["true"]) ** 2).mean(),
        "cover": table["true"].between(table["lower"], table["upper"]).mean(),
        "width": (table["upper"] - table["lower"]).mean(),
    }


def score_difference(fit: Curves) -> dict[str, float]:
    year = YEARS if fit.model == "full" else None
    table = fit.difference(year=year, distance_km=np.arange(0, 201, 25)).dropna(subset="estimate")
    if table.empty:
        return {}
    return {"gap": table["estimate"].mean(), "apart": ((table["lower"] > 0) | (table["upper"] < 0)).mean()}


def score_network(margins: Margins, truth: dict[str, Any], case: Case) -> list[dict[str, Any]]:
    rows = []
    for model in ("full", "distance") if case.schedule else ("full",):
        options = OPTIONS | {"model": model, "level": case.level}
        theta, eta = (fit_dependence(margins, regime=name, **options) for name in ("ad", "ai"))
        for fit in (theta.chi, theta, eta):
            row: dict[str, Any] = {"model": model, "coefficient": fit.coefficient}
            if model == "full":
                row |= score_curves(fit, truth, case)
            if case.schedule:
                row |= score_difference(fit)
            if model == "full" and fit.coefficient == "chi":
                row |= score_tests(theta)
            rows.append(row)
    return rows


def summarised(rows: list[dict[str, Any]]) -> pd.DataFrame:
    table = pd.DataFrame(rows).set_index(["model", "coefficient"]).astype(float)
    means = table.groupby(table.index.names, sort=False).mean()
    means[["swing error", "error"]] **= 0.5
    true = means["true swing"]
    means.insert(0, "shown", means["swing"] / true.where(true.abs() > 1e-6))
    return means.round(3)


@one_blas_thread
def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("events", choices=CASES)
    parser.add_argument("--networks", type=int, default=200)
    parser.add_argument("--cases", help="some of the cases, with commas between")
    parser.add_argument("--first-seed", type=int, default=FIRST_SEED)
    args = parser.parse_args()
    for name in args.cases.split(",") if args.cases else CASES[args.events]:
        case, rows = CASES[args.events][name], []
        for seed in range(args.first_seed, args.first_seed + args.networks):
            rows += score_network(*simulated(case, args.events, seed), case)
        print(name, summarised(rows).to_csv(), sep="\n", flush=True)


if __name__ == "__main__":
    main()
