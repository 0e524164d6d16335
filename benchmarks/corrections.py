"""Coverage and width of the bands of θ and η, with each of their corrections switched off in turn.

    python benchmarks/corrections.py [days] [months] [thin] [--networks 100] [--cases A,B] [--switches A,B]

The cases are those of calibration.py, on at most 40 stations. Every switch sees the same networks and fits.
A switch that starts with + adds a correction that the bands do without.
"""

import argparse
from collections.abc import Callable
from contextlib import AbstractContextManager, nullcontext
from typing import Any
from unittest.mock import patch

import numpy as np
import pandas as pd
from calibration import CASES, FIRST_SEED, REPLICATES, SMALL, true_values

from tailcore.arrays import Floats
from tailcore.dependence import Fit, fit_dependence
from tailcore.dependence.cells.slots import Pairs
from tailcore.dependence.cells.sums import PairSums
from tailcore.dependence.model import allowances, replicates
from tailcore.dependence.model.cell_grid import CellGrid
from tailcore.errors import FitError
from tailcore.inference.estimate import TAIL
from tailcore.inference.resampling import Resampling
from tailcore.margins import fit_margins
from tailcore.parallel import one_blas_thread
from tailcore.simulate.days import simulate_days
from tailcore.simulate.networks import simulate_network, town_layout
from tailcore.tail.bands import percentile_band
from tailcore.tail.widening import Widening, student_factor

CELLS = 30  # drawn at random from each fit's cells
DAYS, MONTHS, BOTH = ("days",), ("months",), ("days", "months")
draws, widening = Resampling.draws, allowances.widening


def student_for_whole_curves_only(by_month: Floats, tail: float = TAIL, share: float = 1.0) -> Floats:
    return np.ones(by_month.shape[1]) if tail == TAIL else student_factor(by_month, tail, share)


def sign_flipped(resampling: Resampling, units: int) -> Floats:
    """Every other resample is mirrored about the record, which takes out the resamples' skewness."""
    return 1 + (draws(resampling, units) - 1) * (-1) ** np.arange(resampling.replicates)[:, None]


def weaker_side_too(cells: PairSums, by_month: Floats, bends: int) -> Widening:
    return widening(cells, by_month, bends).times(1, 1 + allowances.may_last(cells.pairs) / 2)


def with_margin_shift(fit: Fit) -> AbstractContextManager[Any]:
    month_scores = replicates.month_scores

    def shifted(layout: CellGrid, response: Any, predictor: Floats) -> Floats:
        weights = response.information(predictor) * replicates._hats(np.exp(predictor[0]))
        shifts = allowances.margin_shifts(fit.cells, fit.settings.level)
        return month_scores(layout, response, predictor) + shifts @ layout.design.project(weights)

    return patch.object(replicates, "month_scores", shifted)


def swap(owner: object, name: str, stand_in: object) -> Callable[[Fit], AbstractContextManager[Any]]:
    return lambda fit: patch.object(owner, name, stand_in)


# Each switch, with the events on which it bears.
SWITCHES: dict[str, tuple[tuple[str, ...], Callable[[Fit], AbstractContextManager[Any]]]] = {
    "none": (BOTH, nullcontext),
    "margin-shift": (
        DAYS,
        swap(allowances, "margin_shifts", lambda cells, _: np.zeros((len(cells.pairs.months), 3))),
    ),
    "leverage": (DAYS, swap(allowances, "leverage_factors", lambda layout, _: np.ones(layout.months))),
    "zero-distance": (DAYS, swap(CellGrid, "factor_below_nearest", lambda *_: 1.0)),
    "lasting-link": (MONTHS, swap(allowances, "may_last", lambda pairs: 0.0)),
    "skewness": (BOTH, swap(Widening, "for_skewness", lambda by_month, _: Widening.none(by_month.shape[1]))),
    "student": (BOTH, swap(allowances, "student_factor", student_for_whole_curves_only)),
    "whole-curve": (
        BOTH,
        swap(allowances, "for_whole_curves", lambda cells, by_month, bends: np.ones(by_month.shape[1])),
    ),
    "exact-floor": (BOTH, swap(replicates, "exact_reach", lambda rate, *_: np.zeros((2, len(rate))))),
    "event-cap": (BOTH, swap(Pairs, "most_events", lambda *_: np.inf)),
    "+sign-flips": (BOTH, swap(Resampling, "draws", sign_flipped)),
    "+margin-shift": (MONTHS, with_margin_shift),
    "+big-months": (MONTHS, swap(allowances, "_allows_for_big_months", lambda *_: True)),
    "+weaker-side": (MONTHS, swap(allowances, "widening", weaker_side_too)),
}


