import pytest

from tailcore.dashboard import results
from tailcore.plots.risk import percent
from tailcore.risk import joint_risk
from tailcore.wording.risk import period


def test_the_page_shows_what_python_computes_and_flags_extrapolation(open_page, towns):
    app = open_page("risk", model="distance")
    app.main.selectbox(key="risk-month").set_value(2).run()
    levels = {
        app.session_state[key]: box.value
        for key, box in zip(("station", "partner"), app.main.number_input, strict=True)
    }
    margins = results.margins(towns, "gev", 0.75)
    table = joint_risk(margins, levels, year=2012, month=2, model="distance", bootstrap=20).table
    both, _, this_month, _ = app.main.metric
    assert (both.label, both.value) == ("Both, in February 2012", percent(table["estimate"]["both"]))
    assert this_month.value == period(table["estimate"]["return_years_this_month"])
    assert any(caption.value.startswith("95%: ") for caption in app.main.caption)

    app.main.number_input[0].set_value(1e9).run()
    assert app.main.metric[0].value == "Too rare"
    assert "This is an extrapolation" in app.main.warning[-1].value


@pytest.mark.parametrize(("view", "maps"), [("Return curves", 0), ("By season", 0), ("Map", 1)])
def test_each_view_draws(open_page, view, maps):
    app = open_page("risk", model="distance", view=view)
    assert (len(app.get("plotly_chart")), len(app.get("deck_gl_json_chart"))) == (1, maps)


def test_every_direction_draws_with_bands(open_page):
    app = open_page("dependence", view="Every direction")
    assert '"fill":"toself"' in app.get("plotly_chart")[0].proto.spec


def test_rounding_never_makes_a_certainty():
    chances = (0, 1e-9, 0.000123, 0.0784, 0.999, 1)
    assert list(map(percent, chances)) == ["0%", "< 0.001%", "0.012%", "7.8%", "> 99%", "100%"]
    assert [period(years, in_months=True) for years in (0.25, 1, 1234, 1e9)] == [
        "3 months",
        "1 year",
        "1,200 years",
        "> 10,000 years",
    ]
