"""A report's pages on the screen: those of a draft, or those of the PDF that was signed."""

from collections.abc import Callable

from PySide6.QtCore import QRect
from PySide6.QtGui import QColor, QImage, QPainter, QPaintEvent, QPixmap
from PySide6.QtWidgets import QWidget

from reviewer.report.imprint import Imprint
from reviewer.ui.report.pages import Pages
from reviewer.ui.report.writing import draw_page

_WIDTH, _HEIGHT, _GAP = 794, 1123, 12
_MOST_KEPT = 4


class Sheets(QWidget):
    """Pages, one below another. Each is drawn when it comes into view."""

    def __init__(self, count: int, draw: Callable[[QPainter, int], None]) -> None:
        super().__init__()
        self._count, self._draw = count, draw
        self._drawn: dict[int, QPixmap] = {}
        self.setFixedSize(_WIDTH, count * (_HEIGHT + _GAP))

    @classmethod
    def of_draft(cls, imprint: Imprint, pages: Pages) -> "Sheets":
        return cls(len(pages.pages), lambda painter, index: draw_page(painter, imprint, pages, index))

    @classmethod
    def of_pdf(cls, content: bytes) -> "Sheets":
        from pypdfium2 import PdfDocument  # Few starts of the window need it.

        def draw(painter: QPainter, index: int) -> None:
            with PdfDocument(content) as document:
                page = document[index]
                scale = _WIDTH * painter.device().devicePixelRatioF() / page.get_width()
                pixels = page.render(scale=scale, prefer_bgrx=True).to_numpy().copy()
            height, width = pixels.shape[:2]
            painter.drawImage(
                QRect(0, 0, _WIDTH, _HEIGHT), QImage(pixels.data, width, height, QImage.Format.Format_RGB32)
            )

        with PdfDocument(content) as document:
            return cls(len(document), draw)

    def paintEvent(self, event: QPaintEvent) -> None:
        with QPainter(self) as painter:
            for index in range(self._count):
                place = QRect(0, index * (_HEIGHT + _GAP), _WIDTH, _HEIGHT)
                if place.intersects(event.rect()):
                    painter.drawPixmap(place.topLeft(), self._sheet(index))

    def _sheet(self, index: int) -> QPixmap:
        if index not in self._drawn:
            if len(self._drawn) >= _MOST_KEPT:
                del self._drawn[max(self._drawn, key=lambda other: abs(other - index))]
            ratio = self.devicePixelRatioF()
            sheet = self._drawn[index] = QPixmap(round(_WIDTH * ratio), round(_HEIGHT * ratio))
            sheet.setDevicePixelRatio(ratio)
            sheet.fill(QColor("white"))
            with QPainter(sheet) as painter:
                painter.setRenderHints(
                    QPainter.RenderHint.Antialiasing | QPainter.RenderHint.SmoothPixmapTransform
                )
                self._draw(painter, index)
        return self._drawn[index]
