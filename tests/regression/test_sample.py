import numpy as np
import pandas as pd
import pytest

from tailcore.errors import TailcoreError
from tailcore.regression import regress
from tailcore.simulate.copulas import Logistic

PAIR = ["a", "b"]


@pytest.fixture(scope="module")
def table(simulate):
    table = simulate(lambda t, g: Logistic(0.5), 4000, values=12)
    return table.assign(
        code=np.arange(4000) % 3, row=range(4000), one=1, lower=table["t"], big=table["a"] * 9
    )


def fit(table, formula="1", columns=PAIR, **options):
    return regress(table, columns, formula, **{"regime": "ad", "bootstrap": 0} | options)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"columns": ["a"]}, "two or more"),
        ({"columns": ["a", "b", "a"]}, "each once"),
        ({"columns": ["a", "g"]}, "g must hold numbers"),
        ({"columns": ["a", "one"]}, "one is constant"),
        ({"columns": ["a", "big"], "margins": "uniform"}, "big has others"),
        ({"formula": "cod"}, "did you mean 'code'"),
        ({"formula": "s(g)"}, "A smooth needs numbers"),
        ({"formula": "a"}, "both a response"),
        ({"formula": "lower"}, "rename"),
        ({"formula": "one"}, "single value"),
        ({"formula": "s(t, by=row)"}, "4,000 levels"),
        ({"formula": "s(t) + s(t, k=4)"}, "two smooths"),
        ({"formula": "factor(t) + s(t)"}, "both a factor"),
        ({"formula": "ti(t, row, k=50)"}, "coefficients"),
        ({"block": "week"}, "no column 'week'"),
        ({"block": "g"}, "only 2 blocks"),
        ({"level": 0.999}, "lower the level"),
        ({"omega": [0.2, 0.3, 0.5]}, "2 weights"),
        ({"omega": "left"}, "numbers"),
        ({"model": "full"}, "no option called model"),
    ],
)
def test_names_the_mistake(table, options, message):
    with pytest.raises(TailcoreError, match=message):
        fit(table, **options)


def test_rows_left_out_are_counted_by_column(table):
    holed = table.copy()
    holed.loc[:9, "a"], holed.loc[5:14, "g"], holed.loc[20, "t"], holed.loc[30, "big"] = (
        np.nan,
        None,
        np.inf,
        np.nan,
    )
    found = fit(holed, "g + t")
    assert (
        "Left out 16 of 4,000 rows, with missing or infinite values in a (10), g (10), t (1)." in found.notes
    )
    pd.testing.assert_frame_equal(found.estimates(), fit(table.drop([*range(15), 20]), "g + t").estimates())


def test_a_numeric_by_is_a_factor_with_its_own_level(table):
    found = fit(table, "s(t, by=code)")
    assert found.summary()["term"].tolist()[:4] == ["intercept", "code: 1", "code: 2", "s(t): 0"]
    assert any("factor code was added" in note for note in found.notes)


@pytest.mark.parametrize(
    "dtype", ["category", "object", "bool", "boolean", "Int64", "float32", "datetime64[s]"]
)
def test_a_factor_may_be_stored_in_any_way(table, dtype):
    stored = table.assign(g=(table["g"] == "y").astype(int).astype(dtype)).set_index(table["code"].to_numpy())
    found, expected = (fit(one, "factor(g)").estimates()["estimate"] for one in (stored, table))
    assert found.tolist() == pytest.approx(expected.tolist())


def test_a_smooth_of_dates_goes_by_years(table):
    dates = pd.Timestamp("2020-01-01") + pd.to_timedelta((table["t"] * 366).round(), "D")
    for stored in (dates, dates.dt.strftime("%Y-%m-%d")):
        found = fit(table.assign(date=stored), "s(date)").estimates()
        assert found["date"].tolist() == pytest.approx(np.linspace(2020, 2021, 12), abs=0.002)


def test_terms_that_overlap_are_pointed_out(table):
    found = fit(table.assign(h=table["g"]), "g + h")
    assert any("overlap" in note for note in found.notes)
    assert found.summary()["p_value"].isna().all()
