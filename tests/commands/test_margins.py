import io

import pandas as pd
import pytest

from tailcore.cli import main


def test_scores_go_to_standard_output_and_omissions_to_standard_error(capsys):
    assert main(["margins", "germany-pm10", "--station-ids", "DENI063", "--years", "2005"]) == 0
    out, err = capsys.readouterr()
    assert out.splitlines()[0] == "station_id,year,month,value,location,scale,shape,uniform"
    table = pd.read_csv(io.StringIO(out))
    assert len(table) == 12 and table.notna().all(axis=None) and "fewer than 24 usable months" in err


def test_by_station_has_a_row_for_every_station(capsys):
    assert main(["margins", "germany-pm10", "--by-station", "--margins", "rank"]) == 0
    report = pd.read_csv(io.StringIO(capsys.readouterr().out))
    assert len(report) == 70 and set(report["status"]) == {"fitted", "left out"}


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        (["--types", "traffic"], "type traffic"),
        (["--years", "1950"], "years"),
        (["--margins", "uniform"], "0 to 1"),
    ],
)
def test_mistakes_get_a_sentence(capsys, options, cause):
    assert main(["margins", "germany-pm10", *options]) == 1
    out, err = capsys.readouterr()
    assert not out and cause in err.splitlines()[-1]
