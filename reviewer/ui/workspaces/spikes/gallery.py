"""A cluster's average and some of its discharges, on many channels of the reading montage."""

from collections.abc import Sequence
from functools import partial

import numpy as np
import pyqtgraph as pg
from numpy.typing import NDArray
from PySide6.QtCore import QRectF, Qt
from PySide6.QtGui import QColor, QFontMetrics, QMouseEvent, QPainter, QPaintEvent, QPen
from PySide6.QtWidgets import QWidget

from reviewer import wording
from reviewer.analyses import spikes
from reviewer.answers import Answer, Unavailable
from reviewer.methods.filters import DisplayFilters
from reviewer.methods.masked import known_mean
from reviewer.recording import Channel, Recording
from reviewer.ui import theme
from reviewer.ui.colour_scale import number
from reviewer.ui.models.session import Session
from reviewer.ui.models.trace_order import TraceOrder
from reviewer.ui.traces.trace_colours import trace_colours
from reviewer.ui.workspaces.spikes.model import Spikes

EXAMPLES = 5
_TIMES_S = np.arange(-100, 151) / 250
_TITLE_PX, _LANE_PX = 18, 12
_LANES_HIGH = 3.0
"""The number of lanes that the average's largest swing takes."""
_NOTHING = Unavailable("")
_TICKS = {"accepted": "✓ ", "rejected": "✗ ", None: ""}


def excerpts(
    recording: Recording, channels: Sequence[Channel], filters: DisplayFilters, times_s: Sequence[float]
) -> NDArray[np.float64]:
    """Return the signal around each time, as (times, channels, samples).

    It is filtered as the traces are, and NaN where nothing was recorded.
    """
    found = np.empty((len(times_s), len(channels), len(_TIMES_S)))
    for own, time_s in zip(found, times_s, strict=True):
        start_s, stop_s = time_s + _TIMES_S[0] - filters.settling_s, time_s + _TIMES_S[-1] + 0.02
        page = recording.read(max(start_s, 0), min(stop_s, recording.duration_s), [c.name for c in channels])
        filters.apply(page.data, page.rate_hz)
        sampled_s = page.start_s - time_s + np.arange(page.data.shape[1]) / page.rate_hz
        own[:] = [np.interp(_TIMES_S, sampled_s, row, left=np.nan, right=np.nan) for row in page.data]
        own -= known_mean(own.T)[:, None]
    return found


