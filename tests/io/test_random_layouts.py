"""Whatever the layout, an import is right, or asks a question whose advice leads to the right result."""

import pytest

from tests.io.random_layouts import ASKED, MISREAD, RIGHT, outcome, random_layout
from tests.io.services import SERVICES


@pytest.mark.parametrize("seed", [*range(12), 21927])  # the last has numbers for station names
def test_a_random_layout(seed):
    ending, given, message = outcome(random_layout(seed))
    assert ending in (RIGHT, ASKED), (given, message)


@pytest.mark.parametrize("service", SERVICES)
def test_a_services_layout(service):
    ending, given, message = outcome(service())
    assert ending in (RIGHT, ASKED), (given, message)


def test_one_wrong_value_counts_as_a_misreading():
    layout = SERVICES[0]()
    layout.truth.loc[3, "value"] += 0.1
    assert outcome(layout)[0] == MISREAD
