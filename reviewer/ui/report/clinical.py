"""The part of the report that is signed: from the patient to the impression."""

from collections.abc import Sequence

from PySide6.QtCore import QLineF, QRectF
from PySide6.QtGui import QPainter

from reviewer import wording
from reviewer.analyses.table import TYPES
from reviewer.anatomy.places import by_region
from reviewer.report import Report
from reviewer.review import Mark, Verdict
from reviewer.review.events import is_seizure
from reviewer.review.report_form import DETAILS, SECTIONS
from reviewer.ui.report import sections
from reviewer.ui.report.pages import WIDTH, Pages, pen
from reviewer.ui.report.tables import facts, paired_facts, table
from reviewer.ui.report.text_layout import BODY, CAPTION, SMALL, STRONG
from reviewer.ui.theme import LIGHT

_SIGNING_HEIGHT = 56


def add_clinical_part(pages: Pages, report: Report) -> None:
    _add_details(pages, report)
    if history := _typed(report, "history"):
        pages.heading(SECTIONS["history"], keep=30)
        pages.text(history)
    pages.heading("Background, sleep and activation", keep=40)
    keys = ("background", "sleep", "activation")
    facts(pages, [(SECTIONS[key], _typed(report, key) or "Not described.") for key in keys])
    _add_interictal(pages, report)
    _add_events(pages, report)
    if report.marks.other:
        pages.heading("Other marks and notes", keep=80)
        add_marks(pages, report, report.marks.other)
    _add_impression(pages, report)


def add_marks(pages: Pages, report: Report, marks: Sequence[Mark]) -> None:
    rows = [
        [
            report.state.clock(mark.onset_s),
            wording.duration(mark.duration_s) if mark.duration_s else "",
            _kind(mark),
            ", ".join(mark.channels),
            mark.note,
        ]
        for mark in marks
    ]
    if rows:
        table(pages, {"Time": 92, "Length": 56, "Type": 150, "Channels": 100, "Note": 282}, rows)


def _kind(mark: Mark) -> str:
    name = TYPES.get(mark.type, mark.type)
    if mark.verdict is Verdict.REJECTED:
        name = "Not a seizure" if is_seizure(mark) else f"Rejected: {name}"
    if mark.verdict is Verdict.UNSURE:
        name += ", unsure"
    return f"{name}, imported and not confirmed here" if mark.is_imported else name


def _typed(report: Report, key: str) -> str:
    return report.state.review.report.texts.get(key, "").strip()


def _add_details(pages: Pages, report: Report) -> None:
    details, absent = report.details, "Withheld" if report.deidentified else "Not given"
    labels = DETAILS | {"age": "Age"}
    patient = [(labels[key], details[key] or absent) for key in ("name", "code", "birth_date")]
    patient += [(labels[key], details[key]) for key in ("age", "sex", "referrer") if details[key]]
    study = [(labels["recorded"], details["recorded"] or absent), *report.summary]
    pages.heading("Patient and study")
    paired_facts(pages, patient, study)


def _add_interictal(pages: Pages, report: Report) -> None:
    pages.heading(SECTIONS["interictal"], keep=60)
    marks = report.marks.interictal
    accepted = [line for section in report.sections for line in section.accepted]
    pages.text(_typed(report, "interictal") or ("" if marks or accepted else "Not described."))
    add_marks(pages, report, marks)
    for line in accepted:
        pages.text(line)
    if unreviewed := "; ".join(filter(None, (section.unreviewed for section in report.sections))):
        pages.warning(f"Detected and not reviewed: {unreviewed}. See “Automatic analysis”.")


def _add_events(pages: Pages, report: Report) -> None:
    pages.heading(SECTIONS["events"], keep=110 if report.listed else 40)
    pages.text(_typed(report, "events"))
    if report.listed or not report.marks.events:
        sections.add_seizure_table(pages, report)
    add_marks(pages, report, report.marks.events)
    if contacts := report.state.review.implant.onset_contacts:
        pages.text(f"Onset contacts marked by the reader: {', '.join(contacts)}.", STRONG)
    pages.text(report.tally, SMALL)
    if leaders := by_region(report.leaders.stable, report.anatomy.places):
        pages.text(
            f"Computed leaders, which are not a person’s finding: {leaders}. See the ranking of contacts.",
            SMALL,
        )
    if limits := len(report.warnings):
        pages.warning(
            f"“Technical details” has {wording.count(limits, 'warning')} on the recording or its analysis."
        )


def _add_impression(pages: Pages, report: Report) -> None:
    """Add the impression and the lines to sign. A signature never stands on a page without the end of what it signs."""
    lines = BODY.wrap(report.state.review.conclusion.strip() or "No impression has been written.", WIDTH)
    pages.heading("Impression", keep=min(len(lines), 8) * BODY.leading + _SIGNING_HEIGHT + 16)
    for left, line in zip(range(len(lines), 0, -1), lines, strict=True):
        pages.need(BODY.leading + (_SIGNING_HEIGHT + BODY.leading if left <= 2 else 0))
        pages.put_line(line, BODY)
        pages.skip(BODY.leading)

    def draw(painter: QPainter, box: QRectF) -> None:
        y = box.bottom() - 15
        for label, left, width in (("Reader", 0, 250), ("Signature", 270, 260), ("Date", 550, 130)):
            x = box.left() + left
            painter.setPen(pen(LIGHT.ink))
            painter.drawLine(QLineF(x, y, x + width, y))
            CAPTION.write(painter, QRectF(x, y + 1, width, 14), label)
        STRONG.write(painter, QRectF(box.left(), y - 18, 250, 16), pages.shown(report.reader))

    pages.block(draw, _SIGNING_HEIGHT)
