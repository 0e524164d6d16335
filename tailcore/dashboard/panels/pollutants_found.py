"""The pollutants in a visitor's files, and what a day's value is for each."""

import pandas as pd
import streamlit as st

from tailcore.dashboard import display
from tailcore.dashboard.panels import import_controls
from tailcore.dashboard.uploads import Uploads
from tailcore.io.importing.account import days_summary
from tailcore.io.importing.importer import Imported
from tailcore.io.importing.wording.days import STATISTIC_NAMES, day_rule, no_days
from tailcore.network import Network


def years_of(network: Network) -> str:
    years = network.record.maxima["year"]
    return f"{years.min()}–{years.max()}" if years.min() < years.max() else f"{years.min()}"


def _row(network: Network) -> dict[str, object]:
    statistic = STATISTIC_NAMES.get(network.daily_statistic or "", "not stated")
    return {
        "Pollutant": network.pollutant,
        "Unit": network.unit or "not stated",
        "Stations": len(network.measuring_stations),
        "Years": years_of(network),
        "Values": network.frequency or "monthly",
        "A day's value": "" if network.daily is None else statistic,
        "Daily values": 0 if network.daily is None else len(network.daily),
        "Monthly maxima": len(network.maxima),
    }


def draw(uploads: Uploads, outcome: Imported, network: Network, min_coverage: float) -> None:
    networks = network.every_pollutant()
    # A saved dataset's statistic is chosen in the sidebar.
    by_day = [each for each in networks if each.daily is not None and outcome.previews]
    hourly = any(each.frequency == "hourly" for each in by_day)
    if network.others:
        counts = {
            name: st.column_config.NumberColumn(format="%,d") for name in ("Daily values", "Monthly maxima")
        }
        display.table(pd.DataFrame(map(_row, networks)), "pollutants", column_config=counts)
    with st.container(horizontal=True, vertical_alignment="bottom", gap="medium"):
        for each in by_day:
            import_controls.daily_control(uploads, each)
        if network.others and hourly:
            st.caption(day_rule(min_coverage))
        elif not network.others and (network.daily is None or "n_obs" in network.daily):
            st.caption(" ".join(days_summary(network, min_coverage)) or no_days())
