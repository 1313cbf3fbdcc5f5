"""The box in which any command is found by a few letters of its name."""

from PySide6.QtCore import QModelIndex, Qt, Signal
from PySide6.QtGui import QKeyEvent, QKeySequence, QStandardItem, QStandardItemModel
from PySide6.QtWidgets import QCompleter, QHeaderView, QLineEdit, QTreeView

from reviewer.ui import actions, theme
from reviewer.ui.menus import Menus
from reviewer.ui.widgets import name_control

_POPUP_PX = 720


class CommandSearch(QLineEdit):
    """A field that lists the commands which hold every typed word, each with its menu and its key."""

    finished_typing = Signal()

    def __init__(self, menus: Menus) -> None:
        super().__init__(placeholderText="Search commands")
        self._menus, self._found = menus, QStandardItemModel(self)
        self._also = {one.text: one.also for menu in actions.MENUS for one in menu.actions()}
        name_control(self, "Search the commands (Ctrl+K)")
        self.setMinimumWidth(70)
        self.setMaximumWidth(self.fontMetrics().horizontalAdvance(self.placeholderText()) + theme.LARGE)
        self.list = QTreeView(rootIsDecorated=False, headerHidden=True)
        self.list.setObjectName("commands")
        self._completer = QCompleter(self._found, self, maxVisibleItems=12)
        self._completer.setCompletionMode(QCompleter.CompletionMode.UnfilteredPopupCompletion)
        self._completer.setWidget(self)
        self._completer.setPopup(self.list)
        self.list.header().setSectionResizeMode(QHeaderView.ResizeMode.ResizeToContents)
        self.textEdited.connect(self._offer)
        self._completer.activated[QModelIndex].connect(self._run)  # type: ignore[index]

    def matches(self, typed: str) -> list[str]:
        """Return the commands that can be used now and hold every word. Those with the words in their names lead."""
        words, menus = typed.casefold().split(), self._menus
        found = [
            text
            for text, item in menus.items.items()
            if item.isEnabled()
            and all(word in f"{text} {menus.places[text]} {self._also[text]}".casefold() for word in words)
        ]
        return sorted(found, key=lambda text: -sum(f" {word}" in f" {text}".casefold() for word in words))

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() == Qt.Key.Key_Escape:
            self._leave()
        else:
            super().keyPressEvent(event)

    def _offer(self, typed: str) -> None:
        self._found.clear()
        for text in self.matches(typed):
            key = self._menus.items[text].shortcut().toString(QKeySequence.SequenceFormat.NativeText)
            row = [QStandardItem(words) for words in (text, key, self._menus.places[text])]
            row[2].setForeground(theme.tint(theme.current().faint, 1))
            self._found.appendRow(row)
        if not self._found.rowCount():
            self._found.appendRow(QStandardItem("No command has these words. F1 opens the manual."))
        self._completer.complete(self.rect().adjusted(self.width() - _POPUP_PX, 0, 0, 0))
        self.list.setCurrentIndex(self.list.model().index(0, 0))

    def _run(self, index: QModelIndex) -> None:
        item = self._menus.items.get(index.siblingAtColumn(0).data())
        self._leave()
        if item:
            item.trigger()

    def _leave(self) -> None:
        self.clear()
        self.list.hide()
        self.clearFocus()
        self.finished_typing.emit()
