"""The table of studies. Each row is filled in by a thread of its own, so that an absent share delays nothing."""

import queue
import threading
import time
from collections.abc import Callable, Sequence
from functools import partial

from PySide6.QtCore import Qt, QTimer
from PySide6.QtGui import QColor, QHideEvent, QPainter, QPaintEvent, QShowEvent
from PySide6.QtWidgets import QHeaderView, QTreeWidget, QTreeWidgetItem

from reviewer import wording
from reviewer.errors import ReviewerError
from reviewer.ui import theme
from reviewer.ui.start.summary import Listed, Summary, summarise
from reviewer.ui.widgets import tooltip

_HEADINGS = ("Patient", "Study", "Recorded", "Length", "To review", "Read", "Report", "Reader")
_LOOK_MS, _PATIENCE_S, _AT_ONCE = 30, 0.25, 2
_SORT_BY = Qt.ItemDataRole.UserRole


class _Row(QTreeWidgetItem):
    def __init__(self, listed: Listed) -> None:
        super().__init__()
        self.listed = listed
        self.found: Summary | ReviewerError | None = None

    def __lt__(self, other: QTreeWidgetItem) -> bool:
        table = self.treeWidget()
        column = table.sortColumn() if table else 0
        keys = [(row.data(column, _SORT_BY) or 0, row.text(column).casefold()) for row in (self, other)]
        return keys[0] < keys[1]


class StudyList(QTreeWidget):
    """A row for each study, which can be sorted and searched."""

    def __init__(self) -> None:
        super().__init__()
        self.setRootIsDecorated(False)
        self.setUniformRowHeights(True)
        self.setObjectName("studies")
        self.setAccessibleName("Studies")
        self.setHeaderLabels(_HEADINGS)
        self.header().setSectionResizeMode(QHeaderView.ResizeMode.ResizeToContents)
        self.header().setStretchLastSection(False)
        for column in (0, 1):
            self.header().setSectionResizeMode(column, QHeaderView.ResizeMode.Stretch)
        self.header().setMinimumSectionSize(72)
        self.header().setSectionsClickable(True)
        self.header().sectionClicked.connect(self._sort)
        self.rows: list[_Row] = []
        self._sought, self._hides_names = "", False
        self._waiting: list[_Row] = []
        self._running: dict[int, tuple[float, Callable[[object], None]]] = {}
        """For each job, when it began and what takes its result."""
        self._done: queue.SimpleQueue[tuple[int, object]] = queue.SimpleQueue()
        self._jobs = 0
        self._timer = QTimer(self, interval=_LOOK_MS)
        self._timer.timeout.connect(self._look)

    @property
    def is_settled(self) -> bool:
        return not self._timer.isActive()

    def show_studies(self, studies: Sequence[Listed]) -> None:
        self.clear()
        self.header().setSortIndicatorShown(False)
        self.rows, self._running = list(map(_Row, studies)), {}
        self._waiting = list(self.rows)
        self.addTopLevelItems(self.rows)
        self.narrow(self._sought, hides_names=self._hides_names)
        self._wake()

    def narrow(self, sought: str, *, hides_names: bool) -> None:
        """Show only the rows that hold every word, with or without the names of patients and files."""
        self._sought, self._hides_names = sought.casefold(), hides_names
        for row in self.rows:
            self._fill(row)

    def begin(self, work: Callable[[], object], receive: Callable[[object], None]) -> None:
        """Do work that may never return. Its thread touches nothing of Qt, and does not keep the program alive."""
        self._jobs += 1
        self._running[self._jobs] = (time.monotonic(), receive)
        threading.Thread(target=_run, args=(self._jobs, work, self._done), daemon=True).start()
        self._wake()

    def paintEvent(self, event: QPaintEvent) -> None:
        super().paintEvent(event)
        if all(row.isHidden() for row in self.rows):
            words = (
                "No study fits the search."
                if self.rows
                else "Open a recording or a demo, and it is listed here."
            )
            with QPainter(self.viewport()) as painter:
                painter.setPen(QColor(theme.current().faint))
                painter.drawText(self.viewport().rect(), Qt.AlignmentFlag.AlignCenter, words)

    def showEvent(self, event: QShowEvent) -> None:
        super().showEvent(event)
        self._wake()

    def hideEvent(self, event: QHideEvent) -> None:
        self._timer.stop()

    def _sort(self, column: int) -> None:
        self.header().setSortIndicatorShown(True)
        self.sortItems(column, self.header().sortIndicatorOrder())

    def _wake(self) -> None:
        if self.isVisible():
            self._timer.start()

    def _look(self) -> None:
        while not self._done.empty():
            number, result = self._done.get()
            if job := self._running.pop(number, None):
                job[1](result)
        recent = sum(time.monotonic() - began_s < _PATIENCE_S for began_s, _ in self._running.values())
        for _ in range(min(_AT_ONCE - recent, len(self._waiting))):
            row = self._waiting.pop(0)
            self.begin(partial(summarise, row.listed), partial(self._receive, row))
        if not self._waiting and not self._running:
            self._timer.stop()

    def _receive(self, row: _Row, result: object) -> None:
        assert isinstance(result, Summary | ReviewerError)
        row.found = result
        self._fill(row)

    def _fill(self, row: _Row) -> None:
        found, paths, hidden = row.found, row.listed.paths, self._hides_names
        name = (
            f"Study {self.rows.index(row) + 1}"
            if hidden
            else paths[0].name + (" and others" if paths[1:] else "")
        )
        cells, keys, tip = (
            ["Reading…" if found is None else "Cannot be opened", name],
            {},
            str(found or paths[0]),
        )
        if isinstance(found, Summary):
            none = "0, with caveats" if found.has_caveats else "✓ None"
            left = {None: "Not counted", 0: none}.get(found.to_review, f"? {found.to_review or 0:,}")
            cells = ["Hidden" if hidden else found.patient or "No name", name]
            cells += [
                "" if hidden or not found.start else f"{found.start:%Y-%m-%d %H:%M}",
                wording.duration(found.duration_s),
            ]
            cells += [left, found.read, found.report, ", ".join(found.readers)]
            percent = found.read.removesuffix("%")
            keys, tip = (
                {3: found.duration_s, 4: found.to_review, 5: int(percent) if percent.isdigit() else 0},
                str(paths[0]),
            )
        for column, text in enumerate(cells):
            row.setText(column, text)
            row.setData(column, _SORT_BY, keys.get(column))
            row.setToolTip(column, "" if hidden else tooltip(tip))
            if not isinstance(found, Summary):
                row.setForeground(column, QColor(theme.current().rejected))
            else:
                row.setData(column, Qt.ItemDataRole.ForegroundRole, None)
        row.setHidden(not all(word in " ".join(cells).casefold() for word in self._sought.split()))


def _run(number: int, work: Callable[[], object], done: "queue.SimpleQueue[tuple[int, object]]") -> None:
    try:
        done.put((number, work()))
    except Exception as error:  # One study's fault must not cost the list its other rows.
        done.put((number, ReviewerError(str(error))))
