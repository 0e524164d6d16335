"""Checks pairs, stand-ins, plans, regions, flags and episodes against held-out years and known truths.

    python -m benchmarks.review [PART ...] [FOLDER ...] [--runs 40] [--seed 2000]

`real`, `stand_ins`, `plans`, `limits`, `faults` and `episodes` take every pollutant of the datasets in the
FOLDERs, which need daily values. Seeds under 2000 were used for tuning.
"""

import argparse
import gc
import subprocess
import sys
import tempfile
import time
from dataclasses import replace
from functools import cache
from pathlib import Path

import numpy as np
import pandas as pd
from scipy.special import comb, ndtri
from scipy.stats import multivariate_normal

import tailcore as tc
from tailcore.geo import great_circle_km
from tailcore.margins.grid import usable_grid
from tailcore.network.faults import far_notes, stuck_runs
from tailcore.reviewing.flags import check_stations
from tailcore.reviewing.likeness import PARTNERS
from tailcore.reviewing.open_network import open_network
from tailcore.reviewing.pair_estimates import estimate_pairs
from tailcore.reviewing.plans import plan_closing
from tailcore.reviewing.record import select_record
from tailcore.reviewing.regions import find_regions
from tailcore.reviewing.station_review import Review
from tailcore.simulate.days import simulate_days
from tailcore.simulate.networks import simulate_network, town_layout
from tests.reviewing.planted import planted_regions, simulate_regions

YEARS = (2005, 2014)
FEWEST = {"days": 20, "months": 1}  # extremes that a pair needs in each half to be scored


@cache
def real_margins(folders, events):
    """By name, for each pollutant of each dataset."""
    networks = [(Path(folder).name, each) for folder in folders for each in tc.load(folder).every_pollutant()]
    return {f"{name} {each.pollutant}": tc.fit_margins(each, events=events) for name, each in networks}


def show(title, rows):
    print(f"\n{title}\n{pd.DataFrame(rows).to_string(index=False, float_format='%.3f')}", flush=True)


