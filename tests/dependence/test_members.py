"""What display code asks of a fit, against a direct count over the stations."""

from itertools import combinations

import numpy as np

import tailcore as tc
from tailcore.geo import great_circle_km
from tailcore.simulate.networks import simulate_network, town_layout


def test_stations_distances_and_rows_are_those_of_the_network():
    stations = town_layout({"background": 6, "traffic": 4}, towns=4)
    margins = tc.fit_margins(simulate_network(stations=stations, years=(2001, 2010)), margins="rank")
    fit = tc.fit_dependence(margins, model="constant", level=0.8, bootstrap=0)
    assert sorted(fit.stations["station_id"]) == sorted(stations["station_id"])
    assert fit.main_types == ["background", "traffic"]
    assert fit.station_count("traffic") == 4

    traffic = np.flatnonzero(margins.stations["type"] == "traffic")
    first, second = np.transpose(list(combinations(traffic, 2)))
    latitude, longitude = margins.stations[["latitude", "longitude"]].to_numpy().T
    apart = great_circle_km(latitude[first], longitude[first], latitude[second], longitude[second])
    rounded = np.unique(np.round(apart / fit.resolution)) * fit.resolution
    np.testing.assert_allclose(fit.distances("traffic"), rounded)

    present = np.isfinite(
        margins.table().pivot(index="station_id", columns=["year", "month"], values="uniform")
    )
    present = present.loc[margins.stations["station_id"]].to_numpy()
    rows = fit.row_counts().groupby("type")["rows"].sum()
    assert rows["traffic"] == (present[first] & present[second]).sum()
