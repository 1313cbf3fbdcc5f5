"""Events as files for other programs and people."""

from reviewer.export.formats import FORMATS, Format, export_events, format_for
from reviewer.export.overwrite import check_target

__all__ = ["FORMATS", "Format", "check_target", "export_events", "format_for"]
