import pandas as pd

from tailcore.network import Network
from tailcore.plots import coverage

NETWORK = Network(
    pd.DataFrame({"station_id": ["A", "B"], "name": ["<b>x</b>", "B"]}),
    pd.DataFrame(
        {"station_id": ["B", "A"], "year": 2020, "month": [2, 4], "value": 1.0, "n_obs": [348, 720]}
    ),
    frequency="hourly",
)


def test_cells_are_shares_of_each_months_hours():
    (heat,) = coverage.coverage_figure(NETWORK).figure.data
    assert heat.z.tolist() == [[0, 0, 100], [50, 0, 0]]
    assert list(heat.x) == ["2020-02-01", "2020-03-01", "2020-04-01", "2020-05-01"]
    assert "<" not in heat.y[0]


def test_a_very_large_network_is_shown_by_year(monkeypatch):
    monkeypatch.setattr(coverage, "MOST_CELLS", 3)
    assert coverage.coverage_figure(NETWORK).figure.data[0].z.tolist() == [[8], [4]]
