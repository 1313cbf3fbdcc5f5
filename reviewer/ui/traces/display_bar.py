"""The bar above the traces: time base, sensitivity, filters and the clock."""

from collections.abc import Callable
from functools import partial

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QComboBox, QSizePolicy, QToolBar

from reviewer import wording
from reviewer.ui.models.session import Session
from reviewer.ui.models.trace_order import TraceOrder
from reviewer.ui.models.viewport import CHOICES
from reviewer.ui.traces.canvas import Canvas
from reviewer.ui.widgets import TAB_FOCUS, combo_box, plain_label

_SPEEDS = CHOICES["mm_per_s"][1:]


def _filter(name: str) -> Callable[[float], str]:
    return lambda hz: f"{name} {hz:g} Hz" if hz else f"{name} off"


def _rows(count: float) -> str:
    return {0: "Traces that fit", CHOICES["rows"][-1]: "All traces"}.get(count, f"{count:g} traces")


_CONTROLS: dict[str, tuple[Callable[[float], str], str]] = {
    "page_s": (lambda s: f"{s:g} s a page", "How much time a page shows (+ and −)."),
    "uv_per_mm": (
        lambda uv: f"{uv:g} µV/mm",
        "Sensitivity of the EEG traces; others fill their lane (↑ and ↓).",
    ),
    "low_hz": (_filter("LF"), "Removes slow waves from the display only. 80 and 250 Hz show ripples."),
    "high_hz": (_filter("HF"), "Removes fast activity from the display only."),
    "notch_hz": (_filter("Notch"), "Removes mains hum from the display only."),
    "rows": (_rows, "How many channels a page shows; scroll for the others."),
}


class DisplayBar(QToolBar):
    """The toolbar with a drop-down list for the montage and for each display setting."""

    said = Signal(str)

    def __init__(self, session: Session, trace_order: TraceOrder, canvas: Canvas) -> None:
        super().__init__("Display", movable=False)
        self.setObjectName("display")
        self.toggleViewAction().setVisible(False)
        self._session, self._canvas, self._choices = session, canvas, session.viewport.choices
        self._trace_order = trace_order
        tip = "The montage of the display (1 to 9); the analysis keeps the recorded reference."
        self.montage = combo_box((), tip, TAB_FOCUS, rows=24)
        self.montage.textActivated.connect(lambda name: self.said.emit(trace_order.choose(name)))
        self.addWidget(self.montage)
        self.boxes: dict[str, QComboBox] = {}
        for field, (words, tip) in _CONTROLS.items():
            box = self.boxes[field] = combo_box(map(words, self._choices[field]), tip, TAB_FOCUS, rows=24)
            box.activated.connect(partial(self._choose, field))
            self.addWidget(box)
        self.boxes["page_s"].addItems([f"{speed:g} mm/s" for speed in _SPEEDS])
        self._shown, self._clock = plain_label(), plain_label(tip="The time at the cursor.")
        self._shown.setContentsMargins(8, 0, 8, 0)
        self._clock.setContentsMargins(8, 0, 8, 0)
        self._clock.setAlignment(Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter)
        self._clock.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Preferred)
        self.addWidget(self._shown)
        self.addWidget(self._clock)

        trace_order.changed.connect(self._show_display)
        canvas.laid_out.connect(self._show_display)
        session.viewport.display_changed.connect(self._show_display)
        session.viewport.display_changed.connect(self._show_time)
        session.viewport.cursor_moved.connect(self._show_time)
        self._show_time()

    @property
    def words(self) -> str:
        """The montage and the filters, in words."""
        filters = [self.boxes[field] for field in ("low_hz", "high_hz", "notch_hz")]
        return ", ".join(box.currentText() for box in (self.montage, *filters))

    def show_badge(self, words: str) -> None:
        badge = plain_label(words)
        badge.setStyleSheet("background: #8a3fa0; color: white; padding: 2px 8px; border-radius: 3px")
        self.addWidget(badge)

    def _choose(self, field: str, index: int) -> None:
        viewport, speed = self._session.viewport, index - len(self._choices[field])
        if field == "page_s":
            viewport.set_display("mm_per_s", _SPEEDS[speed] if speed >= 0 else 0)
        if speed < 0:
            viewport.set_display(field, self._choices[field][index])
        self._canvas.setFocus()

    def _show_display(self) -> None:
        for field, box in self.boxes.items():
            value = getattr(self._session.viewport.display, field)
            if value in self._choices[field]:
                box.setCurrentIndex(self._choices[field].index(value))
        if speed := self._session.viewport.display.mm_per_s:
            self.boxes["page_s"].setCurrentIndex(len(CHOICES["page_s"]) + _SPEEDS.index(speed))
        if [self.montage.itemText(n) for n in range(self.montage.count())] != self._trace_order.names:
            self.montage.clear()
            self.montage.addItems(self._trace_order.names)
        self.montage.setCurrentText(self._trace_order.name)
        rows, total, hidden = self._canvas.rows, len(self._trace_order.shown), self._trace_order.hidden_count
        on_page = f"{rows.start + 1}–{rows.stop} of {total}  " if len(rows) < total else ""
        self._shown.setText(f"{on_page}{hidden} hidden" if hidden else on_page)

    def _show_time(self) -> None:
        start, time_s = self._session.recording.start, self._session.viewport.cursor_s
        decimals = 3 if self._session.viewport.display.page_s < 1 else 1
        clock = wording.clock(time_s, start, decimals=decimals, day=bool(start) or time_s >= 86400)
        self._clock.setText(f"{clock}   ({time_s:.{decimals}f} s)" if start else f"{clock} from the start")
