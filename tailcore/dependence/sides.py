"""The two sides of a comparison by a covariate: what to call them, and how the levels differ between them."""

from tailcore.chi.suite import compared
from tailcore.covariates.covariate import Covariate, Kind
from tailcore.dependence.curves import Curves
from tailcore.dependence.fit import Fit
from tailcore.dependence.wording import effects as words
from tailcore.settings import AFTER
from tailcore.wording.notes import Note


def model_for(option: str) -> str:
    """The model that shows a covariate. A step keeps the years, or a slow trend would be drawn as one."""
    return "full" if option.startswith(AFTER) else "distance"


def named(covariate: Covariate) -> tuple[str, str]:
    """Its kind, and its name or a step's date."""
    return covariate.kind, covariate.name if covariate.date is None else str(covariate.date)


def side_labels(fit: Curves, covariate: Covariate, values: tuple[float, ...]) -> list[str]:
    return [words.side_label(*named(covariate), value, _southern(fit)) for value in covariate.public(values)]


def side_phrases(fit: Curves, covariate: Covariate, value: float) -> tuple[str, str]:
    """A value and the one that it is compared with, as they stand in a sentence."""
    values = covariate.public([value, dict(compared(covariate))[value]])
    one, other = (words.side_phrase(*named(covariate), value, _southern(fit)) for value in values)
    return one, other


def season_name(fit: Curves, month: int) -> str:
    """Summer for July, or winter south of the equator."""
    return words.side_label(Kind.SEASON, "season", month, _southern(fit))


def level_sentence(fit: Fit, covariate: Covariate, name: str | None, value: float) -> Note | None:
    for change in fit.level_changes:
        if (change.covariate.name, change.type, change.first) == (covariate.name, name, value):
            sides = side_phrases(fit, covariate, value)
            return words.level_change(sides, change.size, change.unit, covariate.kind == Kind.STEP)
    return None


def _southern(fit: Curves) -> bool:
    return bool(fit.cells.pairs.stations["latitude"].median() < 0)
