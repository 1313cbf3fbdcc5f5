"""Reads annotations from other programs and from people's tables, and puts them on a recording's time axis."""

from reviewer.importing.formats import read_entries
from reviewer.importing.model import Entry, Imported
from reviewer.importing.pairing import entries_from_annotations

__all__ = ["Entry", "Imported", "entries_from_annotations", "read_entries"]
