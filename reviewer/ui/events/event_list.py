"""The list of events, with what is left to do and what the detector could not do."""

from collections import Counter
from collections.abc import Sequence
from functools import partial
from itertools import groupby

from PySide6.QtCore import QItemSelection, QItemSelectionModel, QModelIndex, QSignalBlocker, Qt, Signal
from PySide6.QtGui import QResizeEvent
from PySide6.QtWidgets import (
    QAbstractItemView,
    QApplication,
    QHeaderView,
    QInputDialog,
    QLineEdit,
    QPushButton,
    QTabBar,
    QTreeView,
    QWidget,
)

from reviewer.analyses.patterns.listing import list_patterns, marked_patterns
from reviewer.analyses.patterns.pattern import extent, summaries
from reviewer.analyses.seizures.listing import also_raised_by, near_miss
from reviewer.review import Mark, Verdict
from reviewer.review.events import is_pattern
from reviewer.review.opinions import Opinion
from reviewer.review.readers import agreements, unsettled, who_read
from reviewer.ui import theme
from reviewer.ui.events.event_rows import Column, EventRows, account_words, describe
from reviewer.ui.models.reviewing import Reviewing, Task
from reviewer.ui.models.session import Session
from reviewer.ui.widgets import (
    DOCK_MARGINS,
    TAB_FOCUS,
    FittedLabel,
    combo_box,
    hbox,
    name_control,
    push_button,
    tooltip,
    vbox,
)

_DETAIL_LINES, _ROOMY_PX = 3, 300


