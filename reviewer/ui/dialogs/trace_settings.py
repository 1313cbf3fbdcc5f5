"""A gain and filters for one trace, or for a group of them."""

from PySide6.QtWidgets import QWidget

from reviewer import anatomy
from reviewer.ui.dialogs.dialog import Button, Dialog, button_box
from reviewer.ui.models.session import Session
from reviewer.ui.models.trace_order import TraceOrder
from reviewer.ui.models.viewport import GAINS, OwnDisplay
from reviewer.ui.widgets import combo_box, form


class TraceSettings(Dialog):
    """A dialog that sets the gain and filters of the selected trace, its region or its kind."""

    def __init__(self, parent: QWidget, session: Session, trace_order: TraceOrder) -> None:
        row = trace_order.require_row()
        super().__init__(parent, "Gain and filters")
        self._viewport, traces = session.viewport, trace_order.recording.channels
        chosen, region = traces[row], anatomy.region_of(traces[row])
        self.scope, self.low, self.high = combo_box(), combo_box(), combo_box()
        self.scope.addItem(chosen.name, [chosen.name])
        if region:
            self.scope.addItem(f"All of {region}", [c.name for c in traces if anatomy.region_of(c) == region])
        self.scope.addItem(f"All {chosen.kind} traces", [c.name for c in traces if c.kind is chosen.kind])
        own = self._viewport.own_displays.get(chosen.name, OwnDisplay())
        self.gain = combo_box(f"×{gain:g}" for gain in GAINS)
        self.gain.setCurrentIndex(GAINS.index(own.gain))
        for box, field in ((self.low, "low_hz"), (self.high, "high_hz")):
            box.addItem("As the page", None)
            for hz in (hz for hz in self._viewport.choices[field] if hz < chosen.rate_hz / 2):
                box.addItem(f"{hz:g} Hz" if hz else "Off", hz)
                if hz == getattr(own, field):
                    box.setCurrentIndex(box.count() - 1)
        buttons = button_box(self, Button.Ok | Button.Cancel | Button.Reset)
        self.setLayout(
            form({"&For": self.scope, "&Gain": self.gain, "&LF": self.low, "&HF": self.high}, buttons)
        )
        buttons.button(Button.Reset).clicked.connect(lambda: self._apply(OwnDisplay()))

    def accept(self) -> None:
        self._apply(
            OwnDisplay(GAINS[self.gain.currentIndex()], self.low.currentData(), self.high.currentData())
        )

    def _apply(self, own: OwnDisplay) -> None:
        self._viewport.set_own_display(self.scope.currentData(), own)
        super().accept()
