import re

import pytest

from tailcore.study.wording.questions import SAMPLES
from tests.released.test_interface import LESSON_CONTROLS


def text(app):
    return " ".join(part.value for part in app.main.markdown)


@pytest.mark.parametrize(
    ("query", "says"),
    [
        ({"copula": "Gaussian", "strength": "0.8"}, "η = 0.90"),
        ({"view": "2. Projection", "copula": "Archimedean", "level": "0.9"}, "The 300 extreme months"),
        ({"view": "3. Estimate", "copula": "Inverted logistic"}, "The truth is **0.707**"),
        ({"view": "4. Wrong regime"}, "η heads for 1"),
        ({"view": "5. Gaussian θ", "q": "1", "rho": "0.9"}, "θ = 1.334"),
        ({"view": "2. Projection"}, "Why the smallest?"),
        ({"view": "2. Margins"}, "The truth is **5**"),
        ({}, "March 2003, fine dust"),
        ({"view": "1. Copula"}, "χ is 60 in 100 for the worst month in 20, and 59"),
        ({"view": "3. Copula", "copula": "nothing", "strength": "7", "sample": "-1"}, "θ = 1.41"),
    ],
)
def test_a_link_opens_its_step(open_page, query, says):
    app = open_page("learn", **query)
    assert says in text(app)
    assert app.get("plotly_chart")
    assert not app.error


@pytest.mark.parametrize(
    ("view", "says"),
    list(
        zip(
            LESSON_CONTROLS,
            (
                "η = 0.90",
                "1 month in 10,000",
                "really grows",
                "small version",
                "With margins",
                "the truth is 5.",
            ),
            strict=True,
        )
    ),
)
def test_a_released_link_sets_its_steps_controls(open_page, view, says):
    controls = LESSON_CONTROLS[view]
    query = {name: "true" if value is True else str(value) for name, value in controls.items()}
    app = open_page("learn", view=view, **query)
    assert {name: app.session_state[name] for name in controls} == controls
    assert says in text(app)
    assert not app.toast


def test_the_next_step_keeps_the_copula_and_offers_its_link(open_page):
    app = open_page("learn", copula="Gaussian")
    next(button for button in app.main.button if button.label == "Next: Estimate").click().run()
    assert "The truth is 0.75" in text(app)
    assert "copula=Gaussian" in app.main.code[0].value
    assert "view=4.+Estimate" in app.main.code[0].value


def reveal(app, name):
    """The text that opening the answer adds."""
    before = {part.value for part in app.main.markdown}
    app.session_state[f"answer-{name}"] = True
    app.run()
    assert "answer" not in str(app.query_params)
    (answer,) = {part.value for part in app.main.markdown} - before
    return answer


def figure_shown(app, pattern):
    return re.search(pattern, text(app))[1]


def test_the_episodes_answer_is_what_the_furthest_station_shows(open_page):
    app = open_page("learn", apart="500")
    shared = figure_shown(app, r"too \*\*(\d+) times")
    assert int(shared) > 15
    assert f"still shared {shared} times" in reveal(app, "episode")


def test_the_margins_answer_is_what_the_strongest_winter_shows(open_page):
    app = open_page("learn", view="2. Margins", season="100", sample="3")
    shared = figure_shown(app, r"seem shared \*\*(\d+) times")
    assert f"to **{shared} in 100**" in reveal(app, "margins")


def test_the_copulas_answer_is_what_both_copulas_show(open_page):
    logistic = open_page("learn", copula="Logistic", strength="0.45")
    gaussian = open_page("learn", copula="Gaussian", strength="0.85")
    lasting, fading = (figure_shown(app, r"and (\d+) for the worst in 1,000") for app in (logistic, gaussian))
    assert int(lasting) > int(fading)
    assert f"The Logistic: **{lasting} in 100, against {fading}**" in reveal(logistic, "copula")


def test_the_estimates_answer_is_what_the_samples_show(open_page):
    app, estimates = open_page("learn", view="4. Estimate", copula="Gaussian", level="0.99"), []
    for sample in SAMPLES:
        app.number_input(key="sample").set_value(sample).run()
        estimates.append(figure_shown(app, r"slope\) = ([\d.]+)\*\*"))
    assert f"30 months count, and η runs from {min(estimates)} to {max(estimates)}" in reveal(app, "estimate")


def test_the_shared_months_answer_counts_what_the_samples_show(open_page):
    app, finds = open_page("learn", view="6. Shared months"), []
    for sample in SAMPLES:
        app.number_input(key="sample").set_value(sample).run()
        finds.append(re.findall(r"finds (a|no) change", text(app)))
    published, calibrated = (column.count("a") for column in zip(*finds, strict=True))
    assert published > calibrated
    assert f"in {published} of 5, and the calibrated in {calibrated}." in reveal(app, "shared_months")


def test_the_last_step_has_an_answer_and_leads_on(open_page):
    app = open_page("learn", view="7. Covariates", smooth="Too much", station_count="5")
    assert "Drawing 12,000 pair-months" in text(app)
    assert "***Chosen* is nearest the truth**" in reveal(app, "covariate")
    assert [link.proto.page for link in app.get("page_link")] == ["regression", "data"]
