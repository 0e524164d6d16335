import pytest

from tailcore.dependence import fit_dependence
from tailcore.dependence.findings import findings
from tailcore.diagnostics.evidence import evidence
from tailcore.diagnostics.evidence_wording import evidence_in_words
from tests.networks import margins_of


@pytest.fixture(scope="module")
def margins():
    return margins_of("towns-simulated", events="days")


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
