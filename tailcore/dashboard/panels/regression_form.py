"""The Regression page's widgets, from a table to a request. They write a formula, as a user could."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from itertools import combinations
from typing import Any

import streamlit as st

from tailcore.dashboard import absent, display, inputs, keeping
from tailcore.dashboard.panels import kept_work
from tailcore.dashboard.panels.regression import ChosenTable, Request, example
from tailcore.errors import FitError, SettingsError, TailcoreError
from tailcore.io.tabular.tables import read_table
from tailcore.regression.formula import quote
from tailcore.regression.options import SHARED, Options
from tailcore.settings import Settings
from tailcore.study.examples import EXAMPLES

_UPLOAD, _PROBLEM = keeping.TABLE, "tailcore.table_problem"
_CHOICE, _FILE = "table", "regression_file"
_YOURS = "Your table"
_SHAPES = {"Smooth": "s({}{by})", "Cyclic": 's({}, bs="cc"{by})', "Line": "{}", "Factor": "factor({})"}
SWITCH = (False, True)
_CYCLIC_NAMES = ("month", "hour")
_MARGINS = {"rank": "Ranks", "gev": "GEV, following the formula", "uniform": "The values are uniform scores"}


@dataclass
class _Upload:
    """A visitor's table, and the values of its widgets, which a reload cannot find in the URL."""

    source: ChosenTable
    size: int
    choices: dict[str, Any] = field(default_factory=dict)

    @property
    def name(self) -> str:
        """What a link calls it."""
        return f"{_YOURS} {keeping.label(self.source.digest)}"


def choose_source() -> ChosenTable:
    """A simulated example or the visitor's upload. Ends the run if the link's upload is not here."""
    linked = next((name for name in inputs.asked(_CHOICE) if name.startswith(_YOURS)), None)
    mine = st.session_state.get(_UPLOAD) or keeping.find(_UPLOAD, linked) or keeping.find(_UPLOAD)
    labels = {linked: "A table that is not here"} if linked else {}
    if mine:
        st.session_state[_UPLOAD], labels[mine.name] = mine, _YOURS
    labels |= {name: name for name in EXAMPLES}
    with st.container(horizontal=True, vertical_alignment="bottom", wrap=False):
        tie = inputs.kept(_CHOICE, labels, next(iter(EXAMPLES)))
        name = st.selectbox("Table", list(labels), format_func=labels.__getitem__, **tie)
        with st.popover("Upload", icon=":material/upload:"):
            st.file_uploader(
                "A CSV, xlsx or Parquet table, a row per observation", key=_FILE, on_change=_take
            )
    if problem := st.session_state.pop(_PROBLEM, None):
        st.error(display.escape(problem), icon=":material/error:")
    if name in EXAMPLES:
        return example(name)
    if not mine or name != mine.name:
        text = f"**This browser does not have that table.** Upload it, or choose another.\n\n{absent.WHY}"
        st.warning(text, icon=":material/link_off:")
        st.stop()
    if not keeping.keep(_UPLOAD, mine.name, mine, mine.size):
        kept_work.too_large("this table")
    return mine.source


def _take() -> None:
    # Streamlit forgets an uploader's file on a change of page, so the table moves to the session.
    if file := st.session_state[_FILE]:
        try:
            table = read_table(file.getvalue(), file.name)
            mine = _Upload(ChosenTable.of(file.name, table), keeping.size_of(table))
            st.session_state[_UPLOAD] = mine
            inputs.choose(_CHOICE, mine.name)
        except TailcoreError as error:
            st.session_state[_PROBLEM] = str(error)


def choose_request(source: ChosenTable, settings: Settings) -> Request:
    """Columns, terms and options. Those that the sidebar has come from `settings`."""
    preset = source.example
    columns = st.multiselect(
        "Columns whose extremes may coincide",
        source.numeric,
        placeholder="Choose two or more",
        wrap=True,
        **kept(source, "columns", source.numeric, list(preset.columns if preset else ())),
    )
    built = st.container()
    memory = f"tailcore.formula.{source.digest}"

    def start_typing() -> None:
        st.session_state[_key(source, "formula")] = st.session_state.pop(memory, "")

    if st.toggle("Type the formula", on_change=start_typing, **kept(source, "typing", SWITCH, False)):
        help = 'Such as `g + s(t, by=g) + s(month, bs="cc") + ti(t, x)`'
        formula = built.text_area("Formula", placeholder="1", help=help, **_typed(source, "formula")) or "1"
    else:
        with built:
            formula = st.session_state[memory] = _build_formula(source, columns)
    with st.expander("Margins, blocks and threshold", icon=":material/tune:"):
        options = _choose_options(source, columns, settings)
    if len(columns) < 2:
        raise FitError("Choose two or more columns of numbers, and then the covariates.")
    return Request(source, tuple(columns), formula, options)


