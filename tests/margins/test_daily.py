from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import tailcore as tc
from tailcore.margins import wording as words
from tailcore.margins.daily.residual_law import pareto_fit
from tailcore.simulate.days import simulate_days
from tailcore.simulate.networks import town_layout
from tailcore.wording.notes import of_kind

STATIONS = town_layout({"background": 5, "traffic": 3}, towns=3)


def drawn(years=(2005, 2012), **options):
    return simulate_days(stations=STATIONS, years=years, seed=2, **options)


def by_day(network, daily=None, **options):
    network = network if daily is None else replace(network, daily=daily)
    return tc.fit_margins(network, events="days", **options)


@pytest.fixture(scope="module")
def network():
    return drawn()


@pytest.fixture(scope="module")
def margins(network):
    return by_day(network)


@pytest.mark.parametrize(("years", "error"), [((2005, 2012), 0.045), ((2011, 2012), 0.085)])
def test_scores_are_near_the_true_ones(years, error):
    true, fitted = drawn(years, margins="uniform").daily["value"], by_day(drawn(years)).table()["uniform"]
    assert np.sqrt(((fitted - true) ** 2).mean()) < error


def test_extremes_are_spread_over_seasons_weekdays_and_years(margins):
    table = margins.table()
    extreme, dates = table["uniform"] > 0.9, table["date"].dt
    for groups in (dates.quarter, dates.day_of_week, dates.year > 2008):
        assert extreme.groupby(groups).mean().between(0.08, 0.12).all()


@pytest.mark.parametrize("by", ["year", "season"])
def test_a_changing_skew_stays_out_of_the_scores(by):
    found = by_day(drawn(skew=(by, 0.2)))
    true = drawn(margins="uniform").daily["value"].to_numpy().reshape(found.uniform.shape)
    late, month = found.months // 12, found.months % 12
    ends = (late < 2007, late > 2010) if by == "year" else (np.isin(month, (11, 0, 1)), abs(month - 6) < 2)
    for end in ends:
        ours, theirs = (-np.log1p(-scores[:, end]) for scores in (found.uniform, true))
        for level in (0.66, 0.9):
            assert np.mean(ours > -np.log1p(-level)) == pytest.approx(1 - level, rel=0.15)
        assert np.mean(ours[ours > 2] - 2) == pytest.approx(1, abs=0.1)
        assert np.corrcoef(ours.ravel(), theirs.ravel())[0, 1] > 0.97


def test_a_station_keeps_a_skew_unlike_the_networks():
    usual, opposite = (drawn(skew=("season", size)).daily for size in (0.25, -0.25))
    found = by_day(drawn(), usual.mask(usual["station_id"].isin(["SIM0001", "SIM0002"]), opposite))
    for months in ((11, 0, 1), (5, 6, 7)):
        scores = -np.log1p(-found.uniform[:2, np.isin(found.months % 12, months)])
        assert np.mean(scores[scores > 2] - 2) == pytest.approx(1, abs=0.2)


def test_a_changing_law_has_an_exact_inverse_on_any_day():
    law = by_day(drawn((2011, 2012), skew=("season", 0.3))).laws[0]
    dates, chances = (
        np.arange("2009", "2015", dtype="datetime64[D]"),
        np.array([[0.02], [0.5], [0.9], [0.999]]),
    )
    values = law.quantile(dates, chances)
    assert (np.diff(values, axis=0) > 0).all()
    np.testing.assert_allclose(law.cdf(dates, values), np.broadcast_to(chances, values.shape), atol=1e-9)
    assert law.cdf(dates[7], values[2, 7]) == pytest.approx(0.9)


def test_a_long_record_is_not_forced_into_a_pareto_law_too_early():
    network = simulate_days(stations=STATIONS[:5], years=(1995, 2019), strength=0, margins="uniform")
    normal = network.daily.assign(value=80 + 14 * stats.norm.ppf(network.daily["value"]))
    scores = by_day(network, normal).uniform
    assert np.mean((scores > 0.9) & (scores < 0.92)) == pytest.approx(0.02, rel=0.015)


