"""A few stations over a few years, whose days a test sets by hand."""

import numpy as np
import pandas as pd

import tailcore as tc

DATES = pd.date_range("2017-01-01", "2020-12-31")


def clean_days(ids="abc", seed=0):
    """A column for each station, with values from about 5 to 40."""
    rng = np.random.default_rng(seed)
    roots = 4 + 0.4 * rng.standard_normal((len(DATES), 1)) + 0.3 * rng.standard_normal((len(DATES), len(ids)))
    return pd.DataFrame(roots**2, DATES, list(ids))


def raise_days(values, station, first, count, to=60.0):
    """Every other day from `first` on, each a little different so that none looks stuck."""
    for step, day in enumerate(pd.date_range(first, periods=count, freq="2D")):
        values.loc[day, station] = to + step / 1000


def network_of(values, zones=None, **described):
    places = np.arange(values.shape[1]) / 10
    stations = pd.DataFrame({"station_id": values.columns, "latitude": 45 + places, "longitude": 2 + places})
    daily = values.rename_axis(index="date", columns="station_id").melt(ignore_index=False).dropna()
    described = {"pollutant": "PM10", "unit": "ug/m3", "daily_statistic": "mean"} | described
    return tc.Network(stations.assign(side=zones), None, daily=daily.reset_index(), **described)


def answer_for(values, described=None, **rule):
    return tc.alerts(tc.fit_margins(network_of(values, **described or {}), events="days"), **rule)


def row_of(answer, station, year):
    return answer.by_station.set_index(["station_id", "year"]).loc[station, year]
