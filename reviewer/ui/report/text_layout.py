"""Plain text, measured and broken into lines. Nothing is ever read as markup."""

import re
from dataclasses import dataclass

from PySide6.QtCore import QRectF, Qt
from PySide6.QtGui import QColor, QFont, QFontMetricsF, QPainter

from reviewer.ui.theme import LIGHT

Align = Qt.AlignmentFlag
_JOINERS = "\u200c\u200d\u200e"
_SHAPED = re.compile("[\u0300-\u036f\u0590-\u1cff]")
_FAMILIES = ["Helvetica Neue", "Arial", "Liberation Sans", "Nimbus Sans", "DejaVu Sans"]


@dataclass(frozen=True)
class Style:
    """A size, weight and colour of text."""

    size: int = 12
    bold: bool = False
    colour: str = LIGHT.ink

    @property
    def leading(self) -> int:
        return round(self.size * 1.35)

    def font(self, text: str = "") -> QFont:
        font = QFont(_FAMILIES)
        font.setPixelSize(self.size)
        font.setBold(self.bold)
        # Hinting fits letters to a screen's pixels, and spaces them unevenly on paper.
        font.setHintingPreference(QFont.HintingPreference.PreferNoHinting)
        # A ligature would keep a search for "file" from finding it, but Arabic and Indic letters must join.
        if not _SHAPED.search(text):
            font.setStyleStrategy(QFont.StyleStrategy.PreferNoShaping)
        return font

    def width(self, text: str) -> float:
        return QFontMetricsF(self.font(text)).horizontalAdvance(text)

    def write(self, painter: QPainter, box: QRectF, text: str, align: Align = Align.AlignLeft) -> None:
        """Draw one line, shortened in the middle if it does not fit."""
        font = self.font(text)
        text = QFontMetricsF(font).elidedText(_plain(text), Qt.TextElideMode.ElideMiddle, box.width() + 2)
        painter.setFont(font)
        painter.setPen(QColor(self.colour))
        painter.drawText(box, align | Align.AlignVCenter | Qt.TextFlag.TextDontClip, text)

    def wrap(self, text: str, width: float) -> list[str]:
        measure, lines = QFontMetricsF(self.font(text)).horizontalAdvance, []
        for paragraph in text.splitlines():
            line: str | None = None
            for word in _plain(paragraph).split(" "):
                if line is not None and measure(f"{line} {word}") <= width:
                    line += f" {word}"
                    continue
                lines += [] if line is None else [line]
                line = ""
                for letter in [word] if measure(word) <= width else word:
                    if line and measure(line + letter) > width:
                        lines.append(line)
                        line = ""
                    line += letter
            lines.append(line or "")
        return lines


TITLE = Style(22, bold=True, colour=LIGHT.second_ink)
HEADING = Style(15, bold=True, colour=LIGHT.second_ink)
BODY, STRONG = Style(), Style(bold=True)
SMALL, SMALL_STRONG = Style(11), Style(11, bold=True)
CAPTION, TINY = Style(10, colour="#454b55"), Style(9, colour="#454b55")


def _plain(text: str) -> str:
    return "".join(
        letter if letter.isprintable() or letter in _JOINERS else " " for letter in text.replace("\t", "    ")
    )
