from functools import cache, partial

import pytest

from tailcore.margins import fit_margins
from tailcore.risk.model import fit_joint_model
from tailcore.risk.stations import station_pair
from tailcore.settings import Settings
from tailcore.simulate.networks import simulate_network, town_layout


@pytest.fixture(scope="package")
def network():
    return simulate_network(stations=town_layout({"background": 10, "traffic": 6}, towns=4), gaps=0.1)


@pytest.fixture(scope="package")
def margins(network):
    return fit_margins(network)


@pytest.fixture(scope="package")
def source(margins):
    return cache(partial(fit_joint_model, margins, Settings()))


@pytest.fixture(scope="package")
def pair(margins, source):
    return station_pair(margins, ("SIM0001", "SIM0002"), Settings(bootstrap=0), source)
