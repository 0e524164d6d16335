"""A table of covariates: a date, then anything that has one value a day for the whole network."""

import numpy as np
import pandas as pd

from tailcore.errors import DataError
from tailcore.io.dataset.tables import Unguard, further_columns, sheet_notes
from tailcore.io.tabular import timestamps
from tailcore.io.tabular.sources import Source, clear_errors
from tailcore.io.tabular.tables import only_table, texts
from tailcore.io.vocabulary import ROLES
from tailcore.network_days import checked_covariates
from tailcore.wording import importing_days as words


def read_covariates(source: Source, notes: list[str], unguard: Unguard = str) -> pd.DataFrame:
    with clear_errors(source.name):
        table = only_table(source, ROLES["date"])
        if (date := table.position("date", *ROLES["date"])) is None:
            raise DataError(words.no_date_column(table.names))
        whole = table.read(range(len(table.names)))
        ticks, rate = timestamps.Dates(lambda: [whole[date]], None, None)(whole[date])
        seconds = ticks // rate
        if (wrong := (seconds < timestamps.FIRST_SECOND) | (seconds >= timestamps.END_SECOND)).any():
            raise DataError(f"{texts(whole[date])[wrong.argmax()][:40]!r} is not a date.")
        found = further_columns(table, whole, [date], ["date"], unguard)
        covariates, remarks = checked_covariates(found.assign(date=np.asarray(seconds).view("M8[s]")))
    notes += [*sheet_notes(source, table), *remarks]
    return covariates
