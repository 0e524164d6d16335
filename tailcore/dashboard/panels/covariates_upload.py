"""Adding a table of covariates to the uploaded files, or to the dataset that is open."""

import pandas as pd
import streamlit as st

from tailcore.dashboard import display
from tailcore.dashboard.panels.import_controls import for_page
from tailcore.dashboard.uploads import Uploads
from tailcore.errors import DataError
from tailcore.network import Network

ABOUT = (
    "A table with a date and, for each day, anything that may matter to the whole network: wind, "
    "temperature, an alert in force. Hourly rows are averaged."
)


def added(uploads: Uploads, network: Network) -> Network:
    """The network with the uploaded covariates; or as it is, with a message, if they cannot be used."""
    try:
        return uploads.with_covariates(network)
    except DataError as error:
        st.error(display.escape(f"The covariates were not added. {for_page(error)}"), icon=":material/error:")
        return network


def uploader(uploads: Uploads) -> None:
    key = f"covariates-{uploads.revision}"

    def take() -> None:
        if file := st.session_state[key]:
            uploads.set_covariates((file.name, file.getvalue()))

    st.file_uploader(f"Covariates. {ABOUT}", key=key, on_change=take)
    if uploads.covariates:
        label = display.escape(f"Remove {uploads.covariates[0]}")
        st.button(label, on_click=uploads.set_covariates, args=(None,), icon=":material/delete:")


def overview(network: Network) -> None:
    """A row for each covariate, so that a misread one shows."""
    table = network.covariates
    if table is None:
        return
    rows = []
    for name in table.columns[1:]:
        known = table[["date", name]].dropna()
        values, dates = known[name], known["date"]
        if values.dtype.kind == "f":
            seen = f"{values.min():.4g} to {values.max():.4g}"
        else:
            seen = ", ".join(values.value_counts().index[:5])
            if values.nunique() > 5:
                seen += ", …"
        period = f"{dates.min():%Y-%m-%d} to {dates.max():%Y-%m-%d}" if len(known) else ""
        rows.append((name, seen if len(known) else "", len(known), period))
    display.table(pd.DataFrame(rows, columns=["Covariate", "Values", "Days", "Period"]), "covariates")
