"""The stations whose margins deserve a second look."""

import numpy as np
import pandas as pd

from tailcore.margins.result import Margins
from tailcore.margins.scores import POOR_FIT_LEVEL
from tailcore.selection import chosen
from tailcore.settings import Settings


def doubtful_margins(margins: Margins, settings: Settings) -> tuple[pd.DataFrame, str]:
    """The selected stations that fit badly, were simplified or were left out, and a sentence that sums up.

    The table has ``station_id, name, type, months, problem, shape, outliers, ad_p_value``, worst first.
    """
    report = chosen(margins.report, settings)
    faults = (
        (report["ad_p_value"] < POOR_FIT_LEVEL, "fits badly"),
        (report["outliers"] > 0, "has values far outside its margin"),
        (report["status"] != "fitted", report["status"] + ": " + report["reason"]),
    )
    found = np.array([np.where(applies, text, "") for applies, text in faults]).T
    report = report.assign(problem=["; ".join(filter(None, texts)) for texts in found])
    table = report[report["problem"] != ""].sort_values(["poor_fit", "ad_p_value"], ascending=[False, True])

    fitted, tested = (report["status"] != "left out").sum(), report["ad_p_value"].notna().sum()
    sentence = f"{fitted} of {len(report)} selected stations have a margin."
    if tested:
        sentence += (
            f" The test of fit rejects {faults[0][0].sum()} at the {POOR_FIT_LEVEL:.0%} level, where chance "
            f"alone would reject about {tested * POOR_FIT_LEVEL:.1f}. Stations with values far outside their "
            f"margin: {faults[1][0].sum()}."
        )
    elif margins.kind != "gev":
        sentence += f" With {margins.kind} margins there is no fitted distribution to test."
    columns = ["station_id", "name", "type", "months", "problem", "shape", "outliers", "ad_p_value"]
    return table[columns].reset_index(drop=True), sentence
