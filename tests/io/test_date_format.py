import datetime as dt

import pandas as pd
import pytest

from tailcore.errors import SettingsError
from tailcore.io.date_format import DateFormat
from tailcore.io.options import ImportOptions, OptionNeeded
from tailcore.io.tabular.timestamps import seconds_of
from tests.io.layouts import lines

HOURS = pd.date_range("2020-02-27", periods=120, freq="h")


def table(pattern, times=HOURS, header="station,date,value"):
    return lines(header, *(f"A,{time:{pattern}},{place * 37 % 101}" for place, time in enumerate(times)))


@pytest.mark.parametrize(
    "pattern",
    [
        "%d/%m/%Y %H:%M:%S",
        "%y%m%d%H%M",
        "%a %d %B %Y %I:%M %p",
        "%Y%j %H",
        "%Y年%m月%d日%H时",
        "%H.%M %d-%b-%y",
    ],
)
def test_a_pattern_reads_what_strptime_does(pattern):
    for time in pd.date_range("2000-01-01", periods=300, freq="2711min"):
        cell = time.strftime(pattern)
        expected = dt.datetime.strptime(cell, pattern).replace(tzinfo=dt.UTC).timestamp()
        assert seconds_of(DateFormat(pattern).read(cell)) == expected


@pytest.mark.parametrize(
    ("pattern", "problem"),
    [("%d %Y", "no month"), ("%m %Q", "%Q"), ("%m %m", "twice"), ("%b(a,b)", "2 months")],
)
def test_a_faulty_pattern_is_refused(pattern, problem):
    with pytest.raises(SettingsError, match=problem):
        ImportOptions(date_format=pattern)


def test_hour_24_ends_its_day(read):
    rows = (f"A,{hour:%d|%m|%Y}|{hour.hour + 1},{hour.day + hour.hour / 100}" for hour in HOURS)
    network = read(lines("station,date,value", *rows), date_format="%d|%m|%Y|%H")
    assert network.maxima[["month", "value", "n_obs"]].to_numpy().tolist() == [[2, 29.23, 72], [3, 2.23, 48]]


def test_a_missing_year_comes_from_the_name_the_title_or_the_years_to_keep(read):
    content, options = table("%m/%d %H"), {"date_format": "%m/%d %H"}
    for network in (
        read({"a_2020.csv": content}, **options),
        read(b"Results for 2020\n" + content, **options),
        read(content, years=(2020, 2020), **options),
    ):
        assert network.maxima[["year", "n_obs"]].to_numpy().tolist() == [[2020, 72], [2020, 48]]
    with pytest.raises(OptionNeeded, match="no year"):
        read(content, **options)


def test_a_winter_without_years_runs_over_new_year(read):
    network = read(
        {"2020-2021.csv": table("%d.%m.", pd.date_range("2020-12-30", periods=5))}, date_format="%d.%m."
    )
    assert network.maxima[["year", "month"]].to_numpy().tolist() == [[2020, 12], [2021, 1]]


def test_a_pattern_spans_columns_and_passes_over_text(read):
    content = table("%Y,%m,%d,%H:00-later", header="station,r,m,d,g,value")
    assert read(content, date_format="%Y %m %d %H:%M-*").maxima["n_obs"].tolist() == [72, 48]


def test_stamps_that_fill_the_calendar_another_way_are_questioned(read):
    content = table("%y-%m-%d", pd.date_range("2009-03-10", periods=40))
    with pytest.raises(OptionNeeded, match="date_format='%y-%m-%d'"):
        read(content, date_order="dmy")
    assert read(content, date_format="%y-%m-%d").maxima["n_obs"].tolist() == [22, 18]
    assert len(read(content, date_order="dmy", accept=["dates"]).maxima) > 20


@pytest.mark.parametrize("step", ["6D", "7D", "MS", "QS", "5h"])
def test_a_sparse_record_in_order_is_not_questioned(read, step):
    times = pd.date_range("2005-01-01", periods=40, freq=step)
    network = read(table("%d/%m/%y %H:%M", times), date_order="dmy")
    assert len(network.maxima) == times.to_period("M").nunique()


def test_cells_that_no_pattern_can_describe_still_get_the_question(read):
    rows = (f"*{day}*1*2020*5*,{day}" for day in range(10, 20))
    with pytest.raises(OptionNeeded, match="No column of dates"):
        read(lines("kiedy,NO2", *rows))
