"""The table in which the user corrects channels' kinds and units, and marks bad ones."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace

from PySide6.QtCore import Qt
from PySide6.QtGui import QWheelEvent
from PySide6.QtWidgets import QComboBox, QDialogButtonBox, QTableWidgetItem, QWidget

from reviewer.recording import Channel, Correction, Kind, units
from reviewer.ui.dialogs.dialog import Dialog, button_box
from reviewer.ui.models.session import Session
from reviewer.ui.widgets import TAB_FOCUS, ReadOnlyTable, plain_label, vbox

_HEADINGS = ("Name", "Label in the file", "Group", "Rate", "Kind", "Stored in", "Bad", "Looks")
_KIND, _UNIT, _BAD = 4, 5, 6
_HELP = (
    "Scalp and intracranial channels that are not bad are analysed. A change applies to all selected rows."
)
_KIND_WORDS = {kind: kind.upper() if len(kind) == 3 else kind.capitalize() for kind in Kind}


@dataclass(frozen=True)
class ChannelEditor:
    """The controls in one channel's row."""

    channel: Channel
    kind: QComboBox
    unit: QComboBox
    bad: QTableWidgetItem

    def correction(self, earlier: Correction) -> Correction:
        """Return the earlier correction, with whatever the user has changed in this row."""
        kind, unit = list(Kind)[self.kind.currentIndex()], self.unit.currentText()
        bad, channel = self.bad.checkState() is Qt.CheckState.Checked, self.channel
        return Correction(
            earlier.kind if kind is channel.kind else kind,
            earlier.unit if unit == units.spelling(channel.stored_unit) else unit,
            earlier.bad if bad == channel.bad else bad,
        )


class ChannelTable(Dialog):
    """A dialog with a row for each channel. Accepting it stores the corrections as one edit."""

    def __init__(self, parent: QWidget, session: Session, proposed_bad: Mapping[str, str]) -> None:
        super().__init__(parent, "Channels", (780, 560))
        self._session, self._proposed_bad = session, proposed_bad
        channels = session.recording.channels
        self.table = ReadOnlyTable(_HEADINGS, len(channels))
        self.rows = [self._add_row(number, channel) for number, channel in enumerate(channels)]
        self.table.resizeColumnsToContents()

        buttons = button_box(self)
        self.propose = buttons.addButton(
            "Mark the doubtful ones as bad", QDialogButtonBox.ButtonRole.ActionRole
        )
        self.propose.setToolTip(
            "Tick every channel that looks flat, clipped or noisy through most of the recording."
        )
        self.propose.setEnabled(bool(proposed_bad))
        self.setLayout(vbox(plain_label(_HELP, wrap=True), self.table, buttons))
        self.propose.clicked.connect(self._tick_proposals)
        self.table.itemChanged.connect(lambda item: self._spread(item.row(), _BAD))

    def accept(self) -> None:
        review = self._session.review
        corrections = dict(review.corrections)
        for row in self.rows:
            correction = row.correction(corrections.get(row.channel.name, Correction()))
            if correction != Correction():
                corrections[row.channel.name] = correction
        if corrections != review.corrections:
            self._session.edit("Correcting channels", replace(review, corrections=corrections))
        super().accept()

    def _add_row(self, number: int, channel: Channel) -> ChannelEditor:
        looks = self._proposed_bad.get(channel.name, "")
        texts = (channel.name, channel.label, channel.group, f"{channel.rate_hz:g} Hz", "", "", "", looks)
        items = [QTableWidgetItem(text) for text in texts]
        items[_BAD].setCheckState(Qt.CheckState.Checked if channel.bad else Qt.CheckState.Unchecked)
        for column, item in enumerate(items):
            self.table.setItem(number, column, item)
        unit = units.spelling(channel.stored_unit)
        kinds = _Choice(_KIND_WORDS.values(), _KIND_WORDS[channel.kind])
        row = ChannelEditor(
            channel, kinds, _Choice(dict.fromkeys([*units.VOLTAGES, unit]), unit), items[_BAD]
        )
        for column, box in ((_KIND, row.kind), (_UNIT, row.unit)):
            box.activated.connect(lambda _, column=column: self._spread(number, column))
            self.table.setCellWidget(number, column, box)
        return row

    def _spread(self, number: int, column: int) -> None:
        selected = [index.row() for index in self.table.selectionModel().selectedRows()]
        changed = self.rows[number]
        for row in (self.rows[other] for other in selected if number in selected):
            if column == _BAD:
                row.bad.setCheckState(changed.bad.checkState())
            elif column == _KIND:
                row.kind.setCurrentIndex(changed.kind.currentIndex())
            else:
                row.unit.setCurrentText(changed.unit.currentText())

    def _tick_proposals(self) -> None:
        self.table.clearSelection()
        for row in self.rows:
            if row.channel.name in self._proposed_bad:
                row.bad.setCheckState(Qt.CheckState.Checked)


class _Choice(QComboBox):
    """A drop-down list that leaves the wheel to the table, so that scrolling cannot turn microvolts into millivolts."""

    def __init__(self, items: Iterable[str], current: str) -> None:
        super().__init__()
        self.addItems(list(items))
        self.setCurrentText(current)
        self.setFocusPolicy(TAB_FOCUS)

    def wheelEvent(self, event: QWheelEvent) -> None:
        event.ignore()
