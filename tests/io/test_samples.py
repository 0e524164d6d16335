"""Real agency files, read in place where ../shared is present."""

import pandas as pd
import pytest

from tailcore.io.dataset import storage
from tailcore.io.importing.importer import import_files

FOLDERS = "airbase_v8 eea_discomap_csv eea_parquet geodair madrid openair openaq_explorer uba ukair"


@pytest.mark.parametrize("folder", FOLDERS.split())
def test_every_sample_gives_its_expected_values_and_counts(shared, folder):
    answers = sorted((shared / "samples" / folder).glob("*.expected.csv"))
    assert answers
    for answer in answers:
        expected = pd.read_csv(answer, dtype={"station_id": str})
        expected = expected.sort_values(["station_id", "year", "month"], ignore_index=True)
        found = import_files(str(answer).removesuffix(".expected.csv")).maxima
        pd.testing.assert_frame_equal(found, expected, rtol=0, atol=1e-9, obj=answer.name)


@pytest.mark.parametrize(
    ("folder", "station", "kind", "latitude"),
    [
        ("eea_parquet", "CZ0ALEG", "traffic", 50.07),
        ("airbase_v8", "FR04037", "background", 48.83),
        ("madrid", "28079024", "background", 40.42),
    ],
)
def test_station_lists_among_the_files_are_joined(shared, folder, station, kind, latitude):
    files = [path for path in (shared / "samples" / folder).iterdir() if "expected" not in path.name]
    row = import_files(files).stations.set_index("station_id").loc[station]
    assert (row["type"], round(row["latitude"], 2)) == (kind, latitude)


def test_italian_daily_values_give_that_dataset(shared):
    folder = shared / "data" / "italy"
    imported, stored = (
        import_files(folder / "daily.parquet", stations=folder / "stations.csv"),
        storage.load(folder),
    )
    pd.testing.assert_frame_equal(imported.maxima, stored.maxima, check_exact=True)
    pd.testing.assert_frame_equal(imported.stations, stored.stations, check_exact=True)
    assert imported.frequency == stored.frequency == "daily"
