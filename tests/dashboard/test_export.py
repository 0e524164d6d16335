import json
import re
from argparse import Namespace
from html import unescape

import pytest
import streamlit as st

import tailcore as tc
from tailcore.cli import main
from tailcore.commands import app as app_command
from tailcore.dashboard import datasets, shell
from tailcore.dependence import steps
from tailcore.simulate.days import simulate_days
from tailcore.simulate.networks import town_layout

CHOICES = {
    "comparison": {"by": "date", "date": "2002-07-01"},
    "rule": {"limit": 40.0, "at_least": 3, "days": 1, "zones": "type", "scale": 0.8, "zone": "traffic"},
    "plan": {"count": 2, "keep": ["SIM0001"]},
}


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    stations = town_layout({"background": 4, "traffic": 4}, towns=2)
    stations["name"] = "<b>" + stations["station_id"]
    path = tmp_path_factory.mktemp("export") / "small"
    tc.save(simulate_days(stations=stations, years=(2001, 2003)), path)
    return path


@pytest.fixture
def downloads(monkeypatch):
    """What each download button would make, by its file's name."""
    made, button = {}, st.download_button

    def offer(label, data, file_name=None, *args, **options):
        made[file_name] = data
        return button(label, data, file_name, *args, **options)

    monkeypatch.setattr(st, "download_button", offer)
    return made


def visit(app, page, **query):
    app.query_params.clear()
    app.query_params.update(query)
    app.session_state["sidebar_download"] = True
    app.switch_page(shell.script(page)).run()
    assert not app.exception, app.exception[0].stack_trace
    return app


def add(app):
    app.session_state["sidebar_download"] = True
    app.button("add_to_brief").click().run()
    assert not app.exception, app.exception[0].stack_trace


def test_only_what_is_added_goes_in_and_comparisons_add_up(open_page, folder, downloads):
    def chosen():
        return json.loads(downloads["settings.json"]()).get("choices", {})

    app = open_page("risk", launch=datasets.launch_with(str(folder), tc.Settings(events="days", bootstrap=0)))
    visit(visit(app, "review", view="What if"), "compare", by="weekend")
    assert chosen() == {}
    add(app)
    add(visit(app, "compare", by="season"))
    assert chosen() == {"comparison": [{"by": "weekend"}, {"by": "season"}]}
    assert downloads["tailcore-brief.html"]().count("<h2>Comparison") == 2
    assert app.button("add_to_brief").label == "In the brief"
    add(app)
    next(box for box in app.checkbox if box.label == "Worst episodes").uncheck().run()
    assert chosen() == {"comparison": {"by": "weekend"}, "omit": ["episodes"]}


def test_export_holds_the_choices_and_the_command_repeats_it(open_page, folder, downloads, tmp_path):
    launch = datasets.launch_with(str(folder), tc.Settings(events="days", bootstrap=0))
    app = open_page("risk", launch=launch, limit="40", k="3", cut="20", zones="type", zone="traffic")
    on_screen = [text.value for text in app.markdown if "levels cut by" in text.value][:1]
    add(app)
    add(visit(app, "compare", by="date", date="2002-07-01"))
    add(visit(app, "review", view="What if", plan="2", keep="SIM0001"))
    on_screen += [text.value for text in app.markdown if "can best close" in text.value]
    visit(app, "stations")

    stored, brief = downloads["settings.json"](), downloads["tailcore-brief.html"]()
    assert json.loads(stored)["choices"] == CHOICES
    assert "1 July 2002" in brief
    assert "<b>SIM" not in brief
    assert len(on_screen) == 2
    figures = re.compile(r"\d+(?:\.\d+)?")
    in_brief = " ".join(figures.findall(unescape(brief.split("\n<script>")[0])))
    assert all(" ".join(figures.findall(unescape(text))) in in_brief for text in on_screen)

    file, out = tmp_path / "settings.json", tmp_path / "brief.html"
    file.write_text(stored, encoding="utf-8")
    assert main(["report", str(folder), "--settings", str(file), "--brief", "--out", str(out)]) == 0
    same = out.read_text(encoding="utf-8") == brief  # too long for pytest to compare in words
    assert same

    app.checkbox("export_0").uncheck().run()
    assert list(json.loads(downloads["settings.json"]())["choices"]) == ["comparison", "plan"]


def test_the_app_reopens_the_choices_of_a_settings_file(open_page, folder, downloads, tmp_path, monkeypatch):
    file, settings = tmp_path / "settings.json", tc.Settings(events="days", bootstrap=0)
    file.write_text(settings.to_json(choices=CHOICES), encoding="utf-8")
    assert tc.Settings.from_json(file.read_text(encoding="utf-8")) == settings
    monkeypatch.setattr(datasets, "launch", datasets.launch)
    app_command._read(
        Namespace(dataset=str(folder), settings=file, events=None, pollutant=None, statistic=None)
    )
    app = open_page("risk", launch=datasets.launch)
    assert app.button("add_to_brief").label == "In the brief"
    for page, query in (("compare", {}), ("review", {"view": "What if"})):
        assert visit(app, page, **query).button("add_to_brief").label == "In the brief"
    assert app.multiselect("keep").value == ["SIM0001"]
    assert json.loads(downloads["settings.json"]())["choices"] == CHOICES


def test_the_brief_takes_up_the_fits_of_the_pages(open_page, folder, downloads, monkeypatch):
    app = open_page(launch=datasets.launch_with(str(folder), tc.Settings(events="days", bootstrap=20)))
    visit(app, "overview")
    monkeypatch.setattr(steps, "fit_dependence", lambda *_, **__: pytest.fail("fitted again"))
    assert "Findings" in downloads["tailcore-brief.html"]()
