import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tailcore.errors import SettingsError
from tailcore.regression.formula import Axis, Curve, Plain, parse, quote

T = Axis("t", 10)


@pytest.mark.parametrize(
    ("formula", "terms"),
    [
        ("1", []),
        ("~ 1 + x + x", [Plain("x")]),
        ("g + s(t, by=g)", [Plain("g"), Curve((T,), "g")]),
        ("as.factor(g)+s(t,by = factor(g))", [Plain("g", True), Curve((T,), "g")]),
        ('s(m, bs="cc", k=6)', [Curve((Axis("m", 6, True),))]),
        ("s(m, cyclic=TRUE)", [Curve((Axis("m", 10, True),))]),
        ("s(m, period=1.2e1)", [Curve((Axis("m", 10, True, 12.0),))]),
        ("s(t, bs='ts')", [Curve((T,), shrink=True)]),
        ("ti(t, m, k=c(4, 6), bs=c('cr', 'cc'))", [Curve((Axis("t", 4), Axis("m", 6, True)))]),
        ("te(x, y)", [Curve((Axis("x", 5),)), Curve((Axis("y", 5),)), Curve((Axis("x", 5), Axis("y", 5)))]),
        (
            '`wind speed` + "PM-10" + 2m_temp + s + höhe.1',
            map(Plain, ["wind speed", "PM-10", "2m_temp", "s", "höhe.1"]),
        ),
    ],
)
def test_reads(formula, terms):
    assert parse(formula) == tuple(terms)


@pytest.mark.parametrize(
    ("formula", "message"),
    [
        ("", "must be text"),
        ("y ~ x", "no left side"),
        ("x * g", "interaction"),
        ("x - 1", "taken away"),
        ("log(x)", "only functions"),
        ("s(log(x))", "transformed column"),
        ("print('hello')", "only functions"),
        ("wind speed", "quotes"),
        ("s(t", r"its end: a \) is missing"),
        ("x +", "its end"),
        ("`x", "never closed"),
        ("s(x, y)", "te"),
        ("ti(x, x)", "different"),
        ("s(t, k=2.5)", "whole number"),
        ("s(t, k=-1)", "whole number"),
        ("s(t, k=4, k=5)", "each once"),
        ("s(t, fx=TRUE)", "a smooth takes"),
        ("s(t, bs='re')", "bs must be"),
        ("s(t, period=0)", "positive"),
        ("ti(x, y, k=c(3, 4, 5))", "one for each"),
        ("x+" * 3000, "longer than"),
    ],
    ids=lambda value: value[:20],
)
def test_names_the_mistake(formula, message):
    with pytest.raises(SettingsError, match=message):
        parse(formula)


@settings(derandomize=True, max_examples=150, database=None, deadline=None)
@given(st.text(min_size=1, max_size=8) | st.sampled_from(["1", "s", "c", "factor", "by", "a`b", "(", "="]))
def test_any_name_survives_quoting(name):
    word = quote(name)
    assert parse(f"{word} + s({word}, by={word})") == (Plain(name), Curve((Axis(name, 10),), name))


@settings(derandomize=True, max_examples=200, database=None, deadline=None)
@given(st.lists(st.sampled_from([*"stk=(),+~1`'", "ti", "by", "c", "factor", "period", " "]), max_size=12))
def test_any_text_is_read_or_refused(words):
    try:
        assert all(isinstance(term, Plain | Curve) for term in parse("".join(words)))
    except SettingsError as error:
        assert str(error).endswith(".")
