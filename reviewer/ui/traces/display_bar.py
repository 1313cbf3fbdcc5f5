"""The bar above the traces: paging, montage, time base, sensitivity, filters and tools."""

from collections.abc import Callable, Mapping
from functools import partial

from PySide6.QtCore import QSize, Signal
from PySide6.QtGui import QAction
from PySide6.QtWidgets import QComboBox, QToolBar

from reviewer.ui.icons import ICON_PX
from reviewer.ui.models.session import Session
from reviewer.ui.models.trace_order import TraceOrder
from reviewer.ui.models.viewport import CHOICES
from reviewer.ui.traces.canvas import Canvas
from reviewer.ui.widgets import TAB_FOCUS, ToolButton, combo_box

_SPEEDS = CHOICES["mm_per_s"][1:]


def _filter(name: str) -> Callable[[float], str]:
    return lambda hz: f"{name} {hz:g} Hz" if hz else f"{name} off"


def _rows(count: float) -> str:
    return {0: "Fit traces", CHOICES["rows"][-1]: "All traces"}.get(count, f"{count:g} traces")


_CONTROLS: dict[str, tuple[Callable[[float], str], str]] = {
    "page_s": (lambda s: f"{s:g} s", "Time on a page (+ and −)."),
    "uv_per_mm": (
        lambda uv: f"{uv:g} µV/mm",
        "Sensitivity (↑ and ↓). Signals other than EEG fill their lanes.",
    ),
    "low_hz": (
        _filter("LF"),
        "Low filter. It removes slow waves from the display only. 80 and 250 Hz show ripples.",
    ),
    "high_hz": (_filter("HF"), "High filter. It removes fast activity from the display only."),
    "notch_hz": (_filter("Notch"), "Notch filter. It removes mains hum from the display only."),
    "rows": (_rows, "Traces on a page. Scroll for the others."),
}

_PAGING = {
    "Previous event": ("skip-back",),
    "Previous page": ("caret-left",),
    "Next page": ("caret-right",),
    "Next event": ("skip-forward",),
}
MARK, MEASURE = "Mark a seizure by dragging", "Measure a wave"
MAP, VIDEO, TRACES_ALONE = (
    "Show or hide the map",
    "Show or hide the video",
    "Traces alone, or the panels again",
)
_TOOLS = {
    MARK: ("flag", "Mark"),
    MEASURE: ("ruler", "Measure"),
    MAP: ("brain",),
    VIDEO: ("video-camera",),
    "Choose the timelines…": ("chart-line",),
    TRACES_ALONE: ("arrows-out",),
}


class DisplayBar(QToolBar):
    """The toolbar with the paging buttons, a drop-down list for each display setting, and the tools."""

    said = Signal(str)

    def __init__(
        self, session: Session, trace_order: TraceOrder, canvas: Canvas, commands: Mapping[str, QAction]
    ) -> None:
        super().__init__("Display", movable=False)
        self.setObjectName("display")
        self.setIconSize(QSize(ICON_PX, ICON_PX))
        self.toggleViewAction().setVisible(False)
        self._session, self._canvas, self._choices = session, canvas, session.viewport.choices
        self._trace_order = trace_order
        self.buttons = {
            text: ToolButton.of(commands[text], *look) for text, look in (_PAGING | _TOOLS).items()
        }
        """The buttons, by the menu items that they stand for."""
        for text in _PAGING:
            self.addWidget(self.buttons[text])
            self.buttons[text].setAutoRepeat("page" in text)
        self.addSeparator()
        tip = "Montage (1 to 9). It changes the display, and not the analysis."
        self.montage = combo_box((), tip, TAB_FOCUS, rows=24)
        self.montage.textActivated.connect(lambda name: self.said.emit(trace_order.choose(name)))
        self.addWidget(self.montage)
        self.boxes: dict[str, QComboBox] = {}
        for field, (words, tip) in _CONTROLS.items():
            box = self.boxes[field] = combo_box(map(words, self._choices[field]), tip, TAB_FOCUS, rows=24)
            box.activated.connect(partial(self._choose, field))
            self.addWidget(box)
        self.boxes["page_s"].addItems([f"{speed:g} mm/s" for speed in _SPEEDS])
        self.show_all = ToolButton("", "Show all traces again (Shift+H).", trace_order.show_all)
        self._show_all_item = self.addWidget(self.show_all)
        self.addSeparator()
        for text in _TOOLS:
            self.addWidget(self.buttons[text])
            self.buttons[text].setCheckable(not text.endswith("…"))

        trace_order.changed.connect(self._show_display)
        session.viewport.display_changed.connect(self._show_display)
        self._show_display()

    @property
    def words(self) -> str:
        """The montage and the filters, in words."""
        filters = [self.boxes[field] for field in ("low_hz", "high_hz", "notch_hz")]
        return ", ".join(box.currentText() for box in (self.montage, *filters))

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
        self.show_all.setText(f"{self._trace_order.hidden_count} hidden")
        self._show_all_item.setVisible(bool(self._trace_order.hidden_count))
