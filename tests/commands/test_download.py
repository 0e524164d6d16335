"""The download, against a server on loopback that stands in for the EEA."""

import errno
import time
from datetime import date
from statistics import fmean

import pytest

from tailcore.io.dataset import storage
from tailcore.io.eea.fetching import METADATA
from tests.commands.eea_service import FILES, LIST, OLD, download, fenced
from tests.io.fuzzing import zipped
from tests.io.layouts import MAXIMA, ROWS, eea_parquet, lines

SEVEN = "/2/FR/SPO-7.parquet"
AIRBASE_HEADER = (
    "station_european_code\tstation_name\ttype_of_station\tstation_longitude_deg\tstation_latitude_deg"
)


@pytest.fixture(autouse=True)
def service(monkeypatch, tmp_path):
    with fenced(monkeypatch, tmp_path) as start:
        yield start()


def notes():
    return " ".join(storage.load("out").notes)


def drop(service, folder):
    service.files = {path: body for path, body in service.files.items() if not path.startswith(folder)}


def test_the_historical_years_come_from_airbase(service, tmp_path):
    assert download("--pollutant no2 --years 1999-2012") == 0
    payload, for_advice = service.payloads
    assert for_advice == payload | {"aggregationType": "day"}
    assert (payload["countries"], payload["dataset"], payload["aggregationType"]) == (["FR"], 3, "hour")
    assert payload["pollutants"][0].endswith("/pollutant/8")
    network = storage.load("out")
    assert network.maxima.to_numpy().tolist() == [["XX0001A", 2012, *row[1:]] for row in MAXIMA]
    assert network.stations["latitude"].tolist() == [50.5]
    assert network.title == "NO2 in FR, 1999-2012" and "no values for 1999-2011." in network.notes[-1]
    assert [path.name for path in tmp_path.iterdir()] == ["out"]


def test_passing_faults_are_retried(service):
    service.faults = {
        LIST: [429, "page"],
        "/metadata": ["page"],
        "/2/FR/SPO-1.parquet": [503, "cut", "page"],
    }
    assert download() == 0
    assert service.asked["/2/FR/SPO-1.parquet"] == 4
    assert len(storage.load("out").maxima) == 6


def test_a_failed_download_writes_no_dataset_and_resumes(service, tmp_path, capsys):
    service.faults = {SEVEN: ["cut"] * 4}
    assert download() == 1
    assert "1 of 3 files" in capsys.readouterr().err and not (tmp_path / "out").exists()
    service.asked.clear()
    assert download() == 0
    assert set(service.asked) == {LIST, SEVEN, "/metadata"}
    assert len(storage.load("out").maxima) == 6


def test_a_file_that_is_gone_is_reported(service, tmp_path):
    service.faults = {SEVEN: [404]}
    assert download("--years 2020 --raw kept") == 0
    assert "does not serve: SPO-7.parquet" in storage.load("out").notes[0]
    assert len(list((tmp_path / "kept").iterdir())) == 2


def test_a_service_that_is_down(service, capsys):
    service.faults = {LIST: [500] * 4}
    assert download() == 1
    assert "could not be used (HTTP 500)" in capsys.readouterr().err


@pytest.mark.parametrize(
    "words",
    [
        "--country ZZ",
        "--pollutant fog",
        "--stations nowhere",
        "--stations prose.txt",
        "--years 2020-2012",
        "--ca-file nowhere",
        "--ca-file prose.txt",
        "--timeout 0",
        "--timeout nan",
    ],
)
def test_mistakes_are_caught_before_any_request(service, tmp_path, words):
    (tmp_path / "prose.txt").write_text("Dear colleague\n")
    assert download(f"--years 2020 {words}") == 1
    assert not service.asked


def test_no_listed_file_is_served(service, capsys):
    service.faults = {"/3/FR/SPO-1.parquet": [404]}
    assert download("--years 2012") == 1
    assert "1 file that it does not serve" in capsys.readouterr().err


@pytest.mark.parametrize(("folder", "name"), [("/3/", "AirBase"), ("/2/", "verified")])
def test_an_empty_collection_is_named_and_old_years_get_no_advice_on_recent_ones(service, folder, name):
    drop(service, folder)
    assert download() == 0
    first = storage.load("out").notes[0]
    assert f"EEA's {name} collection" in first and "no hourly or daily NO2 files for FR" in first
    assert "--unverified" not in notes() and "--frequency" not in notes()


def test_every_empty_collection_is_named_and_the_advised_frequency_works(service, capsys):
    days = [row for row in OLD if row.start.hour == 0]
    service.files = {"/day/3/1.parquet": eea_parquet("FR/SPO-1", days, period="day")}
    service.files["/metadata"] = FILES["/metadata"]
    assert download("--years 2012-2020 --unverified") == 1
    said = capsys.readouterr().err
    assert said.count("lists no") == 3 and said.count("1 daily file, which --frequency daily") == 1
    assert download("--years 2012 --frequency daily") == 0
    assert storage.load("out").maxima["value"].tolist() == [10, 70.25]


