"""The dashboard's speed in a real browser, and eight visitors at once.

Run from the checkout: ``python -m benchmarks.browser [start] [changes] [lessons] [crowd]``.
``--against FOLDER`` times another checkout too, and ``--events days months`` times both: each gets a column,
and they take turns. The browser shares the machine with the server and has no GPU, so the times include both.
"""

import argparse
import itertools
import statistics
import tempfile
import time
from collections import defaultdict
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from urllib.parse import parse_qs, urlencode, urlsplit

import numpy as np
import psutil
from playwright.sync_api import sync_playwright

from tailcore.dashboard.url import to_query
from tailcore.dependence.fit import fit_dependence
from tailcore.io.dataset import storage
from tailcore.margins import fit_margins
from tailcore.plots.dependence import distances
from tailcore.settings import EVENTS, Settings
from tests.browser import driver

FIGURES = ("distance-ai", "distance-ad")
LIMITS_KM = itertools.count(30_000)
LESSONS = {
    "2. Margins": ("seasons", "spinbutton", "Sample"),
    "3. Copula": ("copula", "slider", "Strength"),
    "4. Estimate": ("projection", "slider", "Strength"),
    "5. Wrong regime": ("regimes", "slider", "Strength"),
    "6. Shared months": ("years", "spinbutton", "Sample"),
    "7. Covariates": ("temperature", "spinbutton", "Sample"),
}
LEAST_APP = """import streamlit as st
st.title("A")
st.container(key="figure-a").plotly_chart({"data": [{"type": "scatter", "y": [1, 2]}]})
"""


@dataclass(frozen=True)
class Side:
    """One column of the comparison. `checkout` is None for this one."""

    dataset: str
    events: str
    checkout: Path | None = None

    @property
    def label(self):
        return self.checkout.name if self.checkout else f"by {self.events}"

    def serving(self):
        choice = [] if self.checkout else ["--events", self.events]  # an older one has no such option
        return driver.serving("app", self.dataset, *choice, cwd=self.checkout)

    def link(self, settings, network, **more):
        query = to_query(replace(settings, events=self.events), network) | more
        return "dependence?" + urlencode(query, doseq=True)


def report(what, seconds):
    """For each side its median and range, then the first side's median over each other's."""
    medians = [statistics.median(own) for own in seconds.values()]
    columns = [
        f"{side.label} {median:.2f} s ({min(own):.2f} to {max(own):.2f})"
        for (side, own), median in zip(seconds.items(), medians, strict=True)
    ]
    ratios = [f"ratio {medians[0] / other:.2f}" for other in medians[1:]]
    print(f"{what:<42}" + "   ".join(columns + ratios), flush=True)


@contextmanager
def visiting(browser, sides):
    """A server and a tab for each side."""
    with ExitStack() as stack:
        apps = {side: driver.App(browser, stack.enter_context(side.serving())).open() for side in sides}
        for app in apps.values():
            stack.callback(app.context.close)
        yield apps


def start(browser, sides, repeats):
    """From the command to a drawn page, in a browser that is open but has nothing cached."""

    def seconds(server, figures):
        began = time.perf_counter()
        with server as url:
            app = driver.App(browser, url).open()
            elapsed = time.perf_counter() - began
            assert all(map(app.traces, figures))
            app.context.close()
        return elapsed

    ours, least = defaultdict(list), []
    with tempfile.TemporaryDirectory() as folder:
        script = Path(folder, "least.py")
        script.write_text(LEAST_APP)
        for _ in range(repeats):
            for side in sides:
                ours[side].append(seconds(side.serving(), ("stations", *FIGURES)))
            server = driver.serving("run", script, "--server.headless=true", module="streamlit")
            least.append(seconds(server, ["a"]))
    report("To the overview, with bands and findings", ours)
    floor = statistics.median(least)
    times = ", ".join(f"{side.label} {statistics.median(own) / floor:.2f}" for side, own in ours.items())
    print(f"A one-chart app: {floor:.2f} s ({min(least):.2f} to {max(least):.2f}). Times that: {times}")


def prepared(app, control, key=None):
    """A key press or a click on a control. Playwright is slow to find one, so that is done beforehand."""
    if key:
        control.focus()
        return partial(app.page.keyboard.press, key)
    box = control.bounding_box()
    return partial(app.page.mouse.click, box["x"] + box["width"] / 2, box["y"] + box["height"] / 2)


def timed(app, act, figure):
    """Seconds from the act to a new figure, and to the finished page."""
    with app.redrawing(figure):
        began = time.perf_counter()
        act()
    drawn = time.perf_counter() - began
    app.settle()
    return drawn, time.perf_counter() - began


