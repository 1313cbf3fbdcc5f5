"""The rows of the event list: the likely and reviewed events, a row that folds, and the possible events."""

from collections.abc import Callable, Sequence
from enum import IntEnum
from typing import Any

from PySide6.QtCore import QAbstractTableModel, QModelIndex, QPersistentModelIndex, Qt
from PySide6.QtGui import QColor
from PySide6.QtWidgets import QWidget

from reviewer import wording
from reviewer.analyses.seizures import DETECTORS
from reviewer.analyses.seizures.focality import without
from reviewer.analyses.table import TYPES
from reviewer.review import Event, Mark, Verdict
from reviewer.review.events import (
    is_generalised,
    is_induced,
    is_pattern,
    is_seizure,
    leading_channels,
    pattern_words,
)
from reviewer.review.onset_reading import Zone
from reviewer.review.opinions import Opinion
from reviewer.review.readers import own_words
from reviewer.review.spikes import SpikeOpinion
from reviewer.ui import theme
from reviewer.ui.models.session import Session
from reviewer.ui.widgets import tooltip

_Index = QModelIndex | QPersistentModelIndex
_ROOT = QModelIndex()
_MOST_OPINIONS, _SAME_TIME_S = 4, 0.5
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


def describe(event: Event, *, whole: bool = False) -> str:
    """Return sentences on an event's evidence and, for a mark, its note and each verdict that it was given."""
    evidence, leading = event.summary or "Marked by hand", leading_channels(event)
    found = (
        f"{evidence}; led by {', '.join(leading)}." if leading and " on " not in evidence else f"{evidence}."
    )
    if not isinstance(event, Mark):
        return found
    lines = [signed(one, _said(event, one)) for one in event.history]
    if len(lines) > _MOST_OPINIONS and not whole:
        # Every reader's last verdict stays in sight, however often one of them has changed their mind.
        lasts = {one.by: place for place, one in enumerate(event.history)}.values()
        kept = [line for place, line in enumerate(lines) if place in lasts]
        lines = (
            [f"{len(lines) - len(kept)} earlier verdicts: point at the row.", *kept]
            if kept != lines
            else lines
        )
    status = "The readers disagree." if event.is_disputed else ""
    return "\n".join([" ".join(filter(None, [found, event.note, status])), *lines])


def signed(opinion: Opinion | SpikeOpinion, words: str) -> str:
    """Return a line of a history, as in ``✓ Seizure: Ada, 2024-03-02 10:20``."""
    day = opinion.at[:16].replace("T", "\N{NO-BREAK SPACE}").replace("-", "\N{NON-BREAKING HYPHEN}")
    when = f", {day}" if opinion.at else ""
    return f"{words}: {'settled by ' if opinion.settles else ''}{opinion.by}{when}"


def account_words(mark: Mark, opinion: Opinion) -> str:
    """Say what one reader took an event for, and how that differs from its mark."""
    own = mark.described(opinion.account)
    parts = [pattern_words(own) if is_pattern(own) else TYPES.get(own.type, own.type)]
    if opinion.account and (contacts := own.reading.contact_words(Zone.ONSET)):
        parts.append(f"onset {contacts}")
    if abs(later_s := own.onset_s - mark.onset_s) >= _SAME_TIME_S:
        parts.append(f"from {wording.duration(abs(later_s))} {'later' if later_s > 0 else 'earlier'}")
    if abs(own.duration_s - mark.duration_s) >= _SAME_TIME_S:
        parts.append(f"for {wording.duration(own.duration_s)}")
    return ", ".join(parts)


def _who_said_what(mark: Mark) -> str:
    """Return each reader's initials and verdict, as in ``AO ✓  BS ✗``."""
    said = own_words(mark)
    short = {by: "".join(word[0] for word in by.split()) if " " in by else by for by in said}
    if len(set(short.values())) < len(short):
        short = {by: by for by in said}
    words = "  ".join(f"{short[by]} {theme.SYMBOLS[one.verdict]}" for by, one in said.items())
    if not mark.is_disputed and any(one.settles for one in mark.history):
        return f"Settled; {words}"
    return f"{words} alone" if len(said) == 1 else words