def test_cdf_quantile_and_scores_agree(margins):
    own = margins.table().query("station_id == 'SIM0002'")
    when = {"year": own["year"], "month": own["month"], "day": own["date"].dt.day}
    assert np.allclose(margins.cdf("SIM0002", value=own["value"], **when), own["uniform"])
    inside = own["uniform"] > 0.01
    back = margins.quantile("SIM0002", p=own["uniform"], **when)
    assert np.allclose(back[inside], own["value"][inside])
    level = margins.quantile("SIM0002", 2008, 2, [0.5, 0.999])
    each_day = margins.cdf("SIM0002", 2008, 2, level[:, None], day=np.arange(1, 30))
    assert each_day.mean(axis=1) == pytest.approx([0.5, 0.999], abs=1e-6)
    with pytest.raises(tc.SettingsError, match="length of its month"):
        margins.cdf("SIM0002", 2007, 2, 50, day=29)


def test_a_level_is_passed_as_often_as_its_chances_say(margins):
    own = margins.table().query("station_id == 'SIM0007'")
    level = own["value"].quantile(0.97)
    expected = (1 - margins.cdf("SIM0007", own["year"], own["month"], level)).sum()
    assert expected == pytest.approx((own["value"] > level).sum(), rel=0.15)


@pytest.mark.parametrize("shape", [-0.3, 0.0, 0.3])
def test_the_pareto_fit_matches_scipys(shape):
    excesses = np.sort(stats.genpareto.rvs(shape, scale=2, size=3000, random_state=1))
    theirs, _, scale = stats.genpareto.fit(excesses, floc=0)
    assert pareto_fit(excesses) == pytest.approx((scale, theirs), abs=0.03)


AWKWARD = {
    "rounded": lambda d: d.assign(value=(d["value"] / 5).round() * 5),
    "mostly dry": lambda d: d.assign(
        value=(d["value"] - d.groupby("station_id")["value"].transform("median")).clip(0)
    ),
    "negative": lambda d: d.assign(value=10 * np.log(d["value"]) - 40),
    "one in three": lambda d: d[d["date"].dt.day_of_year % 3 == 0],
    "weekly": lambda d: d[d["date"].dt.day_of_week == 2],
    "summers": lambda d: d[d["date"].dt.month.between(4, 9)],
    "long gap": lambda d: d[~d["date"].dt.year.between(2007, 2010)],
    "9999": lambda d: d.assign(value=d["value"].mask(d.index % 500 == 0, 99999)),
}


@pytest.mark.parametrize("change", AWKWARD.values(), ids=AWKWARD)
def test_awkward_records_keep_their_extremes(network, margins, change):
    found = by_day(network, change(network.daily))
    both = found.table().merge(margins.table(), on=["station_id", "date"])
    assert len(found.stations) == len(STATIONS)
    assert (both["uniform_x"] > 0.95).mean() == pytest.approx(0.05, abs=0.008)
    assert (both["uniform_y"][both["uniform_x"] > 0.95] > 0.85).mean() > 0.9


def test_a_network_wide_fall_gets_its_own_level(margins):
    found = by_day(drawn(fall=("2010-03-01", "2010-05-31", 0.6)))
    assert [note.facts["runs"] for note in of_kind(found.notes, words.falls)] == [
        ((2010 * 12 + 2, 2010 * 12 + 4),)
    ]
    assert not of_kind(margins.notes, words.falls)
    fallen = (found.dates >= np.datetime64("2010-03-01")) & (found.dates <= np.datetime64("2010-05-31"))
    assert np.abs(found.uniform - margins.uniform)[:, ~fallen].mean() < 0.008
    assert found.uniform[:, fallen].max() < 0.95


def test_what_is_left_out_is_named(network):
    daily = network.daily.assign(n_obs=np.where(network.daily.index % 10, 18, 17))
    daily = daily[(daily["station_id"] != "SIM0001") | (daily["date"] < "2005-03-01")]
    daily.loc[(daily["station_id"] == "SIM0002") & (daily.index % 20 > 1), "value"] = 0
    found = by_day(replace(network, frequency="hourly"), daily)
    reasons = found.report.set_index("station_id")["reason"]
    assert (
        "fewer than 100 usable days" in reasons["SIM0001"] and "above its lowest value" in reasons["SIM0002"]
    )
    assert of_kind(found.notes, words.incomplete)[0].facts["lost"] == (daily["n_obs"] == 17).sum()


def test_a_dataset_without_days_says_how_to_get_them(network):
    with pytest.raises(tc.DataError, match="import its hourly or daily files again"):
        by_day(replace(network, daily=None))


def test_the_option_refits_monthly_margins(network, margins):
    options = {"model": "constant", "bootstrap": 0}
    asked = tc.fit_dependence(tc.fit_margins(network), events="days", **options)
    pd.testing.assert_frame_equal(asked.estimates(), tc.fit_dependence(margins, **options).estimates())
