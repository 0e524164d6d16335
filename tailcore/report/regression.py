"""One regression as a self-contained HTML report."""

import shlex
from collections.abc import Iterator
from dataclasses import asdict

from tailcore.diagnostics import regression as checks
from tailcore.diagnostics import wording as diagnostics
from tailcore.errors import FitError
from tailcore.parallel import one_blas_thread
from tailcore.plots import regression as plots
from tailcore.regression import Regression
from tailcore.regression import wording as say
from tailcore.regression.partial_effects import describe, typical_values
from tailcore.report import markup
from tailcore.showing import SIMULATED
from tailcore.version import __version__
from tailcore.wording.phrases import SYMBOLS, and_list

_TERMS = {
    "term": "Term",
    "estimate": "Estimate (link's scale)",
    "se": "Standard error",
    "edf": "Degrees of freedom",
    "p_value": "p-value",
    "dependence": "Dependence",
}


@one_blas_thread
def regression_report(fit: Regression, name: str = "A table", *, simulated: bool = False) -> str:
    """The text of an HTML file that opens offline. `name` says which table was fitted."""
    sample, verdicts = fit.sample, checks.verdict(fit)
    alerts = [SIMULATED] if simulated else []
    alerts += filter(None, [say.wrong_regime(verdicts["verdict"], fit.tally.regime.linked), *fit.warnings])
    shown = say.verdicts_shown(verdicts)
    body = [
        markup.heading(name, 1),
        markup.paragraph(f"Do the extremes of {and_list(sample.columns)} come together, and when?"),
        markup.paragraph(
            f"{SYMBOLS[fit.coefficient]} from the {fit.events:,} most extreme of {fit.rows:,} rows, by the "
            f"{fit.options.method} method. Formula: {sample.formula}",
            "aside",
        ),
        *(markup.paragraph(alert, "alert") for alert in alerts),
        *_results(fit),
        markup.heading("Verdict: do the rarest extremes still come together?"),
        markup.paragraph(say.verdict_advice(verdicts["verdict"])),
        markup.table(shown, {title: title for title in shown}, {}),
        markup.bullets(say.verdict_reasons(verdicts)),
        markup.paragraph(f"Each limit is one-sided, at 95%. {say.MIXING}", "aside"),
    ]
    for title, write in (
        ("Does the answer depend on the threshold?", _threshold),
        ("Does the tail have the assumed shape?", _shape),
    ):
        try:
            part = write(fit)
        except FitError as error:
            part = markup.paragraph(str(error))
        body += [markup.heading(title), part]
    notes = fit.notes[len(fit.warnings) :]
    body += [
        markup.heading("What was left out or assumed"),
        markup.bullets(notes) if notes else markup.paragraph("Nothing."),
        markup.heading("Settings and version"),
        markup.paragraph(f"Made by tailcore {__version__}. To repeat it:"),
        markup.preformatted(command(fit) + " --report report.html"),
    ]
    page_title = f"{name}: tail dependence"
    if simulated:
        page_title += " (simulated data)"
    return markup.document(page_title, body)


def command(fit: Regression) -> str:
    """The command that repeats a fit, quoted for a POSIX shell."""
    columns = ",".join(
        '"{}"'.format(c.replace('"', '""')) if set(c) & set(',"') else c for c in fit.sample.columns
    )
    words = ["tailcore", "regress", "TABLE", f"--columns={columns}", f"--formula={fit.sample.formula}"]
    for name, value in asdict(fit.options).items():
        flag = "--" + name.replace("_", "-")
        if isinstance(value, bool):
            if value:
                words.append(flag)
        elif value is not None:
            words.append(f"{flag}={','.join(map(str, value)) if isinstance(value, tuple) else value}")
    return shlex.join(words)


def _results(fit: Regression) -> Iterator[str]:
    scale, typical = fit.scale, typical_values(fit.sample)
    held = ""
    if len(typical) > 1:
        held = f" While one covariate moves, the others stay at {describe(typical)}."
    way = say.which_way(scale.name, scale.independent, scale.fully_dependent)
    yield markup.heading("Effects")
    yield markup.figure(
        plots.effects_figure(fit), alt="Each term's effect", caption=f"{way}{held} {fit.band_method}"
    )
    yield markup.heading("Terms")
    yield markup.paragraph(say.link_scale(scale.name, scale.lowest_rate, scale.dimension))
    yield markup.table(
        say.terms_shown(fit.summary()), _TERMS, {"estimate": ".3f", "se": ".3f", "edf": ".1f", "p_value": ""}
    )
    yield markup.paragraph(say.term_tests(fit.options.method, fit.options.block), "aside")


def _threshold(fit: Regression) -> str:
    table = checks.by_level(fit)
    both = (plots.threshold_figure(fit, table, regime) for regime in fit.tally.regime.both)
    return markup.figure(*both, alt="Dependence by threshold level", caption=diagnostics.LEVEL, height=300)


def _shape(fit: Regression) -> str:
    return markup.figure(
        plots.residual_figure(checks.exponential_qq(fit)), alt="QQ plot", caption=say.QQ, height=320
    )
