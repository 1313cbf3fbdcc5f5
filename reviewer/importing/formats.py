"""Reads an annotation file, whose format is told by its content."""

from collections.abc import Mapping
from datetime import datetime
from pathlib import Path

from reviewer import wording
from reviewer.errors import ReviewerError, file_errors
from reviewer.importing import file_names
from reviewer.importing.alignment import place
from reviewer.importing.columns import ColumnChoice, find_columns
from reviewer.importing.edf import read_edf
from reviewer.importing.fif import read_fif
from reviewer.importing.joining import are_ours, joined
from reviewer.importing.model import Imported
from reviewer.importing.pairing import paired
from reviewer.importing.stages import with_bouts
from reviewer.importing.table import open_table, read_rows
from reviewer.importing.target import Part, Target
from reviewer.importing.time_axis import TimeAxis
from reviewer.importing.vocabulary import meaning, suggests_seizure
from reviewer.recording.formats.edf.header import looks_like_edf
from reviewer.recording.tables import TextTable

_FIF_OPENING = b"\0\0\0\x64\0\0\0\x1f"
_MOST_ANNOTATIONS = 1_000_000


def read_entries(path: Path, *, start: datetime | None, duration_s: float | None) -> Imported:
    """Read an annotation file against a recording's start and length.

    ``duration_s`` is None where there is no recording.
    """
    time_axis = TimeAxis(start and start.replace(tzinfo=None), duration_s)
    return read_for(open_annotations(path), Target(Part(None, time_axis)))


def open_annotations(path: Path) -> TextTable | Path:
    """Return the table that the file holds, or its path if it is EDF+ or FIF."""
    opening = _opening(path)
    return path if opening == _FIF_OPENING or looks_like_edf(opening) else open_table(path)


def listed_files(source: TextTable | Path) -> list[str]:
    """Return the recordings that a table names in a column."""
    if isinstance(source, Path):
        return []
    columns = find_columns(source, Target(Part(None, TimeAxis(None, None))), {}).having("file")
    return list(dict.fromkeys(row.text(c) for c in columns for row in source.rows if row.text(c)))


def near_names(
    source: TextTable | Path, target: Target, choices: Mapping[str, ColumnChoice]
) -> dict[str, str]:
    """Return the names in a table that look like misspellings of the recording's files, each with that file's name."""
    if isinstance(source, Path):
        return {}
    columns = find_columns(source, target, choices).having("file")[:1]
    names = dict.fromkeys(row.text(column) for column in columns for row in source.rows)
    return {name: file_names.name_of(part) for name, part in file_names.near_matches(names, target).items()}


def read_for(
    source: TextTable | Path, target: Target, choices: Mapping[str, ColumnChoice] | None = None
) -> Imported:
    """Return the entries of ``source`` on the time axis of ``target``.

    ``source`` is from ``open_annotations``. ``choices`` say what a table's columns hold, by heading.
    """
    path = source if isinstance(source, Path) else source.path
    if isinstance(source, TextTable):
        contents = read_rows(source, target, choices or {})
    elif choices:
        raise ReviewerError(f"{path}: this is not a table, so it has no columns to choose.")
    else:
        with file_errors(path, "cannot be read"):
            contents = read_fif(path) if _opening(path) == _FIF_OPENING else read_edf(path)
        contents.may_repeat_seizures = not are_ours(contents.items)
    if len(contents.items) > _MOST_ANNOTATIONS:
        raise ReviewerError(f"{path}: the file has more than {_MOST_ANNOTATIONS:,} annotations. Split it.")
    warnings = list(contents.warnings)
    contents.items = with_bouts(contents.items, warnings)
    items = place(path, contents, target.whole.time_axis, warnings)
    entries = (
        joined(items, warnings, are_windows=contents.are_windows)
        if contents.may_repeat_seizures
        else paired(items, warnings)
    )
    called_notes = {item.entry.text for item in items if item.label.lower() == "note"}
    notes = dict.fromkeys(e.text for e in entries if e.type == "note" and e.text not in called_notes)
    unclear = [repr(text[:60]) for text in notes if suggests_seizure(text) and not _is_phase(text)]
    if unclear:
        warnings.append(
            f"These mention seizures but are not plainly one, and are kept as notes: {wording.listing(unclear)}."
        )
    elif notes and all(entry.type == "note" for entry in entries):
        kinds = wording.listing([repr(text[:60]) for text in notes])
        warnings.append(
            f"Nothing in the file is plainly called a seizure, so all are kept as notes: {kinds}."
        )
    return Imported(entries, tuple(f"{path.name}: {warning}" for warning in warnings), contents.duration_s)


def _is_phase(note: str) -> bool:
    """Tell whether a note names a seizure, and is a note only since it lies within one. It has its own warning."""
    return meaning(note).type != "note" and meaning(note).edge != "offset"


def _opening(path: Path) -> bytes:
    with file_errors(path, "cannot be read"), path.open("rb") as file:
        return file.read(8)
