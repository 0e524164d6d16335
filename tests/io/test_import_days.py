"""Daily values, covariates and further details of stations, as an import keeps them."""

from datetime import datetime

import pandas as pd
import pytest

from tailcore.errors import DataError
from tailcore.io.covariates import read_covariates, with_covariates
from tailcore.io.dataset.storage import to_zip
from tailcore.io.importing.importer import import_files
from tailcore.io.tabular.sources import Source
from tests.io.layouts import COVARIATES, DAYS, MAXIMA, MEASUREMENTS, VALID, lines
from tests.io.world import ods

LONG = MEASUREMENTS["long.csv"][2]
LATER = "station,date,value\n007,2021-03-01 05:00,4\n007,2021-03-01 06:00,8"


@pytest.mark.parametrize("name", MEASUREMENTS)
def test_every_layout_gives_its_days(read, name):
    highest, mean = (read({name: MEASUREMENTS[name][2]}, daily=choice) for choice in (None, "mean"))
    assert highest.daily.iloc[:, 1:].to_numpy().tolist() == [
        [d, *row[2:]] for d, row in zip(DAYS, MAXIMA, strict=True)
    ]
    direct = pd.DataFrame(VALID).groupby(lambda row: VALID[row].start.date())["value"].mean()
    assert mean.daily["value"].tolist() == pytest.approx(direct.tolist())
    assert mean.maxima.equals(highest.maxima)
    assert (highest.daily_statistic, mean.daily_statistic) == ("max", "mean")


def test_daily_sources_have_no_hours_and_monthly_ones_no_days(read):
    daily = read(
        "station,date,value\nA,2019-12-31,5\nA,2020-01-01,6\nA,2020-01-02,7", years=(2020, 2020)
    ).daily
    assert (list(daily), daily["value"].tolist()) == (["station_id", "date", "value"], [6, 7])
    assert read("station_id,year,month,value,n_obs\nA,2020,1,5,700").daily is None


def test_a_saved_dataset_keeps_its_days_and_covariates_among_new_files(read):
    saved = {"old.zip": to_zip(read(LONG, {"covariates.csv": COVARIATES}))}
    network = read(saved, LATER)
    assert network.daily[["value", "n_obs"]].to_numpy().tolist() == [[90.5, 23], [70.25, 24], [8, 2]]
    assert network.maxima["n_obs"].tolist() == [23, 24, 2] and list(network.covariates) == [
        "date",
        "wind",
        "sky",
    ]
    assert len(read(saved, LATER, years=(2021, 2021)).daily) == 1
    assert read(saved, LATER, daily="mean").daily["value"].iloc[-1] == 6


def test_months_without_days_are_counted(read):
    network = read("station_id,year,month,value,n_obs\n007,2020,1,5,700", LATER)
    assert len(network.daily) == 1 and "lacks 1 station-month" in network.notes[-1]


@pytest.mark.parametrize(
    ("sites", "further"),
    [
        (
            "station_european_code\tstation_latitude_deg\tstation_longitude_deg\tstation_altitude\tstation_type_of_area\n"
            "007\t1\t2\t35\trural-nearcity",
            {"altitude": 35, "area": "rural"},
        ),
        (
            "id,type,Elevation,region,lanes\n7,Suburban Traffic,-999,North,4",
            {"area": "suburban", "region": "North", "lanes": 4},
        ),
    ],
)
def test_station_lists_give_altitude_area_and_the_users_own_columns(read, sites, further):
    assert read(LONG, sites).stations.iloc[0, 5:].to_dict() == further


@pytest.mark.parametrize(
    "content",
    [
        lines(
            "Weather",
            "",
            "Datum;wind",
            ";m/s",
            "30.01.2020;1,5",
            "31.01.2020;-999",
            "01.02.2020;4",
            "Source: us",
        ),
        lines("year,month,day,wind", "2020,1,30,1.5", "2020,1,31,", "2020,2,1,4"),
        lines(
            "when,wind", "2020-01-30 12:00,1", "2020-01-30 24:00,2", "2020-01-31 01:00,", "2020-02-01 01:00,4"
        ),
        ods([("date", "wind"), (datetime(2020, 1, 30), 1.5), (DAYS[0], ""), (DAYS[1], 4.0)]),
    ],
    ids=["Windows", "parts", "hours", "ods"],
)
def test_covariates_as_people_save_them(content):
    found = read_covariates(Source.of(content), []).fillna({"wind": -1})
    assert found.to_numpy().tolist() == [[datetime(2020, 1, 30), 1.5], [DAYS[0], -1], [DAYS[1], 4]]


def test_monthly_covariates_hold_for_each_day():
    found = read_covariates(Source.of(b"year,month,nao\n2020,1,1\n2020,2,2\n2020,3,3"), [])
    assert found["nao"].value_counts(sort=False).tolist() == [31, 29, 31]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b"wind,sky\n1,fog", "no column of dates"),
        (b"date,wind\n2020-01-01,1\nsoon,2\n2020-01-03,1", "'soon' is not a date"),
        (b"date,wind\n01/02/2020,1", "Write dates as"),
        (b"date\n2020-01-01", "no other column"),
    ],
)
def test_faults_in_covariates_are_named(content, message):
    with pytest.raises(DataError, match=f"w.csv: .*{message}"):
        read_covariates(Source.of(content, "w.csv"), [])


def test_covariates_are_added_to_those_there_are(tmp_path):
    (tmp_path / "a.csv").write_bytes(LONG)
    (tmp_path / "w.csv").write_bytes(COVARIATES)
    network = import_files(tmp_path, covariates=tmp_path / "w.csv")
    assert "1 of the record's 2 days" in network.notes[-1]
    more = with_covariates(network, pd.DataFrame({"date": DAYS, "wind": 3, "alert": [True, False]}))
    assert more.covariates.iloc[-1, 1:].to_dict() == {"sky": "été", "wind": 3, "alert": 0}
    with pytest.raises(DataError, match="share no day"):
        import_files(tmp_path / "a.csv", covariates=pd.DataFrame({"date": ["1999-01-01"], "wind": [1]}))


def test_text_covariates_have_gaps_and_one_spelling():
    content = b"date,sky\n2020-01-01,Fog\n2020-01-02,fog\n2020-01-03,NA\n2020-01-04,none"
    assert read_covariates(Source.of(content), [])["sky"].fillna("?").tolist() == ["Fog", "Fog", "?", "none"]
