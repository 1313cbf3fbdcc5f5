"""How much a clip holds, and whether it may tell who the patient is."""

from dataclasses import dataclass

from PySide6.QtWidgets import QCheckBox, QDialog, QFormLayout, QSpinBox, QWidget

from reviewer import wording
from reviewer.ui.dialogs.dialog import ask, button_box
from reviewer.ui.text import plain_label


@dataclass(frozen=True)
class ClipOptions:
    margin_s: float
    identified: bool
    free_text: bool


class _ClipDialog(QDialog):
    def __init__(self, parent: QWidget, events: int) -> None:
        super().__init__(parent)
        self.setWindowTitle("Export a clip")
        self.margin = QSpinBox(maximum=3600, value=60, suffix=" s")
        self.free_text = QCheckBox("Keep notes and annotations, which may name the patient")
        self.identified = QCheckBox("Keep the patient’s details and the date too")
        words = f"The signal around {wording.count(events, 'event')}, de-identified unless you say otherwise."
        form = QFormLayout(self)
        form.addRow(plain_label(words))
        form.addRow("&Before and after", self.margin)
        for part in (self.free_text, self.identified, button_box(self)):
            form.addRow(part)


def ask_for_clip_options(parent: QWidget, events: int) -> ClipOptions | None:
    dialog = _ClipDialog(parent, events)
    if not ask(dialog):
        return None
    return ClipOptions(dialog.margin.value(), dialog.identified.isChecked(), dialog.free_text.isChecked())
