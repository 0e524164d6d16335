from dataclasses import replace
from urllib.parse import parse_qs, urlencode

import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tailcore.dashboard import url
from tailcore.network import Network
from tailcore.settings import Settings

IDS = tuple(f"station, number {i}" for i in range(5000))
LARGE = Network(
    pd.DataFrame({"station_id": IDS}),
    pd.DataFrame({"station_id": IDS, "year": 2020, "month": 1, "value": 1.0}),
)


@pytest.mark.parametrize(
    "chosen",
    [
        Settings(),
        Settings(types=(), station_ids=()),
        Settings(types=("Urban, near A&E", "Traffic"), station_ids=IDS[:3], years=(2001, 2001)),
        Settings(regime="ims", level=0.925, omega=0.3, mixed_pairs=True, resolution=0.5, block=3, seed=7),
        Settings(station_ids=IDS[::2]),
        Settings(covariates=("Wind, m/s", "after:2018-11-30"), group_by="Zone"),
    ],
)
def test_settings_survive_a_short_url(chosen):
    link = urlencode(url.to_query(chosen, LARGE), doseq=True)
    assert len(link) < 1000
    assert url.from_query(parse_qs(link, keep_blank_values=True), LARGE, Settings()) == (chosen, [])


def test_a_station_set_is_refused_for_other_stations():
    query = url.to_query(Settings(station_ids=IDS[:100]), LARGE)
    reordered = replace(LARGE, stations=LARGE.stations[::-1])
    assert url.from_query(query, reordered, Settings()) == (Settings(), ["station_set"])


@settings(derandomize=True, deadline=None, database=None)
@given(st.sampled_from(url.NAMES), st.text() | st.sampled_from(["nan", "-1", "1e999", "9" * 5000, "1-2-3"]))
def test_any_value_is_taken_or_named(name, text):
    taken, ignored = url.from_query({name: [text]}, LARGE, Settings())
    assert ignored == [] or (taken, ignored) == (Settings(), [name])
