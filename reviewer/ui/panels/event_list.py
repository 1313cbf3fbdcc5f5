"""The list of events, with what is left to do and what the detector could not do."""

from collections import Counter
from collections.abc import Sequence
from typing import Any

from PySide6.QtCore import (
    QAbstractTableModel,
    QItemSelection,
    QItemSelectionModel,
    QModelIndex,
    QPersistentModelIndex,
    Qt,
    Signal,
)
from PySide6.QtGui import QColor
from PySide6.QtWidgets import (
    QAbstractItemView,
    QComboBox,
    QHBoxLayout,
    QLineEdit,
    QPushButton,
    QTreeView,
    QVBoxLayout,
    QWidget,
)

from reviewer import wording
from reviewer.review import Event, Mark, Verdict
from reviewer.review.adopting import IMPORTED_BY
from reviewer.review.events import evidence_of, verdict_of
from reviewer.ui import theme
from reviewer.ui.models.reviewing import Reviewing
from reviewer.ui.models.session import Session
from reviewer.ui.text import plain_label, tooltip

_Index = QModelIndex | QPersistentModelIndex
_ROOT = QModelIndex()
_HEADINGS = ("", "Time", "Length", "Conf.", "Leading")
_TIME, _CONFIDENCE = 1, 3


def describe(event: Event) -> str:
    evidence = evidence_of(event) or "Marked by hand"
    unsaid = event.channels and " on " not in evidence
    found = f"{evidence}; led by {', '.join(event.channels)}." if unsaid else f"{evidence}."
    if not isinstance(event, Mark):
        return found
    whose = event.by if event.by.startswith(IMPORTED_BY) else f"judged by {event.by}"
    return f"{found} {theme.title_of(event)} ({whose}). {event.note}".strip()


class _Events(QAbstractTableModel):
    def __init__(self, parent: QWidget, session: Session) -> None:
        super().__init__(parent)
        self._start, self._shown = session.recording.start, session.shown
        self.days = False
        self.events: Sequence[Event] = ()

    def replace(self, events: Sequence[Event]) -> None:
        # A repaint calls into Python for every cell, and each call may wait for an analysing thread.
        if events == self.events:
            self.events = events
            return
        self.beginResetModel()
        self.events = events
        self.endResetModel()

    def rowCount(self, parent: _Index = _ROOT) -> int:
        return 0 if parent.isValid() else len(self.events)

    def columnCount(self, parent: _Index = _ROOT) -> int:
        return len(_HEADINGS)

    def headerData(self, section: int, orientation: Qt.Orientation, role: int = 0) -> Any:
        return _HEADINGS[section] if role == Qt.ItemDataRole.DisplayRole else None

    def data(self, index: _Index, role: int = 0) -> Any:
        if role == _DISPLAY:
            return self._cell(self.events[index.row()], index.column())
        if role == _TOOLTIP:
            return tooltip(self._shown(describe(self.events[index.row()])))
        if role == _FOREGROUND:
            verdict = verdict_of(self.events[index.row()])
            if index.column() == 0 or verdict is Verdict.REJECTED:
                return QColor(theme.current().of_verdict(verdict))
        return None

    def _cell(self, event: Event, column: int) -> str:
        if column == 0:
            return theme.SYMBOLS[verdict_of(event)]
        if column == _TIME:
            return wording.clock(event.onset_s, self._start, day=self.days)
        if column == _CONFIDENCE:
            return "" if event.confidence is None else f"{event.confidence:.2f}"
        return wording.duration(event.duration_s) if column == 2 else " ".join(event.channels[:3])


# Qt asks for seven roles of every cell at each repaint, and looking up an enum's member is slow.
_DISPLAY, _TOOLTIP, _FOREGROUND = (
    role.value
    for role in (Qt.ItemDataRole.DisplayRole, Qt.ItemDataRole.ToolTipRole, Qt.ItemDataRole.ForegroundRole)
)


