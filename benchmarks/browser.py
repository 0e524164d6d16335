"""The dashboard's speed in a real browser, and eight visitors at once.

Run from the checkout: ``python -m benchmarks.browser [start] [changes] [lessons] [crowd]``.
The browser shares the machine with the server and has no GPU, so the times include both.
"""

import argparse
import itertools
import statistics
import tempfile
import time
from dataclasses import replace
from functools import partial
from pathlib import Path
from urllib.parse import urlencode

import numpy as np
import psutil
from playwright.sync_api import sync_playwright

from tailcore.dependence.fit import fit_dependence
from tailcore.io.dataset import storage
from tailcore.margins import fit_margins
from tailcore.plots.dependence import distances
from tailcore.settings import Settings
from tests.browser import driver

FIGURES = ("distance-ai", "distance-ad")
SEEDS = itertools.count(1)
LESSONS = {
    "1. Copula": ("copula", "slider", "Strength"),
    "2. Projection": ("projection", "slider", "Strength"),
    "3. Estimate": ("growth", "slider", "Strength"),
    "8. Margins": ("seasons", "spinbutton", "Sample"),
    "9. Days or months": ("days", "spinbutton", "Sample"),
    "4. Wrong regime": ("regimes", "slider", "Strength"),
    "5. Gaussian θ": ("gaussian", "slider", "Level q"),
    "6. Shared months": ("years", "spinbutton", "Sample"),
    "7. Study": ("recovery", "spinbutton", "Sample"),
}
LEAST_APP = """import streamlit as st
st.title("A")
st.container(key="figure-a").plotly_chart({"data": [{"type": "scatter", "y": [1, 2]}]})
"""


def report(what, seconds):
    print(
        f"{what:<58}{statistics.median(seconds):5.1f} s  ({min(seconds):.1f} to {max(seconds):.1f})",
        flush=True,
    )


def start(browser, name, repeats):
    """From the command to a drawn page, in a browser that is open but has nothing cached."""

    def seconds(*command, figures, module="tailcore"):
        began = time.perf_counter()
        with driver.serving(*command, module=module) as url:
            app = driver.App(browser, url).open()
            for figure in figures:
                app.traces(figure)
            elapsed = time.perf_counter() - began
            app.context.close()
        return elapsed

    ours, least = [], []
    with tempfile.TemporaryDirectory() as folder:
        script = Path(folder, "least.py")
        script.write_text(LEAST_APP)
        for _ in range(repeats):
            ours.append(seconds("app", name, figures=("stations", *FIGURES)))
            least.append(seconds("run", script, "--server.headless=true", figures=["a"], module="streamlit"))
    report("tailcore app, to the overview with its bands and findings", ours)
    report("A Streamlit app of one title and one two-point chart", least)


def prepared(app, control, key=None):
    """A key press or a click on a control. Playwright is slow to find one, so that is done beforehand."""
    if key:
        control.focus()
        return partial(app.page.keyboard.press, key)
    box = control.bounding_box()
    return partial(app.page.mouse.click, box["x"] + box["width"] / 2, box["y"] + box["height"] / 2)


def changes(browser, name, repeats):
    """From a change in the sidebar to new curves, and to their bands. No fit is in the cache."""
    network = storage.load(name)
    first, *others = network.stations["station_id"]
    with driver.serving("app", name) as url:
        app = driver.App(browser, url)
        controls = {
            "level": app.slider("Threshold level"),
            "omega": app.slider("Direction ω"),
            "regime": app.sidebar.get_by_text("inverted max-stable"),
            "station": app.page.get_by_role("option").filter(has_text=first),
        }
        for view, figure in (("By distance", "distance-ai"), ("At chosen years", "at-years")):
            for what, control in controls.items():
                curves, bands = [], []
                for _ in range(repeats):
                    # A new seed makes every fit a new one.
                    settings = Settings(seed=next(SEEDS), station_ids=others if what == "station" else None)
                    query = url.to_query(settings, network) | {"view": view}
                    app.open("dependence?" + urlencode(query, doseq=True))
                    if what == "station":
                        app.sidebar.get_by_role("combobox", name="Stations").fill(first)
                    act = prepared(app, control, key="ArrowLeft" if what in ("level", "omega") else None)
                    with app.redrawing(figure):
                        began = time.perf_counter()
                        act()
                    curves.append(time.perf_counter() - began)
                    app.settle()
                    bands.append(time.perf_counter() - began)
                report(f"{view}: new {what}, to curves", curves)
                report("  to bands", bands)
        app.context.close()


def lessons(browser, name, repeats):
    """From a change of a Learn step's control to its new figure."""
    with driver.serving("app", name) as url:
        app = driver.App(browser, url).open()
        for step, (figure, role, label) in LESSONS.items():
            app.open("learn?" + urlencode({"view": step}))
            seconds = []
            for _ in range(repeats):
                control = app.main.get_by_role(role, name=label).first
                act = prepared(app, control, key="ArrowUp")
                with app.redrawing(figure):
                    began = time.perf_counter()
                    act()
                seconds.append(time.perf_counter() - began)
                app.settle()
            report(f"Learn, {step}", seconds)
        app.context.close()


def crowd(browser, name, repeats):
    """Eight visitors on different settings, each compared with a direct computation."""
    network = storage.load(name)
    margins, ids = fit_margins(network), network.stations["station_id"]
    visitors = [
        Settings(
            level=0.9, regime=("ai", "ims")[i % 2], omega=(0.5, 0.4)[i // 2 % 2], station_ids=tuple(ids[i:])
        )
        for i in range(8)
    ]
    with driver.serving("app", name) as url:
        server = next(child for child in psutil.Process().children() if "tailcore" in child.cmdline())
        apps = [driver.App(browser, url) for _ in visitors]
        for app, settings in zip(apps, visitors, strict=True):
            app.page.goto(f"{url}/dependence?" + urlencode(url.to_query(settings, network), doseq=True))
        for app in apps:
            app.settle()
        for step in range(1, repeats + 3):
            level, began = round(0.9 + step / 100, 2), time.perf_counter()
            for app in apps:
                app.slide("Threshold level")
            for app in apps:
                app.page.wait_for_url(
                    lambda address, level=level: (
                        f"level={level}" in address or (level == 0.95 and "level" not in address)
                    )
                )
                app.settle()
            seconds = time.perf_counter() - began
            for app, settings in zip(apps, visitors, strict=True):
                check(app, margins, replace(settings, level=level, model="distance"))
            memory = server.memory_info().rss / 2**20
            print(
                f"Eight at once, change {step}: all right in {seconds:.1f} s; server {memory:.0f} MB",
                flush=True,
            )
        assert not any(app.outside for app in apps)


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
    parser.add_argument("--repeats", type=int, default=3, choices=range(1, 8))
    args = parser.parse_args()
    with sync_playwright() as playwright:
        chromium = driver.launch(playwright)
        for part in args.parts:
            parts[part](chromium, args.dataset, args.repeats)
