import numpy as np
import pandas as pd
import pytest

from tailcore.dashboard import sidebar
from tailcore.simulate.copulas import InvertedLogistic


def widget(widgets, label):
    return next(one for one in widgets if one.label == label)


def upload(app, name, content):
    widget(app.main.file_uploader, "A CSV, xlsx or Parquet table, a row per observation").upload(
        name, content
    ).run()


@pytest.mark.parametrize(
    ("view", "charts", "tables"),
    [
        ("Effects", 3, 0),
        ("Terms and estimates", 0, 2),
        ("Verdict and checks", 3, 1),
    ],
)
def test_the_example_opens_in_each_view(open_page, view, charts, tables):
    app = open_page("regression", view=view)
    assert (len(app.main.get("plotly_chart")), len(app.main.dataframe)) == (charts, tables)
    assert not app.error
    assert not app.warning


def test_widgets_write_the_formula(open_page):
    app = open_page("regression", view="Terms")
    widget(app.selectbox, "A curve for each").select("day")
    widget(app.multiselect, "Interactions").select("wind × month").run()
    assert (
        app.main.code[0].value
        == 'day + s(wind, by=day) + s(month, bs="cc") + ti(wind, month, bs=c("cr", "cc"))'
    )
    assert app.main.dataframe[0].value["term"].tolist()[-1] == "ti(wind, month)"


def test_a_typed_formula_starts_from_the_built_one_and_may_be_wrong(open_page):
    app = open_page("regression", view="Terms")
    widget(app.toggle, "Type the formula").set_value(True).run()
    assert app.text_area[0].value == 'day + s(wind) + s(month, bs="cc")'
    app.text_area[0].input("log(wind)").run()
    assert "only functions" in app.error[0].value


def test_an_upload_with_awkward_names_gets_direction_curves(open_page):
    rng = np.random.default_rng(0)
    table = pd.DataFrame(InvertedLogistic(0.5).sample(3000, rng), columns=["![a](b)", "<b>"])
    table = table.assign(**{"x `y`": rng.integers(0, 30, 3000) / 30, "kind": rng.choice(["=1", "*"], 3000)})
    app = open_page("regression", view="Every direction")
    upload(app, "mine.csv", table.to_csv(index=False).encode())
    assert "Choose two or more" in app.info[0].value
    widget(app.multiselect, "Columns whose extremes may coincide").set_value(["![a](b)", "<b>"])
    widget(app.multiselect, "Covariates").set_value(["x `y`", "kind"]).run()
    assert not app.exception
    assert len(app.main.get("plotly_chart")) == 1
    assert not any("![a](b)" in part.value for part in [*app.markdown, *app.caption])
    assert "kind" not in str(app.query_params)


def test_a_file_that_is_no_table_says_so(open_page):
    app = open_page("regression", view="Terms")
    upload(app, "empty.csv", b"")
    assert "empty" in app.error[0].value


def test_three_columns_offer_their_regime(open_page):
    app = open_page("regression", view="Estimates")
    widget(app.selectbox, "Table").select("Three river gauges").run()
    next(button for button in app.main.button if "switch" in button.label).click().run()
    assert set(app.main.dataframe[1].value["coefficient"]) == {"theta"}


def test_a_link_repeats_a_built_or_a_typed_formula(open_page):
    app = open_page("regression", view="Terms")
    widget(app.selectbox, "A curve for each").select("day")
    widget(app.selectbox, "month").select("Line").run()
    formula = "day + s(wind, by=day) + month"
    assert open_page("regression", **app.query_params).main.code[0].value == formula
    widget(app.toggle, "Type the formula").set_value(True).run()
    assert open_page("regression", **app.query_params).text_area[0].value == formula


def test_terms_say_which_way_is_stronger(open_page):
    query = {"view": "Terms", "table": "Three river gauges", "regime": "ad", "river.shape.rain": "Line"}
    table = open_page("regression", **query).main.dataframe[0].value.set_index("term")
    assert table["dependence"].to_dict() == {"intercept": "", "soil: sand": "weaker", "rain": "stronger"}


@pytest.mark.parametrize(
    ("page", "sliders", "exports"),
    [
        ("learn", [], []),
        ("regression", ["Threshold level", "Direction ω"], ["Report (HTML)", "Estimates (CSV)"]),
    ],
)
def test_the_sidebar_has_only_what_the_page_uses(open_page, monkeypatch, page, sliders, exports):
    draw = sidebar.draw
    monkeypatch.setattr(sidebar, "draw", lambda view, *_: draw(view, page))
    shown = open_page(page, view="Terms").sidebar
    assert not [*shown.selectbox, *shown.multiselect, *shown.slider]
    assert [slider.label for slider in shown.select_slider] == sliders
    assert [button.proto.label for button in shown.get("download_button")][:2] == exports


@pytest.mark.parametrize(("covariates", "drawn"), [(["wind", "month"], True), (["wind"], False)])
def test_an_example_states_its_finding_and_draws_its_truth_if_known(open_page, covariates, drawn):
    app = open_page("regression", **{"air.covariates": covariates})
    assert any("dependence changes with wind" in part.value for part in app.main.markdown)
    assert {'"Truth"' in chart.proto.spec for chart in app.main.get("plotly_chart")} == {drawn}
    assert any("leaves out month" in part.value for part in app.main.caption) != drawn
