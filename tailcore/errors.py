"""Errors whose message is written for the user."""


class TailcoreError(Exception):
    """Base of every error that tailcore raises on purpose. The message is plain text.

    Examples
    --------
    >>> import tailcore as tc
    >>> try:
    ...     tc.Settings(level=95)
    ... except tc.TailcoreError as error:
    ...     print(error)
    level must be a number from 0.5 to 0.9999, not 95.
    """


class DataError(TailcoreError):
    """A file or table cannot be read as it is, or is past a limit.

    Examples
    --------
    >>> import pandas as pd
    >>> import tailcore as tc
    >>> try:
    ...     tc.Network(pd.DataFrame({"name": ["Alder"]}), None)
    ... except tc.DataError as error:
    ...     print("station_id" in str(error))
    True
    """


class LimitError(DataError):
    """An input is past one of the stated limits."""


class SettingsError(TailcoreError, ValueError):
    """An option has a value that makes no sense. It is a ValueError too.

    Examples
    --------
    >>> import tailcore as tc
    >>> try:
    ...     tc.Settings(events="weeks")
    ... except tc.SettingsError as error:
    ...     print(error)
    events must be one of months, days, not 'weeks'.
    """


class FitError(TailcoreError):
    """The chosen data cannot support the requested estimate.

    A fit that merely fails to converge is returned, with ``converged`` false.

    Examples
    --------
    >>> import tailcore as tc
    >>> margins = tc.fit_margins(tc.load("france-simulated"))
    >>> try:
    ...     tc.fit_dependence(margins, station_ids=["SIM001"])
    ... except tc.FitError:
    ...     print("One station makes no pair.")
    One station makes no pair.
    """