class EventList(QWidget):
    finished_typing = Signal()

    def __init__(self, session: Session, reviewing: Reviewing) -> None:
        super().__init__()
        self._session, self._reviewing = session, reviewing
        self._model = _Events(self, session)
        self.summary, self.detail, self.caveats = (plain_label(wrap=True) for _ in range(3))
        self.caveats.setMargin(4)
        self.view = QTreeView(rootIsDecorated=False, uniformRowHeights=True)
        self.view.setModel(self._model)
        self.view.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.view.setSelectionBehavior(QAbstractItemView.SelectionBehavior.SelectRows)
        self.view.setSelectionMode(QAbstractItemView.SelectionMode.ExtendedSelection)
        self.view.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.view.header().setMinimumSectionSize(16)
        self._fit_columns()

        layout, buttons = QVBoxLayout(self), QHBoxLayout()
        layout.setContentsMargins(6, 4, 6, 4)
        layout.setSpacing(4)
        self.buttons: dict[Verdict, QPushButton] = {}
        for verdict, key in ((Verdict.ACCEPTED, "A"), (Verdict.REJECTED, "R")):
            button = self.buttons[verdict] = QPushButton(
                f"{theme.SYMBOLS[verdict]} {theme.STATUS_WORDS[verdict]}"
            )
            button.setToolTip(f"Give the selected event this verdict and go to the next ({key}).")
            button.setFocusPolicy(Qt.FocusPolicy.NoFocus)
            button.clicked.connect(lambda _=False, verdict=verdict: reviewing.give(verdict))
            buttons.addWidget(button)
        layout.addWidget(self.summary)
        layout.addWidget(self.caveats)
        self.status, self.search = QComboBox(), QLineEdit(placeholderText="Search", clearButtonEnabled=True)
        self.status.addItems(["All", *theme.STATUS_WORDS.values()])
        self.status.setToolTip("List only the events with this status.")
        self.status.setFocusPolicy(Qt.FocusPolicy.TabFocus)
        self.search.setToolTip(
            "List only the events with this in their comment, type, evidence or channels (Ctrl+F)."
        )
        filters = QHBoxLayout()
        filters.addWidget(self.status)
        filters.addWidget(self.search, 1)
        layout.addLayout(filters)
        layout.addWidget(self.view, 1)
        layout.addWidget(self.detail)
        layout.addLayout(buttons)

        self.view.pressed.connect(self._pick)
        reviewing.list_changed.connect(self._show_events)
        self.status.currentIndexChanged.connect(self._filter)
        self.search.textChanged.connect(self._filter)
        self.search.returnPressed.connect(self.finished_typing)
        self.view.header().setSectionsClickable(True)
        self.view.header().setToolTip("Click Time or Conf. to sort by it. Confidence is not a probability.")
        self.view.header().sectionClicked.connect(
            lambda column: session.sort(by_confidence=column == _CONFIDENCE)
        )
        reviewing.changed.connect(self._show_current)
        self._show_events()
        self._show_current()

    def _fit_columns(self) -> None:
        for column, widest in enumerate(("✓", "Day 8 " * self._model.days + "00:00:00", "10 min", "Conf.")):
            self.view.setColumnWidth(column, self.fontMetrics().horizontalAdvance(widest) + 11)

    def _filter(self) -> None:
        statuses, index = list(theme.STATUS_WORDS), self.status.currentIndex()
        self._reviewing.filter(statuses[index - 1 : index] if index else statuses, self.search.text())

    def _pick(self, index: QModelIndex) -> None:
        events = [self._model.events[row.row()] for row in self.view.selectionModel().selectedRows()]
        if len(events) > 1:
            self._reviewing.choose(events)
        else:
            self._reviewing.show(events[0] if events else self._model.events[index.row()])

    def _show_events(self) -> None:
        position, recording = self.view.verticalScrollBar().value(), self._session.recording
        if not self._model.days and wording.spans_days(recording.duration_s, recording.start):
            self._model.days = True
            self._fit_columns()
            self.view.viewport().update()
        self._model.replace(self._reviewing.listed)
        self.view.verticalScrollBar().setValue(position)
        self._show_summary()

    def _show_summary(self) -> None:
        session = self._session
        counts, finished = Counter(map(verdict_of, session.events)), session.judgement.complete
        if counts:
            tally = {"to review": None, **{verdict.value: verdict for verdict in Verdict}}
            words = ", ".join(f"{counts[v]} {word}" for word, v in tally.items() if counts[v] or v is None)
            words += "" if finished else " so far"
        elif not finished:
            words = "None so far: the analysis is not finished."
        else:
            words = "Nothing is above the threshold." if session.judgement.judged else "Not judged."
        words += f"; {len(self._reviewing.listed)} listed" * (
            len(self._reviewing.listed) < len(session.events)
        )
        self.summary.setText(words + ", most confident first" * (session.by_confidence and bool(counts)))
        caveats = session.analysis.caveats(session.method, session.judgement) if finished else []
        self.caveats.setText("\n".join(caveats))
        self.caveats.setVisible(bool(caveats))

    def _show_current(self) -> None:
        current, chosen, selection = (
            self._reviewing.current,
            set(map(id, self._reviewing.chosen)),
            QItemSelection(),
        )
        for row, event in enumerate(self._model.events):
            if id(event) in chosen:
                selection.select(self._model.index(row, 0), self._model.index(row, len(_HEADINGS) - 1))
            if event is current and len(chosen) == 1:
                self.view.setCurrentIndex(self._model.index(row, 0))
        self.view.selectionModel().select(selection, QItemSelectionModel.SelectionFlag.ClearAndSelect)
        others = self._session.also_raised_by(current) if current else []
        also = f" Also raised by {', '.join(others)}." if others else ""
        self.detail.setText(self._session.shown(describe(current)) + also if current else "")
        if len(chosen) > 1:
            self.detail.setText(f"{len(chosen)} events are selected. A verdict applies to them all.")
        for button in self.buttons.values():
            button.setEnabled(bool(chosen))
