"""The range for a single year, against years that the replay has not seen."""

from dataclasses import replace

import numpy as np
import pytest

import tailcore as tc
from tailcore.simulate.days import simulate_days
from tailcore.simulate.networks import town_layout

STATIONS = town_layout({"background": 2}, towns=1)


def steady(years, seed):
    """Days that come in long runs, with neither season nor trend."""
    network = simulate_days(stations=STATIONS, years=years, serial=0.8, margins="uniform", seed=seed)
    daily = network.daily.assign(value=-np.log1p(-network.daily["value"]))
    return replace(network, maxima=None, daily=daily)


@pytest.fixture(scope="module")
def records():
    return [tc.fit_margins(steady((2001, 2008), seed), events="days") for seed in range(8)]


@pytest.mark.parametrize("limit", [0.3, 2.5])
def test_the_range_holds_about_nine_other_years_in_ten(records, limit):
    highest = steady((1901, 2000), 99).daily.groupby("date")["value"].max()
    counts = (highest > limit).groupby(highest.index.year).sum()
    held = []
    for margins in records:
        row = tc.alerts(margins, limit=limit).latest.iloc[0]
        held.append(counts.between(row["low_year"], row["high_year"]).mean())
    # A record whose trend is wrong misses most years, so a mean of eight has a standard error of 0.06.
    assert np.mean(held) > 0.8
    assert 0.88 < np.median(held) < 0.99


@pytest.mark.parametrize(("first_year", "has_range"), [(2004, True), (2005, False)])
def test_under_five_years_give_no_range(records, first_year, has_range):
    answer = tc.alerts(records[0], limit=2.5, years=(first_year, 2008))
    assert answer.table[["low_year", "high_year"]].notna().all(axis=None) == has_range
    assert ("Nine years in ten would" in " ".join(answer.findings())) == has_range


def test_one_years_interval_knows_that_days_come_in_runs(records):
    row = tc.alerts(records[0], limit=1, years=(2004, 2004)).latest.iloc[0]
    share = row["expected"] / 366
    independent_days = 2 * 1.96 * np.sqrt(366 * share * (1 - share))
    assert row["upper"] - row["lower"] > 2 * independent_days
