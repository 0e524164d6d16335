import math

import pyarrow as pa
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tailcore.io.tabular import parsing


@pytest.mark.parametrize(
    ("column", "values"),
    [
        (["1.234", "2.5"], [1.234, 2.5]),
        (["1.234", "2,5"], [1234, 2.5]),
        (["1,234", "2,5"], [1.234, 2.5]),
        (["1,234", "2.5"], [1234, 2.5]),
        (["1,234", "1,234,567"], [1234, 1234567]),
        (["1.234,5", "1\u00a0234,5", "1'234.5", "0,014"], [1234.5, 1234.5, 1234.5, 0.014]),
        (["−2", "(3)", "4-", " １２ ", "1,5E2"], [-2, -3, -4, 12, 150]),
        (["", "n/a", "No data", "-"], [math.nan] * 4),
        (["inf", "about 5", "<2", "1_0", "#DIV/0!"], [parsing.UNREADABLE] * 5),
    ],
)
def test_numbers(column, values):
    array = pa.array(column)
    assert list(parsing.Numbers(lambda: [array], "\t")(array)) == pytest.approx(values, nan_ok=True)


def test_the_decimal_mark_may_show_only_later_in_the_file():
    first, later = pa.array(["1.234"]), pa.array(["2,5"])
    assert parsing.Numbers(lambda: [first, later], ";")(first) == [1234]


@settings(derandomize=True, database=None, deadline=None)
@given(st.integers(-(10**10), 10**10), st.sampled_from([",.", ".,", " ,", "'."]))
def test_grouped_numbers_round_trip(cents, marks):
    assert parsing.number(f"{cents / 100:,.2f}".translate(str.maketrans(",.", marks))) == cents / 100


@pytest.mark.parametrize(
    ("cell", "degrees"), [("45,125", 45.125), ("-3.712", -3.712), ("40°30'36\"N", 40.51), ("3.5 W", -3.5)]
)
def test_coordinates(cell, degrees):
    assert parsing.coordinate(cell) == pytest.approx(degrees)
