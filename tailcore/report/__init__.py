"""One self-contained HTML report of a network's analysis."""

from tailcore.report.build import build_report

__all__ = ["build_report"]
