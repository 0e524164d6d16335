"""Whether a fit can be trusted: what each check found, and what to do about a doubt."""

import math
from collections.abc import Sequence

from tailcore.wording.phrases import SYMBOLS, and_list, month_text

TOPICS = {
    "fit": "Convergence",
    "records": "Records",
    "margins": "Margins",
    "regime": "Regime",
    "tail": "Tail shape",
    "months": "Single months",
}
NO_REFITS = "The fit fails when a month is left out. Lower the threshold, or select more data."
OTHER_REGIME = "The chosen regime goes against a verdict."
UNMOVED = "The shares in 100 and their tests do not depend on the choice."
STAKES_UNKNOWN = "The undecided pairs have too few extremes to say whether rarer risks do."
_BEAR_ON = {
    "records": "the stations named",
    "regime": "rarer extremes",
    "tail": "rarer extremes",
    "months": "θ and η",
}


def answer(doubts: Sequence[str], unchecked: bool = False) -> str:
    """From the topics of the doubtful checks."""
    if "fit" in doubts:
        return "Do not rely on this fit."
    if not doubts:
        return (
            "The checks that could be made raise no doubt." if unchecked else "Yes: no check raises a doubt."
        )
    if "margins" in doubts:
        return "Only with care: the margins are in doubt, and every result rests on them."
    return f"Mostly. Take care with {', and with '.join(dict.fromkeys(_BEAR_ON[topic] for topic in doubts))}."


def convergence(failed: bool) -> str:
    if failed:
        return "The fit did not converge. Choose a simpler model under Advanced, or a lower threshold."
    return "The fit converged."


def margins(poor: int, fitted: int, many: bool, missed: Sequence[str], pollutant: str) -> str:
    """`missed` are the changes, such as "over the years", that the margins leave in the extremes."""
    of = f" for {pollutant}" if pollutant else ""
    text = f"The margins fit badly at {poor or 'none'} of {fitted} stations{of}."
    if many:
        text += " Leave out those that the Margins tab names, and see whether the answers hold."
    if missed:
        text += f" They miss a change {and_list(missed)}, so do not read one from the curves."
    return text


def tail_holds(type: str) -> str:
    return f"For {type} pairs, the model stays inside the envelope."


def tail_leaves(type: str, heavier: bool, least: float, doubtful: bool) -> str:
    """The tail is `heavier` than the model's, or lighter, by a factor of at `least` this."""
    if not doubtful:
        return f"For {type} pairs, the model leaves the envelope, but not far."
    fault, risk = ("rare", "low") if heavier else ("common", "high")
    return (
        f"For {type} pairs, the model seems to make the rarest extremes too {fault}, by "
        f"{float(f'{least:.2g}'):g} times or more. Their risk would then come out too {risk}. "
        "Try a higher threshold, or the other regime."
    )


def one_month(
    type: str, month: int, coefficient: str, estimate: float, without: float, doubtful: bool
) -> str:
    symbol = SYMBOLS[coefficient]
    if not doubtful:
        most = math.ceil(100 * abs(estimate - without)) / 100
        return f"No month moves the average {symbol} by more than {most:.2f}."
    return (
        f"Without {month_text(month)}, {symbol} for {type} pairs would be {without:.2f} in place of "
        f"{estimate:.2f}. Check that month's data, or lower the threshold."
    )


def regime_stakes(
    type: str, band_km: tuple[float, float], linked: float, apart: float, rarer: int, matters: bool
) -> str:
    """`linked` and `apart` are χ at the rarer level, for the undecided pairs where the two differ most."""
    pairs = f"{type} pairs"
    if band_km[1]:
        pairs += f" at {band_km[0]:g}–{band_km[1]:g} km"
    shares = f"{100 * linked:.0f} in 100 if they stay linked, and {100 * apart:.0f} if they drift apart"
    if not matters:
        return f"Nor do rarer risks, much: of extremes {rarer} times rarer, {pairs} would share {shares}."
    return (
        f"Rarer risks do: of extremes {rarer} times rarer, {pairs} would share {shares}. "
        "Try Joint risk under both."
    )
