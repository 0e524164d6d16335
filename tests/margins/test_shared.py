import gc
import weakref

import pytest

from tailcore.dashboard import results
from tailcore.margins import fit_margins
from tailcore.margins.matching import matched
from tailcore.settings import Settings
from tailcore.simulate.days import simulate_days
from tailcore.simulate.networks import town_layout


@pytest.fixture
def monthly():
    stations = town_layout({"background": 3}, towns=1)
    return fit_margins(simulate_days(stations=stations, years=(2003, 2005)), margins="rank")


def test_a_report_takes_up_the_margins_that_a_page_has_fitted(monthly):
    of_page = results.margins_for(monthly.network, Settings(events="days", margins="rank"))
    assert matched(monthly, None, {"events": "days"})[0] is of_page
    stricter, _ = matched(monthly, None, {"events": "days", "min_coverage": 0.99})
    assert (stricter.events, stricter.min_coverage) == ("days", 0.99)


def test_margins_that_nothing_uses_are_let_go(monthly):
    daily = weakref.ref(matched(monthly, None, {"events": "days"})[0])
    gc.collect()
    assert daily() is None
