"""What the recording's files say about it."""

from PySide6.QtGui import QFontDatabase
from PySide6.QtWidgets import QPlainTextEdit, QWidget

from reviewer.recording.description import in_lines
from reviewer.ui.dialogs.dialog import Button, Dialog, button_box
from reviewer.ui.models.session import Session
from reviewer.ui.widgets import vbox


class HeaderDialog(Dialog):
    """A dialog that shows the recording's header, without the patient and the file while those are hidden."""

    def __init__(self, parent: QWidget, session: Session) -> None:
        super().__init__(parent, "The recording’s header", (720, 560))
        self._session, self.text = session, QPlainTextEdit(readOnly=True)
        self.text.setFont(QFontDatabase.systemFont(QFontDatabase.SystemFont.FixedFont))
        self.setLayout(vbox(self.text, button_box(self, Button.Close)))
        session.identity_changed.connect(self._show)
        self._show()

    def _show(self) -> None:
        session, recording = self._session, self._session.recording
        who = [f"File: {recording.path}", f"Patient: {recording.patient or 'not stated'}"]
        lines = [*(() if session.identity_hidden else who), *in_lines(recording), *recording.opening_warnings]
        self.text.setPlainText(session.shown("\n".join(lines)))
