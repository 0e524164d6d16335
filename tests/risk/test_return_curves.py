import pytest

from tailcore.risk.pair import assess
from tailcore.risk.return_curves import return_curves


@pytest.mark.parametrize(
    ("month", "quantity"), [(None, "return_years_any_month"), (7, "return_years_this_month")]
)
def test_points_on_a_curve_have_its_return_period(pair, month, quantity):
    curves = return_curves(pair, 2005, month)
    for point in curves.iloc[::26].itertuples():
        table = assess(pair, (point.first, point.second), 2005, 7).table
        assert table["estimate"][quantity] == pytest.approx(point.return_years, rel=0.002)
    flagged = curves.groupby("return_years")["extrapolated"]
    assert flagged.all()[50]
    assert not flagged.any()[2]


def test_taking_out_the_trend_keeps_each_months_rarity(pair):
    shared, moved = pair.shared, pair.shared_as_in(2012)
    before = pair.margins.cdf(pair.ids[1], shared["year"], shared["month"], shared["second"])
    assert pair.margins.cdf(pair.ids[1], 2012, moved["month"], moved["second"]) == pytest.approx(before)
