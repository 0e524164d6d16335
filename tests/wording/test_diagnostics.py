import pandas as pd
import pytest

from tailcore.wording.diagnostics import outside_range, verdict_advice, verdict_reasons


@pytest.mark.parametrize(
    ("verdicts", "said", "unsaid"),
    [
        (["independent"] * 2, "drift apart in both groups", "cannot"),
        (["independent"], "drift apart in these pairs", "1 of"),
        (["dependent", "inconclusive"], "quote θ. For the rest the data cannot tell", "drift"),
        (["dependent", "independent"], "No one regime", "cannot"),
        (["inconclusive"], "cannot settle", "use that regime"),
    ],
)
def test_the_advice_goes_no_further_than_the_verdicts(verdicts, said, unsaid):
    advice = verdict_advice(pd.DataFrame({"verdict": verdicts}))
    assert said in advice and unsaid not in advice


def test_a_reason_names_its_pairs_only_when_the_verdict_has_others():
    rows = [
        ("traffic", "0–20 km", "inconclusive", "A."),
        ("traffic", "20–50 km", "inconclusive", "B."),
        ("traffic", "50–100 km", "independent", "C."),
        ("rural", "0–20 km", "inconclusive", "A."),
        ("rural", "20–50 km", "independent", "C."),
    ]
    assert verdict_reasons(pd.DataFrame(rows, columns=["type", "distance", "verdict", "reason"])) == [
        "Cannot tell for traffic pairs at 0–20 km and rural pairs at 0–20 km: A.",
        "Cannot tell for traffic pairs at 20–50 km: B.",
        "Drift apart: C.",
    ]


def test_only_a_value_that_shows_outside_its_range_is_explained():
    said = [
        outside_range("theta", value, 2, 1, 9, "months") for value in (2.02, 0.97, 2.004, 1.5, float("nan"))
    ]
    assert "limit of 2" in said[0] and "unrelated" in said[0]
    assert "limit of 1" in said[1] and "identical" in said[1]
    assert said[2:] == [""] * 3