@pytest.mark.parametrize("first", ["2020", "this year", "this year, with no verified file"])
def test_recent_years_get_advice_that_works(service, capsys, first):
    year = date.today().year
    rows = [row._replace(start=row.start.replace(year=year)) for row in ROWS]
    service.files["/1/FR/SPO-1.parquet"] = eea_parquet("FR/SPO-1", rows)
    if first.endswith("file"):
        drop(service, "/2/")
    words = f"--years {2020 if first == '2020' else year}-{year} --overwrite"
    assert download(words) == (0 if first == "2020" else 1)
    assert f"{year} may not be verified yet: --unverified" in capsys.readouterr().err
    assert download(f"{words} --unverified") == 0
    assert year in set(storage.load("out").maxima["year"]) and "--unverified" not in notes()


def spoilt(archive):
    """Still a zip by its directory, but its member cannot be unpacked."""
    return archive[:60] + bytes(40) + archive[100:]


@pytest.mark.parametrize(
    "bad",
    [500, 404, "page", "cut", spoilt(FILES["/metadata"]), zipped({"error.txt": b"Try later"}), b""],
    ids=["500", "404", "page", "cut", "spoilt", "other zip", "empty"],
)
def test_bad_metadata_is_a_note_and_the_next_run_mends_it(service, tmp_path, bad):
    if isinstance(bad, bytes):
        service.files["/metadata"] = bad
    else:
        service.faults = {"/metadata": [bad] * 4}
    assert download("--years 2012") == 0
    assert "station list could not be fetched" in notes() and "SPO-1. Run the command again" in notes()
    assert [path.suffix for path in (tmp_path / "out.download").iterdir()] == [".parquet"]
    service.files, service.faults = FILES, {}
    assert download("--years 2012 --overwrite") == 0
    assert storage.load("out").stations["latitude"].tolist() == [50.5]
    assert service.asked["/3/FR/SPO-1.parquet"] == 1 and not (tmp_path / "out.download").exists()


def test_kept_metadata_stands_in_only_while_it_is_whole(service, tmp_path):
    words = "--years 2012 --raw kept --overwrite"
    assert download(words) == 0
    service.files["/metadata"] = spoilt(FILES["/metadata"])
    assert download(words) == 0
    assert "copy from an earlier run" in notes()
    assert storage.load("out").stations["latitude"].tolist() == [50.5]
    (tmp_path / "kept" / METADATA).write_bytes(service.files["/metadata"])
    assert download(words) == 0
    assert not (tmp_path / "kept" / METADATA).exists()


@pytest.mark.parametrize("change", ["grown", "revised", "no HEAD", "spoilt here"])
def test_raw_fetches_again_only_what_has_changed(service, tmp_path, change):
    words = "--years 2020 --raw kept --overwrite"
    if change in ("grown", "no HEAD"):
        service.files[SEVEN] = eea_parquet("FR/SPO-7", ROWS[:24])
    assert download(words) == 0
    service.files[SEVEN] = FILES[SEVEN]
    service.head_status = 405 if change == "no HEAD" else 200
    if change == "revised":
        service.changed[SEVEN] = time.time() + 5
    if change == "spoilt here":
        (path,) = (tmp_path / "kept").glob("SPO-7*")
        path.write_bytes(bytes(path.stat().st_size))
    assert download(words) == 0
    assert service.asked[SEVEN] == 2
    assert service.asked["/2/FR/SPO-1.parquet"] == (2 if change == "no HEAD" else 1)
    assert len(storage.load("out").maxima) == 4


@pytest.mark.parametrize("fault", ["cut", 404])
def test_a_failed_refresh_keeps_the_old_copy_and_says_so(service, fault):
    service.files[SEVEN] = eea_parquet("FR/SPO-7", ROWS[:24])
    assert download("--years 2020 --raw kept") == 0
    service.files[SEVEN], service.faults = FILES[SEVEN], {SEVEN: [fault] * 4}
    assert download("--years 2020 --raw kept --overwrite") == 0
    assert "1 file could not be refreshed" in notes() and len(storage.load("out").maxima) == 3


@pytest.mark.parametrize("point", ["FR04010", "SPO-FR04010_8"])
def test_an_airbase_list_adds_to_the_eeas_list(service, tmp_path, point):
    service.files["/3/FR/closed.parquet"] = eea_parquet(f"FR/{point}", OLD)
    assert download("--years 2012") == 0
    assert f"1 station without coordinates: {point}." in notes()
    assert "--stations AirBase_v8_stations.csv" in notes()
    (tmp_path / "airbase.csv").write_bytes(lines(AIRBASE_HEADER, "FR04010\tQuai\tBackground\t2.25\t48.75"))
    assert download("--years 2012 --stations airbase.csv --overwrite") == 0
    placed = storage.load("out").stations.set_index("station_id")["latitude"].to_dict()
    assert placed == {"FR04010": 48.75, "XX0001A": 50.5} and "without coordinates" not in notes()
    assert service.asked["/3/FR/closed.parquet"] == 1


