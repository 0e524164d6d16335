import pandas as pd
import pytest

from tailcore.diagnostics.reading import verdict_advice


@pytest.mark.parametrize(
    ("verdicts", "said", "unsaid"),
    [
        (["independent"] * 2, "drift apart in 2 of the 2", "cannot"),
        (["dependent", "inconclusive"], "quote θ. For the rest the data cannot tell", "drift"),
        (["dependent", "independent"], "No one regime", "cannot"),
        (["inconclusive"], "cannot settle", "use that regime"),
    ],
)
def test_the_advice_goes_no_further_than_the_verdicts(verdicts, said, unsaid):
    advice = verdict_advice(pd.DataFrame({"verdict": verdicts}))
    assert said in advice and unsaid not in advice