def layout(count, seed, **options):
    types = {"background": count - count // 3, "traffic": count // 3}
    return town_layout(types, **{"towns": max(count // 4, 1), **options}, seed=seed)


def daily(network, kind="gev"):
    return tc.fit_margins(network, events="days", margins=kind)


def within(margins, steps):
    uniform, values = (np.where(steps, part, np.nan) for part in (margins.uniform, margins.values))
    return replace(margins, uniform=uniform, values=values)


def splits(margins):
    """The steps to choose on. The others are held out."""
    years = margins.months // 12
    early = years < years[-1] - (years[-1] - years[0]) // 4
    return {"odd years": years % 2 == 1, "even years": years % 2 == 0, "early years": early}


def real(args):
    errors, findings = [], []
    for events in ("days", "months"):
        for name, margins in real_margins(args.folders, events).items():
            odd, even = (
                tc.pairs(within(margins, splits(margins)[half])) for half in ("odd years", "even years")
            )
            about = {"network": name, "events": events}
            errors += [about | row for row in pair_errors(odd, even, FEWEST[events])]
            review = Review(margins, tc.Settings())
            findings += [f"{name}, {events}: {review.on_regions()}", *review.far]
            findings += [f"    {row.station_id}: {row.flag}" for row in review.flags.itertuples()]
    show("Root mean square error against the other years' counts, each half in turn", errors)
    print("\nRegions and flags", *findings, sep="\n")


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


class HeldOut:
    """Today's stations, reviewed on the `chosen` steps and counted directly on the others."""

    def __init__(self, margins, chosen):
        today = tuple(open_network(margins, tc.Settings()).ids)
        self.review = Review(within(margins, chosen), tc.Settings(station_ids=today))
        self.network = self.review.network
        rows = [margins.row(station_id) for station_id in self.network.ids]
        self.scores, self.values = ndtri(margins.uniform[rows][:, ~chosen]), margins.values[rows][:, chosen]
        self.extreme = self.scores > ndtri(0.95)

    def count(self, row, remaining, merit=None):
        """A station's extremes, those that its stand-in catches, and those that a regression does."""
        likeness = self.network.likeness[-1]
        allowed = np.flatnonzero(remaining & (likeness.merit[row] >= 0))
        merit = likeness.merit if merit is None else merit
        partners = allowed[np.argsort(-merit[row, allowed], kind="stable")[:PARTNERS]]
        if not partners.size:
            return 0, 0, 0
        both = ~np.isnan(self.scores[row] + self.scores[partners[0]])
        extreme, alarm = self.extreme[row, both], self.extreme[partners[0], both]
        (weights,), (correlation,) = likeness.weights(np.array([row]), partners[None], partners[None] >= 0)
        scores = self.scores[partners][:, both]
        estimate = weights @ np.nan_to_num(scores) / (np.abs(weights * correlation) @ ~np.isnan(scores))
        return extreme.sum(), (extreme & alarm).sum(), extreme[np.argsort(-estimate)[: alarm.sum()]].sum()

    def closed(self, rows):
        """In 100, alone and together, with these stations closed."""
        remaining = ~np.isin(np.arange(len(self.scores)), rows)
        extremes, *caught = np.sum([self.count(row, remaining) for row in rows], axis=0)
        return 100 * np.array(caught) / extremes


def stand_ins(args):
    rows = []
    for events in ("days", "months"):
        for name, margins in real_margins(args.folders, events).items():
            for split, chosen in splits(margins).items():
                held = HeldOut(margins, chosen)
                table = held.review.ranking.set_index("station_id").loc[held.network.ids]
                judged, places = (
                    np.flatnonzero(table["caught"].notna()),
                    table[["latitude", "longitude"]].values.T,
                )
                if len(judged) < len(table) / 2:
                    continue
                pearson = pd.DataFrame(held.values.T).corr().fillna(-1).to_numpy()
                ours, by_pearson, by_nearest = (
                    np.array([held.count(row, True, merit) for row in judged])
                    for merit in (None, pearson, -great_circle_km(*places[:, :, None], *places))
                )
                promised = np.average(table[["caught", "together"]].iloc[judged], axis=0, weights=ours[:, 0])
                shares = {
                    "promised": promised[0],
                    "caught": ours[:, 1].sum() / ours[:, 0].sum(),
                    "by Pearson": by_pearson[:, 1].sum() / by_pearson[:, 0].sum(),
                    "by nearest": by_nearest[:, 1].sum() / by_nearest[:, 0].sum(),
                    "together, promised": promised[1],
                    "together, caught": ours[:, 2].sum() / ours[:, 0].sum(),
                }
                about = {"events": events, "network": name, "chosen on": split}
                rows.append(about | {way: 100 * share for way, share in shares.items()})
    show("Extremes caught in the other years, in 100", rows)
    means = pd.DataFrame(rows).groupby(["events", "network"], sort=False).mean(numeric_only=True)
    show("Means over those splits", means.reset_index())


def plans(args):
    rows = []
    for name, margins in real_margins(args.folders, "days").items():
        for split, chosen in splits(margins).items():
            held = HeldOut(margins, chosen)
            one_by_one = pd.Index(held.network.ids).get_indexer(held.review.ranking["station_id"])
            for count in (3, 5, 10):
                closure = plan_closing(held.network, count, []).closure
                caught, rival = held.closed(closure.rows), held.closed(one_by_one[:count])
                promised = 100 * closure.rules["caught"]
                rows.append(
                    {"network": name, "chosen on": split, "closed": count}
                    | {
                        "promised": promised[closure.rule],
                        "plan": caught[closure.rule],
                        "one by one": rival[1],
                    }
                    | {
                        "alone: promised": promised[0],
                        "alone: plan": caught[0],
                        "alone: one by one": rival[0],
                    }
                )
    table = pd.DataFrame(rows)
    show("Closed stations' extremes caught in the other years, in 100", table)
    error = (table["promised"] - table["plan"]).abs()
    table = table.assign(wins=table["plan"] > table["one by one"], error=error, within_5=error <= 5)
    for by in ("network", "closed", "chosen on"):
        show("Means", table.groupby(by, sort=False, as_index=False).mean(numeric_only=True))
    print(f"The plan wins {table['wins'].sum()} of {len(table)}. Its promise is within 5 points in", end=" ")
    print(f"{table['within_5'].sum()}, and off by {error.mean():.1f}, at most {error.max():.1f}.")


def limits(args):
    """Do plans under a limit take the stations that are hardest to replace on their own extreme days?"""
    rows = []
    for name, margins in real_margins(args.folders, "days").items():
        caught = tc.review(margins).set_index("station_id")["caught"].dropna()
        distinct = set(caught.index[caught <= caught.quantile(0.25)])
        for quantile in (0.9, 0.97, 0.99, 0.999):
            limit = float(np.nanquantile(margins.values, quantile))
            for count in (3, 5):
                closed = tc.review(margins, plan=count, limit=limit)["station_id"]
                rows.append(
                    {"network": name, "closed": count, "distinct": len(distinct.intersection(closed))}
                )
    table = pd.DataFrame(rows).groupby("network", sort=False).sum().reset_index()
    show("Stations closed in eight plans, and those from the least replaceable quarter", table)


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


def faults(args):
    rows = []
    for name, margins in real_margins(args.folders, "days").items():
        grid, stations = usable_grid(margins.network, 0.75, "days"), margins.stations
        values, runs = margins.values, []
        for seed in args.seeds:
            rng = np.random.default_rng(seed)
            row = rng.integers(len(stations))
            reported, caught = np.flatnonzero(~np.isnan(values[row])), []
            for days in (7, 14, 60):
                series, steps = values[[row]], reported[rng.integers(len(reported) - days) :][:days]
                series[0, steps] = series[0, steps[0]]
                caught.append(bool(stuck_runs(stations.iloc[[row]], margins.dates, series, "days")))
            swapped = stations.copy()
            swapped.loc[swapped.index[row], ["latitude", "longitude"]] = stations.iloc[row][
                ["longitude", "latitude"]
            ].tolist()
            runs.append([*caught, any(note.facts["swapped"] for note in far_notes(swapped))])
        as_is = (
            len(stuck_runs(margins.network.stations, grid.dates, grid.values, "days")),
            len(far_notes(stations)),
        )
        rows.append([name, *as_is, *np.sum(runs, axis=0)])
    columns = ["network", "stuck as it is", "far as it is", "7 days", "14 days", "60 days", "swapped"]
    show(
        f"Faults planted in real records: found in how many of {args.runs}",
        pd.DataFrame(rows, columns=columns),
    )


def episodes(args):
    rows, worst = [], []
    germany = {"germany-pm10": daily(tc.load("germany-pm10"))}
    for name, margins in (real_margins(args.folders, "days") | germany).items():
        network, days = margins.network, margins.network.daily
        table = tc.episodes(margins, margins="rank", order="severity").head(3)
        worst.append(table[["start", "end", "severity", "highest_value", "reporting"]].assign(network=name))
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
    show("The three worst episodes", pd.concat(worst))


def page_seconds(folder, events, page, view):
    """Processor seconds of a page's first run, in a new process that has the data and their margins."""
    from streamlit.testing.v1 import AppTest

    from tailcore.dashboard import datasets, results, shell
    from tailcore.resources import app_script

    datasets.launch = datasets.Launch("network", tc.load(folder), tc.Settings())
    results.margins_for(datasets.launch.network, tc.Settings(events=events))
    app = AppTest.from_file(str(app_script()), default_timeout=600)
    app.switch_page(shell.script("learn")).run()
    app.query_params.update({"dataset": "network", "events": events} | ({"view": view} if view else {}))
    gc.freeze()  # as the server does
    start = time.process_time()
    app.switch_page(shell.script(page)).run()
    assert not app.exception and not app.error and (app.get("plotly_chart") or app.table)
    print(time.process_time() - start)


def pages(args):
    stations, rows = tc.load("france-simulated").stations, []
    views = {
        "dependence": [""],
        "review": ["Stand-ins", "What if", "To check", "Regions and pairs"],
        "episodes": ["Episodes"],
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
                arguments = (str(folder), events, page, view)
                call = f"from benchmarks.review import page_seconds; page_seconds{arguments!r}"
                run = subprocess.run(
                    [sys.executable, "-c", call],
                    cwd=Path(__file__).parents[1],
                    capture_output=True,
                    text=True,
                    check=True,
                )
                rows.append({"events": events, "page": page, "tab": view, "seconds": float(run.stdout)})
    table = pd.DataFrame(rows)
    table["times Dependence"] = table["seconds"] / table.groupby("events")["seconds"].transform("first")
    show(f"First run of a page at {len(stations)} stations", table)


def main():
    every = (real, stand_ins, plans, limits, faults, episodes, coverage, regions, sound, flags, pages)
    parts = {part.__name__: part for part in every}
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument(
        "parts", nargs="*", help=f"datasets' folders, and any of {', '.join(parts)} (default: all)"
    )
    parser.add_argument("--runs", type=int, default=40)
    parser.add_argument("--seed", type=int, default=2000)
    args = parser.parse_args()
    args.folders = tuple(name for name in args.parts if name not in parts)
    if unknown := [name for name in args.folders if not Path(name).is_dir()]:
        parser.error(f"there is no part or folder called {', '.join(unknown)}")
    args.seeds = range(args.seed, args.seed + args.runs)
    for name in [name for name in args.parts if name in parts] or parts:
        if args.folders or parts[name] not in (real, stand_ins, plans, limits, faults):
            parts[name](args)
        else:
            print(f"Skipped {name}, which needs a dataset's folder.")


if __name__ == "__main__":
    main()
