"""Everything that docs/python.md supports is documented and typed, and its example runs."""

import doctest
import inspect
import re
from dataclasses import fields
from functools import cache, cached_property
from pathlib import Path
from typing import Literal, get_args, get_origin, get_type_hints

import pytest

import tailcore as tc
from tailcore import settings
from tailcore.io import options as importing
from tailcore.keywords import ImportKeywords, RegressionKeywords, SettingsKeywords
from tailcore.regression.options import Options

ROOT = Path(__file__).parents[1]


def supported_members():
    """(class, member) for each entry of the manual's table."""
    manual = (ROOT / "docs" / "python.md").read_text(encoding="utf-8")
    rows = [re.findall(r"`(\w+)`", line) for line in manual.splitlines() if line.startswith("| `")]
    return [(owner, member) for owner, *members in rows for member in members]


CALLABLES = {name: getattr(tc, name) for name in tc.__all__ if name != "__version__"}
ATTRIBUTES = []
for owner, member in supported_members():
    found = getattr(getattr(tc, owner), member, None)
    if callable(found):
        CALLABLES[f"{owner}.{member}"] = found
    else:
        ATTRIBUTES.append((owner, member))
FUNCTIONS = [name for name, target in CALLABLES.items() if not inspect.isclass(target)]


def described(target, *headings):
    """The names that have a description under these headings of a NumPy docstring."""
    parts = re.split(r"^(\w[\w ]*)\n-{3,}\n", inspect.getdoc(target), flags=re.MULTILINE)
    sections = dict(zip(parts[1::2], parts[2::2], strict=True))
    text = "\n".join(sections.get(heading, "") for heading in headings)
    entries = re.findall(r"^(\S.*)\n {4}\S", text, flags=re.MULTILINE)
    return {name.strip("* ") for entry in entries for name in entry.split(" :")[0].split(",")}


def option_types(function):
    """The type of each keyword that ``**options`` stands for."""
    (keywords,) = get_args(inspect.signature(function).parameters["options"].annotation)
    return get_type_hints(keywords)


@pytest.mark.parametrize("name", [*FUNCTIONS, "Settings"])
def test_every_parameter_is_described_and_no_other(name):
    target = CALLABLES[name]
    taken = set(inspect.signature(target).parameters) - {"self"}
    if name in ("regress", "import_files"):  # no public class describes their options
        taken = taken - {"options"} | set(option_types(target))
    assert described(target, "Parameters") == taken


def test_a_networks_parameters_are_described():
    assert described(tc.Network, "Parameters") == {field.name for field in fields(tc.Network)}


@pytest.mark.parametrize("name", FUNCTIONS)
def test_what_comes_back_is_described(name):
    target = CALLABLES[name]
    assert described(target, "Returns") or inspect.signature(target).return_annotation is None


@pytest.mark.parametrize(("owner", "member"), ATTRIBUTES)
def test_every_attribute_is_described(owner, member):
    found = getattr(CALLABLES[owner], member, None)
    if isinstance(found, property | cached_property):
        assert found.__doc__
    else:
        assert member in described(CALLABLES[owner], "Parameters", "Attributes")


@pytest.fixture(scope="module")
def margins_made_once():
    """Most examples start from the same few margins."""
    with pytest.MonkeyPatch.context() as patch:
        for name in ("load", "fit_margins"):
            patch.setitem(vars(tc), name, cache(getattr(tc, name)))
        yield


@pytest.mark.parametrize("name", CALLABLES)
def test_the_example_runs(name, margins_made_once):
    example = doctest.DocTestParser().get_doctest(inspect.getdoc(CALLABLES[name]), {}, name, None, None)
    outcome = doctest.DocTestRunner().run(example)
    assert outcome.attempted
    assert not outcome.failed


def test_options_are_typed_through_any_decorator():
    taking = [name for name in FUNCTIONS if "options" in inspect.signature(CALLABLES[name]).parameters]
    assert "fit_dependence" in taking
    assert all(option_types(CALLABLES[name]) for name in taking)


def test_the_typed_options_are_the_real_ones():
    def names(holder):
        return {field.name for field in fields(holder)}

    assert set(get_type_hints(SettingsKeywords)) == names(tc.Settings) - {"margins"} | {"covariate"}
    assert set(get_type_hints(RegressionKeywords)) == names(Options)
    assert set(get_type_hints(ImportKeywords)) == names(importing.ImportOptions)


def test_the_typed_choices_are_the_real_ones():
    def literals(hint):
        if get_origin(hint) is Literal:
            return set(get_args(hint))
        return set().union(*map(literals, get_args(hint)))

    def choices(keywords):
        return {name: literals(hint) for name, hint in get_type_hints(keywords).items() if literals(hint)}

    def as_sets(**allowed):
        return {name: set(values) for name, values in allowed.items()}

    shared = as_sets(regime=settings.REGIMES, method=settings.METHODS, smoothing=settings.SMOOTHING)
    own = as_sets(model=settings.MODELS, events=settings.EVENTS, statistic=settings.STATISTICS)
    assert choices(SettingsKeywords) == shared | own
    assert choices(RegressionKeywords) == shared | as_sets(margins=settings.MARGINS)
    assert choices(ImportKeywords) == as_sets(**importing.CHOICES, accept=importing.DOUBTS)


def test_the_citation_names_this_version():
    assert f"\nversion: {tc.__version__}\n" in (ROOT / "CITATION.cff").read_text(encoding="utf-8")
