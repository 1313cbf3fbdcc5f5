"""The canvas with its scroll bars."""

import math

from PySide6.QtCore import QSignalBlocker, Qt
from PySide6.QtWidgets import QGridLayout, QScrollBar, QWidget

from reviewer.ui.models.session import Session
from reviewer.ui.models.trace_order import TraceOrder
from reviewer.ui.traces.canvas import Canvas

_STEPS_PER_S = 100


class Viewer(QWidget):
    """The canvas, with scroll bars for time and for the traces."""

    def __init__(self, session: Session, trace_order: TraceOrder, canvas: Canvas) -> None:
        super().__init__()
        self._session, self._trace_order = session, trace_order
        self.canvas = canvas
        self._time_bar = QScrollBar(Qt.Orientation.Horizontal)
        self._row_bar = QScrollBar(Qt.Orientation.Vertical)
        self._time_bar.setAccessibleName("Time")
        self._row_bar.setAccessibleName("Traces above and below")
        layout = QGridLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.setSpacing(0)
        layout.addWidget(self.canvas, 0, 0)
        layout.addWidget(self._row_bar, 0, 1)
        layout.addWidget(self._time_bar, 1, 0)

        self.canvas.laid_out.connect(self._follow)
        self._time_bar.valueChanged.connect(self._scroll)
        self._row_bar.valueChanged.connect(session.viewport.scroll_rows_to)

    def _scroll(self, steps: int) -> None:
        self._session.viewport.scroll_to(steps / _STEPS_PER_S)

    def _follow(self) -> None:
        viewport, rows = self._session.viewport, self.canvas.rows
        page_s = viewport.display.page_s
        with QSignalBlocker(self._time_bar), QSignalBlocker(self._row_bar):
            self._time_bar.setMaximum(math.ceil(max(viewport.duration_s - page_s, 0) * _STEPS_PER_S))
            self._time_bar.setSingleStep(round(viewport.step_s * _STEPS_PER_S))
            self._time_bar.setPageStep(round(page_s * _STEPS_PER_S))
            self._time_bar.setValue(round(viewport.start_s * _STEPS_PER_S))
            self._row_bar.setMaximum(len(self._trace_order.shown) - len(rows))
            self._row_bar.setPageStep(len(rows))
            self._row_bar.setValue(rows.start)
