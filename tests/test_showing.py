from dataclasses import replace
from html.parser import HTMLParser

import numpy as np
import pandas as pd
import pytest

import tailcore as tc
from tailcore.dependence.findings import findings
from tailcore.dependence.steps import pooled
from tailcore.showing import SIMULATED, Summary
from tests.networks import load, margins_of

AWKWARD = "<b>Tom & Jerry</b> $5 to $6 \\(x\\)"


class Page(HTMLParser):
    def __init__(self, result):
        super().__init__()
        self.tags, self.pieces = set(), []
        self.feed(result._repr_html_())

    def handle_starttag(self, tag, attrs):
        self.tags.add(tag)

    def handle_data(self, data):
        self.pieces.append(data)


def assert_shows(result, *sentences):
    for sentence in sentences:
        assert sentence in " ".join(repr(result).split())
        assert sentence in "".join(Page(result).pieces)


@pytest.fixture(scope="module")
def results():
    network = replace(load("towns-simulated"), title=AWKWARD)
    margins = tc.fit_margins(network, events="days")
    first, second = margins.stations["station_id"][:2]
    limit = float(network.daily["value"].quantile(0.9))
    year = int(network.maxima["year"].max())
    return {
        "Network": network,
        "Margins": margins,
        "Fit": tc.fit_dependence(margins, model="distance", bootstrap=0),
        "Alerts": tc.alerts(margins, limit=limit, bootstrap=0),
        "JointRisk": tc.joint_risk(margins, {first: limit, second: limit}, year=year, month=1, bootstrap=0),
    }


@pytest.mark.parametrize("name", ["Network", "Margins", "Fit", "Alerts", "JointRisk"])
def test_a_result_names_its_data_as_text_and_gives_its_notes(results, name):
    result = results[name]
    assert_shows(result, f"{name}: {AWKWARD}", SIMULATED, *result.notes)
    page = Page(result)
    assert "b" not in page.tags
    assert {piece for piece in page.pieces if "$" in piece or "\\" in piece} == {"$", "\\"}


def test_results_give_their_findings(results):
    assert_shows(results["Fit"], *results["Fit"].findings())
    assert_shows(results["Alerts"], *results["Alerts"].findings())
    assert_shows(results["JointRisk"], "In years like", results["JointRisk"].headline)
    assert_shows(results["Network"], f"{len(results['Network'].measuring_stations)} stations")


def test_measurements_are_not_called_simulated():
    assert SIMULATED not in repr(load("germany-pm10"))


def test_a_full_fit_gives_the_sentences_that_the_page_takes_from_a_pooled_one():
    margins = margins_of("france-simulated")
    fit = tc.fit_dependence(margins, bootstrap=0)
    on_page = findings(tc.fit_dependence(margins, bootstrap=0, **pooled(fit.settings)[0]))
    assert len(on_page) >= 5
    for paragraph, finding in zip(fit.findings(), on_page, strict=True):
        assert all(sentence in paragraph for sentence in (finding.text, *finding.cautions))


def test_a_regression_gives_its_terms_or_its_one_estimate():
    rng = np.random.default_rng(0)
    first, other = rng.normal(size=(2, 4000))
    linked = np.arange(4000) % 2
    second = np.where(linked, 0.95 * first + 0.31 * other, other)
    table = pd.DataFrame({AWKWARD: first, "b": second, "linked": linked})
    varying = tc.regress(table, [AWKWARD, "b"], "linked", bootstrap=0)
    assert_shows(varying, AWKWARD, "stronger (p < 0.001)", *varying.notes)
    constant = tc.regress(table, [AWKWARD, "b"], bootstrap=20)
    assert_shows(constant, f"η is {constant.estimates()['estimate'][0]:.2f} (95% interval")


def test_a_result_that_cannot_be_summed_up_says_so():
    assert_shows(object.__new__(tc.Fit), "It cannot be summed up. AttributeError")


def test_many_notes_are_counted_and_control_characters_do_not_reach_the_terminal():
    text = Summary("a\x1b[31m", [], notes=["A note."] * 30).text()
    assert "\x1b" not in text
    assert text.count("A note.") == 12
    assert "And 18 more" in text
