import pandas as pd
import pytest

from tailcore.diagnostics.wording import outside_range, reasons_beside, verdict_advice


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


def test_a_reason_names_its_pairs_and_the_limit_that_it_turned_on():
    rows = [
        ("traffic", 0, 20, "inconclusive", "A.", 0.9, 0.803),
        ("traffic", 20, 50, "inconclusive", "B.", 1.1, 0.9),
        ("traffic", 50, 100, "independent", "C.", 0.9, 0.798),
        ("traffic", 100, 200, "inconclusive", "A.", 0.9, 0.81),
        ("rural", 0, 20, "inconclusive", "A.", 0.9, 0.85),
        ("rural", 20, 50, "inconclusive", "A.", 0.9, 0.85),
    ]
    columns = [
        "type",
        "distance_from_km",
        "distance_to_km",
        "verdict",
        "reason",
        "eta_upper",
        "eta_milder_upper",
    ]
    near, middle, far = reasons_beside(pd.DataFrame(rows, columns=columns), 0.8).itertuples(index=False)
    assert near[:2] == ("Cannot tell", "traffic at 0–20, 100–200 km; rural at 0–50 km")
    assert "is 0.80 to 0.85;" in near.Why and middle.Why == "B."
    assert far.Verdict == "Drift apart" and "is 0.79;" in far.Why


def test_only_a_value_that_shows_outside_its_range_is_explained():
    said = [
        outside_range("theta", value, 2, 1, 9, "months") for value in (2.02, 0.97, 2.004, 1.5, float("nan"))
    ]
    assert "limit of 2" in said[0] and "unrelated" in said[0]
    assert "limit of 1" in said[1] and "identical" in said[1]
    assert said[2:] == [""] * 3
