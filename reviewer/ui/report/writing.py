"""The report's sections in order, on numbered A4 pages."""

import re
from importlib.metadata import version
from pathlib import Path

from PySide6.QtCore import QBuffer, QIODevice, QMarginsF, QRectF
from PySide6.QtGui import QPageSize, QPainter, QPdfWriter

from reviewer import atomic
from reviewer.export import check_target
from reviewer.report import Report
from reviewer.ui.fonts import start_with_fonts
from reviewer.ui.report import sections
from reviewer.ui.report.clinical import add_clinical_part, add_marks
from reviewer.ui.report.maps import Maps
from reviewer.ui.report.overview import add_overview
from reviewer.ui.report.pages import BOTTOM, DOTS_PER_INCH, LEFT, WIDTH, Pages, pen
from reviewer.ui.report.tables import facts
from reviewer.ui.report.text_layout import CAPTION, SMALL_STRONG, STRONG, TITLE, Align
from reviewer.ui.theme import LIGHT

_TITLE = "EEG report"
_NOTICE = "Seizure Reviewer is not a certified medical device. A clinician must check every finding."


def write_report(path: Path, report: Report) -> None:
    """Write the report as a PDF. This is safe on a worker thread once there is a ``QApplication``."""
    check_target(path, writes=[".pdf"])
    start_with_fonts("reviewer", "-platform", "offscreen")
    pages = lay_out(report)
    # Qt says nothing when a disk fills up, so it writes to memory.
    buffer = QBuffer()
    buffer.open(QIODevice.OpenModeFlag.WriteOnly)
    writer = QPdfWriter(buffer)
    writer.setPageSize(QPageSize(QPageSize.PageSizeId.A4))
    writer.setPageMargins(QMarginsF())
    writer.setResolution(DOTS_PER_INCH)
    writer.setTitle(_TITLE)  # Never the file's name, which may be the patient's.
    writer.setCreator("Seizure Reviewer")
    with QPainter(writer) as painter:
        for index in range(len(pages.pages)):
            if index:
                writer.newPage()
            draw_page(painter, report, pages, index)
    content = bytes(buffer.data().data())
    atomic.write_bytes(path, _undated(content) if report.deidentified else content)


def draw_page(painter: QPainter, report: Report, pages: Pages, index: int) -> None:
    for draw, box in pages.pages[index]:
        painter.save()
        draw(painter, box)
        painter.restore()
    _draw_margins(painter, report, f"Page {index + 1} of {len(pages.pages)}")


def lay_out(report: Report) -> Pages:
    pages, maps = Pages(report.redaction.of_any_text if report.redaction else str), Maps(report)
    pages.text(_TITLE, TITLE)
    if report.state.simulated:
        pages.warning("Simulated data. This is not a patient’s recording.", STRONG)
    add_clinical_part(pages, report)
    pages.turn()
    sections.add_chosen_figures(pages, report, maps)
    for seizure in report.figures:
        sections.add_seizure(pages, report, maps, seizure)
    if report.figures:
        pages.turn()
    if any(seizure.maps for seizure in report.figures):
        sections.add_ranking(pages, report, maps)
    for section in report.sections:
        sections.add_section(pages, maps, section)
    _add_technical_part(pages, report)
    return pages


def _add_technical_part(pages: Pages, report: Report) -> None:
    pages.heading("Technical details", keep=160)
    day = "" if report.deidentified else f" on {report.made:%Y-%m-%d at %H:%M}"
    made = ("Made", f"With Seizure Reviewer {version('seizure-reviewer')}{day}")
    facts(pages, [*report.technical, made], small=True)
    for warning in report.warnings:
        pages.warning(warning)
    add_overview(pages, report)
    if report.marks.rejected:
        pages.heading("Rejected without a note", keep=80)
        add_marks(pages, report, report.marks.rejected)
    pages.heading("Settings", keep=200 if len(report.settings) > 2 else 110)
    facts(pages, report.settings, small=True)
    pages.text("An event that has a verdict may have been raised at earlier settings.", CAPTION)


def _undated(pdf: bytes) -> bytes:
    """Blank the dates that Qt stamps on a PDF, which lie near the study's.

    The length stays, since a PDF holds offsets.
    """
    pdf = re.sub(rb"(/(?:Creation|Mod)Date ?\(D:)\d{14}", rb"\g<1>19700101000000", pdf)
    return re.sub(rb'(xmp:\w+Date(?:="|>))[\d-]{10}T[\d:]{8}', rb"\g<1>1970-01-01T00:00:00", pdf)


def _draw_margins(painter: QPainter, report: Report, page: str) -> None:
    head, foot = QRectF(LEFT, 34, WIDTH, 16), QRectF(LEFT, BOTTOM + 18, WIDTH, 16)
    details = report.details
    who = [details["name"], details["code"]]
    named = [*(who if any(who) else [report.state.recording.name]), details["recorded"]]
    # The mark keeps the order of the parts after a name that is written from right to left.
    words = "De-identified" if report.deidentified else "\u200e, ".join(filter(None, named))
    CAPTION.write(painter, head.adjusted(0, 0, -130, 0), words)
    style, words = (SMALL_STRONG, "Simulated data") if report.state.simulated else (CAPTION, _TITLE)
    style.write(painter, head, words, Align.AlignRight)
    CAPTION.write(painter, foot, _NOTICE)
    CAPTION.write(painter, foot, page, Align.AlignRight)
    painter.setPen(pen(LIGHT.rule))
    painter.drawLine(head.bottomLeft(), head.bottomRight())
    painter.drawLine(foot.topLeft(), foot.topRight())
