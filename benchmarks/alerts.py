"""Alert rules: how often the interval holds a known rate, the error in unseen years, and speed.

python benchmarks/alerts.py coverage [--networks 200] [--seed 1000]
python benchmarks/alerts.py ahead DATASET ...
python benchmarks/alerts.py single-years DATASET ... [--seed 1000]
python benchmarks/alerts.py speed
"""

import argparse
import time
from dataclasses import replace
from functools import cache
from itertools import product

import numpy as np
import pandas as pd
from scipy.special import ndtri

import tailcore as tc
from tailcore.alerting.replay import Replay, stations_in
from tailcore.alerting.rule import Rule
from tailcore.alerting.weather import weather_of
from tailcore.alerting.zone import replayed_row
from tailcore.dependence.findings import findings
from tailcore.simulate.days import simulate_days
from tailcore.simulate.networks import town_layout

YEARS, TRUE_YEARS = (2011, 2020), 1000
STATIONS = town_layout(counts={"background": 4, "traffic": 2}, towns=2)
RULES = {
    "2 of 6 above 70": {"limit": 70, "at_least": 2},
    "the same, 20% cut": {"limit": 70, "at_least": 2, "scale": 0.8},
    "3 of 6 above 55, 2 days running": {"limit": 55, "at_least": 3, "days": 2},
    "all 6 above 75": {"limit": 75, "at_least": 6},
}
LATE, OPENED = STATIONS["station_id"].iloc[-2:], "2016-01-01"


def weather(family, years, seed):
    """Normal scores, (stations, days)."""
    network = simulate_days(
        family, stations=STATIONS, years=years, strength=0.7, margins="uniform", seed=seed
    )
    return ndtri(network.daily["value"].to_numpy().reshape(len(STATIONS), -1))


def concentrations(scores, dates):
    """Log-normal, higher in winter and on working days, and falling by 2% to 5% a year along a bend."""
    years = (dates - pd.Timestamp(YEARS[1], 7, 1)).days.to_numpy() / 365.25
    winter = np.cos(2 * np.pi * dates.day_of_year.to_numpy() / 365.25)
    station = np.linspace(0, 1, len(STATIONS))[:, None]
    level = np.log(30 + 12 * station) - (0.05 - 0.03 * station) * years - 0.001 * years**2
    level = level + 0.22 * winter - 0.15 * (dates.day_of_week.to_numpy() >= 5)
    return np.exp(level + (0.36 + 0.03 * winter) * scores)


