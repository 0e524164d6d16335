import pytest

from tailcore.margins import fit_margins
from tailcore.simulate.networks import simulate_network, town_layout


@pytest.fixture(scope="session")
def known():
    """Makes the true scores of a long record at ten stations."""

    def make(family, years, **options):
        stations = town_layout({"background": 10}, towns=5)
        network = simulate_network(family, stations=stations, years=(1, years), margins="uniform", **options)
        return fit_margins(network, margins="uniform")

    return make
