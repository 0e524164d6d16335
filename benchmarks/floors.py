"""Do values at a floor pass for a change in dependence? On Gaussian days at 12 stations over 10 years.

    python benchmarks/floors.py [--networks 200] [--cases limit rain] [--events months]

Dependence is constant, except in the case "trend". "change" is the mean difference between the two ends: the
last year less the first, or July less January. Where an end is blank, the nearest that is shown stands in for
it. "blank" is the share of those years or months that are not shown, "found" how often the test finds a
change, and "stuck" how often a station is called so. The script also runs against earlier releases.
"""

import argparse
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
from scipy import stats
from scipy.special import gammaincinv, ndtr, ndtri

import tailcore as tc
from tailcore.arrays import Floats
from tailcore.parallel import one_blas_thread
from tailcore.simulate.days import simulate_days
from tailcore.simulate.networks import town_layout

STATIONS, YEARS = 12, (2003, 2012)
Shape = Callable[[Floats, Floats, Floats], Floats]
"""Values from uniform scores, the share of the record gone by, and the angle of the year from mid-January."""


def sinking(last_share: float) -> Shape:
    """Log-normal levels that sink under a detection limit, from 5% of days to the `last_share`."""

    def values(uniform: Floats, time: Floats, angle: Floats) -> Floats:
        limit = ndtri(0.05) + (ndtri(last_share) - ndtri(0.05)) * time
        return np.maximum(5 * np.exp(0.5 * (ndtri(uniform) - limit)), 5)

    return values


def rain(uniform: Floats, time: Floats, angle: Floats) -> Floats:
    """Dry on 35% of days in January and 85% in July."""
    dry = 0.6 - 0.25 * np.cos(angle)
    return 8 * gammaincinv(0.7, np.maximum(uniform - dry, 0) / (1 - dry))


def halved(uniform: Floats, time: Floats, angle: Floats) -> Floats:
    """Skewed levels with a season fall and level off; each station has its own. They are
    rounded, and those under the limit of 2 are stored as 1."""
    own = np.linspace(0.7, 1.4, len(uniform))[:, None]
    level = own * (0.7 + 4 * ndtr((0.45 - time) / 0.18)) * np.exp(0.3 * np.cos(angle))
    values = (level * gammaincinv(2, uniform)).round(1)
    return np.where(values < 2, 1, values)


def monsoons(uniform: Floats, time: Floats, angle: Floats) -> Floats:
    """Not tuned on. Two wet seasons, and a July that is dry on 96% of days. Amounts have a heavy tail."""
    dry = ndtr(0.35 - 0.8 * np.cos(angle) + 0.6 * np.cos(2 * angle))
    amounts = stats.genpareto.ppf(np.maximum(uniform - dry, 0) / (1 - dry), 0.2)
    return (6 * (1.3 - dry) * amounts).round(1)


@dataclass(frozen=True)
class Case:
    shape: Shape
    by: str
    strength: float | tuple[float, float] = 0.6


CASES = {
    "limit": Case(sinking(0.91), "year"),
    "deep": Case(sinking(0.99), "year"),
    "gone": Case(sinking(0.9999), "year"),
    "rain": Case(rain, "season"),
    "halved": Case(halved, "year"),
    "monsoons": Case(monsoons, "season"),
    "trend": Case(sinking(0.91), "year", (0.75, 0.45)),
}


def networks(case: Case, seed: int) -> tuple[tc.Network, tc.Network]:
    """With the floor, and as true scores."""
    stations = town_layout({"background": STATIONS}, towns=4, seed=seed)
    scores = simulate_days(
        stations=stations, years=YEARS, strength=case.strength, margins="uniform", seed=seed
    )
    assert scores.daily is not None
    uniform = scores.daily["value"].to_numpy().reshape(STATIONS, -1)
    day = pd.DatetimeIndex(scores.daily["date"][: uniform.shape[1]]).day_of_year.to_numpy()
    values = case.shape(uniform, np.linspace(0, 1, len(day)), 2 * np.pi * (day - 15) / 365.25)
    return with_values(scores, values.ravel()), scores


def with_values(network: tc.Network, values: Floats) -> tc.Network:
    assert network.daily is not None
    return replace(network, maxima=None, daily=network.daily.assign(value=values))


def curve(margins: tc.Margins, by: str, regime: str) -> tuple[Floats, tc.Fit]:
    """By year, or from January to July, at the median distance."""
    options = {} if by == "year" else {"model": "distance", "covariates": "season"}
    fit = tc.fit_dependence(margins, regime=regime, bootstrap=0, **options)
    distance = np.quantile(fit.cells.pairs.distance_km, 0.5, method="lower")
    if by == "year":
        table = fit.predict(distance_km=distance, year=np.arange(YEARS[0], YEARS[1] + 1))
    else:
        table = fit.predict(distance_km=distance, covariates={"season": np.arange(1, 8)})
    return table["estimate"].to_numpy(), fit


def one(case: Case, seed: int, events: str, regime: str) -> dict[str, float]:
    floored, scores = networks(case, seed)
    estimate, fit = curve(tc.fit_margins(floored, events=events), case.by, regime)
    tests = fit.tests().query("type == 'all'").set_index("effect")["p_value"]
    row = {
        "blank": np.isnan(estimate).mean(),
        "found": float(tests[case.by] <= 0.05),
        "stuck": any(getattr(note, "code", "") == "stuck_values" for note in fit.margins.notes),
        "change": np.nan,
    }
    if (shown := np.flatnonzero(~np.isnan(estimate))).size:
        first, last = shown[[0, -1]]
        row["change"] = estimate[last] - estimate[first]
        if isinstance(case.strength, tuple) and events == "days":
            true, _ = curve(tc.fit_margins(scores, events=events, margins="uniform"), case.by, regime)
            row["on true scores"] = true[last] - true[first]
    return row


@one_blas_thread
def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("--networks", type=int, default=200)
    parser.add_argument("--first-seed", type=int, default=1000, help="tuning used seeds under 1000")
    parser.add_argument("--cases", nargs="+", choices=CASES, default=list(CASES))
    parser.add_argument("--events", choices=("days", "months"), default="days")
    parser.add_argument("--regime", choices=("ai", "ad", "ims"), default="ai")
    args = parser.parse_args()
    for name in args.cases:
        seeds = range(args.first_seed, args.first_seed + args.networks)
        rows = pd.DataFrame([one(CASES[name], seed, args.events, args.regime) for seed in seeds])
        means = ", ".join(f"{column} {mean:.3f}" for column, mean in rows.mean().items())
        print(f"{name}: {means}; standard error of the change {rows['change'].sem():.3f}", flush=True)


if __name__ == "__main__":
    main()
