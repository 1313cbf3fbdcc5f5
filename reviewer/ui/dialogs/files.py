"""Asking for a file, and then doing with it what the user chose."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from pathlib import Path
from weakref import WeakKeyDictionary

from PySide6.QtWidgets import QFileDialog, QWidget

from reviewer import wording
from reviewer.errors import NotNowError, ReviewerError
from reviewer.export import check_target
from reviewer.importing import Entry, entries_from_annotations
from reviewer.importing.formats import open_annotations
from reviewer.importing.imported_marks import add_imported
from reviewer.importing.target import target_of
from reviewer.recording import Annotation
from reviewer.recording.formats.table import READERS
from reviewer.review.events import is_seizure_type
from reviewer.study.presets import load_preset, save_preset
from reviewer.ui.dialogs.dialog import ask
from reviewer.ui.dialogs.import_preview import ImportPreview
from reviewer.ui.models.session import Session

_ANNOTATIONS = "Annotations (*.tsv *.csv *.txt *.xlsx *.csv_bi *.tse *.tse_bi *.lbl *.edf *.bdf *.fif)"
_PRESETS = "Presets (*.toml)"
_export_folders: WeakKeyDictionary[Session, Path] = WeakKeyDictionary()


def reporting(session: Session, action: Callable[[], object]) -> object:
    """Do something that may fail in a way that the user can mend, and tell them if it does."""
    try:
        return action()
    except NotNowError as remark:
        return str(remark)
    except ReviewerError as error:
        session.failed.emit(str(error))
        return None


def ask_to_open(parent: QWidget, title: str, kinds: Sequence[str]) -> Path | None:
    dialog = QFileDialog(parent, title)
    dialog.setFileMode(QFileDialog.FileMode.ExistingFile)
    dialog.setNameFilters([*kinds, "All files (*)"])
    return next(iter(_chosen_paths(dialog)), None)


def ask_for_several(parent: QWidget, title: str) -> list[Path]:
    dialog = QFileDialog(parent, title)
    dialog.setFileMode(QFileDialog.FileMode.ExistingFiles)
    return _chosen_paths(dialog)


def ask_for_folder(parent: QWidget, title: str) -> Path | None:
    dialog = QFileDialog(parent, title)
    dialog.setFileMode(QFileDialog.FileMode.Directory)
    return next(iter(_chosen_paths(dialog)), None)


def ask_for_recordings(parent: QWidget, *, folder: bool) -> list[Path]:
    dialog = QFileDialog(parent, "Open a folder as one study" if folder else "Open a recording, or its files")
    dialog.setFileMode(QFileDialog.FileMode.Directory if folder else QFileDialog.FileMode.ExistingFiles)
    if not folder:
        patterns = [
            form for reader in READERS for pattern in reader.patterns for form in (pattern, pattern.upper())
        ]
        dialog.setNameFilters([f"Recordings ({' '.join(patterns)})", "All files (*)"])
        dialog.setOption(QFileDialog.Option.HideNameFilterDetails)
    return _chosen_paths(dialog)


def ask_to_save(parent: QWidget, title: str, kind: str, suggestion: Path) -> Path | None:
    """Ask where to save a file.

    The suggestion gives only the name, since all of a study's exports start in the same folder.
    """
    session = _session_of(parent)
    dialog = QFileDialog(parent, title, str(_export_folder(session) / suggestion.name), kind)
    dialog.setAcceptMode(QFileDialog.AcceptMode.AcceptSave)
    dialog.setDefaultSuffix(suggestion.suffix)
    path = next(iter(_chosen_paths(dialog)), None)
    if path and session:
        _export_folders[session] = path.parent
    return path


def _session_of(widget: QWidget | None) -> Session | None:
    while widget is not None:
        if session := widget.findChild(Session):
            return session
        widget = widget.parentWidget()
    return None


def _export_folder(session: Session | None) -> Path:
    """Return the folder of the study's last export, or else a default.

    It is forgotten with the study, so that nothing lands in another patient's folder.
    """
    if session is None:
        return Path.home()
    if (last := _export_folders.get(session)) and last.is_dir():
        return last
    source, file = session.recording.path, session.study.file
    if source and file and file.is_beside_recording and not session.identity_hidden:
        return source.absolute().parent
    return Path.home()


def import_annotations(parent: QWidget, session: Session, path: Path | None = None) -> str | None:
    path = path or ask_to_open(parent, "Import annotations", [_ANNOTATIONS])
    if path is None:
        return None
    preview = ImportPreview(parent, open_annotations(path), target_of(session.recording))
    imported = preview.imported if ask(preview) else None
    return _adopt(session, imported.entries, path.name, imported.warnings) if imported else None


def import_seizure_notes(session: Session, notes: Sequence[Annotation]) -> str | None:
    """Make events of the seizures that the recording's own annotations mark."""
    entries = entries_from_annotations(notes)
    seizures = [e for e in entries if is_seizure_type(e.type) and e.onset_s <= session.recording.duration_s]
    inside = [
        e if e.onset_s >= 0 else replace(e, onset_s=0.0, duration_s=e.end_s)
        for e in seizures
        if e.onset_s >= 0 or e.end_s > 0
    ]
    early = sum(entry.onset_s < 0 for entry in seizures)
    warning = (
        f"The notes put the onset of {wording.count(early, 'seizure')} before the first sample. "
        "Only what was recorded is marked."
    )
    if not inside:
        return warning if early else "The recording's annotations mark no seizure."
    return _adopt(session, inside, "the recording", [warning] if early else [])


def _adopt(session: Session, entries: Sequence[Entry], origin: str, warnings: Sequence[str]) -> str | None:
    review, summary, clashes = add_imported(session.review, entries, origin)
    if not session.edit(f"Importing from {origin}", review):
        return None
    for warning in (*warnings, *clashes):
        session.warned.emit(warning)
    return summary


def save_settings(parent: QWidget, session: Session) -> str | None:
    if path := ask_to_save(parent, "Save the settings as a preset", _PRESETS, Path("preset.toml")):
        check_target(path)
        save_preset(path, session.settings)
        return f"Saved the preset {path}."
    return None


def load_settings(parent: QWidget, session: Session) -> str | None:
    if path := ask_to_open(parent, "Load a preset", [_PRESETS]):
        session.study.change_settings(load_preset(path, session.settings))
        return f"Loaded the preset {path.name}."
    return None


def _chosen_paths(dialog: QFileDialog) -> list[Path]:
    return list(map(Path, dialog.selectedFiles())) if ask(dialog) else []
