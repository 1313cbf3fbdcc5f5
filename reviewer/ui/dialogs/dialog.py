"""What the dialogs share."""

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QDialog, QDialogButtonBox, QWidget

Button = QDialogButtonBox.StandardButton


class Dialog(QDialog):
    """A dialog that applies its own result, and is deleted when it closes."""

    def __init__(self, parent: QWidget, title: str = "", size: tuple[int, int] | None = None) -> None:
        super().__init__(parent)
        self.setWindowTitle(title)
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        if size:
            self.resize(*size)


def button_box(dialog: QDialog, buttons: Button = Button.Ok | Button.Cancel) -> QDialogButtonBox:
    """Return buttons that accept or reject the dialog."""
    box = QDialogButtonBox(buttons)
    box.accepted.connect(dialog.accept)
    box.rejected.connect(dialog.reject)
    return box


def ask(dialog: QDialog) -> bool:
    """Run a dialog, and return whether the user accepted it. Its fields can be read until events are next processed."""
    accepted = bool(dialog.exec())
    dialog.deleteLater()
    return accepted
