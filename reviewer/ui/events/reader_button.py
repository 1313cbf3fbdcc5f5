"""The name under which verdicts are given, and the commands that change the reader or make them blind."""

from PySide6.QtWidgets import QMenu, QToolButton, QWidget

from reviewer.review.reader_name import reader_name
from reviewer.ui import theme
from reviewer.ui.dialogs import prompts
from reviewer.ui.models.session import Session
from reviewer.ui.widgets import NO_FOCUS

CHANGE_READER, READ_BLIND = "Change the reader…", "Read blind, or see the other readers again"


class ReaderButton(QToolButton):
    """The reader's name in the status line. It asks for one when the first verdict needs it."""

    def __init__(self, parent: QWidget, session: Session) -> None:
        super().__init__(parent, autoRaise=True, popupMode=QToolButton.ToolButtonPopupMode.InstantPopup)
        self._session = session
        self.setFocusPolicy(NO_FOCUS)
        self.setToolTip("Verdicts are stored under this name. Click to change it, or to read blind.")
        menu = QMenu(self)
        menu.addAction(CHANGE_READER).triggered.connect(lambda: self.ask())
        menu.addAction(READ_BLIND).triggered.connect(lambda: session.toggle_blind())
        self.setMenu(menu)
        session.reader_wanted.connect(self.ask)
        session.reader_changed.connect(self._show)
        self._show()

    def ask(self) -> None:
        if name := prompts.choose_reader(self, self._session):
            self._session.change_reader(name)

    def _show(self) -> None:
        name, is_blind, colours = reader_name(), self._session.study.is_blind, theme.current()
        words = f"{'Reading blind' if is_blind else 'Reader'}: {name}" if name else "No reader yet"
        self.setText(words.replace("&", "&&"))
        look = f"color: {colours.paper}; background: {colours.accent};" if is_blind else ""
        self.setStyleSheet(
            f"QToolButton {{ border: none; padding: 2px 8px; {look} }} QToolButton::menu-indicator {{ image: none }}"
        )
