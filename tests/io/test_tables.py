import pandas as pd
import pytest

from tailcore.errors import DataError
from tailcore.io.tabular.tables import read_table
from tests.io.fuzzing import zipped
from tests.io.layouts import parquet, workbook

TABLE = pd.DataFrame({"x": [1234.5, -2.25, 3.0], "t": [2001, 2002, 2003], "g": ["été", "NA", "007"]})
CSV = TABLE.to_csv(index=False)


@pytest.mark.parametrize(
    "content",
    [
        CSV.encode(),
        TABLE.to_csv(index=False, sep=";", decimal=",").encode("cp1252"),
        TABLE.to_csv(index=False, sep="\t").encode("utf-16"),
        ("sep=,\nMy table\n\n" + CSV.replace("g\n", "g\nkg,year,\n") + ",,\n1235.25,,Total\n").encode(),
        CSV.replace(",", ", ").replace("\n", ",\r\n").encode("utf-8-sig"),
        zipped({"table.csv": CSV}),
        parquet(TABLE),
        workbook(about={"Read me": ["Made up"]}, data=TABLE),
    ],
    ids=["clean", "Windows", "UTF-16", "titles and totals", "padded", "zip", "Parquet", "xlsx"],
)
def test_a_table_reads_the_same_however_it_was_saved(content):
    pd.testing.assert_frame_equal(read_table(content), TABLE)


def test_a_stray_word_among_numbers_is_missing_and_reported():
    table = read_table(b"x,y\n1,2\n3,oops\n5,6\n7,8", "a.csv")
    assert table["y"].isna().tolist() == [False, True, False, False]
    assert "'oops'" in table.attrs["notes"][0]


def test_a_first_row_with_missing_values_is_kept():
    assert len(read_table(b"g,x\nA,-\nB,2")) == 2


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b"", "empty"),
        (b"x,y\n", "no rows"),
        (b"x,x\n1,2", "Two columns"),
        (b"x\ty\n1,234\t5", "decimal='point'"),
    ],
)
def test_faults_name_the_file_and_the_cause(content, message):
    with pytest.raises(DataError, match=f"a.csv: .*{message}"):
        read_table(content, "a.csv")
