"""The simulation study as one self-contained HTML page."""

from collections.abc import Iterator

from tailcore.plots.study import error_figure, recovery_figure
from tailcore.report import markup
from tailcore.study.conclusions import NOTICEABLE, check_conclusions
from tailcore.study.designs import DUMMY_LEVEL, EXTREMES, VALUES
from tailcore.study.run import DUMMY_CASES, Study
from tailcore.version import __version__

_TITLE = "Simulation study of tail dependence regression"
_CASES = {
    "archimedean": "Archimedean copula: θ holds only in the limit",
    "logistic": "Logistic copula, α = t − 0.05: θ holds at every threshold",
    "gaussian": "Gaussian copula, ρ = t: η holds only in the limit",
    "inverted-logistic": "Inverted logistic copula, α = t − 0.05: η holds at every threshold",
}


def study_page(study: Study) -> str:
    """The page of a study with every design and level."""
    return markup.document(_TITLE, [*_opening(study), *_figures(study), *_errors(study)])


def _opening(study: Study) -> Iterator[str]:
    yield markup.heading(_TITLE, 1)
    yield markup.paragraph(
        f"The designs of Mhalla, Opitz and Chavez-Demoulin, repeated {study.repetitions} times from seed "
        f"{study.seed} by tailcore {__version__}. Each has {VALUES} values of a covariate t, about "
        f"{EXTREMES} extreme rows at each, and known margins.",
        "aside",
    )
    yield markup.paragraph("Simulated data, not measurements.", "alert")
    for note in study.notes:
        yield markup.paragraph(note, "alert")
    yield markup.heading("Do the paper's conclusions recur?")
    yield markup.paragraph(f"Two errors differ if one is {NOTICEABLE:g} times the other or more.", "aside")
    conclusions = check_conclusions(study)
    yield markup.table(conclusions, {name: name.capitalize() for name in conclusions}, {})


def _figures(study: Study) -> Iterator[str]:
    curves = study.curves
    yield markup.heading("Archimedean copula, with a factor that has no effect")
    caption = f"Mean estimates and the middle 95% of estimates, at level {DUMMY_LEVEL:g}."
    plot = recovery_figure(curves[curves["case"].isin(DUMMY_CASES)])
    yield markup.figure(plot, alt="Estimates of θ beside the truth", caption=caption)
    for case, title in _CASES.items():
        yield markup.heading(title)
        yield markup.figure(error_figure(curves[curves["case"] == case]), alt=f"Error by t and level: {case}")


def _errors(study: Study) -> Iterator[str]:
    yield markup.heading("Errors over all values of t")
    titles = {name: name.capitalize() for name in ("case", "coefficient", "method", "level", "rows", "bias")}
    formats = {"level": ".0%", "rows": ",", "bias": "+.3f", "rmse": ".3f"}
    yield markup.table(study.summary(), titles | {"rmse": "RMSE"}, formats)
