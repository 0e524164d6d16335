from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from scipy.stats import poisson_binom

import tailcore as tc
from tailcore.plots.episodes import calendar_figure
from tailcore.reviewing import episode_patterns as patterns
from tailcore.reviewing.episode_days import EpisodeRule, measured_episodes, own_episodes
from tailcore.simulate.days import simulate_days


@pytest.mark.parametrize(
    ("options", "share", "least"),
    [
        ({}, 0.25, 2),
        ({"at_least": 9}, 0, 9),
        ({"limit": 70, "share": 0.2}, 0.2, 2),
        ({"limit": 150, "at_least": 1}, 0, 1),
    ],
)
def test_episodes_equal_a_direct_count(daily, options, share, least):
    rows = daily.table()
    rows["extreme"] = rows["value"] > options["limit"] if "limit" in options else rows["uniform"] > 0.95
    days = rows.groupby("date")["extreme"].agg(["sum", "mean"])
    days = days[(days["sum"] >= least) & (days["mean"] >= share)].reset_index()
    tops = rows.loc[rows.groupby("date")["value"].idxmax()]
    highest = {row.date: (row.value, row.station_id) for row in tops.itertuples()}
    direct = []
    for _, run in days.groupby(days["date"].diff().ne(pd.Timedelta(days=1)).cumsum()):
        dates, peak = run["date"].tolist(), max(run.itertuples(), key=lambda day: day.sum)
        top = max((highest[date] for date in dates), key=lambda row: row[0])
        direct.append([dates[0], dates[-1], peak.date, len(run), peak.sum, peak.mean, *top])
    table = tc.episodes(daily, **options)
    assert len(direct) > 10 and table["stations"].is_monotonic_decreasing
    assert table.sort_values("start").iloc[:, :8].to_numpy().tolist() == direct


def test_severity_equals_its_definition(daily):
    margins = tc.fit_margins(daily.network, events="days", margins="rank")
    values = pd.DataFrame(margins.values.T, pd.DatetimeIndex(margins.dates))
    rank = values.rank() / (values.count() + 1)
    by_day = np.log(0.05 / (1 - rank)).clip(lower=0).sum(axis=1) / values.count(axis=1).clip(lower=12)
    table = tc.episodes(margins, order="severity")
    np.testing.assert_allclose(
        table["severity"], [by_day[a:b].sum() for a, b in table[["start", "end"]].values]
    )
    assert table["severity"].is_monotonic_decreasing
    assert table["stations"].tolist() == (rank > 0.95).sum(axis=1)[table["widest"]].tolist()
    highest = values.max(axis=1)
    assert table["peak"].tolist() == [highest[a:b].idxmax() for a, b in table[["start", "end"]].values]
    assert (table["peak"] != table["widest"]).any()


def test_a_year_with_no_data_is_a_gap_in_the_calendar(daily):
    days = daily.network.daily
    network = replace(daily.network, daily=days[days["date"].dt.year != 2007], maxima=None)
    found = measured_episodes(network, tc.Settings(), EpisodeRule())
    figure = calendar_figure(found.days, found.table).figure
    assert np.isnan(figure.data[0].z).all(axis=1).tolist() == [year == 2007 for year in range(2005, 2013)]
    assert [(note.y, note.text) for note in figure.layout.annotations] == [(2007, "no data")]


def test_a_year_with_two_stations_does_not_lead(daily):
    days = daily.network.daily
    thin = days[(days["date"] >= "2006") | days["station_id"].isin(days["station_id"].unique()[:2])]
    thin = thin.assign(value=thin["value"] * np.where(thin["date"] < "2006", 1.3, 1))
    margins = tc.fit_margins(replace(daily.network, daily=thin, maxima=None), events="days", margins="rank")
    table = tc.episodes(margins, order="severity")
    assert (table["reporting"] == 2).any() and (table["reporting"][:10] > 2).all()


def test_at_least_k_is_counted_and_set_beside_independence(daily, scores):
    table = patterns.at_least(own_episodes(daily, tc.Settings(events="days", years=2006), EpisodeRule()))
    year = scores.loc["2006"].dropna(axis=1, how="all")
    count, rates = (year > 0.95).sum(axis=1), (year > 0.95).sum() / year.count()
    assert table["days"].tolist() == [(count >= k).sum() for k in table["k"]]
    exact = poisson_binom.sf(np.arange(4)[:, None], year.notna().to_numpy() * rates.to_numpy()).mean(axis=1)
    np.testing.assert_allclose(table["independent"][:4], 365.25 * exact, rtol=1e-6)
    assert (table["lower"] <= table["a_year"]).all() and (table["a_year"] < table["upper"]).all()
    assert table["lower"][4] > table["independent"][4]


def test_the_type_that_is_hit_first_is_found(daily):
    uniform, traffic = daily.uniform.copy(), (daily.stations["type"] == "traffic").to_numpy()
    before = (
        patterns.by_type(own_episodes(daily, tc.Settings(), EpisodeRule())).set_index("type").loc["traffic"]
    )
    uniform[traffic] = np.roll(uniform[traffic], -1, axis=1)
    moved = replace(daily, uniform=uniform, values=uniform)
    after = (
        patterns.by_type(own_episodes(moved, tc.Settings(), EpisodeRule())).set_index("type").loc["traffic"]
    )
    assert abs(before["lead_days"]) < 0.15 and 0.25 < after["lead_days_lower"] < 1


def test_a_limit_needs_no_margin_and_may_find_nothing(daily):
    network = replace(daily.network, maxima=None, daily=daily.network.daily.query("date < '2005-01-20'"))
    found = measured_episodes(network, tc.Settings(), EpisodeRule(limit=1))
    assert patterns.durations(found).iloc[-1].tolist() == [19, 1]
    none = measured_episodes(network, tc.Settings(), EpisodeRule(limit=1e6))
    assert none.table.empty and "No day" in none.findings("")[1] and not patterns.at_least(none)["days"].any()
    assert patterns.by_type(none)["hit"].isna().all() and patterns.durations(none).empty


def test_bad_requests_name_their_cause(daily):
    with pytest.raises(tc.DataError, match="tailcore import"):
        tc.episodes(tc.fit_margins(replace(daily.network, daily=None), margins="rank"))
    with pytest.raises(tc.FitError, match="at least 30"):
        tc.episodes(daily, at_least=30)
    for options in ({"share": 25}, {"limit": np.nan}, {"at_least": 0}, {"events": "months"}, {"order": "x"}):
        with pytest.raises(tc.SettingsError, match=next(iter(options))):
            tc.episodes(daily, **options)


def test_ordinary_days_beside_a_lockdown_are_no_episodes(daily):
    fall = ("2008-03-12", "2008-06-20", 0.7)
    network = simulate_days(stations=daily.stations, years=(2005, 2012), strength=0.3, fall=fall)
    table = tc.episodes(tc.fit_margins(network, events="days"))
    beside = table["peak"].between("2008-03-01", "2008-06-30")
    assert len(table) > 10 and not beside[:5].any() and beside.sum() <= 1
