"""The release number, read by the build and written into reports."""

__version__ = "0.2.0"
