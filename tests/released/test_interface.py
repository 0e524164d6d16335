"""What has been released, written out. Add to these lists; never change or remove an entry."""

import ast
import inspect
from dataclasses import fields
from inspect import Parameter

import numpy as np
import pandas as pd
import pytest

import tailcore as tc
from tailcore.cli import main
from tailcore.dashboard import shell, url
from tailcore.simulate.days import simulate_days
from tests.released import results

RUNNING = "executor=None, progress=None"
SIGNATURES = {
    "load": "name_or_path",
    "save": "network, folder, *, overwrite=False",
    "import_files": f"paths, *, stations=None, title='', {RUNNING}, **options",
    "fit_margins": f"network, *, margins='gev', min_coverage=0.75, {RUNNING}",
    "fit_dependence": f"margins, settings=None, *, {RUNNING}, **options",
    "band_estimates": "margins, settings=None, *, edges=None, **options",
    "verdict": "margins, settings=None, *, edges=None, **options",
    "joint_risk": f"margins, levels, settings=None, *, year, month, {RUNNING}, **options",
    "regress": f"table, columns, formula='1', *, {RUNNING}, **options",
    "pairs": "margins, settings=None, **options",
    "review": "margins, settings=None, *, close=None, faint_regions=False, plan=None, keep=None, "
    "limit=None, **options",
    "episodes": "margins, settings=None, *, limit=None, share=None, at_least=None, order='breadth', "
    "**options",
    "alerts": "margins, settings=None, *, limit=None, at_least=1, days=1, zones=None, scale=1.0, "
    "allowed=None, preset=None, **options",
    "Alerts.sentence": "self, zone=None",
    "Alerts.findings": "self, zone=None",
    "Alerts.plot": "self, zone=None",
    "Network": "stations, maxima, title='Untitled network', pollutant='', unit='', frequency=None, "
    "source='', simulated=False, truth=None, notes=()",
    "Settings": "*, regime='ai', level=0.95, omega=0.5, model='full', method='calibrated', smoothing='reml', "
    "margins='gev', min_coverage=0.75, types=None, station_ids=None, years=None, mixed_pairs=False, "
    "resolution=None, max_distance=None, bootstrap=300, block=1, seed=0",
    "Settings.to_json": "self, dataset=None",
    "Settings.from_json": "text",
    "Margins.cdf": "self, station_id, year, month, value",
    "Margins.quantile": "self, station_id, year, month, p",
    "Fit.with_bootstrap": f"self, n, *, {RUNNING}",
    "Fit.predict": "self, *, year=None, distance_km=None, type=None, band='pointwise', extrapolate=False",
    "Fit.difference": "self, first='traffic', second='background', *, year=None, distance_km=None, "
    "band='pointwise'",
}
ADDED_SIGNATURES = {
    "load": "name_or_path, *, pollutant=None, statistic=None",
    "import_files": "paths, *, covariates=None, **options",
    "fit_margins": "network, *, events='months', covariates=(), pollutant=None, statistic=None",
    "build_report": "margins, settings=None, *, brief=False, choices=None, executor=None, **options",
    "Network": "stations, maxima, *, daily=None, covariates=None, daily_statistic=None",
    "Network.of": "self, pollutant",
    "Network.with_pollutants": "self, networks",
    "Network.with_statistic": "self, statistic",
    "Settings": "*, events='months', exclude=None, covariates=(), group_by=None, pollutant=None, "
    "with_pollutant=None, statistic=None",
    "Settings.to_json": "self, dataset=None, *, choices=None",
    "Margins.cdf": "self, station_id, year, month, value, *, day=None",
    "Margins.quantile": "self, station_id, year, month, p, *, day=None",
    "Fit.findings": "self",
    "Fit.plot": "self, kind='distance'",
    "Fit.predict": "self, *, covariates=None",
    "Fit.difference": "self, *, covariates=None",
    "Fit.effect": "self, covariate, first=None, second=None, *, year=None, distance_km=None, type=None, "
    "band='pointwise'",
    "Alerts.verdict": "self, zone=None",
    "Alerts.cautions": "self",
    "Regression.predict": "self, at, *, band='pointwise', extrapolate=False",
    "Regression.effects": "self, *, link=False, band='pointwise'",
    "Regression.plot": "self, kind='effects'",
    "Regression.with_bootstrap": f"self, n, *, {RUNNING}",
}
MEMBERS = {
    "network": "stations maxima daily covariates daily_statistic title pollutant unit frequency source "
    "simulated notes reading pollutants of with_pollutants statistics with_statistic",
    "margins": "table report stations notes cdf quantile events",
    "fit": "estimates summary tests with_bootstrap settings coefficient model types years resolution "
    "threshold converged band_method notes predict difference sizes plot chi levels effect findings",
    "risk": "table by_month observed extrapolations warnings notes by_season by_year runs basis",
    "alerts": "table latest zones notes by_station latest_by_station verdict cautions",
    "regression": "estimates predict summary effects with_bootstrap coefficient threshold converged "
    "band_method notes plot",
}
BAND = "coefficient estimate lower upper"
COLUMNS = {
    "margins.table": "station_id year month value location scale shape uniform",
    "margins.report": "station_id name type months status model reason shape outliers ad_statistic "
    "ad_p_value poor_fit",
    "fit.estimates": f"type year distance_km {BAND}",
    "fit.predict": f"type year distance_km {BAND}",
    "fit.difference": f"year distance_km {BAND}",
    "fit.summary": "term estimate se edf p_value note",
    "fit.tests": "effect type p_value direction note",
    "tables.bands": f"type distance_from_km distance_to_km distance_km pair_months events {BAND}",
    "tables.verdict": "type distance_from_km distance_to_km verdict eta eta_lower eta_upper chi chi_lower "
    "chi_upper eta_milder eta_milder_upper chi_milder pair_months extreme_months reason",
    "tables.pairs": "station_a station_b distance_km chi lower upper chi_at_distance chi_counted",
    "tables.review": "station_id region stand_in caught lower upper flag name type last_year extremes "
    "false_a_year region_stays flag_kind flag_from flag_to open together distinct_for",
    "tables.episodes": "start end peak days stations share highest_value highest_station reporting "
    "touched severity",
    "alerts.table": "zone year observed expected lower upper low_year high_year independent within_allowed",
    "alerts.by_station": "zone station_id year observed expected allowed status",
    "alerts.latest_by_station": "zone station_id year observed expected allowed status",
    "fit.sizes": "effect type minus within_km estimate lower upper p_value note",
    "risk.by_season": "season estimate lower upper independent",
    "risk.by_year": "year months observed expected independent",
    "risk.table": "estimate lower upper independent",
    "risk.by_month": "month estimate lower upper independent",
    "risk.observed": "period event months observed expected independent",
    "regression.estimates": f"t {BAND}",
    "regression.summary": "term estimate se edf p_value",
    "regression.effects": "term covariate curve value estimate lower upper",
}
CHOSEN = "settings margins min-coverage types station-ids years scheduler"
PAIRED = f"{CHOSEN} level mixed-pairs resolution max-distance bootstrap block seed"
SAVED = "out overwrite title stations unit scheduler pollutant frequency years"
OPTIONS = {
    "app": "port host settings no-browser",
    "margins": f"{CHOSEN} by-station",
    "fit": f"{PAIRED} regime omega model method smoothing out",
    "verdict": f"{PAIRED} edges",
    "report": f"{PAIRED} regime omega model method smoothing out",
    "import": f"{SAVED} column valid missing stamps date-order decimal encoding",
    "download": f"{SAVED} country unverified raw",
    "regress": "columns formula omega margins block varying-threshold regime level method smoothing "
    "bootstrap seed decimal encoding out scheduler",
    "pairs": f"{CHOSEN} events exclude level max-distance",
    "review": f"{CHOSEN} events exclude level max-distance seed close faint-regions plan keep limit",
    "episodes": f"{CHOSEN} events exclude level block limit share at-least out order",
    "alerts": "limit preset at-least days zones area scale allowed",
    "study": "repetitions seed method out scheduler",
}
SERIES = "pollutant statistic notes"
GROUPED = f"{SERIES} events exclude covariate group-by with-pollutant"
ADDED_OPTIONS = {
    "app": "events pollutant statistic",
    "margins": f"{SERIES} events exclude covariate",
    "fit": GROUPED,
    "verdict": GROUPED,
    "report": f"{GROUPED} brief",
    "import": "daily accept covariates header-row headers ignore where repeats station-from date-format",
    "download": "daily missing accept ca-file timeout",
    "regress": "report",
    "pairs": SERIES,
    "review": SERIES,
    "episodes": SERIES,
    "alerts": f"{SERIES} by-station settings min-coverage types station-ids exclude years block "
    "seed scheduler",
}
PAGES = (
    "overview stations projections dependence compare diagnostics risk data regression learn review episodes"
)
QUERY = (
    "regime level omega model method smoothing margins min_coverage types station_ids years mixed_pairs "
    "resolution max_distance bootstrap block seed station_set events exclude covariates group_by "
    "pollutant with_pollutant statistic"
)


