"""The axes and bands that timelines are made of."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime
from typing import Any

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QBrush, QColor, QPainter

from reviewer import wording
from reviewer.spans import Span, union
from reviewer.ui.ticks import time_ticks


class ClockAxis(pg.AxisItem):  # type: ignore[misc]
    """A time axis that is labelled with the clock."""

    def __init__(self, start: datetime | None, *, days: bool) -> None:
        super().__init__("bottom")
        self._start, self._days = start, days

    def tickValues(self, low: float, high: float, size: float) -> list[tuple[float, list[float]]]:
        return [time_ticks(max(low, 0), high, self._start, most=size / (115 if self._days else 80))]

    def tickStrings(self, values: Sequence[float], scale: float, spacing: float) -> list[str]:
        clocks = [wording.clock(value + 1e-4, self._start, day=self._days) for value in values]
        return [clock[:-3] for clock in clocks] if spacing >= 60 and self._start else clocks


class PlainAxis(pg.AxisItem):  # type: ignore[misc]
    """A linear axis with as many round values as fit."""

    def tickValues(self, low: float, high: float, size: float) -> list[tuple[float, list[float]]]:
        least = (high - low) / max(size / 16, 1.5)
        step = next(
            s for s in (digit * 10.0**power for power in range(-3, 12) for digit in (1, 2, 5)) if s >= least
        )
        return [(step, [n * step for n in range(math.ceil(low / step), math.floor(high / step) + 1)])]


class NameAxis(pg.AxisItem):  # type: ignore[misc]
    """An axis of channel names. Channel n lies between n and n + 1. As many are named as fit."""

    _names: Sequence[str] = ()
    row_px = 14

    def show_names(self, names: Sequence[str]) -> None:
        self._names, self.picture = names, None
        self.update()

    def tickValues(self, low: float, high: float, size: float) -> list[tuple[float, list[float]]]:
        every = (
            math.ceil(abs(high - low) * (self.row_px if self.orientation == "left" else 40) / max(size, 1))
            or 1
        )
        return [(1.0, [n + 0.5 for n in range(0, len(self._names), every)])]

    def tickStrings(self, values: Sequence[float], scale: float, spacing: float) -> list[str]:
        return [self._names[int(value)] for value in values]


class DecadeAxis(pg.AxisItem):  # type: ignore[misc]
    """An axis for values that are plotted as their logarithms."""

    def tickValues(self, low: float, high: float, size: float) -> list[tuple[float, list[float]]]:
        ticks: list[float] = []
        for digits in ((1, 1.2, 1.5, 2, 2.5, 3, 4, 5, 6, 8), (1, 2, 5), (1, 3), (1,)):
            every = (p + math.log10(d) for p in range(math.floor(low), math.ceil(high) + 1) for d in digits)
            ticks = [tick for tick in every if low <= tick <= high]
            if len(ticks) <= size / 16:
                break
        return [(1.0, ticks[:: max(math.ceil(len(ticks) * 16 / max(size, 1)), 1)])]

    def tickStrings(self, values: Sequence[float], scale: float, spacing: float) -> list[str]:
        return [
            f"{10 ** (v - 6):.2g}M" if v >= 6 else f"{10 ** (v - 3):.3g}k" if v >= 3 else f"{10**v:.3g}"
            for v in values
        ]


@dataclass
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
    _laid: tuple[object, list[QRectF]] | None = None

    def boxes(self, screen: QRectF, px_per_s: float, origin_px: float) -> list[QRectF]:
        """Return the spans as rectangles on the screen, joining those that touch.

        The result is kept, since every move of the cursor repaints them.
        """
        if self._laid is None or self._laid[0] != (screen, px_per_s, origin_px):
            onsets_s, durations_s = (
                np.array([(span.onset_s, span.duration_s) for span in self.spans]).reshape(-1, 2).T
            )
            widths = np.maximum(durations_s * px_per_s, self.least_px)
            lefts = origin_px + (onsets_s + durations_s / 2) * px_per_s - widths / 2
            order = np.argsort(lefts)
            ends = (
                np.clip(x, screen.left(), screen.right())
                for x in (lefts[order], np.maximum.accumulate((lefts + widths)[order]))
            )
            height = self.height * screen.height()
            top = screen.bottom() - self.raised * screen.height() - height
            boxes = [QRectF(px.onset_s, top, px.duration_s, height) for px in union(*ends) if px.duration_s]
            self._laid = ((screen, px_per_s, origin_px), boxes)
        return self._laid[1]


class Bands(pg.GraphicsObject):  # type: ignore[misc]
    """Spans over a plot's full height, drawn in screen pixels so that a brief one in a week still shows."""

    def __init__(self) -> None:
        super().__init__()
        self._bands: Sequence[Band] = ()

    def show_bands(self, bands: Sequence[Band]) -> None:
        self._bands = bands
        self.update()

    def boundingRect(self) -> QRectF:
        return QRectF(self.viewRect() or QRectF())

    def viewRangeChanged(self) -> None:
        self.prepareGeometryChange()

    def paint(self, painter: QPainter, *_: Any) -> None:
        transform = painter.transform()
        place = (transform.mapRect(self.boundingRect()), transform.m11(), transform.map(QPointF()).x())
        painter.resetTransform()
        for band in self._bands:
            boxes = band.boxes(*place)
            painter.setPen(Qt.PenStyle.NoPen)
            painter.setBrush(band.brush)
            painter.drawRects(boxes)
            if band.words and len(boxes) < 200:
                painter.setPen(QColor(band.ink))
                needed = painter.fontMetrics().horizontalAdvance(band.words)
                for box in boxes:
                    if box.width() >= needed:
                        painter.drawText(box, Qt.AlignmentFlag.AlignCenter, band.words)
