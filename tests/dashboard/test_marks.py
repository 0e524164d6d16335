"""A tick stands beside what the simulation planted, and a question mark beside what it did not."""

import re
from functools import cache

import pytest

import tailcore as tc
from tailcore.report import build_report
from tailcore.simulate.days import simulate_days
from tailcore.simulate.networks import town_layout

TICK, QUESTION = "check_circle", "help"
PLANTED = {
    "Shared extremes": True,
    "Is the type the reason": True,
    "Trend": False,
    "Gap between types": False,
}


@cache
def planted():
    """The types differ, and so do the seasons. The years, the weekends and the areas do not."""
    stations = town_layout({"background": 8, "traffic": 8}, towns=3)
    stations["area"] = ["rural", "urban"] * 8
    strength = {"background": 0.75, "traffic": 0.3}
    return simulate_days(
        stations=stations, years=(2001, 2004), strength=strength, season=0.2, serial=0, seed=10
    )


def marks_on(app):
    lines = (re.match(r":\w+\[:material/(\w+):\] \*\*(.+?)[.?]\*\*", text.value) for text in app.markdown)
    return {line[2]: line[1] for line in lines if line}


def test_the_overview_ticks_only_what_was_planted(open_page):
    app = open_page("overview", planted(), events="days", bootstrap="0")
    app.session_state["more"] = True  # unfolds the further findings
    marks = marks_on(app.run())
    assert {topic: marks[topic] for topic in PLANTED} == {
        topic: TICK if real else QUESTION for topic, real in PLANTED.items()
    }


@pytest.mark.parametrize(
    ("by", "mark"), [("types", TICK), ("groups:area", QUESTION), ("season", TICK), ("weekend", QUESTION)]
)
def test_a_comparison_is_ticked_only_if_it_was_planted(open_page, by, mark):
    app = open_page("compare", planted(), events="days", bootstrap="0", by=by)
    assert next(iter(marks_on(app).values())) == mark


def test_the_report_ticks_only_what_was_planted():
    settings = tc.Settings(events="days", model="constant", bootstrap=0)
    report = build_report(tc.fit_margins(planted(), events="days"), settings)
    found = re.findall(r'<span class="(mark[^"]*)">(.)</span>\s*<p><b>(.+?)[.?]</b>', report)
    marks = {topic: (style, sign) for style, sign, topic in found}
    assert {topic: marks[topic] for topic in PLANTED} == {
        topic: ("mark shown", "✓") if real else ("mark", "?") for topic, real in PLANTED.items()
    }
