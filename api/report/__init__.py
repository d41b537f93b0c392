"""The day's report: one self-contained, printable HTML file."""

from api.report.page import report_html
