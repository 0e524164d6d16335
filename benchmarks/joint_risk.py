"""Checks joint risks against unseen data, their intervals against a known truth, and their speed.

python benchmarks/joint_risk.py replay DATASET ...
python benchmarks/joint_risk.py agreement DATASET ...
python benchmarks/joint_risk.py held-out DATASET --events days
python benchmarks/joint_risk.py coverage --events days --networks 100
python benchmarks/joint_risk.py speed DATASET --events days
"""

import argparse
import time
from dataclasses import replace
from functools import cache, partial
from itertools import islice

import numpy as np
import pandas as pd
from scipy.special import ndtr, ndtri, xlogy

from tailcore.alerting import alerts
from tailcore.dates import DAYS_A_YEAR, months_of, weekdays
from tailcore.dependence.findings import findings
from tailcore.dependence.fit import fit_dependence
from tailcore.errors import TailcoreError
from tailcore.geo import great_circle_km
from tailcore.inference.resampling import Resampling
from tailcore.io.dataset.storage import load
from tailcore.margins import fit_margins, gev
from tailcore.reviewing.pair_estimates import estimate_pairs
from tailcore.risk.counts import expected_counts
from tailcore.risk.model import fit_joint_model, model_for
from tailcore.risk.pair import assess, joint_risk
from tailcore.risk.reach import chance_elsewhere
from tailcore.risk.return_curves import return_curves
from tailcore.risk.stations import station_pair
from tailcore.risk.steps import dates_of, month_numbers, steps_in, steps_of
from tailcore.settings import REGIMES, Settings
from tailcore.simulate.days import simulate_days
from tailcore.simulate.fields import pair_copula
from tailcore.simulate.networks import simulate_network, town_layout

FOLDS = 5
LEVELS = (150, 200, 250, 300)
QUANTILES = (0.9, 0.95, 0.99)


def without(network, held, events):
    if events == "months":
        return replace(network, maxima=network.maxima[~np.isin(month_numbers(network.maxima), held)])
    months = months_of(network.daily["date"].to_numpy("datetime64[D]"))
    return replace(network, maxima=None, daily=network.daily[~np.isin(months, held)])


def predict_months(network, everything, held):
    """Counts by level and held-out month, from margins and dependence fitted to the other months alone."""
    events = everything.events
    margins = fit_margins(without(network, held, events), events=events)
    sources = {
        r: cache(partial(fit_joint_model, margins, Settings(regime=r, events=events))) for r in REGIMES
    }
    rows = pd.Index(everything.stations["station_id"]).get_indexer(margins.stations["station_id"])
    steps = steps_of(everything.months, everything.dates)[np.isin(everything.months, held)]
    years = steps.groupby("year")
    return pd.concat(
        [predict_year(margins, sources, own, everything.values[rows][:, own.index]) for _, own in years]
    )


def predict_year(margins, sources, steps, values):
    stations, seen = margins.stations, ~np.isnan(values)
    a, b = np.nonzero(np.triu(seen @ seen.T, 1))
    lat, lon = stations[["latitude", "longitude"]].to_numpy(float).T
    # The fits know distances no more finely, and each distinct one costs a set of curves.
    types, distance = stations["type"].to_numpy(), great_circle_km(lat[a], lon[a], lat[b], lon[b]).round()

    def each(function, given):
        when, day = (steps["year"], steps["month"]), steps.get("day")
        return np.array(
            [function(id_, *when, x, day=day) for id_, x in zip(stations["station_id"], given, strict=True)]
        )

    names = [f"{level} µg/m³" for level in LEVELS] + [f"own {p:.0%} level" for p in QUANTILES]
    fixed = np.broadcast_to(np.c_[list(LEVELS)], (len(values), len(LEVELS), len(steps)))
    levels = np.hstack([fixed, each(margins.quantile, [np.c_[list(QUANTILES)]] * len(values))])
    own, passed = (1 - each(margins.cdf, levels)) * seen[:, None], values[:, None] > levels
    counts = {"observed": (passed[a] & passed[b]).sum(axis=0), "independent": (own[a] * own[b]).sum(axis=0)}
    flat = own.reshape(len(own), -1)
    for regime, source in sources.items():
        counts[regime] = np.zeros(own.shape[1:])
        for kinds, i in pd.DataFrame({"a": types[a], "b": types[b]}).groupby(["a", "b"]).indices.items():
            model, group = model_for(source, *kinds)
            law = model.law(group, steps["year"].iloc[0], distance[i])
            counts[regime] += law.both(flat[a[i]], flat[b[i]])[0].sum(axis=0).reshape(own.shape[1:])
    counts |= {"one observed": passed.sum(axis=0), "one predicted": own.sum(axis=0)}
    index = pd.MultiIndex.from_product([month_numbers(steps), names], names=["month", "level"])
    table = pd.DataFrame({name: part.T.ravel() for name, part in counts.items()}, index=index)
    return table.groupby(["month", "level"], sort=False).sum()


