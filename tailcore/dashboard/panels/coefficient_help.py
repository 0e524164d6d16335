"""The plain words by which every page introduces a coefficient."""

import streamlit as st

from tailcore.dashboard import display, inputs
from tailcore.settings import Settings
from tailcore.tail.coefficients import Coefficient
from tailcore.tail.regimes import Regime
from tailcore.wording.phrases import SYMBOLS

BANDS = ("pointwise", "simultaneous")
_FORMULAS = r"""
Each station's daily value or monthly maximum becomes a score $U$ between 0 and 1, given its own season
and trend. For two stations and a high level $p$:

$$\chi = P(U_2 > p \mid U_1 > p)$$

$$P(U_1 \le p,\ U_2 \le p) \approx p^{\theta} \qquad P(U_1 > p,\ U_2 > p) \approx c\,(1 - p)^{1/\eta}$$

Unrelated stations have $\chi = 1 - p$, $\theta = 2$ and $\eta = 1/2$; fully dependent ones have
$\chi = \theta = \eta = 1$. Only as $p$ nears 1 is $\chi = 2 - \theta$. At a usual level $\chi$ is larger: it
includes what chance alone gives, and $\theta$ is measured on the worst 5% of *pairs*, which is nearly
twice as rare at each station.
In a direction $\omega$, where the two levels differ, the same parts are played by $A(\omega)$ and
$\lambda(\omega)$, with $\theta = 2A(1/2)$ and $\eta = 1 / (2\lambda(1/2))$. Both are 1 under
independence and $\max(\omega, 1 - \omega)$ under full dependence.
"""


def heading(settings: Settings, regime: Regime, *, lead: str = "", captioned: bool = True) -> None:
    """What the regime's coefficient measures, and how to read it; or, with a `lead`, what is drawn of it."""
    scale = Coefficient.of(regime, settings.omega)
    symbol = SYMBOLS[scale.name]
    title = (
        f"How far a pair's extreme {settings.events} overlap"
        if regime.linked
        else f"How well the link lasts as extreme {settings.events} get rarer"
    )
    where = "" if settings.centred else f" At ω = {settings.omega:g}."
    with st.container(gap=None):
        st.markdown(f"#### {title}: {symbol}", anchors=False)
        if captioned or where:
            st.caption((display.escape(f"{symbol} for {lead}") if lead else "Up is stronger") + f".{where}")


def chi_heading(settings: Settings, lead: str | None = "", title: str = "") -> None:
    """With a `lead` in place of the usual explanation; None leaves both out. `title` is a finding's."""
    title = "#### " + (display.escape(title) or f"How often extreme {settings.events} are shared: χ")
    if lead is None:
        st.markdown(title, anchors=False)
        return
    with st.container(gap=None):
        st.markdown(title, anchors=False)
        st.caption(display.escape(lead or about_chi(settings)))


def about_chi(settings: Settings) -> str:
    whose = (
        "of one pollutant, how many the other"
        if settings.with_pollutant
        else "at one station, how many another"
    )
    return f"Of 100 extreme {settings.events} {whose} has too."


def band_choice(key: str) -> str:
    """A choice between pointwise and simultaneous bands."""
    band = st.segmented_control(
        "Bands",
        BANDS,
        required=True,
        format_func=str.capitalize,
        **inputs.kept(key, BANDS, BANDS[0]),
        help="A pointwise band holds at each point taken alone. A simultaneous band is wider, and holds for "
        "a type's whole curve at once: use it when you search the curve for a feature.",
    )
    return str(band)


def formulas() -> None:
    # Only when open: the browser would load its typesetter even for a folded formula.
    folded = st.expander("The formulas", icon=":material/function:", key="formulas", on_change="rerun")
    if folded.open:
        folded.markdown(_FORMULAS)
