"""False findings and coverage on real networks by day, with the effect shuffled out.

    python benchmarks/real_records.py DATASET... [--shuffles 100] [--curves 30]

Whole years of the scores are shuffled, for all stations alike. That leaves no trend, bend or step, while
seasons and episodes stay real. A placebo date is drawn from the middle three fifths of that record. Types are
shuffled among the traffic and background stations of the record as it is.

A band by year covers if it holds the curve of all years together, and one for a step if it holds 0. Two sets
of real stations do differ, so 0 is no truth between shuffled types: there, odd and even months must agree.
"""

import argparse
from dataclasses import replace

import numpy as np
import pandas as pd

import tailcore as tc
from tailcore.chi.model import chi_model
from tailcore.chi.suite import Suite
from tailcore.dependence.curves import Curves
from tailcore.parallel import one_blas_thread

TYPES = ("background", "traffic")
SETTINGS = tc.Settings(events="days", types=TYPES)
FIRST_SEED = 20_000  # the method was settled on earlier seeds


def with_shuffled_years(margins: tc.Margins, rng: np.random.Generator) -> tc.Margins:
    """Leap days, and any year that the record holds only part of, are left out."""
    dates = pd.DatetimeIndex(margins.dates)
    days = pd.Series(np.arange(len(dates)), dates)[~((dates.month == 2) & (dates.day == 29))]
    years = np.array([year for _, year in days.groupby(days.index.year) if len(year) == 365])
    uniform = np.full_like(margins.uniform, np.nan)
    uniform[:, years.ravel()] = margins.uniform[:, rng.permutation(years).ravel()]
    return replace(margins, uniform=uniform)


def with_shuffled_types(margins: tc.Margins, rng: np.random.Generator) -> tc.Margins:
    types = margins.stations["type"].to_numpy(object).copy()
    types[np.isin(types, TYPES)] = rng.permutation(types[np.isin(types, TYPES)])
    return replace(margins, stations=margins.stations.assign(type=types))


def half_of(margins: tc.Margins, parity: int) -> tc.Margins:
    """Every other month, starting one later each year so that each half has every season."""
    kept = (margins.months + margins.months // 12) % 2 == parity
    return replace(margins, uniform=np.where(kept, margins.uniform, np.nan))


def suite_of(margins: tc.Margins) -> Suite:
    return Suite(chi_model(margins, replace(SETTINGS, covariates=margins.covariates)), TYPES, 1)


def coefficients(margins: tc.Margins, model: str) -> list[Curves]:
    theta, eta = (tc.fit_dependence(margins, SETTINGS, regime=name, model=model) for name in ("ad", "ai"))
    return [theta.chi, theta, eta]


def covered(table: pd.DataFrame, true: pd.Series | float) -> float:
    inside = (table["lower"] <= true + 1e-9) & (true - 1e-9 <= table["upper"])
    return float(inside[table["estimate"].notna()].mean())


@one_blas_thread
def one_shuffle(margins: tc.Margins, seed: int, curves: bool) -> dict[str, float]:
    rng = np.random.default_rng(seed)
    by_year, by_type = with_shuffled_years(margins, rng), with_shuffled_types(margins, rng)
    date = margins.starts[int(len(margins.starts) * rng.uniform(0.2, 0.8))]
    stepped = replace(by_year, covariates=(f"after:{date}",))
    years, types = suite_of(by_year), suite_of(by_type)
    tests = {
        "trend": years.year.overall,
        "bend": years.bend.overall,
        "gap": years.gap_trend(*TYPES),
        "step": suite_of(stepped).effect("after").overall,
        "type": types.between(*TYPES),
        "these stations": types.these_stations(*TYPES),
    }
    row = {f"{name} found": float(test.found) if test.tested else np.nan for name, test in tests.items()}
    row["untested"] = float(np.mean([not test.tested for test in tests.values()]))
    if not curves:
        return row
    for full, pooled in zip(coefficients(by_year, "full"), coefficients(by_year, "distance"), strict=True):
        table = full.estimates().merge(pooled.estimates(), on=["type", "distance_km"], suffixes=("", "_all"))
        row[f"{full.coefficient} by year covers"] = covered(table, table["estimate_all"])
    for fit in coefficients(stepped, "full"):
        row[f"{fit.coefficient} step covers"] = covered(fit.effect("after"), 0.0)
    for fit in coefficients(by_type, "distance"):
        row[f"{fit.coefficient} types hold 0"] = covered(fit.difference(), 0.0)
    for odd, even in zip(
        *(coefficients(half_of(by_type, parity), "distance") for parity in (1, 0)), strict=True
    ):
        table = (
            odd.difference().merge(even.difference(), on="distance_km").dropna(subset=["lower_x", "lower_y"])
        )
        reach = np.hypot(table["upper_x"] - table["lower_x"], table["upper_y"] - table["lower_y"]) / 2
        row[f"{odd.coefficient} types agree"] = (
            (table["estimate_x"] - table["estimate_y"]).abs() <= reach
        ).mean()
    return row


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("datasets", nargs="+", help="folders with days, and traffic and background stations")
    parser.add_argument("--shuffles", type=int, default=100)
    parser.add_argument("--curves", type=int, default=30, help="in how many of them the bands are checked")
    parser.add_argument("--first-seed", type=int, default=FIRST_SEED)
    args = parser.parse_args()
    for dataset in args.datasets:
        margins = tc.fit_margins(tc.load(dataset), events="days")
        rows = [one_shuffle(margins, args.first_seed + i, i < args.curves) for i in range(args.shuffles)]
        print(dataset, (100 * pd.DataFrame(rows).mean()).round(1).to_string(), sep="\n", flush=True)


if __name__ == "__main__":
    main()
