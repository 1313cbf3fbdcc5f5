"""What was understood of an annotation file, shown before anything is added."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path

from PySide6.QtWidgets import (
    QCheckBox,
    QComboBox,
    QDialog,
    QPlainTextEdit,
    QTableWidget,
    QTableWidgetItem,
    QWidget,
)

from reviewer import wording
from reviewer.analyses.table import TYPES
from reviewer.errors import ReviewerError
from reviewer.importing import Entry, Imported
from reviewer.importing.columns import ROLES, TIME_ROLES, UNITS, ColumnChoice, column_names, find_columns
from reviewer.importing.formats import near_names, read_for
from reviewer.importing.imported_marks import contents_in_words
from reviewer.importing.target import Target
from reviewer.recording.tables import TextTable
from reviewer.review.events import is_seizure_type
from reviewer.ui.dialogs.dialog import Button, button_box
from reviewer.ui.widgets import Part, ReadOnlyTable, plain_label, vbox

_MOST_COLUMNS = 100
_EXAMPLES = 4
_MOST_ENTRIES = 500


class ImportPreview(QDialog):
    """A dialog in which the user checks a file's columns and entries. ``imported`` is None if it cannot be read."""

    def __init__(self, parent: QWidget, source: TextTable | Path, target: Target) -> None:
        super().__init__(parent)
        self._source, self._target = source, target
        self._path = source if isinstance(source, Path) else source.path
        self._choices: dict[str, ColumnChoice] = {}
        self.imported: Imported | None = None
        self.roles: dict[str, QComboBox] = {}
        self.units: dict[str, QComboBox] = {}
        self.summary = plain_label(wrap=True)
        self.entries = _grid(["Onset", "Seconds", "Duration", "Type", "Verdict", "Channels", "Text"])
        self.messages = QPlainTextEdit(readOnly=True, tabChangesFocus=True)
        self.messages.setMaximumHeight(5 * self.fontMetrics().lineSpacing() + 12)
        self.near_names = QCheckBox()
        self.near_names.toggled.connect(self._take_near_names)
        buttons = button_box(self)
        self.import_button = buttons.button(Button.Ok)
        self.import_button.setText("&Import")
        self.setWindowTitle(f"Import {self._path.name}")
        parts: list[Part] = []
        if isinstance(source, TextTable):
            advice = plain_label("Check what each column holds. Nothing is added until you import.")
            parts = [advice, (self._column_grid(source), 1)]
        self.setLayout(vbox(*parts, self.near_names, self.summary, (self.entries, 1), self.messages, buttons))
        self.resize(860, 620)
        self._read()

    def _column_grid(self, table: TextTable) -> QTableWidget:
        grid = _grid(["Column", "Holds", "Unit", "First values"])
        names = column_names(table)[:_MOST_COLUMNS]
        grid.setRowCount(len(names))
        for column, name in enumerate(names):
            examples = "  |  ".join(row.cells[column][:40] for row in table.rows[:_EXAMPLES])
            grid.setItem(column, 0, QTableWidgetItem(name[:40]))
            grid.setItem(column, 3, QTableWidgetItem(examples))
            for place, boxes, titles in ((1, self.roles, ROLES), (2, self.units, UNITS)):
                box = boxes[name] = QComboBox()
                box.setAccessibleName(f"{name}: {'holds' if place == 1 else 'unit'}")
                for value, title in titles.items():
                    box.addItem(title, value)
                box.activated.connect(partial(self._choose, name))
                grid.setCellWidget(column, place, box)
        grid.resizeColumnsToContents()
        return grid

    def _choose(self, name: str, _index: int) -> None:
        role = self.roles[name].currentData()
        self._choices[name] = ColumnChoice(role, self.units[name].currentData() if role in TIME_ROLES else "")
        self._read()

    def _take_near_names(self, taken: bool) -> None:
        self._target = replace(self._target, takes_near_names=taken)
        self._read()

    def _read(self) -> None:
        near: dict[str, str] = {}
        try:
            near = near_names(self._source, self._target, self._choices)
            if isinstance(self._source, TextTable):
                self._show_roles(self._source)
            self.imported = read_for(self._source, self._target, self._choices)
        except ReviewerError as error:
            self.imported, messages = None, [str(error).replace(str(self._path), self._path.name)]
        else:
            messages = [text.removeprefix(f"{self._path.name}: ") for text in self.imported.warnings]
        entries = self.imported.entries if self.imported else ()
        self._show_entries(entries)
        pairs = wording.listing([f"{listed[-40:]} as {own}" for listed, own in near.items()], most=3)
        self.near_names.setText(f"&Read the list’s {pairs.replace('&', '&&')}")
        self.near_names.setVisible(bool(near))
        self.messages.setPlainText("\n".join(messages))
        self.messages.setVisible(bool(messages))
        self.import_button.setEnabled(bool(entries))

    def _show_roles(self, table: TextTable) -> None:
        headings = find_columns(table, self._target, self._choices).headings
        for column, (name, box) in enumerate(self.roles.items()):
            role = headings[column].role if column in headings else "ignore"
            box.setCurrentIndex(box.findData(role))
            self.units[name].setEnabled(role in TIME_ROLES)

    def _show_entries(self, entries: Sequence[Entry]) -> None:
        more = f" The first {_MOST_ENTRIES} are listed." if len(entries) > _MOST_ENTRIES else ""
        self.summary.setText(
            f"Understood: {contents_in_words(entries)}.{more}"
            if self.imported
            else "The file cannot be imported as it is. The reason is below."
        )
        shown = sorted(entries, key=lambda entry: not is_seizure_type(entry.type))[:_MOST_ENTRIES]
        self.entries.setRowCount(len(shown))
        for row, entry in enumerate(shown):
            is_seizure = is_seizure_type(entry.type)
            texts = (
                wording.clock(entry.onset_s, self._target.whole.time_axis.start, day=True),
                f"{entry.onset_s:.2f}",
                f"{entry.duration_s:.2f} s",
                "seizure" if entry.type == "sz" else TYPES.get(entry.type, entry.type),
                (entry.status or "accepted") if is_seizure else "",
                wording.listing(entry.channels, most=4),
                "" if entry.text == entry.type else entry.text[:200],
            )
            for column, text in enumerate(texts):
                self.entries.setItem(row, column, QTableWidgetItem(text))
        self.entries.resizeColumnsToContents()


def _grid(headings: Sequence[str]) -> QTableWidget:
    grid = ReadOnlyTable(headings)
    grid.setSelectionMode(QTableWidget.SelectionMode.NoSelection)
    grid.setTabKeyNavigation(False)
    grid.setWordWrap(False)
    return grid
