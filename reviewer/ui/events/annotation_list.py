"""The recording's notes, and the user's marks that are not seizures."""

from collections.abc import Sequence
from typing import Any

from PySide6.QtCore import QAbstractListModel, QModelIndex, QPersistentModelIndex, Qt, Signal
from PySide6.QtWidgets import QHeaderView, QLineEdit, QTableView, QWidget

from reviewer import wording
from reviewer.recording import Annotation
from reviewer.ui.models.annotations import Annotations
from reviewer.ui.models.reviewing import Reviewing
from reviewer.ui.models.session import Session
from reviewer.ui.widgets import DOCK_MARGINS, TAB_FOCUS, plain_label, vbox

_Index = QModelIndex | QPersistentModelIndex
_ROOT = QModelIndex()


class _Notes(QAbstractListModel):
    def __init__(self, parent: QWidget, session: Session) -> None:
        super().__init__(parent)
        self._session = session
        self.notes: Sequence[Annotation] = ()

    def rowCount(self, parent: _Index = _ROOT) -> int:
        return len(self.notes)

    def data(self, index: _Index, role: int = 0) -> Any:
        if role != Qt.ItemDataRole.DisplayRole:
            return None
        note = self.notes[index.row()]
        return f"{self._session.state.clock(note.onset_s)}  {' '.join(note.text.split())}"


class AnnotationList(QWidget):
    """The searchable list of annotations. A click goes to one."""

    finished_typing = Signal()

    def __init__(self, session: Session, annotations: Annotations, reviewing: Reviewing) -> None:
        super().__init__()
        self._annotations, self._model = annotations, _Notes(self, session)
        self.summary = plain_label("Looking for annotations…", role="heading")
        self.search = QLineEdit(placeholderText="Search", clearButtonEnabled=True)
        self.view = QTableView(showGrid=False, wordWrap=False)  # A list view would lay out every row.
        self.view.setModel(self._model)
        self.view.setFocusPolicy(TAB_FOCUS)
        self.view.setTabKeyNavigation(False)
        self.view.setAccessibleName("Annotations")
        self.search.setAccessibleName("Search the annotations")
        self.view.horizontalHeader().setSectionResizeMode(QHeaderView.ResizeMode.Stretch)
        self.view.verticalHeader().setDefaultSectionSize(self.fontMetrics().height() + 2)
        self.view.horizontalHeader().hide()
        self.view.verticalHeader().hide()
        self.setLayout(vbox(self.summary, self.search, self.view, margins=DOCK_MARGINS))
        for chosen in (self.view.pressed, self.view.activated):
            chosen.connect(lambda index: reviewing.show_annotation(self._model.notes[index.row()]))
        self.search.textChanged.connect(self._show)
        self.search.returnPressed.connect(self.finished_typing)
        annotations.changed.connect(self._show)

    def _show(self) -> None:
        notes, sought = self._annotations.listed, self.search.text().casefold()
        self._model.beginResetModel()
        self._model.notes = [note for note in notes if sought in note.text.casefold()] if sought else notes
        self._model.endResetModel()
        count = wording.count(len(notes), "annotation")
        self.summary.setText(f"{len(self._model.notes):,} of {count}" if sought else count)