def _said(mark: Mark, opinion: Opinion) -> str:
    if opinion.verdict is None:
        return "Taken back"
    is_accepted = opinion.verdict is Verdict.ACCEPTED
    words = account_words(mark, opinion) if is_accepted else theme.status_words(mark)[opinion.verdict]
    return f"{theme.SYMBOLS[opinion.verdict]} {words}"


class EventRows(QAbstractTableModel):
    """The table model behind the event list."""

    def __init__(self, parent: QWidget, session: Session) -> None:
        super().__init__(parent)
        self._session, self._fold = session, ""
        self._raised_by: list[set[str]] = []
        self._left_out = frozenset[str]()
        self.compares_readers = False
        """Whether the last column says who gave which verdict."""
        self.fits_last: Callable[[str], bool] = lambda _: True
        """Tells whether a text fits the last column."""
        self.days, self.ticked = False, session.seizures.ticked
        self.rows: Sequence[Event | None] = ()
        """The event in each row. None stands for the row that folds."""

    @property
    def widest(self) -> tuple[str, ...]:
        """The text that each column but the last must have room for."""
        marks = " ".join(DETECTORS[name].mark for name in self.ticked)
        return ("✓", "Day 8 00:00:00" if self.days else "00:00:00", "10 min", "Conf.", marks)

    def replace(self, events: Sequence[Event], *, unfolded: bool, folds: bool = True) -> None:
        session, recording = self._session, self._session.recording
        above = sum(isinstance(event, Mark) or not event.possible for event in events)
        rows = (
            [*events[:above], None, *events[above:]] if folds and session.seizures.possible else list(events)
        )
        fold = f"{'▾' if unfolded else '▸'} {wording.count(len(session.seizures.possible), 'possible event')}"
        days = wording.spans_days(recording.duration_s, recording.start)
        seizures = session.seizures
        raised_by = [seizures.raised_by(row) if row and is_seizure(row) else set() for row in rows]
        state = (rows, fold, days, session.seizures.ticked, raised_by, session.state.inputs.left_out)
        # A repaint calls into Python for every cell, and each call may wait for an analysing thread.
        if state == (self.rows, self._fold, self.days, self.ticked, self._raised_by, self._left_out):
            self.rows = rows
            return
        self.beginResetModel()
        self.rows, self._fold, self.days, self.ticked, self._raised_by, self._left_out = state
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
        if section == Column.LEADING and self.compares_readers:
            return "Readers" if role == _DISPLAY else None
        return _HEADINGS[section] if role == _DISPLAY else None

    def data(self, index: _Index, role: int = 0) -> Any:
        if role not in (_DISPLAY, _TOOLTIP, _FOREGROUND):
            return None
        event, column = self.rows[index.row()], index.column()
        if event is None:
            return {_DISPLAY: "" if column else self._fold, _TOOLTIP: _FOLD_HELP}.get(role)
        event = without(self._left_out, event)
        if role == _DISPLAY:
            return self._marks(index.row()) if column == Column.DETECTORS else self._cell(event, column)
        if role == _TOOLTIP:
            return tooltip(self._session.shown(describe(event, whole=True)))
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
            return "" if event.confidence is None or is_pattern(event) else f"{event.confidence:.2f}"
        if self.compares_readers and isinstance(event, Mark):
            return _who_said_what(event)
        # A name that is cut could be taken for another contact's, so only whole ones are given.
        lists = [" ".join(event.channels[:count]) for count in (3, 2, 1)]
        leading = "Generalised" if is_generalised(event) else next(filter(self.fits_last, lists), lists[-1])
        if is_pattern(event):
            return pattern_words(event)
        if not is_seizure(event):
            return f"{TYPES[event.type]} {leading}"
        return f"Induced: {leading}" if is_induced(event) else leading
