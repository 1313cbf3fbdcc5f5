"""Printing the page of traces that is on the screen."""

import platform

from PySide6.QtCore import QPoint, QRectF, Qt
from PySide6.QtGui import QPagedPaintDevice, QPageLayout, QPainter

from reviewer import wording
from reviewer.errors import ReviewerError
from reviewer.ui import theme
from reviewer.ui.dialogs.dialog import ask
from reviewer.ui.models.session import Session
from reviewer.ui.traces.canvas import Canvas
from reviewer.ui.traces.display_bar import DisplayBar

_CAPTION_PX = 22


def print_page(session: Session, canvas: Canvas, bar: DisplayBar) -> str | None:
    from PySide6.QtPrintSupport import QPrintDialog, QPrinter  # It looks for printers, which can be slow.

    printer = QPrinter(QPrinter.PrinterMode.HighResolution)
    printer.setPageOrientation(QPageLayout.Orientation.Landscape)
    # With no printer, Linux offers a PDF file. The other systems would open no dialog, and say nothing.
    if platform.system() != "Linux" and printer.outputFormat() != QPrinter.OutputFormat.NativeFormat:
        raise ReviewerError("This computer has no printer. Add one in the system's settings.")
    if not ask(QPrintDialog(printer, canvas)):
        return None
    draw_page(printer, session, canvas, bar)
    return "The page is printed."


def draw_page(device: QPagedPaintDevice, session: Session, canvas: Canvas, bar: DisplayBar) -> None:
    """Print the page with a caption. It is scaled to fit, so the scale bar gives the sizes."""
    recording, painter = session.recording, QPainter()
    if not painter.begin(device):
        raise ReviewerError("The printer cannot be used.")
    when = wording.clock(session.viewport.start_s, recording.start, day=True)
    parts = [
        "Simulated data" if session.state.simulated else "",
        "" if session.identity_hidden else recording.name,
        when,
        bar.words,
    ]
    with painter:
        scale = min(device.width() / canvas.width(), device.height() / (canvas.height() + _CAPTION_PX))
        painter.scale(scale, scale)
        font = canvas.font()
        font.setPixelSize(12)
        painter.setFont(font)
        painter.setPen(theme.LIGHT.ink)
        painter.drawText(
            QRectF(0, 0, canvas.width(), _CAPTION_PX),
            Qt.AlignmentFlag.AlignLeft,
            ". ".join(filter(None, parts)),
        )
        painter.drawPixmap(QPoint(0, _CAPTION_PX), canvas.grab())
