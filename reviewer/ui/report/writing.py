"""The report's sections in order, on numbered A4 pages."""

import re
from importlib.metadata import version
from pathlib import Path

from PySide6.QtCore import QBuffer, QIODevice, QMarginsF
from PySide6.QtGui import QPageSize, QPainter, QPdfWriter

from reviewer import atomic
from reviewer.export import check_target
from reviewer.report import Report
from reviewer.report.imprint import Imprint
from reviewer.report.signing import Addendum, signed_words
from reviewer.ui.fonts import start_with_fonts
from reviewer.ui.report import sections
from reviewer.ui.report.clinical import add_clinical_part, add_marks
from reviewer.ui.report.frame import add_signed_text, add_title, draw_margins
from reviewer.ui.report.maps import Maps
from reviewer.ui.report.overview import add_overview, add_timelines
from reviewer.ui.report.pages import DOTS_PER_INCH, Pages
from reviewer.ui.report.tables import facts, table
from reviewer.ui.report.text_layout import CAPTION, TITLE


def write_report(path: Path, report: Report) -> None:
    """Write the report as a PDF. This is safe on a worker thread once there is a ``QApplication``."""
    check_target(path, writes=[".pdf"])
    start_with_fonts("reviewer", "-platform", "offscreen")
    atomic.write_bytes(path, as_pdf(report.imprint, lay_out(report)))


def as_pdf(imprint: Imprint, pages: Pages) -> bytes:
    # Qt says nothing when a disk fills up, so it writes to memory.
    buffer = QBuffer()
    buffer.open(QIODevice.OpenModeFlag.WriteOnly)
    writer = QPdfWriter(buffer)
    writer.setPageSize(QPageSize(QPageSize.PageSizeId.A4))
    writer.setPageMargins(QMarginsF())
    writer.setResolution(DOTS_PER_INCH)
    writer.setTitle("EEG report")  # Never the file's name, which may be the patient's.
    writer.setCreator("Seizure Reviewer")
    with QPainter(writer) as painter:
        for index in range(len(pages.pages)):
            if index:
                writer.newPage()
            draw_page(painter, imprint, pages, index)
    content = bytes(buffer.data().data())
    return _undated(content) if imprint.deidentified else content


def draw_page(painter: QPainter, imprint: Imprint, pages: Pages, index: int) -> None:
    for draw, box in pages.pages[index]:
        painter.save()
        draw(painter, box)
        painter.restore()
    draw_margins(painter, imprint, f"Page {index + 1} of {len(pages.pages)}")


def lay_out(report: Report | Addendum) -> Pages:
    if isinstance(report, Addendum):
        return _lay_out_addendum(report)
    pages, maps = Pages(report.redaction.of_any_text if report.redaction else str), Maps(report)
    add_title(pages, report.imprint)
    if report.imprint.earlier:
        pages.warning("This is made from the review as it is now. It is not the report that was signed.")
    add_clinical_part(pages, report)
    pages.turn()
    add_timelines(pages, report)
    sections.add_chosen_figures(pages, report, maps)
    for seizure in report.figures:
        sections.add_seizure(pages, report, maps, seizure)
    if report.figures:
        pages.turn()
    if any(seizure.maps for seizure in report.figures):
        sections.add_ranking(pages, report, maps)
    if report.appendix:
        pages.turn()
        pages.text("Appendix", TITLE)
        for section in report.sections:
            sections.add_section(pages, maps, section)
        _add_technical_part(pages, report)
    if not pages.pages[-1]:
        pages.pages.pop()
    return pages


def _lay_out_addendum(addendum: Addendum) -> Pages:
    pages = Pages()
    add_title(pages, addendum.imprint)
    pages.text(f"The report follows, unchanged. {signed_words(addendum.imprint.earlier)}")
    pages.heading("Changed since the last signature")
    if addendum.changes:
        rows = [[was or "Not there.", now or "Removed."] for was, now in addendum.changes]
        table(pages, {"As it was signed": 1, "Now": 1}, rows)
        pages.text("The report’s counts, maps and ranking do not take these changes in.", CAPTION)
    else:
        pages.text("No verdict, mark or text has changed.")
    add_signed_text(pages, addendum.imprint, "Addendum", addendum.text or "No comment is added.")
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