class Gallery(QWidget):
    """The "Examples" page.

    The average has every channel. The examples have those in which it is largest, if not all fit.
    """

    def __init__(self, session: Session, model: Spikes, trace_order: TraceOrder) -> None:
        super().__init__()
        self._session, self._model, self._trace_order = session, model, trace_order
        self.average: Answer[NDArray[np.float64]] = _NOTHING
        self.examples: Answer[NDArray[np.float64]] = _NOTHING
        self._channels: tuple[Channel, ...] = ()
        self._shown, self._averaged = np.empty(0, np.int64), 0
        self._names_px = 0
        self.setMinimumSize(300, 150)
        self.setToolTip(
            "A second around each peak; ÷2 is drawn at half the size. Click an example to go to it."
        )
        for changed in (
            session.answered,
            trace_order.changed,
            session.viewport.display_changed,
        ):
            changed.connect(self.refresh)

    def refresh(self) -> None:
        model, recording = self._model, self._trace_order.recording
        filters = self._session.viewport.display.filters
        self._channels = channels = tuple(c for c in recording.channels if c.kind.is_brain and not c.bad)
        widths = map(
            QFontMetrics(theme.small_type(self.font())).horizontalAdvance, (c.name for c in channels)
        )
        self._names_px = max(widths, default=0) + theme.MEDIUM
        self._shown, self.average, self.examples = model.page(EXAMPLES), _NOTHING, _NOTHING
        if self.isVisible() and channels and len(self._shown) and model.selection:
            peaks_s = model.selection.catalogue.peak_s
            many, few = (tuple(peaks_s[own].tolist()) for own in (spikes.evenly(model.selected), self._shown))
            self._averaged, ask = len(many), partial(self._session.state.ask, most_kept=2)
            read = partial(excerpts, recording, channels, filters)
            self.average = ask("mean spike", (recording, filters, many), lambda _: [known_mean(read(many))])
            self.examples = ask("example spikes", (recording, filters, few), lambda _: [read(few)])
        self.update()

    def mousePressEvent(self, event: QMouseEvent) -> None:
        for column, discharge in enumerate(self._shown.tolist(), start=1):
            if self._cell(column).contains(event.position()):
                self._model.show(discharge)

    def paintEvent(self, event: QPaintEvent) -> None:
        colours, selection, average = theme.current(), self._model.selection, self.average.value
        with QPainter(self) as painter:
            painter.fillRect(self.rect(), QColor(colours.paper))
            painter.setFont(theme.small_type(self.font()))
            if average is None or selection is None:
                painter.drawText(self.rect(), Qt.AlignmentFlag.AlignCenter, self.average.words)
                return
            swings = np.nan_to_num(np.fmax.reduce(average, axis=1) - np.fmin.reduce(average, axis=1))
            largest, cell = np.argsort(-swings), self._cell(0)
            rows = np.sort(largest[: max(int((cell.height() - _TITLE_PX) / _LANE_PX), 1)])
            px_per_uv = _LANES_HIGH * (cell.height() - _TITLE_PX) / len(rows) / (swings.max() or 1)
            px_per_uv *= 1 if self._session.viewport.display.positive_up else -1
            title = f"Mean of {self._averaged}, up to {number(swings.max())} µV"
            self._draw(painter, cell, title, average, np.arange(len(swings)), px_per_uv, largest)
            for column, traces in enumerate(
                () if self.examples.value is None else self.examples.value, start=1
            ):
                discharge, cell = int(self._shown[column - 1]), self._cell(column)
                when = wording.clock(selection.catalogue.time_s[discharge], self._session.recording.start)
                smaller = max(round(np.nan_to_num(np.abs(traces[rows])).max() / (swings.max() or 1)), 1)
                title = f"{_TICKS[selection.verdict_of(discharge)]}{when}" + (
                    f" ÷{smaller}" if smaller > 1 else ""
                )
                self._draw(
                    painter, cell, title, traces, rows, px_per_uv / smaller, largest if column == 1 else ()
                )
                if discharge == self._model.discharge:
                    painter.setPen(QPen(QColor(colours.accent), 2))
                    painter.drawRect(cell.adjusted(1, 1, -1, -1))

    def _draw(
        self, painter: QPainter, cell: QRectF, title: str, traces: NDArray[np.float64], rows: NDArray[np.intp],
        px_per_uv: float, named: Sequence[int] | NDArray[np.intp],
    ) -> None:  # fmt: skip
        """Draw one cell of traces. Each row in ``named`` gets its name, in that order, if there is room."""
        lane = (cell.height() - _TITLE_PX) / (len(rows) + 1)
        inks = trace_colours(self._channels, theme.current())
        levels = {row: cell.top() + _TITLE_PX + lane * (place + 1) for place, row in enumerate(rows.tolist())}
        painter.setPen(QColor(theme.current().ink))
        painter.drawText(
            cell.adjusted(-self._names_px if cell == self._cell(0) else 0, 2, 0, 0),
            Qt.AlignmentFlag.AlignHCenter,
            title,
        )
        taken: list[float] = []
        for row in named:
            if row in levels and all(abs(levels[row] - y) >= _LANE_PX - 2 for y in taken):
                taken.append(levels[row])
                place = QRectF(cell.left() - self._names_px, levels[row] - 8, self._names_px - 3, 16)
                painter.drawText(
                    place,
                    Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter,
                    self._channels[row].name,
                )
        painter.save()
        painter.setClipRect(cell.adjusted(0, _TITLE_PX, 0, 0))
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        xs = np.linspace(cell.left() + 3, cell.right() - 3, len(_TIMES_S))
        for row, y in levels.items():
            painter.setPen(QPen(QColor(*inks[row]), 0))
            if np.isfinite(traces[row]).any():
                painter.drawPath(pg.arrayToQPath(xs, y - px_per_uv * traces[row], connect="finite"))
        painter.restore()

    def _cell(self, column: int) -> QRectF:
        width = (self.width() - 2 * self._names_px) / (EXAMPLES + 1)
        return QRectF(self._names_px * (2 if column else 1) + column * width, 0, width, self.height())
