"""The name under which verdicts are given, and the commands that change the reader or make them blind."""

from collections.abc import Mapping

from PySide6.QtGui import QAction

from reviewer.review.reader_name import reader_name
from reviewer.ui.dialogs import prompts
from reviewer.ui.models.session import Session
from reviewer.ui.widgets import ToolButton, add_item, give_role, passing_menu

CHANGE_READER, READ_BLIND = "Change the reader…", "Read blind, or see the other readers again"
SETTLE = "Settle the readers’ differences, or stop"
_LONGEST_NAME = 20


class ReaderButton(ToolButton):
    """The reader's name in the banner. It asks for one when the first verdict needs it."""

    def __init__(self, session: Session, commands: Mapping[str, QAction]) -> None:
        tip = "Reader. Verdicts are stored under this name. Click to change it, or to read blind."
        super().__init__(" ", tip, self._offer, symbol="user")
        self._session, self._commands = session, commands
        session.reader_wanted.connect(self.ask)
        session.reader_changed.connect(self._show)
        self._show()

    def ask(self) -> None:
        if name := prompts.choose_reader(self.window(), self._session):
            self._session.change_reader(name)

    def _offer(self) -> None:
        menu = passing_menu(self)
        add_item(menu, CHANGE_READER, self.ask)
        add_item(menu, "Read blind", self._session.toggle_blind, checked=self._session.study.is_blind)
        menu.addAction(self._commands[SETTLE])
        menu.popup(self.mapToGlobal(self.rect().bottomLeft()))

    def _show(self) -> None:
        name, is_blind = reader_name() or "No reader", self._session.study.is_blind
        name = name if len(name) <= _LONGEST_NAME else f"{name[: _LONGEST_NAME - 1]}…"
        self.setText((f"{name}, blind" if is_blind else name).replace("&", "&&"))
        give_role(self, "attention" if is_blind else "")
