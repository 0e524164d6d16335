from tailcore.wording.risk import period_span


def test_an_interval_names_a_shared_unit_once():
    assert period_span(1, 12.3) == "1 to 12 years"
    assert period_span(0.5, 2, in_months=True) == "6 months to 2 years"
    assert period_span(340, float("inf")) == "340 to > 10,000 years"
