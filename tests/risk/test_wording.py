from tailcore.risk.wording import answer, in_runs, period, period_span
from tailcore.wording.phrases import amount


def test_an_interval_names_a_shared_unit_once():
    assert period_span(1, 12.3) == "1 to 12 years"
    assert period_span(0.5, 2, "months") == "6 months to 2 years"
    assert period_span(340, float("inf")) == "340 to > 10,000 years"


def test_days_are_worded_without_false_noughts():
    assert period(0.1, "days") == "37 days"
    assert list(map(amount, (0, 0.0234, 6.14, 123.4))) == ["< 0.001", "0.023", "6.1", "123"]
    said = answer((200, 200), "ppb", 2010, None, (6.14, 4, 9.2, 1e-9))
    assert "pass 200 ppb on the same day about 6.1 times a year (95% interval: 4 to 9.2)" in said
    assert said.endswith("under 0.001.")


def test_spells_are_described_only_where_the_record_shows_them():
    assert "20 spells, of 1.5 days on average and 4 at most" in in_runs(30, 20, 4, 1)
    assert "too few" in in_runs(3, 2, 2, 0)
    assert "too many gaps" in in_runs(30, 30, 1, 30)
