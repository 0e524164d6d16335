"""Direction curves against the truth: smoothed across ω, and drawn through each direction's own estimate.

python benchmarks/directions.py [REPETITIONS [SEED]]
"""

import sys

import numpy as np
import pandas as pd

from tailcore.dependence import directions as network_directions
from tailcore.margins import fit_margins
from tailcore.plots.directions import true_directions
from tailcore.regression import directions, regress
from tailcore.settings import Settings
from tailcore.simulate.copulas import Logistic
from tailcore.simulate.networks import simulate_network, town_layout
from tailcore.tail.bands import percentile_band
from tailcore.tail.direction_curves import GRID, OMEGAS, whole_curves
from tailcore.tail.regimes import Regime

REPLICATES = 100
# Rows, regime, α, and the share of the first column's extremes that can be joint: under 1, the truth leans.
TABLES = [
    (2000, "ad", 0.6, 1),
    (2000, "ai", 0.6, 1),
    (2000, "ai", 0.2, 1),
    (20_000, "ai", 0.6, 1),
    (2000, "ad", 0.3, 0.5),
    (2000, "ai", 0.3, 0.5),
    (20_000, "ad", 0.3, 0.5),
]


def table_case(rows, regime, alpha, share, rng):
    """The asymmetric logistic law, or its inversion."""
    scores = -np.log(Logistic(alpha).sample(rows, rng))
    if share < 1:
        scores[:, 0] = np.minimum(scores[:, 0] / share, rng.exponential(size=rows) / (1 - share))
    table = pd.DataFrame(-scores if regime == "ad" else scores, columns=["a", "b"])
    centre = regress(table, ["a", "b"], regime=regime, bootstrap=0)
    fits = directions.with_bootstrap(directions.fit_directions(centre.sample, centre.options), REPLICATES)
    rates = np.stack([fit.rates(pd.DataFrame(index=[0]))[:, 0] for fit in fits], axis=-1)
    truth = (1 - share) * GRID + ((share * GRID) ** (1 / alpha) + (1 - GRID) ** (1 / alpha)) ** alpha
    return directions.direction_curves(fits, {"all": {}})["all"], rates, Regime(regime), truth


def covariate_case(rows, rng):
    """An inverted logistic pair whose α follows a wave in t. Unsmoothed, each ω is fitted alone."""
    t, at = rng.integers(0, 21, rows) / 20, {"t": rng.integers(0, 21) / 20}
    alpha, here = (0.6 + 0.2 * np.sin(2 * np.pi * x) for x in (t, at["t"]))
    table = pd.DataFrame(-Logistic(alpha).sample(rows, rng), columns=["a", "b"]).assign(t=t)
    own = [regress(table, ["a", "b"], "s(t)", omega=omega, bootstrap=REPLICATES) for omega in OMEGAS]
    fits = directions.with_bootstrap(directions.fit_directions(own[0].sample, own[0].options), REPLICATES)
    rates = np.stack([fit.rates(pd.DataFrame([at]))[:, 0] for fit in own], axis=-1)
    return (
        directions.direction_curves(fits, {"at": at})["at"],
        rates,
        Regime.AI,
        Logistic(here).pickands(GRID),
    )


def network_case(family, regime, rng):
    """Ten stations over fourteen years, with a range so long that all pairs are alike."""
    stations, seed = town_layout({"background": 10}, towns=5), int(rng.integers(2**31))
    network = simulate_network(family, stations=stations, range_km=40_000, margins="uniform", seed=seed)
    settings = Settings(regime=regime, model="constant", margins="uniform")
    fits = network_directions.fit_directions(fit_margins(network, margins="uniform"), settings)
    fits, at = fits.with_bootstrap(REPLICATES), {"type": "background", "year": 2005, "distance_km": 200}
    truth = true_directions(fits, network.truth, *at.values())
    rates = fits.rates(pd.DataFrame([at]), extrapolate=True)[:, 0]
    return fits.curves(np.nan, np.nan)["background"], rates, Regime(regime), truth


def measures(curve, rates, regime, truth):
    through = whole_curves(OMEGAS, rates, regime)
    for name, (estimate, lower, upper) in {
        "unsmoothed": (through[0], *percentile_band(through[1:])),
        "smoothed": curve[["estimate", "lower", "upper"]].to_numpy().T,
    }.items():
        error = estimate - truth
        yield {
            "curve": name,
            "error": np.sqrt(np.mean(error**2)),
            "false lean": np.abs(error - error[::-1]).max(),
            "jaggedness": np.abs(np.diff(error, 2)).mean(),
            "covered": np.mean(((lower <= truth + 1e-9) & (truth <= upper + 1e-9))[1:-1]),
            "width": np.mean(upper - lower),
        }


def main(repetitions=30, seed=1):
    cases = {"{} rows, {}, α {}, share {}".format(*case): (table_case, case) for case in TABLES}
    cases["10000 rows, ai, s(t)"] = covariate_case, (10_000,)
    cases |= {
        f"network, {case[1]}": (network_case, case)
        for case in (("logistic", "ad"), ("inverted-max-stable", "ai"))
    }
    rows = [
        {"case": name, **row}
        for name, (make, case) in cases.items()
        for repetition in range(repetitions)
        for row in measures(*make(*case, np.random.default_rng([seed, repetition])))
    ]
    print(pd.DataFrame(rows).groupby(["case", "curve"], sort=False).mean().round(4).to_string())


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
