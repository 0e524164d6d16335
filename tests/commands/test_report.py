from pathlib import Path

import pytest

from tailcore.cli import main

QUICK = ["report", "germany-pm10", "--bootstrap", "0", "--model", "constant", "--margins", "rank", "--out"]


def test_it_writes_one_file(tmp_path, capsys):
    out = tmp_path / "new" / "report.html"
    assert main([*QUICK, str(out), "--level", "0.9"]) == 0
    assert "worst 10%" in out.read_text(encoding="utf-8")
    assert list(out.parent.iterdir()) == [out]
    assert capsys.readouterr().out == ""


def test_a_failed_write_leaves_the_old_report(tmp_path, monkeypatch, capsys):
    def disk_full(path, content):
        path.touch()
        raise OSError(28, "No space left on device")

    out = tmp_path / "report.html"
    out.write_text("old")
    monkeypatch.setattr("tailcore.commands.report.build_report", lambda *_, **__: "new")
    monkeypatch.setattr(Path, "write_bytes", disk_full)
    assert main([*QUICK, str(out)]) == 1
    assert (out.read_text(), list(tmp_path.iterdir())) == ("old", [out])
    assert "report.html: No space" in capsys.readouterr().err


@pytest.mark.parametrize("name", [".", "stations.csv"])
def test_it_does_not_replace_a_folder_or_other_data(tmp_path, capsys, name):
    (tmp_path / "stations.csv").write_text("mine")
    assert main([*QUICK, str(tmp_path / name)]) == 1
    assert "--out" in capsys.readouterr().err
    assert (tmp_path / "stations.csv").read_text() == "mine"
