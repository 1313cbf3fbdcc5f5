"""What is drawn under, over and beside the traces."""

import math
from bisect import bisect_left
from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import pairwise

from PySide6.QtCore import QLineF, QPointF, QRectF, Qt
from PySide6.QtGui import QBrush, QColor, QPainter, QPen, QPixmap

from reviewer import wording
from reviewer.anatomy.places import Tissue
from reviewer.recording import Annotation
from reviewer.review import Event, Mark
from reviewer.review.events import leading_channels
from reviewer.spans import Span
from reviewer.ui.theme import SMALL, Theme, small_type, symbol_of, tint, title_of
from reviewer.ui.ticks import LONGEST_BRIEF_S, brief_ticks, time_ticks
from reviewer.ui.traces.rendering import Content, Request
from reviewer.ui.traces.rows import HEADING_PX, TraceRows

_Align = Qt.AlignmentFlag
REGION_COLUMN_PX = 112
_MOST_NOTES = 60
_NARROWEST_NOTE_PX = 70
_SPIKE_MARK = "#d55e00"


@dataclass(frozen=True)
class Overlay:
    """The painter of one page's marks.

    ``area`` is where the traces are; names go to its left, event titles and notes above, and times below.
    """

    painter: QPainter
    area: QRectF
    request: Request
    theme: Theme

    @property
    def content(self) -> Content:
        return self.request.content

    @cached_property
    def rows(self) -> TraceRows:
        return self.request.rows

    @property
    def page(self) -> Span:
        return Span(self.content.start_s, self.content.page_s)

    def x(self, time_s: float) -> float:
        share = (time_s - self.content.start_s) / self.content.page_s
        return self.area.left() + min(max(share, 0.0), 1.0) * self.area.width()

    def band(self, span: Span) -> QRectF:
        left = self.x(span.onset_s)
        return QRectF(left, self.area.top(), self.x(span.end_s) - left, self.area.height())

    def time_axis(self) -> None:
        start, page = self.content.recording.start, self.page
        width = self.area.width()
        if page.duration_s <= LONGEST_BRIEF_S:
            labels = brief_ticks(page.onset_s, page.end_s, start, most=width / 95)
            lines = list(labels)
        else:
            lines, named = (
                time_ticks(page.onset_s, page.end_s, start, most=width / px)[1] for px in (12, 80)
            )
            labels = {time_s: wording.clock(time_s + 1e-4, start) for time_s in named}
        self.painter.setPen(QColor(self.theme.rule))
        for time_s in lines:
            self._vertical(time_s)
        self.painter.setPen(QColor(self.theme.faint))
        for time_s, label in labels.items():
            box = QRectF(self.x(time_s) - 50, self.area.bottom() + 2, 100, self._line_height)
            half_px = self.painter.fontMetrics().horizontalAdvance(label) / 2
            if self.area.left() + half_px - SMALL < self.x(time_s) < self.area.right() - half_px:
                self.painter.drawText(box, _Align.AlignCenter, label)

    def gaps(self) -> None:
        recording = self.content.recording
        after = Span(recording.duration_s, self.content.page_s)
        for span, word in [*((gap, "Not recorded") for gap in recording.gaps), (after, "End of recording")]:
            if span.overlaps(self.page):
                band = self.band(span)
                self.painter.fillRect(band, QBrush(tint(self.theme.faint, 0.5), Qt.BrushStyle.BDiagPattern))
                if band.width() > self.painter.fontMetrics().horizontalAdvance(word) + 8:
                    self._tag(word, band.center(), self.theme.faint, centred=True)

    def events(
        self,
        events: Sequence[Event],
        current: Event | None,
        traces_of: Callable[[Iterable[str]], Collection[str]],
    ) -> None:
        for event in filter(self.page.overlaps, events):
            verdict, band = event.verdict, self.band(event)
            colour = self.theme.of_verdict(verdict)
            by_hand = isinstance(event, Mark) and event.detector is None
            self._tint(event, traces_of(leading_channels(event)) if by_hand else (), tint(colour, 0.13))
            title = QRectF(band.left(), 0, band.width(), self.area.top() / 2)
            self.painter.fillRect(title, tint(colour, 1.0 if event is current else 0.35))
            self.painter.setPen(QColor(self.theme.paper if event is current else self.theme.ink))
            words = f" {symbol_of(event)} {title_of(event)}, {wording.duration(event.duration_s)}"
            self.painter.drawText(title, _Align.AlignVCenter, self._elided(words, title.width()))

    def marking(self, span: Span, traces: Collection[str] = ()) -> None:
        self._tint(span, traces, tint(self.theme.accepted, 0.2))
        self.painter.setPen(QPen(QColor(self.theme.accepted), 1, Qt.PenStyle.DashLine))
        self.painter.drawRect(self.band(span))

    def annotations(self, notes: Sequence[Annotation]) -> None:
        first, stop = (
            bisect_left(notes, s, key=lambda n: n.onset_s) for s in (self.page.onset_s, self.page.end_s)
        )
        labels: list[tuple[float, list[str]]] = []
        self.painter.setPen(QPen(QColor(self.theme.note), 1, Qt.PenStyle.DotLine))
        for note in notes[first : min(stop, first + _MOST_NOTES)]:
            self._vertical(note.onset_s)
            length = f" ({wording.duration(note.duration_s)})" if note.duration_s else ""
            text = " ".join(note.text.split()) + length
            if labels and self.x(note.onset_s) - labels[-1][0] < _NARROWEST_NOTE_PX:
                labels[-1][1].append(text)
            else:
                labels.append((self.x(note.onset_s), [text]))
        for (x, texts), (next_x, _) in pairwise([*labels, (self.area.right(), [])]):
            left = min(x, self.area.right() - _NARROWEST_NOTE_PX)
            box = QRectF(left, self.area.top() / 2, next_x - left - 4, self.area.top() / 2)
            self.painter.drawText(box, _Align.AlignVCenter, self._elided("; ".join(texts), box.width()))

    def selection(self, traces: Collection[str]) -> None:
        for lane in self._lanes(self.page, traces):
            lane.setLeft(0)
            self.painter.fillRect(lane, tint(self.theme.accent, 0.15))

    def names(self, leading: Collection[str], regions: Mapping[str, str]) -> None:
        """Write the traces' names and, in a column before them, their anatomical ``regions``."""
        lane, font = self.area.height() * self.rows.height, self.painter.font()
        self.painter.save()
        self.painter.setFont(small_type(font, bold=True))
        self.painter.setPen(QColor(self.theme.faint))
        for row, heading in self.rows.headings:
            box = QRectF(SMALL, self._top_of(row) - HEADING_PX, self.area.left() - SMALL, HEADING_PX)
            self.painter.drawText(box, _Align.AlignVCenter, self._elided(heading, box.width()))
        font.setPixelSize(round(min(max(lane, 9), 12)))
        every = math.ceil(9 / lane)
        for row, channel in enumerate(self.content.channels):
            box = QRectF(0, self._top_of(row) + lane / 2 - 7, self.area.left() - 5, 14)
            if regions:
                box.setLeft(REGION_COLUMN_PX)
            if row % every == 0:
                font.setBold(channel.name in leading)
                font.setStrikeOut(channel.bad)
                self.painter.setFont(font)
                self.painter.setPen(QColor(self.theme.faint if channel.bad else self.theme.ink))
                text = f"▸ {channel.name}" if channel.name in leading else channel.name
                text = f"{text} {self.content.display_of(channel).words}".rstrip()
                text = self._elided(text, box.width(), Qt.TextElideMode.ElideMiddle)
                self.painter.drawText(box, _Align.AlignRight | _Align.AlignVCenter, text)
                if words := regions.get(channel.name):
                    room = box.right() - self.painter.fontMetrics().horizontalAdvance(text) - 10
                    self._region(words, QRectF(SMALL, box.top(), room, 14), lane)
        self.painter.restore()

    def dividers(self) -> None:
        """Rule off each chain or electrode, and say where a bad trace is folded away."""
        painter, area = self.painter, self.area
        painter.save()
        painter.setFont(small_type(painter.font()))
        for row, _ in self.rows.headings[1:]:
            y = round(self._top_of(row) - HEADING_PX / 2)
            painter.fillRect(QRectF(area.left(), y, area.width(), 1), QColor(self.theme.rule))
        folded = [channel.name for channel in self.content.channels if self.request.is_folded(channel)]
        painter.setPen(QColor(self.theme.faint))
        for lane in self._lanes(self.page, folded):
            flags = _Align.AlignVCenter | Qt.TextFlag.TextDontClip
            painter.drawText(lane.adjusted(SMALL, 0, 0, 0), flags, "Marked as bad. Click its name to see it.")
        painter.restore()

    def corner(self, words: str) -> None:
        """Write a few words under the names."""
        box = QRectF(0, self.area.bottom() + 2, self.area.left() - 5, self._line_height)
        self.painter.save()
        self.painter.setFont(small_type(self.painter.font()))
        self.painter.setPen(QColor(self.theme.faint))
        self.painter.drawText(box.adjusted(SMALL, 0, 0, 0), _Align.AlignVCenter, words)
        self.painter.restore()

    def spikes(self, peaks: Iterable[tuple[float, str]]) -> None:
        """Mark each spike with a pointer at the top edge, and a tint behind each trace that spikes.

        The ink stays as it is.
        """
        rows = {channel.name: row for row, channel in enumerate(self.content.channels)}
        lane, top, painter = self.area.height() * self.rows.height, self.area.top(), self.painter
        places = [(self.x(time_s), rows[name]) for time_s, name in peaks if name in rows]
        is_light, modes = QColor(self.theme.paper).lightness() > 127, QPainter.CompositionMode
        painter.save()
        painter.setCompositionMode(
            modes.CompositionMode_Darken if is_light else modes.CompositionMode_Lighten
        )
        for x, row in places:
            painter.fillRect(
                QRectF(x - 3, self._top_of(row), 6, lane), QColor("#ffd9b0" if is_light else "#6b3a10")
            )
        painter.setCompositionMode(modes.CompositionMode_SourceOver)
        painter.setPen(Qt.PenStyle.NoPen)
        painter.setBrush(QColor(_SPIKE_MARK))
        for x in {round(x) for x, _ in places}:
            painter.drawPolygon([QPointF(x - 4, top), QPointF(x + 4, top), QPointF(x, top + 6)])
        painter.restore()

    def ruler(self, span: Span, trace: str, words: str) -> None:
        for lane in self._lanes(span, [trace]):
            self.painter.fillRect(lane, tint(self.theme.accent, 0.25))
            self._tag(words, lane.bottomLeft(), self.theme.accent)

    def scale_bar(self, px_per_uv: float) -> None:
        microvolts = min(
            (digit * 10.0**power for power in range(-1, 6) for digit in (1, 2, 5)),
            key=lambda size: abs(math.log(size * abs(px_per_uv) / 36)),
        )
        x, bottom = self.area.right() - 8, self.area.bottom() - 8
        top = bottom - microvolts * abs(px_per_uv)
        words = f"{microvolts:g} µV, {'−' if px_per_uv > 0 else '+'} up"
        width = self.painter.fontMetrics().horizontalAdvance(words)
        self._tag(words, QPointF(x - width - 10, (top + bottom - self._line_height) / 2), self.theme.accent)
        self.painter.fillRect(QRectF(x - 1, top, 3, bottom - top), QColor(self.theme.accent))

    def clipping(self) -> None:
        """Say, above the names, that the display has cut peaks off. They might be taken for a saturated amplifier's."""
        self.painter.save()
        self.painter.setFont(small_type(self.painter.font()))
        self.painter.setPen(QColor(self.theme.faint))
        self.painter.drawText(
            QRectF(SMALL, 0, self.area.left(), self.area.top() / 2), _Align.AlignVCenter, "Peaks clipped"
        )
        self.painter.restore()

    def cursor(self, time_s: float) -> None:
        if self.page.onset_s <= time_s <= self.page.end_s:
            self.painter.setPen(QColor(self.theme.accent))
            self._vertical(time_s)

    @property
    def _line_height(self) -> int:
        return self.painter.fontMetrics().height()

    def _top_of(self, row: int) -> float:
        return self.area.top() + self.rows.tops[row] * self.area.height()

    def _region(self, words: str, box: QRectF, lane: float) -> None:
        """Write a region. Grey matter has the darker ink, so that the eye finds it."""
        font = self.painter.font()
        font.setPixelSize(round(min(max(lane, 9), 11)))
        font.setBold(False)
        font.setStrikeOut(False)
        self.painter.setFont(font)
        self.painter.setPen(QColor(self.theme.faint if words in list(Tissue) else self.theme.ink))
        self.painter.drawText(box, _Align.AlignVCenter, self._elided(words, box.width()))

    def _lanes(self, span: Span, traces: Collection[str]) -> list[QRectF]:
        band, height = self.band(span), self.area.height() * self.rows.height
        rows = (row for row, channel in enumerate(self.content.channels) if channel.name in traces)
        return [QRectF(band.left(), self._top_of(row), band.width(), height) for row in rows]

    def _tint(self, span: Span, traces: Collection[str], colour: QColor) -> None:
        """Tint a span on these traces or, if none are given, on all."""
        for box in self._lanes(span, traces) if traces else [self.band(span)]:
            self.painter.fillRect(box, colour)

    def _vertical(self, time_s: float) -> None:
        self.painter.drawLine(QLineF(self.x(time_s), self.area.top(), self.x(time_s), self.area.bottom()))

    def _elided(self, text: str, width: float, mode: Qt.TextElideMode = Qt.TextElideMode.ElideRight) -> str:
        return self.painter.fontMetrics().elidedText(text, mode, int(width))

    def _tag(self, text: str, place: QPointF, colour: str, *, centred: bool = False) -> None:
        metrics, text = self.painter.fontMetrics(), self._elided(text, 320)
        box = QRectF(place.x(), place.y(), metrics.horizontalAdvance(text) + 6, self._line_height)
        if centred:
            box.moveCenter(place)
        box.moveRight(min(box.right(), self.area.right()))
        self.painter.fillRect(box, tint(self.theme.paper, 0.9))
        self.painter.setPen(QColor(colour))
        self.painter.drawText(box, _Align.AlignCenter, text)


class NameColumn:
    """The traces' names, kept as a picture, since setting their text is most of the time that a page takes to paint."""

    def __init__(self) -> None:
        self._drawn_for: object = None
        self._picture = QPixmap()

    def draw(
        self, overlay: Overlay, leading: frozenset[str], regions: Mapping[str, str], pixel_ratio: float
    ) -> None:
        """Draw the names, covering whatever lies to the left of the traces."""
        area, content, font = overlay.area, overlay.content, overlay.painter.font()
        facts = (
            area,
            overlay.rows,
            content.channels,
            content.own,
            leading,
            regions,
            overlay.theme,
            font,
            pixel_ratio,
        )
        if facts != self._drawn_for:
            size = (math.ceil(side * pixel_ratio) for side in (area.left(), area.bottom() + area.top()))
            self._drawn_for, self._picture = facts, QPixmap(*size)
            self._picture.setDevicePixelRatio(pixel_ratio)
            self._picture.fill(QColor(overlay.theme.paper))
            with QPainter(self._picture) as painter:
                painter.setFont(font)
                replace(overlay, painter=painter).names(leading, regions)
        overlay.painter.drawPixmap(0, 0, self._picture)
