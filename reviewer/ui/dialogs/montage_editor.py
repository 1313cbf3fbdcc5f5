"""Editing and saving a montage of one's own, starting from the traces that are shown."""

from collections.abc import Callable
from itertools import count

from PySide6.QtCore import QItemSelectionModel, Qt
from PySide6.QtWidgets import QComboBox, QDialogButtonBox, QLineEdit, QListWidget, QListWidgetItem, QWidget

from reviewer.errors import ReviewerError
from reviewer.signals import standard
from reviewer.signals.derivations import AVERAGE, Derivation
from reviewer.signals.montage import Montage
from reviewer.ui.dialogs.dialog import Button, Dialog, button_box
from reviewer.ui.models.session import Session
from reviewer.ui.models.trace_order import TraceOrder
from reviewer.ui.widgets import Fields, confirm, form, hbox, plain_label, push_button

_PAIR, _ALONE = Qt.ItemDataRole.UserRole, QItemSelectionModel.SelectionFlag.ClearAndSelect


class MontageEditor(Dialog):
    """A dialog that lists a montage's traces, and saves it for every recording."""

    def __init__(self, parent: QWidget, session: Session, trace_order: TraceOrder) -> None:
        super().__init__(parent, "Your montage", (420, 560))
        self._session, self._trace_order = session, trace_order
        own = trace_order.own.get(trace_order.name)
        free = next(name for number in count(1) if (name := f"Montage {number}") not in trace_order.own)
        self.name, self.remark = QLineEdit(own.name if own else free), plain_label(wrap=True)
        self.traces, self.channel, self.reference = QListWidget(), QComboBox(), QComboBox()
        self.traces.setSelectionMode(QListWidget.SelectionMode.ExtendedSelection)
        self.traces.setDragDropMode(QListWidget.DragDropMode.InternalMove)
        self.reference.addItem("as recorded", None)
        self.reference.addItem("the average", AVERAGE)
        for channel in session.recording.channels:
            self.channel.addItem(channel.name)
            self.reference.addItem(channel.name, channel.name)
        for derivation in own.derivations if own else trace_order.shown:
            self._insert(derivation, self.traces.count())

        effects: dict[str, Callable[[], None]] = {
            "Add": self._add,
            "Remove": self._remove,
            "Up": lambda: self._move(-1),
            "Down": lambda: self._move(1),
            "Clear": self.traces.clear,
        }
        self.buttons = {words: push_button(words, effect) for words, effect in effects.items()}
        box = button_box(self, Button.Save | Button.Cancel)
        if own:
            delete = box.addButton("Delete", QDialogButtonBox.ButtonRole.DestructiveRole)
            delete.clicked.connect(lambda: self._delete(own.name))
        pair: Fields = {"&Channel": self.channel, "A&gainst": self.reference}
        buttons = hbox(*self.buttons.values())
        self.setLayout(form({"&Name": self.name}, self.traces, pair, buttons, self.remark, box))

    def accept(self) -> None:
        name, order = self.name.text().strip(), self._trace_order
        pairs = (self.traces.item(row).data(_PAIR) for row in range(self.traces.count()))
        montage = Montage(name, tuple(Derivation(channel, reference or None) for channel, reference in pairs))
        is_being_edited = name == order.name and name in order.own
        if not name or ((name in standard.STANDARD or name in order.own) and not is_being_edited):
            self.remark.setText("Give it a name that no other montage has.")
        elif not montage.fitted(self._session.recording.channels)[0].derivations:
            self.remark.setText("Add a channel of this recording first.")
        else:
            self._store(name, montage)

    def _add(self) -> None:
        added = Derivation(self.channel.currentText(), self.reference.currentData())
        row = self.traces.currentRow()
        self.traces.setCurrentRow(self._insert(added, row + 1 if row >= 0 else self.traces.count()), _ALONE)
        self.channel.setCurrentIndex(min(self.channel.currentIndex() + 1, self.channel.count() - 1))

    def _insert(self, derivation: Derivation, row: int) -> int:
        item = QListWidgetItem(derivation.name)
        item.setData(_PAIR, [derivation.channel, derivation.reference or ""])
        self.traces.insertItem(row, item)
        return row

    def _remove(self) -> None:
        for item in self.traces.selectedItems():
            self.traces.takeItem(self.traces.row(item))

    def _move(self, by: int) -> None:
        if (row := self.traces.currentRow()) >= 0 and 0 <= row + by < self.traces.count():
            self.traces.insertItem(row + by, self.traces.takeItem(row))
            self.traces.setCurrentRow(row + by, _ALONE)

    def _delete(self, name: str) -> None:
        if confirm(self, f"Delete “{name}” for every recording?", "Delete"):
            self._store(name, None)

    def _store(self, name: str, montage: Montage | None) -> None:
        try:
            words = self._trace_order.store(name, montage)
        except ReviewerError as error:
            self.remark.setText(str(error))
            return
        if "Left out" in words:
            self._session.warned.emit(words)
        super().accept()
