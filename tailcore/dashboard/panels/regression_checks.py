"""The Regression page's checks, and its exports."""

from collections.abc import Callable

import streamlit as st

from tailcore.dashboard import display
from tailcore.dashboard.panels import regression
from tailcore.dashboard.panels.regression import Request
from tailcore.dashboard.panels.regression_form import kept
from tailcore.diagnostics import wording as diagnostics
from tailcore.io.export import spreadsheet_csv
from tailcore.plots.regression import residual_figure, threshold_figure
from tailcore.regression import Regression
from tailcore.regression import wording as say


def checks(request: Request, bare: Regression) -> None:
    _verdict(request)
    split = _split(request, bare)
    st.markdown("#### Does the threshold matter?")
    _threshold(request, bare, split)
    st.markdown("#### Does the tail have the model's shape?")
    _tail_shape(request, split)


def _verdict(request: Request) -> None:
    table = regression.verdict(request)
    st.markdown(f"**{say.verdict_advice(table['verdict'])}**")
    st.caption(diagnostics.VERDICT)
    caption = f"Each limit is one-sided, at 95%. {say.MIXING}"
    display.table(table, "verdict", shown=say.verdicts_shown(table), caption=caption, height="content")
    display.bullets(say.verdict_reasons(table))


def _threshold(request: Request, bare: Regression, split: str | None) -> None:
    table = regression.by_level(request, split)
    st.caption(f"{diagnostics.LEVEL} The dashed line is this fit's level.")
    for side, regime in zip(st.columns(2, gap="medium"), bare.tally.regime.both, strict=True):
        with side:
            plot = threshold_figure(bare, table, regime)
            display.figure(*plot, f"threshold-{regime}", alt="Dependence by threshold level")


def _tail_shape(request: Request, split: str | None) -> None:
    table = regression.exponential_qq(request, split)
    caption = display.escape(" ".join([say.QQ, *table.attrs["notes"]]))
    display.figure(*residual_figure(table), "qq", alt="QQ plot of the extreme rows", caption=caption)


def _split(request: Request, bare: Regression) -> str | None:
    names = list(bare.sample.covariates)
    if not names:
        return None
    tie = kept(request.source, "split", names, None)
    return st.selectbox("Split by", names, None, placeholder="All rows together", width=260, **tie)


def export(request: Request) -> None:
    """The sidebar's Export, which on this page is the regression's."""
    source = request.source

    def report() -> str:
        from tailcore.report.regression import regression_report

        return regression_report(regression.fitted(request), source.name, simulated=bool(source.example))

    files: dict[str, tuple[str, Callable[[], str | bytes]]] = {
        "Report (HTML)": ("regression-report.html", report),
        "Estimates (CSV)": ("estimates.csv", lambda: spreadsheet_csv(regression.fitted(request).estimates())),
        "Terms (CSV)": ("terms.csv", lambda: spreadsheet_csv(regression.fitted(request).summary())),
        "Effects (CSV)": ("effects.csv", lambda: spreadsheet_csv(regression.fitted(request).effects())),
    }
    if source.example:
        files["Simulated table (CSV)"] = "simulated-table.csv", lambda: spreadsheet_csv(source.table)
    with st.sidebar.expander("Export", icon=":material/download:"):
        for label, (name, make) in files.items():
            mime = "text/" + name.rpartition(".")[2]
            st.download_button(label, make, name, mime, on_click="ignore", width="stretch")
        st.caption("The report ends with the command that repeats this regression.")
