"""The place in which a timeline is drawn, on the screen or on paper, with its scales and its bands."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import datetime

import numpy as np
from numpy.typing import NDArray
from pyqtgraph import arrayToQPath
from PySide6.QtCore import QLineF, QRectF, Qt
from PySide6.QtGui import QBrush, QColor, QPainter, QPen

from reviewer import wording
from reviewer.spans import Span, union
from reviewer.ui import theme
from reviewer.ui.theme import MEDIUM, SMALL, Theme
from reviewer.ui.ticks import time_ticks
from reviewer.ui.timelines.polyline import Polyline

TITLE_PX, TICKS_PX = 104, 38
"""The widths of the two columns to the left of every plot."""
AXIS_PX = 16
_TICK_PX = 11
_Align = Qt.AlignmentFlag


@dataclass(frozen=True)
class Band:
    """Spans that are drawn alike. ``words`` are written on those that are wide enough."""

    spans: Sequence[Span]
    brush: QBrush | QColor
    words: str = ""
    ink: str = "black"
    least_px: float = 1.0
    height: float = 1.0
    """The band's share of the plot's height."""
    raised: float = 0.0
    """The share of the plot that lies below the band."""


@dataclass(frozen=True)
class Plot:
    """A box that shows a stretch of the study. Its title and its scale are written to the left of it."""

    painter: QPainter
    box: QRectF
    shown: Span
    colours: Theme

    @staticmethod
    def box_in(row: QRectF) -> QRectF:
        """Return the part of a lane's row that is left for its plot."""
        return row.adjusted(TITLE_PX + TICKS_PX, 1, -MEDIUM, -1)

    @property
    def columns(self) -> int:
        return max(round(self.box.width() * self.painter.device().devicePixelRatioF()), 1)

    def x(self, time_s: float) -> float:
        return self.box.left() + (time_s - self.shown.onset_s) / self.shown.duration_s * self.box.width()

    def y(self, share: float) -> float:
        return self.box.bottom() - share * self.box.height()

    def title(self, text: str, *, line: int = 0, colour: str = "", wide: bool = False) -> None:
        """Write a line of the title, if the lane is high enough for it. A ``wide`` one takes the scale's room too."""
        first_px = min(self.box.height(), 18)
        width = TITLE_PX - MEDIUM + (TICKS_PX if wide else 0)
        box = QRectF(self.box.left() - TICKS_PX - TITLE_PX + MEDIUM, self.box.top(), width, first_px)
        box.translate(0, line * 12)
        if box.center().y() + 4 <= self.box.bottom() or not line:
            fitted = self.painter.fontMetrics().elidedText(text, Qt.TextElideMode.ElideRight, width)
            self.write(
                box, fitted, colour or (self.colours.faint if line else self.colours.ink), _Align.AlignLeft
            )

    def write(self, box: QRectF, text: str, colour: str, side: _Align = _Align.AlignHCenter) -> None:
        self.painter.setPen(QColor(colour))
        self.painter.drawText(box, side | _Align.AlignVCenter | Qt.TextFlag.TextDontClip, text)

    def ticks(self, labels: Mapping[float, str], *, apart_px: float = _TICK_PX) -> None:
        """Write labels at these shares of the height. One that would touch an earlier one is left out."""
        written: list[float] = []
        for share, text in labels.items():
            y = min(max(self.y(share), self.box.top() + 4), self.box.bottom() - 4)
            if 0 <= share <= 1 and all(abs(y - other) >= apart_px for other in written):
                written.append(y)
                box = QRectF(self.box.left() - TICKS_PX, y - 6, TICKS_PX - SMALL, 12)
                self.write(box, text, self.colours.faint, _Align.AlignRight)

    def line(
        self,
        corners: Polyline,
        shares: NDArray[np.float64],
        colour: str | QColor,
        style: Qt.PenStyle = Qt.PenStyle.SolidLine,
    ) -> None:
        """Draw a line through the corners, at these shares of the height."""
        xs = self.x(0) + corners.times_s * self.box.width() / self.shown.duration_s
        ys = self.box.bottom() - np.clip(shares, 0, 1) * (self.box.height() - 1) - 0.5
        if len(xs):
            path = arrayToQPath(
                np.clip(xs, self.box.left(), self.box.right()), ys, corners.joined, finiteCheck=False
            )
            self.painter.strokePath(path, QPen(QColor(colour), 0, style))

    def bands(self, bands: Sequence[Band]) -> None:
        """Draw spans in whole pixels, so that a brief one still shows in a week."""
        for band in filter(lambda one: one.spans, bands):
            boxes, needed = self._boxes(band), self.painter.fontMetrics().horizontalAdvance(band.words)
            self.painter.setPen(Qt.PenStyle.NoPen)
            self.painter.setBrush(band.brush)
            self.painter.drawRects(boxes)
            for box in boxes if band.words else ():
                if box.width() >= needed:
                    self.write(box, band.words, band.ink)

    def clock(self, start: datetime | None, *, days: bool) -> None:
        """Write round clock times along the box."""
        most = self.box.width() / (115 if days else 80)
        step_s, times_s = time_ticks(self.shown.onset_s, self.shown.end_s, start, most=most)
        for time_s in times_s:
            text, x = wording.clock(time_s + 1e-4, start, day=days), self.x(time_s)
            text = text[:-3] if step_s >= 60 and start else text
            self.painter.setPen(QColor(self.colours.faint))
            self.painter.drawLine(QLineF(x, self.box.top(), x, self.box.top() + SMALL))
            if x + self.painter.fontMetrics().horizontalAdvance(text) + 3 < self.box.right() + MEDIUM:
                self.write(
                    QRectF(x + 3, self.box.top(), 0, self.box.height()),
                    text,
                    self.colours.ink,
                    _Align.AlignLeft,
                )

    def _boxes(self, band: Band) -> list[QRectF]:
        """Return the band's spans as rectangles, joining those that touch."""
        box, px_per_s = self.box, self.box.width() / self.shown.duration_s
        onsets_s, durations_s = np.array([(span.onset_s, span.duration_s) for span in band.spans]).T
        widths = np.maximum(durations_s * px_per_s, band.least_px)
        lefts = self.x(0) + (onsets_s + durations_s / 2) * px_per_s - widths / 2
        order = np.argsort(lefts)
        rights = np.maximum.accumulate((lefts + widths)[order])
        joined = union(*(np.clip(x, box.left(), box.right()) for x in (lefts[order], rights)))
        top, height = self.y(band.raised + band.height), band.height * box.height()
        return [QRectF(px.onset_s, top, px.duration_s, height) for px in joined if px.duration_s]


