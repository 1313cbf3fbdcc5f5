"""What the PDF report says. Drawing it is the window package's job."""

from reviewer.report.content import Report, gather

__all__ = ["Report", "gather"]