def test_airbase_is_not_advised_for_later_years():
    assert download("--years 2020") == 0
    assert "without coordinates: SPO-7. Add a list" in notes() and "AirBase" not in notes()


@pytest.mark.parametrize(("words", "summary"), [("", max), ("--daily max", max), ("--daily mean", fmean)])
def test_daily_values_are_kept(words, summary):
    assert download(f"--years 2012 {words}") == 0
    days = [[row.value for row in OLD if row.valid and row.start.month == month] for month in (1, 2)]
    assert storage.load("out").daily["value"].tolist() == pytest.approx([summary(day) for day in days])


def test_two_points_of_one_station_that_disagree_do_not_stop_the_download(service):
    rows = [row._replace(value=row.value * 5) for row in OLD]
    service.files["/3/FR/SPO-2.parquet"] = eea_parquet("FR/SPO-2", rows)
    assert download("--years 2012") == 0
    assert storage.load("out").maxima["value"].tolist() == [5 * row[2] for row in MAXIMA]


def test_several_pollutants_come_in_one_dataset(service):
    service.files["/2/FR/SPO-1-O3.parquet"] = eea_parquet("FR/SPO-1", pollutant=7)
    service.files["/2/FR/SPO-1-C6H6.parquet"] = eea_parquet("FR/SPO-1", pollutant=20)
    assert download("--pollutant o3,C6H6,NO2 --daily c6h6=mean --years 2020") == 0
    assert [payload["pollutants"][0].rpartition("/")[2] for payload in service.payloads[:4]] == [
        "7",
        "20",
        "20",
        "8",
    ]
    networks = storage.load("out").every_pollutant()
    assert [(each.title, each.daily_statistic, len(each.measuring_stations)) for each in networks] == [
        ("O3 in FR, 2020-2020", "max", 1),
        ("C6H6 in FR, 2020-2020", "mean", 1),
        ("NO2 in FR, 2020-2020", "max", 2),
    ]


def with_a_sampler(service, pollutant):
    days = [row._replace(value=33) for row in OLD if row.start.hour == 0]
    service.files["/3/FR/SPO-1.parquet"] = eea_parquet("FR/SPO-1", OLD, pollutant=pollutant)
    service.files["/day/3/FR/SPO-7.parquet"] = eea_parquet(
        "FR/SPO-7", days, period="day", pollutant=pollutant
    )


@pytest.mark.parametrize(
    ("code", "words"),
    [
        (5, "--pollutant PM10"),
        (5, "--pollutant PM10,O3"),
        (8, "--daily mean"),
        (8, "--frequency daily --daily mean"),
    ],
)
def test_hourly_and_daily_stations_come_together_as_means(service, code, words):
    with_a_sampler(service, code)
    assert download(f"--years 2012 {words}") == 0
    network = storage.load("out")
    means = [fmean(row.value for row in OLD if row.valid and row.start.month == month) for month in (1, 2)]
    assert network.daily["value"].tolist() == pytest.approx([33, 33, *means])
    assert (network.frequency, network.daily_statistic) == ("daily", "mean")
    assert "(XX0001A) became daily means" in notes()


@pytest.mark.parametrize(
    ("code", "words", "said", "statistics"),
    [
        (8, "", "only daily NO2 files: SPO-7.", ("mean", "max", "max8h")),
        (5, "--pollutant PM10 --frequency hourly", "only daily PM10 files: SPO-7.", ("mean", "max", "max8h")),
        (8, "--frequency daily", "only hourly NO2 files: SPO-1.", ("mean",)),
    ],
)
def test_stations_of_the_other_frequency_are_named(service, code, words, said, statistics):
    with_a_sampler(service, code)
    assert download(f"--years 2012 {words}") == 0
    assert said in notes() and storage.load("out").statistics == statistics


def test_particles_stay_hourly_where_there_is_no_sampler(service):
    service.files["/3/FR/SPO-1.parquet"] = eea_parquet("FR/SPO-1", OLD, pollutant=5)
    assert download("--years 2012 --pollutant PM10") == 0
    assert storage.load("out").daily_statistic == "max" and "lists no" not in notes()


def test_a_list_that_is_only_for_advice_may_fail(service):
    service.faults = {LIST: [None, 500]}
    assert download("--years 2012") == 0 and "could not be listed" in notes()


def test_a_full_disk_names_the_file(monkeypatch, capsys):
    def full(*args):
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr("tailcore.io.eea.fetching.limits.check_size", full)  # as each piece is written
    assert download("--years 2012") == 1
    assert ".parquet: No space left on device" in capsys.readouterr().err
