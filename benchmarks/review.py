"""Checks pair estimates, stand-ins, regions, flags and episodes against held-out years and known truths.

    python benchmarks/review.py [PART ...] [--runs 40] [--seed 2000]

Seeds under 2000 were used for tuning. `real` and `episodes` read Italy and Madrid from ../shared.
"""

import argparse
import subprocess
import sys
import tempfile
import time
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
from scipy.special import comb, ndtri
from scipy.stats import multivariate_normal

import tailcore as tc
from tailcore.reviewing import stand_ins
from tailcore.reviewing.flags import check_stations
from tailcore.reviewing.pair_estimates import estimate_pairs
from tailcore.reviewing.record import select_record
from tailcore.reviewing.regions import find_regions
from tailcore.simulate.days import simulate_days
from tailcore.simulate.networks import simulate_network, town_layout
from tailcore.simulate.regions import planted_regions, simulate_regions

SHARED = Path(__file__).resolve().parents[2] / "shared" / "data"
YEARS = (2005, 2014)
FEWEST = {"days": 20, "months": 1}  # extremes that a pair needs in each half to be scored


def real_networks():
    if not SHARED.is_dir():
        print("Skipped: ../shared, which holds the real networks, is absent.")
        return {}
    return {name: tc.load(SHARED / name) for name in ("italy", "madrid")}


def show(title, rows):
    print(f"\n{title}\n{pd.DataFrame(rows).to_string(index=False, float_format='%.3f')}", flush=True)