class EventList(QWidget):
    """The Events dock: a tally, the filtered list, and the buttons that give a verdict."""

    finished_typing = Signal()

    def __init__(self, session: Session, reviewing: Reviewing) -> None:
        super().__init__()
        self._session, self._reviewing = session, reviewing
        self._model = EventRows(self, session)
        self.summary, self.detail = FittedLabel(role="heading"), FittedLabel(lines=_DETAIL_LINES)
        self.caveats = FittedLabel(lines=5, role="attention", shrinks=True)
        self.near_miss = push_button("", self._go_to_near_miss, focus=TAB_FOCUS, role="link")
        self.patterns, self.agreement = FittedLabel(lines=3, shrinks=True), FittedLabel(lines=8, shrinks=True)
        self.tasks = QTabBar(usesScrollButtons=False, expanding=False)
        self.tasks.setFocusPolicy(TAB_FOCUS)
        self.tasks.setAccessibleName("What to review")
        self.tasks.setElideMode(Qt.TextElideMode.ElideRight)
        for task in Task:
            self.tasks.addTab(task)
        self.view = QTreeView(rootIsDecorated=False, uniformRowHeights=True)
        self.view.setModel(self._model)
        self._model.fits_last = lambda text: (
            self.fontMetrics().horizontalAdvance(text) + 8 < self.view.columnWidth(Column.LEADING)
        )
        self.view.setFocusPolicy(TAB_FOCUS)
        self.view.setAccessibleName("Events")
        self.view.setMinimumHeight(4 * (self.fontMetrics().height() + 5))
        self.view.setSelectionBehavior(QAbstractItemView.SelectionBehavior.SelectRows)
        self.view.setSelectionMode(QAbstractItemView.SelectionMode.ExtendedSelection)
        self.view.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.view.header().setMinimumSectionSize(16)
        self._fit_columns()

        self.buttons: dict[Verdict, QPushButton] = {}
        for verdict, key in ((Verdict.ACCEPTED, "A"), (Verdict.REJECTED, "R"), (Verdict.UNSURE, "U")):
            tip = f"{theme.STATUS_WORDS[verdict]} ({key}). Give the selected event this verdict, and go to the next."
            button = self.buttons[verdict] = push_button(
                "", partial(self._give, verdict), focus=TAB_FOCUS, role=verdict
            )
            name_control(button, tip)
            button.setCheckable(True)
        statuses = ["All", *theme.STATUS_WORDS.values()]
        self.status = combo_box(statuses, "List only the events with this status.", TAB_FOCUS)
        self.search = QLineEdit(placeholderText="Search", clearButtonEnabled=True)
        name_control(
            self.search, "Search the events (Ctrl+F). It looks in comments, types, evidence and channels."
        )
        # All that comes and goes is under the rows, so that no row or button ever moves.
        above = (self.summary, hbox(*self.buttons.values(), spacing=2), hbox(self.status, (self.search, 1)))
        below = (self.detail, self.agreement, self.near_miss, self.patterns, self.caveats, self.tasks)
        self.setLayout(vbox(*above, (self.view, 1), *below, margins=DOCK_MARGINS, spacing=theme.SMALL))

        self.view.activated.connect(self._pick)
        self.view.pressed.connect(self._pick)
        reviewing.choose_account = self._choose_account
        self.tasks.currentChanged.connect(lambda place: reviewing.take_up(list(Task)[place]))
        reviewing.list_changed.connect(self._show_patterns)
        session.maps_changed.connect(self._show_tasks)  # Readers can differ on spikes alone.
        session.reader_changed.connect(self._show_tasks)
        reviewing.list_changed.connect(self._show_events)
        self.status.currentIndexChanged.connect(self._filter)
        self.search.textChanged.connect(self._filter)
        self.search.returnPressed.connect(self.finished_typing)
        self.view.header().setSectionsClickable(True)
        self.view.header().sectionClicked.connect(
            lambda column: reviewing.sort(by_confidence=column == Column.CONFIDENCE)
        )
        reviewing.changed.connect(self._show_current)
        session.identity_changed.connect(self._show_summary)
        session.identity_changed.connect(self._show_current)
        self._show_events()
        self._show_patterns()
        self._show_current()

    def resizeEvent(self, event: QResizeEvent) -> None:
        self._fit_columns()
        self._show_current()

    def _fit_columns(self) -> None:
        for column, widest in enumerate(self._model.widest):
            self.view.setColumnWidth(column, self.fontMetrics().horizontalAdvance(widest) + 9)
        # The last takes only what is left. Beyond the edge, G43 would be cut to G4 with no sign of it.
        self.view.header().setStretchLastSection(False)
        self.view.header().setSectionResizeMode(len(self._model.widest), QHeaderView.ResizeMode.Stretch)
        has_evidence = self._reviewing.task is Task.EVENTS and self.width() >= _ROOMY_PX + (
            40 if self._model.days else 0
        )
        self.view.setColumnHidden(Column.DETECTORS, len(self._model.ticked) < 2 or not has_evidence)
        self.view.setColumnHidden(Column.CONFIDENCE, not has_evidence)

    def _give(self, verdict: Verdict) -> None:
        self._reviewing.give(verdict)
        self._show_current()  # The button shows the verdict, even if none could be given.

    def _filter(self) -> None:
        statuses, index = list(theme.STATUS_WORDS), self.status.currentIndex()
        self._reviewing.filter(statuses[index - 1 : index] if index else statuses, self.search.text())

    def _pick(self, index: QModelIndex) -> None:
        rows = self._model.rows
        events = [event for row in self.view.selectionModel().selectedRows() if (event := rows[row.row()])]
        if QApplication.mouseButtons() & Qt.MouseButton.RightButton and rows[index.row()] is None:
            return
        if (clicked := rows[index.row()]) is None:
            self._reviewing.unfold(not self._reviewing.unfolded)
        elif len(events) > 1:
            self._reviewing.choose(events)
        else:
            self._reviewing.show(events[0] if events else clicked)

    def _go_to_near_miss(self) -> None:
        self._reviewing.select(None)  # Or a second click would fold the possible events.
        self._reviewing.review_possible()

    def _choose_account(self, mark: Mark, opinions: Sequence[Opinion]) -> Opinion | None:
        choices = {f"{one.by}: {account_words(mark, one)}": one for one in opinions}
        question = "The readers describe it differently. Whose description stands?"
        words, agreed = QInputDialog.getItem(self, "Settle", question, list(choices), 0, False)
        return choices[words] if agreed else None

    def _show_patterns(self) -> None:
        listing, marks = list_patterns(self._session.state), marked_patterns(self._session.review)
        lines = []
        if found := listing.patterns:
            names = ", ".join(dict.fromkeys(one.name for one in found))
            lines.append(
                f"Patterns, unreviewed: {names}; {extent(found)}{'' if listing.complete else ' so far'}."
            )
        if marks:
            lines.append(f"Patterns marked: {', '.join(dict.fromkeys(mark.type.upper() for mark in marks))}.")
        self.patterns.setText("\n".join(lines))
        self.patterns.setToolTip(
            tooltip(
                self._session.state.in_clock_time(
                    " ".join([*(f"{s}." for s in summaries(found)), *listing.notes()])
                )
            )
        )
        self.patterns.setVisible(bool(lines) and self._reviewing.task is Task.EVENTS)
        self._show_tasks()

    def _show_tasks(self) -> None:
        """Show a tab for each task that there is anything to do in."""
        session, task = self._session, self._reviewing.task
        review = session.review
        offered = {
            Task.EVENTS: True,
            Task.PATTERNS: bool(list_patterns(session.state).patterns) or any(map(is_pattern, review.marks)),
            Task.DIFFERENCES: session.state.keep(
                "readers", (review.marks, review.spikes), lambda: len(who_read(review)) > 1
            ),
        }
        with QSignalBlocker(self.tasks):
            for place, one in enumerate(Task):
                self.tasks.setTabVisible(place, offered[one] or one is task)
            self.tasks.setCurrentIndex(list(Task).index(task))
        self.tasks.setVisible(sum(offered.values()) > 1 or task is not Task.EVENTS)
        # The readers' histories need more room than a detector's evidence.
        self.detail.lines = 6 if task is Task.DIFFERENCES else _DETAIL_LINES
        self.detail.updateGeometry()
        self.agreement.setVisible(task is Task.DIFFERENCES)
        if task is Task.DIFFERENCES:
            self._show_differences()

    def _show_differences(self) -> None:
        review, count = self._session.review, len(unsettled(self._session.review))
        lines = [one.words for one in agreements(review)] or ["Only one reader has judged events."]
        alone = sum(map(self._reviewing.is_open, self._reviewing.events)) - count
        self.summary.setText(f"{count + alone or 'None'} left to settle")
        if count or alone:
            lines.insert(
                0, f"{count:,} disputed, {alone:,} that not all have judged. Your verdict now settles one."
            )
        if review.spikes.disputed:
            lines.append("They disagree on spikes too: K shows the clusters.")
        self.agreement.setText("\n".join(lines))

    def _show_events(self) -> None:
        position = self.view.verticalScrollBar().value()
        of_events = self._reviewing.task is Task.EVENTS
        self._model.compares_readers = self._reviewing.task is Task.DIFFERENCES
        self._model.replace(self._reviewing.listed, unfolded=self._reviewing.unfolded, folds=of_events)
        self._fit_columns()
        if None in self._model.rows:
            self.view.setFirstColumnSpanned(self._model.rows.index(None), QModelIndex(), True)
        self.view.verticalScrollBar().setValue(position)
        self._show_summary()

    def _show_summary(self) -> None:
        session, reviewing, seizures = self._session, self._reviewing, self._session.seizures
        of_events = reviewing.task is Task.EVENTS
        finished = seizures.complete if of_events else list_patterns(session.state).complete
        counts = Counter(
            "disputed" if isinstance(e, Mark) and e.is_disputed else e.verdict for e in reviewing.events
        )
        if counts:
            tally = {
                "to review": None,
                **{verdict.value: verdict for verdict in Verdict},
                "disputed": "disputed",
            }
            words = ", ".join(f"{counts[v]} {word}" for word, v in tally.items() if counts[v] or v is None)
            words += "" if finished else " so far"
        elif not finished:
            words = "None so far: not finished."
        elif not of_events:
            words = "No pattern is listed."
        else:
            words = "No likely event." if seizures.analysed else "Not analysed."
        unfolded = seizures.possible if reviewing.unfolded else ()
        if len(reviewing.listed) < len(reviewing.events) + len(unfolded):
            words += f"; {len(reviewing.listed)} listed"
        self.summary.setText(
            f"{words}, most confident first" if reviewing.by_confidence and counts else words
        )
        if reviewing.task is Task.DIFFERENCES:
            self._show_differences()
        caveats = seizures.caveats if finished and of_events else []
        self.caveats.setText("\n".join(map(session.state.in_clock_time, caveats)))
        self.caveats.setVisible(bool(caveats))
        miss = near_miss(session.state) if finished and of_events else None
        self.near_miss.setVisible(miss is not None)
        if miss:
            self.near_miss.setText(f"Nearest miss: {session.state.clock(miss.onset_s)}")
            self.near_miss.setToolTip(tooltip(session.shown(describe(miss))))

    def _show_current(self) -> None:
        current = self._reviewing.current
        chosen = set(map(id, self._reviewing.chosen))
        selection = QItemSelection()
        # Qt compares each range with every other, so rows that follow each other are given as one.
        for is_chosen, run in groupby(enumerate(self._model.rows), lambda row: id(row[1]) in chosen):
            if is_chosen:
                rows = list(run)
                first = self._model.index(rows[0][0], 0)
                selection.select(first, self._model.index(rows[-1][0], len(Column) - 1))
                if rows[0][1] is current and len(chosen) == 1:
                    self.view.setCurrentIndex(first)
        self.view.selectionModel().select(selection, QItemSelectionModel.SelectionFlag.ClearAndSelect)
        others = also_raised_by(self._session.state, current) if current and not is_pattern(current) else []
        also = f" Also raised by {', '.join(others)}." if others else ""
        evidence, *history = self._session.shown(describe(current) if current else "").split("\n")
        self.detail.setText(
            "\n".join(
                [*history, evidence + also] if current and len(history) > 1 else [evidence + also, *history]
            )
        )
        if len(chosen) > 1:
            self.detail.setText(f"{len(chosen)} events are selected. A verdict applies to them all.")
        task = self._reviewing.task
        of_pattern = is_pattern(current) if current else task is Task.PATTERNS
        for verdict, button in self.buttons.items():
            words = (theme.PATTERN_WORDS if of_pattern else theme.STATUS_WORDS)[verdict]
            is_brief = verdict is Verdict.UNSURE and self.width() < _ROOMY_PX
            button.setText(theme.SYMBOLS[verdict] if is_brief else f"{theme.SYMBOLS[verdict]} {words}")
            is_open = current is None or len(chosen) > 1 or self._reviewing.is_open(current)
            button.setChecked(not is_open and current is not None and current.verdict is verdict)
            button.setEnabled(bool(chosen))
