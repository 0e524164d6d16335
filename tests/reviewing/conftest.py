import pandas as pd
import pytest

import tailcore as tc
from tailcore.simulate.days import simulate_days
from tailcore.simulate.networks import town_layout


@pytest.fixture(scope="session")
def daily():
    """Margins by day of 24 sound stations in 6 towns over 8 years, with gaps and turnover."""
    stations = town_layout({"background": 16, "traffic": 8}, towns=6)
    network = simulate_days(stations=stations, years=(2005, 2012), strength=0.75, gaps=0.1, turnover=0.2)
    return tc.fit_margins(network, events="days")


@pytest.fixture(scope="session")
def scores(daily):
    """The same scores as a frame of days by stations, for direct counts."""
    return pd.DataFrame(daily.uniform.T, pd.DatetimeIndex(daily.dates), daily.stations["station_id"])