def parameters(text):
    found, kind = {}, Parameter.POSITIONAL_OR_KEYWORD
    for part in text.split(", "):
        name, _, default = part.partition("=")
        if name == "*":
            kind = Parameter.KEYWORD_ONLY
        elif name.startswith("**"):
            found[name[2:]] = Parameter(name[2:], Parameter.VAR_KEYWORD)
        else:
            found[name] = Parameter(
                name, kind, default=ast.literal_eval(default) if default else Parameter.empty
            )
    return found


@pytest.mark.parametrize(("name", "call"), [*SIGNATURES.items(), *ADDED_SIGNATURES.items()])
def test_every_released_call_still_binds(name, call):
    target = tc
    for part in name.split("."):
        target = getattr(target, part)
    now, released = inspect.signature(target).parameters, parameters(call)
    for place, (key, old) in enumerate(released.items()):
        assert (now[key].kind, now[key].default) == (old.kind, old.default)
        assert old.kind != old.POSITIONAL_OR_KEYWORD or list(now)[place] == key
    assert [key for key, new in now.items() if key not in released and new.default is new.empty] == []


def test_errors_keep_their_family():
    assert all(issubclass(kind, tc.TailcoreError) for kind in (tc.DataError, tc.FitError, tc.SettingsError))
    assert issubclass(tc.SettingsError, ValueError) and tc.__version__


