"""Recordings: reading files of any format as channels, gaps, annotations and microvolts."""

from pathlib import Path

from reviewer.recording import text
from reviewer.recording.formats.table import is_recording
from reviewer.recording.joining.files import open_files, open_path
from reviewer.recording.model import Annotation, Channel, Correction, Kind, Page
from reviewer.recording.recording import Recording

__all__ = [
    "Annotation",
    "Channel",
    "Correction",
    "Kind",
    "Page",
    "Recording",
    "is_recording",
    "open_recording",
]


def open_recording(path: Path, *more: Path) -> Recording:
    """Open a file, a folder of one patient's files, or several such files as one recording."""
    with text.noting(undeclared := text.Undeclared()):
        source = open_files([path, *more]) if more else open_path(path)
    source.undeclared = undeclared
    return Recording(source)
