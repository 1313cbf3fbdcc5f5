"""Finding the files that make up a study, and checking that they belong together."""

import re
from collections.abc import Mapping, Sequence
from contextlib import suppress
from pathlib import Path

from reviewer import wording
from reviewer.errors import ReviewerError, file_errors
from reviewer.recording.bids.source import with_sidecars
from reviewer.recording.formats import table
from reviewer.recording.joining.joined import JoinedSource
from reviewer.recording.source import Source

_BIDS_FOLDERS = ("ieeg/*", "eeg/*", "ses-*/ieeg/*", "ses-*/eeg/*")
_ANONYMOUS_WORDS = {
    "x",
    "m",
    "f",
    "male",
    "female",
    "anonymous",
    "anonymized",
    "anonymised",
    "unknown",
    "no",
    "name",
}


def open_path(path: Path) -> Source:
    """Open a file, or a folder of one patient's files."""
    if table.locate(path) or not path.is_dir():
        return with_sidecars(table.open_source(path))
    return _StudyFiles(path.resolve() if path.name in ("", "..") else path)


def open_files(paths: Sequence[Path]) -> Source:
    """Open the files that the user picked. If they are all that their folder has, the folder is the study."""
    picked = sorted({found[1] if (found := table.locate(path)) else path for path in paths})
    if len(picked) == 1:
        return open_path(picked[0])
    folder = picked[0].parent
    if picked == _recordings_among(_entries(folder))[0]:
        return _StudyFiles(folder)
    return _StudyFiles(folder / f"{picked[0].name} and others", picked)


def studies_in(folder: Path) -> list[Path]:
    """Return a folder's recordings, and its subfolders that hold any. Each is taken for a study of its own."""
    entries = _entries(folder)
    recordings = _recordings_among(entries)[0]
    for entry in entries:
        with suppress(ReviewerError, OSError):
            if entry.is_dir() and not table.locate(entry) and _recordings_among(_entries(entry))[0]:
                recordings += [] if any(entry in one.parents for one in recordings) else [entry]
    return sorted(recordings)


class _StudyFiles(JoinedSource):
    """A study of the ``picked`` files, or of whichever its folder holds. ``known`` files are not opened again."""

    def __init__(
        self, path: Path, picked: Sequence[Path] = (), known: Mapping[Path, Source] | None = None
    ) -> None:
        self._location, self._picked, known = path, picked, known or {}
        entries = [] if picked else [entry for entry in _entries(path) if entry not in known]
        states = _states(entries)
        found, warnings = _recordings_among(entries)
        recordings = picked or sorted({*found, *known})
        if not recordings:
            raise ReviewerError(
                " ".join([f"{path}: this folder holds no recording that can be read.", *warnings])
            )
        self._parts: dict[Path, Source] = {}
        for recording in recordings:
            try:
                self._parts[recording] = known.get(recording) or with_sidecars(table.open_source(recording))
            except ReviewerError as error:
                warnings.append(f"Left out: {error}")
        if not self._parts:
            raise ReviewerError(warnings[-1].removeprefix("Left out: "))
        self._other_states = {entry: state for entry, state in states.items() if entry not in self._parts}
        parts = list(self._parts.values())
        super().__init__(path, parts, [*warnings, *_one_patient(path, parts)])

    def renewed(self) -> Source:
        parts = {path: part.renewed() for path, part in self._parts.items()}
        others = [] if self._picked else [entry for entry in _entries(self._location) if entry not in parts]
        if parts == self._parts and _states(others) == self._other_states:
            return self
        later = _StudyFiles(self._location, self._picked, parts)
        if later._parts != self._parts or later.warnings != self.warnings:
            return later
        self._other_states = later._other_states  # Something that is no recording was saved there.
        return self


def _entries(folder: Path) -> list[Path]:
    with file_errors(folder, "cannot be opened"):
        entries = [*folder.iterdir(), *(path for pattern in _BIDS_FOLDERS for path in folder.glob(pattern))]
    return sorted(entry for entry in entries if not entry.name.startswith("."))


def _states(entries: Sequence[Path]) -> dict[Path, tuple[int, int]]:
    states = {}
    for entry in entries:
        with suppress(OSError):
            status = entry.stat()
            states[entry] = status.st_size, status.st_mtime_ns
    return states


def _recordings_among(entries: Sequence[Path]) -> tuple[list[Path], list[str]]:
    recordings, unreadable = set(), []
    for entry in entries:
        try:
            found = table.locate(entry) if entry.is_dir() or entry.is_file() else None
        except ReviewerError:
            found = None
        if found:
            recordings.add(found[1])
        elif table.is_named_like_a_recording(entry):
            unreadable.append(entry.name)
    warning = f"Left out as empty, damaged or needing export as EDF+: {wording.listing(unreadable)}."
    return sorted(recordings), [warning] if unreadable else []


def _one_patient(path: Path, parts: Sequence[Source]) -> list[str]:
    """Refuse the files of two patients, and return a warning where that can't be ruled out."""
    patients = {_patient(part): part for part in reversed(parts)}
    named = [part for patient, part in patients.items() if patient]
    if len(named) > 1:
        raise ReviewerError(
            f"{path}: {named[0].name} and {named[1].name} name different patients, so they are not joined. "
            "Put each patient's files in a folder of their own."
        )
    if named and len(patients) > 1:
        return [f"{patients[frozenset()].name} names no patient. Check that it belongs to this study."]
    return []


def _patient(part: Source) -> frozenset[str]:
    """Return the words that identify a file's patient, whatever their order, case and punctuation."""
    return frozenset(re.findall(r"[^\W_]+", part.patient.casefold())) - _ANONYMOUS_WORDS
