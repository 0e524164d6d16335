from dataclasses import replace

import pytest

from tailcore.dependence import fit_dependence
from tailcore.dependence.findings import findings
from tailcore.dependence.significance.outcome import ByType
from tailcore.diagnostics.evidence import evidence
from tailcore.io.dataset.storage import load
from tailcore.margins import fit_margins
from tailcore.wording.evidence import evidence_in_words


@pytest.fixture(scope="module")
def margins():
    return fit_margins(load("towns-simulated"), events="days")


@pytest.mark.parametrize("method", ["calibrated", "published"])
def test_the_table_reads_as_the_summary_does(margins, method):
    fit = fit_dependence(margins, model="distance", method=method, bootstrap=0)
    table = evidence(fit)
    leading = table.groupby("effect").first()
    for finding in findings(fit)[1:]:
        assert (leading.loc[finding.topic, "reading"] == "shown") == finding.supported
    assert (
        table.query("effect == 'type'")["p_value"].item()
        == fit.suite.between("traffic", "background").p_value
    )
    assert not evidence_in_words(table).map(lambda text: "nan" in text).any(axis=None)


def test_a_rare_types_difference_must_allow_for_the_other_comparisons(margins):
    stations = margins.stations.assign(
        type=margins.stations["type"].mask(lambda kind: kind.index % 6 == 0, "other")
    )
    fit = fit_dependence(replace(margins, stations=stations), model="distance", bootstrap=0)
    for two, p_value in zip(fit.suite.comparisons, (0.001, 0.04, 0.002), strict=True):
        test = fit.suite.between(*two)
        fit.suite._found["between", *two] = replace(test, p_value=p_value)
    assert evidence(fit).query("effect == 'type'")["reading"].tolist() == [
        "shown",
        "shown",
        "chance",
        "shown",
    ]


def test_one_types_small_p_value_is_not_called_a_trend(margins):
    fit = fit_dependence(margins, model="distance", bootstrap=0)
    each, overall = fit.suite.year.each, fit.suite.year.overall
    lucky = {
        name: replace(test, p_value=p) for (name, test), p in zip(each.items(), (0.025, 0.6), strict=True)
    }
    fit.suite.__dict__["year"] = ByType(lucky, replace(overall, p_value=0.15))
    rows = evidence(fit).query("effect == 'year'")
    assert rows["reading"].tolist() == ["not_shown", "chance", "not_shown"]
    assert not evidence_in_words(rows)["Reading"].str.contains("Shown|shared").any()
