"""Errors whose message is written for the user."""


class TailcoreError(Exception):
    """Base of every error that tailcore raises on purpose. The message is plain text."""


class DataError(TailcoreError):
    """A file or table cannot be read as it is."""


class LimitError(DataError):
    """An input is past one of the stated limits."""


class SettingsError(TailcoreError, ValueError):
    """An option has a value that makes no sense."""


class FitError(TailcoreError):
    """The chosen data cannot support the requested estimate."""
