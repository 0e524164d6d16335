"""What the brief holds, and that its answers bring their doubts with them."""

import re
from dataclasses import replace
from html import unescape

import numpy as np
import pandas as pd
import pytest

import tailcore as tc
from tailcore.choices import Choices
from tailcore.dependence.fit import Fit
from tailcore.report import brief as brief_module
from tailcore.simulate.days import simulate_days
from tailcore.simulate.networks import town_layout
from tailcore.wording.notes import worded
from tests.report.test_build import Page

FAILING = "SIM0009"


@pytest.fixture(scope="module")
def network():
    """Four years of PM10 that stay low, but for one of the two industrial stations."""
    stations = town_layout({"background": 5, "traffic": 3, "industrial": 2}, towns=3)
    stations["type"] = [*["background"] * 5, *["traffic"] * 3, *["industrial"] * 2]
    network = simulate_days(stations=stations, years=(2019, 2022))
    daily = network.daily
    usual = np.where(daily["station_id"] == FAILING, 45, 12)
    daily = daily.assign(
        value=usual * daily["value"] / daily.groupby("station_id")["value"].transform("median")
    )
    return replace(network, daily=daily, maxima=None, pollutant="PM10", daily_statistic="mean")


@pytest.fixture(scope="module")
def margins(network):
    return tc.fit_margins(network, events="days")


def brief(margins, choices=None, **options):
    html = tc.build_report(margins, brief=True, choices=choices, **{"bootstrap": 0} | options)
    return html.split("\n<script>")[0]


def warnings(html):
    return " ".join(map(unescape, re.findall(r'<p class="alert">(.*?)</p>', html)))


def headings(html):
    return re.findall(r"<h2>(.*?)(?: <span.*)?</h2>", html)


def with_values(network, station_id, first, last, value):
    daily = network.daily
    days = (daily["station_id"] == station_id) & daily["date"].between(first, last)
    return replace(network, daily=daily.assign(value=daily["value"].mask(days, value)), maxima=None)


def test_it_holds_what_was_chosen_and_nothing_else(margins):
    assert headings(brief(margins)) == ["Findings", "The worst episodes"]
    chosen = {"comparison": [{"by": "weekend"}, {"by": "season"}], "plan": {"count": 2}, "omit": ["episodes"]}
    assert Choices.from_dict(chosen).to_dict() == chosen
    html = brief(margins, chosen)
    assert headings(html) == [
        "Findings",
        "Comparison: weekend",
        "Comparison: season",
        "Closing plan: the best 2 to close",
    ]
    page = Page(html)
    assert not re.search("pair-day|calibrated|steady", page.text)
    *_, plan_map = page.figures
    closed = margins.stations.set_index("station_id").loc[sorted(tc.review(margins, plan=2)["station_id"])]
    numbered = [note["x"] for note in plan_map["layout"]["annotations"] if "ax" in note]
    assert numbered == closed["longitude"].tolist()


def test_the_worst_episode_is_that_of_the_function(margins):
    worst = tc.episodes(margins, margins="rank", order="severity").iloc[0]
    when, days, stations = re.search("<tbody><tr>" + "<td[^>]*>(.*?)</td>" * 3, brief(margins)).groups()
    assert when.endswith(f"{worst.end.day} {worst.end:%b %Y}")
    assert (days, stations) == (str(worst.days), f"{worst.stations} of {worst.reporting}")


@pytest.mark.parametrize("zone", [None, "background"])
def test_every_zone_is_there_with_the_worst_first_and_its_station_named(margins, zone):
    html = brief(margins, {"rule": {"preset": "eu", "zones": "type", "zone": zone}})
    zones = re.findall(r"<li>Zone (\w+)\. (.*?)</li>", html)
    assert [name for name, _ in zones] in (
        ["industrial", "background", "traffic"],
        ["industrial", "traffic", "background"],
    )
    days = margins.network.daily.query("station_id == @FAILING and date >= '2022'")["value"]
    assert f"{FAILING}, {(days >= 50.5).sum()} days" in zones[0][1]
    assert "rounded" in warnings(html)


def test_a_station_that_cannot_be_judged_is_named(network):
    daily = network.daily.query("station_id != 'SIM0002' or date < '2022-03'")
    margins = tc.fit_margins(replace(network, daily=daily, maxima=None), events="days")
    text = Page(brief(margins, {"rule": {"preset": "eu"}}, types=["background"])).text
    assert "1 cannot be judged" in text and "SIM0002" in text


def test_a_stuck_sensor_and_a_misplaced_station_are_warned_of(network, margins):
    assert not re.search("stuck|coordinates", warnings(brief(margins)))
    stations = network.stations.assign(
        latitude=network.stations["latitude"].mask(lambda x: x.index == 2, -40)
    )
    faulty = with_values(replace(network, stations=stations), "SIM0001", "2021-03-01", "2021-04-09", 13.3)
    said = warnings(brief(tc.fit_margins(faulty, events="days"), {"omit": ["episodes"]}))
    assert re.search("stuck at one value on 40 days at [^.]*SIM0001", said)
    assert re.search(r"SIM0003\) lies [\d,]+ km from", said)


def test_the_method_the_data_and_a_failed_fit_are_warned_of(margins, monkeypatch):
    sound = warnings(brief(margins))
    assert "Simulated data" in sound and not re.search("published|converge", sound)
    assert "p-values are too small" in warnings(brief(margins, method="published"))
    monkeypatch.setattr(Fit, "converged", False)
    assert "did not converge" in warnings(brief(margins))


def test_doubts_about_the_margins_and_a_finding_reach_it(margins, monkeypatch):
    doubt, findings = worded(lambda text: text), brief_module.findings
    monkeypatch.setattr(brief_module, "margin_faults", lambda *_: [doubt("The margins drift.")])
    monkeypatch.setattr(
        brief_module, "findings", lambda fit: [replace(findings(fit)[0], cautions=(doubt("Too short."),))]
    )
    said = warnings(brief(margins))
    assert "The margins drift." in said and "Too short." in said


def test_each_answer_has_its_warnings_though_another_has_them_too(margins):
    industrial = ["SIM0009", "SIM0010"]
    chosen = {
        "plan": [{"close": industrial}, {"close": [*industrial, "SIM0001"]}],
        "comparison": {"by": "date", "date": "2022-07-01"},
        "rule": {"preset": "eu-hourly"},
    }
    said = warnings(brief(margins, chosen))
    assert said.count("no industrial station") == 2
    assert "does not show its cause" in said and "cannot be answered" in said


@pytest.mark.parametrize("last", ["2021-01-19", "2022-12-31"])
def test_two_pollutants_get_an_interval_or_the_refusal_of_fit(network, last):
    daily = network.daily
    first = replace(network, daily=daily[daily["date"] <= last], maxima=None)
    later = daily[daily["date"] >= pd.Timestamp("2021-01-01")]
    second = replace(network, daily=later, maxima=None, pollutant="PM2.5")
    margins = tc.fit_margins(first.with_pollutants([second]), events="days", margins="rank")
    html = brief(margins, {"comparison": {"by": "pollutants"}})
    share = re.search(r"PM10 and PM2.5 shared \d+ extremes in 100 \(\d+ to \d+\)", html)
    if last < "2022":
        with pytest.raises(tc.FitError) as refusal:
            tc.fit_dependence(margins, with_pollutant="PM2.5", bootstrap=0)
        assert str(refusal.value) in warnings(html) and "At one station" not in html
    else:
        assert share and "cannot be compared" not in html
