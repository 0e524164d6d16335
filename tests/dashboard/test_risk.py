import numpy as np
import pytest

from tailcore.margins import fit_margins
from tailcore.plots.risk import percent
from tailcore.risk import joint_risk
from tailcore.risk.wording import period
from tailcore.wording.phrases import amount


def test_the_page_shows_what_python_computes_and_flags_extrapolation(open_page, towns):
    app = open_page("risk", model="distance")
    app.main.selectbox(key="month").set_value(2).run()
    levels = {
        app.session_state[key]: box.value
        for key, box in zip(("station", "partner"), app.main.number_input, strict=True)
    }
    margins = fit_margins(towns)
    table = joint_risk(margins, levels, year=2012, month=2, model="distance", bootstrap=20).table
    both, _, this_month, _ = app.main.metric
    assert (both.label, both.value) == ("Both, Feb 2012", percent(table["estimate"]["both"]))
    assert this_month.value == period(table["estimate"]["return_years_this_month"])
    assert any(caption.value.startswith("95%: ") for caption in app.main.caption)

    app.main.number_input[0].set_value(1e9).run()
    assert app.main.metric[0].value == "Too rare"
    assert "This is an extrapolation" in app.main.warning[-1].value


@pytest.mark.parametrize(("view", "maps"), [("By season", 0), ("Return curves", 1)])
def test_a_merged_tabs_link_opens_its_figure(open_page, view, maps):
    app = open_page("risk", model="distance", view=view)
    assert (len(app.get("plotly_chart")), len(app.get("deck_gl_json_chart"))) == (2, maps)


def test_by_day_a_link_asks_its_question_and_follows_a_change(open_page, daily_towns):
    first, second = daily_towns.stations["station_id"][[3, 1]]
    year = int(daily_towns.daily["date"].min().year) + 1
    link = {"station": first, "partner": second, "first_level": "55.5", "second_level": "60", "month": "3"}
    app = open_page("risk", daily_towns, events="days", model="distance", year=str(year), **link)
    options = {"year": year, "month": 3, "model": "distance", "bootstrap": 20}
    risk = joint_risk(fit_margins(daily_towns, events="days"), {first: 55.5, second: 60}, **options)
    expected = risk.table["estimate"][["days_a_year", "days_this_month"]].map(amount).tolist()
    assert [metric.value for metric in app.main.metric[:2]] == expected
    assert any("come in runs" in caption.value for caption in app.main.caption)

    app.main.number_input[1].set_value(70).run()
    assert app.main.number_input[1].value == 70
    assert {name: np.ravel(app.query_params[name])[0] for name in link} == link | {"second_level": "70"}
    app.session_state["view"] = "Alert rule"
    assert not app.run().exception and not link.keys() & app.query_params.keys()
    app.session_state["view"] = "Return curves and map"
    assert [box.value for box in app.run().main.number_input] == [55.5, 70]


def test_a_link_that_does_not_suit_says_so(open_page):
    app = open_page("risk", model="distance", station="gone", first_level="nan", month="13", year="x")
    named = [toast.value.replace("\\", "").split()[-1] for toast in app.toast]
    assert named == ["station.", "first_level.", "month.", "year."]
    assert len(app.main.metric) == 4


def test_every_direction_draws_with_bands(open_page):
    app = open_page("dependence", view="Every direction")
    assert '"fill":"toself"' in app.get("plotly_chart")[0].proto.spec


def test_rounding_never_makes_a_certainty():
    chances = (0, 1e-9, 0.000123, 0.0784, 0.999, 1)
    assert list(map(percent, chances)) == ["0%", "< 0.001%", "0.012%", "7.8%", "> 99%", "100%"]
    assert [period(years, "months") for years in (0.25, 1, 1234, 1e9)] == [
        "3 months",
        "1 year",
        "1,200 years",
        "> 10,000 years",
    ]
