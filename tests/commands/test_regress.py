import html
import io
import re
import shlex

import numpy as np
import pandas as pd
import pytest

from tailcore.cli import main
from tailcore.simulate.copulas import Logistic


@pytest.fixture(scope="module")
def path(tmp_path_factory):
    """As a European spreadsheet saves it, with a gap and names that need quotes."""
    rng = np.random.default_rng(0)
    t, g = rng.integers(0, 10, 12_000) / 10, rng.choice(["=1+1", "rural"], 12_000)
    table = pd.DataFrame(100 * Logistic(0.2 + 0.6 * t, 3).sample(12_000, rng), columns=["a", "b", "c, µg"])
    table = table.assign(**{"wind speed": t, "g": g, "day": np.arange(12_000) // 4})
    table.loc[3, "a"] = np.nan
    path = tmp_path_factory.mktemp("regress") / "table.csv"
    table.to_csv(path, index=False, sep=";", decimal=",")
    return str(path)


def test_prints_a_row_per_covariate_value_and_writes_the_terms(path, capsys, tmp_path):
    words = [
        "regress",
        path,
        "--columns",
        'a,b,"c, µg"',
        "--formula",
        "g + s(`wind speed`)",
        "--regime",
        "ad",
    ]
    words += ["--block", "day", "--varying-threshold", "--bootstrap", "25", "--out", str(tmp_path / "out")]
    assert main(words) == 0
    out, err = capsys.readouterr()
    table = pd.read_csv(io.StringIO(out))
    assert list(table) == ["g", "wind speed", "coefficient", "estimate", "lower", "upper"]
    assert len(table) == 20
    assert np.abs(table["estimate"] - 3 ** (0.2 + 0.6 * table["wind speed"])).mean() < 0.08
    assert "Left out 1 of 12,000 rows" in err
    terms = pd.read_csv(tmp_path / "out" / "terms.csv")
    assert terms["term"].tolist() == ["intercept", "g: rural", "s(wind speed)"]
    assert pd.read_csv(tmp_path / "out" / "estimates.csv")["g"][0] == "'=1+1"
    assert main(words) == 0
    assert capsys.readouterr().out == out


@pytest.mark.parametrize(
    "wrong", [["--formula", "s(nothing)"], ["--omega", "0.5,0.7"], ["--margins", "uniform"]]
)
def test_a_mistake_is_one_sentence(path, capsys, wrong):
    assert main(["regress", path, "--columns", "a,b", *wrong]) == 1
    out, err = capsys.readouterr()
    assert (out, err.count("\n")) == ("", 1)


def test_the_report_is_the_regressions_own_and_its_command_repeats_it(path, capsys, tmp_path):
    report = tmp_path / "report.html"
    words = ["--columns", 'a,"c, µg"', "--formula", "g + `wind speed`", "--bootstrap", "0", "--omega", "0.4"]
    assert main(["regress", path, *words, "--report", str(report)]) == 0
    out, text = capsys.readouterr().out, html.unescape(report.read_text("utf-8"))
    assert "A negative term means stronger dependence (a lower λ(ω))" in text
    assert "but the verdict is that they stay linked" in text
    assert text.count('class="plot"') == 4
    again = shlex.split(re.search("<pre>tailcore regress TABLE (.*) --report", text)[1])
    assert main(["regress", path, *again]) == 0
    assert capsys.readouterr().out == out
