"""The report of an assessment or a fit, as a page, or as charts and tables."""

from jaxsteel.plots.report.files import export_report, write_report

__all__ = ["export_report", "write_report"]