def changes(browser, sides, repeats):
    """From a change in the sidebar to new curves, and to their bands. No fit is in the cache."""
    network = storage.load(sides[0].dataset)
    first, *others = network.stations["station_id"]

    def change(app, what):
        if what == "regime":
            return prepared(app, app.sidebar.get_by_text("inverted max-stable"))
        if what == "station":
            app.sidebar.get_by_role("combobox", name="Stations").fill(first)
            return prepared(app, app.page.get_by_role("option").filter(has_text=first))
        return prepared(app, app.slider("Threshold level" if what == "level" else "Direction ω"), "ArrowLeft")

    views = {"By distance": "distance-ai", "At chosen years": "at-years"}
    with visiting(browser, sides) as apps:
        for view, what in itertools.product(views, ("level", "omega", "regime", "station")):
            curves, bands = defaultdict(list), defaultdict(list)
            for _, (side, app) in itertools.product(range(repeats), apps.items()):
                # A new limit, beyond any distance on Earth, makes the pairs, sums and fits all new ones.
                chosen = others if what == "station" else None
                settings = Settings(max_distance=next(LIMITS_KM), station_ids=chosen)
                app.open(side.link(settings, network, view=view))
                drawn, finished = timed(app, change(app, what), views[view])
                curves[side].append(drawn)
                bands[side].append(finished)
            report(f"{view}: new {what}, to curves", curves)
            report("  to bands, and the page's end", bands)


def lessons(browser, sides, repeats):
    """From a change of a Learn step's control to its new figure. Learn uses no dataset: one side does."""
    with visiting(browser, sides[:1]) as apps:
        ((side, app),) = apps.items()
        for step, (figure, role, label) in sorted(LESSONS.items()):
            app.open("learn?" + urlencode({"view": step}))
            control = app.main.get_by_role(role, name=label).first
            seconds = [timed(app, prepared(app, control, "ArrowUp"), figure)[0] for _ in range(repeats)]
            report(f"Learn, {step}", {side: seconds})


def crowd(browser, sides, repeats):
    """Eight visitors on different settings move the level together."""
    report("Eight at once, to all their bands", {side: _crowd(browser, side, repeats) for side in sides})


def _crowd(browser, side, repeats):
    """This checkout's figures are each compared with a direct computation."""
    network = storage.load(side.dataset)
    margins, ids = fit_margins(network, events=side.events), network.stations["station_id"]
    visitors = [
        Settings(
            level=0.9, regime=("ai", "ims")[i % 2], omega=(0.5, 0.4)[i // 2 % 2], station_ids=tuple(ids[i:])
        )
        for i in range(8)
    ]
    seconds = []
    with side.serving() as url:
        server = next(child for child in psutil.Process().children() if "tailcore" in child.cmdline())
        apps = [driver.App(browser, url) for _ in visitors]
        for app, settings in zip(apps, visitors, strict=True):
            app.page.goto(f"{url}/{side.link(settings, network)}")
        for app in apps:
            app.settle()
        for step in range(1, repeats + 1):
            level = round(0.9 + step / 100, 2)
            acts = [prepared(app, app.slider("Threshold level"), "ArrowRight") for app in apps]
            began = time.perf_counter()
            for act in acts:
                act()
            for app in apps:
                app.page.wait_for_url(lambda address, level=level: _level_in(address) == level)
                app.settle()
            seconds.append(time.perf_counter() - began)
            for app, settings in zip(apps, visitors, strict=True) if side.checkout is None else ():
                check(app, margins, replace(settings, level=level, model="distance", events=side.events))
        print(f"Eight at once, {side.label}: server {server.memory_info().rss / 2**20:.0f} MB", flush=True)
        for app in apps:
            assert not app.outside
            app.context.close()
    return seconds


def _level_in(address):
    return float(parse_qs(urlsplit(address).query).get("level", [Settings.level])[0])


def check(app, margins, settings):
    for figure, regime in zip(FIGURES, (settings.regime, "ad"), strict=True):
        fit = fit_dependence(margins, settings, regime=regime)
        for kind in fit.types:
            direct = fit.predict(type=kind, distance_km=distances(fit))
            np.testing.assert_allclose(
                np.array(app.curve(figure, kind), float), direct["estimate"], rtol=1e-6
            )
        highest = max(max(trace["y"]) for trace in app.traces(figure) if trace["band"])
        np.testing.assert_allclose(highest, fit.predict(distance_km=distances(fit))["upper"].max(), rtol=1e-5)


if __name__ == "__main__":
    parts = {part.__name__: part for part in (start, changes, lessons, crowd)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", default=list(parts), help=", ".join(parts))
    parser.add_argument("--dataset", default="france-simulated")
    parser.add_argument("--events", nargs="+", choices=EVENTS, default=["months"])
    parser.add_argument("--against", type=Path, metavar="FOLDER", help="another checkout, timed by months")
    parser.add_argument("--repeats", type=int, default=3, choices=range(1, 8))
    args = parser.parse_args()
    dataset = str(Path(args.dataset).resolve()) if Path(args.dataset).exists() else args.dataset
    sides = [Side(dataset, events) for events in args.events]
    sides += [Side(dataset, "months", args.against.resolve())] if args.against else []
    with sync_playwright() as playwright:
        chromium = driver.launch(playwright)
        for part in args.parts:
            parts[part](chromium, sides, args.repeats)
