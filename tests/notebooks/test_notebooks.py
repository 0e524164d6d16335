"""The notebooks run from top to bottom, and their results agree with the truth or with a direct count."""

import json
import re
from pathlib import Path

import nbformat
import numpy as np
import pytest
from nbclient import NotebookClient
from scipy import stats

import tailcore as tc

ROOT = Path(__file__).resolve().parents[2]
NOTEBOOKS = ROOT / "docs" / "notebooks"
PLOTLY = "application/vnd.plotly.v1+json"


def execute(name, folder, **expressions):
    """The notebook's outputs, and the value of each expression after its last cell."""
    notebook = nbformat.read(NOTEBOOKS / name, as_version=4)
    entries = ", ".join(f"{key!r}: {expression}" for key, expression in expressions.items())
    notebook.cells.append(nbformat.v4.new_code_cell(f"import json; print(json.dumps({{{entries}}}))"))
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("PYTHONPATH", str(ROOT))
        patch.setenv("IPYTHONDIR", str(folder / ".ipython"))
        NotebookClient(notebook, timeout=600, resources={"metadata": {"path": str(folder)}}).execute()
    outputs = [output for cell in notebook.cells for output in cell.get("outputs", [])]
    assert [output.text for output in outputs if output.get("name") == "stderr"] == []
    return outputs, json.loads("".join(output.text for output in notebook.cells[-1].outputs))


@pytest.mark.parametrize("name", ["paper.ipynb", "analyst.ipynb"])
def test_notebook_is_stored_clean_and_keeps_to_the_public_interface(name):
    notebook = nbformat.read(NOTEBOOKS / name, as_version=4)
    nbformat.validate(notebook)
    cells = [cell for cell in notebook.cells if cell.cell_type == "code"]
    code = "\n".join(cell.source for cell in cells)

    assert not any(cell.outputs or cell.execution_count for cell in cells)
    assert re.findall(r"(?:from|import) tailcore.*", code) == ["import tailcore as tc"]
    assert set(re.findall(r"\btc\.(\w+)", code)) <= set(tc.__all__)


def test_paper_draws_every_figure_and_recovers_the_truth(tmp_path):
    outputs, found = execute(
        "paper.ipynb",
        tmp_path,
        gaussian_theta="gaussian.loc[(1, 0.5), 'theta']",
        recovered="recovered['mean'].tolist()",
        logistic_error="logistic_errors['RMSE'].mean()",
        eta_errors="eta_errors.groupby('copula')['RMSE'].mean().to_dict()",
        trend="trend_tests.loc['all'].to_dict()",
    )
    figures = [output.data[PLOTLY] for output in outputs if PLOTLY in output.get("data", {})]
    titles = "\n".join(figure["layout"]["title"]["text"] for figure in figures)
    assert set(map(int, re.findall(r"Figure (\d+)", titles))) == set(range(1, 12))

    both_below = stats.multivariate_normal(cov=[[1, 0.5], [0.5, 1]]).cdf([stats.norm.ppf(0.9)] * 2)
    assert found["gaussian_theta"] == pytest.approx(np.log(both_below) / np.log(0.9), abs=1e-3)

    t = np.tile(np.linspace(0, 1, 50), 2)
    truth = 1 + 1 / (1 + np.exp(-np.sin(2 * np.pi * t) - t**2))
    # A fit that ignored t would be out by more than 0.11 in each case.
    assert np.sqrt(np.mean((found["recovered"] - truth) ** 2)) < 0.07
    assert found["logistic_error"] < 0.1
    assert max(found["eta_errors"].values()) < 0.08

    # The network has no trend, and the last section says which method finds one.
    assert found["trend"]["published"] < 0.001
    assert found["trend"]["calibrated"] > 0.05


def test_analyst_gets_from_a_dataframe_to_a_brief(tmp_path):
    _, found = execute("analyst.ipynb", tmp_path, shared="shared['estimate'].tolist()")
    near, middle, far = found["shared"]
    assert 1 > near > middle > far > 0.05

    folder = tmp_path / "pm10-results"
    original, saved = (
        tc.load(source).daily.astype({"station_id": str}).set_index(["station_id", "date"])["value"]
        for source in ("germany-pm10", folder / "dataset")
    )
    assert saved.sort_index().equals(original.sort_index())

    settings = json.loads((folder / "settings.json").read_text(encoding="utf-8"))
    assert settings["choices"]["plan"] == {"count": 3}

    brief = (folder / "brief.html").read_text(encoding="utf-8")
    for answer in ("Rural PM10 in Germany", "2 days running", "DEBB053, DEBE032 and DERP016"):
        assert answer in brief
