"""Checks joint risks against months that no fit has seen, and their intervals against a known truth.

python benchmarks/joint_risk.py held-out ../shared/data/madrid
python benchmarks/joint_risk.py coverage --networks 100
"""

import argparse
from dataclasses import replace
from functools import cache, partial

import numpy as np
import pandas as pd

from tailcore.geo import great_circle_km
from tailcore.io.dataset.storage import load
from tailcore.margins import fit_margins, gev
from tailcore.risk.model import fit_joint_model, model_for
from tailcore.risk.pair import assess
from tailcore.risk.stations import station_pair
from tailcore.settings import REGIMES, Settings
from tailcore.simulate.fields import pair_copula
from tailcore.simulate.networks import simulate_network, town_layout
from tailcore.tail.resampling import Resampling

FOLDS = 5
LEVELS = (150, 200, 250, 300)
QUANTILES = (0.9, 0.95, 0.99)


def predict_months(network, everything, held):
    """Counts by level and held-out month, from margins and dependence fitted to the other months alone."""
    index = network.maxima["year"] * 12 + network.maxima["month"] - 1
    margins = fit_margins(replace(network, maxima=network.maxima[~index.isin(held)]))
    stations, ids = margins.stations, margins.stations["station_id"]
    rows = pd.Index(everything.stations["station_id"]).get_indexer(ids)
    values, year, month = (
        everything.values[rows][:, np.isin(everything.months, held)],
        held // 12,
        held % 12 + 1,
    )
    seen = ~np.isnan(values)
    a, b, t = np.nonzero(np.triu(np.ones((len(ids),) * 2, bool), 1)[..., None] & seen & seen[:, None])
    lat, lon = stations[["latitude", "longitude"]].to_numpy(float).T
    types, distance = stations["type"].to_numpy(), great_circle_km(lat[a], lon[a], lat[b], lon[b])

    levels = {f"{level} µg/m³": np.full(values.shape, level) for level in LEVELS}
    for p in QUANTILES:
        levels[f"own {p:.0%} level"] = np.array([margins.quantile(id_, year, month, p) for id_ in ids])
    stack = np.stack(list(levels.values()), axis=-1)
    own = np.array(
        [1 - margins.cdf(id_, year[:, None], month[:, None], x) for id_, x in zip(ids, stack, strict=True)]
    )
    passed = values[..., None] > stack
    counts = {"observed": passed[a, t] & passed[b, t], "independent": own[a, t] * own[b, t]}
    for regime in REGIMES:
        source = cache(partial(fit_joint_model, margins, Settings(regime=regime)))
        counts[regime] = np.empty((len(t), len(levels)))
        for kinds, i in pd.DataFrame({"a": types[a], "b": types[b]}).groupby(["a", "b"]).indices.items():
            model, group = model_for(source, *kinds)
            counts[regime][i] = model.law(group, year[t[i]], distance[i]).both(
                own[a[i], t[i]], own[b[i], t[i]]
            )[0]
    by_month = {
        name: (np.arange(len(held))[:, None] == t) @ part.astype(float) for name, part in counts.items()
    }
    by_month |= {"one observed": passed.sum(axis=0), "one predicted": (own * seen[..., None]).sum(axis=0)}
    index = pd.MultiIndex.from_product([held, levels], names=["month", "level"])
    return pd.DataFrame({name: part.ravel() for name, part in by_month.items()}, index=index)


def held_out(args):
    network = load(args.dataset)
    everything = fit_margins(network, margins="rank")
    months = everything.months
    designs = {
        f"Every {FOLDS}th month held out in turn": [months[fold::FOLDS] for fold in range(FOLDS)],
        "The last five years held out": [months[months // 12 > months[-1] // 12 - 5]],
    }
    for title, folds in designs.items():
        counts = pd.concat([predict_months(network, everything, held) for held in folds])
        rows = {}
        for level, part in counts.groupby("level", sort=False):
            observed = part["observed"].sort_index().to_numpy()
            low, high = np.quantile(Resampling(2000, 3, 0).draws(len(part)) @ observed, [0.025, 0.975])
            rows[level] = {
                "months with any": np.count_nonzero(observed),
                "low": low,
                "high": high,
                **part.sum(),
            }
        print(f"\n{title}: {counts.index.levels[0].size} months. low and high bound the observed count.")
        print(pd.DataFrame(rows).T.to_string(float_format="{:.1f}".format))


def true_margin(year, month):
    """Location, scale and shape: higher in winter, and falling."""
    season = np.cos(2 * np.pi * (month - 1) / 12)
    return 130 + 20 * season - 1.5 * (year - 2005), 20 * np.exp(0.15 * season), 0.0


def coverage(args):
    stations, year, month, rows = town_layout({"background": 30}, towns=8), 2008, 1, []
    lat, lon = stations[["latitude", "longitude"]].to_numpy(float).T
    away = great_circle_km(lat[0], lon[0], lat, lon)
    partner = np.argsort(away)[1]
    ids = tuple(stations["station_id"][[0, partner]])
    for family, regime in (("gaussian", "ai"), ("max-stable", "ad")):
        copula = pair_copula(family, np.array(0.6), away[partner] / 300)
        for seed in range(args.networks):
            network = simulate_network(family, stations=stations, margins="uniform", seed=seed)
            maxima = network.maxima
            values = gev.quantile(maxima["value"], *true_margin(maxima["year"], maxima["month"]))
            margins = fit_margins(replace(network, maxima=maxima.assign(value=values)))
            settings = Settings(regime=regime, bootstrap=args.bootstrap, seed=seed)
            model = fit_joint_model(margins, settings).with_bootstrap(settings.bootstrap)
            pair = station_pair(margins, ids, settings, lambda _, model=model: model)
            for chance in (0.3, 0.05, 0.01):
                level = float(gev.quantile(1 - chance, *true_margin(year, month)))
                own = 1 - gev.cdf(level, *true_margin(year, np.arange(1, 13)))
                both = copula.upper_tail(own, own)
                table = assess(pair, (level, level), year, month).table
                truth = {
                    "both": both[0],
                    "second_given_first": both[0] / chance,
                    "return_years_any_month": 1 / both.sum(),
                }
                for name, true in truth.items():
                    low, high = table.loc[name, ["lower", "upper"]]
                    rows.append(
                        (f"{family}, {regime}", name, chance, low <= true <= high, true < low, true > high)
                    )
    table = pd.DataFrame(
        rows, columns=["case", "quantity", "own chance", "covered", "truth below", "truth above"]
    )
    print(table.groupby(["case", "quantity", "own chance"]).mean().to_string(float_format="{:.2f}".format))


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    commands = parser.add_subparsers(required=True)
    command = commands.add_parser("held-out", help="predicted and observed counts of joint exceedances")
    command.add_argument("dataset")
    command.set_defaults(run=held_out)
    command = commands.add_parser("coverage", help="how often the 95%% intervals hold the truth")
    command.add_argument("--networks", type=int, default=100)
    command.add_argument("--bootstrap", type=int, default=100)
    command.set_defaults(run=coverage)
    arguments = parser.parse_args()
    arguments.run(arguments)
