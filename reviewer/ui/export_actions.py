"""The commands that hand the work on: events, clips, features and the report."""

from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path
from typing import Any

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QCheckBox, QDialog, QProgressDialog, QSpinBox, QWidget

from reviewer import export, wording
from reviewer.anatomy.imaging import load_imaging
from reviewer.atomic import write_bytes
from reviewer.errors import NotNowError, ReviewerError
from reviewer.export import FORMATS, Format, check_target, format_for
from reviewer.export.clip import write_clip
from reviewer.export.nifti import check_nifti_target, write_nifti
from reviewer.export.table import write_features
from reviewer.report import Report
from reviewer.report.signing import signed_pdf
from reviewer.review.events import is_only_possible
from reviewer.ui.dialogs import files
from reviewer.ui.dialogs.dialog import ask, button_box
from reviewer.ui.models.foreground_job import ForegroundJob
from reviewer.ui.models.session import Session
from reviewer.ui.report import write_report
from reviewer.ui.study_view import StudyView
from reviewer.ui.widgets import form, plain_label

_Work = Callable[[Callable[[float], None]], Sequence[str] | None]
"""A function that writes a file. It is given a function to report the share done to, and may return warnings."""


class ExportProgress(QProgressDialog):
    """A dialog that writes a file in the background and shows the progress. Reading goes on meanwhile."""

    def __init__(self, study_view: StudyView, path: Path, work: _Work) -> None:
        super().__init__("", "Cancel", 0, 100, study_view)
        self._session, self._say, self._path = study_view.session, study_view.status.say, path
        self.setWindowTitle("Writing")
        self.setLabel(plain_label(self._session.shown(path.name)))
        self.setAttribute(Qt.WidgetAttribute.WA_ShowWithoutActivating)
        self.setMinimumDuration(500)
        self._job = job = ForegroundJob(self, self._session)
        job.advanced.connect(self.setValue, Qt.ConnectionType.QueuedConnection)
        job.ended.connect(self.hide)
        job.ended.connect(self.deleteLater)
        self.canceled.connect(job.control.cancel)
        self._session.closing.connect(job.end)
        self.setValue(0)
        job.submit(lambda: [work(self._advance) or ()], self._succeed, self._fail)

    def _advance(self, fraction: float) -> None:
        if self._job.control.cancelled:
            raise ReviewerError("Cancelled.")
        self._job.advanced.emit(min(int(100 * fraction), 99))

    def _succeed(self, warnings: Sequence[str]) -> None:
        for warning in warnings:
            self._session.warned.emit(f"{self._path.name}: {warning}")
        self._say(f"Wrote {self._path}.")

    def _fail(self, message: str) -> None:
        (self._say if self._job.control.cancelled else self._session.failed.emit)(message)


def export_map(study_view: StudyView) -> None:
    """Ask for a file, and write the map's values to it as a NIfTI on the MRI's grid."""
    state, scene = study_view.session.state, study_view.map_in_use().scene
    if not scene.values:
        raise NotNowError("The map has no values to export yet.")
    if not (state.implant.positions or state.recording.positions):
        raise NotNowError("No contact has a position. Choose Set up the implant in the Map menu.")
    if path := files.ask_to_save(study_view, "Export the map", "NIfTI (*.nii.gz *.nii)", Path("map.nii")):
        check_nifti_target(path, state)
        ExportProgress(
            study_view,
            path,
            lambda _: write_nifti(path, state, load_imaging(state.implant, state.recording.positions), scene),
        )


def export_events(
    study_view: StudyView, file_format: Format | None = None, *, accepted_only: bool = False
) -> str | None:
    """Ask for a file and export the events to it. With no format given, the file's name decides it."""
    session, formats = study_view.session, [file_format] if file_format else list(FORMATS.values())
    kinds = f"{', '.join(f.title for f in formats)} ({' '.join(f'*{f.suffix}' for f in formats)})"
    path = files.ask_to_save(
        study_view, "Export", kinds, _suggestion(session, f"_seizures{formats[0].suffix}")
    )
    if path is None:
        return None
    warnings = export.export_events(
        session.state, path, file_format or format_for(path), accepted_only=accepted_only
    )
    for warning in warnings:
        session.warned.emit(f"Exporting {path.name}: {warning}")
    return f"Exported to {path}."


def export_clip(study_view: StudyView) -> None:
    session = study_view.session
    chosen = list(study_view.reviewing.chosen) or session.review.accepted_seizures
    if not chosen:
        raise NotNowError("Select the events for the clip first, or accept a seizure.")
    options = _ask_for_clip_options(study_view, len(chosen))
    if options is None:
        return
    if path := files.ask_to_save(study_view, "Export a clip", "EDF+ (*.edf)", Path("clip.edf")):
        recording = session.recording
        events = [event for event in session.state.events_and_notes if not is_only_possible(event)]

        write = partial(write_clip, path, recording, chosen, events, **options)
        ExportProgress(study_view, path, lambda progress: write(progress=progress))


def export_features(study_view: StudyView) -> None:
    course = study_view.maps.course()
    if course.value is None or not course.value.table.done.all():
        raise NotNowError(course.words or "The map’s measure is not analysed to the end yet.")
    table = course.value.table
    suggestion = _suggestion(study_view.session, f"_{study_view.viewport.measure}.tsv")
    if path := files.ask_to_save(study_view, "Export the map’s measure", "Tables (*.tsv)", suggestion):
        ExportProgress(study_view, path, lambda _: write_features(path, table))


def export_report(study_view: StudyView, draft: Report | None) -> None:
    """Ask for a file, and write a draft to it or, with None, the signed report of the chosen day."""
    session, day = study_view.session, study_view.report.form.day
    ending = f"_day{day}_report.pdf" if day else "_report.pdf"
    name = Path(f"deidentified{ending}") if draft and draft.deidentified else _suggestion(session, ending)
    if path := files.ask_to_save(study_view, "Write the report", "PDF (*.pdf)", name):
        check_target(path)
        state, file = session.state, session.study.file
        if draft:
            ExportProgress(study_view, path, lambda _: write_report(path, draft))
        elif file:
            check_target(path, writes=[".pdf"])
            ExportProgress(study_view, path, lambda _: write_bytes(path, signed_pdf(state, file, day)))


def _suggestion(session: Session, ending: str) -> Path:
    source = session.recording.path
    return Path(f"{'recording' if source is None or session.identity_hidden else source.stem}{ending}")


def _ask_for_clip_options(parent: QWidget, events: int) -> dict[str, Any] | None:
    """Ask how much a clip holds and whether it may identify the patient. Return ``write_clip``'s options."""
    dialog, margin = QDialog(parent), QSpinBox(maximum=3600, value=60, suffix=" s")
    dialog.setWindowTitle("Export a clip")
    free_text = QCheckBox("Keep notes and annotations, which may name the patient")
    identified = QCheckBox("Keep the patient’s details and the date too")
    words = f"The signal around {wording.count(events, 'event')}, de-identified unless you say otherwise."
    dialog.setLayout(
        form(plain_label(words), {"&Before and after": margin}, free_text, identified, button_box(dialog))
    )
    if not ask(dialog):
        return None
    return {
        "margin_s": margin.value(),
        "identified": identified.isChecked(),
        "free_text": free_text.isChecked(),
    }
