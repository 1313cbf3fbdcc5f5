"""What a report and an addendum share: the letterhead, the title, the margins and the signature."""

from functools import partial

from PySide6.QtCore import QPointF, QRectF, QSizeF, Qt
from PySide6.QtGui import QImage, QPainter

from reviewer.report.imprint import Imprint, when
from reviewer.report.stationery import MOST_LETTERHEAD_LINES, Letterhead
from reviewer.ui.report.pages import BOTTOM, LEFT, WIDTH, Pages, pen
from reviewer.ui.report.text_layout import BODY, CAPTION, SMALL, SMALL_STRONG, STRONG, TITLE, Align, Style
from reviewer.ui.theme import LIGHT

_NOTICE = "Seizure Reviewer is not a certified medical device. A clinician must check every finding."
_DRAFT = "DRAFT, not signed"
_DRAFT_COLOUR = "#a3410a"
_SIGNING_HEIGHT = 50
_LOGO = QSizeF(180, 56)


def add_title(pages: Pages, imprint: Imprint) -> None:
    _add_letterhead(pages, imprint.letterhead)
    if not imprint.signed_at:
        stamp = Style(TITLE.size, bold=True, colour=_DRAFT_COLOUR)
        pages.put(partial(stamp.write, text="DRAFT", align=Align.AlignRight), TITLE.leading)
    pages.text(imprint.title, TITLE, right=90)
    if imprint.simulated:
        pages.warning("Simulated data. This is not a patient’s recording.", STRONG)


def add_signed_text(pages: Pages, imprint: Imprint, heading: str, text: str) -> None:
    """Add a text and its signature, which never stands on a page without the end of what it signs."""
    lines = BODY.wrap(text, WIDTH)
    pages.heading(heading, keep=min(len(lines), 8) * BODY.leading + _SIGNING_HEIGHT + 16)
    for left, line in zip(range(len(lines), 0, -1), lines, strict=True):
        pages.need(BODY.leading + (_SIGNING_HEIGHT + BODY.leading if left <= 2 else 0))
        pages.put_line(line, BODY)
        pages.skip(BODY.leading)
    pages.skip(16)
    pages.rule(LIGHT.ink)
    pages.skip(4)
    if imprint.signed_at:
        pages.text(f"Signed by {imprint.reader} on {when(imprint.signed_at)}", STRONG)
    else:
        prepared = f" Prepared by {imprint.reader}." if imprint.reader else ""
        pages.text(f"Signature: none. This is a draft.{prepared}", STRONG)


def draw_margins(painter: QPainter, imprint: Imprint, page: str) -> None:
    head, foot = QRectF(LEFT, 34, WIDTH, 16), QRectF(LEFT, BOTTOM + 18, WIDTH, 16)
    standing = f"Signed {imprint.signed_at[:10]}" if imprint.signed_at else _DRAFT
    simulated = ["Simulated data"] if imprint.simulated else []
    words = ". ".join([*simulated, *([f"Day {imprint.day}"] if imprint.day else []), standing])
    style = SMALL_STRONG if imprint.signed_at else Style(SMALL.size, bold=True, colour=_DRAFT_COLOUR)
    CAPTION.write(painter, head.adjusted(0, 0, -style.width(words) - 16, 0), imprint.patient)
    style.write(painter, head, words, Align.AlignRight)
    CAPTION.write(painter, foot, _NOTICE)
    CAPTION.write(painter, foot, page, Align.AlignRight)
    painter.setPen(pen(LIGHT.rule))
    painter.drawLine(head.bottomLeft(), head.bottomRight())
    painter.drawLine(foot.topLeft(), foot.topRight())


def _add_letterhead(pages: Pages, letterhead: Letterhead) -> None:
    logo, lines = QImage.fromData(letterhead.logo), letterhead.text.splitlines()[:MOST_LETTERHEAD_LINES]
    if logo.isNull() and not lines:
        return

    def draw(painter: QPainter, box: QRectF) -> None:
        size = QSizeF(logo.size()).scaled(_LOGO, Qt.AspectRatioMode.KeepAspectRatio)
        painter.drawImage(QRectF(QPointF(box.right() - size.width(), box.top()), size), logo)

    if not logo.isNull():
        pages.put(draw, _LOGO.height())
    with pages.beside(0 if logo.isNull() else _LOGO.height()):
        for number, line in enumerate(lines):
            pages.text(line, SMALL if number else Style(14, bold=True), right=_LOGO.width() + 10)
            pages.skip(-4 if line else 0)
    pages.skip(14)