def layout(count, seed, **options):
    types = {"background": count - count // 3, "traffic": count // 3}
    return town_layout(types, **{"towns": max(count // 4, 1), **options}, seed=seed)


def daily(network, kind="gev"):
    return tc.fit_margins(network, events="days", margins=kind)


def within(margins, steps):
    return estimate_pairs(
        replace(
            margins,
            uniform=np.where(steps, margins.uniform, np.nan),
            values=np.where(steps, margins.values, np.nan),
        ),
        tc.Settings(),
    )


def real(_):
    errors, shares, found = [], [], []
    for name, network in real_networks().items():
        for events in ("days", "months"):
            margins, about = tc.fit_margins(network, events=events), {"network": name, "events": events}
            years = margins.months // 12
            odd, even = (within(margins, years % 2 == rest) for rest in (1, 0))
            errors += [about | row for row in pair_errors(odd.table(), even.table(), FEWEST[events])]
            late = years >= years[-1] - (years[-1] - years[0]) // 4
            splits = {"odd, even": (odd, years % 2 == 0), "even, odd": (even, years % 2 == 1)}
            splits["early, last quarter"] = (within(margins, ~late), late)
            for split, (fitted, further) in splits.items():
                shares.append(about | {"chosen on, caught in": split} | promises(fitted, margins, further))
            both_ways = pd.DataFrame(shares[-3:-1]).mean(numeric_only=True).to_dict()
            shares.insert(-1, about | {"chosen on, caught in": "mean of those two"} | both_ways)
            table = tc.review(margins)
            flagged = table[table["flag"] != ""]
            found += [f"{name}, {events}: {table.attrs['findings'][1]}"]
            found += [f"    {row.name}: {row.flag}" for row in flagged.itertuples()]
    show("Root mean square error against the other years' counts, each half in turn", errors)
    show(
        "Share of extremes caught by stand-ins: promised, and in further years by each way to choose", shares
    )
    print("\nRegions and flags", *found, sep="\n")


def pair_errors(odd, even, fewest):
    both = pd.concat(
        a.merge(b, on=["station_a", "station_b"], suffixes=("", "_new"))
        for a, b in ((odd, even), (even, odd))
    )
    both = both[both[["extremes", "extremes_new"]].min(axis=1) >= fewest]
    for reach in (50, 150, 300, np.inf) if both["distance_km"].max() > 300 else (np.inf,):
        near = both[both["distance_km"] <= reach]
        chi, curve, count = (
            np.sqrt(((near[name] - near["chi_counted_new"]) ** 2).mean())
            for name in ("chi", "chi_at_distance", "chi_counted")
        )
        found = {"estimate": chi, "curve": curve, "count": count, "gain on curve": 1 - chi / curve}
        yield {"within km": f"{reach:g}", "pairs": len(near) // 2, **found}


def promises(fitted, margins, further):
    """Counts the named stand-ins' further years directly, and weighs each station by its extremes in them."""
    table, scores = stand_ins.stand_ins(fitted), margins.uniform[fitted.record.rows][:, further]
    rows, found = np.arange(len(table)), {}
    for way, merit in stand_ins.ways(fitted).items():
        other = stand_ins.judge(fitted, merit, rows).stand_in
        own = (
            (scores > 0.95)
            & ~np.isnan(scores[other])
            & ((other >= 0) & table["caught"].notna().to_numpy())[:, None]
        )
        if way == "tail":
            found["promised"] = (table["caught"] * own.sum(axis=1)).sum() / own.sum() if own.any() else np.nan
        found[way] = (own & (scores[other] > 0.95)).sum() / own.sum() if own.any() else np.nan
    return found


def coverage(args):
    grid, z = np.linspace(0, 0.75, 16), ndtri(0.05)
    chi = [multivariate_normal(cov=[[1, rho], [rho, 1]]).cdf([z, z]) / 0.05 for rho in grid]
    rows = []
    for events, count, years, uneven in (
        *(("days", 30, 10, True), ("days", 30, 10, False), ("days", 5, 1, False), ("days", 2, 10, False)),
        *(("months", 30, 14, False), ("months", 2, 14, False)),
    ):
        runs = []
        for seed in args.seeds:
            stations, span = layout(count, seed), (2001, 2000 + years)
            strength = (
                np.random.default_rng(seed).uniform(0.3, 0.75, count) if uneven else np.full(count, 0.6)
            )
            if events == "days":
                network = (
                    simulate_regions(stations, strength=strength, years=span, seed=seed)
                    if uneven
                    else simulate_days(stations=stations, years=span, seed=seed)
                )
            else:
                network = simulate_network(stations=stations, years=span, seed=seed)
            table = tc.pairs(tc.fit_margins(network, events=events, margins="uniform" if uneven else "gev"))
            own = pd.Series(strength, stations["station_id"])
            rho = np.sqrt(own[table["station_a"]].to_numpy() * own[table["station_b"]].to_numpy())
            truth = np.interp(rho * np.exp(-table["distance_km"] / 300), grid, chi)
            runs.append(
                (
                    ((table["lower"] <= truth) & (truth <= table["upper"])).mean(),
                    (table["upper"] - table["lower"]).mean(),
                )
            )
        covered, width = np.mean(runs, axis=0)
        rows.append(
            {
                "events": events,
                "stations": count,
                "years": years,
                "stations differ": uneven,
                "covered": covered,
                "width": width,
            }
        )
    show("95% intervals of pairs' χ", rows)


def adjusted_rand(first, second):
    table = pd.crosstab(first, second).to_numpy()
    together, a, b = (comb(part, 2).sum() for part in (table, table.sum(axis=0), table.sum(axis=1)))
    chance = a * b / comb(len(first), 2)
    return (together - chance) / ((a + b) / 2 - chance)


def sound_networks():
    """Networks with no region and no fault, by name: each a function from a seed to margins."""

    def days(count=60, towns=15, family="gaussian", years=YEARS, **options):
        return lambda seed: daily(
            simulate_days(
                family, stations=layout(count, seed, towns=towns), years=years, seed=seed, **options
            )
        )

    def field(uneven=False, swing=0.0, **options):
        def draw(seed):
            rng = np.random.default_rng(seed)
            own = {
                "strength": rng.uniform(0.25, 0.9, 60) if uneven else 0.7,
                "swing": swing * rng.uniform(0.5, 1, 60),
            }
            return daily(simulate_regions(layout(60, seed), seed=seed, **own, **options), "uniform")

        return draw

    return {
        "15 towns": days(),
        "4 towns, far apart": days(24, 4, range_km=150),
        "remote stations": days(30, 60, range_km=60),
        "types, gaps, turnover, lockdown": days(
            strength={"background": 0.75, "traffic": 0.4},
            gaps=0.15,
            turnover=0.5,
            fall=("2012-03-10", "2012-05-20", 0.5),
        ),
        "dependence doubles": days(strength=(0.4, 0.8)),
        "max-stable": days(24, 6, "max-stable", (2005, 2010)),
        "2 years": days(years=(2005, 2006)),
        "5 stations": days(5, 2),
        "range 2.5 times longer eastwards": field(stretch=2.5),
        "uneven stations, loose in summer": field(True, 0.9),
        "by months": lambda seed: tc.fit_margins(
            simulate_network(stations=layout(40, seed), seed=seed, turnover=0.3)
        ),
    }


def sound(args):
    rows = []
    for name, draw in sound_networks().items():
        runs = []
        for seed in args.seeds:
            estimates = estimate_pairs(draw(seed), tc.Settings())
            outcome = find_regions(estimates).outcome
            runs.append(
                (outcome == "found", outcome == "faint", bool(check_stations(estimates.record).flags))
            )
        rows.append(
            {"network": name}
            | dict(zip(("regions", "faint groups", "any flag"), np.sum(runs, axis=0), strict=True))
        )
    show(f"Smooth, sound networks: how many of {args.runs} are said to have", rows)


def regions(args):
    rows = []
    for count, planted, across, years in (
        (60, 2, 0.4, 10),
        (60, 3, 0.4, 10),
        (100, 4, 0.4, 10),
        (60, 3, 0.0, 10),
        (60, 3, 0.4, 4),
        (60, 3, 0.6, 10),
        (20, 2, 0.4, 10),
    ):
        index = []
        for seed in args.seeds:
            stations = layout(count, seed)
            truth = planted_regions(stations, planted, seed)
            network = simulate_regions(stations, truth, across=across, years=(2001, 2000 + years), seed=seed)
            index.append(
                adjusted_rand(
                    truth, find_regions(estimate_pairs(daily(network, "uniform"), tc.Settings())).label
                )
            )
        about = {"stations": count, "regions": planted, "correlation kept across": across, "years": years}
        rows.append(
            about
            | {
                "mean": np.mean(index),
                "median": np.median(index),
                "runs at 0.9": np.sum(np.array(index) >= 0.9),
            }
        )
    show(f"Planted regions: adjusted Rand index over {args.runs} runs", rows)


def flags(args):
    rows = []
    for events, count, years, months in (
        ("days", 60, 10, 24),
        ("days", 60, 4, 24),
        ("days", 5, 10, 24),
        ("days", 60, 10, 6),
        ("days", 60, 10, 120),
        ("months", 40, 10, 24),
        ("months", 40, 14, 168),
    ):
        runs = []
        for seed in args.seeds:
            rng, stations = np.random.default_rng(seed), layout(count, seed)
            row, first = rng.integers(count), 2001 * 12 + rng.integers(12 * years - months + 1)
            start = pd.Period(year=first // 12, month=first % 12 + 1, freq="M")
            fault = {stations["station_id"][row]: (f"{start}-01", str((start + months - 1).end_time.date()))}
            network = simulate_days(
                stations=stations, years=(2001, 2000 + years), faults=fault, gaps=0.05, seed=seed
            )
            found = check_stations(select_record(tc.fit_margins(network, events=events), tc.Settings())).flags
            own = [flag for flag in found if flag.row == row]
            dated = bool(own) and max(abs(own[0].first - first), abs(own[0].last - first - months + 1)) <= 2
            runs.append((bool(own), dated, len(found) > len(own)))
        about = {"events": events, "stations": count, "years": years, "months of noise": months}
        rows.append(
            about
            | dict(
                zip(("flagged", "dated to 2 months", "another flagged"), np.sum(runs, axis=0), strict=True)
            )
        )
    show(f"One station turns to noise: how many of {args.runs} runs", rows)
    table = tc.review(daily(tc.load("towns-simulated")))
    show("The built-in towns-simulated", table.loc[table["flag"] != "", ["station_id", "flag"]])


def episodes(_):
    rows = []
    for name, network in (real_networks() | {"germany-pm10": tc.load("germany-pm10")}).items():
        margins, days = daily(network), network.daily
        days = days[days["n_obs"] >= 18] if network.frequency == "hourly" else days
        limit = float(days["value"].quantile(0.97))
        marked = {
            None: margins.table().eval("extreme = uniform > 0.95"),
            limit: days.assign(extreme=days["value"] > limit),
        }
        for rule, table in marked.items():
            each = (
                table.groupby("date")["extreme"]
                .agg(["sum", "mean"])
                .query("sum >= 2 and mean >= 0.25")
                .reset_index()
            )
            runs = each.groupby((each["date"].diff() != pd.Timedelta(days=1)).cumsum())
            direct = runs.agg(start=("date", "min"), days=("date", "size"), stations=("sum", "max"))
            ours = tc.episodes(margins, limit=rule).sort_values("start")[direct.columns]
            same = ours.to_numpy().tolist() == direct.to_numpy().tolist()
            rows.append(
                {
                    "network": name,
                    "limit": rule,
                    "episodes": len(ours),
                    "in pandas": len(direct),
                    "same rows": same,
                }
            )
    show("Episodes against a direct count", rows)


def page_seconds(folder, events, page, view):
    """Processor seconds of a page's first run, in a new process that has the data and their margins."""
    from streamlit.testing.v1 import AppTest

    from tailcore.dashboard import datasets, results, shell
    from tailcore.resources import app_script

    datasets.launch = datasets.Launch("network", tc.load(folder), tc.Settings())
    for each in {events, "days" if page == "episodes" else events}:
        results.margins_for(datasets.launch.network, tc.Settings(events=each))
    app = AppTest.from_file(str(app_script()), default_timeout=600)
    app.switch_page(shell.script("learn")).run()
    app.query_params.update({"dataset": "network", "events": events} | ({"view": view} if view else {}))
    start = time.process_time()
    app.switch_page(shell.script(page)).run()
    assert not app.exception and not app.error and (app.get("plotly_chart") or app.dataframe)
    print(time.process_time() - start)


def pages(args):
    stations, rows = tc.load("france-simulated").stations, []
    views = {
        "dependence": [""],
        "review": ["Stand-ins", "Regions", "Pairs"],
        "episodes": ["Episodes", "How often"],
    }
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch, "network")
        tc.save(
            simulate_days(
                stations=stations,
                gaps=0.05,
                faults={stations["station_id"][0]: ("2005-01-01", "2006-12-31")},
                seed=args.seed,
            ),
            folder,
        )
        for events in ("days", "months"):
            for page, view in [(name, tab) for name, tabs in views.items() for tab in tabs]:
                call = f"from review import page_seconds; page_seconds{(str(folder), events, page, view)!r}"
                run = subprocess.run(
                    [sys.executable, "-c", call],
                    cwd=Path(__file__).parent,
                    capture_output=True,
                    text=True,
                    check=True,
                )
                rows.append({"events": events, "page": page, "tab": view, "seconds": float(run.stdout)})
    table = pd.DataFrame(rows)
    table["times Dependence"] = table["seconds"] / table.groupby("events")["seconds"].transform("first")
    show(f"First run of a page at {len(stations)} stations", table)


def main():
    parts = {part.__name__: part for part in (real, coverage, regions, sound, flags, episodes, pages)}
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("parts", nargs="*", help=f"any of {', '.join(parts)}; all by default")
    parser.add_argument("--runs", type=int, default=40)
    parser.add_argument("--seed", type=int, default=2000)
    args = parser.parse_args()
    if unknown := set(args.parts) - set(parts):
        parser.error(f"there is no part called {', '.join(sorted(unknown))}")
    args.seeds = range(args.seed, args.seed + args.runs)
    for name in args.parts or parts:
        parts[name](args)


if __name__ == "__main__":
    main()
