"""Reads annotations from other programs and from people's tables, and puts them on a recording's time axis."""

from reviewer.importing.formats import read_entries
from reviewer.importing.joining import entries_from_annotations
from reviewer.importing.model import Entry, Imported

__all__ = ["Entry", "Imported", "entries_from_annotations", "read_entries"]
