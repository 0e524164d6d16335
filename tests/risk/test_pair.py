from dataclasses import replace

import numpy as np
import pytest

from tailcore.errors import FitError, SettingsError
from tailcore.margins import fit_margins
from tailcore.risk import joint_risk
from tailcore.risk.pair import assess


def levels_at(pair, first, second):
    return tuple(
        float(pair.margins.quantile(id_, 2005, 1, p))
        for id_, p in zip(pair.ids, (first, second), strict=True)
    )


def test_the_figures_agree_with_their_definitions(pair):
    risk = assess(pair, levels_at(pair, 0.8, 0.9), 2005, 1)
    value, independent = risk.table["estimate"], risk.table["independent"]
    assert value[["first", "second"]].tolist() == pytest.approx([0.2, 0.1])
    assert independent["both"] == pytest.approx(0.02)
    assert 0.02 < value["both"] < 0.1
    assert value["second_given_first"] == pytest.approx(value["both"] / 0.2)
    assert value["first_given_second"] == pytest.approx(value["both"] / 0.1)
    assert value["return_years_this_month"] == pytest.approx(1 / value["both"])
    every = [
        assess(pair, levels_at(pair, 0.8, 0.9), 2005, month).table["estimate"]["both"]
        for month in range(1, 13)
    ]
    assert value["return_years_any_month"] == pytest.approx(1 / sum(every))
    assert risk.table["lower"].isna().all()


def test_observed_counts_are_those_of_the_data(pair, network):
    levels = levels_at(pair, 0.3, 0.3)
    risk = assess(pair, levels, 2005, 1)
    wide = network.maxima.pivot(index=["year", "month"], columns="station_id", values="value")[
        list(pair.ids)
    ].dropna()
    both, observed = (wide > list(levels)).all(axis=1), risk.observed.set_index(["period", "event"])
    assert observed.loc[("any month", "both"), ["months", "observed"]].tolist() == [len(wide), both.sum()]
    assert observed.loc[("this month", "both"), "observed"] == both.xs(1, level="month").sum()
    assert abs(observed.loc[("any month", "both"), "expected"] - both.sum()) < 2 * np.sqrt(both.sum())
    assert risk.extrapolations == ()


def test_intervals_hold_the_estimate_and_cover_the_margins(margins, pair):
    levels = dict(zip(pair.ids, levels_at(pair, 0.8, 0.8), strict=True))
    risk = joint_risk(margins, levels, year=2005, month=1, bootstrap=40, model="distance")
    table = risk.table
    assert ((table["lower"] < table["estimate"]) & (table["estimate"] < table["upper"])).all()
    assert 0.1 < table["upper"]["first"] - table["lower"]["first"] < 0.5
    assert any("both stations' margins" in note and "leave out" in note for note in risk.notes)


def test_questions_beyond_the_data_are_flagged(pair):
    def flags(levels, year=2005):
        return " ".join(assess(pair, levels, year, 1).extrapolations)

    assert "has never passed" in flags(tuple(pair.highest + 1))
    assert "never passed these levels together" in flags(tuple(pair.highest - 0.01))
    assert "margin for 2012 stands in for 2030" in flags(levels_at(pair, 0.5, 0.5), 2030)
    assert "outside the fitted directions" in flags(levels_at(pair, 0.3, 0.99))
    far = assess(replace(pair, distance_km=5000.0), levels_at(pair, 0.5, 0.5), 2005, 1)
    assert "No selected pair" in " ".join(far.extrapolations)


def test_levels_past_either_end_of_a_margin(pair):
    high = assess(pair, (1e12, levels_at(pair, 0.5, 0.5)[1]), 2005, 1)
    assert high.table["estimate"][["both", "return_years_this_month"]].tolist() == [0, np.inf]
    assert np.isnan(high.table["estimate"]["second_given_first"])
    assert "not as impossible" in high.extrapolations[0]
    low = assess(pair, (-1e6, levels_at(pair, 0.5, 0.9)[1]), 2005, 1).table["estimate"]
    assert low[["first", "both"]].tolist() == pytest.approx([1, 0.1])


def test_rank_margins_refuse_levels_past_the_record(pair, network):
    ranked = replace(pair, margins=fit_margins(network, margins="rank"))
    with pytest.raises(FitError, match="Rank margins say nothing past"):
        assess(ranked, (pair.highest[0] + 1, 50), 2005, 1)
    assert np.ptp(assess(ranked, tuple(pair.highest * 0.7), 2005, 1).by_month["estimate"]) == 0


@pytest.mark.parametrize(
    ("levels", "month", "message"),
    [
        ({"SIM0001": 100}, 1, "two station ids"),
        ({"SIM0001": 100, "nowhere": 100}, 1, "nowhere"),
        ({"SIM0001": 100, "SIM0002": np.nan}, 1, "A level"),
        ({"SIM0001": 100, "SIM0002": 100}, 13, "month"),
    ],
)
def test_a_bad_question_names_its_fault(margins, levels, month, message):
    with pytest.raises(SettingsError, match=message):
        joint_risk(margins, levels, year=2005, month=month)
