"""Invented files in real layouts, with their right answers, read in place where ../shared is present."""

import shlex

import pandas as pd
import pytest

from tailcore.cli import main
from tailcore.io.dataset import storage


def test_every_case_gives_its_expected_values(shared, tmp_path, monkeypatch):
    cases, wrong = sorted(shared.glob("*cases/*/command.txt")), []
    for command in cases:
        monkeypatch.chdir(case := command.parent)
        if main(["import", *shlex.split(command.read_text("utf-8")), "--out", str(tmp_path / case.name)]):
            wrong.append(f"{case.name}: refused")
            continue
        network = storage.load(tmp_path / case.name)
        for name, found in (("expected.csv", network.maxima), ("expected_stations.csv", network.stations)):
            if (case / name).exists():
                expected = pd.read_csv(name, dtype={"station_id": str})
                if "n_obs" not in network.maxima:  # monthly values are maxima already, and have no count
                    expected = expected.drop(columns="n_obs", errors="ignore")
                if found[expected.columns].to_numpy().tolist() != expected.to_numpy().tolist():
                    wrong.append(f"{case.name}: {found.to_numpy().tolist()}")
    assert cases and wrong == []


# What the refusal must advise, where a case is not read at once.
ADVICE = {
    "month-day-hour-no-year": '--date-format "%m-%d-%H"',
    "quality-column-in-spanish": "--column flag=calidad_pm25",
    "stations-named-like-pollutants": "--headers stations",
}


def test_every_case_to_mend_is_right_or_names_the_option(shared, tmp_path, monkeypatch, capsys):
    pytest.importorskip("xarray")
    for command in sorted(shared.glob("to-mend/*/command.txt")):
        monkeypatch.chdir(case := command.parent)
        arguments = ["import", *shlex.split(command.read_text("utf-8")), "--out", str(tmp_path / case.name)]
        advice = ADVICE.get(case.name, "")
        if advice:
            assert main(arguments) and advice in capsys.readouterr().err, case.name
        assert main([*arguments, *shlex.split(advice)]) == 0, case.name
        expected = pd.read_csv("expected.csv", dtype={"station_id": str})
        found = storage.load(tmp_path / case.name).maxima
        pd.testing.assert_frame_equal(found, expected, check_dtype=False, atol=1e-6, obj=case.name)
