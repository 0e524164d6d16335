import io

import pandas as pd

from tailcore.cli import main


def test_one_repetition_gives_every_table_and_figure(capsys, tmp_path):
    assert main(["study", "--repetitions", "1", "--method", "calibrated", "--out", str(tmp_path)]) == 0
    out, err = capsys.readouterr()
    table = pd.read_csv(io.StringIO(out))
    assert len(table) == 4 * 4 + 2
    assert table["rmse"].between(0.001, 0.08).all()
    assert "chance" in err
    assert len(pd.read_csv(tmp_path / "curves.csv")) == 50 * len(table)
    assert len(pd.read_csv(tmp_path / "conclusions.csv")) == 9
    assert (tmp_path / "study.html").read_text(encoding="utf-8").count('<div class="plot"') == 5