def _key(source: ChosenTable, name: str) -> str:
    return f"{source.example.key if source.example else source.digest}.{name}"


def kept(source: ChosenTable, name: str, options: Iterable[Any], default: Any) -> dict[str, Any]:
    """`inputs.kept` for one table's widget. An upload's stay out of the URL, which would name columns."""
    key = _key(source, name)
    if source.example:
        return inputs.kept(key, options, default)
    choices = st.session_state[_UPLOAD].choices
    start = choices.get(key, default)
    if start is not None:
        st.session_state.setdefault(key, start)
    choices[key] = st.session_state.get(key)
    return {"key": key, "persist_state": "session"}


def _typed(source: ChosenTable, name: str) -> dict[str, Any]:
    """The same for free text."""
    return inputs.kept_text(_key(source, name)) if source.example else kept(source, name, (), None)


def _build_formula(source: ChosenTable, columns: list[str]) -> str:
    preset = list(source.example.covariates if source.example else ())
    chosen = st.multiselect(
        "Covariates",
        source.table.columns,
        placeholder="None",
        wrap=True,
        **kept(source, "covariates", source.table.columns, preset),
    )
    chosen = [name for name in chosen if name not in columns]
    factors = [name for name in chosen if name not in source.numeric + source.dates]
    shapes, rows = {}, {}
    for name in chosen:
        if name not in factors:
            rows[name] = st.container(horizontal=True, vertical_alignment="bottom", wrap=False)
            usual = int(name.lower() in _CYCLIC_NAMES and name in source.numeric)
            offered = list(_SHAPES) if name in source.numeric else ["Smooth", "Factor"]
            shapes[name] = rows[name].selectbox(
                display.escape(name), offered, **kept(source, f"shape.{name}", offered, offered[usual])
            )
    terms = [quote(name) for name in factors]
    factors += [name for name, shape in shapes.items() if shape == "Factor"]
    curved = [name for name, shape in shapes.items() if shape in ("Smooth", "Cyclic")]
    for name, shape in shapes.items():
        by = None
        if factors and name in curved:
            by = rows[name].selectbox(
                "A curve for each",
                factors,
                None,
                placeholder="One curve",
                **kept(source, f"by.{name}", factors, None),
            )
        terms.append(_SHAPES[shape].format(quote(name), by="" if by is None else f", by={quote(by)}"))
    if pairs := {f"{a} × {b}": (a, b) for a, b in combinations(curved, 2)}:
        for label in st.multiselect(
            "Interactions", list(pairs), placeholder="None", **kept(source, "interactions", pairs, [])
        ):
            bases = ['"cc"' if shapes[name] == "Cyclic" else '"cr"' for name in pairs[label]]
            cyclic = f", bs=c({', '.join(bases)})" if '"cc"' in bases else ""
            terms.append(f"ti({', '.join(map(quote, pairs[label]))}{cyclic})")
    formula = " + ".join(terms) or "1"
    st.code(formula, None, wrap_lines=True)
    return formula


def _choose_options(source: ChosenTable, columns: list[str], settings: Settings) -> Options:
    margins = st.selectbox(
        "Margins",
        list(_MARGINS),
        format_func=_MARGINS.__getitem__,
        help="Ranks suit columns that behave the same at all covariate values. If a column has a season or a "
        "trend of its own, choose GEV, or that would pass for dependence.",
        **kept(source, "margins", _MARGINS, Options.margins),
    )
    block = st.selectbox(
        "Block column",
        source.table.columns,
        None,
        placeholder="None: rows are independent",
        help="Rows with one value here, such as a date, depend on each other and are resampled together.",
        **kept(source, "block", source.table.columns, None),
    )
    varying = st.toggle(
        "Threshold follows the covariates",
        help="Keeps the same share of extreme rows everywhere. One threshold for all leaves few where "
        "dependence is weak.",
        **kept(source, "varying", SWITCH, False),
    )
    omega: tuple[float, ...] | None = (settings.omega,)
    if len(columns) > 2:
        help = "A weight for each column, adding up to 1. The sidebar's ω is for pairs."
        typed = st.text_input("Direction ω", placeholder="All equal", help=help, **_typed(source, "omega"))
        try:
            omega = tuple(map(float, typed.replace(",", " ").split())) or None
        except ValueError:
            raise SettingsError("The direction ω must be numbers, such as 0.2, 0.3, 0.5.") from None
    shared = {name: getattr(settings, name) for name in SHARED}
    return Options(omega=omega, margins=margins, block=block, varying_threshold=varying, **shared)
