"""The commands that hand the work on: events, clips, features and the report."""

from collections.abc import Callable
from pathlib import Path

from reviewer import export
from reviewer.engine import Control
from reviewer.errors import NotNowError
from reviewer.export import FORMATS, Format, check_target, format_for
from reviewer.export.clip import write_clip
from reviewer.export.table import write_features
from reviewer.report import Report
from reviewer.review.events import is_only_possible
from reviewer.review.reader_name import reader_name
from reviewer.ui.dialogs import files, prompts
from reviewer.ui.dialogs.clip_options import ask_for_clip_options
from reviewer.ui.dialogs.export_progress import ExportProgress, Work
from reviewer.ui.dialogs.report_preview import ReportPreview
from reviewer.ui.models.session import Session
from reviewer.ui.report import write_report
from reviewer.ui.study_view import StudyView


def export_events(
    study_view: StudyView, file_format: Format | None, *, accepted_only: bool = False
) -> str | None:
    """With no format given, the file's name tells it."""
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
    options = ask_for_clip_options(study_view, len(chosen))
    if options is None:
        return
    if path := files.ask_to_save(study_view, "Export a clip", "EDF+ (*.edf)", Path("clip.edf")):
        recording = session.recording
        events = [event for event in session.state.events_and_notes if not is_only_possible(event)]

        def write(control: Control, progress: Callable[[float], None]) -> list[str]:
            return write_clip(
                path,
                recording,
                chosen,
                events,
                margin_s=options.margin_s,
                identified=options.identified,
                free_text=options.free_text,
                progress=progress,
            )

        _run(study_view, path, write)


def export_features(study_view: StudyView) -> None:
    course = study_view.maps.course()
    if course.value is None or not course.value.table.done.all():
        raise NotNowError(course.words or "The map’s measure is not analysed to the end yet.")
    table, suggestion = (
        course.value.table,
        _suggestion(study_view.session, f"_{study_view.viewport.measure}.tsv"),
    )
    if path := files.ask_to_save(study_view, "Export the map’s measure", "Tables (*.tsv)", suggestion):

        def write(control: Control, progress: Callable[[float], None]) -> list[str]:
            write_features(path, table)
            return []

        _run(study_view, path, write)


def export_report(study_view: StudyView) -> None:
    """By way of its preview."""
    session = study_view.session
    if not prompts.ask_for_reader(study_view):
        return
    study_view.report_panel.reader.setText(reader_name() or "")
    preview = ReportPreview(study_view, session)

    def save(report: Report) -> None:
        name = Path("deidentified_report.pdf") if report.deidentified else _suggestion(session, "_report.pdf")
        if path := files.ask_to_save(preview, "Write the report", "PDF (*.pdf)", name):
            preview.close()
            check_target(path)

            def write(control: Control, progress: Callable[[float], None]) -> list[str]:
                write_report(path, report)
                return []

            _run(study_view, path, write)

    preview.approved.connect(lambda report: files.reporting(session, lambda: save(report)))
    preview.open()


def _suggestion(session: Session, ending: str) -> Path:
    source = session.recording.path
    return Path(f"{'recording' if source is None or session.identity_hidden else source.stem}{ending}")


def _run(study_view: StudyView, path: Path, work: Work) -> None:
    ExportProgress(study_view, study_view.session, path, work).said.connect(study_view.status.say)
