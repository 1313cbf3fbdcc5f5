"""Laying things out down the page. They are drawn later, once the number of pages is known."""

from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from functools import partial

from PySide6.QtCore import QRectF
from PySide6.QtGui import QColor, QPainter, QPen

from reviewer.ui.report.text_layout import BODY, CAPTION, HEADING, SMALL, Style
from reviewer.ui.theme import LIGHT

DOTS_PER_INCH = 96
LEFT, WIDTH, TOP, BOTTOM = 57.0, 680.0, 68.0, 1055.0
Draw = Callable[[QPainter, QRectF], None]


class Pages:
    """The report's pages as lists of things to draw. ``y`` is how far down the last page is filled."""

    def __init__(self, shown: Callable[[str], str] = str) -> None:
        self.shown = shown
        """The function that redacts every text before it is broken into lines."""
        self.pages: list[list[tuple[Draw, QRectF]]] = [[]]
        self.y = TOP
        self._section = ""

    def turn(self) -> None:
        """Start a fresh page, unless the last one is empty."""
        if self.pages[-1]:
            self.pages.append([])
        self.y = TOP

    def fits(self, height: float) -> bool:
        return self.y + height <= BOTTOM

    def lines_left(self, style: Style) -> int:
        return int((BOTTOM - self.y) // style.leading)

    def need(self, height: float) -> None:
        """Continue the section on a fresh page if this height does not fit."""
        if not self.fits(height):
            self.turn()
            self.put_line(f"{self._section}, continued", CAPTION)
            self.skip(CAPTION.leading + 6)

    def skip(self, height: float) -> None:
        self.y += height

    def put(self, draw: Draw, height: float, left: float = 0.0, width: float = WIDTH) -> None:
        """Place something without moving down, so that something else can go beside it."""
        self.pages[-1].append((draw, QRectF(LEFT + left, self.y, width, height)))

    @contextmanager
    def beside(self, height: float) -> Iterator[None]:
        """Lay out text beside something this high. What follows goes below both."""
        page, bottom = len(self.pages), self.y + height
        yield
        if page == len(self.pages):
            self.y = max(self.y, bottom)

    def block(self, draw: Draw, height: float) -> None:
        self.need(height)
        self.put(draw, height)
        self.skip(height)

    def put_line(self, text: str, style: Style, left: float = 0.0, width: float = WIDTH) -> None:
        self.put(partial(style.write, text=text), style.leading, left, width)

    def put_lines(self, lines: Iterable[str], style: Style, left: float = 0.0, width: float = WIDTH) -> None:
        top = self.y
        for line in lines:
            self.put_line(line, style, left, width)
            self.skip(style.leading)
        self.y = top

    def text(self, text: str, style: Style = BODY, *, left: float = 0.0, right: float = 0.0) -> None:
        for line in style.wrap(self.shown(text), WIDTH - left - right):
            self.need(style.leading)
            self.put_line(line, style, left, WIDTH - left - right)
            self.skip(style.leading)
        self.skip(4 if text else 0)

    def warning(self, text: str, style: Style = SMALL, *, left: float = 0.0, right: float = 0.0) -> None:
        width = WIDTH - left - right
        for line in style.wrap(self.shown(text), width - 14):
            self.need(style.leading)
            self.put(_flag, style.leading, left, width)
            self.put_line(line, style, left + 9, width - 14)
            self.skip(style.leading)
        self.skip(4 if text else 0)

    def heading(self, text: str, *, keep: float = 60.0) -> None:
        """Begin a section. ``keep`` is how much of what follows must share its page."""
        self.skip(12 if self.y > TOP else 0)
        if not self.fits(HEADING.leading + keep):
            self.turn()
        self._section = text = self.shown(text)
        self.put_line(text, HEADING)
        self.skip(HEADING.leading + 1)
        self.rule(LIGHT.second_ink)
        self.skip(6)

    def rule(self, colour: str = LIGHT.rule) -> None:
        self.put(partial(_rule, colour=colour), 0)


def pen(colour: str, width: float = 0.7) -> QPen:
    return QPen(QColor(colour), width)


def _rule(painter: QPainter, box: QRectF, colour: str) -> None:
    painter.setPen(pen(colour))
    painter.drawLine(box.topLeft(), box.topRight())


def _flag(painter: QPainter, box: QRectF) -> None:
    painter.fillRect(box, QColor(LIGHT.warning))
    painter.fillRect(QRectF(box.left(), box.top(), 3, box.height()), QColor(LIGHT.unreviewed))
