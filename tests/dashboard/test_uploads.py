import math

import pytest

from tailcore.dashboard.panels.import_controls import for_page
from tailcore.dashboard.uploads import Uploads
from tailcore.errors import LimitError
from tailcore.io import limits
from tests.io.layouts import MEASUREMENTS, eea_parquet


def test_namesakes_dropped_together_are_kept_and_a_later_one_replaces():
    mine = Uploads()
    mine.add([("a", eea_parquet("XX/1")), ("a", eea_parquet("XX/2"))])
    assert mine.outcome().network.stations["station_id"].tolist() == ["1", "2"]
    mine.add([("a", eea_parquet("XX/3"))])
    assert mine.outcome().network.stations["station_id"].tolist() == ["2", "3"]


def test_a_name_is_never_a_path(tmp_path):
    (tmp_path / "a.csv").write_bytes(MEASUREMENTS["long.csv"][2])
    mine = Uploads()
    mine.add([(str(tmp_path / "a.csv"), b"")])
    assert "empty" in str(mine.outcome().problem)


def test_corrections_outlast_a_new_reading_and_leave_the_original_alone():
    mine = Uploads()
    mine.add([("a", MEASUREMENTS["long.csv"][2])])
    mine.correct("007", {"type": " Trafic ", "latitude": 12, "longitude": None})
    mine.read_with(unit="ppb")
    as_read = mine.outcome().network
    row = mine.corrected(as_read).stations.iloc[0]
    assert (row["type"], row["latitude"]) == ("traffic", 12) and math.isnan(row["longitude"])
    assert as_read.stations["latitude"].tolist() == [45.5]


def test_too_much_is_refused_and_earlier_files_stay(monkeypatch):
    monkeypatch.setattr(limits, "MAX_UPLOAD_BYTES", 5)
    mine = Uploads()
    mine.add([("a", b"123")])
    with pytest.raises(LimitError):
        mine.add([("b", b"456")])
    assert list(mine.files) == ["a"]


def test_advice_names_a_control_and_not_an_option():
    mine = Uploads()
    mine.add([("a.csv", b"station,date,value\nA,01/02/2020,5")])
    assert for_page(mine.outcome().problem).endswith("month first. To say which, set “Order of dates” below.")


def test_a_column_of_a_wide_table_is_left_out_and_taken_back():
    mine = Uploads()
    mine.add([("a", b"date,A,B,C\n2020-01-01,1,2,3")])
    mine.give_role("B", "")
    assert mine.outcome().network.stations["station_id"].tolist() == ["A", "C"]
    mine.give_role("B", "value")
    assert len(mine.outcome().network.stations) == 3


def test_a_short_record_is_warned_of_and_the_days_can_be_means(open_page):
    app = open_page("data")
    app.session_state["tailcore.uploads"].add(
        [("a", b"date,A,B\n2020-01-01 05:00,1,2\n2020-01-01 06:00,3,8")]
    )
    assert "too short" in app.run().warning[0].value
    app.main.selectbox[0].set_value("mean").run()
    assert app.session_state["tailcore.uploads"].outcome().network.daily["value"].tolist() == [2, 5]


def test_covariates_join_the_open_dataset(open_page):
    app = open_page("data")
    app.session_state["tailcore.uploads"].set_covariates(("w.csv", b"date,wind\n2006-01-30,4"))
    next(button for button in app.run().button if button.label == "Analyse this dataset").click().run()
    assert app.session_state["tailcore.upload"].covariates["wind"].tolist() == [4]


def test_hourly_and_daily_stations_are_joined_and_daily_values_are_stated(open_page):
    app = open_page("data")
    mine = app.session_state["tailcore.uploads"]
    mine.add([("b.csv", b"station,date,NO2\nB,2020-01-01,1\nB,2020-01-02,3")])
    assert app.run().main.selectbox[0].value is None
    app.main.selectbox[0].set_value("max").run()
    assert mine.outcome().network.daily_statistic == "max"
    hours = "".join(f"\nA,2020-01-01 {hour:02}:00,{hour}" for hour in range(24))
    mine.add([("a.csv", f"station,date,NO2{hours}".encode())])
    next(button for button in app.run().button if button.label == "Keep all as daily means").click().run()
    assert mine.outcome().network.daily["value"].tolist() == [11.5, 1, 3] and not app.exception


def test_the_highest_cell_is_shown_in_its_row_with_the_command(open_page):
    app = open_page("data")
    content = b"site,day,NO2\nA,30|01|2020,5\nA,31|01|2020,41.5\nA,01|02|2020,7"
    app.session_state["tailcore.uploads"].add([("my data.csv", content)])
    control = next(box for box in app.run().main.selectbox if box.label == "Format of dates")
    assert app.error and "%d|%m|%Y" in control.options
    control.set_value("%d|%m|%Y").run()
    assert app.dataframe[0].value.iloc[0].tolist() == [
        "my data.csv",
        "3",
        "A, 2020-01-31",
        "A",
        "31|01|2020",
        "41.5",
    ]
    assert app.code[0].value.startswith(
        'tailcore import "my data.csv" --pollutant all --daily limits --date-format'
    )


def test_a_further_pollutants_question_is_in_sight(open_page):
    app = open_page("data")
    rows = "".join(
        f"\nA,2020-01-{day:02},{day * 7 % 11},{9999 if day < 3 else day % 4}" for day in range(1, 9)
    )
    app.session_state["tailcore.uploads"].add([("a.csv", f"site,date,NO2,O3{rows}".encode())])
    assert "Left out O3" in app.run().warning[-1].value
