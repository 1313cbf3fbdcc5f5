"""The commands that hand the work on: events, clips, features and the report."""

from collections.abc import Callable
from pathlib import Path

from reviewer import wording
from reviewer.engine import Control
from reviewer.errors import NotNowError
from reviewer.export import FORMATS, Export, Format, check_target, format_for
from reviewer.export.clip import write_clip
from reviewer.export.features import write_features
from reviewer.report import Report
from reviewer.review import Event
from reviewer.review.events import is_only_possible
from reviewer.review.reader_name import reader_name
from reviewer.review.seizures import accepted_seizures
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
    content = Export(session.analysis, session.method, session.findings, _all_events(session), accepted_only)
    warnings = content.write(path, file_format or format_for(path))
    if (analysed_s := session.analysis.recording.duration_s) < session.recording.duration_s:
        newest = wording.duration(session.recording.duration_s - analysed_s)
        warnings.insert(
            0, f"The last {newest} of the recording are not analysed, and have no detections in the file."
        )
    for warning in warnings:
        session.warned.emit(f"Exporting {path.name}: {warning}")
    return f"Exported to {path}."


def export_clip(study_view: StudyView) -> None:
    session = study_view.session
    chosen = list(study_view.reviewing.chosen) or accepted_seizures(session.review)
    if not chosen:
        raise NotNowError("Select the events for the clip first, or accept a seizure.")
    options = ask_for_clip_options(study_view, len(chosen))
    if options is None:
        return
    if path := files.ask_to_save(study_view, "Export a clip", "EDF+ (*.edf)", Path("clip.edf")):
        recording = session.recording
        events = [event for event in _all_events(session) if not is_only_possible(event)]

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
    shown = study_view.map_panel.map_values.table()
    if isinstance(shown, str) or not shown[0].done.all():
        raise NotNowError(
            shown if isinstance(shown, str) else "The map’s measure is not analysed to the end yet."
        )
    table, suggestion = shown[0], _suggestion(study_view.session, f"_{study_view.viewport.measure}.tsv")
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


def _all_events(session: Session) -> list[Event]:
    others = [mark for mark in session.review.marks if not mark.is_seizure]
    return sorted([*session.events, *others], key=lambda event: event.onset_s)


def _suggestion(session: Session, ending: str) -> Path:
    source = session.recording.path
    return Path(f"{'recording' if source is None or session.identity_hidden else source.stem}{ending}")


def _run(study_view: StudyView, path: Path, work: Work) -> None:
    ExportProgress(study_view, study_view.session, path, work).said.connect(study_view.status.say)