def score_switches(fit: Fit, truth: dict[str, Any], switches: list[str], seed: int) -> list[dict[str, Any]]:
    """Pointwise bands at some of the cells, and a simultaneous one on the curve that calibration.py takes."""
    cells = fit.layout.cell_table()
    cells = cells.sample(min(CELLS, len(cells)), random_state=seed)
    curve = fit.predict(year=fit.years[len(fit.years) // 2], type=fit.types[0]).dropna(subset="estimate")
    grid = pd.concat([cells, curve[cells.columns]], ignore_index=True)
    true, rows = true_values(fit, truth, grid), []
    lasting = allowances.may_last(fit.cells.pairs) if fit.settings.events == "months" else 0.0
    for name in switches:
        events, switch = SWITCHES[name]
        if fit.settings.events not in events:
            continue
        with patch.object(allowances, "may_last", lambda pairs: lasting), switch(fit):  # counted only once
            banded = fit.with_bootstrap(REPLICATES["calibrated"])
            at_cells, on_curve = np.hsplit(banded.curves(grid, extrapolate=True)[1:], [len(cells)])
        assert banded.resamples is not None
        whole = percentile_band(on_curve, "simultaneous", banded.resamples.further[0])
        lower, upper = np.hstack([percentile_band(at_cells), whole]).clip(*fit.scale.limits)
        covered = (lower <= true + 1e-9) & (true - 1e-9 <= upper)
        rows.append(
            {
                "switch": name,
                "coefficient": fit.coefficient,
                "cover": covered[: len(cells)].mean(),
                "width": (upper - lower)[: len(cells)].mean(),
                "whole curve": covered[len(cells) :].all(),
                "its width": (upper - lower)[len(cells) :].mean(),
            }
        )
    return rows


@one_blas_thread
def run_network(case: dict[str, Any], switches: list[str], seed: int) -> list[dict[str, Any]]:
    case = SMALL | case
    case.pop("models", None)
    stations = town_layout(case.pop("counts"), towns=case.pop("towns", 25), seed=seed)
    events = case.pop("events", "months")
    options = {"block": case.pop("block", 1), "level": case.pop("level", 0.95)}
    network = (simulate_days if events == "days" else simulate_network)(stations=stations, seed=seed, **case)
    margins, rows = fit_margins(network, events=events), []
    for regime in ("ad", "ai"):
        try:
            fit = fit_dependence(margins, regime=regime, bootstrap=0, **options)
        except FitError:  # too few extremes; calibration.py counts these
            continue
        rows += score_switches(fit, dict(network.truth or {}), switches, seed)
    return rows


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("groups", nargs="*", default=list(CASES))
    parser.add_argument("--networks", type=int, default=100)
    parser.add_argument("--cases", help="some of the groups' cases, with commas between")
    parser.add_argument("--switches", default=",".join(SWITCHES))
    parser.add_argument("--first-seed", type=int, default=FIRST_SEED)
    args = parser.parse_args()
    switches, seeds = args.switches.split(","), range(args.first_seed, args.first_seed + args.networks)
    for group in args.groups:
        for name, case in CASES[group].items():
            if args.cases and name not in args.cases.split(","):
                continue
            scores = pd.DataFrame([row for seed in seeds for row in run_network(case, switches, seed)])
            table = scores.groupby(["coefficient", "switch"], sort=False).mean()
            print(f"{group}: {name}", table.round(4).to_csv(), sep="\n", flush=True)


if __name__ == "__main__":
    main()
