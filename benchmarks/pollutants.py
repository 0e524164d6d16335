"""Two pollutants together: coverage, power and false alarms on small networks, and speed at France's size.

python benchmarks/pollutants.py --networks 200
python benchmarks/pollutants.py --speed
"""

import argparse
import time
from typing import Any

import numpy as np
import pandas as pd

import tailcore as tc
from tailcore.dependence.findings import share_finding
from tailcore.simulate.days import simulate_days
from tailcore.simulate.linked import Link
from tailcore.simulate.networks import simulate_network, town_layout
from tailcore.simulate.truth import true_chi, true_curve, truth_for

# In every case the two pollutants' levels have the same season and the same trend.
CASES = {
    "days, unrelated": ("days", Link(0)),
    "days, summer only": ("days", Link(0.35, swing=-0.35)),
    "months, unrelated": ("months", Link(0)),
    "months, linked": ("months", Link(0.6)),
}
_ON_THE_BOUND = 1e-6  # the truth of unrelated records is the end of the range, but for rounding


def network_of(case: str, seed: int) -> tc.Network:
    events, link = CASES[case]
    if events == "days":
        stations = town_layout({"background": 10}, towns=5, seed=seed)
        return simulate_days(stations=stations, years=(2011, 2018), second=link, seed=seed)
    stations = town_layout({"background": 20}, towns=8, seed=seed)
    return simulate_network("gaussian", stations=stations, years=(2005, 2018), second=link, seed=seed)


def coverage(fit: tc.Fit, truth: Any, *, as_chi: bool) -> dict[str, float]:
    """The share of points whose band holds the truth, and their mean error: at one station, and at two."""
    settings, figures = fit.settings, {}
    for label, month in (
        {"all year": None, "January": 1, "July": 7} if fit.adjusted else {"all year": None}
    ).items():
        season = {"season": month} if month else None
        table = (fit.chi if as_chi else fit).predict(covariates=season).dropna(subset="estimate")
        at = {name: table[name].to_numpy() for name in ("type", "distance_km")} | {"covariates": season}
        if as_chi:
            true = true_chi(truth, level=settings.level, **at)
        else:
            true = true_curve(truth, regime=settings.regime, threshold=fit.threshold, **at)
        held = (table["lower"] - _ON_THE_BOUND <= true) & (true <= table["upper"] + _ON_THE_BOUND)
        name, same = table["coefficient"].iloc[0], table["type"] == "same-station"
        for where, rows in (("one station", same), ("two stations", ~same)):
            figures[f"covered: {name}, {label}, {where}"] = held[rows].mean()
        figures[f"error: {name}, {label}, one station"] = (table["estimate"] - true)[same].mean()
    return figures


def measure(case: str, seed: int) -> dict[str, float]:
    events, network = CASES[case][0], network_of(case, seed)
    margins, truth = tc.fit_margins(network, events=events), truth_for(network, events, "B")
    options = {"with_pollutant": "B", "model": "distance", "covariates": ["season"] * (events == "days")}
    theta, eta = (tc.fit_dependence(margins, regime=regime, **options) for regime in ("ad", "ai"))
    figures = {
        "called linked": float(share_finding(eta).supported),
        "leads with seasons": float(bool(share_finding(eta).title)),
        "trend found": float(eta.suite.year.of("same-station").found),
        "converged": float(theta.converged and eta.converged),
    }
    if events == "days":
        figures["swing found"] = float(eta.suite.effect("season").of("same-station").found)
    for fit, as_chi in ((eta, True), (theta, False), (eta, False)):
        figures |= coverage(fit, truth, as_chi=as_chi)
    return figures


def speed(events: str) -> str:
    """CPU seconds for the margins, and θ and η with their bands and sizes."""
    france, simulate = tc.load("france-simulated"), simulate_days if events == "days" else simulate_network
    network, seconds = simulate("gaussian", stations=france.stations, second=Link(0.5)), []
    for second in (None, "B"):
        start = time.process_time()
        margins = tc.fit_margins(network, events=events)
        for regime in ("ad", "ai"):
            tc.fit_dependence(margins, regime=regime, with_pollutant=second).sizes()
        seconds.append(time.process_time() - start)
    return f"By {events}: one {seconds[0]:.1f} s, two {seconds[1]:.1f} s, ratio {seconds[1] / seconds[0]:.2f}"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--networks", type=int, default=200)
    parser.add_argument("--first-seed", type=int, default=1000, help="methods are tuned on seeds under 1,000")
    parser.add_argument("--cases", nargs="+", choices=CASES, default=list(CASES))
    parser.add_argument("--speed", action="store_true")
    args = parser.parse_args()
    if args.speed:
        measure("months, linked", 0)  # so that imports on first use count against neither
        for events in ("months", "days"):
            print(speed(events), flush=True)
        return
    for case in args.cases:
        figures = pd.DataFrame([measure(case, seed) for seed in args.first_seed + np.arange(args.networks)])
        print(f"\n{case}\n{figures.mean().round(3).to_string()}", flush=True)


if __name__ == "__main__":
    main()
