"""The whole-model results that test_results.py pins, each a table.

After a deliberate change of method, `python -m tests.released.results [NAME ...]` writes them anew.
Read the diff before committing it: it is what users will see change.
"""

import sys
from functools import cache, partial
from pathlib import Path

import numpy as np
import pandas as pd

import tailcore as tc
from tailcore.simulate.days import simulate_days
from tailcore.simulate.networks import town_layout

HERE = Path(__file__).parent
REPLICATES = 100


@cache
def margins(kind="gev"):
    return tc.fit_margins(tc.load(HERE / "stored" / "folder-v1"), margins=kind)


@cache
def fit(regime, method, omega=0.5):
    options = {"regime": regime, "method": method, "omega": omega, "resolution": 40, "level": 0.9}
    return tc.fit_dependence(margins(), bootstrap=REPLICATES, **options)


def curves(*key):
    at = {"year": [2001, 2006, 2010], "distance_km": [0, 80, 320]}
    bands = ("pointwise", "simultaneous")
    tables = [fit(*key).predict(**at, band=band).assign(band=band) for band in bands]
    return pd.concat([*tables, fit(*key).difference(**at).assign(type="difference")])


@cache
def daily_margins():
    stations = town_layout({"background": 9, "traffic": 7}, towns=6, seed=3)
    return tc.fit_margins(simulate_days(stations=stations, years=(2001, 2005), gaps=0.05), events="days")


def daily_curves(regime):
    found = tc.fit_dependence(daily_margins(), regime=regime, resolution=40, bootstrap=REPLICATES)
    return found.predict(year=[2001, 2003], distance_km=[0, 320], extrapolate=True)


def significance(*key):
    tables = fit(*key).tests(), fit(*key).summary()
    return pd.concat([table.drop(columns="note") for table in tables])


def joint_risk(regime):
    levels = {"SIM0001": 130, "SIM0002": 130}
    risk = tc.joint_risk(margins(), levels, year=2006, month=1, regime=regime, model="distance", bootstrap=50)
    return risk.table.reset_index()


def daily_risk():
    levels = {"SIM0001": 55, "SIM0002": 55}
    risk = tc.joint_risk(daily_margins(), levels, year=2003, month=1, model="distance", bootstrap=50)
    return risk.table.reset_index()


def alerts(part, **rule):
    return getattr(tc.alerts(daily_margins(), limit=55, allowed=75, zones="type", **rule), part)


def regression(regime, method):
    rng = np.random.default_rng(5)
    t, g = rng.integers(20, size=6000) / 19, rng.choice(["a", "b"], 6000)
    rho, (x, z) = 0.5 + 0.3 * np.sin(2 * np.pi * t), rng.normal(size=(2, 6000))
    table = pd.DataFrame({"x": x, "y": rho * x + np.sqrt(1 - rho**2) * z, "t": t, "g": g})
    options = {"regime": regime, "method": method, "level": 0.85, "bootstrap": REPLICATES}
    model = tc.regress(table, ["x", "y"], "g + s(t)", **options)
    return pd.concat([model.predict({"t": [0.0, 0.25, 0.5, 0.75], "g": "a"}), model.summary()])


RESULTS = {
    "margins-gev": lambda: margins().table().iloc[::50],
    "margins-rank": lambda: margins("rank").table().iloc[::100],
    "margins-report": lambda: margins().report.drop(columns=["name", "reason"]),
    "verdict": lambda: tc.verdict(margins(), edges=[0, 100, 300, 900]).drop(columns="reason"),
    "curves-ai-off-centre": partial(curves, "ai", "calibrated", 0.3),
    "curves-ad-off-centre": partial(curves, "ad", "calibrated", 0.3),
}
RESULTS["margins-days"] = lambda: daily_margins().table().iloc[::400]
RESULTS["alerts"] = partial(alerts, "table", at_least=3, days=2)
RESULTS["alerts-by-station"] = partial(alerts, "by_station", years=(2003, 2005))
RESULTS["risk-days"] = daily_risk
RESULTS["sizes-days"] = lambda: tc.fit_dependence(daily_margins(), bootstrap=0).sizes().drop(columns="note")
RESULTS["sizes-months"] = lambda: fit("ai", "calibrated").sizes().drop(columns="note")
for regime in ("ad", "ai", "ims"):
    RESULTS[f"curves-{regime}-days"] = partial(daily_curves, regime)
    RESULTS[f"risk-{regime}"] = partial(joint_risk, regime)
    RESULTS[f"bands-{regime}"] = lambda r=regime: tc.band_estimates(margins(), regime=r, edges=[0, 100, 900])
    for method in ("calibrated", "published"):
        RESULTS[f"curves-{regime}-{method}"] = partial(curves, regime, method)
        RESULTS[f"tests-{regime}-{method}"] = partial(significance, regime, method)
        RESULTS[f"regression-{regime}-{method}"] = partial(regression, regime, method)


def as_csv(name):
    return RESULTS[name]().to_csv(index=False, float_format="%.6g", lineterminator="\n")


def path_of(name):
    return HERE / "pinned" / f"{name}.csv"


if __name__ == "__main__":
    for name in sys.argv[1:] or RESULTS:
        path_of(name).write_text(as_csv(name), encoding="utf-8")