def held_out(args):
    network = load(args.dataset)
    everything = fit_margins(network, margins="rank", events=args.events)
    months = np.unique(everything.months)
    years = months // 12 - months[0] // 12
    designs = {
        f"Every {FOLDS}th year held out in turn": [months[years % FOLDS == fold] for fold in range(FOLDS)],
        f"Every {FOLDS}th month held out in turn": [months[fold::FOLDS] for fold in range(FOLDS)],
        "The last five years held out": [months[years > years[-1] - 5]],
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
        print(f"\n{title}: {sum(map(len, folds))} months. low and high bound the observed count.")
        print(pd.DataFrame(rows).T.to_string(float_format="{:.0f}".format), flush=True)


def random_pairs(margins, settings, rng):
    """Endless pairs of stations that have a replay, all with one model."""
    source, ids = (
        cache(partial(fit_joint_model, margins, settings)),
        margins.stations["station_id"].to_numpy(),
    )
    while True:
        pair = station_pair(
            margins, tuple(rng.choice(ids, 2, replace=False)), settings, source, estimate_pairs
        )
        if pair.replay is not None:
            yield pair


def high_levels(pair, year):
    """From common to very rare. Each is a quantile that holds in the worse part of the year."""
    for share in (0.9, 0.96, 0.985, 0.995, 0.998):
        yield tuple(np.quantile(pair.levels(pair.steps_in(year), [share, share]), 0.75, axis=1))


def held_out_counts(network, held, pairs, rng):
    """For so many pairs, the count in one of the `held` years, and what each method expects without them."""
    values = network.daily.pivot(index="date", columns="station_id", values="value")
    margins = fit_margins(without(network, np.add.outer(held * 12, np.arange(12)), "days"), events="days")
    for pair in random_pairs(margins, Settings(events="days", bootstrap=0), rng):
        shared = values[list(pair.ids)].dropna()
        days = shared.groupby(shared.index.year).size()
        years = days.index[1:-1][days.iloc[1:-1] > 300].intersection(held)
        if years.empty:
            continue
        year = int(rng.choice(years))
        steps = pair.steps_in(year)
        for levels in high_levels(pair, year):
            replay = pair.replay.replay(pair.replay.thresholds(levels, year), year)
            rates = {
                "model": pair.link(steps)(*pair.chances(steps, levels)).sum(),
                "replay": replay.rate(),
                "answer": expected_counts(pair, levels, year, 1).both[0].sum(),
            }
            observed = (shared[shared.index.year == year] > list(levels)).all(axis=1).sum()
            yield {"shown": replay.basis == "replay", "observed": observed} | {
                name: rate * days[year] / len(steps) for name, rate in rates.items()
            }
        pairs -= 1
        if not pairs:
            return


def replay(args):
    """Every third year but the first and the last is held out in turn, from margins, replay and model."""
    methods, rng = ["model", "replay", "answer"], np.random.default_rng(args.seed)
    for dataset in args.datasets:
        network = replace(load(dataset), others=(), position=0)
        years = np.unique(network.daily["date"].dt.year)[1:-1]
        table = pd.DataFrame(
            row for fold in range(3) for row in held_out_counts(network, years[fold::3], args.pairs // 3, rng)
        )
        observed = table["observed"]
        for name in methods:
            expected = table[name].clip(0.001)  # a rate of 0 would make one day's deviance endless
            table[f"{name}'s deviance"] = 2 * (xlogy(observed, observed / expected) - observed + expected)
        groups = table.groupby("shown")
        print(f"\n{network.title}: means, by whether the record shows the rate")
        print(groups.mean().assign(cases=groups.size()).round(2).to_string(), flush=True)


def agreement(args):
    """With `alerts` at one limit for both; and how far a rate ever rises as one level does, by 1% a step."""
    rng = np.random.default_rng(args.seed)
    for dataset in args.datasets:
        margins = fit_margins(load(dataset), events="days")
        by_answer, by_model, rises = [], [], []
        for pair in islice(random_pairs(margins, Settings(events="days", bootstrap=0), rng), args.pairs):
            year, limit = int(rng.choice(pair.shared["year"])), np.quantile(pair.shared["first"], 0.97)
            steps, levels = pair.steps_in(year), (limit, limit)
            rule = alerts(margins, limit=limit, at_least=2, station_ids=pair.ids).table.set_index("year")
            if rule["basis"][year] == "replay":
                rate = rule["expected"][year]
                by_answer.append(expected_counts(pair, levels, year, 1).both[0].sum() / rate - 1)
                by_model.append(pair.link(steps)(*pair.chances(steps, levels)).sum() / rate - 1)
            if len(rises) < args.pairs // 4:
                higher = limit * 1.01 ** np.arange(40)
                rates = [expected_counts(pair, (x, limit), year, 1).both[0].sum() + 1e-9 for x in higher]
                rises.append(np.max(rates / np.minimum.accumulate(rates)) - 1)
        print(
            f"{margins.network.title}: of {len(by_answer)} rates that the record shows, joint_risk is within "
            f"10% for {np.mean(np.abs(by_answer) <= 0.1):.0%} (at most {np.abs(by_answer).max():.1%} off), "
            f"the model alone for {np.mean(np.abs(by_model) <= 0.1):.0%}. The rate rises with the level for "
            f"{np.sum(np.array(rises) > 0.001)} of {len(rises)} pairs, by at most {max(rises):.0%}.",
            flush=True,
        )


class MonthlyMargin:
    """A Gumbel law, higher in winter, and falling."""

    chances = (0.3, 0.05, 0.01)

    def parameters(self, steps):
        season = np.cos(2 * np.pi * (steps["month"].to_numpy() - 1) / 12)
        return 130 + 20 * season - 1.5 * (steps["year"].to_numpy() - 2005), 20 * np.exp(0.15 * season), 0.0

    def quantile(self, p, steps):
        return gev.quantile(p, *self.parameters(steps))

    def cdf(self, level, steps):
        return gev.cdf(level, *self.parameters(steps))

    def network(self, family, **options):
        network = simulate_network(family, margins="uniform", **options)
        maxima = network.maxima
        return replace(network, maxima=maxima.assign(value=self.quantile(maxima["value"], maxima)))


class DailyMargin:
    """A log-normal law, which the fitted margins only approach: higher in winter and midweek, and falling."""

    chances = (0.2, 0.03, 0.003)

    def parameters(self, steps):
        dates = dates_of(steps)
        years = dates.astype(float) / DAYS_A_YEAR
        winter = np.cos(2 * np.pi * years)
        return 4.2 + 0.22 * winter - 0.017 * years - 0.15 * (weekdays(dates) > 4), 0.37 * np.exp(
            0.08 * winter
        )

    def quantile(self, p, steps):
        centre, spread = self.parameters(steps)
        return np.exp(centre + spread * ndtri(p))

    def cdf(self, level, steps):
        centre, spread = self.parameters(steps)
        return ndtr((np.log(level) - centre) / spread)

    def network(self, family, **options):
        network = simulate_days(family, margins="uniform", **options)
        dates = network.daily["date"].to_numpy("datetime64[D]")
        values = self.quantile(network.daily["value"].to_numpy(float), steps_of(months_of(dates), dates))
        return replace(network, maxima=None, daily=network.daily.assign(value=values))


# The family, the regime fitted, the number of stations and the years. The question is about January 2008.
CASES = {
    "gaussian": ("gaussian", "ai", 30, (1999, 2012)),
    "max-stable": ("max-stable", "ad", 30, (1999, 2012)),
    "inverted": ("inverted-max-stable", "ims", 12, (2006, 2009)),
    "thin-gaussian": ("gaussian", "ai", 2, (2007, 2008)),
    "thin-max-stable": ("max-stable", "ad", 2, (2007, 2008)),
}


def intervals_of(case, events, seed, bootstrap):
    """For each level and quantity, where the truth lies against one simulated network's interval."""
    family, regime, count, years = CASES[case]
    margin, steps = MonthlyMargin() if events == "months" else DailyMargin(), steps_in(2008, events)
    stations = town_layout({"background": count}, towns=min(8, count // 2))
    lat, lon = stations[["latitude", "longitude"]].to_numpy(float).T
    away = great_circle_km(lat[0], lon[0], lat, lon)
    partner, january = np.argsort(away)[1], (steps["month"] == 1).to_numpy()
    copula = pair_copula(family, np.array(0.6), away[partner] / 300)
    margins = fit_margins(margin.network(family, stations=stations, years=years, seed=seed), events=events)
    settings = Settings(regime=regime, bootstrap=bootstrap, seed=seed, events=events)
    source = cache(lambda pooled: fit_joint_model(margins, settings, pooled).with_bootstrap(bootstrap))
    pair = station_pair(
        margins,
        tuple(stations["station_id"][[0, partner]]),
        settings,
        source,
        estimate_pairs,
    )
    for chance in margin.chances:
        level = float(margin.quantile(1 - chance, steps[:1])[0])
        own = 1 - margin.cdf(level, steps)
        both, table = copula.upper_tail(own, own), assess(pair, (level, level), 2008, 1).table
        truth = {
            "both": both[january].mean(),
            "second_given_first": both[january].sum() / own[january].sum(),
            "return_years_any_month": 1 / both.sum(),
        }
        if events == "days":
            truth["first_days_a_year"] = own.sum()
            truth["second_given_first_all_year"] = both.sum() / own.sum()
        for name, true in truth.items():
            low, high = table.loc[name, ["lower", "upper"]]
            yield (
                name,
                chance,
                low <= true <= high,
                true < low,
                true > high,
                np.isnan(low),
                high / max(low, 1e-300),
            )


def coverage(args):
    for case in args.cases:
        rows, refused = [], 0
        for seed in range(args.first_seed, args.first_seed + args.networks):
            try:
                with np.errstate(over="ignore"):
                    rows += intervals_of(case, args.events, seed, args.bootstrap)
            except TailcoreError:
                refused += 1
        print(f"\n{case}: {args.networks} networks, {refused} refused")
        shares = ["covered", "truth below", "truth above", "withheld"]
        table = pd.DataFrame(rows, columns=["quantity", "own chance", *shares, "upper / lower"])
        table = table.groupby(["quantity", "own chance"]).agg(
            dict.fromkeys(shares, "mean") | {"upper / lower": "median"}
        )
        print(table.to_string(float_format="{:.3g}".format), flush=True)


def speed(args):
    def timed(name, work):
        wall, cpu = time.perf_counter(), time.process_time()
        result = work()
        print(f"{name}: {time.perf_counter() - wall:.2f} s, {time.process_time() - cpu:.2f} s of CPU")
        return result

    network = load(args.dataset)
    if network.daily is None and args.events == "days":
        network = simulate_days(stations=network.stations, gaps=0.1)
    margins, settings = fit_margins(network, events=args.events), Settings(events=args.events)
    # A copy of the margins has none of the results that are kept with them.
    timed("for comparison, the Dependence page's fit", lambda: findings(fit_dependence(replace(margins))))
    ids, year = tuple(margins.stations["station_id"][:2]), int(np.median(margins.months)) // 12

    def levels_at(p):
        return tuple(float(margins.quantile(id_, year, 1, p)) for id_ in ids)

    for name, p in (("common", 0.9), ("rare", 0.9995)):
        levels = dict(zip(ids, levels_at(p), strict=True))
        timed(
            f"joint_risk at {name} levels", partial(joint_risk, replace(margins), levels, year=year, month=1)
        )
    pair = station_pair(margins, ids, settings, cache(partial(fit_joint_model, margins, settings)))
    timed("the model, without replicates", lambda: pair.model)
    timed("return curves", lambda: return_curves(pair, year, None))
    timed("map", lambda: chance_elsewhere(estimate_pairs(margins, settings), ids[0]))


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    commands = parser.add_subparsers(required=True)
    for run, purpose in (
        (held_out, "predicted and observed counts of joint exceedances"),
        (speed, "the time that each part of the page takes"),
        (coverage, "how often the 95%% intervals hold the truth"),
    ):
        command = commands.add_parser(run.__name__.replace("_", "-"), help=purpose)
        command.add_argument("--events", choices=("months", "days"), default="months")
        command.set_defaults(run=run)
        if run is coverage:
            command.add_argument("--cases", nargs="+", choices=CASES, default=list(CASES))
            command.add_argument("--networks", type=int, default=100)
            command.add_argument("--first-seed", type=int, default=0)
            command.add_argument("--bootstrap", type=int, default=100)
        else:
            command.add_argument("dataset")
    for run, purpose in (
        (replay, "the replay against the tail model, on held-out years"),
        (agreement, "joint_risk against alerts"),
    ):
        command = commands.add_parser(run.__name__, help=purpose)
        command.add_argument("datasets", nargs="+")
        command.add_argument("--pairs", type=int, default=150 if run is replay else 40)
        command.add_argument("--seed", type=int, default=1000)
        command.set_defaults(run=run)
    arguments = parser.parse_args()
    arguments.run(arguments)
