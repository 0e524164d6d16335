"""DataFrames, NetCDF files and code pages."""

import sys

import numpy as np
import pandas as pd
import pytest

from tailcore.errors import DataError
from tailcore.io.importing.importer import import_files
from tailcore.io.options import OptionNeeded
from tailcore.wording.advice import options_in

DAYS = pd.date_range("2021-01-25", periods=12, name="date")
WIDE = pd.DataFrame(np.random.default_rng(0).gamma(3, 9, (12, 3)).round(1), DAYS, ["Ash", "Box", "Elm"])
WIDE.iloc[9:, 0] = np.nan
LONG = WIDE.reset_index().melt("date", var_name="station").dropna()
MAXIMA = LONG.groupby(["station", LONG["date"].dt.month])["value"].agg(["max", "size"]).reset_index()


def assert_right(network):
    assert network.maxima.drop(columns="year").to_numpy().tolist() == MAXIMA.to_numpy().tolist()


FRAMES = {
    "long": LONG,
    "long, by index": LONG.set_index(["station", "date"]),
    "a series": LONG.set_index(["station", "date"])["value"],
    "wide": WIDE,
    "an index with no name": WIDE.rename_axis(None),
    "a zone": WIDE.tz_localize("Asia/Seoul"),
    "periods": WIDE.to_period("D"),
    "pivoted": LONG.rename(columns={"value": "NO2"}).pivot(index="date", columns="station"),
    "dates as headers": WIDE.T.rename_axis("station"),
    "words among numbers": WIDE.astype(object).fillna("n/a"),
    "a frame for each station": {name: WIDE[name].rename("value").to_frame() for name in WIDE},
    "in parts": [LONG[:20], LONG[20:]],
}


@pytest.mark.parametrize("name", FRAMES)
def test_a_frame(name):
    assert_right(import_files(FRAMES[name]))


def test_a_frame_of_stations():
    places = pd.DataFrame({"latitude": [50, 51, 52], "longitude": 4.0}, pd.Index(list(WIDE), name="station"))
    assert import_files(WIDE, stations=places).stations["latitude"].tolist() == [50, 51, 52]
    with pytest.raises(DataError, match="empty"):
        import_files(WIDE[:0])


def series(kind):
    """The ways in which the CF conventions, appendix H.2, lay out stations' time series."""
    xarray = pytest.importorskip("xarray")
    ids = {"id": ("station", list(WIDE), {"cf_role": "timeseries_id"})}
    ids |= {"y": ("station", [50.0, 51, 52], {"standard_name": "latitude"}), "lon": ("station", [4.0, 5, 6])}
    if kind == "orthogonal":
        return xarray.Dataset(
            {"rain": (("time", "station"), WIDE, {"units": "mm"})}, {"time": DAYS.values} | ids
        )
    if kind == "bounds":
        ends = DAYS.shift(1).values
        variables = {"rain": (("station", "time"), WIDE.T, {"units": "mm"})}
        data = xarray.Dataset(variables | {"b": (("time", "nv"), np.c_[DAYS.values, ends])}, ids)
        data = data.assign_coords(time=("time", ends, {"bounds": "b"}))
        data["time"].encoding["units"] = "days since 2000-01-01"
        return data
    if kind == "incomplete":
        times = np.where(WIDE.T.isna(), np.datetime64("NaT", "us"), DAYS.values)
        return xarray.Dataset(
            {"rain": (("station", "obs"), WIDE.T, {"units": "mm"})}, {"t": (("station", "obs"), times)} | ids
        )
    rows = LONG if kind == "contiguous" else LONG.sort_values("date")
    link = ("station", WIDE.count().to_numpy(np.int32), {"sample_dimension": "obs"})
    if kind == "indexed":
        link = (
            "obs",
            WIDE.columns.get_indexer(rows["station"]).astype(np.int32),
            {"instance_dimension": "station"},
        )
    variables = {"rain": ("obs", rows["value"].to_numpy(np.float32), {"units": "mm"}), "link": link}
    return xarray.Dataset(variables, {"time": ("obs", rows["date"].to_numpy())} | ids)


@pytest.mark.parametrize("kind", ["orthogonal", "bounds", "incomplete", "contiguous", "indexed"])
def test_netcdf(tmp_path, kind):
    series(kind).to_netcdf(tmp_path / "a.nc", engine="scipy" if kind in ("bounds", "indexed") else "h5netcdf")
    network = import_files(tmp_path)
    assert_right(network)
    assert (network.pollutant, network.unit) == ("rain", "mm")
    assert network.stations[["latitude", "longitude"]].to_numpy().tolist() == [[50, 4], [51, 5], [52, 6]]


def test_netcdf_that_cannot_be_read_says_why(tmp_path, monkeypatch):
    grid = series("orthogonal").drop_vars("id")
    grid.to_netcdf(tmp_path / "grid.nc", engine="scipy")
    (tmp_path / "cut.nc").write_bytes((tmp_path / "grid.nc").read_bytes()[:90])
    for name, cause in (("grid.nc", "timeseries_id"), ("cut.nc", "damaged")):
        with pytest.raises(DataError, match=cause):
            import_files(tmp_path / name)
    monkeypatch.setitem(sys.modules, "xarray", None)
    with pytest.raises(DataError, match=r"tailcore\[netcdf\]"):
        import_files(tmp_path / "grid.nc")


@pytest.mark.parametrize(
    ("encoding", "names"),
    [
        ("cp949", ["종로구", "용산구", "중구"]),
        ("gb18030", ["万寿西宫", "定陵", "天坛"]),
        ("cp950", ["二林", "三重", "土城"]),
        ("cp1254", ["Çiğli", "Ölçüm Üssü", "Kadıköy"]),
        ("cp1251", ["Младост", "Дружба", "Надежда"]),
    ],
)
def test_a_refusal_names_the_likely_encodings(read, encoding, names):
    content = WIDE.set_axis(names, axis=1).to_csv().encode(encoding)
    try:
        (message, *_) = read(content).notes
    except OptionNeeded as refusal:
        message = refusal
    assert encoding in options_in(message)[0].values
    assert set(read(content, encoding=encoding).stations["station_id"]) == set(names)