@pytest.fixture(scope="module")
def made():
    margins, rng = results.margins(), np.random.default_rng(0)
    table = pd.DataFrame({"a": rng.random(900), "b": rng.random(900), "t": rng.integers(9, size=900)})
    levels, quick = {"SIM0001": 130, "SIM0002": 130}, {"model": "constant", "bootstrap": 0}
    tables = {"bands": tc.band_estimates(margins), "verdict": tc.verdict(margins)}
    days = tc.fit_margins(simulate_days(stations=margins.stations.head(4), years=(2005, 2005)), events="days")
    tables |= {"pairs": tc.pairs(margins), "review": tc.review(margins), "episodes": tc.episodes(days)}
    return {
        "network": margins.network,
        "margins": margins,
        "fit": tc.fit_dependence(margins, bootstrap=0),
        "risk": tc.joint_risk(margins, levels, year=2006, month=1, **quick),
        "alerts": tc.alerts(days, limit=50, allowed=18),
        "regression": tc.regress(table, ["a", "b"], "t", bootstrap=0),
        "tables": type("Tables", (), tables),
    }


@pytest.mark.parametrize("result", MEMBERS)
def test_results_keep_their_members(made, result):
    assert [name for name in MEMBERS[result].split() if not hasattr(made[result], name)] == []


@pytest.mark.parametrize("name", COLUMNS)
def test_tables_begin_with_their_released_columns(made, name):
    result, member = name.split(".")
    table, released = getattr(made[result], member), COLUMNS[name].split()
    assert list((table() if callable(table) else table).columns)[: len(released)] == released


def test_pairs_are_in_double_precision(made):
    assert set(made["tables"].pairs.select_dtypes("number").dtypes) == {np.dtype("float64")}


@pytest.mark.parametrize("command", OPTIONS)
def test_commands_keep_their_options(command, capsys, monkeypatch):
    monkeypatch.setenv("COLUMNS", "500")
    with pytest.raises(SystemExit):
        main([command, "--help"])
    offered = capsys.readouterr().out.replace(",", " ").split()
    released = f"{OPTIONS[command]} {ADDED_OPTIONS.get(command, '')}".split()
    assert [name for name in released if f"--{name}" not in offered] == []


def test_urls_keep_their_pages_and_parameters():
    assert set(PAGES.split()) <= {name for pages in shell.PAGES.values() for name in pages}
    assert set(QUERY.split()) <= set(url.NAMES)
    assert {field.name for field in fields(tc.Settings)} <= set(url.NAMES)


TABS = {
    "stations": "Choose stations|One station's record|Dependence with one station|All margins",
    "dependence": "By distance|At chosen years|At chosen distances|Year × distance|Model table|"
    "Every direction|Map and curves",
    "compare": "By distance|At chosen years|At chosen distances",
    "diagnostics": "Verdict|Threshold|Joint chances|Tail shape|Influential months|Margins|Second opinion",
    "risk": "Details|Return curves|By season|Map|By year|Alert rule|Two stations|Return curves and map",
    "review": "Stand-ins|What if|To check|Regions|Pairs",
    "episodes": "Episodes|How often|Length and types",
    "data": "Files|Coverage|Stations|First rows|Covariates",
    "regression": "Effects|Terms|Every direction|Estimates|Verdict|Threshold|QQ plot",
    "learn": "1. Copula|2. Projection|3. Estimate|4. Wrong regime|5. Gaussian θ|6. Shared months|7. Study|"
    "8. Margins|9. Days or months|1. A real episode|2. Margins|3. Copula|4. Estimate|5. Wrong regime|"
    "7. Covariates",
}
"""tests/dashboard/test_addresses.py opens these."""
LESSON_CONTROLS = {
    "1. Copula": {"copula": "Gaussian", "strength": 0.8, "sample": 3},
    "5. Gaussian θ": {"q": 4, "rho": 0.25},
    "6. Shared months": {"coefficient": "θ", "trend": True},
    "7. Study": {"design": "Gaussian", "fitted": "published", "repetitions": 8},
    "8. Margins": {"season": 30, "correlation": 0.2},
    "9. Days or months": {"daily": 0.0, "record": 2},
}
