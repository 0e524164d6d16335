from dataclasses import replace

import numpy as np
import pytest
from scipy.signal import lfilter

import tailcore as tc
from tailcore.network.faults import far_notes, stuck_runs
from tailcore.simulate.networks import town_layout
from tests.networks import margins_of
from tests.reviewing.planted import simulate_regions

STATIONS = town_layout({"background": 16}, towns=4, size_km=(300, 300))


def field(stations=STATIONS, **options):
    network = simulate_regions(stations, years=(2005, 2010), **options)
    return tc.fit_margins(network, events="days", margins="uniform")


def with_noise(margins, rows, first=0, last=9999):
    uniform, years = margins.uniform.copy(), margins.months // 12
    broken = np.ix_(rows, (years >= first) & (years <= last))
    uniform[broken] = np.random.default_rng(1).random(uniform[broken].shape)
    return replace(margins, uniform=uniform)


def flags(margins, **options):
    table = tc.review(margins, **options).query("flag != ''")
    return sorted(
        table[["station_id", "flag_kind", "flag_from", "flag_to"]].itertuples(index=False, name=None)
    )


def test_two_years_of_noise_are_flagged_and_dated():
    margins = with_noise(field(), [3], 2007, 2008)
    assert flags(margins) == [("SIM0004", "stopped", "2007-01", "2008-12")]
    assert flags(margins, exclude=["SIM0004"]) == []


def test_a_station_that_never_followed():
    assert flags(with_noise(field(), [3])) == [("SIM0004", "never", "2005-01", "2010-12")]


def test_a_stuck_instrument():
    margins = field()
    uniform = margins.uniform.copy()
    uniform[3, margins.months // 12 == 2010] = 0.4
    assert flags(replace(margins, uniform=uniform)) == [("SIM0004", "stopped", "2010-01", "2010-12")]


def test_a_stuck_value_is_flagged_and_is_in_no_episode():
    network = field().network
    days = network.daily.copy()
    stuck = (days["station_id"] == "SIM0004") & days["date"].between("2007-03-01", "2007-04-30")
    days.loc[stuck, "value"] = 9.0
    margins = tc.fit_margins(replace(network, daily=days, maxima=None), events="days", margins="rank")
    assert flags(margins) == [("SIM0004", "stuck", "2007-03", "2007-04")]
    assert "stuck at one value on 61 days" in " ".join(margins.notes)
    for options in ({}, {"limit": 0.95}):
        table = tc.episodes(margins, **options)
        assert table["highest_value"].max() < 1 and "61 days" in " ".join(table.attrs["notes"])


def test_dry_spells_and_rounding_are_not_stuck():
    slow = lfilter([0.3], [1, -0.95], np.random.default_rng(0).normal(size=(16, 3650)))
    dates = np.datetime64("2005-01-01") + np.arange(3650)
    for values in (np.maximum(slow, 0), np.round(3 * np.exp(slow))):
        assert (np.diff(values) == 0).mean() > 0.4
        assert len(stuck_runs(STATIONS, dates, values, "days")) <= 1


def test_swapped_coordinates_get_a_warning():
    stations = STATIONS.copy()
    stations.loc[3, ["latitude", "longitude"]] = STATIONS.loc[3, ["longitude", "latitude"]].tolist()
    (note,) = far_notes(stations)
    assert "SIM0004" in note and note.facts["swapped"] and not far_notes(STATIONS)
    margins = field(stations)
    assert note in margins.notes and note in tc.review(margins).attrs["notes"]


def test_the_twin_of_a_faulty_station_is_not_blamed():
    stations = STATIONS.head(4).assign(longitude=3.0, latitude=[47, 47.01, 50.2, 50.3])
    found = flags(with_noise(field(stations, strength=0.95, range_km=220), [1], 2007, 2008))
    assert [flag[0] for flag in found] == ["SIM0002"]


@pytest.mark.parametrize("case", ["loose in summer", "remote", "everyone at once", "neighbours close"])
def test_sound_stations_are_left_alone(case):
    if case == "loose in summer":
        margins = field(swing=np.r_[1, np.zeros(15)], strength=0.9)
    elif case == "remote":
        margins = field(STATIONS.assign(latitude=np.r_[60, STATIONS["latitude"][1:]]))
    elif case == "everyone at once":
        margins = with_noise(field(), range(16), 2008, 2008)
    else:
        margins = field(STATIONS.assign(latitude=np.repeat([47, 50.5], 8), longitude=3.0), strength=0.9)
        uniform = margins.uniform.copy()
        uniform[1:8, margins.months >= 2009 * 12] = np.nan
        margins = replace(margins, uniform=uniform)
    assert flags(margins) == []


def test_stations_that_cannot_be_checked_are_not_called_sound(daily):
    table = tc.review(daily, years=2006)
    assert "No station could be checked" in table.attrs["findings"][2]
    assert "Not checked" in table.attrs["notes"][-1]


def test_the_fault_planted_in_the_built_in_network():
    found = flags(margins_of("towns-simulated", events="days"))
    assert [flag[:3] for flag in found] == [("SIM12", "stopped", "2017-01")]
