"""The table of formats, and how a file's format is told from its content."""

from contextlib import suppress
from pathlib import Path

from reviewer.errors import ReviewerError, file_errors
from reviewer.recording.formats import (
    ant,
    blackrock,
    brainvision,
    curry,
    edf,
    eeglab,
    egi,
    fif,
    mef3,
    micromed,
    neuralynx,
    nicolet,
    nihon_kohden,
    nwb,
    persyst,
    unsupported,
)
from reviewer.recording.formats.common.companion_files import opening_bytes
from reviewer.recording.source import Reader, Source

# Nihon Kohden's .EEG has a signature and BrainVision's .eeg has none, so the former is asked first.
READERS = (
    edf.READER,
    nihon_kohden.READER,
    fif.READER,
    eeglab.READER,
    brainvision.READER,
    persyst.READER,
    nicolet.READER,
    micromed.READER,
    nwb.READER,
    mef3.READER,
    curry.READER,
    ant.READER,
    blackrock.READER,
    neuralynx.READER,
    egi.READER,
)


def locate(path: Path) -> tuple[Reader, Path] | None:
    """Return the reader for a file or folder and the path of its recording, or None if no format fits."""
    first_bytes, is_folder = _first_bytes(path), path.is_dir()
    for reader in READERS:
        with suppress(OSError, ValueError):  # A reader may trip over a neighbouring file.
            if (reader.takes_folders or not is_folder) and (main := reader.locate(path, first_bytes)):
                return reader, main
    return None


def open_source(path: Path) -> Source:
    """Open one recording in whichever format it is, or raise an error that says what to do."""
    if found := locate(path):
        reader, main = found
        return reader.open(main)
    if not (first_bytes := _first_bytes(path)):
        raise ReviewerError(f"{path}: the file is empty. Export or copy it again.")
    raise unsupported.refusal(path, first_bytes)


def is_recording(path: Path) -> bool:
    """Tell whether this is a recording, or one of the files that make one up."""
    try:
        return locate(path) is not None
    except ReviewerError:
        return False


def is_named_like_a_recording(path: Path) -> bool:
    return path.suffix.lower() in unsupported.SUFFIXES or f"*{path.suffix.lower()}" in edf.READER.patterns


def _first_bytes(path: Path) -> bytes:
    with file_errors(path, "cannot be opened"):
        return b"" if path.is_dir() else opening_bytes(path)
