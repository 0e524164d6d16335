import json
import re
from dataclasses import replace
from html import unescape
from html.parser import HTMLParser

import pytest

from tailcore.choices import Choices
from tailcore.dependence.findings import Finding
from tailcore.errors import FitError, SettingsError
from tailcore.margins import fit_margins
from tailcore.report import build_report, results
from tailcore.report.analysis import Analysis
from tailcore.report.answers import answered
from tailcore.settings import Settings
from tailcore.simulate.days import simulate_days
from tailcore.simulate.networks import simulate_network, town_layout
from tailcore.version import __version__

MARKUP = '</script><img src="x.png"><i>%{x}'


class Page(HTMLParser):
    def __init__(self, source):
        super().__init__()
        self.tags, self.text, self.figures = [], "", []
        self.feed(source)

    def handle_starttag(self, tag, attributes):
        self.tags.append((tag, dict(attributes)))

    def handle_data(self, data):
        tag, attributes = self.tags[-1] if self.tags else ("", {})
        if attributes.get("type") == "application/json" and data.strip():
            self.figures.append(json.loads(data))
        elif tag not in ("script", "style"):
            self.text += data


@pytest.fixture(scope="module")
def margins():
    stations = town_layout({"background": 14, MARKUP: 9}, towns=7).assign(name=MARKUP)
    network = simulate_network(stations=stations, years=(2003, 2012))
    maxima = network.maxima[network.maxima["station_id"] != "SIM0001"]
    return fit_margins(replace(network, maxima=maxima, title=MARKUP, source=MARKUP, pollutant=MARKUP))


@pytest.fixture(scope="module")
def report(margins):
    return build_report(margins, Settings(bootstrap=20, level=0.9))


def test_it_has_every_part(report):
    page = Page(report)
    for part in (
        "Findings",
        "can best close",
        "Cross-sections",
        "Comparison",
        "Verdict",
        "pygam",
        "Data source",
        __version__,
    ):
        assert part in page.text
    assert "Simulated data, not measurements." in page.text
    assert "Left out (no usable months)" in page.text
    assert len(page.figures) == 21
    assert Settings.from_json(unescape(re.search("<pre>(.*?)</pre>", report)[1])) == Settings(
        bootstrap=20, level=0.9
    )


def test_users_text_stays_text_and_nothing_is_fetched(report):
    page = Page(report)
    assert page.text.count(MARKUP) > 10
    assert not {tag for tag, _ in page.tags} & {"img", "i", "link", "a", "iframe"}
    assert not any({"src", "href"} & set(attributes) for _, attributes in page.tags)
    for figure in page.figures:
        assert {trace["type"] for trace in figure["data"]} <= {"scatter", "bar", "heatmap"}
        shown = [
            {key: value for key, value in trace.items() if key != "legendgroup"} for trace in figure["data"]
        ]
        assert "<img" not in json.dumps([shown, figure["layout"]])


def test_a_small_selection_says_what_it_cannot_show(margins):
    settings = Settings(station_ids=("SIM0002", "SIM0003"), bootstrap=0, regime="ims", omega=0.3)
    report = build_report(margins, settings)
    assert "nothing to compare" in report
    assert "A second opinion needs" in report
    assert report == build_report(margins, settings)
    with pytest.raises(FitError, match="one usable station"):
        build_report(margins, Settings(station_ids="SIM0002"))


def test_the_report_opens_with_the_brief_and_says_nothing_twice(margins, report):
    brief = build_report(margins, Settings(bootstrap=20, level=0.9), brief=True)
    assert report.startswith(brief.split("\n<script>")[0])
    assert len(Page(brief).figures) == 3
    assert "Simulated data, not measurements." in brief
    said = re.findall(r'<p class="alert">.*?</p>|<p><b>.*?</p>', report)
    assert len(said) == len(set(said)) > 6


def test_a_caution_shared_by_two_findings_is_said_once_and_marks_both(margins):
    analysis, caution = Analysis(margins, Settings(), None), "This reverses with the steady stations."
    first, second = (
        "".join(results.finding(analysis, Finding(topic, topic, True, (caution,))))
        for topic in ("year", "distance")
    )
    assert caution in first
    assert caution not in second
    assert "the caution under “Trend”" in second


@pytest.mark.parametrize(
    ("choices", "reason"),
    [
        ({"comparison": {"by": "date", "date": "1990-01-01"}}, "needs data on both sides"),
        ({"comparison": {"by": "date", "date": "soon"}}, "YYYY-MM-DD"),
        ({"comparison": {"by": "weekend"}}, "Compare days instead"),
        ({"comparison": {"by": "pollutants"}}, "has one pollutant"),
        ({"comparison": {"by": f"groups:{MARKUP}"}}, f"no column “{MARKUP}”"),
        ({"comparison": {"first": "rural"}}, "no rural pairs"),
        ({"rule": {"limit": 50}}, "needs daily values"),
        ({"plan": {"count": 99}}, "planned to close"),
        ({"plan": {"close": [MARKUP]}}, MARKUP),
    ],
)
def test_a_choice_that_the_data_cannot_support_gets_a_sentence(margins, choices, reason):
    chosen = Choices.from_dict(choices)
    ((_, answer),) = answered(Analysis(margins, Settings(bootstrap=0), None), chosen)
    assert "cannot be answered" in answer.cautions[0]
    assert reason in answer.cautions[0]


@pytest.mark.parametrize(
    "choices",
    [
        [],
        {"rules": {}},
        {"rule": 5},
        {"rule": {"k": 2}},
        {"rule": {"limit": "x"}},
        {"plan": {"keep": "A"}},
        {"comparison": [{}, 5]},
        {"omit": "trend"},
        {"omit": [{}]},
    ],
)
def test_malformed_choices_are_refused(choices):
    with pytest.raises(SettingsError):
        Choices.from_json(json.dumps({"choices": choices}))


def test_the_report_follows_covariates_and_groups():
    stations = town_layout({"background": 6, "traffic": 6}, towns=3).assign(area=["rural", "urban"] * 6)
    margins = fit_margins(
        simulate_days(stations=stations, years=(2019, 2022)), events="days", covariates="after:2021-01-01"
    )
    text = build_report(margins, Settings(group_by="area", bootstrap=20))
    for part in (
        "What else drives it",
        "at 1 January 2021",
        "After minus before",
        "urban pairs: after and before",
    ):
        assert part in text
