import io
import pickle
import sys

import pytest

import tailcore as tc
from tailcore.cli import main
from tailcore.errors import DataError, SettingsError
from tailcore.wording.advice import say


@pytest.mark.parametrize(
    "options", [{"polutant": "O3"}, {"years": 2020}, {"missing": "x"}, {"columns": ["a"]}, {"unit": 3}]
)
def test_a_wrong_option_is_named(options):
    with pytest.raises(SettingsError, match=next(iter(options))):
        tc.import_files([], **options)


def test_one_problem_in_three_voices(tmp_path):
    (tmp_path / "a --unit.csv").write_text("station,date,value\nA,01/02/2020,5\n")
    with pytest.raises(DataError, match="date_order='dmy'") as caught:
        tc.import_files(tmp_path)
    error = pickle.loads(pickle.dumps(caught.value))
    assert (error.args[0].code, error.args[0].facts) == ("date_order_unclear", {"date": "01/02/2020"})
    assert say(error, "command").endswith("give --date-order dmy or mdy.")
    assert say(error, "page").endswith("set “Order of dates” below.")


def test_patterns_and_any_name_on_a_plain_console(tmp_path, monkeypatch):
    for station in ("Łódź", "B"):
        (tmp_path / f"{len(station)}.csv").write_text(f"station,date,value\n{station},2020-01-13,5", "utf-8")
    monkeypatch.setattr(sys, "stderr", stream := io.TextIOWrapper(io.BytesIO(), "ascii", write_through=True))
    assert main(["import", str(tmp_path / "*.csv"), "--out", str(tmp_path / "out")]) == 0
    assert "B, Łódź" in stream.buffer.getvalue().decode()
