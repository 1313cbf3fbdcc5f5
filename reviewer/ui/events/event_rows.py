"""The rows of the event list: the likely and reviewed events, a row that folds, and the possible events."""

from collections.abc import Sequence
from enum import IntEnum
from typing import Any

from PySide6.QtCore import QAbstractTableModel, QModelIndex, QPersistentModelIndex, Qt
from PySide6.QtGui import QColor
from PySide6.QtWidgets import QWidget

from reviewer import wording
from reviewer.analyses.seizures import DETECTORS
from reviewer.analyses.table import TYPES
from reviewer.review import Event, Mark, Verdict
from reviewer.review.events import IMPORTED_BY, is_generalised, is_induced, is_seizure, leading_channels
from reviewer.review.reader_name import login, reader_name
from reviewer.ui import theme
from reviewer.ui.models.session import Session
from reviewer.ui.widgets import tooltip

_Index = QModelIndex | QPersistentModelIndex
_ROOT = QModelIndex()
_HEADINGS = ("", "Time", "Length", "Conf.", "By", "Leading")
_FOLD_HELP = "Weaker events, strongest first. They are in no export until you accept them. Click, or press W."
# Qt asks for seven roles of every cell at each repaint, and looking up an enum's member is slow.
_DISPLAY = Qt.ItemDataRole.DisplayRole.value
_TOOLTIP = Qt.ItemDataRole.ToolTipRole.value
_FOREGROUND = Qt.ItemDataRole.ForegroundRole.value


class Column(IntEnum):
    """The columns of the event list, from left to right."""

    STATUS = 0
    TIME = 1
    LENGTH = 2
    CONFIDENCE = 3
    DETECTORS = 4
    LEADING = 5


def describe(event: Event) -> str:
    """Return sentences on an event's evidence and, for a mark, its verdict, author and note."""
    evidence, leading = event.summary or "Marked by hand", leading_channels(event)
    found = (
        f"{evidence}; led by {', '.join(leading)}." if leading and " on " not in evidence else f"{evidence}."
    )
    if not isinstance(event, Mark):
        return found
    name = (event.by == login() and reader_name()) or event.by
    whose = name if name.startswith(IMPORTED_BY) else f"reviewed by {name}"
    return f"{found} {theme.title_of(event)} ({whose}). {event.note}".strip()


class EventRows(QAbstractTableModel):
    """The table model behind the event list."""

    def __init__(self, parent: QWidget, session: Session) -> None:
        super().__init__(parent)
        self._session, self._fold = session, ""
        self._raised_by: list[set[str]] = []
        self.days, self.ticked = False, session.seizures.ticked
        self.rows: Sequence[Event | None] = ()
        """The event in each row. None stands for the row that folds."""

    @property
    def widest(self) -> tuple[str, ...]:
        """The text that each column but the last must have room for."""
        marks = " ".join(DETECTORS[name].mark for name in self.ticked)
        return ("✓", "Day 8 00:00:00" if self.days else "00:00:00", "10 min", "Conf.", marks)

    def replace(self, events: Sequence[Event], *, unfolded: bool) -> None:
        session, recording = self._session, self._session.recording
        above = sum(isinstance(event, Mark) or not event.possible for event in events)
        rows = [*events[:above], None, *events[above:]] if session.seizures.possible else list(events)
        fold = f"{'▾' if unfolded else '▸'} {wording.count(len(session.seizures.possible), 'possible event')}"
        days = wording.spans_days(recording.duration_s, recording.start)
        raised_by = [session.seizures.raised_by(row) if row else set() for row in rows]
        state = (rows, fold, days, session.seizures.ticked, raised_by)
        # A repaint calls into Python for every cell, and each call may wait for an analysing thread.
        if state == (self.rows, self._fold, self.days, self.ticked, self._raised_by):
            self.rows = rows
            return
        self.beginResetModel()
        self.rows, self._fold, self.days, self.ticked, self._raised_by = state
        self.endResetModel()

    def rowCount(self, parent: _Index = _ROOT) -> int:
        return 0 if parent.isValid() else len(self.rows)

    def columnCount(self, parent: _Index = _ROOT) -> int:
        return len(_HEADINGS)

    def headerData(self, section: int, orientation: Qt.Orientation, role: int = 0) -> Any:
        if role == _TOOLTIP and section == Column.DETECTORS:
            return ", ".join(f"{DETECTORS[name].mark}: {DETECTORS[name].title}" for name in self.ticked)
        if role == _TOOLTIP:
            return "Click Time or Conf. to sort by it. Confidence is not a probability."
        return _HEADINGS[section] if role == _DISPLAY else None

    def data(self, index: _Index, role: int = 0) -> Any:
        if role not in (_DISPLAY, _TOOLTIP, _FOREGROUND):
            return None
        event, column = self.rows[index.row()], index.column()
        if event is None:
            return {_DISPLAY: "" if column else self._fold, _TOOLTIP: _FOLD_HELP}.get(role)
        if role == _DISPLAY:
            return self._marks(index.row()) if column == Column.DETECTORS else self._cell(event, column)
        if role == _TOOLTIP:
            return tooltip(self._session.shown(describe(event)))
        verdict = event.verdict
        if column == Column.STATUS or verdict is Verdict.REJECTED:
            return QColor(theme.current().of_verdict(verdict))
        return None

    def _marks(self, row: int) -> str:
        return " ".join(DETECTORS[name].mark for name in self.ticked if name in self._raised_by[row])

    def _cell(self, event: Event, column: int) -> str:
        if column == Column.STATUS:
            return theme.symbol_of(event)
        if column == Column.TIME:
            return self._session.state.clock(event.onset_s)
        if column == Column.LENGTH:
            return wording.duration(event.duration_s)
        if column == Column.CONFIDENCE:
            return "" if event.confidence is None else f"{event.confidence:.2f}"
        leading = "Generalised" if is_generalised(event) else " ".join(event.channels[:3])
        if not is_seizure(event):
            return f"{TYPES[event.type]} {leading}"
        return f"Induced: {leading}" if is_induced(event) else leading