@cache
def true_rates(family):
    """Counted directly, with a thousand years of weather at the last year's true levels."""
    dates, counts = pd.date_range(f"{YEARS[1]}-01-01", f"{YEARS[1]}-12-31"), dict.fromkeys(RULES, 0.0)
    for part in range(TRUE_YEARS // 100):
        scores = weather(family, (1900, 2000), seed=10**6 + part)[:, : 100 * len(dates)]
        values = concentrations(scores, pd.DatetimeIndex(np.tile(dates, 100)))
        for name, rule in RULES.items():
            enough = (values * rule.get("scale", 1) > rule["limit"]).sum(axis=0) >= rule["at_least"]
            days = rule.get("days", 1)
            counts[name] += (pd.Series(enough).rolling(days).sum() == days).sum() / TRUE_YEARS
    return counts


def simulated(family, seed, gaps):
    """With `gaps`, two stations open halfway, and each station misses one week in ten."""
    dates, rng = pd.date_range(f"{YEARS[0]}-01-01", f"{YEARS[1]}-12-31"), np.random.default_rng([seed, 1])
    values = pd.DataFrame(
        concentrations(weather(family, YEARS, seed), dates).T, dates, STATIONS["station_id"]
    )
    if gaps:
        values.loc[dates < OPENED, LATE] = np.nan
        values = values.mask(
            rng.random((len(dates) // 7 + 1, len(STATIONS))).repeat(7, 0)[: len(dates)] < 0.1
        )
    daily = values.rename_axis("date").melt(ignore_index=False).dropna().reset_index()
    return tc.Network(STATIONS, None, daily=daily, simulated=True)


def last_year(margins, rule):
    """The last row of `tc.alerts`, without the wait for the nine before it."""
    weather = weather_of(margins, tuple(range(len(STATIONS))), 0)
    thresholds, every_day = weather.thresholds(rule.limit / rule.scale), np.ones(len(weather.dates), bool)
    replay = Replay(weather, thresholds, rule, YEARS[1], stations_in(weather, YEARS[1]), every_day)
    return replayed_row(replay, tc.Settings())


def coverage(args):
    print("| Network | Rule | True rate | Mean estimate | Covered | Too low | Too high | Median interval |")
    for gaps, family in product((False, True), args.families):
        rows = {name: [] for name in RULES}
        for seed in range(args.seed, args.seed + args.networks):
            margins = tc.fit_margins(simulated(family, seed, gaps), events="days")
            for name, rule in RULES.items():
                rows[name].append(last_year(margins, Rule(**rule)))
        for name, truth in true_rates(family).items():
            last = pd.DataFrame(rows[name])
            low, high = (last["upper"] < truth).mean(), (last["lower"] > truth).mean()
            print(
                f"| {family}{', gaps' * gaps} | {name} | {truth:.3g} | {last['expected'].mean():.3g} | "
                f"{1 - low - high:.1%} | {low:.1%} | {high:.1%} | "
                f"{last['lower'].median():.2g} to {last['upper'].median():.2g} | "
                f"{last['basis'].value_counts().to_dict()}",
                flush=True,
            )


def ahead(args):
    """Each year from the fourth is foretold from the years before it alone, margins included."""
    print("| Series | Rule | Years | Mean count | Replay | Record's mean | Last three years |")
    for network in (one for path in args.datasets for one in tc.load(path).every_pollutant()):
        network, year_of = replace(network, others=(), position=0), network.daily["date"].dt.year
        whole = tc.fit_margins(network, events="days")
        some = max(2, round(np.median(np.isfinite(whole.values).sum(axis=0)) / 4))
        rules = [
            {"limit": float(f"{network.daily['value'].quantile(share):.2g}"), "at_least": count}
            for share, count in ((0.99, 2), (0.95, some))
        ]
        counts = [tc.alerts(whole, **rule).table.set_index("year") for rule in rules]
        years = counts[0].index[counts[0]["days_reported"] >= 330]
        errors = [[] for _ in rules]
        for year in years[3:]:
            before = replace(network, maxima=None, daily=network.daily[year_of < year])
            margins = tc.fit_margins(before, events="days")
            for rule, table, rows in zip(rules, counts, errors, strict=True):
                past, seen = table["observed"][years[years < year]], table["observed"][year]
                guesses = (
                    tc.alerts(margins, **rule).latest["expected"].item(),
                    past.mean(),
                    past.tail(3).mean(),
                )
                rows.append([seen, *np.abs(np.array(guesses) - seen)])
        for rule, rows in zip(rules, errors, strict=True):
            means = " | ".join(f"{mean:.1f}" for mean in np.mean(rows, axis=0))
            print(f"| {network.title} | {rule['at_least']} above {rule['limit']:g} | {len(rows)} | {means} |")


def ranges_for(network, values, fitted, held, rng):
    """The count in the year `held`, and the range for it from the `fitted` years alone, for twelve rules.

    The zone is up to eight stations that reported nearly every day of that year, so the count is whole.
    """
    reported = values.notna().groupby(values.index.year).mean()
    ids = values.columns[(reported.loc[held] > 0.95) & (reported.loc[fitted] > 0.6).all()]
    if len(ids) < 3:
        return
    ids = rng.permutation(ids)[:8]
    daily = network.daily[network.daily["station_id"].isin(ids) & network.daily["date"].dt.year.isin(fitted)]
    margins = tc.fit_margins(replace(network, maxima=None, daily=daily), events="days")
    ids, year = margins.stations["station_id"], min(held, max(fitted))
    weather = weather_of(margins, tuple(range(len(ids))), 0)
    recent = values.loc[values.index.year.isin(fitted[-3:]), ids].to_numpy()
    for share in (0.5, 0.8, 0.95, 0.99):
        limit = np.nanquantile(recent, share)
        thresholds, every_day = weather.thresholds(limit), np.ones(len(weather.dates), bool)
        for rule in (Rule(limit), Rule(limit, len(ids) // 2 + 1), Rule(limit, 2, days=2)):
            replay = Replay(weather, thresholds, rule, year, np.arange(len(ids)), every_day)
            row = replayed_row(replay, tc.Settings())
            count = rule.met((values.loc[str(held), ids] > limit).to_numpy().T).sum()
            years = replay.single_years()
            if len(years):
                yield {
                    "held out": "the next year" if held > year else "a year inside",
                    "years": len(fitted),
                    "no range": np.isnan(row["low_year"]),
                    "in range": row["low_year"] <= count <= row["high_year"],
                    "under": count < row["low_year"],
                    "between fewest and most": years.min() <= count <= years.max(),
                    "width": row["high_year"] - row["low_year"],
                    "count": count,
                }


def single_years(args):
    """How often a year that no fit has seen lies between `low_year` and `high_year`, by length of record."""
    rng, rows = np.random.default_rng(args.seed), []
    for network in (one for path in args.datasets for one in tc.load(path).every_pollutant()):
        network = replace(network, others=(), position=0)
        values = network.daily.pivot(index="date", columns="station_id", values="value").asfreq("D")
        days = values.notna().any(axis=1).groupby(values.index.year).sum()
        years = days.index[days >= 350].to_numpy()
        for length in args.lengths:
            starts = np.arange(len(years) - length)
            for start in rng.permutation(starts)[:8]:
                window = years[start : start + length + 1]
                for held in (*rng.choice(window[1:-1], 2, replace=False), window[-1]):
                    found = ranges_for(network, values, window[window != held], int(held), rng)
                    rows += [row | {"series": network.title} for row in found]
    table = pd.DataFrame(rows)
    given = table[~table.pop("no range")]
    print(f"{len(table) - len(given)} of {len(table)} cases get no range. The others:")
    for key in (["held out", "years"], ["held out", "series"], ["held out"]):
        groups = given.groupby(key)
        print(groups.mean(numeric_only=True).assign(cases=groups.size()).round(3).to_string(), end="\n\n")


def speed(_):
    """CPU seconds at 569 stations over 14 years. Both pages wait for the same margins first."""

    def timed(name, job):
        start = time.process_time()
        result = job()
        print(f"{name}: {time.process_time() - start:.2f} s", flush=True)
        return result

    stations = tc.load("france-simulated").stations
    network = simulate_days(stations=stations, gaps=0.1, turnover=0.3)
    margins = timed(f"margins of {len(stations)} stations", lambda: tc.fit_margins(network, events="days"))
    timed("the Dependence page's fit and findings", lambda: findings(tc.fit_dependence(margins)))
    timed("first rule", lambda: tc.alerts(margins, limit=150, at_least=2))
    timed("another, of 100 stations", lambda: tc.alerts(margins, limit=80, at_least=100))
    timed(
        "two days running, allowed days",
        lambda: tc.alerts(margins, limit=150, at_least=2, days=2, allowed=18),
    )


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("part", choices=["coverage", "ahead", "single-years", "speed"])
    parser.add_argument("datasets", nargs="*")
    parser.add_argument("--networks", type=int, default=200)
    parser.add_argument("--families", nargs="+", default=["gaussian", "max-stable"])
    parser.add_argument("--seed", type=int, default=1000)
    parser.add_argument("--lengths", type=int, nargs="+", default=[5, 6, 8, 12])
    arguments = parser.parse_args()
    {"coverage": coverage, "ahead": ahead, "single-years": single_years, "speed": speed}[arguments.part](
        arguments
    )