@dataclass(frozen=True)
class Axis:
    """The scale up a plot. A logarithmic one has its limits as logarithms."""

    low: float
    high: float
    logarithmic: bool = False

    def share(self, values: NDArray[np.floating]) -> NDArray[np.float64]:
        heights = np.log10(np.maximum(values, 10.0**self.low)) if self.logarithmic else values
        return np.asarray((heights - self.low) / (self.high - self.low), float)

    def value(self, share: float) -> float:
        height = self.low + share * (self.high - self.low)
        return float(10 ** min(height, 30)) if self.logarithmic else height

    def labels(self) -> dict[float, str]:
        """Return round values by their shares of the height, the roundest first."""
        if self.logarithmic:
            powers = sorted(
                range(math.floor(self.low), math.ceil(self.high) + 1), key=lambda power: power % 2
            )
            values = [digit * 10.0**power for digit in (1, 3, 2, 5) for power in powers]
            values = values[: len(powers)] if self.high - self.low > 2 else values
        else:
            least = (self.high - self.low) / 3
            step = next(s for p in range(-3, 30) for digit in (1, 2, 5) if (s := digit * 10.0**p) >= least)
            values = [
                n * step for n in range(math.floor(self.high / step), math.ceil(self.low / step) - 1, -1)
            ]
            values = values[:1] + values[:0:-1]
        inside = [value for value in values if self.value(0) - 1e-9 <= value <= self.value(1) + 1e-9]
        return dict(zip(self.share(np.array(inside)).tolist(), map(_brief, inside), strict=True))


def grey_band(spans: Sequence[Span], words: str, colours: Theme) -> Band:
    """Return a band that greys out stretches with no results, and says why."""
    return Band(spans, theme.tint(colours.faint, 0.2), words, colours.faint)


def _brief(value: float) -> str:
    size = abs(value)
    return f"{value / 1e6:g}M" if size >= 1e6 else f"{value / 1e3:g}k" if size >= 1e3 else f"{value:g}"
